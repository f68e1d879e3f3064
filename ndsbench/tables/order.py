"""Warning of an x that turns back, rests or repeats, and of the likely cause."""

from collections.abc import Sequence
from typing import final

import numpy as np

from ..common.types import Array
from ..data.abscissa import as_floats, origin_of
from .clock_changes import clock_changes
from .groups import Group
from .notes import line_list, note
from .sweeps import setbacks, sweep_starts

# All empirical.
_FEWEST_STALLS = 3  # steps of a noisy x that do not advance
_MOST_SETBACK = 0.1  # of its range that a noisy x may fall back; a larger fall is a sweep
_STEADY_STEP = 0.1  # a step of a ramp is within this share of the one before,
_STEADY_SHARE = 0.8  # and so are this many of its steps
_WINDOW = 5  # steps, over which x's pace is taken
_PACE_QUANTILE = 0.9
_RESTING = 0.2  # of that pace
_DISTINCT_PER_REST = 10  # values of x; with fewer, x is a staircase
_DRIFTING = 3  # standard errors of y's lag-one correlation


@final
class Disorder:
    """What is amiss in the order of x, gathered group by group and then told once.

    `is_local` says that x holds dates or times with no zone, and `is_swept` that the groups are sweeps already.
    """

    def __init__(self, x_name: str, lines: np.ndarray, *, is_local: bool, is_swept: bool) -> None:
        self._x_name, self._lines, self._is_local, self._is_swept = x_name, lines, is_local, is_swept
        self._rows: dict[str, list[int]] = {kind: [] for kind in ("repeated", "skipped", "turn", "setback", "rest")}
        self._noisy: dict[str, str] = {}  # each y that is a ramp, with the title of its first such group
        self._swapped: list[str] = []
        self._repeats = 0

    def examine(self, group: Group, x: np.ndarray, ys: Sequence[tuple[str, Array]]) -> None:
        """Look at one group's x, and at each y with its name."""
        t = as_floats(x, origin_of(x))
        if self._is_local:
            repeated, skipped = clock_changes(x)
            self._mark(group, "repeated", repeated)
            self._mark(group, "skipped", skipped)
            if repeated.size and np.isin(setbacks(t), [repeated, repeated + 1, repeated + 2]).all():
                return
        if (np.diff(t) > 0).all() or (np.diff(t) < 0).all():
            return
        self._repeats += t.size - np.unique(t).size
        ys = () if x.dtype.kind in "mM" else ys  # a time is no measurement, to be noisy or to rest
        rests = [rows for rows in _rests(t) if any(_drifts(y[rows]) for _, y in ys)]
        at_ends = [row for rows in rests if rows[0] == 0 or rows[-1] == t.size - 1 for row in rows]
        if ramps := [name for name, y in ys if _noise_is_in_x(np.delete(t, at_ends), np.delete(y, at_ends))]:
            self._noisy = dict.fromkeys(ramps, group.title) | self._noisy
            self._mark(group, "rest", np.array(at_ends, int))
            return
        starts = None if self._is_swept else sweep_starts(t)
        small = setbacks(t)
        if starts is not None and starts.size:
            self._mark(group, "turn", small if 0 < small.size <= 2 * starts.size else starts)
        elif rests:
            self._mark(group, "rest", np.concatenate(rests))
            return
        elif not self._is_swept:
            self._mark(group, "setback", small)
        self._swapped += [name for name, y in ys if _seem_swapped(t, y)]

    def _mark(self, group: Group, kind: str, rows: np.ndarray) -> None:
        self._rows[kind] += group.rows[rows].tolist()

    def tell(self) -> None:
        """Write the warnings and notes."""
        where = {kind: line_list(self._lines[np.unique(rows)]) for kind, rows in self._rows.items() if rows}
        for kind, verb in (("repeated", "repeats"), ("skipped", "skips")):
            if kind in where:
                note(
                    f"warning: x {verb} an hour on {where[kind]}, as at a change of clocks for daylight saving time; "
                    "if so, the derivative near it is wrong: write the times in UTC, or with offsets such as +02:00"
                )
        causes = []
        if "turn" in where:
            causes.append(
                f"x turns back on {where['turn']}, as in a loop, but its sweeps are fitted as one curve; "
                "`ndsbench diff --sweeps` fits each apart, as does --by COL if a column labels them"
            )
        if "setback" in where:
            causes.append(f"x turns back a little on {where['setback']}, and the rows around are fitted as one curve")
        if self._swapped:
            causes.append(
                f"x and y may be swapped: {self._swapped[0]!r} is a steady ramp, while {self._x_name!r} goes up and "
                "down; if so, exchange -x and -y"
            )
        if causes:
            note(f"warning: {'. Also, '.join(causes)}")
        if "rest" in where:
            note(
                f"warning: x rests on {where['rest']} while y moves on, so y is no function of x there, and the "
                "derivative near those rows means little; leave them out, or take time as x"
            )
        for name, title in self._noisy.items():
            first = f" (first in {title})" * bool(title)
            note(
                f"warning: the noise seems to be in x{first}: {name!r} is a steady ramp, while {self._x_name!r} "
                "repeats or turns back, so peaks of the derivative come out too low; swap -x and -y, and invert the "
                "result: dy/dx = 1 / (dx/dy)"
            )
        if self._repeats:
            note(f"rows that repeat an x: {self._repeats}; values at one x count as measurements of the same thing")


def _rests(t: Array) -> list[np.ndarray]:
    """The runs of rows in which x stalls or wavers, and all but stops, as at a furnace's hold."""
    if t.size <= 2 * _WINDOW:
        return []
    travel = np.abs(t[_WINDOW:] - t[:-_WINDOW])
    is_slow = travel < _RESTING * np.quantile(travel, _PACE_QUANTILE)
    edges = np.flatnonzero(np.diff(is_slow, prepend=False, append=False)).reshape(-1, 2)
    runs = [np.arange(start, stop + _WINDOW) for start, stop in edges if stop - start >= _WINDOW]
    if len(runs) * _DISTINCT_PER_REST > np.unique(t).size:
        return []
    forward = np.sign(t[-1] - t[0])
    return [rows for rows in runs if (forward * np.diff(t[rows]) <= 0).any()]  # the others are just finely sampled


def _drifts(y: Array) -> bool:
    """Whether values move on from row to row, and are not repeated measurements of one thing."""
    y = y[~np.isnan(y)]
    if y.size < _WINDOW or not np.ptp(y):
        return False
    correlation = 1 - np.mean(np.diff(y) ** 2) / (2 * np.var(y))  # von Neumann's
    return bool(correlation * np.sqrt(y.size) > _DRIFTING)


def _noise_is_in_x(t: Array, y: Array) -> bool:
    """Whether, row by row, y is a steady ramp while x follows it with stalls and small setbacks.

    Then x was measured and y was set, as voltage and charge are at a constant current. A fit of y against x
    flattens the derivative just where x stalls, which is its peak.
    """
    present = ~np.isnan(y)
    t, y = t[present], y[present]
    if not _is_ramp(y):
        return False
    forward = t * np.sign(t[-1] - t[0])
    stalls = np.count_nonzero((np.diff(forward) <= 0) & (np.diff(y) != 0))
    setback = (np.maximum.accumulate(forward) - forward).max()
    return bool(stalls >= _FEWEST_STALLS and setback < _MOST_SETBACK * np.ptp(forward))


def _seem_swapped(t: Array, y: Array) -> bool:
    """Whether, row by row, y is a steady ramp, as a time is, while x goes up and down, and not in even sweeps."""
    present = ~np.isnan(y)
    steps = np.diff(t[present])
    if not ((steps > 0).any() and (steps < 0).any() and _is_ramp(y[present])):
        return False
    usual = np.median(np.abs(steps))
    even = np.abs(np.abs(steps) - usual) < _STEADY_STEP * usual
    return bool(even.mean() < _STEADY_SHARE)


def _is_ramp(y: Array) -> bool:
    if y.size <= _FEWEST_STALLS:
        return False
    rises = np.diff(y) * np.sign(y[-1] - y[0])
    steady = np.abs(np.diff(rises)) < _STEADY_STEP * rises[1:]
    return bool((rises >= 0).all() and steady.mean() >= _STEADY_SHARE)
