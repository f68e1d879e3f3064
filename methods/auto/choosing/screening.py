"""Proposals of gross outliers and breaks, from neighbouring readings alone.

One of these would spoil the first fit everywhere. Each shows as an abrupt step: one that departs from the slope
around it while the steps beside it do not. A peak, however narrow, has shoulders, and is left to the fit.
"""

from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array

from .. import constants
from ..model import JUMP, KINK, Break, long_gaps
from ..windows import NODES, fourth_differences, largest_beside, local_scale, robust_scale, running_median
from .pilot import outlier_penalty

FEWEST_POINTS = 12
FEWEST_IN_A_PIECE = 3  # readings between two breaks; fewer show no curve of their own

_PASSES = 4
_STENCILS = ([0.4, -0.9, 0, 1], [0.3, -0.8, 0.5, 0])  # from the left to the middle
_CLEAR_PEAK, _FEWEST_PEAKS = 10.0, 3  # times the noise, and in a record
_EXACT = 1e-12  # of the values' size
_LONGEST_BURST = 12  # outliers in a row


class Steps(NamedTuple):
    """Each rise between neighbours beyond what the slope around it explains, and the standard error of that."""

    excess: Array
    error: Array

    def dwarfs(self, others: Array) -> np.ndarray:
        """Whether each step is abrupt beside another of this size."""
        return others < constants.FLANK_SHARE * np.abs(self.excess) + constants.FLANK_NOISE * self.error

    @property
    def is_whole(self) -> np.ndarray:
        """Whether neither neighbour continues each step, as on a front or the flank of a peak."""
        beside = (largest_beside(sign * self.excess, (-1, 1)) for sign in (1, -1))
        return self.dwarfs(np.where(self.excess > 0, *beside))

    @property
    def is_abrupt(self) -> np.ndarray:
        """Whether the two steps on either side of each are small beside it."""
        return self.dwarfs(largest_beside(np.abs(self.excess), (-2, -1, 1, 2)))


def steps_of(u: Array, y: Array, precision: Array, least_noise: float) -> Steps:
    """The steps between readings. Across a long gap the slope may be any that the record shows elsewhere."""
    lengths = np.diff(u)
    slopes = np.diff(y) / lengths
    usual = running_median(slopes)
    excess = (slopes - usual) * lengths
    spread = np.sqrt(1 / precision[1:] + 1 / precision[:-1])
    if np.ptp(lengths) > lengths.min():  # the median slope errs too, and more over a long step
        spread *= np.sqrt((1 + np.maximum(lengths / running_median(lengths), 1) ** 2) / 2)
    # On a clean curve most steps are their own median, and only higher differences show what is negligible.
    noise = max(robust_scale(fourth_differences(u, y, precision)), least_noise)
    error = spread * local_scale(excess / spread, noise)
    if (gaps := long_gaps(u)).size:
        slope_error = np.average(np.abs(usual - np.median(usual)), weights=lengths)
        error[gaps] = np.hypot(error[gaps], slope_error * lengths[gaps])
    return Steps(excess, error)


def screen(u: Array, y: Array, precision: Array, least_noise: float) -> tuple[np.ndarray, tuple[Break, ...], Array]:
    """Suspected outliers, evident breaks, and the places of all abrupt steps.

    One outlier masks another, so the rest are looked at again.
    """
    is_outlier = _lone_excursion(y)
    steps = steps_of(u[~is_outlier], y[~is_outlier], precision[~is_outlier], least_noise)
    for _ in range(_PASSES):
        suspects = suspects_of(steps)
        if not suspects.any() or np.count_nonzero(~suspects) < max(FEWEST_POINTS, u.size // 2):
            break
        is_outlier[~is_outlier] = suspects
        steps = steps_of(u[~is_outlier], y[~is_outlier], precision[~is_outlier], least_noise)
    z = steps.is_abrupt * np.abs(steps.excess) / steps.error
    z[: FEWEST_IN_A_PIECE - 1] = z[1 - FEWEST_IN_A_PIECE :] = 0.0
    middles = (u[~is_outlier][1:] + u[~is_outlier][:-1]) / 2
    is_jump = z > constants.EVIDENT_STEP
    is_kink = _is_kink(u[~is_outlier], y[~is_outlier], precision[~is_outlier], least_noise)
    is_kink &= largest_beside(z, (-1, 0, 1)) <= constants.EVIDENT_STEP
    breaks = tuple(Break(float(middles[i]), JUMP if is_jump[i] else KINK) for i in np.flatnonzero(is_jump | is_kink))
    return is_outlier, breaks, middles[z**2 > outlier_penalty(u.size)]


def _lone_excursion(y: Array) -> np.ndarray:
    """A short run that dwarfs the rest of the record, and starts and ends abruptly, as a real peak does not."""
    top = int(np.abs(y - np.median(y)).argmax())
    near = np.arange(max(top - _LONGEST_BURST, 0), min(top + _LONGEST_BURST + 1, y.size))
    sizes = np.abs(y[near] - np.median(y[near]))
    inside = np.flatnonzero(sizes > constants.FLANK_SHARE / 4 * sizes.max())
    is_in_run = np.zeros(y.size, bool)
    if inside.size and inside[0] > 0 and inside[-1] < near.size - 1 and np.ptp(inside) < _LONGEST_BURST:
        is_abrupt = (sizes[inside[[0, -1]] + [-1, 1]] < constants.FLANK_SHARE * sizes[inside[[0, -1]]]).all()
        is_in_run[near[inside]] = True
        is_in_run &= is_abrupt and sizes.max() > 2 * np.ptp(y[~is_in_run]) and y.size > 2 * near.size
    return is_in_run


def recurring_peaks(y: Array, least_noise: float) -> Array:
    """The height of each sharp peak that is one of several alike, at the readings that it covers, and 0 elsewhere.

    One narrow peak can pass for an outlier. Together they show their shoulders, which outliers lack.
    """
    # Each is taken over the parabola through the second and third neighbours.
    heights, shoulders = (np.convolve(np.pad(y, 3, "edge"), np.r_[half, half[-2::-1]], "valid") for half in _STENCILS)
    noise = np.maximum(running_median(np.abs(heights), 2 * _LONGEST_BURST), least_noise)
    is_top = np.abs(heights) >= np.maximum(largest_beside(np.abs(heights), (-2, -1, 1, 2)), _CLEAR_PEAK * noise)
    events = np.zeros(y.size)
    for sign in (1, -1):
        over_both_sides = sign * y - np.maximum(np.roll(sign * y, 2), np.roll(sign * y, -2))  # a jump has one side
        tops = np.flatnonzero(is_top & (sign * heights > 0) & (over_both_sides > sign * heights / 2))
        shares = shoulders[tops] / heights[tops]
        if tops.size >= _FEWEST_PEAKS:
            error = np.median(noise[tops] / np.abs(heights[tops])) * 2 / np.sqrt(tops.size)  # of the median share
            if (usual := np.median(shares)) > constants.FLANK_SHARE / 3 + 2 * error:
                events[tops] = sign * heights[tops] * (shares > usual / 4)
    return largest_beside(events, (-2, -1, 0, 1, 2))


def _is_kink(u: Array, y: Array, precision: Array, least_noise: float) -> np.ndarray:
    """For each step, whether the four fourth differences that straddle it dwarf those beside them."""
    differences = fourth_differences(u, y, precision)
    sizes = np.abs(differences)
    error = local_scale(differences, least_noise)
    straddling = np.sqrt(np.convolve(sizes**2, np.ones(NODES - 1))[NODES - 2 :])
    is_alone = Steps(straddling, error).dwarfs(largest_beside(sizes, (-3, -2, -1, 4, 5, 6)))
    is_alone &= (straddling > 2 * constants.EVIDENT_STEP * error) & (straddling > largest_beside(straddling, (-1, 1)))
    is_alone[2 - NODES :] = False
    return np.r_[np.zeros(NODES - 2, bool), is_alone]


def suspects_of(steps: Steps, longest: int = _LONGEST_BURST, tolerance: float = 1.0) -> np.ndarray:
    """The readings between a step away and the step back, the shortest runs first, and those cut off at an end.

    The two steps may differ by `tolerance` times the smaller.
    """
    excess, size = steps.excess, steps.excess.size
    z = np.abs(excess) / steps.error
    is_free = steps.is_whole & (z**2 > outlier_penalty(size) / 2)  # the error of a step is that of two readings
    is_suspect = np.zeros(size + 1, bool)
    for length in range(1, min(longest, size // 8) + 1):
        away = np.flatnonzero(is_free[:-length])
        back = away + length
        is_pair = is_free[back] & (excess[away] * excess[back] < 0)
        is_pair &= np.abs(excess[away] + excess[back]) < tolerance * np.abs(excess[[away, back]]).min(axis=0)
        if length > 1:
            is_pair &= np.minimum(z[away], z[back]) > constants.EVIDENT_STEP
        is_free[away[is_pair]] = is_free[back[is_pair]] = False
        is_suspect[away[is_pair, None] + np.arange(1, length + 1)] = True
    for step in np.flatnonzero(is_free & steps.is_abrupt):
        if step < FEWEST_IN_A_PIECE - 1:
            is_suspect[: step + 1] = True
        elif step > size - FEWEST_IN_A_PIECE:
            is_suspect[step + 1 :] = True
    return is_suspect


def between_lines(u: Array, y: Array) -> tuple[Break, ...]:
    """The breaks of a clean broken line, between runs of three or more samples in line. Other data have none."""
    steps = np.diff(u)
    slopes = np.diff(y) / steps
    bends = np.diff(slopes) * np.minimum(steps[1:], steps[:-1])
    middles = 1 + np.flatnonzero(np.abs(bends) <= _EXACT)
    if middles.size < bends.size / 3 or np.diff(middles, prepend=0, append=u.size - 1).max() > FEWEST_IN_A_PIECE:
        return ()
    breaks = []
    for i in np.flatnonzero(np.isin(np.diff(middles), (2, 3))):
        last, first = middles[i] + 1, middles[i + 1] - 1  # of the line before, and of the one after
        turn = slopes[first] - slopes[last - 1]
        gap = y[first] - y[last] - slopes[first] * (u[first] - u[last])  # between the lines, at the last sample
        if turn and 0 <= -gap / turn <= u[first] - u[last]:
            breaks.append(Break(float(u[last] - gap / turn), KINK, ROUND_OFF))
        else:
            breaks.append(Break(float(u[last] + u[first]) / 2, JUMP))
    return tuple(breaks)
