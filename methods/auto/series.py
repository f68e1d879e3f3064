"""Where one Chebyshev series is the answer: coefficients, clean polynomials, and a handful of samples."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from ndsbench import Approximation, Coefficients, Declined, Samples
from ndsbench.toolkit import ROUND_OFF, Array, Spectrum, estimate_noise, from_series

from .shrinkage import series_deviation, shrink

_MOST_BANDED = 2048  # terms; the band of a longer series would need their square in memory


class SeriesPosterior(NamedTuple):
    """The series `c` plus each column of `modes` times a standard normal. Without modes, its error is unknown."""

    c: Array
    modes: Array | None
    domain: tuple[float, float]

    def mean(self, t: Array, order: int) -> Array:
        return from_series(self.c, order, self.domain)(t)

    def deviation(self, t: Array, order: int) -> Array:
        if self.modes is None:
            return np.full(t.size, np.inf)
        return series_deviation(self.modes, order, self.domain)(t)

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        if self.modes is None:
            raise Declined("the samples are too few to show their noise, so there are no draws; state it with noise=")
        errors = self.modes @ rng.standard_normal((self.modes.shape[1], count))
        return self.mean(t, order) + from_series(errors, order, self.domain)(t).T


def from_coefficients(data: Coefficients, order: int, stated_noise: float | None) -> Approximation:
    """The series shrunk by its own decay, or whole if it shows no noise."""
    data = data.convert("orthonormal", data.basis)
    size = float(np.abs(data.array).max()) or 1.0
    z = data.array / size
    degree = None if stated_noise else Spectrum(data.like(z)).clean_degree(data.degree)
    noise = estimate_noise(data) if stated_noise is None else stated_noise
    if degree is not None or not noise or not data.degree:
        kept = z.size if degree is None else degree + 1
        factors, variances, level = np.ones(kept), np.full(kept, ROUND_OFF**2), 0.0
    else:
        factors, variances, level = shrink(z, stated_noise and stated_noise / size)
    params = {"degree": int(np.count_nonzero(factors > 0.5)) - 1, "noise": size * level**0.5}
    c = data.like(factors * data.array[: factors.size]).standard()
    result = from_series(c, order, data.domain, params)
    result.smoothed = from_series(c, 0, data.domain)
    if factors.size <= _MOST_BANDED:
        modes = data.like(np.diag(size * np.sqrt(variances))).standard()
        result.posterior = SeriesPosterior(c, modes, data.domain)
    return result


def polynomial(data: Samples, order: int, degree: int, noise: float | None) -> Approximation:
    """The plain fit, for clean data and for points too few to show their noise, which is then None."""
    spectrum = Spectrum(data)
    c = spectrum.fitted(degree)
    params: dict[str, Any] = {"degree": degree, "noise": noise, "outliers": [], "breaks": [], "kinks": []}
    result = from_series(c, order, data.domain, params)
    result.smoothed = from_series(c, 0, data.domain)
    modes = None
    if noise is not None:
        factor, _, _ = spectrum.factored(degree, stable=True)
        modes = noise * lapack.dtrtri(factor)[0]
    result.posterior = SeriesPosterior(c, modes, data.domain)
    return result
