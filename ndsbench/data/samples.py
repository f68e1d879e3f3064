"""Data given as values at points."""

import copy
from functools import cached_property
from typing import Any, NamedTuple, final

import numpy as np

from ..common.types import Array
from ..series.evaluate import unit_points
from ..series.finite import all_finite, extent, least_step
from .abscissa import has_zone, is_even, origin_of
from .checks import first_position, interval, real_array, whole_number
from .labels import UNLABELLED, axis_named, labels_of
from .timescale import PLAIN, timescale_of


class Merged(NamedTuple):
    """Samples at distinct ascending points: the mean value at each, and how many it is the mean of."""

    t: Array
    y: Array
    counts: Array


@final
class Samples:
    """Data given as values at points.

    Parameters
    ----------
    t : array_like, shape (M,)
        The points. They may be uneven, unsorted and repeated. Dates and durations count in the unit `per`.
    y : array_like, shape (M,) or (M, series)
        The values; it may have more axes. NaN marks a missing value. The labels of a pandas, polars or xarray object
        come back on a result's `values`.
    axis : int or str
        The axis of `y` that runs along `t`, by number or by name.
    domain : (float, float), optional
        Where results can be evaluated, if that is wider than the range of `t`.
    per : {"second", "minute", "hour", "day", "week", "year"}, optional
        The unit of time for dates and durations; by default the second. A year is 365.25 days.

    Attributes
    ----------
    t : ndarray
        The points.
    y : ndarray
        The values, in shape (M,) or (M, series).
    least_step : float
        The least distance from a point to the next if the points ascend, and else 0.
    present : ndarray of bool, or None
        Where `fit` gets the samples without their missing values, this marks which of the user's rows are left.

    Examples
    --------
    >>> Samples([2, 0, 1], [4, 0, 1])
    Samples(shape=(3,), domain=(0.0, 2.0))
    """

    present: np.ndarray | None = None
    _timescale = PLAIN
    _labels = UNLABELLED

    def __init__(self, t: Any, y: Any, *, axis: int | str = 0, domain: Any = None, per: str | None = None) -> None:
        self.origin = origin_of(t)
        self.zoned = None if self.origin is None else has_zone(t)
        self._timescale = timescale_of(t, self.origin, per)
        self.t = self._timescale.floats(t, self.origin)
        if self.t.ndim != 1 or not self.t.size:
            raise ValueError(f"t must have one axis and not be empty; got shape {self.t.shape}")
        self.least_step = least_step(self.t)
        ends = _checked_ends(self.t, ascending=self.least_step > 0)
        values = real_array("y", y)
        if isinstance(axis, str):
            axis = axis_named(y, axis)
        self.axis = _checked_axis(values, axis, self.t.size)
        self._labels = labels_of(y, self.axis)
        values = np.moveaxis(values, self.axis, 0) if self.axis else values
        self.series_shape = values.shape[1:]
        self.y = np.ascontiguousarray(values if values.ndim < 3 else values.reshape(len(values), -1))
        self.missing = 0 if all_finite(self.y) else _count_missing(self.y)
        if domain is not None:
            domain = self._timescale.floats(domain, self.origin)
        self.domain = _checked_domain(*ends, domain)

    @property
    def array(self) -> Array:
        """The values, under the name that `Coefficients` shares."""
        return self.y

    @cached_property
    def x(self) -> Array:
        """The points mapped onto [-1, 1]."""
        return unit_points(self.t, self.domain)

    @cached_property
    def merged(self) -> Merged:
        """The samples sorted, with those at one point averaged."""
        if self.least_step:
            return Merged(self.t, self.y, np.ones(self.t.size))
        ranks = np.argsort(self.t, kind="stable")
        t = self.t[ranks]
        starts = np.flatnonzero(np.r_[True, t[1:] > t[:-1]])
        counts = np.diff(starts, append=t.size).astype(float)
        return Merged(t[starts], np.ascontiguousarray((np.add.reduceat(self.y[ranks], starts).T / counts).T), counts)

    @property
    def ascending(self) -> tuple[Array, Array]:
        """The distinct points, ascending, and the mean value at each. It copies nothing if they are in order."""
        return (self.t, self.y) if self.least_step else self.merged[:2]

    @cached_property
    def even(self) -> bool:
        """Whether the distinct points are evenly spaced."""
        t, _ = self.ascending
        return t.size > 1 and is_even(t)

    def distinct(self, enough: int) -> int:
        """The number of distinct points, or `enough` if there are that many; this rarely needs a sort."""
        if self.least_step:
            return min(self.t.size, enough)
        if self.t.size >= enough and len(set(self.t[:enough].tolist())) == enough:
            return enough
        return min(self.merged.t.size, enough)

    def like(self, y: Array) -> Samples:
        """Samples with other values at the same points, leaving out rows with a missing value."""
        other = copy.copy(self)
        vars(other).pop("merged", None)
        other.y = np.ascontiguousarray(y)
        if not all_finite(other.y):
            present = ~np.isnan(y.reshape(len(y), -1)).any(axis=1)
            other.t = self.t[present]
            other.y = other.y[present]
            other.least_step = least_step(other.t)
            other.present = np.asarray(present)
            vars(other).pop("x", None)
            vars(other).pop("even", None)
        other.series_shape = y.shape[1:]
        other.axis = other.missing = 0
        other.origin = other.zoned = None
        other._timescale = PLAIN
        other._labels = UNLABELLED
        return other

    def __repr__(self) -> str:
        return f"Samples(shape={self.y.shape}, domain={self.domain})"


def _checked_ends(t: Array, ascending: bool) -> tuple[float, float]:
    first, last = (t.item(0), t.item(-1)) if ascending else extent(t)
    if not -np.inf < first <= last < np.inf:
        raise ValueError(f"t must be finite, but t{first_position(~np.isfinite(t))} is NaN or infinite; drop that row")
    return first, last


def _checked_axis(y: Array, axis: Any, points: int) -> int:
    if not (y.ndim and y.size):
        raise ValueError(f"y must be an array that is not empty; got shape {y.shape}")
    if (type(axis) is not int or axis) and whole_number("axis", axis, -y.ndim) >= y.ndim:
        raise ValueError(f"axis {axis} is beyond the shape of y, {y.shape}")
    if y.shape[int(axis)] != points:
        cure = f"; pass axis={y.shape.index(points)}" if points in y.shape else ""
        raise ValueError(f"t and y must have the same length: t has {points} points, y has shape {y.shape}{cure}")
    return int(axis) % y.ndim


def _count_missing(y: Array) -> int:
    if np.isinf(y).any():
        raise ValueError(f"y{first_position(np.isinf(y))} is infinite; values must be finite, or NaN if missing")
    return int(np.isnan(y).sum())


def _checked_domain(first: float, last: float, domain: Array | None) -> tuple[float, float]:
    if domain is None:
        if first == last:
            raise ValueError(f"t needs at least 2 distinct points, but all its samples are at {first}")
        return interval((first, last))
    low, high = interval(domain)
    if first < low or last > high:
        raise ValueError(f"t runs from {first} to {last}, outside the domain ({low}, {high}); widen the domain")
    return low, high
