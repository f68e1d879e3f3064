"""The normal equations of one patch, and its posterior under a prior. The noise has variance 1.

The unknowns are the plane's coefficients, with a flat prior, and the weights ξ of the prior's terms. If the columns of
F hold the Legendre coefficients of them all, G is the Gram matrix of the polynomials over the data, and b their
moments, then the posterior precision is FᵀGF + diag(0, I), and the mean solves it against Fᵀb.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from ndsbench.toolkit import Array

from .evidence import AMPLITUDES, NEGLIGIBLE
from .priors import expansion, priors
from .series import TERMS, contract, plane_terms

_JITTER = 1e-13  # of the diagonal, which keeps the precision positive in round-off
_CROWDING_TERMS = 4  # along each axis, of the series for the density of points
_FLAT = 1e-12  # the precision of the plane, which matters only if the points lie on a line


class Design:
    """Where the data of a patch lie: at the tensor product of some nodes, each counted with a weight.

    `polynomials` holds the Legendre polynomials at the nodes of each axis. Without `weights` each node counts once.
    """

    def __init__(self, polynomials: Sequence[Array], weights: Array | None = None) -> None:
        self._polynomials = polynomials
        self._weights = weights
        self.dimensions = len(polynomials)
        self._shape = (TERMS[self.dimensions],) * self.dimensions
        self.count = float(np.prod([len(own) for own in polynomials]) if weights is None else weights.sum())

    @cached_property
    def _roots(self) -> Sequence[Array]:
        """Matrices with the Gram matrices of `polynomials`, and no more rows than columns."""
        return [np.linalg.qr(own, mode="r") for own in self._polynomials]

    @cached_property
    def density(self) -> float:
        """How many points the patch would hold if it were all as crowded as it is around its points."""
        counts = self.moments(np.eye(1, np.prod(self._shape))[0]).reshape(self._shape)
        coarse = counts[(slice(_CROWDING_TERMS),) * self.dimensions]
        return float((coarse**2).sum() / self.count)

    def gram(self, columns: Array) -> Array:
        """FᵀGF."""
        tensor = columns.reshape(*self._shape, -1)
        if self._weights is None:
            values = contract(tensor, self._roots).reshape(columns.shape[1], -1)
            return values @ values.T
        values = contract(tensor, self._polynomials).reshape(columns.shape[1], -1)
        return (values * self._weights.ravel()) @ values.T

    def moments(self, coefficients: Array) -> Array:
        """G times the coefficients of one series."""
        values = contract(coefficients.reshape(self._shape), self._polynomials)
        if self._weights is not None:
            values *= self._weights
        return contract(values, [own.T for own in self._polynomials]).ravel()


class Solution(NamedTuple):
    """The posterior means of some patches, as rows of coefficients, and the log evidence of each up to a constant."""

    coefficients: Array
    log_evidence: Array


class Posterior:
    """That of any patch with this design, under the prior and amplitude of `choice`."""

    def __init__(self, design: Design, choice: Sequence[int]) -> None:
        self._columns, prior_precision = _unknowns(design, *choice)
        precision = design.gram(self._columns)
        precision[np.diag_indices_from(precision)] += prior_precision + _JITTER * precision.trace() / len(precision)
        factor, failed = dpotrf(precision, lower=True)
        if failed:
            raise np.linalg.LinAlgError("a patch's normal equations are not positive definite")
        self._inverse_factor = dtrtri(factor, lower=True)[0]
        self._log_determinant = 2 * np.log(factor.diagonal()).sum()
        self.degrees_of_freedom = len(factor) - (self._inverse_factor**2).sum(axis=0) @ prior_precision

    def solve(self, moments: Array) -> Solution:
        """The fit to each row of moments."""
        whitened = (moments @ self._columns) @ self._inverse_factor.T
        coefficients = (whitened @ self._inverse_factor) @ self._columns.T
        return Solution(coefficients, (np.vecdot(whitened, whitened) - self._log_determinant) / 2)

    def covariance_root(self) -> Array:
        """Columns of coefficients whose outer products sum to the posterior covariance."""
        return self._columns @ self._inverse_factor.T


def _unknowns(design: Design, prior: int, amplitude: int) -> tuple[Array, Array]:
    """F, and the prior precision of each unknown."""
    variances, terms = expansion(priors(design.dimensions)[prior])
    rank = np.count_nonzero(variances * AMPLITUDES[amplitude] > NEGLIGIBLE)
    plane = plane_terms(design.dimensions)
    columns = np.zeros((len(terms), plane.size + rank))
    columns[plane, np.arange(plane.size)] = 1
    np.multiply(terms[:, :rank], np.sqrt(AMPLITUDES[amplitude] / design.count), out=columns[:, plane.size :])
    return columns, np.r_[np.full(plane.size, _FLAT), np.ones(rank)]
