"""The many ways to give a field its axes and its periods, reduced to one."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import DataWarning, unknown
from ..common.types import Array
from .abscissa import as_array, origin_of
from .arguments import _stepped
from .checks import positive_number, whole_number
from .timescale import Timescale, timescale_of

_EVEN_WITHIN = 1e-3  # of a step: how even an axis must be for its period to follow from its length
_REPEATED = 0.55  # ends that differ by less than this share of the steps beside them are one line twice
_FEWEST_TO_COMPARE = 24  # values in a line, for that test


class Axis(NamedTuple):
    """One axis of a grid: its points in ascending order, and how the user wrote them."""

    points: Array
    descends: bool
    timescale: Timescale


def grid_axes(given: Any, shape: tuple[int, ...], names: Sequence[str], per: str | None) -> list[Axis]:
    """The axes of a grid of this shape, from the points or the step of each, or from one step for all."""
    if not isinstance(given, Sequence | np.ndarray) or getattr(given, "ndim", 1) == 0:
        given = [given] * len(shape)
    if isinstance(given, str) or len(given) != len(shape):
        raise ValueError(
            f"axes must give the points or the step of each of the {len(shape)} axes of the values, as in (x, y); "
            f"got {len(given)} items"
        )
    given = [_one_line(own, number, shape) for number, own in enumerate(given)]
    is_time = [own.dtype.kind in "mM" for own in given]
    if per is not None and not any(is_time):
        raise ValueError("per is for dates and durations, but the axes hold plain numbers; leave it out")
    for own, size, name in zip(given, shape, names, strict=True):
        if own.size != size:
            is_transposed = [line.size for line in given] == list(shape[::-1])
            cure = "; the first axis runs down the rows, so swap the axes or transpose the values" * is_transposed
            raise ValueError(f"the axis {name} has {own.size} points, but the values have shape {shape}{cure}")
    return [_axis(own, name, per if dated else None) for own, name, dated in zip(given, names, is_time, strict=True)]


def _one_line(given: Any, number: int, shape: tuple[int, ...]) -> np.ndarray:
    """The points of one axis, from themselves, their step, or their array of `numpy.meshgrid`."""
    points = as_array(given)
    if points.ndim == 0:
        if points.dtype.kind == "m":
            return _stepped(points[()], shape[number])
        return positive_number(f"the step of axis {number}", points.item()) * np.arange(shape[number])
    if points.ndim == 1:
        return points
    if points.ndim == len(shape):
        line = points[tuple(slice(None) if other == number else slice(1) for other in range(len(shape)))]
        if (points == line).all():
            return line.ravel()
    raise ValueError(
        f"axis {number} must be a step or a list of points, and not of shape {points.shape}. "
        "Give meshgrid indexing='ij', or for a curved mesh pass points= with the values in one list"
    )


def _axis(given: np.ndarray, name: str, per: str | None) -> Axis:
    if given.dtype.kind in "US":
        raise TypeError(f"the axis {name} holds text; give numbers or dates, or select one of its entries")
    origin = origin_of(given)
    timescale = timescale_of(given, origin, per)
    points = timescale.floats(given, origin)
    if not np.isfinite(points).all():
        raise ValueError(f"the axis {name} must be finite; it is not at [{np.argmin(np.isfinite(points))}]")
    descends = bool(points[-1] < points[0])
    steps = -np.diff(points) if descends else np.diff(points)
    if (steps <= 0).any():
        place = int(np.argmax(steps <= 0))
        raise ValueError(
            f"the axis {name} must be sorted, with no point twice, but {given[place + 1]} follows {given[place]} "
            f"at [{place + 1}]; sort the values along it"
        )
    if given.dtype == np.float32:  # its rounding would pass for uneven steps, and roughen the derivative
        even = np.linspace(points[0], points[-1], points.size)
        if np.abs(points - even).max() <= np.finfo(np.float32).eps * np.abs(points).max():
            points = even
    return Axis(points[::-1].copy() if descends else points, descends, timescale)


def periods_of(periodic: Any, axes: Sequence[Array], names: Sequence[str], *, is_grid: bool) -> tuple[Any, ...]:
    """The period of each axis, or None. For scattered points, `axes` holds their coordinates."""
    periods: list[float | None] = [None] * len(axes)
    for key, period in _stated_periods(periodic, len(axes)).items():
        number = _axis_number(key, names)
        points, name = axes[number], names[number]
        span = float(np.ptp(points))
        if period is True:
            step = span / (points.size - 1)
            if not is_grid or np.abs(np.diff(points) - step).max() > _EVEN_WITHIN * step:
                raise ValueError(f"{name} is not evenly spaced, so give its period, as in periodic={{{key!r}: 360}}")
            periods[number] = span + step
        elif period is not False and period is not None:
            periods[number] = positive_number(f"the period of {name}", period)
            if span > period * (1 + _EVEN_WITHIN / points.size):
                raise ValueError(f"the period of {name} is {period:g}, but its points span {span:g}; pass one period")
    return tuple(periods)


def warn_if_end_repeats(values: Array, number: int, axis: Array, period: float | None) -> None:
    """`numpy.linspace(0, period)` repeats the first point, so the period that its length implies is a step too long."""
    if not period or axis.size < 4 or period - np.ptp(axis) < (axis[1] - axis[0]) / 2:
        return
    lines = np.moveaxis(values.take([-2, -1, 0, 1], number), number, 0).reshape(4, -1)
    steps = np.diff(lines[:, np.isfinite(lines).all(axis=0)], axis=0)
    before, across, after = np.abs(steps).sum(axis=1)
    if steps.shape[1] >= _FEWEST_TO_COMPARE and across < _REPEATED * min(before, after):
        warnings.warn(
            f"the last line along axis {number} looks like the first again; if it is, give the period: "
            f"periodic={{{number}: {np.ptp(axis):.12g}}}",
            DataWarning,
            stacklevel=4,
        )


def _stated_periods(periodic: Any, dimensions: int) -> Mapping[Any, Any]:
    """From each axis that is named, to its period or to whether it has one."""
    if periodic is None or isinstance(periodic, bool | np.bool_):
        return dict.fromkeys(range(dimensions), bool(periodic))
    if isinstance(periodic, Mapping):
        return periodic
    listed = [periodic] if isinstance(periodic, str) or not np.iterable(periodic) else list(periodic)
    if not any(isinstance(item, bool | np.bool_) for item in listed):
        return dict.fromkeys(listed, True)
    if len(listed) != dimensions or not all(isinstance(item, bool | np.bool_) for item in listed):
        raise ValueError(f"periodic must have True or False for each of the {dimensions} axes; got {periodic!r}")
    return dict(enumerate(map(bool, listed)))


def _axis_number(key: Any, names: Sequence[str]) -> int:
    if isinstance(key, str):
        if key not in names:
            raise ValueError(f"periodic: {unknown('axis', key, names)}")
        return names.index(key)
    if not isinstance(key, int | np.integer) or not -len(names) <= key < len(names):
        raise ValueError(
            f"periodic names axes, from 0 to {len(names) - 1}, or their periods as {{0: 360}}; got {key!r}"
        )
    return int(key) % len(names)


def orders_of(order: Any, names: Sequence[str]) -> tuple[int, ...]:
    """How often to differentiate along each axis, from a number for each, or from a mapping of their names."""
    if isinstance(order, Mapping):
        for key in order:
            if key not in names:
                raise ValueError(f"order: {unknown('axis', key, names)}")
        order = [order.get(name, 0) for name in names]
    if isinstance(order, str) or not np.iterable(order) or len(order) != len(names):  # type: ignore[arg-type]
        example = (1,) + (0,) * (len(names) - 1)
        raise ValueError(f"order must have a number for each of the {len(names)} axes, as in {example}; got {order!r}")
    return tuple(whole_number("each order", own) for own in order)
