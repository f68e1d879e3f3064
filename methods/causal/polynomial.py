"""A least-squares polynomial on the latest samples: the one-sided Savitzky–Golay filter.

Its weights are a polynomial in a sample's age a, so by Newton's formula w(a) = Σ_j Δ^j w(0) C(a, j). The estimate is
then Σ_j Δ^j w(0) M_j, with the moments M_j = Σ_a C(a, j) y[now − a]. Pascal's rule slides those along at a cost that
does not depend on the window. Round-off would pile up in them, so they are summed afresh once in each window.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import legvander

from ndsbench import Declined, Samples
from ndsbench.toolkit import Array, check_whole_numbers, kernel

from .base import BuiltIn, Filter, check_memory, lag_of, whole_spans
from .history import END, GAP, extend, new_history

_MOST_DEGREE = 4
_TERMS = _MOST_DEGREE + 1
_LEVEL, _LEFT = _TERMS, _TERMS + 1  # after the moments: what is taken off the samples; steps until the next fresh sum


@final
@dataclass(frozen=True, kw_only=True)
class Polynomial(BuiltIn):
    """The derivative at now − delay of a polynomial fitted to a window. If the delay allows, the window is centred.

    Parameters
    ----------
    window : int
        The number of samples.
    degree : int, optional
        At most 4. By default it is one more than the order.
    """

    parameter = "window"
    linear = True

    window: int | None = None
    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_numbers(self, window=2, degree=1)
        check_memory("window", self.window or 0)
        if self.degree and self.degree > _MOST_DEGREE:
            raise ValueError(f"degree can be {_MOST_DEGREE} at most; got {self.degree}")

    def candidates(self, data: Samples, order: int) -> Sequence[int]:
        return whole_spans(data, (self.degree or order + 1) + 1)

    def tuning_variants(self, data: Samples, order: int) -> Sequence[Self]:
        if self.degree:
            return [self]
        return [self.replace(degree=degree) for degree in (order + 1, order, order + 2)]

    def start(self, step: float, order: int, delay: float) -> _SlidingFit:
        assert self.window is not None
        degree = self.degree or order + 1
        if degree < order:
            raise Declined(f"a polynomial of degree {degree} has no derivative of order {order}; raise degree")
        if self.window <= degree:
            raise Declined(f"degree {degree} needs a window of {degree + 1} or more; got {self.window}")
        return _SlidingFit(step, order, lag_of(delay, step), self.window, degree)


class _SlidingFit(Filter):
    def __init__(self, step: float, order: int, lag: float, window: int, degree: int) -> None:
        super().__init__(step)
        self.window = window
        self.skipped = max(math.floor(lag - (window - 1) / 2), 0)  # the latest samples, which are not yet needed
        self.weight = _weight(order, lag - self.skipped, window, degree) / step**order
        self.differences = _forward_differences(self.weight)
        self.leaving = np.array([float(math.comb(window, j)) for j in range(_TERMS)])
        self.history = new_history(self.skipped + window + 1, degree)
        self.state = np.zeros(_TERMS + 2)

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        _slide(*self.history, self.state, self.differences, self.leaving, self.window, self.skipped, values, estimates)

    def coefficients(self) -> tuple[Array, Array]:
        return np.r_[np.zeros(self.skipped), self.weight(np.arange(self.window))], np.ones(1)


def _weight(order: int, lag: float, window: int, degree: int) -> Legendre:
    """A sample's weight as a polynomial in its age, from the normal equations in Legendre's basis."""
    ages = [0, window - 1]
    design = legvander(np.linspace(-1, 1, window), degree)
    derivatives = [(-1) ** order * Legendre.basis(j, ages).deriv(order)(lag) for j in range(degree + 1)]
    return Legendre(np.linalg.solve(design.T @ design, derivatives), ages)


def _forward_differences(weight: Legendre) -> Array:
    """Δ^j w(0), from the Taylor coefficients: differencing values would cancel most digits in a long window."""
    powers = np.arange(_TERMS)
    taylor = [weight.deriv(power)(0) / math.factorial(power) for power in range(_TERMS)]
    monomials = powers[:, None] ** powers
    return np.array([np.diff(monomials, j, axis=0)[0] @ taylor for j in range(_TERMS)])


@kernel
def _slide(
    samples: Array,
    counters: Array,
    trend: Array,
    state: Array,
    differences: Array,
    leaving: Array,
    window: int,
    skipped: int,
    values: Array,
    estimates: Array,
) -> None:
    m0, m1, m2, m3, m4 = state[0], state[1], state[2], state[3], state[4]
    d0, d1, d2, d3, d4 = differences[0], differences[1], differences[2], differences[3], differences[4]
    c1, c2, c3, c4 = leaving[1], leaving[2], leaving[3], leaving[4]
    level, left = state[_LEVEL], int(state[_LEFT])
    done = 0
    while done < values.size:
        if counters[GAP] and math.isfinite(values[done]):
            left = 0  # the gap is about to be revised
        count = extend(samples, counters, trend, values, done)
        first = counters[END] - count - skipped
        newest, oldest, out = samples[first:], samples[first - window :], estimates[done:]
        for i in range(count):
            if left:
                old = oldest[i] - level
                m4, m3, m2, m1 = m4 + m3 - c4 * old, m3 + m2 - c3 * old, m2 + m1 - c2 * old, m1 + m0 - c1 * old
                m0 += newest[i] - oldest[i]
                left -= 1
            else:
                level, left = newest[i], window
                m0 = m1 = m2 = m3 = m4 = 0.0
                for j in range(window):
                    m4, m3, m2, m1, m0 = m4 + m3, m3 + m2, m2 + m1, m1 + m0, m0 + (oldest[i + 1 + j] - level)
            out[i] = d0 * m0 + d1 * m1 + d2 * m2 + d3 * m3 + d4 * m4
        done += count
    state[0], state[1], state[2], state[3], state[4] = m0, m1, m2, m3, m4
    state[_LEVEL], state[_LEFT] = level, left
