"""Evaluating a Chebyshev series by recurrence, with the points in the inner loop so that it vectorises."""

import numpy as np

from ..common.types import Array
from .jit import kernel

_HALF = 512  # of a block of points, which stays in the L1 cache
_BLOCK = 2 * _HALF

Eight = tuple[float, float, float, float, float, float, float, float]


@kernel(inner=True)
def _mapping(low: float, high: float) -> tuple[float, float, float]:
    """The constants of the map onto [-1, 1], x = ((t - middle) - lost) · scale; `lost` is the middle's rounding."""
    middle = 0.5 * low + 0.5 * high
    return middle, 0.5 * ((low - middle) + (high - middle)), 2.0 / (high - low)


@kernel
def to_unit(t: Array, low: float, high: float, x: Array) -> bool:
    """Map `t` from [low, high] onto [-1, 1], into `x`. False if a point is outside, or NaN."""
    (middle, lost, scale), inside = _mapping(low, high), True
    for i in range(t.size):
        inside &= (t[i] >= low) & (t[i] <= high)
        x[i] = min(max(((t[i] - middle) - lost) * scale, -1.0), 1.0)  # an end can round to just beyond
    return inside


@kernel(inner=True)
def _down_from(c: Array, k: int) -> Eight:
    return c[k], c[k - 1], c[k - 2], c[k - 3], c[k - 4], c[k - 5], c[k - 6], c[k - 7]


@kernel(inner=True)
def _two_steps(first: float, second: float, twice: float, b: tuple[float, float]) -> tuple[float, float]:
    later = twice * b[0] + (first - b[1])
    return twice * later + (second - b[0]), later


@kernel(inner=True)
def _eight_steps(c: Eight, twice: float, b: tuple[float, float]) -> tuple[float, float]:
    b = _two_steps(c[2], c[3], twice, _two_steps(c[0], c[1], twice, b))
    return _two_steps(c[6], c[7], twice, _two_steps(c[4], c[5], twice, b))


@kernel(inner=True)
def _middle_pass(c: Eight, work: Array, count: int) -> None:
    """Take eight steps of the recurrence in `work`, for two points at a time, so that neither waits for itself."""
    for i in range(min(count, _HALF)):
        j = i + _HALF
        p, q = (work[_BLOCK + i], work[2 * _BLOCK + i]), (work[_BLOCK + j], work[2 * _BLOCK + j])
        p, q = _two_steps(c[0], c[1], work[i], p), _two_steps(c[0], c[1], work[j], q)
        p, q = _two_steps(c[2], c[3], work[i], p), _two_steps(c[2], c[3], work[j], q)
        p, q = _two_steps(c[4], c[5], work[i], p), _two_steps(c[4], c[5], work[j], q)
        p, q = _two_steps(c[6], c[7], work[i], p), _two_steps(c[6], c[7], work[j], q)
        (work[_BLOCK + i], work[2 * _BLOCK + i]), (work[_BLOCK + j], work[2 * _BLOCK + j]) = p, q


@kernel
def clenshaw(c: Array, t: Array, low: float, high: float, out: Array) -> bool:
    """Write the series' values at `t` into `out`, by Clenshaw's (1955) recurrence.

    b_k = c_k + 2x b_{k+1} - b_{k+2}, and the sum is c_0 + x b_1 - b_2.

    Eight steps a pass keep b in registers. The first pass also maps the points, and the last writes the sums.
    False if a point is outside [low, high].
    """
    last = 8 * max((c.size + 6) // 8, 2)
    padded = np.zeros(last + 1)
    for k in range(c.size):
        padded[k] = c[k]
    top, bottom, constant = _down_from(padded, last), _down_from(padded, 8), padded[0]
    (middle, lost, scale), inside = _mapping(low, high), True
    if last == 16:  # a short series needs no memory for b
        for i in range(t.size):
            inside &= (t[i] >= low) & (t[i] <= high)
            twice = ((t[i] - middle) - lost) * (2.0 * scale)
            b1, b2 = _eight_steps(bottom, twice, _eight_steps(top, twice, (0.0, 0.0)))
            out[i] = 0.5 * twice * b1 + (constant - b2)
        return inside
    work = np.zeros(3 * _BLOCK)  # 2x, b_1 and b_2
    for start in range(0, t.size, _BLOCK):
        points, values = t[start : start + _BLOCK], out[start : start + _BLOCK]
        for i in range(points.size):
            inside &= (points[i] >= low) & (points[i] <= high)
            work[i] = ((points[i] - middle) - lost) * (2.0 * scale)
            work[_BLOCK + i], work[2 * _BLOCK + i] = _eight_steps(top, work[i], (0.0, 0.0))
        if not inside:
            return False
        for k in range(last - 8, 8, -8):
            _middle_pass(_down_from(padded, k), work, points.size)
        for i in range(points.size):
            b1, b2 = _eight_steps(bottom, work[i], (work[_BLOCK + i], work[2 * _BLOCK + i]))
            values[i] = 0.5 * work[i] * b1 + (constant - b2)
    return True


@kernel
def basis_rows(x: Array, terms: int) -> Array:
    """T_k(x_i) in row k, by T_{k+1} = 2x T_k - T_{k-1}. Callers pass a block of points at a time."""
    rows = np.empty((terms, x.size))
    for i in range(x.size):
        rows[0, i] = 1.0
        rows[min(1, terms - 1), i] = x[i] if terms > 1 else 1.0
    for k in range(2, terms):
        row, last, before = rows[k], rows[k - 1], rows[k - 2]
        for i in range(x.size):
            row[i] = 2.0 * x[i] * last[i] - before[i]
    return rows


@kernel
def derivative_rows(x: Array, terms: int, order: int) -> Array:
    """T_k^(r)(x_i) in row k, by the three-term recurrence differentiated, which gains the term 2r T_k^(r-1)."""
    rows = basis_rows(x, terms)
    for r in range(1, order + 1):
        lower, rows = rows, np.zeros((terms, x.size))
        rows[1:2] = 1.0 if r == 1 else 0.0
        for k in range(2, terms):
            for i in range(x.size):
                rows[k, i] = 2.0 * (x[i] * rows[k - 1, i] + r * lower[k - 1, i]) - rows[k - 2, i]
    return rows
