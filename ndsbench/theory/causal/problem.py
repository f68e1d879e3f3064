"""A setting and a delay as a causal problem. Inside this package the last sample is at time 0."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common.types import Array
from ...tuning.causal_method import CausalMethod
from ...tuning.stream import Stream, checked_timing
from ..samples.model import Model
from ..samples.setting import SampleSetting
from ..samples.splines import Spline
from ..samples.window import half_wave, lattice_reach
from .bound import CausalBound

MOST_SAMPLES = 1 << 21  # in a record

_STEP_DIGITS = 12  # a step that is computed from t is rounded to these, so that it is the one that the user typed


@dataclass(frozen=True)
class Problem:
    """Estimate the derivative at −delay from samples at 0, −step, −2 step, …"""

    setting: SampleSetting
    step: float
    delay: float

    @property
    def model(self) -> Model:
        return self.setting._model

    @property
    def lag(self) -> int:
        """The delay in steps, rounded up."""
        return math.ceil(self.delay / self.step)

    @property
    def half_wave(self) -> int:
        """In steps, rounded up."""
        return math.ceil(half_wave(self.model, 1 / self.step) / self.step)

    @property
    def reach(self) -> int:
        """A number of samples that holds the best weights."""
        return self.lag + lattice_reach(self.model, self.step, 1) + 1

    def record(self, count: int) -> Array:
        """The times of the last `count` samples, ascending."""
        if count > MOST_SAMPLES:
            raise ValueError(
                f"this problem needs a record of {count:.3g} samples, and {MOST_SAMPLES:,} is the most; "
                "check the limit and the noise, or take a longer step"
            )
        return self.step * np.arange(1 - count, 1)

    def run(self, method: CausalMethod, values: Array) -> Array:
        """A new filter's estimates."""
        return Stream(method, self.step, self.model.order, self.delay).run(values)

    def bound(self, function: Spline, noise: Array, weights: Array, **fields: Any) -> CausalBound:
        """A result, with its witness moved to the setting's own times. `noise` and `weights` end at the last sample."""
        own = self.setting._grid.t
        earlier = max(noise.size - own.size, 0)
        t = np.r_[own[0] - self.step * np.arange(earlier, 0, -1), own]
        padding = (t.size - noise.size, 0)
        return CausalBound(
            t=t,
            at=float(own[-1] - self.delay),
            delay=self.delay,
            function=replace(function, centre=function.centre + own[-1]),
            noise=np.pad(noise, padding),
            weights=np.pad(weights, padding),
            **fields,
        )


def problem_of(setting: Any, delay: Any) -> Problem:
    """The problem at this delay, or an error that says what is wrong with the setting."""
    if not isinstance(setting, SampleSetting):
        raise TypeError(f"a causal method or a delay needs an ndsbench.SampleSetting, not {type(setting).__name__}")
    grid = setting._grid
    if not grid.even or grid.t.size != setting.t.size:
        raise ValueError("guarantees in real time need evenly spaced t, with no repeats; pass t=step * np.arange(100)")
    step = float(f"{np.ptp(grid.t) / (grid.t.size - 1):.{_STEP_DIGITS}g}")
    step, _, delay = checked_timing(step, setting.order, delay)
    return Problem(setting, step, delay)
