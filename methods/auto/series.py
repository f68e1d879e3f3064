"""Where one Chebyshev series is the answer: coefficients, clean polynomials, and a handful of samples."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from ndsbench import Approximation, Coefficients, Declined, Samples
from ndsbench.toolkit import ROUND_OFF, Array, Spectrum, estimate_noise, from_series

_BLOCK_ENTRIES = 1 << 17  # values held at once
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
        slopes = from_series(self.modes, order, self.domain)
        blocks = np.array_split(t, 1 + t.size * len(self.modes) // _BLOCK_ENTRIES)
        return np.concatenate([np.hypot.reduce(slopes(block), axis=1, initial=0.0) for block in blocks])  # no overflow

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
        factors, variances, level = _shrink(z, stated_noise and stated_noise / size)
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


def _shrink(z: Array, noise: float | None = None) -> tuple[Array, Array, float]:
    """Wiener filters averaged by their likelihood, over priors that decay like a power or an exponential.

    `z` are orthonormal coefficients. The constant is never shrunk. Returns the factor for each leading term, that
    term's posterior variance, and the noise variance.
    """
    size = z.size
    tails = np.r_[np.cumsum(z[:0:-1] ** 2)[::-1], 0.0] + ROUND_OFF**2
    terms = np.arange(1, z.size + 1)
    schwarz = size * np.log(tails) + np.log(size) * terms * size / np.maximum(size - terms - 0.5, 1e-9)
    clear = int(schwarz.argmin())
    kept = min(3 * clear + 12, z.size - 1)
    k, power = np.arange(1.0, kept + 1), z[1 : kept + 1] ** 2
    level = noise**2 if noise else tails[clear] / max(size - clear - 1, 1)
    # Each prior's signal-to-noise ratio falls from `start` at k = 1 to 1 at `cutoff`.
    start = np.linspace(0.5, np.log(100 + 100 * power.max() / level), 20)[:, None, None]
    cutoff = np.geomspace(max(clear / 3, 1.2), 1.5 * kept + 1, 32)[:, None]
    decays = [np.log(k) / np.log(cutoff), *((k**shape - 1) / (cutoff**shape - 1) for shape in (1, 2, 4))]
    ratios = np.exp(np.maximum(start * (1 - np.concatenate(decays)), -100)).reshape(-1, kept)
    misfit = tails[kept] + (1 / (1 + ratios)) @ power
    deviance = (misfit / level if noise else (size - 1) * np.log(misfit)) + np.log1p(ratios).sum(axis=1)
    weights = np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()
    filters = ratios / (1 + ratios)
    factors, level = weights @ filters, level if noise else weights @ misfit / (size - 1)
    variances = level * factors + weights @ (filters - factors) ** 2 * power
    return np.r_[1.0, factors], np.r_[level, variances], float(level)
