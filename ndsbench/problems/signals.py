"""Seeded signals on [0, 1], as measurements have them. Each draws its shape from `rng`.

The standard suite is made of these, so none may change: a new shape needs a new name. The ranges keep every
feature at least a step wide on 100 even samples; the narrow events are barely that.
"""

import numpy as np
from numpy.random import Generator

from ..common.types import Array
from .jets import Jet, asinh, exp, plus, positive_part, reciprocal, sin, tanh, times

_TURN = 2 * np.pi


def _tone(t: Jet, cycles: float, rng: Generator) -> Jet:
    return sin(_TURN * cycles * t, rng.uniform(0, _TURN))


def _spread_out(count: int, rng: Generator) -> Array:
    """One place in each of `count` equal cells of [0.05, 0.95], away from the cell's edges."""
    return 0.05 + 0.9 * (np.arange(count) + rng.uniform(0.2, 0.8, count)) / count


def _scaled(t: Jet, centre: float, width: float) -> Jet:
    return plus(t, -centre) / width


def _signed(low: float, high: float, rng: Generator) -> float:
    return rng.choice([-1, 1]) * rng.uniform(low, high)


def _total(jets: list[Jet]) -> Jet:
    return np.sum(jets, axis=0)


# Smooth


def drift(t: Jet, rng: Generator) -> Jet:
    """Slow waves, under two cycles each."""
    return _total([rng.uniform(0.5, 1) * _tone(t, rng.uniform(0.3, 2), rng) for _ in range(4)])


def relaxation(t: Jet, rng: Generator) -> Jet:
    """A fast and a slow exponential decay."""
    return exp(-rng.uniform(6, 15) * t) + rng.uniform(0.5, 2) * exp(-rng.uniform(0.5, 3) * t)


def saturation(t: Jet, rng: Generator) -> Jet:
    """Michaelis and Menten's t / (t + K)."""
    return times(t, reciprocal(plus(t, rng.uniform(0.1, 0.4))))


# Oscillating


def tones(t: Jet, rng: Generator) -> Jet:
    """Three tones, the higher ones weaker."""
    cycles = rng.uniform([2, 5, 9], [4, 8, 12])
    return _total([_tone(t, count, rng) / count for count in cycles])


def ringdown(t: Jet, rng: Generator) -> Jet:
    """A damped oscillation."""
    return times(exp(-rng.uniform(2, 5) * t), _tone(t, rng.uniform(5, 10), rng))


def beats(t: Jet, rng: Generator) -> Jet:
    """Two tones that are close in frequency."""
    cycles = rng.uniform(6, 9)
    return _tone(t, cycles, rng) + rng.uniform(0.6, 1) * _tone(t, cycles + rng.uniform(1, 2), rng)


# Peaks


def gaussians(t: Jet, rng: Generator) -> Jet:
    """Three Gaussian peaks of different widths."""
    offsets = [_scaled(t, centre, rng.uniform(0.015, 0.06)) for centre in _spread_out(3, rng)]
    return _total([rng.uniform(0.4, 1) * exp(-times(u, u) / 2) for u in offsets])


def lorentzians(t: Jet, rng: Generator) -> Jet:
    """Four spectral lines on a sloping baseline."""
    offsets = [_scaled(t, centre, rng.uniform(0.015, 0.05)) for centre in _spread_out(4, rng)]
    return 0.2 * t + _total([rng.uniform(0.4, 1) * reciprocal(plus(times(u, u), 1)) for u in offsets])


def elution(t: Jet, rng: Generator) -> Jet:
    """One peak with a steep rise and a long tail: Gumbel's density."""
    u = _scaled(t, rng.uniform(0.25, 0.6), rng.uniform(0.02, 0.05))
    return exp(-u - exp(-u))


# Fronts


def sigmoid(t: Jet, rng: Generator) -> Jet:
    """One smooth step."""
    return tanh(_scaled(t, rng.uniform(0.3, 0.7), rng.uniform(0.015, 0.05)))


def terraces(t: Jet, rng: Generator) -> Jet:
    """Three smooth steps of different widths, as in thermogravimetry."""
    steps = [tanh(_scaled(t, centre, rng.uniform(0.012, 0.06))) for centre in _spread_out(3, rng)]
    return -_total([rng.uniform(0.3, 1) * step for step in steps])


def titration(t: Jet, rng: Generator) -> Jet:
    """The pH of a strong acid through its end point."""
    return asinh(_scaled(t, rng.uniform(0.35, 0.7), rng.uniform(0.01, 0.02)))


# Changing frequency


def sweep(t: Jet, rng: Generator) -> Jet:
    """A frequency that rises linearly."""
    return _tone(rng.uniform(0.5, 2) * t + rng.uniform(4, 7) * times(t, t), 1, rng)


def doppler(t: Jet, rng: Generator) -> Jet:
    """A frequency that falls like 1 / t², with a growing amplitude."""
    delay = plus(t, rng.uniform(0.22, 0.3))
    return times(delay, _tone(reciprocal(delay), rng.uniform(0.8, 1.1), rng))


def vibrato(t: Jet, rng: Generator) -> Jet:
    """A frequency that swings about its mean."""
    return _tone(rng.uniform(5, 7) * t + rng.uniform(0.3, 0.5) * _tone(t, rng.uniform(1, 2), rng), 1, rng)


# Kinks between curved pieces


def rectified(t: Jet, rng: Generator) -> Jet:
    """A half-wave rectified tone."""
    return positive_part(_tone(t, rng.uniform(2, 4), rng))


def bounce(t: Jet, rng: Generator) -> Jet:
    """A ball that loses some speed at each bounce."""
    flights = rng.uniform(0.36, 0.45) * rng.uniform(0.8, 0.9) ** np.arange(8)
    landings = np.r_[0, np.cumsum(flights)] - flights[0] / 2
    flight = np.searchsorted(landings, t[0], side="right") - 1
    return times(plus(t, -landings[flight]), plus(-t, landings[flight + 1]))


def thermostat(t: Jet, rng: Generator) -> Jet:
    """A first-order lag, with its input switched on and off."""
    rate = rng.uniform(6, 15)
    elapsed = [positive_part(plus(t, -switch)) for switch in _spread_out(4, rng)]
    return _total([(-1) ** i * plus(-exp(-rate * since), 1) for i, since in enumerate(elapsed)])


# Piecewise linear


def _broken_line(t: Jet, corners: Array, slopes: Array) -> Jet:
    bends = [bend * positive_part(plus(t, -corner)) for corner, bend in zip(corners, np.diff(slopes), strict=True)]
    return slopes[0] * t + _total(bends)


def ramps(t: Jet, rng: Generator) -> Jet:
    """Six lines of random slopes."""
    return _broken_line(t, _spread_out(5, rng), rng.standard_normal(6))


def zigzag(t: Jet, rng: Generator) -> Jet:
    """Up and down at one speed."""
    return _broken_line(t, _spread_out(7, rng), (-1.0) ** np.arange(8))


def dwell(t: Jet, rng: Generator) -> Jet:
    """A furnace's programme: ramps between holds."""
    rates = np.zeros(7)
    rates[1::2] = rng.uniform(0.5, 1.5, 3) * [1, 1, -1]
    return _broken_line(t, _spread_out(6, rng), rates)


# Jumps. The truth is the derivative between them.


def _jumps(t: Jet, count: int, rng: Generator) -> Array:
    return np.sum([_signed(0.5, 1.5, rng) * (t[0] > place) for place in _spread_out(count, rng)], axis=0)


def offsets(t: Jet, rng: Generator) -> Jet:
    """A tone, from a sensor whose zero slips twice."""
    return plus(_tone(t, rng.uniform(2, 4), rng), _jumps(t, 2, rng))


def resets(t: Jet, rng: Generator) -> Jet:
    """A counter with a varying rate, which wraps around."""
    count = rng.uniform(2.6, 3.4) * t + 0.12 * _tone(t, rng.uniform(1.5, 2.5), rng)
    count = plus(count, 0.25)
    return plus(count, -np.floor(count[0]))


def regimes(t: Jet, rng: Generator) -> Jet:
    """Four unrelated waves, one after another."""
    regime = np.searchsorted(_spread_out(3, rng), t[0])
    return _total([_tone(t, rng.uniform(1, 4), rng) * (regime == i) for i in range(4)])


# Periodic, with a whole number of periods in [0, 1]


def harmonics(t: Jet, rng: Generator) -> Jet:
    """A fundamental and four overtones, as in gait."""
    periods = int(rng.integers(2, 4))
    return _total([_tone(t, k * periods, rng) / k**1.5 for k in range(1, 6)])


def pulses(t: Jet, rng: Generator) -> Jet:
    """A train of von Mises pulses."""
    return exp(rng.uniform(2, 5) * _tone(t, int(rng.integers(3, 6)), rng))


def clipped(t: Jet, rng: Generator) -> Jet:
    """A tone through an amplifier that saturates softly."""
    return tanh(rng.uniform(1.5, 3) * _tone(t, int(rng.integers(2, 5)), rng))


# Recurring narrow events


def _bump(t: Jet, centre: float, width: float) -> Jet:
    u = _scaled(t, centre, width)
    return exp(-times(u, u) / 2)


def heartbeats(t: Jet, rng: Generator) -> Jet:
    """An electrocardiogram: the waves P, Q, R, S and T, at a pulse that varies a little."""
    waves = [(0.12, -0.055, 0.012), (-0.15, -0.013, 0.006), (1, 0, 0.006), (-0.25, 0.013, 0.006), (0.3, 0.075, 0.018)]
    beats = rng.uniform(0.07, 0.15) + np.r_[0, np.cumsum(rng.uniform(0.21, 0.26, 4))]
    pulse = [height * _bump(t, beat + delay, width) for beat in beats for height, delay, width in waves]
    return 0.05 * _tone(t, rng.uniform(0.7, 1.5), rng) + _total(pulse)


def lines(t: Jet, rng: Generator) -> Jet:
    """A branch of a rotational spectrum: evenly spaced Lorentzian lines, with Boltzmann's intensities."""
    spacing, width, strongest = rng.uniform([0.075, 0.007, 3], [0.095, 0.01, 5])
    branch = []
    for j in range(1, 11):
        u = _scaled(t, j * spacing, width)
        branch.append(j / strongest * np.exp(-((j / strongest) ** 2) / 2) * reciprocal(plus(times(u, u), 1)))
    return _total(branch)


def flares(t: Jet, rng: Generator) -> Jet:
    """Events of one shape, with a quick rise and a slower decay, at uneven times and heights."""
    width = rng.uniform(0.005, 0.007)
    offsets = [_scaled(t, centre, width) for centre in _spread_out(7, rng)]
    return _total([rng.uniform(0.4, 1) * reciprocal(exp(-u) + exp(u / 3)) for u in offsets])


# A long quiet stretch beside a busy one


def _onset(t: Jet, start: float, width: float) -> Jet:
    return plus(tanh(_scaled(t, start, width)), 1) / 2


def _activity(t: Jet, low: float, high: float, rng: Generator) -> Jet:
    return _total([rng.uniform(0.4, 1) * _tone(t, cycles, rng) for cycles in rng.uniform(low, high, 5)])


def quake(t: Jet, rng: Generator) -> Jet:
    """A seismogram: nothing, then shaking that dies away."""
    start = rng.uniform(0.55, 0.7)
    envelope = times(_onset(t, start, 0.015), exp(-rng.uniform(4, 8) * plus(t, -start)))
    return times(envelope, _activity(t, 12, 24, rng))


def manoeuvre(t: Jet, rng: Generator) -> Jet:
    """A steady course, and then sharp turns until the end."""
    return rng.uniform(1, 3) * t + times(_onset(t, rng.uniform(0.65, 0.8), 0.025), _activity(t, 6, 18, rng))


def tremor(t: Jet, rng: Generator) -> Jet:
    """One early episode of trembling, on a slow movement."""
    episode = _bump(t, rng.uniform(0.15, 0.3), rng.uniform(0.04, 0.06))
    return _tone(t, rng.uniform(0.5, 1), rng) + times(episode, _tone(t, rng.uniform(18, 24), rng))
