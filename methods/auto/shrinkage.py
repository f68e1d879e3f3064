"""A Chebyshev series whose coefficients are shrunk as far as their own decay suggests."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array, Curve, from_series

_BLOCK_ENTRIES = 1 << 17  # values held at once


class Shrunk(NamedTuple):
    """The factor for each leading term of a spectrum, that term's posterior variance, and the noise variance."""

    factors: Array
    variances: Array
    noise_variance: float


def shrink(z: Array, noise: float | None = None) -> Shrunk:
    """Wiener filters averaged by their likelihood, over priors that decay like a power or an exponential.

    `z` are orthonormal coefficients. The constant is never shrunk.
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
    return Shrunk(np.r_[1.0, factors], np.r_[level, variances], float(level))


def series_deviation(modes: Array, order: int, domain: tuple[float, float]) -> Curve:
    """The standard deviation of the derivative of a sum of independent series, one in each column of `modes`."""
    return partial(_deviation, modes, order, domain)


def _deviation(modes: Array, order: int, domain: tuple[float, float], t: Array) -> Array:
    scale = float(np.abs(modes).max()) or 1.0
    slopes = from_series(modes / scale, order, domain)
    blocks = np.array_split(t, 1 + t.size * len(modes) // _BLOCK_ENTRIES)
    return scale * np.concatenate([_norms(slopes(block)) for block in blocks])


def _norms(rows: Array) -> Array:
    """Euclidean norms that cannot overflow."""
    size = np.abs(rows).max(initial=0.0) or 1.0
    return size * np.linalg.norm(rows / size, axis=1)
