"""Differentiating a Chebyshev series."""

import numpy as np

from .jit import Array, kernel


@kernel
def _one_series(c: Array, scale: float) -> Array:
    """d_{k-1} = d_{k+1} + 2k c_k, with d_0 halved (Mason and Handscomb, section 2.4.5)."""
    n = c.size - 1
    if n == 0:
        return np.zeros(1)
    d = np.empty(n)
    ahead = behind = 0.0
    for j in range(n):
        k = np.uint64(n - j)  # unsigned, which spares the check for a negative index
        ahead, behind = behind + (2.0 * scale * (n - j)) * c[k], ahead
        d[k - np.uint64(1)] = ahead
    d[0] *= 0.5
    return d


@kernel
def _many_series(c: Array, scale: float) -> Array:
    """The same recurrence with the series in the inner loop."""
    n, series = c.shape[0] - 1, c.shape[1]
    if n == 0:
        return np.zeros((1, series))
    d, zero = np.empty((n, series)), np.zeros(series)
    for k in range(n, 0, -1):
        row, source, above = d[k - 1], c[k], d[k + 1] if k + 1 < n else zero
        half = 0.5 if k == 1 else 1.0
        for j in range(series):
            row[j] = half * (above[j] + (2.0 * scale * k) * source[j])
    return d


def derivative(c: Array, order: int, length: float = 2.0) -> Array:
    """The coefficients of the derivative of a series on an interval of the given length."""
    once = _one_series if c.ndim == 1 else _many_series
    if order == 1:
        return once(c, 2.0 / length)
    for _ in range(min(order, len(c))):
        c = once(c, 2.0 / length)
    return c
