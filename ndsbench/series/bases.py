"""Normalisations, and conversion between the Chebyshev and Legendre bases.

The connection coefficients are products of Λ(z) = Γ(z + 1/2) / Γ(z + 1) (Alpert and Rokhlin 1991). Summing them
directly costs O(N²) time and O(N) memory, and is accurate at any degree.
"""

import numpy as np

from ..common.types import Array
from .jit import kernel


def orthonormal_scale(basis: str, terms: int) -> Array:
    """The factors that turn orthonormal coefficients into standard ones."""
    if basis == "legendre":
        return np.sqrt(np.arange(terms) + 0.5)
    scale = np.full(terms, np.sqrt(2 / np.pi))
    scale[0] = np.sqrt(1 / np.pi)
    return scale


def scale_rows(c: Array, factors: Array) -> Array:
    """c_k times factors_k, for one series or many."""
    return c * (factors if c.ndim == 1 else factors[:, None])


def padded(c: Array, terms: int) -> Array:
    """A copy of `c` with exactly `terms` rows: cut short, or filled up with zeros."""
    out = np.zeros((terms, *c.shape[1:]))
    out[: len(c)] = c[:terms]
    return out


def _gamma_ratios(count: int) -> tuple[Array, Array]:
    """Λ(j) and Λ(j + 1/2) for j < count."""
    j = np.arange(count, dtype=float)
    whole = np.sqrt(np.pi) * np.cumprod(np.r_[1.0, (j[1:] - 0.5) / j[1:]])
    return whole, 1 / ((j + 0.5) * whole)


@kernel(reorder_sums=True)
def _connect(c: Array, toeplitz: Array, hankel: Array, terms: int) -> Array:
    """out_k = Σ_j toeplitz_j hankel_{k+j} c_{k+2j}, for each series in a row of `c`."""
    out = np.empty((terms, c.shape[0]))
    for series in range(c.shape[0]):
        for parity in range(2):
            alternate = c[series, parity::2].copy()
            for k in range(parity, terms, 2):
                tail, shifted, total = alternate[k // 2 :], hankel[k:], 0.0
                for j in range(tail.size):
                    total += toeplitz[j] * shifted[j] * tail[j]
                out[k, series] = total
    return out


def _apply(c: Array, toeplitz: Array, hankel: Array, terms: int) -> Array:
    rows = np.ascontiguousarray(c.reshape(len(c), -1).T)
    return _connect(rows, toeplitz, hankel, terms).reshape(terms, *c.shape[1:])


def legendre_to_chebyshev(c: Array) -> Array:
    """The Chebyshev coefficients of a Legendre series.

    P_n = (2/π) Σ′_k Λ((n-k)/2) Λ((n+k)/2) T_k, over k of the parity of n.
    """
    whole, _ = _gamma_ratios(len(c))
    out = _apply(c, whole * (2 / np.pi), whole, len(c))
    out[0] /= 2
    return out


def chebyshev_to_legendre(c: Array, terms: int | None = None) -> Array:
    """The first `terms` Legendre coefficients of a Chebyshev series.

    With n = k + 2j, T_n holds P_k times -n (k + 1/2) Λ(j-1) Λ(k+j-1/2) / (2j (2k+2j+1)), and √π / 2Λ(k) for j = 0.
    """
    terms = len(c) if terms is None else terms
    whole, half = _gamma_ratios(len(c))
    j = np.arange(1.0, len(c))
    toeplitz, hankel = np.r_[0.0, whole[:-1] / (2 * j)], np.r_[0.0, half[:-1] / (2 * j + 1)]
    above = _apply(scale_rows(c, np.r_[0.0, j]), toeplitz, hankel, terms)
    diagonal = np.r_[1.0, np.sqrt(np.pi) / (2 * whole[1:terms])]
    return scale_rows(c[:terms], diagonal) - scale_rows(above, np.arange(terms) + 0.5)
