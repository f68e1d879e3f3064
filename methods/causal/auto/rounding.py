"""What rounding does to the evidence.

A slow signal that is rounded is a staircase. Its error lasts as long as a stair, so a fast filter predicts it well, and
differentiates it badly. Three corrections follow from the stairs' height and length. The samples on one stair count as
few observations, except against a filter that is further off than rounding explains. And a filter that is quick
enough to follow a stair is charged for it, as in Mallows's C_p. All vanish unless levels repeat. Near a whole number of
counts in a step, the same stairs ride on a slope.
"""

import math

import numpy as np

from ndsbench.toolkit import Array, kernel

# In counts and samples: the last change, how often it has come in a row, and the slope that the stairs ride on. The
# height of the last edge crossed above the present level, and the samples since. A stair's usual length, and how sure
# that is. Whether there has been a rise, and whether one has ended. Last, a stair's height in the samples' unit.
_CHANGE, _STREAK, _SLOPE, _EDGE, _AGE, _LENGTH, _SURE, _RISING, _RISEN, _QUANTUM = range(10)

_NEW_SLOPE = 2  # repeats of a change
_REST = 1.5  # usual lengths, beyond which a stair is a rest
_SURER = 0.3  # the share of the doubt about the usual length that each edge removes
_LATEST_STAIR = 0.6  # its share in the usual length, geometrically
_VARIANCE_PER_REPEAT = 0.01  # in quanta squared
_CHARGE = 1.4  # the most, in quanta squared
_FOLLOWS = 30.0  # the product of gain and repeats at which half of that is due
_ALLOWED_QUANTA = 2.0
_OFF_THE_STAIR = 0.5  # quanta
_STRAYING = 5.0  # the charge for a quantum more, on a long stair
_LONG_STAIR = 10.0  # repeats
_LONGEST_STRAY = 60.0  # repeats; a longer stair costs no more in all
_DRIFT = 1e-3  # in a step, on a long stair


def new_staircase() -> Array:
    """The state before any sample."""
    return np.zeros(_QUANTUM + 1)


@kernel(inner=True)
def observe(staircase: Array, change: float, quantum: float) -> bool:
    """Follow the stairs, given what `lattice.count` returns. Return whether a new edge has been crossed.

    Flicker between two levels crosses the same edge, and so does not end a stair.
    """
    if math.isnan(change):  # a new lattice, whose first count this is
        rest = 0.0 if staircase[_RISING] or staircase[_SLOPE] else staircase[_AGE]
        for i in range(staircase.size):
            staircase[i] = 0.0
        staircase[_CHANGE], staircase[_EDGE], staircase[_LENGTH], staircase[_RISING] = 1.0, -0.5, rest, 1.0
        return False
    staircase[_STREAK] = staircase[_STREAK] + 1 if change == staircase[_CHANGE] else 0.0
    staircase[_CHANGE] = change
    staircase[_AGE] += 1

    rise = change - staircase[_SLOPE]
    if staircase[_RISING] and not rise:  # only a rise that ends is a stair's
        staircase[_RISEN] = 1.0
    staircase[_QUANTUM] = quantum * staircase[_RISEN]
    if not rise:
        return False
    if staircase[_STREAK] >= _NEW_SLOPE:
        staircase[_SLOPE] = change
        staircase[_AGE] = staircase[_LENGTH] = staircase[_SURE] = staircase[_RISING] = 0.0
        return False

    staircase[_RISING] = 1.0
    is_new = rise / 2 != staircase[_EDGE]
    if is_new:
        usual = staircase[_LENGTH] or staircase[_AGE]
        if usual != staircase[_AGE]:
            usual *= (staircase[_AGE] / usual) ** _LATEST_STAIR
        staircase[_AGE], staircase[_LENGTH] = 0.0, usual
        staircase[_SURE] += _SURER * (1 - staircase[_SURE])
    staircase[_EDGE] = -rise / 2
    return is_new and staircase[_QUANTUM] > 0


@kernel(inner=True)
def quantum(staircase: Array) -> float:
    """The height of a stair, or 0 if none is known."""
    return staircase[_QUANTUM]


@kernel(inner=True)
def repeats(staircase: Array) -> float:
    """How many times a level is being repeated. A rest does not count: it says little of the move that will follow."""
    rest = staircase[_SURE] * max(staircase[_AGE] - _REST * staircase[_LENGTH], 0.0)
    return max(staircase[_LENGTH], staircase[_AGE] - rest, 1.0) - 1


@kernel(inner=True)
def drift(staircase: Array) -> float:
    """What is added to the chance of a move to a neighbouring filter: a few edges must not rule one out for long."""
    return _DRIFT * min(repeats(staircase) / _LONG_STAIR, 1.0) if quantum(staircase) else 0.0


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
    return (
        _STRAYING * min(repeats / _LONG_STAIR, 1.0, _LONGEST_STRAY / repeats) * max(quanta - _OFF_THE_STAIR, 0.0) ** 2
    )
