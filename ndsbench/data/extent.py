"""Where each series has values: beyond its first and last, a result extrapolates."""

from typing import NamedTuple

import numpy as np

from ..common.types import Array
from .samples import Samples

_MOST_NAMED = 5  # series


class Extent(NamedTuple):
    """The first and last t with a value, for each series. They are infinite where none is missing at that end."""

    first: Array
    last: Array

    def beyond(self, t: Array) -> np.ndarray:
        """For each point and series, whether the point lies beyond the series' values."""
        return (t[:, None] < self.first) | (t[:, None] > self.last)

    def exceeded(self, t: Array) -> np.ndarray:
        """The indices of the series beyond whose values some of the points lie."""
        return np.flatnonzero((t.min(initial=np.inf) < self.first) | (t.max(initial=-np.inf) > self.last))


def extent_of(data: Samples, fitted: np.ndarray) -> Extent | None:
    """The extent of the series, or None if each that was `fitted` has values at both ends."""
    present = ~np.isnan(data.y.reshape(data.t.size, -1))
    t = np.broadcast_to(data.t[:, None], present.shape)
    first = t.min(axis=0, where=present, initial=np.inf)
    last = t.max(axis=0, where=present, initial=-np.inf)
    starts_late = fitted & (first > data.t.min())
    ends_early = fitted & (last < data.t.max())
    if not (starts_late | ends_early).any():
        return None
    return Extent(np.where(starts_late, first, -np.inf), np.where(ends_early, last, np.inf))


def series_name(data: Samples, index: int) -> str:
    """The label of a column of `data.y`, or its place among the other axes."""
    if data.y.ndim == 1:
        return data._labels.y_name
    return data._labels.name(tuple(map(int, np.unravel_index(index, data.series_shape))))


def named(data: Samples, indices: np.ndarray | list[int]) -> str:
    """These series in a message, such as "series 'a', 'b'"."""
    if data.y.ndim == 1:
        return "the series"
    names = [series_name(data, index) for index in indices[:_MOST_NAMED]]
    listed = ", ".join(name if name.isdigit() else repr(name) for name in names)
    more = len(indices) - _MOST_NAMED
    return f"series {listed}" + f" and {more} more" * (more > 0)
