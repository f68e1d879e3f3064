"""Stamps that were rounded or jittered around an even clock."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ndsbench import Samples
from ndsbench.toolkit import Array, estimate_noise

from ..psplines.smoother import Smoother

# All empirical.
_FEWEST_ROWS = 20
_EVEN = 1e-6  # of a step
_MOST_NOISE_LEFT = 0.93  # of the noise on the stamps as given
_LEAST_GAP = 1.5  # steps, for a dropped tick
_GAP_MARGIN = 1.25  # its step is longer than usual by this much more than the shortest are shorter
_ROWS_FOR_A_KNOT = 20  # of a drifting clock
_ROWS_FOR_A_DEGREE = 50  # of its freedom
_MOST_OFFSET = 3.0  # of a stamp from such a clock, in long steps
_MANY_TIES = 0.25  # of the rows


class Clock(NamedTuple):
    """The time of each row, and the step between ticks."""

    t: Array
    step: float


def even_clock(t: Array, y: Array, rows: np.ndarray) -> Clock | None:
    """The clock that rows in this order were taken on, if their values are smoother against it than against `t`.

    `rows` count the rows of the record, with those that were left out.
    """
    steps = np.diff(t)
    if t.size < _FEWEST_ROWS or np.ptp(steps) <= _EVEN * steps.mean() + 2 * np.spacing(np.abs(t).max()):
        return None
    best, least = None, _MOST_NOISE_LEFT * _roughness(t, y)
    for ticks in _tick_counts(steps, rows):
        clock = _fitted(ticks, t)
        if clock is not None and (roughness := _roughness(clock, y)) < least:
            best, least = Clock(clock, float((clock[-1] - clock[0]) / ticks[-1])), roughness
    return best


def _tick_counts(steps: Array, rows: np.ndarray) -> list[Array]:
    """A tick for each row, and the same with ticks dropped in the long steps."""
    counts = [(rows - rows[0]).astype(float)]
    shortest, usual = np.quantile(steps, [0.01, 0.5])
    is_gap = steps > max(_LEAST_GAP * usual, usual + _GAP_MARGIN * (usual - shortest))
    if shortest > 0 and is_gap.any():
        skips = np.where(is_gap, np.round(steps / steps[~is_gap].mean()), 1)
        counts.append(np.r_[0, np.cumsum(skips)])
    return counts


def _fitted(ticks: Array, t: Array) -> Array | None:
    """A straight line through the stamps, or a smooth curve if the clock drifts."""
    long_step = float(np.quantile(np.diff(t), 0.95))
    centred = ticks - ticks.mean()
    since = t - t[0]
    line = t[0] + (since.mean() + centred * (centred @ since) / (centred @ centred))
    largest = float(np.abs(t - line).max())
    if largest <= long_step:
        return line
    offsets = Samples(ticks, (t - line) / largest)
    fits = Smoother(offsets, 3).scan(2, estimate_noise(offsets), 1, most_knots=t.size / _ROWS_FOR_A_KNOT)
    fit = min(fits, key=attrgetter("deviance"))
    clock = line + largest * fit.derivative(0)(ticks)
    is_steady = fit.freedom < t.size / _ROWS_FOR_A_DEGREE and (np.diff(clock) > 0).all()
    return clock if is_steady and np.abs(t - clock).max() <= _MOST_OFFSET * long_step else None


def _roughness(t: Array, y: Array) -> float:
    """The noise as it would seem on these stamps. Rows that share a stamp show it directly."""
    is_tied = t[1:] == t[:-1]
    if np.count_nonzero(is_tied) > _MANY_TIES * t.size:
        return float(np.abs(np.diff(y)[is_tied]).mean() * np.sqrt(np.pi) / 2)
    return estimate_noise(Samples(t, y))
