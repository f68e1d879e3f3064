"""Seeded motions on [0, 1], as a controller sees them. The suite causal-1 is made of these, so none may change.

A causal study tunes on the first third of a record and scores the rest, so each motion keeps its character throughout.
"""

from collections.abc import Callable

import numpy as np
import scipy  # its subpackages load on first use
from numpy.random import Generator

from ..common.types import Array

Motion = Callable[[Array, int], Array]  # (t, order)

_TURN = 2 * np.pi


def _waves(cycles: Array, amplitudes: Array, rng: Generator) -> Motion:
    """A sum of sines with random phases."""
    phases = rng.uniform(0, _TURN, cycles.size)
    rates = _TURN * cycles
    return lambda t, order: np.sin(t[..., None] * rates + phases + order * np.pi / 2) @ (amplitudes * rates**order)


def _times(durations: Array) -> Array:
    """The ends of stages that have these relative durations, and together fill [0, 1]."""
    return np.r_[0, np.cumsum(durations)] / durations.sum()


def _moves_and_rests(targets: Array, moves: Array, rests: Array) -> Motion:
    """From each target to the next along the quintic of least jerk, with a rest after each move."""
    times = _times(np.column_stack([moves, rests]).ravel())
    at_rest = [[position, 0, 0] for position in np.repeat(targets, 2)[1:]]
    return scipy.interpolate.BPoly.from_derivatives(times, at_rest)


def sway(rng: Generator) -> Motion:
    """Three modes of a structure, of which the higher are the weaker."""
    cycles = rng.uniform(5, 8) * np.array([1, rng.uniform(1.5, 2.2), rng.uniform(2.8, 3.6)])
    return _waves(cycles, rng.uniform(0.7, 1, 3) * cycles[0] / cycles, rng)


def gait(rng: Generator) -> Motion:
    """A joint's angle in walking: six harmonics of the stride."""
    harmonics = np.arange(1, 7)
    return _waves(rng.uniform(9, 13) * harmonics, rng.uniform(0.5, 1, 6) / harmonics**2, rng)


def buffeting(rng: Generator) -> Motion:
    """A mass on a damped spring, under a random force of wide band."""
    cycles = np.arange(1, 121) + rng.uniform(-0.5, 0.5, 120)
    ratio = cycles / rng.uniform(7, 10)  # to the natural frequency
    return _waves(cycles, rng.rayleigh(size=120) / np.hypot(1 - ratio**2, 0.6 * ratio), rng)


def reaching(rng: Generator) -> Motion:
    """An arm's smooth moves between targets, with short rests."""
    count = 15
    targets = (-1) ** np.arange(count + 1) * rng.uniform(0.2, 1, count + 1)
    return _moves_and_rests(targets, rng.uniform(0.6, 1.2, count), rng.uniform(0.1, 0.6, count))


def trapezoid(rng: Generator) -> Motion:
    """A machine's axis: full acceleration, a steady speed, full braking and a rest, so the acceleration jumps."""
    count = 12
    ramps = rng.uniform(0.3, 0.6, count)
    durations = np.column_stack([ramps, rng.uniform(0.2, 1, count), ramps, rng.uniform(0.2, 0.8, count)])
    accelerations = np.outer((-1) ** np.arange(count), [1.0, 0, -1, 0])
    return scipy.interpolate.PPoly(accelerations.reshape(1, -1), _times(durations.ravel())).antiderivative(2)


def creep(rng: Generator) -> Motion:
    """A slow drift that stops and turns back."""
    return _waves(rng.uniform(3, 4) * np.array([1, rng.uniform(1.4, 1.9)]), np.array([1, rng.uniform(0.3, 0.6)]), rng)


def stick_slip(rng: Generator) -> Motion:
    """Long rests under friction, and short slips, mostly one way."""
    count = 12
    slips = rng.choice([-1, 1], count, p=[0.3, 0.7]) * rng.uniform(0.5, 1, count)
    return _moves_and_rests(np.r_[0, np.cumsum(slips)], rng.uniform(0.6, 1, count), rng.uniform(1, 2.5, count))


def hunting(rng: Generator) -> Motion:
    """A servo that overshoots its set point to and fro, and sticks at each turn."""
    count = 14
    targets = (-1) ** np.arange(count + 1) * rng.uniform(0.5, 1, count + 1)
    return _moves_and_rests(targets, rng.uniform(0.8, 1.2, count), rng.uniform(0.5, 1.5, count))


# Each name stands for its members in a study. Rounded to a few counts, the second are an encoder near standstill.
MOTIONS: dict[str, dict[str, Callable[[Generator], Motion]]] = {
    "motion": {"sway": sway, "gait": gait, "buffeting": buffeting, "reaching": reaching, "trapezoid": trapezoid},
    "standstill": {"creep": creep, "stick-slip": stick_slip, "hunting": hunting},
}
