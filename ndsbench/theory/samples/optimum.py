"""The least error of any method on samples, bounded below by a fooling function and above by certified weights."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...common.ties import first_of_largest
from ...common.types import EPS, Array
from .anchors import anchors_among
from .bound import RESOLUTION, SampleBound
from .estimator import LONG, Estimator
from .grid import Grid
from .model import Model
from .peano import kernel_signs
from .program import hardest_function
from .progress import with_progress
from .setting import SampleSetting
from .splines import Spline, factorials, polynomial
from .weights import TOLERANCE, Stencil
from .window import HALF_WAVES, Window, window_at

# Under Gaussian noise, the most that a non-linear method gains in mean square (Donoho 1994).
NONLINEAR_GAIN = 1.25

_EXACT_WITHIN = 1e-4
_WITNESS_TOLERANCE = TOLERANCE / 4
_WIDENINGS = (1, 2, 3)  # of the window, while the witness falls short
_LONG_GAP = 8  # times the distance from x to its start
_ROUND_OFF = 64 * EPS  # of the terms that make up the witness's value at a node


class FoolingFunction(NamedTuple):
    """A function whose samples could be noise alone, and the error that it forces on every linear method."""

    error: float
    function: Spline


def optimal_error(setting: SampleSetting, at: Any = None) -> SampleBound:
    """The optimum at a point, or the largest over t."""
    model = setting._model
    grid = setting._grid
    estimator = Estimator(model, grid)
    if at is None:
        node = _hardest_node(estimator)
        x = float(grid.t[node])
        at = setting.t[np.argmax(grid.node == node)]
    else:
        x = float(grid.snapped(np.array(setting._one_point(at))))
    stencil = estimator.stencil(x)
    upper = stencil.error(model)

    lower, function = fooling_function(model, grid, x, stencil)
    noise = -function(setting._points)
    if model.bounded:
        noise = np.clip(noise, -model.noise, model.noise)
    else:
        lower /= math.sqrt(NONLINEAR_GAIN)
    if upper <= lower * (1 + RESOLUTION):
        lower = upper
    return SampleBound(
        lower=lower,
        upper=upper,
        exact=upper <= lower * (1 + _EXACT_WITHIN),
        at=at,
        function=replace(function, origin=setting._origin),
        noise=noise,
        weights=estimator.sample_weights(stencil),
    )


def optimal_upper(model: Model, grid: Grid, x: float) -> float:
    """The best linear method's worst case at a point, without the cost of a witness."""
    return Estimator(model, grid).stencil(x).error(model)


def _hardest_node(estimator: Estimator) -> int:
    """The index of the node at which the optimum is largest."""
    model = estimator.model
    grid = estimator.grid
    if grid.even and 2 * estimator.stencil(grid.t[0]).nodes[-1] < grid.t.size:
        return 0  # this stencil or its mirror image fits at every node, so none is harder
    if grid.t.size <= LONG:
        nodes = np.arange(grid.t.size)
    else:
        nodes = anchors_among(model, grid, grid.t)
        nodes = nodes[np.isnan(estimator.inside(grid.t, np.zeros(grid.t.size)).bias[nodes])]
    stencils = (estimator.stencil(grid.t[node]) for node in with_progress(nodes, "optimal weights"))
    return int(nodes[first_of_largest([stencil.error(model) for stencil in stencils])])


def fooling_function(model: Model, grid: Grid, x: float, stencil: Stencil) -> FoolingFunction:
    """The fooling function with the largest |f^(r)(x)|.

    It must be within the noise at every sample, so it is clamped to zero, with its derivatives, where its window ends.
    """
    used = grid.t[stencil.nodes] - x
    if model.bounded and not used.any():  # the function itself, at a sample: a constant hides as well as any
        return FoolingFunction(model.noise, polynomial(x, model.noise * np.eye(model.smoothness)[0]))
    switches, _ = kernel_signs(used, stencil.weights, model.smoothness)
    found = []
    for widening in _WIDENINGS:
        _, window = window_at(model, grid.t, grid.totals, x, widening * HALF_WAVES[model.smoothness])
        if widening < _WIDENINGS[-1]:
            window = _short_of_gaps(model, window, used)
        low = window.edges[0] if grid.t[0] - x < window.edges[0] else -math.inf
        high = window.edges[-1] if grid.t[-1] - x > window.edges[-1] else math.inf
        clamps = np.array([end for end in (low, high) if math.isfinite(end)])
        function = hardest_function(model, window, _WITNESS_TOLERANCE, switches, clamps)
        function = _admissible(model, window, replace(function, support=(low, high)))
        found.append(FoolingFunction(_forced_error(model, window, function), replace(function, centre=x)))
        if not clamps.size or stencil.error(model) <= found[-1].error * (1 + _EXACT_WITHIN):
            break
    return max(found, key=lambda witness: witness.error)


def _short_of_gaps(model: Model, window: Window, used: Array) -> Window:
    """The window, cut short within any long gap that the weights do not cross, beyond which round-off swamps f."""
    least_reach = max(np.abs(used).max(), np.sort(np.abs(window.offsets))[max(model.smoothness - 1, 1)])
    sides = []
    for side in (-1, 1):
        distances = np.sort(side * window.edges[side * window.edges >= 0])
        reach = np.maximum(distances[:-1], least_reach)
        if (gaps := np.flatnonzero(distances[1:] > _LONG_GAP * reach)).size:
            within = np.linspace(distances[gaps[0]], _LONG_GAP * reach[gaps[0]], _LONG_GAP)
            distances = np.r_[distances[: gaps[0]], within]
        sides.append(side * distances)
    edges = np.union1d(*sides)
    inside = (window.offsets >= edges[0]) & (window.offsets <= edges[-1])
    return Window(window.offsets[inside], window.counts[inside], edges)


def _admissible(model: Model, window: Window, function: Spline) -> Spline:
    """The largest multiple of the function that is in the class and, under bounded noise, within it."""
    excess = np.abs(function.levels).max() / model.limit
    if model.bounded:
        excess = max(excess, _sizes_at_nodes(window, function).max() / model.noise)
    return function.times(1 / excess)


def _forced_error(model: Model, window: Window, function: Spline) -> float:
    """The error that a fooling function forces on every linear method.

    Under Gaussian noise, estimating f^(r)(x) among the multiples of f is estimating a bounded normal mean.
    """
    height = abs(float(function(0.0, model.order)))
    if model.bounded:
        return height
    return height / math.sqrt(1 + window.counts @ (_sizes_at_nodes(window, function) / model.noise) ** 2)


def _sizes_at_nodes(window: Window, function: Spline) -> Array:
    """|f| at the window's nodes, less the round-off in computing it, which matters only for negligible noise."""
    terms = np.abs(function.taylor) / factorials(function.taylor.size)
    return np.maximum(np.abs(function(window.offsets)) - _ROUND_OFF * polyval(np.abs(window.offsets), terms), 0)
