"""The model behind the Kalman filters: white noise, integrated n times, and measured with white noise.

The state is the signal and its first n − 1 derivatives. With time in steps and a measurement variance of 1, the driving
noise has the density ω^(2n). The settled filter then has nearly the poles of a Butterworth filter of bandwidth ω.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_are

from ndsbench.toolkit import Array, kernel

STATES = 4  # kernels carry so many, and a model with fewer leaves the rest at zero

DIFFUSE = 1e8  # the variance of what is unknown
LOST = 1e11  # after a gap that leaves the signal's variance above this, an update would cancel every digit

_FACTORIALS = np.array([1.0, 1.0, 2.0, 6.0])


class Settled(NamedTuple):
    """A Kalman filter once its gains have settled: x ← transition @ x + gain · y."""

    transition: Array
    gain: Array
    lag_gains: Array  # by how much an innovation revises the estimate that was made 0, 1, 2, … steps before


@kernel(inner=True)
def shifted(x0: float, x1: float, x2: float, x3: float, h: float) -> tuple[float, float, float, float]:
    """The state h steps later, by Taylor's formula."""
    half, sixth = h * h / 2, h * h * h / 6
    return x0 + (h * x1 + half * x2 + sixth * x3), x1 + (h * x2 + half * x3), x2 + h * x3, x3


def process_noise(states: int, bandwidth: float) -> Array:
    """The covariance that one step adds. Over h steps, entry (i, j) is h^(2n − 1 − i − j) times as large."""
    depth = np.arange(states)[::-1]
    factorials = _FACTORIALS[depth]
    covariance = bandwidth ** (2 * states) / (np.outer(factorials, factorials) * (depth[:, None] + depth + 1))
    return np.pad(covariance, (0, STATES - states))


def reading(order: int, lag: float) -> Array:
    """The row that takes the state to the derivative `lag` steps earlier."""
    return _taylor(STATES, -lag)[order]


def settled(states: int, bandwidth: float, row: Array, lag: int) -> Settled:
    """The steady state, from Riccati's equation, with the gains of the fixed-lag smoother for ``row @ state``.

    It is solved with derivative j in units of ω^j, in which all entries are of like size.
    """
    units = min(bandwidth, 1) ** np.arange(states)
    forward = _taylor(states, 1.0)
    noise = process_noise(states, bandwidth)[:states, :states] / np.outer(units, units)
    scaled = solve_discrete_are((forward * units / units[:, None]).T, np.eye(states, 1), noise, np.ones((1, 1)))
    predicted = scaled * np.outer(units, units)
    variance = predicted[0, 0] + 1
    gain = predicted[0] / variance
    correction = np.eye(states) - np.outer(gain, np.eye(states)[0])

    lag_gains = np.zeros(lag + 1)
    _fill_lag_gains(forward @ correction, forward @ correction @ predicted @ row[:states] / variance, lag_gains)
    return Settled(correction @ forward, gain, lag_gains)


@kernel
def _fill_lag_gains(closed_loop: Array, covariance: Array, gains: Array) -> None:
    """`covariance` is that of the estimated quantity with the next predicted state, over the innovation's variance."""
    following = covariance.copy()
    for age in range(1, gains.size):
        gains[age] = covariance[0]
        for i in range(covariance.size):
            following[i] = 0.0
            for j in range(covariance.size):
                following[i] += closed_loop[i, j] * covariance[j]
        covariance, following = following, covariance


def _taylor(states: int, h: float) -> Array:
    return sum((h**j / math.factorial(j) * np.eye(states, k=j) for j in range(1, states)), np.eye(states))
