"""The points at which a user asks for a field's derivative, and which of them the data cover."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import DataWarning
from ..common.types import Array
from .abscissa import as_array
from .checks import real_array
from .field import Field

_SCATTERED_MARGIN = 1.0  # in mean spacings: scattered points stop short of the edge of the region that they sample
_GRID_MARGIN = 1e-6  # in mean steps, for round-off


class Places(NamedTuple):
    """`points` lists those that the data cover, and `covered` marks them, in the shape that the user gave."""

    points: Array
    covered: np.ndarray

    def arranged(self, values: Array) -> Array:
        """Values at `points`, in the user's shape, with NaN at the other places."""
        result = np.full(self.covered.shape, np.nan)
        result[self.covered] = values
        return result[()]


def places_of(at: Any, field: Field) -> Places:
    """The places `at`: an array whose last axis holds a point, or a tuple with an array for each variable."""
    columns = _columns(at, field)
    inside = np.ones(columns[0].shape, bool)
    for number, (own, period) in enumerate(zip(field.coordinates, field.periods, strict=True)):
        low, high = own.min(), own.max()
        if period:
            columns[number] = low + (columns[number] - low) % period
            continue
        if field.points is None:
            margin = _GRID_MARGIN * (high - low) / own.size
        else:
            margin = _SCATTERED_MARGIN * (high - low) / np.sqrt(own.size)
        inside &= (low - margin <= columns[number]) & (columns[number] <= high + margin)
    if not inside.all():
        message = f"{(~inside).sum()} of the {inside.size} points of at lie outside the data, and get NaN"
        warnings.warn(message, DataWarning, stacklevel=4)
    if field.points is None:
        nearest = map(_nearest, field.axes, field.periods, columns, strict=True)
        inside &= ~field.masked[tuple(nearest)]
    return Places(np.stack(columns, axis=-1)[inside], inside)


def _columns(at: Any, field: Field) -> list[Array]:
    count = field.dimensions
    if not isinstance(at, tuple):
        array = real_array("at", at)
        if array.shape[-1:] != (count,):
            raise ValueError(f"at must have shape (M, {count}), with a point in each row; got {array.shape}")
        at = tuple(np.moveaxis(array, -1, 0))
    if len(at) != count:
        raise ValueError(f"as a tuple, at must hold an array for each of the {count} variables; got {len(at)}")
    columns = [scale.floats(as_array(own), scale.origin) for own, scale in zip(at, field._timescales, strict=True)]
    if not all(np.isfinite(column).all() for column in columns):
        raise ValueError("at must be finite")
    try:
        return list(np.broadcast_arrays(*columns))
    except ValueError:
        shapes = " and ".join(str(column.shape) for column in columns)
        raise ValueError(f"the arrays of at have shapes {shapes}; for a grid, pass at=numpy.ix_(x, y)") from None


def _nearest(axis: Array, period: float | None, places: Array) -> np.ndarray:
    """The index of the point of an axis that is nearest to each place."""
    points = np.append(axis, axis[0] + period) if period else axis
    return np.searchsorted((points[1:] + points[:-1]) / 2, places) % axis.size


def interpolated(field: Field, values: Array, points: Array) -> Array:
    """Values on a field's grid, interpolated linearly."""
    from scipy.interpolate import RegularGridInterpolator  # slow to import

    axes = list(field.axes)
    for number, period in enumerate(field.periods):
        if period and axes[number][0] + period > axes[number][-1]:
            axes[number] = np.append(axes[number], axes[number][0] + period)
            values = np.concatenate([values, values.take([0], number)], number)
    return RegularGridInterpolator(axes, values, bounds_error=False, fill_value=None)(points)
