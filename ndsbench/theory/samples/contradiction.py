"""Proof that no function of the class could have given the samples.

If weights v annihilate the polynomials of degree below m, Peano's formula gives |Σ v_i y_i| ≤ L ∫|K| + noise. So

    L ≥ (|Σ v_i y_i| - noise) / ∫|K|

Divided differences are such weights, with ∫|K| = 1 once they are multiplied by m!. They are tried at every scale. Under
bounded noise the linear program then looks for the best v.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy.special import ndtri

from ...common.types import Array
from ..rounding import rounded_down
from .grid import Grid
from .model import Model
from .program import solve
from .setting import SampleSetting
from .space import Tube
from .weights import pruned_and_certified
from .window import window_at

FALSE_ALARM = 1e-6  # the chance that Gaussian noise alone makes a refusal

# All empirical.
_STRIDE_RATIO = 1.4
_MOST_PHASES = 8  # of a stride's starting nodes; beyond that they are thinned
_WINDOWS = 16  # spread over the grid, in which the program looks
_TOLERANCE = 1e-3
_MOST_RAISES = 12
_BLOCK = 1 << 14  # differences at a time, to stay in the cache

_DIGITS = 4


class Contradiction(ValueError):
    """The samples rule out every limit below `limit`, which is infinite if they rule out the noise level itself."""

    def __init__(self, message: str, limit: float = math.inf) -> None:
        super().__init__(message)
        self.limit = limit


class _NeededLimit(NamedTuple):
    """A lower bound on the limit L, and the point x around which the samples prove it."""

    limit: float
    x: float


class _Differences(NamedTuple):
    """Divided differences times m!: row j has the j-th node of each, and that node's weight."""

    nodes: list[slice]
    weights: list[Array]

    def of(self, values: Array) -> Array:
        return np.sum([weight * values[node] for node, weight in zip(self.nodes, self.weights, strict=True)], axis=0)

    def sizes(self, power: int) -> _Differences:
        return self._replace(weights=[np.abs(weight) ** power for weight in self.weights])


def check_bounded(setting: SampleSetting, model: Model, grid: Grid, tube: Tube, crossing: float | None = None) -> None:
    """Raise `Contradiction` if no function of the class is found to fit the samples within bounded noise.

    `crossing` is a point at which a lower bound passed an upper one, so that a contradiction is already known.
    """
    if tube.radii.min() < 0:
        node = int(tube.radii.argmin())
        raise Contradiction(
            f"the samples contradict delta = {setting.delta:g}, whatever the limit: those at t = "
            f"{_named(setting, grid.t[node])} differ by {2 * (model.noise - tube.radii[node]):.6g}, so delta is at "
            "least half of that"
        )
    tube = tube._replace(centres=tube.centres - tube.centres.mean())
    best = _NeededLimit(0.0, grid.t[0])
    for _, differences in _scales(grid.t, model.smoothness):
        limits = np.abs(differences.of(tube.centres)) - differences.sizes(1).of(tube.radii)
        best = max(best, _largest_of(limits, grid.t[differences.nodes[model.smoothness // 2]]))

    places = [best.x, *_window_centres(model, grid)]
    if crossing is not None:
        best = max(best, _NeededLimit(model.limit, crossing))
        places = [crossing]
    for x in places:
        best = _largest_needed(model, grid, tube, x, best)
    if best.limit > model.limit or crossing is not None:
        _refuse(setting, best)


def check_gaussian(setting: SampleSetting, grid: Grid, means: Array, round_off: float) -> None:
    """Raise `Contradiction` if Gaussian noise would hardly ever explain the samples.

    Differences on disjoint nodes are averaged, which gives the test more power.
    """
    model = setting._model
    means = means - means.mean()
    variances = model.noise**2 / grid.counts
    # A scale has no more averages than nodes over its stride, so all together have fewer than this.
    tests = grid.t.size * (1 + _STRIDE_RATIO / (_STRIDE_RATIO - 1))
    deviations = -ndtri(FALSE_ALARM / (2 * tests))
    found = [_NeededLimit(0.0, grid.t[0])]
    for phases, differences in _scales(grid.t, model.smoothness):
        precisions = 1 / differences.sizes(2).of(variances)
        starts = np.arange(0, precisions.size, phases)
        total = np.add.reduceat(precisions, starts)
        average = np.add.reduceat(precisions * differences.of(means), starts) / total
        gain = np.add.reduceat(precisions * np.abs(differences.weights).sum(axis=0), starts) / total
        limits = np.abs(average) - deviations / np.sqrt(total) - round_off * gain
        found.append(_largest_of(limits, grid.t[differences.nodes[model.smoothness // 2]][starts]))
    best = max(found, key=attrgetter("limit"))
    if best.limit > model.limit:
        _refuse(setting, best)


def _scales(t: Array, smoothness: int) -> Iterator[tuple[int, _Differences]]:
    """Differences at growing strides, in blocks; and how many consecutive ones share no node."""
    widest = (t.size - 1) // smoothness
    stride = 1
    while stride <= widest:
        thinning = -(-stride // _MOST_PHASES)
        count = t.size - smoothness * stride
        for start in range(0, count, _BLOCK * thinning):
            stop = min(start + _BLOCK * thinning, count)
            nodes = [slice(start + j * stride, stop + j * stride, thinning) for j in range(smoothness + 1)]
            weights: list[Any] = [
                math.factorial(smoothness) / math.prod(t[own] - t[other] for other in nodes if other is not own)
                for own in nodes
            ]
            yield -(-stride // thinning), _Differences(nodes, weights)
        stride = math.ceil(stride * _STRIDE_RATIO)


def _largest_of(limits: Array, places: Array) -> _NeededLimit:
    best = int(limits.argmax())
    return _NeededLimit(float(limits[best]), float(places[best]))


def _window_centres(model: Model, grid: Grid) -> list[float]:
    """Centres of windows that overlap by half, if a few can cover the grid."""
    centres = []
    node = 0
    while node < grid.t.size:
        centres.append(float(grid.t[node]))
        span, _ = window_at(model, grid.t, grid.totals, centres[-1], model.smoothness + 1)
        node = max(span.stop, node + grid.t.size // _WINDOWS)
    return centres


def _largest_needed(model: Model, grid: Grid, tube: Tube, x: float, best: _NeededLimit) -> _NeededLimit:
    """The largest limit that the samples near x can be shown to need, or `best` if that is larger.

    This is Dinkelbach's iteration: the weights that refute one limit best give the next limit to try.
    """
    for _ in range(_MOST_RAISES):
        tried = replace(model, limit=max(best.limit, model.limit))
        span, window = window_at(tried, grid.t, grid.totals, x, model.smoothness + 1)
        if window.offsets.size <= model.smoothness:
            break
        local = Tube(tube.centres[span], tube.radii[span])
        solution = solve(tried, window, _TOLERANCE, tube=local, feasibility=True)
        stencil = pruned_and_certified(tried, window, solution, _TOLERANCE, None)
        if stencil is None or not stencil.bias:
            break
        excess = abs(stencil.applied(local.centres, None)) - np.abs(stencil.weights) @ local.radii[stencil.nodes]
        limit = float(tried.limit * excess / stencil.bias)
        best = max(best, _NeededLimit(limit, x + window.offsets[stencil.nodes[np.abs(stencil.weights).argmax()]]))
        if limit < tried.limit * (1 + _TOLERANCE):
            break
    return best


def _refuse(setting: SampleSetting, needed: _NeededLimit) -> NoReturn:
    noise = f"delta = {setting.delta:g}" if setting.delta else f"sigma = {setting.sigma:g}"
    raise Contradiction(
        f"the samples contradict the limit {setting.limit:g}: they need a limit of at least "
        f"{_shown_above(needed.limit, setting.limit)} on derivative {setting.smoothness} near t = "
        f"{_named(setting, needed.x)}, given {noise}; raise the limit or the noise level, or remove outliers",
        needed.limit,
    )


def _shown_above(value: float, other: float) -> str:
    """`value` as text, rounded down to the fewest digits, from four, that still show it to be above `other`."""
    for digits in range(_DIGITS, 3 * _DIGITS):
        if (rounded := rounded_down(value, digits)) > other:
            break
    return f"{rounded:.12g}"


def _named(setting: SampleSetting, x: float) -> str:
    """The user's own t for the sample nearest x."""
    point = setting.t[np.abs(setting._points - x).argmin()]
    return f"{point:.12g}" if setting._origin is None else str(point)
