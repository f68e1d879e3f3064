"""Statistics of whole curves from posterior draws, in bounded memory, and the same each time."""

from collections.abc import Iterator

import numpy as np

from ..common.types import ROUND_OFF, Array
from .posterior import Posterior

DRAWS = 2000  # a 95% interval then holds 95 ± 0.5% of the posterior
_SEED = 0
_POINTS_AT_ONCE = 4096
_PILOT_DRAWS = 8
_RESOLUTION = 0.1  # standard deviations that a draw moves between the points that stand for all


def in_blocks(posterior: Posterior, t: Array, order: int) -> Iterator[tuple[slice, Array]]:
    """The same `DRAWS` curves on one block of the points after another."""
    for start in range(0, t.size, _POINTS_AT_ONCE):
        block = slice(start, start + _POINTS_AT_ONCE)
        yield block, posterior.draws(t[block], order, DRAWS, np.random.default_rng(_SEED))


def with_round_off(deviation: Array, mean: Array) -> Array:
    """The deviation, raised to the round-off in the mean, so that it can divide."""
    return np.maximum(deviation, max(ROUND_OFF * np.abs(mean).max(), np.finfo(float).tiny))


def resolving(posterior: Posterior, t: Array, order: int, centre: Array | float, scale: Array) -> np.ndarray:
    """The indices of as few of the ascending points as follow every wiggle of (draw - centre) / scale."""
    pilot = (posterior.draws(t, order, _PILOT_DRAWS, np.random.default_rng(_SEED)) - centre) / scale
    travelled = np.r_[0, np.cumsum(np.sqrt(np.mean(np.diff(pilot) ** 2, axis=0)))]
    _, firsts = np.unique(travelled // _RESOLUTION, return_index=True)
    return np.union1d(firsts, t.size - 1)


def pointwise_factor(level: float) -> float:
    """The multiple of its deviation within which a normal variable stays with the probability `level`."""
    from statistics import NormalDist  # slow to import

    return NormalDist().inv_cdf((1 + level) / 2)


def simultaneous_factor(posterior: Posterior, t: Array, order: int, level: float) -> float:
    """The multiple of the deviation within which a share `level` of the draws stay at all the points.

    It is that quantile of max |draw - mean| / deviation (Ruppert, Wand and Carroll 2003, section 6.5).
    """
    pointwise = pointwise_factor(level)
    t = np.unique(t)
    deviation = posterior.deviation(t, order)
    bounded = np.isfinite(deviation)  # elsewhere the band holds whatever the factor is
    if np.count_nonzero(bounded) < 2:
        return pointwise
    t = t[bounded]
    mean = posterior.mean(t, order)
    deviation = with_round_off(deviation[bounded], mean)
    kept = resolving(posterior, t, order, mean, deviation)
    t, mean, deviation = t[kept], mean[kept], deviation[kept]

    largest = np.zeros(DRAWS)
    for block, draws in in_blocks(posterior, t, order):
        errors = np.abs(draws - mean[block]) / deviation[block]
        largest = np.maximum(largest, errors.max(axis=1))
    return max(float(np.quantile(largest, level)), pointwise)
