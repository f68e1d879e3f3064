"""Certain bounds under bounded noise.

Any weights that are exact on polynomials give an interval, Σ w_i y_i ± (bias + noise term), so intervals may be
intersected. The tightest ends come from the linear program with the data in it (Haimovich, Seeber and others 2021 do
this for m = 2). On a lattice the program is solved at a few points only, and what it finds there is tried everywhere.
Among many uneven points it is solved at some, and their stencils are adapted to those between.
"""

import math
from itertools import product

import numpy as np
from scipy.special import zeta

from ...common.types import Array
from .anchors import Estimates, anchors_among, interpolate, to_solve
from .estimator import LONG, Estimator
from .model import Model
from .program import solve
from .progress import with_progress
from .space import Tube
from .weights import Stencil, certified, pruned_and_certified
from .window import Window, half_wave, window_at

_TOLERANCE = 1e-2  # of the tightest bounds, as a share of their half-width

# All empirical.
_MOST_TRAINING_POINTS = 192  # points of a lattice at which the program is solved for stencils
_FEWEST_TRAINING_POINTS = 16
_SLIDING_BUDGET = 96_000_000  # training points times all points
_DENSE_WINDOW = 256  # nodes; such programs are slower, and fewer of them narrow the bounds as much
_MOST_TIGHTENED = 256  # points that all get programs of their own: a whole grid, or a lattice's ends and holes
_PROGRAMS_PER_HALF_WAVE = 16


class Tightening:
    """The bounds at ascending points, which narrow as stencils are tried."""

    def __init__(self, estimator: Estimator, tube: Tube, round_off: float, points: Array) -> None:
        self.estimator = estimator
        self.model = estimator.model
        self.grid = estimator.grid
        self.tube = tube
        self.round_off = round_off
        self.points = points
        self.lower = np.full(points.size, -math.inf)
        self.upper = np.full(points.size, math.inf)
        self._solved: dict[int, list[Stencil]] = {}

    def bounds(self) -> Array:
        """The lower and the upper bounds, as two rows. No interval is wider than the optimal method's."""
        points = self.points
        interior = self.estimator.interior
        # Holes and ends only raise the optimum.
        least_optimum = interior.stencil.error(self.model) if interior else _kolmogorov(self.model)
        settled = np.zeros(points.size, bool)
        if interior and points.size > _MOST_TIGHTENED:
            settled = self._slide(interior.stencil)
        settled |= self.upper - self.lower <= 2 * least_optimum

        anchors = np.arange(points.size)
        if points.size > LONG:
            anchors = anchors_among(self.model, self.grid, points)
        pending = to_solve(self.model, anchors, ~settled, points)
        solved_at = np.sort(pending)
        if pending.size > _MOST_TIGHTENED:
            solved_at = solved_at[:0] if interior else self._thinned(solved_at)
        for i in with_progress(pending, "bounds", shown=self.estimator.progress):
            self._tighten(i, solved_at)
            if self.upper[i] - self.lower[i] > 2 * least_optimum:
                self._try(i, self.estimator.stencil(points[i]))
            if self.lower[i] > self.upper[i]:
                return np.array([self.lower, self.upper])  # the data contradict the limit

        settled[pending] = True
        self._interpolate(anchors, np.flatnonzero(~settled))
        return np.array([self.lower, self.upper])

    def _thinned(self, places: np.ndarray) -> np.ndarray:
        """A few of the ascending places in each half-wave, and the last."""
        points = self.points[places]
        spacing = min(half_wave(self.model, 0), points[-1] - points[0]) / _PROGRAMS_PER_HALF_WAVE
        _, firsts = np.unique((points - points[0]) // spacing, return_index=True)
        return np.union1d(places[firsts], places[-1])

    def _tighten(self, i: int, solved_at: np.ndarray) -> None:
        """Narrow the bounds at point i, by its own tightest stencils if it is in `solved_at`.

        Any other point tries those of the two such points around it, made exact for its own offsets.
        """
        if not solved_at.size:
            return
        after = int(np.searchsorted(solved_at, i))
        if solved_at[after] == i:
            for stencil in self._own_stencils(i):
                self._try(i, stencil)
            return
        for nodes, weights, *_ in self._own_stencils(solved_at[after - 1]) + self._own_stencils(solved_at[after]):
            offsets = self.grid.t[nodes] - self.points[i]
            if moved := certified(self.model, offsets, self.grid.counts[nodes], weights, self.model.order):
                self._try(i, moved._replace(nodes=nodes))

    def _own_stencils(self, i: int) -> list[Stencil]:
        if i not in self._solved:
            span, window = self._window(self.points[i])
            self._solved[i] = [found._replace(nodes=found.nodes + span.start) for found in self._tightest(span, window)]
        return self._solved[i]

    def _window(self, x: float) -> tuple[slice, Window]:
        """The window for the tightest weights at x, which is narrower than that for the optimal ones."""
        return window_at(self.model, self.grid.t, self.grid.totals, x, half_waves=max(self.model.smoothness, 2))

    def _tightest(self, span: slice, window: Window) -> list[Stencil]:
        """The weights of the least upper bound, and of the greatest lower."""
        centres = self.tube.centres[span] - self.tube.centres[span.start]
        stencils = []
        for sign in (1, -1):
            solution = solve(self.model, window, _TOLERANCE, tube=Tube(sign * centres, self.tube.radii[span]))
            if stencil := pruned_and_certified(self.model, window, solution, _TOLERANCE, self.model.order):
                stencils.append(stencil)
        return stencils

    def _try(self, i: int, stencil: Stencil) -> None:
        estimate = stencil.applied(self.tube.centres, self.model.order)
        half_width = stencil.bias + np.abs(stencil.weights) @ self.tube.radii[stencil.nodes]
        self.lower[i] = max(self.lower[i], estimate - half_width)
        self.upper[i] = min(self.upper[i], estimate + half_width)

    def _slide(self, optimal: Stencil) -> np.ndarray:
        """Try the optimal interior stencil and the trained ones at every site. Returns which points need no more."""
        slider = self.estimator.slider(self.points, self.tube.centres)
        allowance = slider.allow_for_jitter(self.model)
        radius = self.model.noise + self.round_off + allowance
        lower, upper = slider.intersection([optimal, *self._trained_stencils()], radius)
        np.fmax(self.lower, slider.at_points(lower, self.model.order), out=self.lower)
        np.fmin(self.upper, slider.at_points(upper, self.model.order), out=self.upper)
        if slider.is_too_crude(self.model, allowance):
            return np.zeros(self.points.size, bool)
        return ~np.isnan(slider.at_points(slider.sums(optimal), self.model.order))

    def _trained_stencils(self) -> list[Stencil]:
        """The tightest stencils at some nodes, and their mirror images, with nodes counted in sites from the point."""
        grid = self.grid
        assert grid.lattice is not None
        sites = grid.lattice.sites
        count = np.clip(_SLIDING_BUDGET // sites[-1], _FEWEST_TRAINING_POINTS, _MOST_TRAINING_POINTS)
        if self._window(grid.t[sites.size // 2])[1].offsets.size > _DENSE_WINDOW:
            count //= 4
        # At random, since evenly spaced nodes could all meet a periodic signal in one phase.
        training_nodes = np.random.default_rng(0).choice(sites.size, min(count, sites.size), replace=False)
        trained = {}
        for node in training_nodes:
            span, window = self._window(grid.t[node])
            window = window._replace(offsets=grid.ideal_offsets(span, grid.t[node]))
            for stencil, side in product(self._tightest(span, window), (1, -1)):
                nodes = side * (sites[span][stencil.nodes] - sites[node])[::side]
                weights = side**self.model.order * stencil.weights[::side]
                trained[nodes.tobytes()] = stencil._replace(nodes=nodes, weights=weights)
        return list(trained.values())

    def _interpolate(self, anchors: np.ndarray, rest: np.ndarray) -> None:
        half_widths = (self.upper[anchors] - self.lower[anchors]) / 2
        nothing = np.zeros(anchors.size)
        known = Estimates(self.lower[anchors] + half_widths, half_widths, nothing, nothing)
        found = interpolate(self.model, self.points[anchors], known, self.points[rest])
        self.lower[rest] = np.maximum(self.lower[rest], found.values - found.bias)
        self.upper[rest] = np.minimum(self.upper[rest], found.values + found.bias)


def _kolmogorov(model: Model) -> float:
    """The optimum with samples everywhere on the line, which no grid beats: C δ^(1 - r/m) L^(r/m)."""
    share = model.order / model.smoothness
    constant = _favard(model.smoothness - model.order) / _favard(model.smoothness) ** (1 - share)
    return constant * model.noise ** (1 - share) * model.limit**share


def _favard(k: int) -> float:
    """4/π Σ_j ((-1)^j / (2j + 1))^(k+1), as two Hurwitz sums."""
    power = k + 1
    return float(4 / math.pi * (zeta(power, 1 / 4) + (-1) ** power * zeta(power, 3 / 4)) / 4**power)
