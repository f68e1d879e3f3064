"""Differentiating a Chebyshev series."""

import numpy as np

from ..common.types import Array
from .jit import kernel


@kernel
def _one_series(c: Array, scale: float, d: Array) -> None:
    """Fill `d` with the derivative's coefficients: d_{k-1} = d_{k+1} + 2k c_k, with d_0 halved.

    Mason and Handscomb, section 2.4.5.
    """
    n = c.size - 1
    twice_k = 2.0 * n
    first = second = 0.0  # the two parities, which do not wait for each other
    for step in range(n // 4):  # each takes two terms in one addition, and so waits half as often
        k = n - 4 * step
        a = twice_k * (scale * c[np.uint64(k)])  # unsigned indices spare the check for negative ones
        b = (twice_k - 2.0) * (scale * c[np.uint64(k - 1)])
        d[np.uint64(k - 1)] = first + a
        d[np.uint64(k - 2)] = second + b
        first += a + (twice_k - 4.0) * (scale * c[np.uint64(k - 2)])
        second += b + (twice_k - 6.0) * (scale * c[np.uint64(k - 3)])
        d[np.uint64(k - 3)] = first
        d[np.uint64(k - 4)] = second
        twice_k -= 8.0
    for k in range(n % 4, 0, -1):
        d[k - 1] = first + 2.0 * k * (scale * c[k])
        first, second = second, d[k - 1]
    d[0] *= 0.5


@kernel
def _many_series(c: Array, scale: float, d: Array) -> None:
    """Fill `d` with the derivative's coefficients for each column of `c`, with the series in the inner loop."""
    n, series = c.shape[0] - 1, c.shape[1]
    zero = np.zeros(series)
    for k in range(n, 0, -1):
        row, source, above = d[k - 1], c[k], d[k + 1] if k + 1 < n else zero
        half = 0.5 if k == 1 else 1.0
        for j in range(series):
            row[j] = half * (above[j] + (2.0 * scale * k) * source[j])


def derivative(c: Array, order: int, length: float = 2.0) -> Array:
    """The coefficients of the derivative of a series on an interval of the given length."""
    if order >= len(c):
        return np.zeros_like(c[:1])
    once = _one_series if c.ndim == 1 else _many_series
    while order:
        source, order = c, order - 1
        c = np.empty(c.size - 1 if c.ndim == 1 else (len(c) - 1, c.shape[1]))  # NumPy's memory has large pages
        once(source, 2.0 / length, c)
    return c
