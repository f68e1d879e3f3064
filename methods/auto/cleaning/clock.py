"""Stamps that were rounded or jittered around an even clock."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ndsbench import Samples
from ndsbench.toolkit import ROUND_OFF, Array

from .. import constants
from ..windows import NODES, fourth_differences

_EVEN = 1e-6  # of a step
_GROSS = 5.0  # times the upper decile of the differences
_WINDOW = 9  # rows, whose mean offset from a clock shows a lost tick through the jitter


class Clock(NamedTuple):
    """The time of each row, the step between ticks, and the standard error of the time in the middle."""

    t: Array
    step: float
    error: float


def even_clock(t: Array, y: Array, rows: np.ndarray) -> Clock | None:
    """The clock that rows in this order were taken on, if it explains their values better than the stamps `t` do.

    `rows` are their numbers in the record, which count those that were left out.
    """
    steps = np.diff(t)
    if t.size <= 2 * _WINDOW or np.ptp(steps) <= _EVEN * steps.mean() + 2 * np.spacing(np.abs(t).max()):
        return None
    ticks = np.abs(rows - rows[0]).astype(float)
    if not (np.diff(ticks) > 0).all():
        ticks = np.arange(float(t.size))
    clocks = [clock for count in (ticks, _with_lost_ticks(t, ticks)) if (clock := _fitted(count, t))]
    if not clocks:
        return None
    as_stamped = _roughness(t, y)
    on_clocks = [_roughness(clock.t, y) for clock in clocks]
    # An outlier or a jump is as large on any clock, and must not drown the rest.
    most = _GROSS * min(np.quantile(sizes, 0.9) for sizes in (as_stamped, *on_clocks)) + ROUND_OFF
    stamped, *clocked = (np.mean(np.minimum(sizes, most) ** 2) for sizes in (as_stamped, *on_clocks))
    return clocks[np.argmin(clocked)] if min(clocked) < constants.CLOCK_GAIN * stamped else None


def _with_lost_ticks(t: Array, ticks: Array) -> Array:
    """Ticks are added where the stamps' offset from the clock rises by a whole step, and stays there."""
    step = float(np.median((t[_WINDOW:] - t[:-_WINDOW]) / (ticks[_WINDOW:] - ticks[:-_WINDOW])))
    if step <= 0:
        return ticks
    offsets = (t - t[0]) / step - ticks
    means = np.pad(uniform_filter1d(offsets, _WINDOW, mode="nearest"), _WINDOW // 2, mode="edge")
    rises = means[_WINDOW:] - means[:-_WINDOW]
    lost = np.where(rises == maximum_filter1d(rises, _WINDOW), np.round(rises), 0)
    counted = ticks + np.r_[0, np.cumsum(np.maximum(lost, 0))]
    # That places each loss to a row or two. The nearest tick places it exactly, unless the jitter is too wide.
    slope, start = np.polyfit(counted, t - t[0], 1)
    nearest = np.round((t - t[0] - start) / slope)
    return nearest if (np.diff(nearest) > 0).all() else counted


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
    between = fourth_differences(times, means, counts) if times.size >= NODES else []
    return np.abs(np.r_[between, within, 0.0])
