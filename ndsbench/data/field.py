"""Data given as values of a function of several variables: on a grid, or at scattered points."""

import copy
import math
from collections.abc import Mapping
from typing import Any, final

import numpy as np

from ..common.errors import Declined
from ..common.types import Array
from .checks import first_position, real_array
from .field_axes import grid_axes, periods_of, warn_if_end_repeats
from .labels import is_from, labels_of
from .timescale import PLAIN

MOST_CELLS = 2**24  # of a grid: 4096 × 4096, or 256³
MOST_POINTS = 2_000_000  # scattered

_NAMES = ("x", "y", "z")


@final
class Field:
    """Values of a function of two or three variables on a grid, or of two variables at scattered points.

    Parameters
    ----------
    values : array_like
        On a grid, ``values[i, j]`` belongs to ``(x[i], y[j])``. At scattered points, one value for each. NaN is masked.
    axes : sequence, optional
        The points of each axis of a grid, or their step; or one step for all. Points may be uneven, may descend, and
        may be dates. An xarray.DataArray brings its own.
    points : array_like, shape (n, 2), optional
        The scattered points, in place of `axes`.
    periodic : bool, sequence or dict, optional
        The axes that wrap around: by number or name, as True or False for each, or as ``{axis: period}``. Without a
        period, the axis must be even, and wraps one step after its last point.
    per : {"second", "minute", "hour", "day", "week", "year"}, optional
        The unit of time for an axis of dates or durations; by default the second.

    Attributes
    ----------
    values : ndarray
        The values, reversed along any axis that was given in descending order.
    axes : tuple of ndarray
        The ascending points of each axis. Empty for scattered points.
    points : ndarray or None
        The scattered points. None for a grid.
    periods : tuple of float or None
        The period of each variable that has one.
    names : tuple of str
        Those of the variables: xarray's, a table's, or else x, y and z.
    masked : ndarray of bool
        Where the values are NaN.

    Examples
    --------
    >>> field = Field(np.zeros((4, 3)), (0.5, [9, 2, 1]), periodic=0)
    >>> field.axes, field.periods
    ((array([0. , 0.5, 1. , 1.5]), array([1., 2., 9.])), (2.0, None))
    """

    def __init__(
        self, values: Any, axes: Any = None, *, points: Any = None, periodic: Any = None, per: str | None = None
    ) -> None:
        if is_from("xarray", values, "Dataset"):
            raise TypeError("values is an xarray.Dataset; pass one of its variables")
        _check_size(values, is_grid=points is None)
        self.values = real_array("values", values)
        self.axes: tuple[Array, ...] = ()
        self.points: Array | None = None
        self._reversed: tuple[int, ...] = ()
        if points is None:
            self._set_grid(values, axes, per)
        elif axes is not None or per is not None:
            raise TypeError("axes and per are for a grid, and points for scattered values; give one or the other")
        else:
            self._set_points(points)
        self.masked = _checked_mask(self.values)
        self.periods = periods_of(periodic, self.coordinates, self.names, is_grid=self.points is None)
        self.values = np.ascontiguousarray(np.flip(self.values, self._reversed))
        self.masked = np.ascontiguousarray(np.flip(self.masked, self._reversed))
        self._labels = labels_of(values, 0)
        for number in range(len(self.axes)):
            warn_if_end_repeats(self.values, number, self.coordinates[number], self.periods[number])

    def _set_grid(self, values: Any, axes: Any, per: str | None) -> None:
        shape = self.values.shape
        if len(shape) not in (2, 3):
            cure = "pass points= for scattered values, or use differentiate" if len(shape) < 2 else "pass a slice"
            raise ValueError(f"a grid has two or three axes, but the values have shape {shape}; {cure}")
        if min(shape) < 2:
            raise ValueError(f"each axis needs two points or more, but the values have shape {shape}; drop that axis")
        is_labelled = is_from("xarray", values, "DataArray")
        self.names = tuple(map(str, values.dims)) if is_labelled else _NAMES[: len(shape)]
        if axes is None:
            if not is_labelled:
                raise TypeError("axes is required: the points or the step of each axis, as in (x, y) or (0.1, 0.1)")
            if lacking := [dim for dim in values.dims if dim not in values.coords]:
                raise TypeError(f"axes is required, since the values have no coordinate {lacking[0]!r}")
            axes = [values[dim].values for dim in values.dims]
        elif isinstance(axes, Mapping):
            if set(axes) != set(self.names):
                raise ValueError(f"as a dict, axes must have the keys {self.names}; got {tuple(axes)}")
            axes = [axes[name] for name in self.names]
        found = grid_axes(axes, shape, self.names, per)
        self.axes = tuple(axis.points for axis in found)
        self._reversed = tuple(number for number, axis in enumerate(found) if axis.descends)
        self._timescales = tuple(axis.timescale for axis in found)

    def _set_points(self, points: Any) -> None:
        self.points = real_array("points", points)
        if isinstance(points, tuple) and len(points) == 2:  # (x, y), as SciPy's griddata takes them
            self.points = np.ascontiguousarray(self.points.T)
        if self.values.ndim != 1:
            raise ValueError(f"with points, the values must be one list, and not of shape {self.values.shape}")
        if self.points.shape != (self.values.size, 2):
            raise ValueError(
                f"points must have shape ({self.values.size}, 2), with x and y for each value; got {self.points.shape}"
            )
        if not np.isfinite(self.points).all():
            raise ValueError(f"points must be finite; it is not at {first_position(~np.isfinite(self.points))}")
        self.names = tuple(map(str, getattr(points, "columns", _NAMES[:2])))
        self._timescales = (PLAIN, PLAIN)

    @property
    def dimensions(self) -> int:
        """The number of variables."""
        return len(self.names)

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """For each variable, its axis on a grid, and its value at each scattered point."""
        return self.axes if self.points is None else tuple(self.points.T)

    def with_values(self, values: Any) -> Field:
        """The same grid or points with other values.

        Parameters
        ----------
        values : array_like
            In the shape and the order of this field's `values`.

        Returns
        -------
        Field

        Examples
        --------
        >>> int(Field(np.ones((2, 2)), 1.0).with_values([[1, 2], [3, np.nan]]).masked.sum())
        1
        """
        other = copy.copy(self)
        other.values = real_array("values", values)
        if other.values.shape != self.values.shape:
            raise ValueError(f"values must have the field's shape, {self.values.shape}; got {other.values.shape}")
        other.masked = _checked_mask(other.values)
        return other

    def positions(self, flat: Any) -> list[Any]:
        """Where some of `values` stood in the array that the user gave.

        Parameters
        ----------
        flat : array_like of int
            Indices into ``values.ravel()``.

        Returns
        -------
        list
            Sorted: of tuples for a grid, and of numbers for scattered points.

        Examples
        --------
        >>> Field(np.ones((2, 3)), (1.0, [9, 2, 1])).positions([0, 4])
        [(0, 2), (1, 1)]
        """
        indices = np.array(np.unravel_index(np.asarray(flat, int), self.values.shape))
        for axis in self._reversed:
            indices[axis] = self.values.shape[axis] - 1 - indices[axis]
        return sorted(map(tuple, indices.T.tolist()) if self.points is None else indices[0].tolist())

    def _like_input(self, values: Array) -> Any:
        """A copy of an array like `values`, in the user's order and container, with NaN where the field is masked."""
        shown = np.where(self.masked, np.nan, values)
        return self._labels.like_y(np.flip(shown, self._reversed))

    def __repr__(self) -> str:
        kind = "grid" if self.points is None else "scattered"
        return f"Field({kind}, shape={self.values.shape}, masked={int(self.masked.sum())})"


def _check_size(values: Any, *, is_grid: bool) -> None:
    """Refuse a field that is too large, before it is read or copied."""
    size = math.prod(getattr(values, "shape", ()))
    most, things = (MOST_CELLS, "cells") if is_grid else (MOST_POINTS, "scattered points")
    if size > most:
        raise Declined(
            f"{size:,} {things} are more than the {most:,} allowed; cut out a part, or average them in blocks"
        )


def _checked_mask(values: Array) -> np.ndarray:
    if np.isinf(values).any():
        raise ValueError(f"the value at {first_position(np.isinf(values))} is infinite; set it to NaN to mask it")
    if not values.size:
        raise ValueError("there are no values")
    masked = np.isnan(values)
    if masked.all():
        raise ValueError("every value is masked (NaN), so there is nothing to differentiate; check the mask")
    return masked
