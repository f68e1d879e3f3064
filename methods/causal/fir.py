"""A filter with finitely many fixed weights, of which most may be zero."""

import math

import numpy as np

from ndsbench.toolkit import Array, kernel

from .base import Filter
from .history import END, extend, new_history

_GROUP = 4  # weights that are applied in one pass


class Fir(Filter):
    """The estimate is Σ weights[age] · y[now − age]. Gaps are bridged by a polynomial of `degree`.

    The weights sum to `gain`. They multiply differences from the latest sample, so that an offset adds no round-off.
    """

    def __init__(self, step: float, weights: Array, degree: int, gain: float = 0.0) -> None:
        super().__init__(step)
        ages = np.flatnonzero(weights)
        padding = (0, -ages.size % _GROUP)
        self.ages = np.pad(ages, padding)
        self.weights = np.pad(weights[ages], padding)
        self.gain = gain
        self.history = new_history(ages[-1] + 1, degree)

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        _convolve(*self.history, self.ages, self.weights, self.gain, values, estimates)

    def coefficients(self) -> tuple[Array, Array]:
        return np.bincount(self.ages, self.weights), np.ones(1)


def delayed(weights: Array, lag: float) -> Array:
    """The weights that give the same estimate `lag` steps later. A fraction of a step is interpolated."""
    whole = math.floor(lag)
    fraction = lag - whole
    return np.trim_zeros(np.r_[np.zeros(whole), np.convolve(weights, [1 - fraction, fraction])], "b")


def delay_line(step: float, lag: float) -> Fir | None:
    """A filter that holds estimates back by `lag` steps; None if there is no need."""
    if lag <= 0:
        return None
    return Fir(step, delayed(np.ones(1), lag), degree=1, gain=1.0)


@kernel
def _convolve(
    samples: Array,
    counters: Array,
    trend: Array,
    ages: Array,
    weights: Array,
    gain: float,
    values: Array,
    estimates: Array,
) -> None:
    """`estimates` may be `values` itself. The inner loop runs over time, and so vectorises with no reordered sum."""
    done = 0
    while done < values.size:
        count = extend(samples, counters, trend, values, done)
        first = counters[END] - count
        now = samples[first:]
        out = estimates[done:]
        for i in range(count):
            out[i] = gain * now[i]
        for j in range(0, ages.size, _GROUP):
            y0, y1 = samples[first - ages[j] :], samples[first - ages[j + 1] :]
            y2, y3 = samples[first - ages[j + 2] :], samples[first - ages[j + 3] :]
            w0, w1, w2, w3 = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
            for i in range(count):
                y = now[i]
                out[i] = out[i] + w0 * (y0[i] - y) + w1 * (y1[i] - y) + w2 * (y2[i] - y) + w3 * (y3[i] - y)
        done += count
