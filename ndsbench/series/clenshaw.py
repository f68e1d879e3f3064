"""Evaluating a Chebyshev series by recurrence, with the points in the inner loop so that it vectorises."""

import numpy as np

from .jit import BLOCK, Array, kernel


@kernel
def to_unit(t: Array, low: float, high: float, x: Array) -> bool:
    """Map `t` from [low, high] onto [-1, 1], into `x`. False if a point is outside, or NaN."""
    middle = 0.5 * low + 0.5 * high
    lost = 0.5 * ((low - middle) + (high - middle))  # what rounding took from the middle
    scale = 2.0 / (high - low)
    inside = 0
    for i in range(t.size):
        inside += (t[i] >= low) & (t[i] <= high)
        x[i] = ((t[i] - middle) - lost) * scale
    return inside == t.size


@kernel
def clenshaw(c: Array, t: Array, low: float, high: float, out: Array) -> bool:
    """b_k = c_k + 2x b_{k+1} - b_{k+2}, and the sum is c_0 + x b_1 - b_2 (Clenshaw 1955).

    Eight steps a pass keep b in registers. False if a point is outside [low, high].
    """
    passes = (c.size + 6) // 8
    padded = np.zeros(8 * passes + 1)
    for k in range(c.size):
        padded[k] = c[k]
    x, b1, b2 = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    for start in range(0, t.size, BLOCK):
        values = out[start : start + BLOCK]
        if not to_unit(t[start : start + BLOCK], low, high, x):
            return False
        for i in range(values.size):
            b1[i] = b2[i] = 0.0
        for k in range(8 * passes, 0, -8):
            c7, c6, c5, c4 = padded[k], padded[k - 1], padded[k - 2], padded[k - 3]
            c3, c2, c1, c0 = padded[k - 4], padded[k - 5], padded[k - 6], padded[k - 7]
            for i in range(values.size):
                twice, u, v = x[i] + x[i], b1[i], b2[i]
                v = twice * u + (c7 - v)
                u = twice * v + (c6 - u)
                v = twice * u + (c5 - v)
                u = twice * v + (c4 - u)
                v = twice * u + (c3 - v)
                u = twice * v + (c2 - u)
                v = twice * u + (c1 - v)
                b1[i], b2[i] = twice * v + (c0 - u), v
        constant = padded[0]
        for i in range(values.size):
            values[i] = x[i] * b1[i] + (constant - b2[i])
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
    """T_k^(r)(x_i) in row k, by the same recurrence differentiated: it gains the term 2r T_k^(r-1)."""
    rows = basis_rows(x, terms)
    for r in range(1, order + 1):
        lower, rows = rows, np.zeros((terms, x.size))
        rows[1:2] = 1.0 if r == 1 else 0.0
        for k in range(2, terms):
            for i in range(x.size):
                rows[k, i] = 2.0 * (x[i] * rows[k - 1, i] + r * lower[k - 1, i]) - rows[k - 2, i]
    return rows
