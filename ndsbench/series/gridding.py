"""Evaluating a long Chebyshev series in O(N log N + M), as a non-uniform cosine transform.

With x = cos θ the series is Σ c_k cos kθ. Divide each c_k by the Fourier transform of a narrow window, sum the
result on a fine grid in θ by one DCT, and convolve with the window at each point (Dutt and Rokhlin 1993). The
window is Kaiser and Bessel's, whose transform has a closed form.
"""

from functools import cache, lru_cache

import numpy as np
import scipy  # its subpackages load on first use

from ..common.types import Array
from .jit import kernel
from .threads import over_slices

_WIDTH = 16  # grid cells under the window
_OVERSAMPLING = 2.0  # with this width, aliasing is below 1e-14
_SHAPE = np.pi * _WIDTH * (1 - 0.5 / _OVERSAMPLING)
_BLOCK = 64
_TERMS = 7  # of the even and of the odd part of the polynomial that stands for the window on one cell


@cache
def _window_pieces() -> Array:
    """Monomial coefficients in u ∈ [-1, 1] of the window on each cell of its left half."""
    u = np.polynomial.chebyshev.chebpts1(8 * _TERMS)
    z = ((u[:, None] + 1) / 2 + _WIDTH // 2 - 1 - np.arange(_WIDTH // 2)) / (_WIDTH / 2)
    root = np.sqrt(1 - z * z)
    window = scipy.special.i0e(_SHAPE * root) * np.exp(-_SHAPE * z * z / (1 + root))
    return np.ascontiguousarray(np.polynomial.polynomial.polyfit(u, window, 2 * _TERMS - 1).T)


@lru_cache(maxsize=4)
def _deconvolution(terms: int, cells: int) -> Array:
    """Reciprocals of the window's transform, with the halving that the DCT expects."""
    frequency = np.pi * _WIDTH / (2 * cells) * np.arange(terms)
    root = np.sqrt(_SHAPE**2 - frequency**2)
    factors = root / _WIDTH * np.exp(frequency**2 / (_SHAPE + root))
    factors[0] *= 2
    return factors


@kernel
def _weights(pieces: Array, u: Array, parts: Array) -> None:
    """The even and the odd part of the window on each cell of its left half. The right half mirrors them."""
    for j in range(_WIDTH):
        p, row = pieces[j // 2, j % 2 :], parts[j]
        p0, p1, p2, p3, p4, p5, p6 = p[0], p[2], p[4], p[6], p[8], p[10], p[12]
        for i in range(u.size):
            v = u[i] * u[i]
            row[i] = p0 + v * (p1 + v * (p2 + v * (p3 + v * (p4 + v * (p5 + v * p6)))))


@kernel(reorder_sums=True)
def _gather(grid: Array, first: np.ndarray, u: Array, parts: Array, out: Array) -> None:
    for i in range(out.size):
        even = odd = 0.0
        for j in range(_WIDTH // 2):
            left, right = grid[first[i] + np.uint64(j)], grid[first[i] + np.uint64(_WIDTH - 1 - j)]
            even += parts[2 * j, i] * (left + right)
            odd += parts[2 * j + 1, i] * (left - right)
        out[i] = even + u[i] * odd


@kernel
def _convolve(grid: Array, pieces: Array, x: Array, values: Array) -> None:
    """Replace `values` by the grid convolved with the window, at each point x.

    They come in as arccos |x|: measuring from the nearer end keeps both ends accurate.
    """
    cells = grid.size - _WIDTH
    u, first, parts = np.empty(_BLOCK), np.empty(_BLOCK, np.uint64), np.empty((_WIDTH, _BLOCK + 8))
    for start in range(0, x.size, _BLOCK):
        points, angles = x[start : start + _BLOCK], values[start : start + _BLOCK]
        for i in range(points.size):
            position = angles[i] * (cells / np.pi) + 0.5
            cell = np.floor(position)
            offset = 2.0 * (position - cell) - 1.0
            u[i] = offset if points[i] >= 0 else -offset
            first[i] = np.uint64(cell if points[i] >= 0 else cells - cell)
        _weights(pieces, u[: points.size], parts)
        _gather(grid, first, u, parts, angles)


def evaluate_by_gridding(c: Array, x: Array, out: Array) -> None:
    """Write the values of one series at the points `x` of [-1, 1] into `out`."""
    cells, half = scipy.fft.next_fast_len(max(int(_OVERSAMPLING * (c.size - 1)), _WIDTH), real=True), _WIDTH // 2
    grid = np.zeros(cells + _WIDTH)
    body = grid[half:-half]
    np.multiply(c, _deconvolution(c.size, cells), out=body[: c.size])
    body[:] = scipy.fft.dct(body, type=3, overwrite_x=True)
    grid[:half], grid[-half:] = body[:half][::-1], body[-half:][::-1]

    def convolve(part: slice) -> None:
        angles = np.abs(x[part], out=out[part])
        np.arccos(np.minimum(angles, 1.0, out=angles), out=angles)
        _convolve(grid, _window_pieces(), x[part], angles)

    over_slices(convolve, x.size, 200)
