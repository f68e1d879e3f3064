"""Turning users' arguments into clean values, or into errors that name the argument and the cure."""

import math
import reprlib
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..common.errors import unknown
from ..common.types import Array
from ..series.finite import LARGE, threaded_copy

_FLOAT = np.dtype(float)


def _is_number(value: Any) -> bool:
    if type(value) in (float, int):  # asking the abstract class takes ten times as long
        return True
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def whole_number(name: str, value: Any, least: int = 0) -> int:
    """`value` as an int that is at least `least`."""
    if not _is_number(value):
        raise TypeError(f"{name} must be a whole number, not {reprlib.repr(value)}")
    if not (isinstance(value, Integral) or float(value).is_integer()) or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more; got {value}")
    return int(value) if isinstance(value, Integral) else int(float(value))


def positive_number(name: str, value: Any, *, or_zero: bool = False) -> float:
    """A parameter as a finite float above zero, or an error that names it.

    Parameters
    ----------
    name : str
        The parameter's name, for the message.
    value
        What the user gave.
    or_zero : bool
        Whether zero is allowed too.

    Returns
    -------
    float

    Examples
    --------
    >>> positive_number("width", -1)
    Traceback (most recent call last):
    ValueError: width must be finite and above zero; got -1
    """
    if not _is_number(value):
        raise TypeError(f"{name} must be a number, not {reprlib.repr(value)}")
    number = float(value)
    if not math.isfinite(number) or number < 0 or (number == 0 and not or_zero):
        raise ValueError(f"{name} must be finite and {'zero or more' if or_zero else 'above zero'}; got {value}")
    return number


def norm_exponent(name: str, value: Any) -> float:
    """The p of an ℓ_p norm: 1 or more, or infinity."""
    if isinstance(value, Real) and value == math.inf:
        return math.inf
    if positive_number(name, value) < 1:
        raise ValueError(f"{name} must be 1 or more, for a norm; got {float(value)}")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """A parameter that is among its choices, or an error that suggests the nearest.

    Parameters
    ----------
    name : str
        The parameter's name, for the message.
    value
        What the user gave.
    choices : collection of str
        What is allowed.

    Returns
    -------
    str

    Examples
    --------
    >>> one_of("window", "han", ["hann", "boxcar"])
    Traceback (most recent call last):
    ValueError: unknown window 'han'; did you mean 'hann'? The choices are: boxcar, hann
    """
    if not isinstance(value, str) or value not in choices:
        raise ValueError(unknown(name, value, choices))
    return value


def real_array(name: str, values: Any) -> Array:
    """A new float64 array in C order. Masked and absent entries become NaN."""
    if type(values) is np.ndarray and values.dtype is _FLOAT:
        return values.copy() if values.size < LARGE else threaded_copy(values)
    try:
        array = np.asanyarray(values)
        if array.dtype.kind == "O" and hasattr(values, "isna"):  # pandas has a missing value of its own
            array = values.to_numpy(dtype=float, na_value=np.nan)
        if array.dtype.kind in "biufO":
            return np.array(np.ma.filled(array.astype(float), np.nan), order="C")
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be a rectangular array of real numbers ({error})") from None
    raise TypeError(f"{name} must hold real numbers, not {array.dtype}; convert it, or split a complex one in two")


def first_position(mask: np.ndarray) -> str:
    """The index of the first true entry, as it would be typed."""
    return "[" + ", ".join(str(i) for i in np.argwhere(mask)[0]) + "]"


def interval(domain: Any) -> tuple[float, float]:
    """`domain` as two finite floats in ascending order."""
    try:
        low, high = domain
        low, high = float(low), float(high)
    except TypeError, ValueError:
        raise TypeError(f"domain must be two numbers, (start, end); got {domain!r}") from None
    if not 1e-300 < high - low < math.inf:
        raise ValueError(f"domain must be finite, with its start below its end; got ({low}, {high})")
    return low, high
