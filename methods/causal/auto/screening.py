"""The size of the noise, and what to make of a sample that is far from the prediction.

A sudden surprise is held to be an outlier, and the next samples show whether it was. If they are off by more and more,
the signal has turned a corner. If they are all off by the same amount it has jumped, and the filters are moved along
with it. For a while after a corner, surprises of its size are believed at once.
"""

import math

import numpy as np

from ndsbench.toolkit import Array, kernel

USUAL, OUTLIER, CORNER, JUMP = range(4)

# A surprise's deviation over a long memory and a short one, and the samples behind it. The last surprise. The length of
# the run of doubted samples, their mean surprise, and its scatter. The last corner's size, and how long it is trusted.
DEVIATION, _RECENT, _SEEN, _LAST, _RUN, OFFSET, _SCATTER, _CORNER, _TRUST = range(9)

_MEMORY = 200  # samples
_SHORT_MEMORY = 8
_RISEN = 2.5  # the noise has changed if the two deviations differ by so much
_FALLEN = 6.0
_WARM_UP = 12  # samples before any is doubted
_FAR = 6.0  # deviations
_LONGEST_RUN = 8  # of outliers
_JUMP_RUN = 4
_GROWTH = 1.2  # from one surprise to the next
_LIKE_A_CORNER = 4.0  # times its size
_TRUSTED = 2000  # samples
_LEVEL_WITHIN = 0.3  # of a jump's size
_PER_MEAN_SIZE = math.sqrt(math.pi / 2)  # a Gaussian's deviation; sizes are averaged, as squares could overflow


def new_screen() -> Array:
    """The state before any sample."""
    return np.zeros(_TRUST + 1)


@kernel(inner=True)
def verdict(screen: Array, surprise: float, spread: float, allowance: float) -> int:
    """Judge a prediction error that should be about `spread` times the usual. Rounding explains the `allowance`.

    After a JUMP, ``screen[OFFSET]`` is its size.
    """
    last = screen[_LAST]
    screen[_LAST] = surprise
    screen[_TRUST] -= 1
    far = _FAR * screen[DEVIATION] * spread + allowance
    sudden = screen[_RUN] > 0 or abs(last) <= far / 2
    if screen[_SEEN] < _WARM_UP or abs(surprise) <= far or not sudden:
        screen[_RUN] = 0
        _measure(screen, abs(surprise) / spread)
        return USUAL

    _measure(screen, _FAR * screen[DEVIATION])  # if surprises keep coming, they are noise
    run = screen[_RUN] = screen[_RUN] + 1
    if run == 1:
        screen[OFFSET], screen[_SCATTER] = surprise, 0.0
    screen[_SCATTER] = max(screen[_SCATTER], abs(surprise - screen[OFFSET]))
    screen[OFFSET] += (surprise - screen[OFFSET]) / run

    growing = 1 < run < _JUMP_RUN and surprise / last >= _GROWTH and screen[OFFSET] / last > 1
    familiar = screen[_TRUST] > 0 and abs(surprise) <= _LIKE_A_CORNER * screen[_CORNER]
    if growing:
        screen[_CORNER], screen[_TRUST] = abs(surprise - last), _TRUSTED
    if growing or familiar:
        screen[_RUN] = 0
        return CORNER
    if run == _JUMP_RUN and screen[_SCATTER] <= min(_LEVEL_WITHIN * abs(screen[OFFSET]), far):
        screen[_RUN] = 0
        return JUMP
    if run <= _LONGEST_RUN:
        return OUTLIER
    _measure(screen, abs(surprise) / spread)
    return USUAL


@kernel(inner=True)
def _measure(screen: Array, size: float) -> None:
    size *= _PER_MEAN_SIZE
    seen = screen[_SEEN] = min(screen[_SEEN] + 1, _MEMORY)
    usual = screen[DEVIATION] = screen[DEVIATION] + (size - screen[DEVIATION]) / seen
    recent = screen[_RECENT] = screen[_RECENT] + (size - screen[_RECENT]) / min(seen, _SHORT_MEMORY)
    if not usual / _FALLEN <= recent <= usual * _RISEN:
        screen[DEVIATION], screen[_SEEN] = recent, min(seen, _WARM_UP)
