"""Unwrapping an angle."""

import numpy as np
from scipy.ndimage import maximum_filter, median_filter, minimum_filter

from ...common.types import Array

# All empirical.
_NEIGHBOURS = 9  # steps, centred on one, that give the rate of turning there
_AMBIGUOUS_STEP = 0.25  # of the period: a step this far from what was expected may hide a turn
_LONGEST_GLITCH = 4  # rows
_ONE_TURN = 1.05  # periods, with room for noise that was added after wrapping


def unwrapped(t: Array, y: Array, period: float) -> tuple[Array, np.ndarray]:
    """The angle made continuous along t, and the rows after steps whose number of turns is ambiguous.

    Each step is taken the short way round, as by `numpy.unwrap`. That loses whole turns across a gap in the record
    of a spinning wheel; so where the angle turns steadily one way, a step is taken nearest to what its rate predicts.
    """
    rows = np.flatnonzero(~np.isnan(y))
    rows = rows[np.argsort(t[rows], kind="stable")]
    if rows.size < 2:
        return y, rows[:0]
    steps, durations = np.diff(y[rows]), np.diff(t[rows])
    short = steps - period * np.round(steps / period)
    expected = _steady_rates(short, durations, period) * durations
    turns = np.round((expected - steps) / period)
    residuals = (steps - expected) / period + turns
    returns = _returns_from_glitches(residuals)
    turns[returns] -= np.sign(residuals[returns])

    continuous = y.copy()
    continuous[rows[1:]] += period * np.cumsum(turns)
    ambiguous = (np.abs(residuals) > _AMBIGUOUS_STEP) | (np.abs(expected) > period / 2)
    return continuous, np.sort(rows[1:][ambiguous])


def beyond_a_turn(y: Array, period: float) -> list[float]:
    """The least or greatest value, if most angles lie within one turn and it is far from them, as -999 would be."""
    found = []
    for extreme in (y.min(), y.max()) if y.size else ():
        others = y[y != extreme]
        is_wrapped = 2 * others.size > y.size and np.ptp(others) <= _ONE_TURN * period
        if is_wrapped and np.abs(others - extreme).min() > period:
            found.append(float(extreme))
    return found


def _returns_from_glitches(residuals: Array) -> np.ndarray:
    """The indices of the steps that end a glitch: a few rows that are off by about half a turn.

    A glitch may be entered and left the same way round, which would add a whole turn. `residuals` are the steps less
    their predictions, in periods. A pair of large ones counts only if no other is near.
    """
    large = np.flatnonzero(np.abs(residuals) > _AMBIGUOUS_STEP)
    is_far = np.diff(large, prepend=-1, append=residuals.size) > _LONGEST_GLITCH
    is_pair = is_far[:-2] & ~is_far[1:-1] & is_far[2:]
    is_turn = np.abs(residuals[large[:-1]] + residuals[large[1:]]) > 1 - _AMBIGUOUS_STEP
    return large[1:][is_pair & is_turn]


def _steady_rates(steps: Array, durations: Array, period: float) -> Array:
    """The local rate where the steps before and after all go one way, and the record makes a whole turn; else 0."""
    rates = np.divide(steps, durations, out=np.zeros(steps.size), where=durations > 0)
    if steps.size < _NEIGHBOURS or np.ptp(np.cumsum(steps)) < period:
        return np.zeros(steps.size)
    around = np.arange(_NEIGHBOURS) != _NEIGHBOURS // 2  # a step does not vote on itself
    forwards = minimum_filter(rates, footprint=around, mode="mirror") > 0
    backwards = maximum_filter(rates, footprint=around, mode="mirror") < 0
    return np.where(forwards | backwards, median_filter(rates, _NEIGHBOURS, mode="mirror"), 0.0)
