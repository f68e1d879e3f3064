"""What rounding does to the evidence.

A slow signal that is rounded is a staircase. Its error lasts as long as a stair, so a fast filter predicts it well, and
differentiates it badly. Three corrections follow from the stairs' height and length. The samples on one stair count as
few observations, except against a filter that is further off than rounding explains. And a filter that is quick
enough to follow a stair is charged for it, as in Mallows's C_p. All vanish unless values repeat. Near a whole number of
counts in a step, the same stairs ride on a slope.
"""

import math

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array, kernel

# The last sample and change, how often that change has come in a row, and the slope that the stairs ride on. The height
# of the last edge crossed above the present level, and the samples since. A stair's usual length and its height, and
# the least rise since the level last held.
_LAST, _CHANGE, _STREAK, _SLOPE, _EDGE, _AGE, _LENGTH, _QUANTUM, _LEAST_RISE = range(9)

_NEW_SLOPE = 2  # repeats of a change
_SAME_CHANGE = 1e-3  # of the slope, for samples in single precision
_QUANTUM_GROWTH = 1.01  # at each change, so that one small change is not believed for ever
_LATEST_STAIR = 0.6  # its share in the usual length, geometrically
_VARIANCE_PER_REPEAT = 0.01  # in quanta squared
_CHARGE = 1.4  # the most, in quanta squared
_FOLLOWS = 30.0  # the product of gain and repeats at which half of that is due
_ALLOWED_QUANTA = 2.0
_OFF_THE_STAIR = 0.6  # quanta
_STRAYING = 5.0  # the charge for a quantum more, on a long stair
_LONG_STAIR = 10.0  # repeats


def new_staircase() -> Array:
    """The state before any sample."""
    staircase = np.zeros(_LEAST_RISE + 1)
    staircase[[_LAST, _EDGE, _LEAST_RISE]] = math.nan, math.inf, math.inf
    return staircase


@kernel(inner=True)
def observe(staircase: Array, value: float) -> None:
    """Follow the stairs. Flicker between two levels crosses the same edge, and so does not end a stair."""
    change = value - staircase[_LAST]
    staircase[_LAST] = value
    if not math.isfinite(change):
        return
    round_off = 2 * ROUND_OFF * abs(value)
    staircase[_STREAK] = staircase[_STREAK] + 1 if abs(change - staircase[_CHANGE]) <= round_off else 0.0
    staircase[_CHANGE] = change
    staircase[_AGE] += 1

    rise = change - staircase[_SLOPE]
    if abs(rise) <= round_off + _SAME_CHANGE * abs(staircase[_SLOPE]):
        if staircase[_LEAST_RISE] < math.inf:  # only a rise that ends is a stair's
            grown = _QUANTUM_GROWTH * staircase[_QUANTUM] or math.inf
            staircase[_QUANTUM], staircase[_LEAST_RISE] = min(grown, staircase[_LEAST_RISE]), math.inf
        return
    if staircase[_STREAK] >= _NEW_SLOPE:
        staircase[_SLOPE], staircase[_LEAST_RISE] = change, math.inf
        staircase[_AGE] = staircase[_LENGTH] = 0.0
        return

    staircase[_LEAST_RISE] = min(staircase[_LEAST_RISE], abs(rise))
    edge = rise / 2
    staircase[_QUANTUM] = min(staircase[_QUANTUM], abs(rise))
    if abs(edge - staircase[_EDGE]) > staircase[_QUANTUM] / 2:
        usual = staircase[_LENGTH] or staircase[_AGE]
        if usual != staircase[_AGE]:
            usual *= (staircase[_AGE] / usual) ** _LATEST_STAIR
        staircase[_EDGE], staircase[_AGE], staircase[_LENGTH] = edge, 0.0, usual
    staircase[_EDGE] -= rise


@kernel(inner=True)
def quantum(staircase: Array) -> float:
    """The height of a stair: the smallest recent change."""
    return staircase[_QUANTUM]


@kernel(inner=True)
def repeats(staircase: Array) -> float:
    """How many times a level is being repeated."""
    return max(staircase[_LENGTH], staircase[_AGE], 1.0) - 1


@kernel(inner=True)
def deviation(staircase: Array) -> float:
    """What is added, in quadrature, to the scale of the prediction errors. It tempers the evidence of repeats."""
    return quantum(staircase) * math.sqrt(_VARIANCE_PER_REPEAT * repeats(staircase))


@kernel(inner=True)
def allowance(staircase: Array) -> float:
    """A surprise that rounding explains, however quiet the signal has been."""
    return _ALLOWED_QUANTA * quantum(staircase) * min(repeats(staircase), 1.0)


@kernel(inner=True)
def optimism(variance: float, quantum: float, repeats: float) -> float:
    """What is added to a filter's squared error, given its prediction's variance. That makes its gain v / (v + 1)."""
    following = (variance * repeats) ** 2
    return _CHARGE * quantum * quantum * following / (following + (_FOLLOWS * (variance + 1)) ** 2)


@kernel(inner=True)
def straying(quanta: float, repeats: float) -> float:
    """What is added to the squared, scaled error of a filter that is so many quanta off. Repeats do not temper it."""
    return _STRAYING * min(repeats / _LONG_STAIR, 1.0) * max(quanta - _OFF_THE_STAIR, 0.0) ** 2
