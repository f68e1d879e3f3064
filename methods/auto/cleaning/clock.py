"""Stamps that were rounded or jittered around an even clock."""

from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from ndsbench import Samples
from ndsbench.toolkit import ROUND_OFF, Array

from .. import constants
from ..windows import NODES, fourth_differences

_EVEN = 1e-6  # of a step
_GROSS = 5.0  # times the upper decile of the differences
_FEWEST_ROWS = 20
_BINS, _PADDING = 8, 2  # for each step, and times the record: the resolution of the stamps' spectrum
_PERIOD_RANGE = 0.15  # on each side of the median step


class Clock(NamedTuple):
    """The time of each row, the step between ticks, and the standard error of the time in the middle."""

    t: Array
    step: float
    error: float


def even_clock(t: Array, y: Array) -> Clock | None:
    """The clock that rows in this order were taken on, if it explains their values better than the stamps `t`."""
    steps = np.diff(t)
    if t.size < _FEWEST_ROWS or np.ptp(steps) <= _EVEN * steps.mean() + 2 * np.spacing(np.abs(t).max()):
        return None
    counts = (np.arange(float(t.size)), _nearest_ticks(t))
    clocks = [clock for ticks in counts if ticks is not None and (clock := _fitted(ticks, t))]
    if not clocks:
        return None
    as_stamped = _roughness(t, y)
    on_clocks = [_roughness(clock.t, y) for clock in clocks]
    # An outlier or a jump is as large on any clock, and must not drown the rest.
    most = _GROSS * min(np.quantile(sizes, 0.9) for sizes in (as_stamped, *on_clocks)) + ROUND_OFF
    stamped, *clocked = (np.mean(np.minimum(sizes, most) ** 2) for sizes in (as_stamped, *on_clocks))
    return clocks[np.argmin(clocked)] if min(clocked) < constants.CLOCK_GAIN * stamped else None


def _nearest_ticks(t: Array) -> Array | None:
    """The tick of each stamp, with some lost, on the clock whose frequency is strongest in the stamps' spectrum."""
    since = t - t.min()
    usual = float(np.median(np.diff(t)))
    if since.max() >= 2 * t.size * usual:
        return None
    bins = np.round(since / usual * _BINS).astype(int)
    length = next_fast_len(_PADDING * int(bins.max()))
    spectrum = np.fft.rfft(np.bincount(bins), length)
    first, last = (int(length / _BINS * (1 + side * _PERIOD_RANGE)) for side in (-1, 1))
    peak = first + int(np.abs(spectrum[first:last]).argmax())
    ticks = np.round(since / usual * _BINS * peak / length + np.angle(spectrum[peak]) / (2 * np.pi))
    step, start = np.polyfit(ticks, since, 1)
    lost = np.round((since - start) / step) - np.arange(t.size)
    return np.minimum.accumulate(lost[::-1])[::-1] + np.arange(t.size)  # a stamp may be late, but takes no other's tick


def _fitted(ticks: Array, t: Array) -> Clock | None:
    """The straight line through the stamps, if none lies further from it than their longer steps."""
    centred = ticks - ticks.mean()
    since = t - t[0]
    step = float(centred @ since / (centred @ centred))
    line = t[0] + (since.mean() + step * centred)
    is_near = np.abs(t - line).max() <= np.quantile(np.diff(t), 0.95) and (np.diff(line) > 0).all()
    return Clock(line, step, float(np.std(t - line) / np.sqrt(t.size))) if is_near else None


def _roughness(t: Array, y: Array) -> Array:
    """Sizes that would be the noise's if the times were `t`: of fourth differences, and of changes within a stamp."""
    times, means, counts = Samples(t, y / (np.abs(y).max() or 1.0)).merged
    within = np.diff(y)[t[1:] == t[:-1]] / (np.abs(y).max() or 1.0) / np.sqrt(2)
    between = fourth_differences(times, means, counts) if times.size >= NODES else within
    return np.abs(np.r_[between, within, 0.0])
