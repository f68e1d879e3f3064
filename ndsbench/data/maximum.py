"""The greatest value of a curve and its place, with intervals from posterior draws.

Each draw has a maximum. The quantiles of their places are the location's interval, and the upper quantile of their
heights ends the height's. Its lower quantile would not do for the other end: on a plateau every draw has some bump,
so all the maxima lie above the truth. The curve's maximum is at least its value at the estimated place, so that end is
the lower quantile of the draws there. At a well-defined peak the two agree.

Smoothing flattens a sharp peak, so the truth leaves an interval with equal tails mostly at the top. The height's upper
tail therefore gets only a small share of the probability 1 - level, and its lower tail the rest.
"""

from typing import NamedTuple, final

import numpy as np

from ..common.types import ROUND_OFF, Array
from .draws import DRAWS, in_blocks, resolving, with_round_off
from .posterior import Posterior

# All empirical.
_EVEN_POINTS = 1001  # that join the samples' own in the first grid
_ADDED_POINTS = 400  # by each refinement
_UPPER_SHARE = 0.1  # of the probability that the height's interval misses
_REACH = 5  # standard deviations, beyond which no draw goes
_ENOUGH_PLACES = 40  # distinct places of the draws' maxima, for their quantiles
_MOST_REFINEMENTS = 4
_AT_AN_END = 1e-7  # of the window


class Found(NamedTuple):
    """The peak of one series, in floats. `rival` is the place of another peak that may be the higher."""

    location: float = np.nan
    earliest: float = np.nan
    latest: float = np.nan
    height: float = np.nan
    lowest: float = np.nan
    highest: float = np.nan
    rival: float | None = None


def find_peak(
    posterior: Posterior, order: int, points: Array, window: tuple[float, float], level: float, *, trough: bool
) -> Found:
    """The peak of the derivative in a window. `points` are the samples', which resolve every feature."""
    low, high = window
    grid = np.union1d(np.linspace(low, high, _EVEN_POINTS), points[(points > low) & (points < high)])
    if not trough:
        return _highest(posterior, order, grid, level)
    found = _highest(_Negated(posterior), order, grid, level)
    return found._replace(height=-found.height, lowest=-found.highest, highest=-found.lowest)


def _highest(posterior: Posterior, order: int, grid: Array, level: float) -> Found:
    mean = posterior.mean(grid, order)
    if np.isnan(mean).all():  # an empty series
        return Found()
    location, height = _top_of_mean(posterior, order, grid, mean)
    deviation = with_round_off(posterior.deviation(grid, order), mean)
    if not np.isfinite(deviation).all():
        return Found(_snapped(location, grid), grid[0], grid[-1], height, -np.inf, np.inf)

    may_be_highest = mean + _REACH * deviation >= (mean - _REACH * deviation).max()
    t = _refined(grid, np.flatnonzero(may_be_highest))
    t = t[resolving(posterior, t, order, height, with_round_off(posterior.deviation(t, order), mean))]
    for _ in range(_MOST_REFINEMENTS):
        t = np.union1d(t, location)
        indices, heights, at_location = _maxima(posterior, order, t, int(t.searchsorted(location)))
        places = t[indices]
        # A maximum lies somewhere in the cells beside its point.
        before = (places + t[np.maximum(indices - 1, 0)]) / 2
        after = (places + t[np.minimum(indices + 1, t.size - 1)]) / 2
        if np.unique(indices).size >= _ENOUGH_PLACES:
            break
        t = _refined(t, np.unique(indices))

    tail = (1 - level) / 2
    tied = np.r_[location, grid[mean >= height - ROUND_OFF * np.abs(mean).max()]]
    earliest = min(np.quantile(before, tail, method="lower"), tied.min())
    latest = max(np.quantile(after, 1 - tail, method="higher"), tied.max())
    return Found(
        location=_snapped(location, grid),
        earliest=_snapped(earliest, grid),
        latest=_snapped(latest, grid),
        height=height,
        lowest=min(np.quantile(at_location, (1 - _UPPER_SHARE) * (1 - level)), height),
        highest=max(np.quantile(heights, 1 - _UPPER_SHARE * (1 - level)), height),
        rival=_rival(grid, mean, deviation, places, tail),
    )


def _top_of_mean(posterior: Posterior, order: int, t: Array, mean: Array) -> tuple[float, float]:
    """Finer and finer grids find it at a kink or a jump too, where Newton's method would not."""
    for _ in range(_MOST_REFINEMENTS):
        t = _refined(t, np.array([mean.argmax()]))
        mean = posterior.mean(t, order)
    return float(t[mean.argmax()]), float(mean.max())


def _snapped(place: float, grid: Array) -> float:
    """A place that only round-off in the curve kept from an end of the grid, moved onto it."""
    for end in (grid[0], grid[-1]):
        if abs(place - end) <= _AT_AN_END * (grid[-1] - grid[0]):
            return float(end)
    return place


def _refined(t: Array, indices: np.ndarray) -> Array:
    """The cells on both sides of these points, each cut into equal parts."""
    cells = np.unique(np.clip(np.r_[indices - 1, indices], 0, t.size - 2))
    shares = np.linspace(0, 1, 1 + _ADDED_POINTS // cells.size, endpoint=False)
    inner = t[cells, None] + np.outer(t[cells + 1] - t[cells], shares)
    return np.union1d(inner, t[cells + 1])


def _maxima(posterior: Posterior, order: int, t: Array, marked: int) -> tuple[np.ndarray, Array, Array]:
    """For each draw: the index and the height of its maximum, and its value at the point `marked`."""
    indices = np.zeros(DRAWS, int)
    heights = np.full(DRAWS, -np.inf)
    at_marked = np.empty(DRAWS)
    for block, draws in in_blocks(posterior, t, order):
        tops = draws.max(axis=1)
        indices = np.where(tops > heights, block.start + draws.argmax(axis=1), indices)
        heights = np.maximum(heights, tops)
        if block.start <= marked < block.stop:
            at_marked = draws[:, marked - block.start]
    return indices, heights, at_marked


def _rival(grid: Array, mean: Array, deviation: Array, places: Array, tail: float) -> float | None:
    """The highest place beyond a valley, if more than a share `tail` of the draws have their maxima beyond one."""
    top = int(mean.argmax())
    valley = np.r_[np.minimum.accumulate(mean[top::-1])[:0:-1], np.minimum.accumulate(mean[top:])]
    indices = np.minimum(grid.searchsorted(places), grid.size - 1)
    beyond = indices[(mean - valley > deviation)[indices]]
    if beyond.size <= tail * places.size:
        return None
    return float(grid[beyond[mean[beyond].argmax()]])


@final
class _Negated:
    """The posterior of minus the signal, whose peaks are its troughs."""

    def __init__(self, posterior: Posterior) -> None:
        self._posterior = posterior

    def mean(self, t: Array, order: int) -> Array:
        return -self._posterior.mean(t, order)

    def deviation(self, t: Array, order: int) -> Array:
        return self._posterior.deviation(t, order)

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        return -self._posterior.draws(t, order, count, rng)
