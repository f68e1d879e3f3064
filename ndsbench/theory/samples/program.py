"""The convex program behind the best weights, solved on a window.

Its unknown is the hardest function f, and its multipliers are the weights:

    bounded     maximise f^(r)(x)                                with |f^(m)| ≤ L and |f(t_i) - y_i| ≤ δ
                dual: minimise Σ w_i y_i + L ∫|K| + δ ‖w‖_1
    Gaussian    maximise f^(r)(x) - ½ s² - ½ Σ f(t_i)² / σ²      with |f^(m)| ≤ s L
                dual: minimise ½ (L ∫|K|)² + ½ σ² ‖w‖_2²

With y = 0 the first gives the optimal method, and with data the tightest upper bound on f^(r)(x).

f^(m) is taken constant on cells, and only some nodes are imposed. Each round divides the cells in which K changes sign,
and adds the nodes that f violates, until the two together leave less than a tolerance to gain.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from .model import Model
from .peano import piece_norms
from .space import Iterate, SplineSpace, Tube
from .splines import Spline
from .window import NOISE_FLOOR, Window

_MOST_ROUNDS = 10
_MOST_CELLS = 400
_QUARTERS = np.array([0.25, 0.5, 0.75])

# Nodes for each half-wave where a window is dense. Both empirical.
_CANDIDATES = 256  # among which violations are sought
_BINS = 12  # into which Gaussian samples are merged
_MOST_UNBINNED = 400

_NO_CLAMPS = np.zeros(0)


class Solution(NamedTuple):
    """Weights on some `nodes` of the window, nearly exact on polynomials; and the hardest function, centred on 0."""

    nodes: np.ndarray
    weights: Array
    function: Spline
    error: float  # the weights' worst case, nearly


def solve(
    model: Model, window: Window, tolerance: float, tube: Tube | None = None, *, feasibility: bool = False
) -> Solution:
    """The program's solution, to a relative `tolerance`.

    `tube` holds the data. With `feasibility` the aim is only to fit them, and the weights annihilate polynomials.
    """

    def solved(space: SplineSpace, nodes: np.ndarray) -> Iterate:
        if model.bounded:
            return space.bounded(_tube_at(model, tube, nodes), tolerance, feasibility=feasibility)
        return space.gaussian(tolerance)

    return _refined(model, window, tolerance, solved, window.knots(), tube=tube)


def hardest_function(model: Model, window: Window, tolerance: float, switches: Array, clamps: Array) -> Spline:
    """The program's function for zero data, made to vanish with its derivatives at the offsets `clamps`.

    `switches` are a first guess at where f^(m) changes sign.
    """

    def solved(space: SplineSpace, nodes: np.ndarray) -> Iterate:
        if model.bounded:
            return space.bounded(_tube_at(model, None, nodes), tolerance, below_floor=True)
        return space.gaussian(tolerance)

    return _refined(model, window, tolerance, solved, np.union1d(window.knots(), switches), clamps=clamps).function


def _refined(
    model: Model,
    window: Window,
    tolerance: float,
    solved: Callable[[SplineSpace, np.ndarray], Iterate],
    knots: Array,
    tube: Tube | None = None,
    clamps: Array = _NO_CLAMPS,
) -> Solution:
    if model.bounded:
        candidates = window.thinned(_CANDIDATES)
        nodes = window.thinned()
    else:
        candidates = nodes = np.arange(window.offsets.size)
        offsets, counts = _binned(window)

    for rounds_left in reversed(range(_MOST_ROUNDS)):
        if model.bounded:
            offsets = window.offsets[nodes]
            counts = np.ones(nodes.size)
        found = solved(SplineSpace(model, offsets, counts, knots, clamps), nodes)
        function = Spline(0.0, model.limit * found.taylor, knots, model.limit * found.levels)

        gaps = _estimated_gaps(model, found, knots) if clamps.size else _duality_gaps(model, offsets, found, knots)
        bias = model.limit * np.abs(found.cell_integrals).sum()
        noise_term = model.noise_term(found.weights, counts)
        allowed = tolerance * (bias + noise_term)
        missed = nodes[:0]
        if nodes.size < candidates.size:
            missed = _violated(model, window, tube, function, np.setdiff1d(candidates, nodes), allowed / noise_term)
        converged = gaps.sum() <= allowed and not missed.size
        if converged or not rounds_left or knots.size > _MOST_CELLS:
            break
        if missed.size:
            nodes = np.union1d(nodes, missed)
        knots = _divided(knots, gaps, allowed)

    weights = found.weights
    if weights.size < nodes.size:
        weights = _unbinned(window, function, offsets, weights / counts)
    return Solution(nodes, weights, function, float(model.error(bias + gaps.sum(), noise_term)))


def _tube_at(model: Model, tube: Tube | None, nodes: np.ndarray) -> Tube:
    if tube is None:
        return Tube(np.zeros(nodes.size), np.full(nodes.size, model.noise))
    return Tube(tube.centres[nodes], tube.radii[nodes])


def _estimated_gaps(model: Model, found: Iterate, knots: Array) -> Array:
    """An estimate of `_duality_gaps` for a clamped function.

    The clamps add to K, so its changes of sign are read from the levels: a switch, or one short of ±L.
    """
    widths = np.diff(knots)
    heights = np.r_[0, np.abs(found.cell_integrals) / widths, 0]
    switches = np.r_[False, np.diff(np.sign(found.levels)) != 0, False]
    unsettled = np.maximum(1 - found.levels**2, switches[1:] | switches[:-1])
    # A straight K that crosses zero in mid-cell loses a quarter of its neighbours' height.
    return model.limit * widths * unsettled * np.maximum(heights[:-2], heights[2:]) / 4


def _duality_gaps(model: Model, offsets: Array, found: Iterate, knots: Array) -> Array:
    """The part of the duality gap that comes from holding f^(m) constant in each cell: L (∫|K| - |∫K|)."""
    points = np.union1d(offsets, knots)
    weights = np.zeros(points.size)
    np.add.at(weights, np.searchsorted(points, offsets), found.weights)
    pieces = piece_norms(points, weights, model.smoothness)[points != 0]
    norms = np.add.reduceat(pieces, np.searchsorted(points, knots[:-1]))
    return model.limit * np.maximum(norms - np.abs(found.cell_integrals), 0)


def _divided(knots: Array, gaps: Array, allowed: float) -> Array:
    """The knots, with the cells of largest gap quartered: all but those whose gaps sum to half of `allowed`."""
    ranks = np.argsort(gaps)
    cells = ranks[np.cumsum(gaps[ranks]) > allowed / 2]
    return np.union1d(knots, knots[cells, None] + np.diff(knots)[cells, None] * _QUARTERS)


def _violated(
    model: Model, window: Window, tube: Tube | None, function: Spline, nodes: np.ndarray, share: float
) -> np.ndarray:
    """Those of `nodes` at which the function's excess over the tube peaks, above a `share` of δ."""
    centres, radii = _tube_at(model, tube, nodes)
    offsets = window.offsets[nodes]
    excess = np.abs(function(offsets) - centres) - radii
    padded = np.r_[-math.inf, excess, -math.inf]
    peaks = (excess >= padded[:-2]) & (excess >= padded[2:])
    matters = excess > share * model.noise + NOISE_FLOOR * model.remainder(offsets)
    found = np.flatnonzero(peaks & matters)
    worst = found[np.argsort(excess[found])[-2 * window.edges.size :]]
    return nodes[worst]


def _binned(window: Window) -> tuple[Array, Array]:
    """Offsets and counts in which two points, with the same mean and variance, stand for each run of nodes."""
    starts = window.thinned(_BINS)
    if window.offsets.size <= max(_MOST_UNBINNED, 2 * starts.size):
        return window.offsets, window.counts
    counts = np.add.reduceat(window.counts, starts)
    means = np.add.reduceat(window.counts * window.offsets, starts) / counts
    squares = (window.offsets - np.repeat(means, np.diff(starts, append=window.offsets.size))) ** 2
    deviations = np.sqrt(np.add.reduceat(window.counts * squares, starts) / counts)
    offsets = np.clip(np.r_[means - deviations, means + deviations], window.offsets[0], window.offsets[-1])
    return offsets, np.tile(counts / 2, 2)


def _unbinned(window: Window, function: Spline, binned: Array, per_sample: Array) -> Array:
    """Weights for all the window's nodes from those of the bins: each is proportional to the hardest function there."""
    values = function(binned)
    return window.counts * function(window.offsets) * (values @ per_sample) / (values @ values)
