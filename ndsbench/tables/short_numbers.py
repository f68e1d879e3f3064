"""Reading a long column of decimals, most of which have few digits, several times faster than `float` does.

A whole number below 2⁵³ and a power of ten up to 10²² are both exact floats. So one product or quotient of the two is
correctly rounded (Clinger, 1990).
"""

import numpy as np

from ..common.types import Array
from ..series.jit import kernel

_MOST_WHOLE = 2**53
_POWERS = np.array([float(10**exponent) for exponent in range(23)])
_ZERO, _NINE, _POINT, _MINUS, _PLUS, _SMALL_E, _LARGE_E, _NEWLINE = b"09.-+eE\n"


def floats(cells: list[str]) -> Array:
    """The cells as floats, equal to ``np.array(cells, float)``. No cell may hold a line break."""
    values = np.full(len(cells), np.nan)
    _read(np.frombuffer("\n".join([*cells, ""]).encode(errors="replace"), np.uint8), values)
    others = np.flatnonzero(np.isnan(values))
    values[others] = [float(cells[row]) for row in others.tolist()]
    return values


@kernel
def _read(text: np.ndarray, values: Array) -> None:
    """Set the value of each line that is a short decimal."""
    at = 0
    for row in range(values.size):
        sign, at = _sign(text, at)
        whole, count, at = _digits(text, at, 0)
        decimals = 0
        if text[at] == _POINT:
            whole, decimals, at = _digits(text, at + 1, whole)
        is_number = count + decimals > 0
        exponent = -decimals
        if text[at] == _SMALL_E or text[at] == _LARGE_E:
            exponent_sign, at = _sign(text, at + 1)
            written, count, at = _digits(text, at, 0)
            is_number &= count > 0
            exponent += exponent_sign * written
        if is_number and text[at] == _NEWLINE and whole < _MOST_WHOLE and abs(exponent) < _POWERS.size:
            size = whole / _POWERS[-exponent] if exponent < 0 else whole * _POWERS[exponent]
            values[row] = sign * size
        while text[at] != _NEWLINE:
            at += 1
        at += 1


@kernel(inner=True)
def _sign(text: np.ndarray, at: int) -> tuple[int, int]:
    """The sign at position `at` of the text, as ±1, and the position after it."""
    if text[at] == _MINUS:
        return -1, at + 1
    return 1, at + int(text[at] == _PLUS)


@kernel(inner=True)
def _digits(text: np.ndarray, start: int, whole: int) -> tuple[int, int, int]:
    """`whole` with the digits from `start` appended, capped at `_MOST_WHOLE`; their count; the position after them."""
    at = start
    while _ZERO <= text[at] <= _NINE:
        whole = min(10 * whole + (text[at] - _ZERO), _MOST_WHOLE)
        at += 1
    return whole, at - start, at
