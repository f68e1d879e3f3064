"""Fields in two space variables, in closed form. The seeded ones are on the unit square.

The suite fields-1 is made of these, so none may change: a new shape needs a new name.
"""

import numpy as np
from numpy.random import Generator
from scipy.special import hyp1f1

from ...common.types import Array
from .problem import Partials
from .taylor import Taylor, closed_form, exp, sin, tanh

_POISSON_RATIO = 0.3
_KOLOSOV_CONSTANT = (3 - _POISSON_RATIO) / (1 + _POISSON_RATIO)  # in plane stress


@closed_form
def franke(x: Taylor, y: Taylor) -> Taylor:
    """Franke's (1979) two peaks and a dip on a slope, on the unit square."""
    x, y = 9 * x, 9 * y
    return (
        0.75 * exp(((x - 2) ** 2 + (y - 2) ** 2) / -4)
        + 0.75 * exp((x + 1) ** 2 / -49 - (y + 1) / 10)
        + 0.5 * exp(((x - 7) ** 2 + (y - 3) ** 2) / -4)
        - 0.2 * exp(-1 * ((x - 4) ** 2 + (y - 7) ** 2))
    )


@closed_form
def plate(x: Taylor, y: Taylor) -> Taylor:
    """The displacement along x of a plate with a hole of radius 1, pulled along x (Kirsch 1898).

        u = r cos θ + (2/r) cos θ + 2/(κ + 1) (1/r - 1/r³) cos 3θ

    The strain u_x is 1 far from the hole, and 3 at (0, ±1).
    """
    inverse_square = (x**2 + y**2) ** -1
    third_harmonic = (x**3 - 3 * x * y**2) * (inverse_square**2 - inverse_square**3)
    return x + 2 * x * inverse_square + 2 / (_KOLOSOV_CONSTANT + 1) * third_harmonic


def in_the_hole(x: Array, y: Array) -> Array:
    """Where the plate has no material."""
    return x**2 + y**2 < 1


def hills(rng: Generator) -> Partials:
    """Elliptical Gaussian hills and hollows, of unlike widths and directions. Some straddle an edge."""
    count = 7
    centres = rng.uniform(0, 1, (count, 2))
    widths = rng.uniform(0.06, 0.22, (count, 2))
    angles = rng.uniform(0, np.pi, count)
    heights = rng.choice([-1, 1], count) * rng.uniform(0.5, 1, count)

    def formula(x: Taylor, y: Taylor) -> Taylor:
        total = 0 * x
        for centre, width, angle, height in zip(centres, widths, angles, heights, strict=True):
            along, across = _turned(x - centre[0], y - centre[1], angle)
            total += height * exp(-0.5 * ((along / width[0]) ** 2 + (across / width[1]) ** 2))
        return total

    return closed_form(formula)


def curved_fronts(rng: Generator) -> Partials:
    """Two meandering tanh fronts that cross, one twice as sharp as the other."""
    widths = rng.uniform(0.035, 0.05) * np.array([1, 2])
    angles = rng.uniform(0, np.pi) + np.array([0, rng.uniform(0.3, 0.7) * np.pi])
    offsets = rng.uniform(-0.2, 0.2, 2)
    wavenumbers = rng.uniform(4, 8, 2)
    phases = rng.uniform(0, 2 * np.pi, 2)

    def formula(x: Taylor, y: Taylor) -> Taylor:
        total = 0 * x
        for width, angle, offset, wavenumber, phase in zip(widths, angles, offsets, wavenumbers, phases, strict=True):
            along, across = _turned(x - 0.5, y - 0.5, angle)
            total += tanh((across - offset - 0.08 * sin(wavenumber * along + phase)) / width)
        return total

    return closed_form(formula)


def vortices(rng: Generator) -> Partials:
    """The velocity along x of Lamb–Oseen vortices of both senses.

    One with core radius a has the speed (a/r) (1 - e^(-r²/a²)), and so u = -(y/a) g(r²/a²) with g(s) = (1 - e^-s)/s.
    """
    count = 6
    centres = rng.uniform(0.1, 0.9, (count, 2))
    radii = rng.uniform(0.06, 0.14, count)
    strengths = (-1) ** np.arange(count) * rng.uniform(0.5, 1, count)

    def formula(x: Taylor, y: Taylor) -> Taylor:
        total = 0 * x
        for centre, radius, strength in zip(centres, radii, strengths, strict=True):
            east, north = (x - centre[0]) / radius, (y - centre[1]) / radius
            total -= strength * north * (east**2 + north**2).through(_core_profile)
        return total

    return closed_form(formula)


def _core_profile(s: Array, order: int) -> Array:
    """A derivative of (1 - e^-s)/s. As Kummer's function M(1, 2, -s) it has no cancellation at the centre."""
    return (-1) ** order / (order + 1) * hyp1f1(order + 1, order + 2, -s)


def _turned(x: Taylor, y: Taylor, angle: float) -> tuple[Taylor, Taylor]:
    """The coordinates along and across the direction at this angle."""
    return np.cos(angle) * x + np.sin(angle) * y, np.cos(angle) * y - np.sin(angle) * x
