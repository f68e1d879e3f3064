"""Splitting an x that goes up and down into its monotone runs, whatever its noise and its rests."""

from itertools import pairwise

import numpy as np

from ..common.types import Array

# All empirical. To turn, x must come back further than its noise, and by some steps or a share of its range.
_DEVIATIONS = 10
_STEPS = 3
_LEAST_SHARE = 0.02
_FLICKER = 1.5  # times the least step, so that a last digit may waver
_NOISIEST = 0.25  # of x's range
_MOST_TURNS = 0.25  # of the moves of an x that is in order
_FLYBACK = 0.75  # of a run, which a single step covers
_FEWEST_ROWS = 3  # of the median sweep
_THIRD_DIFFERENCE = 0.6745 * 20**0.5  # its median size, for white noise of deviation 1


def sweep_starts(t: Array) -> np.ndarray | None:
    """The first row of each sweep after the first; None if x is in no order.

    The row at a turn ends its sweep, and rows that tie there are shared. A jump back, as in a sawtooth, is no sweep.
    """
    steps = np.diff(t)
    if not _reversals(t).size:
        return np.empty(0, int)
    # Shuffled rows turn at two steps in three, and are as far from their neighbours as from any other row.
    if _reversals(t).size > np.count_nonzero(steps) / 2 and np.mean(steps**2) > np.var(t):
        return None
    least = _least_return(t)
    ends = [0, *_turns(t, least), t.size - 1]
    starts = {turn: _after_turn(t, turn) for turn in ends[1:-1]}
    for first, last in pairwise(ends):
        jump = first + int(np.abs(steps[first:last]).argmax())
        span = abs(t[last] - t[first])
        if len(ends) > 2 and abs(steps[jump]) >= max(_FLYBACK * span, span - least):
            starts |= dict.fromkeys({first, last} & starts.keys(), jump + 1)
    found = np.array(sorted(set(starts.values())), int)
    if found.size > 1 and np.median(np.diff([0, *found, t.size])) < _FEWEST_ROWS:
        return None
    return found


def setbacks(t: Array) -> np.ndarray:
    """The rows at which x has just changed direction, by however little; none if it does so all the time."""
    found = _reversals(t) + 1
    return found if found.size <= _MOST_TURNS * np.count_nonzero(np.diff(t)) else found[:0]


def _reversals(t: Array) -> np.ndarray:
    """The rows after which x moves the other way."""
    steps = np.diff(t)
    moves = np.flatnonzero(steps)
    rises = steps[moves] > 0
    return moves[1:][rises[1:] != rises[:-1]]


def _least_return(t: Array) -> float:
    """How far x must come back for that to be a turn."""
    steps = np.diff(t)
    steps = steps[steps != 0]
    sizes = np.sort(np.abs(steps))
    # The median by distance, and not by count, which rests would decide.
    usual = sizes[np.searchsorted(np.cumsum(sizes), sizes.sum() / 2)]
    extent = np.ptp(t)
    least = max(min(_STEPS * usual, _LEAST_SHARE * extent), _FLICKER * sizes[0])
    is_lone = (steps[1:-1] * steps[:-2] < 0) & (steps[1:-1] * steps[2:] < 0)
    if (np.abs(steps[1:-1][is_lone]) < _NOISIEST * extent).any():  # or the differences show only curvature
        least = max(least, _DEVIATIONS * np.median(np.abs(np.diff(t, 3))) / _THIRD_DIFFERENCE)
    return float(min(least, _NOISIEST * extent))


def _turns(t: Array, least: float) -> list[int]:
    """The extremes from which x comes back by more than `least`."""
    turns = []
    direction = lowest = highest = 0
    for row in [*_reversals(t).tolist(), t.size - 1]:
        if t[row] > t[highest]:
            highest = row
        if t[row] < t[lowest]:
            lowest = row
        if direction >= 0 and t[row] < t[highest] - least:
            turns += [highest] * bool(direction)
            direction, lowest = -1, row
        elif direction <= 0 and t[row] > t[lowest] + least:
            turns += [lowest] * bool(direction)
            direction, highest = 1, row
    return turns


def _after_turn(t: Array, turn: int) -> int:
    """The first row of the sweep that follows an extreme, which is the last row of any that tie."""
    first = turn
    while first and t[first - 1] == t[turn]:
        first -= 1
    return (first + turn) // 2 + 1
