"""Tikhonov regularisation in the norm of the smoothness class."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np
from scipy.linalg import svd

from ndsbench import Approximation, Method, Samples, Setting
from ndsbench.toolkit import ROUND_OFF, Array, Data, Path, Spectrum, check_whole_numbers, from_series, positive_number

_MOST_FITTED = 256
_NEGLIGIBLE = 1e6  # a mode that is penalised this much is left out of a fit
_UNDAMPED = 1e4  # the last candidate above 0 damps the highest mode by one part in this many
_CANDIDATES_PER_OCTAVE = 8
_OTHER_MUS = (0.4, 0.65, 1.6, 3.0)  # that an oracle tries, as multiples of the usual one
_TINY = 1e-300
_LARGEST_LOG = 600  # of a penalty; its square root and its products stay finite


@final
@dataclass(frozen=True, kw_only=True)
class Tikhonov(Method):
    """Minimise misfit² + alpha ‖max(1, k)^mu c_k‖² over orthonormal Chebyshev coefficients up to `degree`.

    On coefficients this is the filter 1 / (1 + alpha k^(2 mu)). On M samples the misfit is π/M times the sum of
    squares, and the constant is free, so that shifting y changes no derivative.

    Parameters
    ----------
    alpha : float, optional
        The weight of the penalty.
    mu : float, optional
        How fast the penalty grows with k. By default that of `setting`, or else 2 order + 3.
    degree : int, optional
        The last term. By default every coefficient is used, and a fit to samples has degree 256 at most.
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
        check_whole_numbers(self, degree=0)

    def fit(self, data: Data, order: int) -> Approximation:
        alpha = self.alpha or 0.0
        mu = self._mu(order)
        spectrum = Spectrum(data)
        if spectrum.full is not None:
            c = spectrum.full if self.degree is None else spectrum.truncated(self.degree)
            penalties = _penalties(alpha, mu, len(c), free_constant=isinstance(data, Samples))
            c = (1 / (1 + penalties) * c.T).T
        else:
            degree = self._fitted_degree(data, alpha, mu)
            penalties = _penalties(alpha, mu, min(degree, len(data.array)) + 1, free_constant=True)
            # An orthonormal coefficient is √(π/2) times a standard one, and the misfit carries π/M.
            ridge = np.sqrt(penalties * (len(data.array) / 2)) if alpha else None
            c = spectrum.fitted(degree, ridge)
        params = {"alpha": alpha, "mu": mu, "degree": len(c) - 1}
        return from_series(c, order, data.domain, params, method=self.replace(mu=mu))

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        """The alphas to try: those that halve the modes from k = 1/2 to beyond the highest; then 0, if it is stable."""
        highest = max(Spectrum(data).highest_degree(), 1)
        mu = self._mu(order)
        interpolates = highest == len(data.array) - 1
        last_cutoff = highest * _UNDAMPED ** (1 / (2 * mu)) if interpolates else highest
        cutoffs = np.geomspace(0.5, last_cutoff, int(_CANDIDATES_PER_OCTAVE * np.log2(2 * last_cutoff)) + 1)
        alphas = [alpha for alpha in (cutoffs ** (-2 * mu)).tolist() if alpha > 0]
        return [*alphas, 0.0] if interpolates else alphas

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        """The method with each mu to try. A given mu stays, as does that of a setting with s = p = 2: it is optimal."""
        if self.mu or (isinstance(self.setting, Setting) and self.setting.s == self.setting.p == 2):
            return [self]
        return [self, *(self.replace(mu=factor * self._mu(order)) for factor in _OTHER_MUS)]

    def resolving(self, degree: int, data: Data, order: int) -> float:
        return float(max(degree, 1)) ** (-2 * self._mu(order))

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        return self.at(0.0).replace(degree=degree) if self.degree is None else None

    def path(self, data: Data, order: int) -> Path:
        """The residuals, degrees of freedom and deviance at each candidate, from one singular value decomposition.

        In the singular vectors the method removes the share ρ_k = alpha / (s_k² + alpha) of each z_k.

        The deviance is (n - 1) log Σ ρ_k z_k² - Σ log ρ_k (Wahba 1985); the constant is free.
        """
        alphas = self.candidates(data, order)
        z, squared_singular_values, beyond = self._diagonalized(data, self._mu(order))
        size = len(data.array)
        residuals, freedom, deviance = np.empty((3, len(alphas)))
        for i, alpha in enumerate(np.maximum(alphas, _TINY)):
            removed = alpha / (squared_singular_values + alpha)
            residuals[i] = beyond + np.square(removed * z).sum()
            freedom[i] = 1 + (1 - removed).sum()
            deviance[i] = (size - 1) * np.log(max(beyond + removed @ z**2, ROUND_OFF**4)) - np.log(removed).sum()
        return Path(alphas, residuals, freedom, size, deviance)

    def _diagonalized(self, data: Data, mu: float) -> tuple[Array, Array, float]:
        """The data in the singular vectors, the squared singular values, and the residual beyond them."""
        spectrum = Spectrum(data)
        if spectrum.full is not None:
            z = spectrum.orthonormal()
            terms = z.size if self.degree is None else self.degree + 1
            return z[1:terms], np.arange(1.0, z[:terms].size) ** (-2 * mu), float(z[terms:] @ z[terms:])
        factor, z, beyond = spectrum.factored(self._fitted_degree(data, _TINY, mu))
        scales = np.sqrt(2 / len(data.array)) * np.arange(1.0, z.size) ** -mu
        vectors, values, _ = svd(factor[1:, 1:] * scales, lapack_driver="gesvd")
        return vectors.T @ z[1:], values**2, float(beyond)

    def _mu(self, order: int) -> float:
        if self.mu:
            return self.mu
        return self.setting.mu if isinstance(self.setting, Setting) else 2.0 * order + 3

    def _fitted_degree(self, data: Data, alpha: float, mu: float) -> int:
        assert isinstance(data, Samples)
        if self.degree is not None:
            return self.degree
        if not alpha:
            return Spectrum(data).highest_degree()
        useful = np.exp(min((np.log(_NEGLIGIBLE) - np.log(alpha)) / (2 * mu), np.log(_MOST_FITTED)))
        return data.distinct(max(round(useful), 1) + 1) - 1


def _penalties(alpha: float, mu: float, terms: int, *, free_constant: bool) -> Array:
    """alpha max(1, k)^(2 mu), through logarithms because either factor alone may overflow."""
    if not alpha:
        return np.zeros(terms)
    logs = np.log(alpha) + 2 * mu * np.log(np.maximum(np.arange(terms), 1))
    penalties = np.exp(np.minimum(logs, _LARGEST_LOG))
    if free_constant:
        penalties[0] = 0.0
    return penalties
