"""First-order adaptive windowing, for encoders (Janabi-Sharifi, Hayward and Chen 2000), in its best-fit form.

A line passes within δ of every sample in a window if and only if some slope lies in all the intervals
(y_j − y_i ± 2δ) / (j − i). Each sample keeps the intersection over the samples after it, so that a step costs one pass
over the memory, and not one for each length of window.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np

from ndsbench import Declined, Samples
from ndsbench.toolkit import Array, check_whole_numbers, kernel

from .base import BuiltIn, Filter, check_memory, lag_of, noise_of
from .history import END, extend, new_history

_MEMORY = 256
_MEMORIES = (_MEMORY, 6, 10, 16, 32, 64)  # that tuning tries
_DELTAS = 2 ** np.arange(4, -2.1, -0.25)  # the candidates, over the noise's deviation
_SLACK = 1 + 1e-9  # rounded values meet the bound exactly, and round-off must not decide


@final
@dataclass(frozen=True, kw_only=True)
class AdaptiveWindow(BuiltIn):
    """The least-squares slope of the longest window in which a line passes within `delta` of every sample.

    First derivatives only. With a delay, it reports the latest window that is centred at now − delay or before.

    Parameters
    ----------
    delta : float
        The bound on the noise. For an encoder it is half a count. A little more is safer: at the bound itself, noise
        on a bend can shrink the window to one step.
    memory : int, optional
        The longest window, in steps; 256 by default.
    """

    parameter = "delta"

    delta: float | None = None
    memory: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("delta")
        check_whole_numbers(self, memory=1)
        check_memory("memory", self.memory or 0)

    def candidates(self, data: Samples, order: int) -> Sequence[float]:
        return (math.sqrt(3) * noise_of(data) * _DELTAS).tolist()

    def tuning_variants(self, data: Samples, order: int) -> Sequence[Self]:
        return [self] if self.memory else [self.replace(memory=memory) for memory in _MEMORIES]

    def start(self, step: float, order: int, delay: float) -> _Windows:
        assert self.delta is not None
        if order != 1:
            raise Declined("adaptive windowing gives first derivatives only")
        return _Windows(step, lag_of(delay, step), self.delta, self.memory or _MEMORY)


class _Windows(Filter):
    def __init__(self, step: float, lag: float, delta: float, memory: int) -> None:
        super().__init__(step)
        self.lag = lag
        self.width = 2 * delta * _SLACK
        self.history = new_history(memory + 1, degree=1)
        self.bounds = np.tile([-math.inf, math.inf], (memory + 1, 1))  # on the slope, by the age of the earlier sample
        self.found = np.zeros((math.ceil(lag) + 1, 2))  # the slope and the length of each recent window, by age

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        _windows(*self.history, self.bounds, self.found, self.width, self.lag, values, estimates)
        estimates /= self.step


@kernel
def _windows(
    samples: Array,
    counters: Array,
    trend: Array,
    bounds: Array,
    found: Array,
    width: float,
    lag: float,
    values: Array,
    estimates: Array,
) -> None:
    done = 0
    while done < values.size:
        count = extend(samples, counters, trend, values, done)
        for now in range(counters[END] - count, counters[END]):
            # A window is at most one step longer than the last, so older samples need no bounds.
            reach = min(int(found[0, 1]) + 1, len(bounds) - 1)
            for age in range(reach, 0, -1):
                rise = samples[now] - samples[now - age]
                bounds[age, 0], bounds[age, 1] = bounds[age - 1, 0], bounds[age - 1, 1]
                if math.isfinite(values[done]):  # a missing sample does not end the window
                    bounds[age, 0] = max(bounds[age, 0], (rise - width) / age)
                    bounds[age, 1] = min(bounds[age, 1], (rise + width) / age)
            for age in range(len(found) - 1, 0, -1):
                found[age, 0], found[age, 1] = found[age - 1, 0], found[age - 1, 1]
            length = _longest(bounds, reach)
            found[0, 0], found[0, 1] = _slope(samples, now, length), length

            age = 0
            while age + found[age, 1] / 2 < lag:
                age += 1
            estimates[done] = found[age, 0]
            done += 1


@kernel(inner=True)
def _longest(bounds: Array, reach: int) -> int:
    """The most steps back, up to `reach`, over which the bounds leave some slope."""
    low, high = -math.inf, math.inf
    for age in range(1, reach + 1):
        low, high = max(low, bounds[age, 0]), min(high, bounds[age, 1])
        if low > high:
            return age - 1
    return reach


@kernel(inner=True)
def _slope(samples: Array, now: int, length: int) -> float:
    """The least-squares slope over `length` steps."""
    total = 0.0
    for age in range(1, length + 1):
        total += (length - 2 * age) * (samples[now - age] - samples[now])
    return 6 * total / (length * (length + 1.0) * (length + 2.0))
