"""The many ways to give `differentiate` its points and its noise, reduced to one."""

from collections.abc import Sequence
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from ..common.errors import unknown
from .abscissa import as_array, as_floats
from .checks import positive_number, real_array, whole_number
from .labels import axis_named, is_from, labels_of
from .samples import Samples


def samples_from(y: Any, t: Any, axis: int | str, per: str | None) -> Samples:
    """The samples, where `t` may be the points, their step, their name in `y`, or None for y's own labels."""
    if is_from("xarray", y, "Dataset"):
        raise TypeError("y is an xarray.Dataset; pass one of its variables, or all of them as y.to_dataarray()")
    name = t if isinstance(t, str) else axis
    if isinstance(name, str) and (t is None or t is name):
        if _is_table(y) and (name in y.columns or not hasattr(y, "axes")):
            return _by_column(y, name, per)
        if t is name and not hasattr(y, "dims") and name not in getattr(getattr(y, "index", None), "names", ()):
            raise _no_such_points(y, name)
        axis = axis_named(y, name)
        t = _own_points(y, axis, name)
    if isinstance(axis, str):
        axis = axis_named(y, axis)
    if t is None:
        t = _own_points(y, axis)
    elif isinstance(t, Real | timedelta | np.timedelta64) and whole_number("axis", axis, -np.ndim(y)) < np.ndim(y):
        t = _stepped(t, np.shape(y)[axis])
    return _samples(t, y, axis, per)


def _samples(t: Any, y: Any, axis: int, per: str | None) -> Samples:
    """Where a table is refused for a column that holds no numbers, the error names that column."""
    try:
        return Samples(t, y, axis=axis, per=per)
    except TypeError:
        for name in y.columns if _is_table(y) else ():
            real_array(f"the column {name!r}, unless you drop it,", y[name])
        raise


def _is_table(y: Any) -> bool:
    return is_from("pandas", y, "DataFrame") or is_from("polars", y, "DataFrame")


def _no_such_points(y: Any, name: str) -> Exception:
    if _is_table(y):
        return ValueError(f"t: {unknown('column', name, map(str, y.columns))}")
    return TypeError(f"t is {name!r}, but y has no columns or coordinates; give the points, or the step between them")


def _by_column(table: Any, name: str, per: str | None) -> Samples:
    """The samples of a table that has its points in a column."""
    if name not in table.columns:
        raise _no_such_points(table, name)
    t = table[name]
    y = table.drop(columns=name) if hasattr(table, "axes") else table.drop(name)
    data = _samples(t, y, 0, per)
    data._labels = labels_of(y, 0, (list(table.columns).index(name), t))
    return data


def _own_points(y: Any, axis: int, name: str | None = None) -> Any:
    """The index of a pandas object, or a coordinate of an xarray one."""
    if not (hasattr(y, "iloc") or is_from("xarray", y, "DataArray")):
        column = ", or the name of their column" * _is_table(y)
        raise TypeError(f"t is required: the sample points, or the step between them{column}")
    if whole_number("axis", axis, -y.ndim) >= y.ndim:
        raise ValueError(f"axis {axis} is beyond the shape of y, {y.shape}")
    if hasattr(y, "iloc"):
        return y.axes[axis]
    name = name or y.dims[axis]
    if name not in y.coords:
        raise TypeError(f"t is required, since y has no coordinate {name!r}: the points, or the step between them")
    points = y[name].variable.to_index_variable().to_index()
    if points.inferred_type == "string":
        raise TypeError(f"the coordinate {name!r} holds text; name the one to differentiate along, as in axis='time'")
    return points


def _stepped(step: Any, count: int) -> np.ndarray:
    """Points from zero, which are durations if the step is one."""
    if not isinstance(step, timedelta | np.timedelta64):
        return positive_number("the step t", step) * np.arange(count)
    duration = step.to_numpy() if hasattr(step, "to_numpy") else as_array(step)  # pandas keeps nanoseconds
    positive_number("the step t", float(as_floats(duration, None)))
    return duration * np.arange(count)


def noise_of_each(noise: Any, data: Samples) -> Sequence[Any] | None:
    """The `noise` of each series, a number or one for each point. None if all the series share what was given.

    A list as long as t is along t, even where there are as many series.
    """
    noise = data._labels.aligned(noise)
    if noise is None or np.isscalar(noise) or data.y.ndim == 1:
        return None
    values = real_array("noise", noise)
    points = data.t.size
    if values.shape in ((), (points,)):
        return None
    shape = (*data.series_shape[: data.axis], points, *data.series_shape[data.axis :])
    if values.shape == data.series_shape:
        values = np.expand_dims(values, data.axis)
    if values.ndim != len(shape) or any(own not in (1, full) for own, full in zip(values.shape, shape, strict=True)):
        raise ValueError(
            f"noise must be one number, one for each of the {points} samples, one for each series, in shape "
            f"{data.series_shape}, or an array of y's shape, {shape}; got shape {values.shape}"
        )
    values = np.moveaxis(values, data.axis, -1)
    rows = np.broadcast_to(values, (*data.series_shape, values.shape[-1])).reshape(-1, values.shape[-1])
    is_empty = np.isnan(data.y).all(axis=0)  # its noise may well be NaN too
    return [None if empty else row.squeeze().tolist() for row, empty in zip(rows, is_empty, strict=True)]
