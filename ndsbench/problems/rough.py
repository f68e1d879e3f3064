"""Seeded Gaussian signals on [0, 1] whose spectrum falls as a power, so that they have detail at every scale.

The power is steeper than f^-3, so the slope has a finite variance, and most of it lies below 50 cycles. Each signal is
a random Fourier series, joined by a cubic spline. The spline is the signal, and so its derivative is exact.
"""

from collections.abc import Callable

import numpy as np
import scipy  # its subpackages load on first use
from numpy.random import Generator

from ..common.types import Array
from .dynamics import Function

_KNOTS = 8192  # intervals in [0, 1]
_PERIOD = 4  # of the series, so that the record does not wrap around
_HIGHEST = 1000  # cycles in [0, 1]


def _with_spectrum(power: Callable[[Array], Array], rng: Generator) -> Function:
    """`power` is the spectral density at frequencies in cycles."""
    cycles = np.arange(1, _PERIOD * _HIGHEST + 1) / _PERIOD
    real, imaginary = np.sqrt(power(cycles) / power(cycles).sum()) * rng.standard_normal((2, cycles.size))
    values = scipy.fft.irfft(np.r_[0, real + 1j * imaginary] / 2, _PERIOD * _KNOTS, norm="forward")
    spline = scipy.interpolate.CubicSpline(np.linspace(0, 1, _KNOTS + 1), values[: _KNOTS + 1])
    return lambda t, order: spline(t, order)


def turbulence(rng: Generator) -> Function:
    """A displacement whose velocity has Kolmogorov's f^-5/3, above a corner of a few cycles."""
    corner = rng.uniform(1.5, 3)
    return _with_spectrum(lambda f: (corner**2 + f**2) ** (-11 / 6), rng)


def wander(rng: Generator) -> Function:
    """A position whose velocity is a random walk, held within bounds: f^-4."""
    corner = rng.uniform(1, 2)
    return _with_spectrum(lambda f: (corner**2 + f**2) ** -2, rng)


def swell(rng: Generator) -> Function:
    """The height of the sea, with Pierson and Moskowitz's spectrum: a peak, and then f^-5."""
    peak = rng.uniform(4, 6)
    return _with_spectrum(lambda f: f**-5 * np.exp(-1.25 * (peak / f) ** 4), rng)
