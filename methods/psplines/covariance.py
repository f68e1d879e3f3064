"""The covariance of a spline's coefficients: the standard errors of its derivatives, and draws of its error."""

from typing import NamedTuple, final

import numpy as np
from scipy.linalg import lapack

from ndsbench.toolkit import Array

from . import bspline

_CHEBYSHEV_PLACES = np.sin(np.linspace(0, np.pi / 2, 257)) ** 2


@final
class Banded(NamedTuple):
    """The covariance σ² (RᵀR)⁻¹ of a penalised spline, by the banded R and by `bspline.covariance_roots` of it."""

    factor: Array
    roots: Array
    sigma: float

    def deviation(self, knots: Array, degree: int, order: int, u: Array) -> Array:
        """The standard error of the derivative."""
        return self.sigma * np.sqrt(bspline.variance(knots, degree, self.roots, order, u))

    def errors(self, count: int, rng: np.random.Generator) -> Array:
        """Draws of the coefficients' error, one in each column."""
        white = rng.standard_normal((len(self.factor), count))
        return self.sigma * lapack.dtbtrs(self.factor.T, white, uplo="L", trans="T")[0]


@final
class Modal(NamedTuple):
    """The covariance of a sum of independent splines, whose coefficients are the columns of `modes`."""

    modes: Array

    def deviation(self, knots: Array, degree: int, order: int, u: Array) -> Array:
        """The standard error of the derivative. It is smooth, and so is interpolated."""
        at_places = np.linalg.norm(bspline.evaluate(knots, degree, self.modes, order, _CHEBYSHEV_PLACES), axis=1)
        return np.interp(u, _CHEBYSHEV_PLACES, at_places)

    def errors(self, count: int, rng: np.random.Generator) -> Array:
        """Draws of the coefficients' error, one in each column."""
        return self.modes @ rng.standard_normal((self.modes.shape[1], count))
