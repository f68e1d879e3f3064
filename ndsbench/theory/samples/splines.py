"""The functions that witness a bound: splines whose m-th derivative is piecewise constant."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, final

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.interpolate import PPoly

from ...common.types import Array
from ...data.abscissa import as_floats
from ...data.checks import whole_number


@final
@dataclass(frozen=True, eq=False)
class Spline:
    """A function of the class. Call it with points and, if wanted, the order of a derivative.

    Its first m derivatives at `centre`, from the 0-th, are `taylor`. The m-th is `levels` between `knots`, which are
    offsets from the centre and include 0, and is zero beyond them. Outside `support` the function is zero.
    """

    centre: float
    taylor: Array = field(repr=False)
    knots: Array = field(repr=False)
    levels: Array = field(repr=False)
    support: tuple[float, float] = field(default=(-math.inf, math.inf), repr=False)
    origin: Any = field(default=None, repr=False)  # of dates

    def __call__(self, t: Any, order: int = 0) -> Array:
        order = whole_number("order", order)
        offsets = as_floats(t, self.origin) - self.centre
        values = np.zeros(offsets.shape)
        for side, integral in self._integrals.items():
            here = (offsets >= 0) == (side > 0)
            values[here] = side**order * integral(side * offsets[here], order)
        if order < self.taylor.size:
            derivatives = self.taylor[order:]
            values += polyval(offsets, derivatives / factorials(derivatives.size))
        low, high = self.support
        return np.where((offsets < low) | (offsets > high), 0.0, values)[()]

    def times(self, factor: float) -> Self:
        """A multiple of the function."""
        return replace(self, taylor=factor * self.taylor, levels=factor * self.levels)

    @cached_property
    def _integrals(self) -> dict[int, PPoly]:
        """On each side, the m-fold integral of the levels from the centre outwards, against the distance."""
        smoothness = self.taylor.size
        middle = int(np.searchsorted(self.knots, 0))
        outwards = {
            1: (self.knots[middle:], self.levels[middle:]),
            -1: (-self.knots[: middle + 1][::-1], (-1) ** smoothness * self.levels[:middle][::-1]),
        }
        integrals = {}
        for side, (knots, levels) in outwards.items():
            # The last knot belongs to the piece before it, so that the m-th derivative holds at the data's end.
            last = np.nextafter(knots[-1], math.inf)
            breaks = np.r_[knots[:-1], last if levels.size else 0.0, 2 * last + 1]
            integrals[side] = PPoly.construct_fast(np.r_[levels, 0.0][None], breaks).antiderivative(smoothness)
        return integrals


def polynomial(centre: float, taylor: Array) -> Spline:
    """The polynomial with these derivatives at `centre`."""
    return Spline(centre, taylor, np.zeros(1), np.zeros(0))


def basis(offsets: Array, knots: Array, smoothness: int) -> Array:
    """The matrix that takes a spline's `taylor` and then its `levels` to its values."""
    powers = np.vander(offsets, smoothness, increasing=True) / factorials(smoothness)
    beyond = offsets[:, None] - knots
    right = np.maximum(beyond, 0) * (knots >= 0)
    left = np.minimum(beyond, 0) * (knots <= 0)
    ramps = np.where(knots[:-1] >= 0, -np.diff(_power(right, smoothness)), np.diff(_power(left, smoothness)))
    return np.hstack([powers, ramps / math.factorial(smoothness)])


def factorials(count: int) -> Array:
    """0!, 1!, … as floats."""
    return np.array([float(math.factorial(j)) for j in range(count)])


def _power(values: Array, exponent: int) -> Array:
    result = values
    for _ in range(exponent - 1):  # NumPy's power is ten times slower
        result = result * values
    return result
