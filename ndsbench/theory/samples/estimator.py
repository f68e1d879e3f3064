"""The optimal method on a grid: its stencil at any point, and its estimates with their worst cases."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from .anchors import Estimates, anchors_among, interpolate, to_solve
from .grid import Grid
from .model import Model
from .progress import with_progress
from .sliding import Slider
from .weights import Stencil, certified, optimal_stencil
from .window import half_wave, lattice_reach, window_at

LONG = 2048  # with more points than this, they are not all solved for one by one

NEGLIGIBLE_JITTER = 1e-11  # in steps
_SEED = 1e-7  # of the largest weight; see `_moved`


class Interior(NamedTuple):
    """The stencil that the points inside a lattice share. Its nodes count sites from the point."""

    stencil: Stencil
    repeats: float  # how many samples it assumes at each node


class Estimator:
    """The weights of least worst case for one class, noise and grid."""

    def __init__(self, model: Model, grid: Grid, *, progress: bool = True) -> None:
        self.model = model
        self.grid = grid
        self.progress = progress

    def stencil(self, x: float) -> Stencil:
        """The certified weights at a point, on the grid's nodes."""
        span, window = window_at(self.model, self.grid.t, self.grid.totals, x)
        stencil = None
        if lattice := self.grid.lattice:
            ideal = self.grid.ideal_offsets(span, x)
            stencil = optimal_stencil(self.model, ideal, window.counts)
            if np.abs(ideal - window.offsets).max() > NEGLIGIBLE_JITTER * lattice.step:
                stencil = self._moved(stencil, window.offsets, window.counts)
        stencil = stencil or optimal_stencil(self.model, window.offsets, window.counts)
        return stencil._replace(nodes=stencil.nodes + span.start)

    def sample_weights(self, stencil: Stencil) -> Array:
        """A stencil as a weight for each sample, in the order of the user's t."""
        weights = np.zeros(self.grid.t.size)
        weights[stencil.nodes] = stencil.weights
        return (weights / self.grid.counts)[self.grid.node]

    def estimate(self, points: Array, means: Array, slider: Slider | None = None) -> Estimates:
        """The estimates at distinct ascending points, from the mean sample at each node.

        Among many points, those that `slider` serves are taken to lie exactly on their lattice.
        """
        if points.size <= LONG:
            return self.one_by_one(points, means)
        found = self.inside(points, means, slider)
        anchors = anchors_among(self.model, self.grid, points)
        unsolved = to_solve(self.model, anchors, np.isnan(found.bias), points)
        found.put(unsolved, self.one_by_one(points[unsolved], means))
        rest = np.flatnonzero(np.isnan(found.bias))
        found.put(rest, interpolate(self.model, points[anchors], found.at(anchors), points[rest]))
        return found

    def inside(self, points: Array, means: Array, slider: Slider | None = None) -> Estimates:
        """The estimates at those points where the interior stencil finds all its samples; NaN at the others."""
        found = Estimates.unknown(points.size, means.shape[1:])
        if self.interior is None:
            return found
        stencil = self.interior.stencil
        slider = slider or self.slider(points, means)
        found.values[:] = slider.at_points(slider.sums(stencil), self.model.order)
        fits = ~np.isnan(found.values.reshape(points.size, -1)[:, 0])
        found.bias[fits] = stencil.bias
        found.noise_term[fits] = stencil.noise_term
        found.gain[fits] = np.abs(stencil.weights).sum()
        return found

    def slider(self, points: Array, means: Array) -> Slider:
        """The means laid out on their lattice, without those whose noise differs from the interior stencil's."""
        if self.interior is not None and not self.model.bounded:
            means = np.where(self.grid.counts == self.interior.repeats, means.T, np.nan).T
        return Slider(self.grid, means, points)

    def one_by_one(self, points: Array, means: Array) -> Estimates:
        """The estimates, each with the weights for its own point and the true offsets."""
        found = Estimates.unknown(points.size, means.shape[1:])
        for i, x in enumerate(with_progress(points.tolist(), "optimal weights", shown=self.progress)):
            stencil = self.stencil(x)
            found.values[i] = stencil.applied(means, self.model.order)
            found.bias[i] = stencil.bias
            found.noise_term[i] = stencil.noise_term
            found.gain[i] = np.abs(stencil.weights).sum()
        return found

    @cached_property
    def interior(self) -> Interior | None:
        """The stencil shared by interior points; None unless the grid is a lattice long enough to have an interior."""
        lattice = self.grid.lattice
        if lattice is None:
            return None
        count = float(np.quantile(self.grid.counts, 0.5, method="lower"))
        if half_wave(self.model, count / lattice.step) > lattice.step * lattice.sites[-1]:
            return None
        reach = lattice_reach(self.model, lattice.step, count)
        offsets = np.arange(-reach, reach + 1) * lattice.step
        stencil = optimal_stencil(self.model, offsets, np.full(offsets.size, count))
        return Interior(stencil._replace(nodes=stencil.nodes - reach), count)

    def _moved(self, stencil: Stencil, offsets: Array, counts: Array) -> Stencil | None:
        """A lattice's stencil, corrected for the true offsets; None if that fails.

        One that owes its exactness to symmetry needs more nodes for that, so a few are seeded with tiny weights.
        """
        extra = np.linspace(stencil.nodes[0], stencil.nodes[-1], self.model.smoothness + 1).round().astype(int)
        weights = np.zeros(offsets.size)
        weights[extra] = _SEED * np.abs(stencil.weights).max()
        weights[stencil.nodes] = stencil.weights
        nodes = np.flatnonzero(weights)
        moved = certified(self.model, offsets[nodes], counts[nodes], weights[nodes], self.model.order)
        return moved and moved._replace(nodes=nodes)
