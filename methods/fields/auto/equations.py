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

from .evidence import AMPLITUDES, NEGLIGIBLE, deviance, loudness
from .priors import expansion, priors
from .series import TERMS, contract, plane_terms

_JITTER = 1e-14  # of the largest diagonal entry, which keeps the precision positive in round-off
_CROWDING_TERMS = 4  # along each axis, of the series for the density of points
_FLAT = 1e-14  # the precision of the plane, which matters only if the points lie on a line


class Design:
    """Where the data of a patch lie: at the tensor product of some nodes, each counted with a weight.

    `polynomials` holds the Legendre polynomials at the nodes of each axis. Without `weights` each node counts once.
    `binning` holds the matrices that sum the nodes of each axis in bins.
    """

    def __init__(self, polynomials: Sequence[Array], binning: Sequence[Array], weights: Array | None = None) -> None:
        self.polynomials = polynomials
        self.binning = binning
        self._weights = weights
        self.dimensions = len(polynomials)
        self._shape = (TERMS[self.dimensions],) * self.dimensions
        self.count = float(np.prod([len(own) for own in polynomials]) if weights is None else weights.sum())

    @cached_property
    def _roots(self) -> Sequence[Array]:
        """Matrices with the Gram matrices of `polynomials`, and no more rows than columns."""
        return [np.linalg.qr(own, mode="r") for own in self.polynomials]

    @cached_property
    def density(self) -> float:
        """How many points the patch would hold if it were all as crowded as it is around its points."""
        weights = np.ones([len(own) for own in self.polynomials]) if self._weights is None else self._weights
        coarse = contract(weights, [own[:, :_CROWDING_TERMS].T for own in self.polynomials])
        return float((coarse**2).sum() / self.count)

    def gram(self, columns: Array) -> Array:
        """FᵀGF."""
        tensor = columns.reshape(*self._shape, -1)
        if self._weights is None:
            values = contract(tensor, self._roots).reshape(columns.shape[1], -1)
            return values @ values.T
        values = contract(tensor, self.polynomials).reshape(columns.shape[1], -1)
        return (values * self._weights.ravel()) @ values.T

    def binned(self, coefficients: Array) -> Array:
        """The sum of one series over the data of each bin."""
        values = contract(coefficients.reshape(self._shape), self.polynomials)
        if self._weights is not None:
            values *= self._weights
        return contract(values, self.binning).ravel()


class Solution(NamedTuple):
    """For each of some patches: the posterior mean's coefficients, the log evidence, and the noise's variance."""

    coefficients: Array
    log_evidence: Array
    loudness: Array


class Posterior:
    """That of any patch with this design, under the prior and amplitude of `choice`."""

    def __init__(self, design: Design, choice: Sequence[int]) -> None:
        self._count = design.count
        self._columns, prior_precision = _unknowns(design, *choice)
        precision = design.gram(self._columns)
        precision.flat[:: len(precision) + 1] += prior_precision * (1 + _JITTER * precision.diagonal().max())
        factor, failed = dpotrf(precision, lower=True)
        if failed:
            raise np.linalg.LinAlgError("a patch's normal equations are not positive definite")
        self._inverse_factor = dtrtri(factor, lower=True)[0]
        self._log_determinant = 2 * np.log(factor.diagonal()).sum()
        self.degrees_of_freedom = len(factor) - (self._inverse_factor**2).sum(axis=0) @ prior_precision

    def solve(self, moments: Array, energy: Array) -> Solution:
        """The fit to each row of moments, of data with this sum of squares."""
        whitened = (moments @ self._columns) @ self._inverse_factor.T
        coefficients = (whitened @ self._inverse_factor) @ self._columns.T
        chi_squared = energy - np.vecdot(whitened, whitened)
        log_evidence = -(deviance(chi_squared, self._count) + self._log_determinant) / 2
        return Solution(coefficients, log_evidence, loudness(chi_squared, self._count))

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
