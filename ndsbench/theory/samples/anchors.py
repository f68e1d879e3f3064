"""Bounds interpolated between anchors, the points at which weights are solved for, on very dense grids.

g = f^(r) has |g^(k)| ≤ L for k = m - r. So Lagrange's formula on k anchors a_j gives

    |g(x) - Σ l_j(x) g(a_j)| ≤ L Π|x - a_j| / k!

Two of the anchors are those around x. The others lie far off, which makes their l_j tiny, so that Σ|l_j| is nearly 1
and the anchors' own errors are hardly magnified. For k = 1 the two around x leave 2 L (x - a)(b - x) / (b - a).
"""

import math
from typing import NamedTuple, Self

import numpy as np

from ...common.types import Array
from .grid import Grid
from .model import Model
from .window import half_wave

_PER_HALF_WAVE = 32  # empirical: the bounds between anchors are then within 3% of the best for k = 1, and 1% otherwise
_SOLVING_BUDGET = 1536  # points times m; a few seconds
_FAR = 20  # anchors, between one of Lagrange's further nodes and the next


class Estimates(NamedTuple):
    """Estimates of f^(r), with bounds on each one's bias, on its noise term, and on its gain ‖w‖_1."""

    values: Array
    bias: Array
    noise_term: Array
    gain: Array

    @classmethod
    def unknown(cls, count: int, series_shape: tuple[int, ...] = ()) -> Self:
        return cls(np.full((count, *series_shape), np.nan), *np.full((3, count), np.nan))

    def at(self, places: np.ndarray) -> Estimates:
        return Estimates(*(part[places] for part in self))

    def put(self, places: np.ndarray, other: Estimates) -> None:
        for part, new in zip(self, other, strict=True):
            part[places] = new


def anchors_among(model: Model, grid: Grid, points: Array) -> np.ndarray:
    """The indices of the anchors among ascending points: all where they are sparse, else a few in each half-wave.

    Points beside a gap are always anchors.
    """
    step = np.median(np.diff(grid.t))
    scale = max(half_wave(model, grid.counts.mean() / step), step)
    spacing = min(scale, (points[-1] - points[0]) / model.smoothness) / _PER_HALF_WAVE
    # Bins are counted from the middle, so that an even grid's two ends get mirror images, which share their weights.
    from_middle = points - (points[0] + points[-1]) / 2
    jumps = np.diff(np.rint(from_middle / spacing))
    starts_a_bin = np.r_[True, jumps > (from_middle[1:] > 0)]
    ends_a_bin = np.r_[jumps > (from_middle[:-1] < 0), True]
    anchors = np.flatnonzero(starts_a_bin | ends_a_bin)
    return anchors if anchors.size > 2 * model.smoothness else np.arange(points.size)


def to_solve(model: Model, anchors: np.ndarray, unknown: np.ndarray, points: Array) -> np.ndarray:
    """Which of the points marked `unknown` get their own weights: all if that is quick, and else the anchors.

    They run from both ends inwards, so that a mirror image finds its solution still kept.
    """
    places = np.flatnonzero(unknown)
    if places.size * model.smoothness > _SOLVING_BUDGET:
        places = anchors[unknown[anchors]]
    return places[np.argsort(np.minimum(points[places] - points[0], points[-1] - points[places]))]


def interpolate(model: Model, anchors: Array, known: Estimates, points: Array) -> Estimates:
    """Estimates at points from those at ascending anchors around them."""
    count = model.smoothness - model.order
    before = np.clip(np.searchsorted(anchors, points, "right") - 1, 0, anchors.size - 2)
    cells, cell = np.unique(before, return_inverse=True)
    chosen = _lagrange_nodes(anchors, cells, max(count, 2))[cell].T
    nodes = anchors[chosen]
    distances = points - nodes

    if count == 1:
        remainder = 2 * distances[0] * distances[1] / (nodes[0] - nodes[1])
    else:
        remainder = distances.prod(axis=0) / math.factorial(count)
    values = np.zeros((points.size, *known.values.shape[1:]))
    bias = model.limit * np.abs(remainder)
    noise_term = np.zeros(points.size)
    gain = np.zeros(points.size)
    for j, own in enumerate(chosen):
        others = np.arange(len(chosen)) != j
        factor = (distances[others] / (nodes[j] - nodes[others])).prod(axis=0)
        values += (factor * known.values[own].T).T
        bias += np.abs(factor) * known.bias[own]
        noise_term += np.abs(factor) * known.noise_term[own]
        gain += np.abs(factor) * known.gain[own]
    return Estimates(values, bias, noise_term, gain)


def _lagrange_nodes(anchors: Array, cells: np.ndarray, count: int) -> np.ndarray:
    """For each cell between anchors: its two ends, and the nearest of the anchors some whole strides beyond them."""
    stride = int(np.clip((anchors.size - 2) // count, 1, _FAR))
    steps = stride * np.arange(1, count - 1)
    further = np.c_[cells[:, None] - steps, cells[:, None] + 1 + steps]
    exists = (further >= 0) & (further < anchors.size)
    distances = np.where(exists, np.abs(anchors[further * exists] - anchors[cells, None]), math.inf)
    nearest = np.take_along_axis(further, np.argsort(distances, axis=1)[:, : count - 2], axis=1)
    return np.c_[cells, cells + 1, nearest]
