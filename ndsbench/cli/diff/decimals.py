"""Floats as the text that `repr` gives. One by one in Python, that is most of the work on a long table.

A float x = d.ddd… × 10^e is scaled to 17 digits by exact products of halves (Dekker, 1971), which is right to 1e-13 of
the last digit. Seventeen digits always read back as x, and 16 or 15 do if they lie within half an ulp of it.
"""

import math
from functools import cache

import numpy as np

from ...common.types import Array
from ...series.jit import kernel

_DIGITS = 17
_WIDTH = len("-1.7976931348623157e-308")
_LEAST_EXPONENT = -99  # that has two digits
_LEAST_FIXED, _MOST_FIXED = -4, 15  # the exponents that `repr` does not write
_HIGH_HALF = -1 << 27  # a mask for the leading 26 bits of a float's significand
_TIE = 1e-9  # of the last digit: this near to half an ulp, only exact arithmetic tells how digits read back
_ZERO, _POINT, _MINUS, _E = b"0.-e"
_QUARTETS = (np.arange(10**4)[:, None] // [1000, 100, 10, 1] % 10 + _ZERO).astype(np.uint8)


def plain_cells(x: Array) -> np.ndarray:
    """A row of bytes for each float: its text, padded with zero bytes. NaN has none."""
    texts = [repr(value).replace("nan", "") for value in x.tolist()]
    return np.array(texts, f"S{_WIDTH}").view(np.uint8).reshape(x.size, _WIDTH)


def decimal_cells(x: Array) -> np.ndarray:
    """A row of bytes for each float: its `repr`, padded with zero bytes. It equals `plain_cells`, but is compiled."""
    cells = np.zeros((x.size, _WIDTH), np.uint8)
    _write(np.ascontiguousarray(x), _scales(), cells)
    unusual = cells[:, 0] == 0
    cells[unusual] = plain_cells(x[unusual])
    return cells


@cache
def _scales() -> Array:
    """The powers of ten in double-double form: row k has the float nearest to 10^k, and the remainder."""
    powers = [10**k for k in range(_DIGITS - _LEAST_EXPONENT)]
    return np.array([(float(power), float(power - int(float(power)))) for power in powers])


@kernel
def _write(x: Array, scales: Array, cells: np.ndarray) -> None:
    """Write each float's text in its row of `cells`.

    It leaves out zero, NaN, extreme sizes, ties, and floats whose logarithm rounds to the next exponent.
    """
    digits = np.empty(_DIGITS, np.uint8)
    for i in range(x.size):
        size = abs(x[i])
        if not 10.0 ** (_LEAST_EXPONENT + 1) < size < 10.0**_MOST_FIXED:
            continue
        exponent = math.floor(math.log10(size))
        whole = _shortest(size, scales[_DIGITS - 1 - exponent, 0], scales[_DIGITS - 1 - exponent, 1])
        if not 10 ** (_DIGITS - 1) <= whole < 10**_DIGITS:
            continue
        _spell(whole, digits)
        count = _DIGITS
        while digits[count - 1] == _ZERO:
            count -= 1
        cells[i, 0] = _MINUS
        _lay_out(digits, count, exponent, cells[i, int(x[i] < 0) :])


@kernel(inner=True)
def _halves(value: float) -> tuple[float, float]:
    high = np.int64(np.float64(value).view(np.int64) & _HIGH_HALF).view(np.float64)
    return high, value - high


@kernel(inner=True)
def _shortest(size: float, scale: float, scale_rest: float) -> int:
    """The 17 digits of `size` as a whole number, with as many zeros at its end as still read back; 0 at a tie."""
    size_high, size_low = _halves(size)
    scale_high, scale_low = _halves(scale)
    whole = 0
    fraction = size_low * scale_low + size * scale_rest
    for product in (size_high * scale_high, size_high * scale_low, size_low * scale_high):
        whole += int(product)
        fraction += product - int(product)

    # Below a power of two the floats are closer, so the gap is taken on that side.
    below = np.int64(np.float64(size).view(np.int64) - 1).view(np.float64)
    half_ulp = (size - below) * scale / 2
    shortest = 0
    for unit in (1, 10, 100):
        last = whole % 200  # from an even multiple of each unit, to which `rint` sends a tie
        move = unit * int(np.rint((last + fraction) / unit)) - last
        if abs(abs(move - fraction) - half_ulp) < _TIE:
            return 0
        if unit == 1 or abs(move - fraction) < half_ulp:
            shortest = whole + move
    return shortest


@kernel(inner=True)
def _spell(whole: int, digits: np.ndarray) -> None:
    """Write the 17 digits of `whole` into `digits`, four for each division."""
    rest = np.uint64(whole)
    for end in range(_DIGITS, 1, -4):
        higher = rest // np.uint64(len(_QUARTETS))
        quartet = rest - higher * np.uint64(len(_QUARTETS))
        for k in range(4):
            digits[end - 4 + k] = _QUARTETS[quartet, k]
        rest = higher
    digits[0] = _ZERO + rest


@kernel(inner=True)
def _lay_out(digits: np.ndarray, count: int, exponent: int, cell: np.ndarray) -> None:
    """Write the first `count` digits into the cell, as in 0.0012, 1200.0 or 1.2e-07."""
    is_fixed = exponent >= _LEAST_FIXED
    units = exponent if is_fixed else 0  # the place of the digit before the point
    if is_fixed:
        count = max(count, units + 2)
    end = 0
    for k in range(min(units, 0), count):
        cell[end] = digits[k] if k >= 0 else _ZERO
        end += 1
        if k == units and k + 1 < count:
            cell[end] = _POINT
            end += 1
    if not is_fixed:
        cell[end] = _E
        cell[end + 1] = _MINUS
        cell[end + 2] = _ZERO + -exponent // 10
        cell[end + 3] = _ZERO + -exponent % 10
