"""Least-squares Chebyshev fits at any points of [-1, 1].

The normal equations square the condition number. They serve alone while it is small, with iterative refinement
up to WELL_CONDITIONED, and give way to a blocked QR factorisation beyond.
"""

from typing import NamedTuple

import numpy as np
import scipy  # its subpackages load on first use

from ..common.types import Array
from .clenshaw import basis_rows
from .evaluate import evaluate
from .moments import gram_matrix, project

WELL_CONDITIONED = 1e4
_NEEDS_REFINING = 12.0  # below it the normal equations lose under one digit more than QR


class Reduced(NamedTuple):
    """A fit reduced to triangular form: ‖Vc - y‖² = ‖factor c - rotated‖² + residual."""

    factor: Array
    rotated: Array
    residual: Array


def _sum_of_squares(residuals: Array) -> Array:
    return np.einsum("i...,i...->...", residuals, residuals)


def noise_growth(factor: Array) -> Array:
    """For each degree, how far noise grows in the fit's coefficients: an estimate of the condition number."""
    inverse, singular = scipy.linalg.lapack.dtrtri(factor)
    if singular:
        return np.full(len(factor), np.inf)
    with np.errstate(over="ignore"):
        return abs(factor[0, 0]) * np.sqrt(np.cumsum(np.einsum("jk,jk->k", inverse, inverse)))


def _cholesky(x: Array, terms: int) -> tuple[Array, float]:
    """The Cholesky factor of the Gram matrix, cut before the first ill-conditioned degree, and its condition."""
    gram = gram_matrix(x, terms)
    factor, failed = scipy.linalg.lapack.dpotrf(gram)
    while failed:
        factor, failed = scipy.linalg.lapack.dpotrf(gram[: failed - 1, : failed - 1])
    growth = noise_growth(factor)
    kept = int(np.count_nonzero(growth <= WELL_CONDITIONED))
    return factor[:kept, :kept], growth[kept - 1] / np.sqrt(kept)


def _solve(factor: Array, x: Array, y: Array, refinements: int) -> Array:
    def step(target: Array) -> Array:
        return np.ascontiguousarray(
            scipy.linalg.cho_solve((factor, False), project(x, target, len(factor)), check_finite=False)
        )

    c = step(y)
    for _ in range(refinements):
        c += step(y - evaluate(c, x))
    return c


def _reduce_by_cholesky(factor: Array, x: Array, y: Array) -> Reduced:
    c = _solve(factor, x, y, refinements=1)
    return Reduced(factor, factor @ c, _sum_of_squares(y - evaluate(c, x)))


def _reduce_by_qr(x: Array, y: Array, terms: int) -> Reduced:
    columns, step = y.reshape(len(y), -1), max(4 * terms, 2048)
    factor, rotated = np.empty((0, terms)), np.empty((0, columns.shape[1]))
    residual = np.zeros(columns.shape[1])
    for start in range(0, x.size, step):
        q, factor = scipy.linalg.qr(np.vstack([factor, basis_rows(x[start : start + step], terms).T]), mode="economic")
        target = np.vstack([rotated, columns[start : start + step]])
        rotated = q.T @ target
        residual += _sum_of_squares(target - q @ rotated)
    return Reduced(factor, rotated.reshape(-1, *y.shape[1:]), residual.reshape(y.shape[1:]))


def reduce_fit(x: Array, y: Array, degree: int) -> Reduced:
    """The least-squares problem of this degree in triangular form, however ill-conditioned it is."""
    factor, _ = _cholesky(x, degree + 1)
    return _reduce_by_cholesky(factor, x, y) if len(factor) > degree else _reduce_by_qr(x, y, degree + 1)


def reduce_stable_fit(x: Array, y: Array, most: int) -> Reduced:
    """The least-squares problem in triangular form, at the highest well-conditioned degree up to `most`.

    Its leading rows are the problems of the lower degrees.
    """
    return _reduce_by_cholesky(_cholesky(x, most + 1)[0], x, y)


def fit(x: Array, y: Array, degree: int, ridge: Array | None = None) -> tuple[Array, float]:
    """The c that minimises ‖Vc - y‖² + ‖ridge c‖², and an estimate of the condition number."""
    factor, condition = _cholesky(x, degree + 1)
    stable = len(factor) > degree
    if stable and ridge is None:
        return _solve(factor, x, y, refinements=int(condition > _NEEDS_REFINING)), condition
    factor, rotated, _ = _reduce_by_cholesky(factor, x, y) if stable else _reduce_by_qr(x, y, degree + 1)
    if ridge is not None:
        q, factor = scipy.linalg.qr(np.vstack([factor, np.diag(ridge)]), mode="economic")
        rotated = q[: len(rotated)].T @ rotated
    condition = noise_growth(factor)[-1]
    if not np.isfinite(condition):
        return np.full_like(rotated, np.nan), np.inf
    return np.ascontiguousarray(scipy.linalg.solve_triangular(factor, rotated)), condition
