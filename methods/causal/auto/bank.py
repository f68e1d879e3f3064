"""Kalman filters side by side, for each model of `integrators` and a range of bandwidths.

Each carries its own covariance, which makes its start, gaps and uneven steps exact. An array holds one quantity for all
filters, then the next. The offsets are constants, so the compiler sees that they do not overlap, and vectorises.
"""

import math
from functools import lru_cache

import numpy as np

from ndsbench.toolkit import Array, kernel

from ..integrators import DIFFUSE, LOST, STATES, process_noise, reading, settled, shifted

MODELS = 3  # with 2, 3 and 4 states
BANDWIDTHS = 24  # for each model, ascending
FILTERS = MODELS * BANDWIDTHS

_FEWEST_STATES = STATES - MODELS + 1
_BANDWIDTH_RANGE = (6e-4, 3.0)  # in radians a step
_STRAY = 8.0  # deviations

_MEMBERS = [
    (states, bandwidth)
    for states in range(_FEWEST_STATES, STATES + 1)
    for bandwidth in np.geomspace(*_BANDWIDTH_RANGE, BANDWIDTHS).tolist()
]

# Where each derivative starts, and each entry of the covariance's upper triangle.
X1, X2, X3 = FILTERS, 2 * FILTERS, 3 * FILTERS
_ENTRIES = 10
P01, P02, P03, P11, P12, P13, P22, P23, P33 = range(FILTERS, _ENTRIES * FILTERS, FILTERS)

NOISE = np.transpose([process_noise(*member)[np.triu_indices(STATES)] for member in _MEMBERS]).ravel()


@lru_cache(32)
def lag_gains(order: int, fraction: float, lag: int) -> Array:
    """The settled gains of each filter's fixed-lag smoother, by filter and age, for a delay of `lag` and a fraction."""
    if not lag:
        return np.zeros((FILTERS, 1))
    return np.array([settled(*member, reading(order, fraction), lag).lag_gains for member in _MEMBERS])


@kernel(inner=True)
def predict(x: Array, p: Array, noise: Array, h: float) -> None:
    """Move every filter on by h steps: x ← F x, and P ← F P Fᵀ + Q."""
    for i in range(FILTERS):
        x[i], x[X1 + i], x[X2 + i], x[X3 + i] = shifted(x[i], x[X1 + i], x[X2 + i], x[X3 + i], h)
    for i in range(FILTERS):
        a0, a1, a2, a3 = shifted(p[i], p[P01 + i], p[P02 + i], p[P03 + i], h)
        b0, b1, b2, b3 = shifted(p[P01 + i], p[P11 + i], p[P12 + i], p[P13 + i], h)
        c0, c1, c2, c3 = shifted(p[P02 + i], p[P12 + i], p[P22 + i], p[P23 + i], h)
        d0, d1, d2, d3 = shifted(p[P03 + i], p[P13 + i], p[P23 + i], p[P33 + i], h)
        p[i], _, _, _ = shifted(a0, b0, c0, d0, h)
        p[P01 + i], p[P11 + i], _, _ = shifted(a1, b1, c1, d1, h)
        p[P02 + i], p[P12 + i], p[P22 + i], _ = shifted(a2, b2, c2, d2, h)
        p[P03 + i], p[P13 + i], p[P23 + i], p[P33 + i] = shifted(a3, b3, c3, d3, h)
    if h == 1:
        for i in range(_ENTRIES * FILTERS):
            p[i] += noise[i]
        return
    first = 0
    for row in range(STATES):
        for column in range(row, STATES):
            for states in range(_FEWEST_STATES, STATES + 1):
                stretch = h ** max(2 * states - 1 - row - column, 0)
                for i in range(first, first + BANDWIDTHS):
                    p[i] += stretch * noise[i]
                first += BANDWIDTHS


@kernel(inner=True)
def correct(x: Array, p: Array, value: float) -> None:
    """Give every filter a sample, whose variance is 1."""
    for i in range(FILTERS):
        p0, p1, p2, p3 = p[i], p[P01 + i], p[P02 + i], p[P03 + i]
        precision = 1 / (p0 + 1)
        k0, k1, k2, k3 = p0 * precision, p1 * precision, p2 * precision, p3 * precision
        p[i], p[P01 + i], p[P02 + i], p[P03 + i] = k0, k1, k2, k3
        p[P11 + i] -= k1 * p1
        p[P12 + i] -= k1 * p2
        p[P13 + i] -= k1 * p3
        p[P22 + i] -= k2 * p2
        p[P23 + i] -= k2 * p3
        p[P33 + i] -= k3 * p3
    for i in range(FILTERS):
        innovation = value - x[i]
        x[i] += p[i] * innovation
        x[X1 + i] += p[P01 + i] * innovation
        x[X2 + i] += p[P02 + i] * innovation
        x[X3 + i] += p[P03 + i] * innovation


@kernel(inner=True)
def read(x: Array, row: Array, estimates: Array) -> None:
    """Fill in each filter's estimate."""
    first, second, third = row[1], row[2], row[3]
    for i in range(FILTERS):
        estimates[i] = first * x[X1 + i] + second * x[X2 + i] + third * x[X3 + i]


@kernel(inner=True, reorder_sums=True)
def spread(p: Array, weights: Array) -> float:
    """The deviation of the mixture's innovation, over the noise's."""
    variance = 1.0
    for i in range(FILTERS):
        variance += weights[i] * p[i]
    return math.sqrt(variance)


@kernel(inner=True, reorder_sums=True)
def mean_gain(p: Array, weights: Array) -> float:
    """The mixture's gain P / (P + 1), which is about twice its bandwidth, and at most 1."""
    gain = 0.0
    for i in range(FILTERS):
        gain += weights[i] * p[i] / (p[i] + 1)
    return gain


@kernel(inner=True)
def restart_lost(x: Array, p: Array, value: float) -> None:
    """Start afresh, at this value, each filter that has yet to start or that a long gap has left knowing nothing."""
    for i in range(FILTERS):
        if not p[i] < LOST:
            x[i], x[X1 + i], x[X2 + i], x[X3 + i] = value, 0.0, 0.0, 0.0
            for entry in range(_ENTRIES):
                p[entry * FILTERS + i] = 0.0
            states = _FEWEST_STATES + i // BANDWIDTHS
            p[i] = p[P11 + i] = DIFFUSE
            p[P22 + i] = DIFFUSE * (states > 2)
            p[P33 + i] = DIFFUSE * (states > 3)


@kernel(inner=True)
def reseed_strays(x: Array, p: Array, weights: Array, value: float, scale: float) -> None:
    """Restart each slow filter that is far off, from the likeliest of its model.

    It would otherwise take many of its long time constants to be of use again after the signal has calmed.
    """
    for first in range(0, FILTERS, BANDWIDTHS):
        best = first
        for i in range(first, first + BANDWIDTHS):
            if weights[i] > weights[best]:
                best = i
        while best < first + BANDWIDTHS - 1 and not abs(value - x[best]) <= _STRAY * scale:
            best += 1
        for i in range(first, best):
            if not abs(value - x[i]) <= _STRAY * scale:
                for derivative in range(STATES):
                    x[derivative * FILTERS + i] = x[derivative * FILTERS + best]
                for entry in range(_ENTRIES):
                    p[entry * FILTERS + i] = p[entry * FILTERS + best]
