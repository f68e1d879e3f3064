"""The first-order filter s / (τs + 1), the "dirty derivative" of most PID controllers.

It is integrated exactly along the line between two samples h apart: v ← v + (1 − exp(−h/τ)) (slope − v).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import final

import numpy as np

from ndsbench import Samples
from ndsbench.toolkit import Array, kernel

from .base import BuiltIn, Filter, lag_of, spans, step_of
from .fir import delay_line, delayed

_LAST, _ELAPSED, _FIRST, _SECOND = range(4)  # the last finite sample, the steps since, and the two derivatives
_SHORTEST = 0.25  # steps; a shorter time constant gives the plain difference


@final
@dataclass(frozen=True, kw_only=True)
class FirstOrder(BuiltIn):
    """A difference followed by exponential smoothing; twice over for the second derivative.

    The filter lags by about its time constant. Any delay beyond that is spent waiting.

    Parameters
    ----------
    time_constant : float
        τ, in the unit of the step.
    """

    parameter = "time_constant"
    linear = True
    uneven = True

    time_constant: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("time_constant")

    def candidates(self, data: Samples, order: int) -> Sequence[float]:
        return (spans(data, _SHORTEST) * step_of(data.t)).tolist()

    def start(self, step: float, order: int, delay: float) -> _Smoother:
        assert self.time_constant is not None
        return _Smoother(step, order, lag_of(delay, step), step / self.time_constant)


class _Smoother(Filter):
    def __init__(self, step: float, order: int, lag: float, rate: float) -> None:
        super().__init__(step)
        self.order = order
        self.rate = rate
        self.gain = -math.expm1(-rate)
        own_lag = order * (1 / self.gain - 0.5)
        self.wait = max(lag - own_lag, 0)
        self.line = delay_line(step, self.wait)
        self.state = np.array([math.nan, 0, 0, 0])

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        _smooth(self.state, self.rate, self.order, self.step**-self.order, values, steps, estimates)
        if self.line:
            self.line.advance(estimates, steps, estimates)

    def coefficients(self) -> tuple[Array, Array]:
        b = np.poly(np.ones(self.order)) * (self.gain / self.step) ** self.order
        return delayed(b, self.wait), np.poly(np.full(self.order, 1 - self.gain))


@kernel
def _smooth(state: Array, rate: float, order: int, scale: float, values: Array, steps: Array, estimates: Array) -> None:
    last, elapsed, first, second = state[_LAST], state[_ELAPSED], state[_FIRST], state[_SECOND]
    if math.isnan(last):
        last = values[0]
    usual_gain = -math.expm1(-rate)
    for k in range(values.size):
        elapsed += steps[k] if steps.size else 1.0
        if math.isfinite(values[k]):
            gain, per_step = usual_gain, 1.0
            if elapsed != 1:
                gain, per_step = -math.expm1(-rate * elapsed), 1 / elapsed
            change = gain * ((values[k] - last) * per_step - first)
            first += change
            second += gain * (change * per_step - second)
            last, elapsed = values[k], 0.0
        estimates[k] = scale * (first if order == 1 else second)
    state[_LAST], state[_ELAPSED], state[_FIRST], state[_SECOND] = last, elapsed, first, second
