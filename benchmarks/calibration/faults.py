"""Made-up records in the shape of files on which a differentiator fails, a fresh one for each generator of numbers.

Each function returns the points, the values, and the true derivative at the points.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter
from scipy.special import expit

from ndsbench.common.types import Array

Record = tuple[Array, Array, Array]
Signal = Callable[[Array], Array]

_STEP = 1e-4  # of the median spacing, for a first difference that is exact to 1e-8


class Kind(NamedTuple):
    """`allowed` is the RMS error over the truth's RMS up to which a result is right."""

    draw: Callable[[Generator], Record]
    allowed: float
    order: int = 1


KINDS: dict[str, Kind] = {}


def _kind(allowed: float, order: int = 1) -> Callable[[Callable[[Generator], Record]], Callable[[Generator], Record]]:
    def register(draw: Callable[[Generator], Record]) -> Callable[[Generator], Record]:
        KINDS[draw.__name__] = Kind(draw, allowed, order)
        return draw

    return register


def _slope(f: Signal, x: Array) -> Array:
    step = _STEP * np.ptp(x) / x.size
    return (f(x + step) - f(x - step)) / (2 * step)


def _curvature(f: Signal, x: Array) -> Array:
    step = np.sqrt(_STEP) * np.ptp(x) / x.size
    return (f(x + step) - 2 * f(x) + f(x - step)) / step**2


def _noisy(f: Signal, x: Array, sigma: float, rng: Generator) -> Record:
    return x, rng.normal(f(x), sigma), _slope(f, x)


def _red(size: int, pole: float, rng: Generator) -> Array:
    """AR(1) noise of variance 1."""
    return lfilter([np.sqrt(1 - pole**2)], [1, -pole], rng.standard_normal(2 * size))[size:]


def _rounded(y: Array, step: float) -> Array:
    return step * np.round(y / step)


def _bells(places: Array, heights: Array | float, width: float) -> Signal:
    return lambda x: (heights * np.exp(-0.5 * ((x[:, None] - places) / width) ** 2)).sum(axis=1)


def _ramp(start: float, stop: float, width: float) -> Signal:
    """A slope of 1 between two rounded corners."""
    return lambda x: width * (np.logaddexp(0, (x - start) / width) - np.logaddexp(0, (x - stop) / width))


@_kind(0.5)
def detail_as_noise(rng: Generator) -> Record:
    """An absorption edge with its fine structure, on a grid that is dense at the edge."""
    x = np.r_[np.arange(-150, -20, 5), np.arange(-20, 30, 0.5), np.linspace(30**0.5, 750**0.5, 223) ** 2]
    phases = rng.uniform(0, 2 * np.pi, 3)

    def f(x: Array) -> Array:
        k = 0.512 * np.sqrt(np.logaddexp(0, x))
        fine = np.sin(np.outer(k, [4.4, 6.9, 8.8]) + phases) @ [0.15, 0.06, 0.05] * np.exp(-k / 5)
        edge = 0.55 * expit(x / 0.8) + 0.45 * expit((x - 10) / 1.5)
        return edge * (1 + fine) + 0.1 * np.exp(-(((x - 2) / 2) ** 2)) - 4e-4 * x

    return _noisy(f, x, 3e-4, rng)


@_kind(0.039)
def repeated_x(rng: Generator) -> Record:
    """A sweep whose x is printed coarsely, and whose y is rounded too."""
    x = np.linspace(-42, 0, 1000)

    def f(x: Array) -> Array:
        return 0.0045 * expit((x + 17) / 1.7) + 4e-5 * 1.7 * np.logaddexp(0, (x + 17) / 1.7)

    stamps = _rounded(x, 0.4)
    return stamps, _rounded(rng.normal(f(x), 1.5e-5), 4.32e-5), _slope(f, stamps)


@_kind(0.24)
def near_ladder(rng: Generator) -> Record:
    """Action potentials on a slow ramp, coarsely rounded."""
    x = np.arange(1000) / 10
    places = np.array([22, 52, 82]) + rng.uniform(-2, 2, 3)

    def f(x: Array) -> Array:
        since = x[:, None] - places
        return -58 + 0.12 * x + 100 * (expit(since / 0.05) * expit((0.7 - since) / 0.19)).sum(axis=1)

    return x, _rounded(rng.normal(f(x), 0.03), 0.5) - 0.15, _slope(f, x)


@_kind(0.35)
def peaks_removed(rng: Generator) -> Record:
    """An electrocardiogram at 100 Hz."""
    beats = 0.5 + np.cumsum(np.r_[0, rng.uniform(0.8, 1.0, 10)])
    waves = [(-0.2, 0.1, 0.025), (-0.03, -0.1, 0.01), (0, 1.1, 0.01), (0.03, -0.2, 0.01), (0.25, 0.25, 0.04)]
    parts = [_bells(beats + delay, height, width) for delay, height, width in waves]
    return _noisy(lambda x: np.sum([part(x) for part in parts], axis=0), np.arange(1000) / 100, 0.015, rng)


@_kind(0.32)
def all_flat(rng: Generator) -> Record:
    """Peaks of three or four samples on a slow wave."""
    peaks = _bells(np.linspace(25, 280, 9) + rng.uniform(-8, 8, 9), rng.uniform(40, 65, 9), rng.uniform(0.4, 0.55))
    return _noisy(lambda x: 5 + 3 * np.sin(x / 9) + peaks(x), np.arange(600) / 2, 0.5, rng)


@_kind(0.18, order=2)
def hum(rng: Generator) -> Record:
    """A probe's characteristic, with the mains on it."""
    x = np.linspace(-40, 20, 600)

    def f(x: Array) -> Array:
        return 4 * expit((x + 2) / 2) + 0.09 * np.logaddexp(0, (x + 2) / 2)

    mains = 0.04 * np.sin(rng.uniform(4.5, 5.5) * x + rng.uniform(0, 2 * np.pi))
    return x, rng.normal(f(x) + mains, 0.018), _curvature(f, x)


@_kind(0.28)
def front_kink(rng: Generator) -> Record:
    """A lake's thermocline, in 23 soundings."""
    x = np.r_[0:2:0.5, 2:21]
    depth = rng.uniform(7.2, 7.8)
    return _noisy(lambda x: 22.5 - 6.5 * expit((x - depth) / 0.3) - 8 * expit((x - 10.5) / 2.6), x, 0.03, rng)


@_kind(0.02)
def count_band(rng: Generator) -> Record:
    """A counter's running total."""
    x = 15.0 * np.arange(480)
    rate = 20 + 10 * np.sin((x - 7.5) / 700)
    return x, np.cumsum(rng.poisson(15 * rate)).astype(float), 20 + 10 * np.sin(x / 700)


@_kind(0.5)
def log_floor(rng: Generator) -> Record:
    """The logarithm of a transistor's current, which starts under the noise."""
    x = np.linspace(0, 1.8, 37)

    def current(x: Array) -> Array:
        return 1.5e-9 + 6.5e-6 * np.logaddexp(0, (x - 0.85) / 0.088) ** 2 / 4

    return x, np.log(np.abs(rng.normal(current(x), 1e-9))), _slope(lambda x: np.log(current(x)), x)


@_kind(0.22, order=2)
def resampled(rng: Generator) -> Record:
    """Noisy readings that were interpolated to a grid ten times finer."""

    def f(x: Array) -> Array:
        return 4.2 * expit((490 - x) / 30) * (1 - 1e-4 * x)

    coarse, x = np.arange(100, 710, 10.0), np.arange(100, 700.0)
    return x, CubicSpline(coarse, rng.normal(f(coarse), 0.01))(x).round(5), _curvature(f, x)


@_kind(0.024)
def late_bursts(rng: Generator) -> Record:
    """Positions that now and then arrive in a bunch, and are logged with the last one's value."""
    x = np.arange(800.0)
    speed = 121 + 14 * np.sin(x / 92) + gaussian_filter1d(rng.normal(0, 7, x.size), 5)
    y = rng.normal(CubicSpline(x, speed).antiderivative()(x), 1.3)
    for start in np.array([150, 220, 460, 700]) + rng.integers(-20, 20, 4):
        y[start - 15 : start + 30] += rng.normal(0, 10, 45)
        for length in rng.integers(3, 8, 3):
            y[start : start + length] = y[start + length - 1]
            start += length
    return x, y, speed


@_kind(0.06)
def slosh_start(rng: Generator) -> Record:
    """A fuel gauge, which sloshes at first."""
    x = 4.0 * np.arange(1000)

    def f(x: Array) -> Array:
        return 69_000 - 0.7 * x + 900 * np.exp(-x / 700)

    noise = _red(x.size, 0.9, rng) * np.where(x < 200, 70, 6)
    return x, _rounded(f(x) + noise, 9), _slope(f, x)


@_kind(0.047)
def rounded_ramp(rng: Generator) -> Record:
    """An altimeter in steps of 25, of which some print 1 low."""
    x = np.arange(600.0)
    first, second = _ramp(rng.uniform(90, 110), 260, 2.5), _ramp(380, rng.uniform(510, 530), 2.5)

    def f(x: Array) -> Array:
        return 9000 - 22.5 * (first(x) + second(x))

    levels = np.round(f(x) / 25).astype(int)
    return x, 25.0 * levels - (rng.random(400) < 0.15)[levels], _slope(f, x)


@_kind(0.02)
def uneven_steps(rng: Generator) -> Record:
    """A level sensor with uneven steps, and noise after them."""
    x = 0.8 * np.arange(1000)
    level = 25 - 0.042 * x + 1.94e-5 * x**2
    rungs = np.cumsum(rng.uniform(0.4, 0.85, 60))
    nearest = rungs[np.abs(level[:, None] - rungs).argmin(axis=1)]
    return x, rng.normal(nearest, 0.035).round(2), -0.042 + 3.88e-5 * x


@_kind(0.084)
def settling_start(rng: Generator) -> Record:
    """A receiver whose first fixes are off."""
    x = 0.2 * np.arange(800)

    def f(x: Array) -> Array:
        return 1332 - 670 * expit((x - 80) / 6.7)

    settling = np.interp(x, [1.6, 2.15], [1, 0]) * rng.normal(9, 0.3, x.size)
    wander = gaussian_filter1d(rng.normal(0, 0.25, x.size), 3)
    return x, (f(x) + settling + wander).round(3), _slope(f, x)


@_kind(0.08)
def twice_a_row(rng: Generator) -> Record:
    """Fifteen rows, of which one is there twice."""
    rows = np.sort(np.r_[0:15, rng.integers(15)])
    x, y, truth = _noisy(np.sin, np.linspace(0, 6, 15), 0.02, rng)
    return x[rows], y[rows], truth[rows]


@_kind(0.067)
def lost_row(rng: Generator) -> Record:
    """Stamps that jitter around a clock, of which one tick is lost."""
    ticks = np.delete(np.arange(300.0), rng.integers(50, 250))
    x = ticks + rng.uniform(-0.4, 0.4, ticks.size)
    return x, rng.normal(np.sin(ticks / 8), 0.005), np.cos(x / 8) / 8


@_kind(0.033)
def rounded_quiet(rng: Generator) -> Record:
    """A burning sample on a balance, which is read at slightly wrong times."""
    x = np.arange(700.0)
    burnt = _ramp(20, 205, 5)
    y = 65.1 - 0.35 * burnt(rng.normal(x, 0.35)) + rng.normal(0, 0.006, x.size)
    return x, y.round(2), -0.35 * _slope(burnt, x)


@_kind(0.02)
def true_stamps(rng: Generator) -> Record:
    """A logger that is late now and then, and says so."""
    x = 1.0167 * np.arange(480)
    for row in np.arange(35, 470, 100) + rng.integers(-5, 5, 5):
        x[row : row + 2] += [0.6, 0.3]
    x = x.round(1)
    fine = np.linspace(-1, 500, 5000)
    mass = CubicSpline(fine, -(0.175 + 6e-4 * fine) * expit((222 - fine) / 13)).antiderivative()
    return x, (53 + mass(x) + 0.012 * _red(x.size, 0.7, rng)).round(2), mass(x, 1)


@_kind(0.1)
def resting_x(rng: Generator) -> Record:
    """A furnace that rests before and after its ramp."""
    rows = np.arange(700)
    x = 300 + np.clip(rows - 100, 0, 495) + 0.8 * np.exp(-rows / 50) + 0.3 * (rows > 595) * (1 - 0.98 ** (rows - 595))
    x = rng.normal(x, 0.005).round(3)

    def f(x: Array) -> Array:
        return 3 * expit((645 - x) / 16)

    y = f(x) + 0.0017 * np.exp(-rows / 40) + 2.5e-4 * _red(x.size, 0.85, rng)
    return x, y.round(5), _slope(f, x)


@_kind(0.11)
def rounded_front(rng: Generator) -> Record:
    """A steep front in 30 rounded rows."""
    x = np.arange(30.0)
    middle = rng.uniform(10, 20)
    _, y, truth = _noisy(lambda x: 10 * np.tanh((x - middle) / 1.23), x, 0.005, rng)
    return x, y.round(1), truth


@_kind(0.073)
def small_step(rng: Generator) -> Record:
    """A step of about ten times the noise."""
    x, y, truth = _noisy(lambda x: np.sin(7 * x) + np.exp(-2 * x), np.linspace(0, 2, 300), 0.01, rng)
    return x, y + rng.uniform(0.06, 0.16) * (x > 1.1), truth


@_kind(0.11)
def rough_signal(rng: Generator) -> Record:
    """A real wander, under a little white noise."""
    x = 0.02 * np.arange(1200)
    wander = gaussian_filter1d(_red(x.size, 0.985, rng), 6)
    return _noisy(CubicSpline(x, wander / wander.std()), x, 0.02, rng)
