"""Intervals that overlap by half along one axis, with windows that sum to one. Their products are the patches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ndsbench.toolkit import Array


class Span(NamedTuple):
    """The points in one interval: their indices, their places on [-1, 1], and the window there."""

    rows: np.ndarray
    t: Array
    window: Array


class Cover:
    """Intervals of `width` cells each, where the cells have these edges. With a period, they wrap around.

    Each is cut into so many `bins` when its patches choose their priors.
    """

    def __init__(self, edges: Array, width: int, bins: int, period: float | None) -> None:
        cells = edges.size - 1
        if period:
            starts = np.linspace(0, cells, -(-2 * cells // width), endpoint=False)
            edges = np.r_[edges, edges[1:] + period]
        else:
            starts = np.linspace(0, cells - width, -(-2 * (cells - width) // width) + 1)
        first = starts.round().astype(int)
        self.lows = edges[first]
        self.lengths = edges[first + width] - self.lows
        self.cells = cells
        self.width = width
        self.bins = bins
        self.period = period

    def __len__(self) -> int:
        return self.lows.size

    def places(self, interval: int, points: Array) -> Array:
        """Points in the variable that runs from -1 to 1 over an interval."""
        offsets = points - self.lows[interval]
        if self.period:
            offsets %= self.period
        return 2 * offsets / self.lengths[interval] - 1

    def spans(self, points: Array) -> list[Span]:
        """For each interval, the points in it, from its low end to its high one if the points ascend."""
        spans = []
        total = np.zeros(points.size)
        for interval in range(len(self)):
            places = self.places(interval, points)
            rows = np.flatnonzero(np.abs(places) <= 1)
            if self.period:
                rows = rows[np.argsort(places[rows], kind="stable")]
            t = places[rows]
            spans.append(Span(rows, t, np.cos(np.pi / 2 * t)))
            total[rows] += spans[-1].window
        return [Span(rows, t, window / total[rows]) for rows, t, window in spans]


def cell_edges(axis: Array, period: float | None) -> Array:
    """The edges of a cell around each point of a grid's axis."""
    if period:
        before, after = axis[-1] - period, axis[0] + period
    else:
        before, after = 2 * axis[0] - axis[1], 2 * axis[-1] - axis[-2]
    padded = np.r_[before, axis, after]
    return (padded[1:] + padded[:-1]) / 2


def window_matrix(spans: Sequence[Span], size: int) -> sparse.csc_array:
    """The windows, with a row for each of so many points, and a column for each interval."""
    starts = np.cumsum([0] + [span.rows.size for span in spans])
    rows, _, windows = map(np.concatenate, zip(*spans, strict=True))
    return sparse.csc_array((windows, rows, starts), shape=(size, len(spans)))
