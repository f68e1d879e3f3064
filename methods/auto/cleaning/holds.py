"""Values that a logger repeats between the updates of a slower sensor."""

from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

from .. import constants

_TIE = 1e-6  # of the range of most values
_LONGEST_HOLD = 3  # times the usual one; a longer run is a real rest


class Held(NamedTuple):
    """The row that stands for each reading, and the reading that each row repeats."""

    rows: np.ndarray
    owners: np.ndarray


def fresh_rows(t: Array, y: Array, step: float) -> Held | None:
    """One row for each run of equal values, if the record is much smoother so. `step` is that of any rounding.

    A value is right for the first row of its run if the sensor is slow, and for the last if rows arrive in bunches.
    """
    rises = np.abs(np.diff(y))
    low, high = np.quantile(y[:: 1 + y.size // 1000], [0.1, 0.9])
    starts = np.flatnonzero(np.r_[True, rises > _TIE * (high - low)])
    lengths = np.diff(starts, append=y.size)
    edges = np.r_[0, rises[starts[1:] - 1], 0]
    is_held = (lengths > 1) & (np.maximum(edges[1:], edges[:-1]) > 1.5 * step)  # a stair has risers of one step
    if np.count_nonzero(is_held) < constants.FEWEST_REPEATS:
        return None
    usual = int(np.median(lengths[is_held]))
    periods = np.where(is_held & (lengths <= _LONGEST_HOLD * usual), lengths, np.minimum(lengths, usual))
    is_first = (np.arange(y.size) - np.repeat(starts, lengths)) % np.repeat(periods, lengths) == 0
    firsts = np.flatnonzero(is_first)
    lasts = np.r_[firsts[1:], y.size] - 1

    def variation(rows: np.ndarray | slice) -> float:
        return float(np.abs(np.diff(np.diff(y[rows]) / np.diff(t[rows]))).sum())

    rows = lasts if variation(lasts) < constants.HOLD_GAIN * variation(firsts) else firsts
    if variation(rows) >= constants.HOLD_GAIN * variation(slice(None)):
        return None
    return Held(rows, np.cumsum(is_first) - 1)
