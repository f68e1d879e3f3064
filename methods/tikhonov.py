"""Tikhonov regularisation in the norm of the smoothness class."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np
from scipy.linalg import svd

from ndsbench.core import spectrum
from ndsbench.core.approximation import Approximation, SeriesApproximation
from ndsbench.core.checks import positive_number
from ndsbench.core.coefficients import Coefficients
from ndsbench.core.method import Method
from ndsbench.core.path import ROUND_OFF, Data, Path
from ndsbench.core.samples import Samples
from ndsbench.series.bases import scale_rows
from ndsbench.series.jit import Array
from ndsbench.series.least_squares import reduce_fit

_MOST_FITTED = 256
_NEGLIGIBLE = 1e6  # a mode that is penalised this much is left out of a fit


@final
@dataclass(frozen=True, kw_only=True)
class Tikhonov(Method):
    """Minimise misfit² + alpha ‖max(1, k)^mu c_k‖² over orthonormal Chebyshev coefficients up to `degree`.

    On coefficients this is the filter 1 / (1 + alpha k^(2 mu)). On M samples the misfit is π/M times the sum of
    squares, and the constant is free, so that shifting y changes no derivative. `mu` defaults to that of
    `setting`, or else to 2 order + 3.
    """

    parameter = "alpha"
    linear = True
    vectorized = True
    most_exact_degree = 1 << 30

    alpha: float | None = None
    mu: float | None = None
    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha is not None:
            positive_number("alpha", self.alpha, or_zero=True)
        if self.mu is not None:
            positive_number("mu", self.mu)
        self._check_whole_numbers(degree=0)

    def fit(self, data: Data, order: int) -> Approximation:
        alpha, mu = self.alpha or 0.0, self._mu(order)
        if self.degree is not None:
            spectrum.check_degree(data, self.degree)
        c = spectrum.full_series(data)
        if c is not None:
            c = c if self.degree is None else c[: self.degree + 1]
            c = scale_rows(c, 1 / (1 + _penalties(alpha, mu, len(c), isinstance(data, Samples))))
        else:
            assert isinstance(data, Samples)
            degree = self._fitted_degree(data, alpha, mu)
            # An orthonormal coefficient is √(π/2) times a standard one, and the misfit carries π/M.
            ridge = np.sqrt(_penalties(alpha, mu, degree + 1, True) * (data.t.size / 2)) if alpha else None
            c = spectrum.fit_series(data, degree, ridge)
        return SeriesApproximation(c, order, data.domain, {"alpha": alpha, "mu": mu, "degree": len(c) - 1})

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        """Values that halve the modes from k = 1/2 to beyond the highest degree; then 0, where that is stable."""
        top, mu = max(spectrum.highest_degree(data), 1), self._mu(order)
        complete = top == len(data.array) - 1
        reach = top * (1e4 ** (1 / (2 * mu)) if complete else 1)
        cutoffs = np.geomspace(0.5, reach, int(8 * np.log2(2 * reach)) + 1)
        alphas = cutoffs ** (-2 * mu)
        return [*alphas[alphas > 0].tolist(), *([0.0] if complete else [])]

    def resolving(self, degree: int, data: Data, order: int) -> float:
        return float(max(degree, 1)) ** (-2 * self._mu(order))

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        return self.at(0.0).replace(degree=degree) if self.degree is None else None

    def path(self, data: Data, order: int) -> Path:
        """In the singular vectors of the fit the method is a filter, whose likelihood is Wahba's (1985)."""
        alphas, mu = self.candidates(data, order), self._mu(order)
        z, strengths, beyond = self._diagonalized(data, mu)
        size = len(data.array) - 1  # the constant is free
        residuals, freedom, deviance = np.empty((3, len(alphas)))
        for i, alpha in enumerate(alphas):
            removed = np.maximum(alpha, 1e-300) / (strengths + np.maximum(alpha, 1e-300))
            residuals[i], freedom[i] = beyond + np.square(removed * z).sum(), 1 + (1 - removed).sum()
            deviance[i] = size * np.log(max(beyond + removed @ z**2, ROUND_OFF**4)) - np.log(removed).sum()
        return Path(alphas, residuals, freedom, size + 1, deviance)

    def _diagonalized(self, data: Data, mu: float) -> tuple[Array, Array, float]:
        """The data in the singular vectors, the squared singular values, and the residual beyond them."""
        c = spectrum.full_series(data)
        if c is not None:
            z = spectrum.orthonormal_spectrum(data, c)
            terms = z.size if self.degree is None else self.degree + 1
            return z[1:terms], np.arange(1.0, z[:terms].size) ** (-2 * mu), float(z[terms:] @ z[terms:])
        assert not isinstance(data, Coefficients)
        factor, z, beyond = reduce_fit(data.x, data.y, self._fitted_degree(data, 1e-300, mu))
        scales = np.sqrt(2 / data.t.size) * np.arange(1.0, z.size) ** -mu
        vectors, values, _ = svd(factor[1:, 1:] * scales, lapack_driver="gesvd")
        return vectors.T @ z[1:], values**2, float(beyond)

    def _mu(self, order: int) -> float:
        return self.mu or (2.0 * order + 3 if self.setting is None else self.setting.mu)

    def _fitted_degree(self, data: Samples, alpha: float, mu: float) -> int:
        if self.degree is not None:
            return self.degree
        if not alpha:
            return spectrum.highest_degree(data)
        useful = np.exp(min((np.log(_NEGLIGIBLE) - np.log(alpha)) / (2 * mu), np.log(_MOST_FITTED)))
        return data.distinct(max(round(useful), 1) + 1) - 1


def _penalties(alpha: float, mu: float, terms: int, free_constant: bool) -> Array:
    """alpha max(1, k)^(2 mu), through logarithms because either factor alone may overflow."""
    if not alpha:
        return np.zeros(terms)
    penalties = np.exp(np.minimum(np.log(alpha) + 2 * mu * np.log(np.maximum(np.arange(terms), 1)), 600))
    penalties[0] *= not free_constant
    return penalties
