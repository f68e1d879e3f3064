"""The causal filter with the least worst-case error: the best weights for a point near the end of a long record."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self, final

import numpy as np

from ndsbench import Declined, Samples, SampleSetting
from ndsbench.toolkit import Array, check_whole_numbers, optimal_weights

from .base import BuiltIn, check_memory, lag_of, limits, noise_of
from .fir import Fir

_HALF_WAVES = 2  # for each order of smoothness: the best weights reach no further
_DIGITS = 12  # of the limit, so that round-off does not make a problem a new one
_KEPT = 1024  # solutions


@final
@dataclass(frozen=True, kw_only=True)
class Optimal(BuiltIn):
    """The fixed filter whose worst case is least, for a limit on a derivative and a level of noise.

    Under bounded noise no method, linear or not, guarantees less.

    Parameters
    ----------
    smoothness : int, optional
        The order of the derivative that is limited. By default it is one more than the order.
    limit : float
        That derivative stays within ±limit.
    delta : float, optional
        No sample is off by more than this. For a sensor that rounds, it is half the resolution.
    sigma : float, optional
        In place of `delta`: the noise is independent and Gaussian with this deviation.
    """

    parameter = "limit"
    linear = True

    smoothness: int | None = None
    limit: float | None = None
    delta: float | None = None
    sigma: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_numbers(self, smoothness=2)
        self._check_positive("limit", "delta", "sigma")

    def informed(self, setting: SampleSetting) -> Self:
        known: dict[str, float | None] = {"smoothness": setting.smoothness}
        if self.smoothness in (None, setting.smoothness):
            known["limit"] = setting.limit
        if not (self.delta or self.sigma):
            known |= {"delta": setting.delta, "sigma": setting.sigma}
        return self.replace(**known | self.params)

    def candidates(self, data: Samples, order: int) -> Sequence[float]:
        # Only every other one, since each costs a convex program.
        return limits(data, self.smoothness or order + 1, self.delta or self.sigma or noise_of(data))[::2]

    def tuning_variants(self, data: Samples, order: int) -> Sequence[Self]:
        noise = {} if self.delta or self.sigma else {"sigma": noise_of(data)}
        choices = [self.smoothness] if self.smoothness else [order + 1, order + 2]
        return [self.replace(smoothness=smoothness, **noise) for smoothness in choices]

    def start(self, step: float, order: int, delay: float) -> Fir:
        noise = self.delta or self.sigma
        if not noise:
            raise Declined("the optimal filter needs the noise: pass delta, for a bound, or sigma, for Gaussian noise")
        assert self.limit is not None
        smoothness = self.smoothness or order + 1
        if self.delta and self.sigma:
            raise ValueError("give either delta, for bounded noise, or sigma, for Gaussian noise; got both")
        limit = float(f"{self.limit * step**smoothness / noise:.{_DIGITS}g}")
        weights = _weights(order, smoothness, limit, lag_of(delay, step), "delta" if self.delta else "sigma")
        return Fir(step, weights / step**order, degree=smoothness - 1)


@lru_cache(_KEPT)
def _weights(order: int, smoothness: int, limit: float, lag: float, noise: str) -> Array:
    """The best weights by age, for a step and a noise of 1. In those units, many problems are the same one."""
    half_wave = math.pi * max(limit, sys.float_info.min) ** (-1 / smoothness)
    count = lag + _HALF_WAVES * smoothness * (half_wave + 2)
    check_memory("so much noise for this limit and step", count)
    t = -np.arange(float(math.ceil(count)))
    return optimal_weights(SampleSetting(t=t, order=order, smoothness=smoothness, limit=limit, **{noise: 1}), -lag)
