"""Seeber and Haimovich's optimal robust exact differentiator (arXiv:2111.12638).

A function with |f″| ≤ L strays from a chord of l steps by at most L j (l − j) / 2 at its j-th step. So any more is
noise, and the noise is at least

    δ̂ = max over 2 ≤ l ≤ K and 1 ≤ j < l of (|y[k−j] − y[k] + (y[k] − y[k−l]) j / l| − L j (l − j) / 2) / 2.

The estimate is one difference over ⌈2 √(δ̂ / L)⌉ steps. Its error is at most 2 √(2δL) + L/2, with time in steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np

from ndsbench import Declined, Samples, SampleSetting
from ndsbench.toolkit import Array, check_whole_numbers, kernel

from .base import BuiltIn, Filter, check_memory, lag_of, limits, noise_of, step_of
from .history import END, extend, new_history

_MEMORY = 64
_MEMORIES = (32, 112)  # that tuning tries


@final
@dataclass(frozen=True, kw_only=True)
class SeeberHaimovich(BuiltIn):
    """A difference whose span follows an estimate of the noise. It needs no bound on the noise; first derivatives only.

    If the delay allows, the difference is centred on now − delay.

    Parameters
    ----------
    limit : float
        The second derivative stays within ±limit.
    memory : int, optional
        K, the longest span in steps; 64 by default. Its theorem needs K > √(2δ / limit) / step + 1 for noise within δ.
        A sample costs K² / 2 operations.
    """

    parameter = "limit"

    limit: float | None = None
    memory: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("limit")
        check_whole_numbers(self, memory=2)
        check_memory("memory", self.memory or 0)

    def informed(self, setting: SampleSetting) -> Self:
        if setting.smoothness != 2:
            return self
        known: dict[str, float] = {"limit": setting.limit}
        if setting.delta and not self.limit:
            known["memory"] = math.ceil(2 * math.sqrt(setting.delta / setting.limit) / step_of(setting.t)) + 1
        return self.replace(**known | self.params)

    def candidates(self, data: Samples, order: int) -> Sequence[float]:
        return limits(data, 2, noise_of(data))

    def tuning_variants(self, data: Samples, order: int) -> Sequence[Self]:
        return [self] if self.memory else [self.replace(memory=memory) for memory in _MEMORIES]

    def start(self, step: float, order: int, delay: float) -> _AdaptiveDifference:
        assert self.limit is not None
        if order != 1:
            raise Declined("Seeber and Haimovich's differentiator gives first derivatives only")
        return _AdaptiveDifference(step, lag_of(delay, step), self.limit * step**2, self.memory or _MEMORY)


class _AdaptiveDifference(Filter):
    def __init__(self, step: float, lag: float, limit: float, memory: int) -> None:
        super().__init__(step)
        self.lag = lag
        self.limit = limit
        self.history = new_history(memory + math.ceil(lag) + 2, degree=1)
        self.work = np.zeros((2, memory + 1))

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        _differences(*self.history, self.work, self.limit, self.lag, values, estimates)
        estimates /= self.step


@kernel
def _differences(
    samples: Array,
    counters: Array,
    trend: Array,
    work: Array,
    limit: float,
    lag: float,
    values: Array,
    estimates: Array,
) -> None:
    memory = work.shape[1] - 1
    skipped = int(max(lag - memory / 2, 0))  # so that the noise is measured where the difference is taken
    done = 0
    while done < values.size:
        count = extend(samples, counters, trend, values, done)
        for now in range(counters[END] - count, counters[END]):
            noise = _least_noise(samples, now - skipped, limit, work[0], work[1])
            span = max(math.ceil(min(2 * math.sqrt(noise / limit), memory)), 1)
            wait = max(lag - span / 2, 0.0)
            end = now - int(wait)
            later, earlier = samples[end] - samples[end - span], samples[end - 1] - samples[end - 1 - span]
            estimates[done] = (later + wait % 1 * (earlier - later)) / span
            done += 1


@kernel(inner=True)
def _least_noise(samples: Array, now: int, limit: float, rises: Array, excess: Array) -> float:
    """δ̂. The largest excess is kept for each j, since a running maximum would not vectorise."""
    for j in range(rises.size):
        rises[j] = samples[now - j] - samples[now]
        excess[j] = 0.0
    for chord in range(2, rises.size):
        slope = rises[chord] / chord
        for j in range(chord):
            steps = float(np.int32(j))
            found = abs(rises[j] - slope * steps) - limit / 2 * steps * (chord - steps)
            excess[j] = found if found > excess[j] else excess[j]
    largest = 0.0
    for found in excess:
        largest = max(largest, found)
    return largest / 2
