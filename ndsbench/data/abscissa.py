"""Abscissae as floats: dates and durations in seconds, and huge integers from an origin. Whether they are even."""

import warnings
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from ..common.errors import DataWarning
from ..common.types import EPS, Array
from ..series.finite import near_a_ramp
from .checks import real_array

_SECOND = np.timedelta64(1, "s")
_EVEN_WITHIN = 1e-6  # of a step


def as_array(t: Any) -> np.ndarray:
    """`t` as an array, with dates and durations in NumPy's types."""
    try:
        array = np.asanyarray(t)
    except ValueError:
        return real_array("t", t)
    if array.dtype.kind == "O" and array.size:
        if isinstance(array.flat[0], date):
            return np.array([_in_utc(moment) for moment in array.flat]).reshape(array.shape)
        if isinstance(array.flat[0], timedelta):
            return array.astype("timedelta64[us]")
    if array.dtype.kind == "M" and np.datetime_data(array.dtype)[0] in "YM":
        return array.astype("datetime64[D]")  # months and years have no fixed length in seconds
    return array


def _in_utc(moment: Any) -> np.datetime64:
    if hasattr(moment, "to_datetime64"):  # pandas keeps nanoseconds
        return moment.to_datetime64()
    offset = moment.utcoffset() if hasattr(moment, "utcoffset") else None
    return np.datetime64(moment if offset is None else moment.replace(tzinfo=None) - offset)


def has_zone(t: Any) -> bool | None:
    """Whether these dates have a time zone. None for NumPy's, which cannot have one, and for numbers."""
    first = next(iter(t), None) if np.iterable(t) else t
    return first.tzinfo is not None if isinstance(first, datetime) else None


def check_zone(t: Any, zoned: bool | None) -> None:
    """Warn unless dates agree with the data's, which are `zoned` or not, in having a time zone."""
    if zoned is not None and has_zone(t) not in (None, zoned):
        having, lacking = ("the data's dates", "these") if zoned else ("these dates", "the data's")
        message = f"{having} have a time zone and {lacking} do not, so those are taken as UTC; give both a zone"
        warnings.warn(message, DataWarning, stacklevel=4)


def origin_of(t: Any) -> Any:
    """The point to measure `t` from: its earliest if floats could not hold it exactly, and else None."""
    array = as_array(t)
    if array.size and array.dtype.kind == "M":
        return array.min()
    if array.size and array.dtype.kind in "iu" and max(-int(array.min()), int(array.max())) > 2**53:
        return array.min()
    return None


def as_floats(t: Any, origin: Any) -> Array:
    """A new array of `t` measured from `origin`. Beside dates, plain numbers are seconds from the first."""
    if origin is None and type(t) is np.ndarray and t.dtype.kind == "f":
        return real_array("t", t)
    array = as_array(t)
    dated = isinstance(origin, np.datetime64)
    if array.dtype.kind == "U" and dated:
        raise TypeError("t holds text; give dates as np.datetime64(text), or as pandas or Python has them")
    if array.dtype.kind == "M":
        if not dated:
            raise TypeError("t holds dates, but the data's abscissae are numbers; give numbers")
        array = array - origin
    elif origin is not None and not dated:
        array = array.astype(object) - int(origin)
    return real_array("t", array / _SECOND if array.dtype.kind == "m" else array)


def is_even(t: Array) -> bool:
    """Whether points are evenly spaced, up to a millionth of a step or their own rounding.

    Parameters
    ----------
    t : ndarray
        Two or more ascending points.

    Returns
    -------
    bool

    Examples
    --------
    >>> is_even(np.arange(5) * 0.1), is_even(np.array([0.0, 1.0, 3.0]))
    (True, False)
    """
    allowed = _EVEN_WITHIN * (t[-1] - t[0]) / (t.size - 1) + 4 * EPS * max(abs(t[0]), abs(t[-1]))
    return near_a_ramp(np.ascontiguousarray(t, float), float(allowed))
