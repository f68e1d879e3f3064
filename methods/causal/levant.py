"""Levant's robust exact differentiator, discretised implicitly as Seeber does (arXiv:2404.02770).

With [e]^a = |e|^a sign e, the differentiator of order m is the chain

    z_i′ = z_(i+1) + λ_i L^((i+1)/(m+1)) [y − z_0]^((m−i)/(m+1)),    i = 0 … m.

Explicit steps chatter. An implicit step of length h, with ℓ = L h^(m+1) and a prediction that is off by b, needs the
root ρ ≥ 0 of ρ^(m+1) + Σ λ_i ρ^(m−i) = |b| / ℓ. If there is none, the differentiator slides, and z_0 meets the sample.
Its z_i are backward differences. Here they are turned into derivatives, so that uneven steps stay exact on polynomials.

The filtering form (Levant and Livne 2020) puts integrals of y − z_0 at the head of the chain, which averages the noise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self, final

import numpy as np

from ndsbench import Declined, Samples, SampleSetting
from ndsbench.toolkit import Array, check_whole_numbers, kernel, positive_number

from .base import BuiltIn, Filter, lag_of, limits, noise_of
from .fir import delay_line
from .integrators import STATES, reading, shifted

# Levant's λ_0 … λ_m, by the length of the chain.
_GAINS = {
    2: (1.5, 1.1),
    3: (2.0, 2.12, 1.1),
    4: (3.0, 4.16, 3.06, 1.1),
    5: (5.0, 10.03, 9.30, 4.57, 1.1),
    6: (7.0, 23.72, 32.24, 20.26, 6.75, 1.1),
}
_MOST_FILTERING = 2
_MOST_ITERATIONS = 60
_CONVERGED = 1e-9  # Newton's last step; the error left is its square


@final
@dataclass(frozen=True, kw_only=True)
class Levant(BuiltIn):
    """A sliding-mode differentiator, which converges in finite time on any signal within its limit.

    Parameters
    ----------
    limit : float
        The derivative of order `smoothness` stays within ±limit.
    smoothness : int, optional
        From 2 to 4. By default it is one more than the order.
    filtering : int, optional
        The number of integrators that average the noise first: 0, the default, 1 or 2.
    waiting : float, optional
        The share of the delay for which estimates are held back; 1 by default. Over the rest of it, the higher
        derivatives carry the estimate back by Taylor's formula.
    """

    parameter = "limit"
    uneven = True

    limit: float | None = None
    smoothness: int | None = None
    filtering: int | None = None
    waiting: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("limit")
        check_whole_numbers(self, smoothness=2, filtering=0)
        if self.waiting is not None and positive_number("waiting", self.waiting, or_zero=True) > 1:
            raise ValueError(f"waiting is a share of the delay, from 0 to 1; got {self.waiting}")
        for name, most in {"smoothness": STATES, "filtering": _MOST_FILTERING}.items():
            if (getattr(self, name) or 0) > most:
                raise Declined(f"Levant's differentiator takes a {name} of {most} at most; got {getattr(self, name)}")

    def informed(self, setting: SampleSetting) -> Self:
        if self.limit or self.smoothness not in (None, setting.smoothness):
            return self
        return self.replace(limit=setting.limit, smoothness=setting.smoothness)

    def candidates(self, data: Samples, order: int) -> Sequence[float]:
        return limits(data, self.smoothness or order + 1, noise_of(data))

    def tuning_variants(self, data: Samples, order: int) -> Sequence[Self]:
        classes = [self.smoothness] if self.smoothness else [order + 1, order + 2]
        filters = [0, 1] if self.filtering is None else [self.filtering]
        shares = [1.0, 0.5, 0.0] if self.waiting is None else [self.waiting]
        return [
            self.replace(smoothness=smoothness, filtering=filtering, waiting=waiting)
            for smoothness, filtering, waiting in product(classes, filters, shares)
        ]

    def start(self, step: float, order: int, delay: float) -> _Chain:
        assert self.limit is not None
        smoothness = self.smoothness or order + 1
        if smoothness <= order:
            raise Declined(f"smoothness must exceed the order, {order}; got {smoothness}")
        lag = lag_of(delay, step)
        wait = lag if self.waiting is None else self.waiting * lag
        row = reading(order, lag - wait) / step**order
        return _Chain(step, row, wait, self.limit * step**smoothness, smoothness, self.filtering or 0)


class _Chain(Filter):
    def __init__(self, step: float, row: Array, wait: float, limit: float, smoothness: int, filtering: int) -> None:
        super().__init__(step)
        self.row = row
        self.limit = limit
        self.gains = np.array(_GAINS[smoothness + filtering])
        self.state = np.array([math.nan, 0, 0, 0])
        self.integrals = np.zeros(filtering)
        self.work = np.zeros(filtering + STATES)
        self.line = delay_line(step, wait)

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        _slide(self.state, self.integrals, self.work, self.gains, self.limit, self.row, values, steps, estimates)
        if self.line:
            self.line.advance(estimates, steps, estimates)


@kernel
def _slide(
    z: Array,
    integrals: Array,
    corrections: Array,
    gains: Array,
    limit: float,
    row: Array,
    values: Array,
    steps: Array,
    estimates: Array,
) -> None:
    """`integrals` are those of y − z_0, the highest first."""
    if math.isnan(z[0]):
        z[0] = values[0]
    filtering = integrals.size
    for k in range(values.size):
        h = steps[k] if steps.size else 1.0
        z[0], z[1], z[2], z[3] = shifted(z[0], z[1], z[2], z[3], h)
        if math.isfinite(values[k]):
            miss = values[k] - z[0]
            for i in range(filtering - 1, -1, -1):
                miss = integrals[i] = integrals[i] + h * miss
            _implicit_step(gains, limit * h ** (gains.size - filtering), miss / h**filtering, corrections)
            for i in range(filtering):
                integrals[i] -= corrections[i] * h ** (filtering - i)

            # hD = ∇ + ∇²/2 + ∇³/3 on cubics.
            d0, d1 = corrections[filtering], corrections[filtering + 1]
            d2, d3 = corrections[filtering + 2], corrections[filtering + 3]
            z[0] += d0
            z[1] += (d1 + d2 / 2 + d3 / 3) / h
            z[2] += (d2 + d3) / h**2
            z[3] += d3 / h**3
        estimates[k] = row[1] * z[1] + row[2] * z[2] + row[3] * z[3]


@kernel(inner=True)
def _implicit_step(gains: Array, reach: float, miss: float, corrections: Array) -> None:
    """What the step adds to each backward difference along the chain. `reach` is ℓ, and `miss` is b."""
    last = gains.size - 1
    if abs(miss) <= gains[last] * reach:
        for i in range(gains.size):
            corrections[i] = miss
        return
    root = _root(gains, abs(miss) / reach)
    term = math.copysign(reach, miss)
    total = 0.0
    for i in range(last, -1, -1):
        total += gains[i] * term
        corrections[i] = total
        term *= root


@kernel(inner=True)
def _root(gains: Array, target: float) -> float:
    """ρ, by Newton's method from above. The polynomial is convex, so it converges monotonically."""
    root = target ** (1 / gains.size)
    for _ in range(_MOST_ITERATIONS):
        value, slope = 1.0, 0.0
        for gain in gains:
            value, slope = value * root + gain, slope * root + value
        change = (value - target) / slope
        root -= change
        if change <= _CONVERGED * (1 + root):
            break
    return root
