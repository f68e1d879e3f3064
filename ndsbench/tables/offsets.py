"""An x that is far from zero, as Unix time is, measured from its least value before it is rounded to floats."""

from decimal import Context, Decimal
from typing import NamedTuple

import numpy as np

from ..common.types import Array

_NEGLIGIBLE = 1e-9  # of x's mean step, for a float's last bit
_SHORTER = Context(prec=16)  # than the 17 digits that a program prints to keep a float whole


class Offsets(NamedTuple):
    """x as `origin` + `values`. `rounding` bounds the error that x had before it was written."""

    origin: Decimal
    values: Array
    rounding: float
    texts: list[str] | None  # of x, if floats would lose some of its digits


def needs_origin(x: np.ndarray) -> bool:
    """Whether x holds floats whose rounding is not negligible beside their steps."""
    if x.dtype.kind != "f":
        return False
    x = x[~np.isnan(x)]
    largest = np.abs(x).max()
    is_whole = largest < 2**52 and (x == np.rint(x)).all()
    return not is_whole and bool(np.spacing(largest) * x.size > _NEGLIGIBLE * np.ptp(x)) and largest > 2 * np.ptp(x)


def offsets_of(x: Array, decimals: list[Decimal], *, from_floats: bool) -> Offsets:
    """The offsets of x, whose cells that are not missing spell these `decimals`.

    `from_floats` says that the file holds floats, and not digits.
    """
    present = ~np.isnan(x)
    origin = min(decimals)
    values = np.full(x.size, np.nan)
    values[present] = [float(decimal - origin) for decimal in decimals]
    long = [decimal for decimal in decimals if decimal != _SHORTER.plus(decimal)]
    is_printed_float = bool(long) and all(map(_prints_a_float, long))
    rounding = float(np.spacing(np.nanmax(np.abs(x)))) * (from_floats or is_printed_float)
    texts = None
    if long and not is_printed_float:
        cells = iter(decimals)
        texts = [f"{next(cells):f}" if is_there else "" for is_there in present]
    return Offsets(origin, values, rounding, texts)


def _prints_a_float(decimal: Decimal) -> bool:
    """Whether a number is its nearest float, to all of its digits."""
    digits = len(decimal.normalize().as_tuple().digits)
    return decimal in (Decimal(repr(float(decimal))), Decimal(f"{float(decimal):.{digits}g}"))
