"""Exact partial derivatives of closed forms, by arithmetic on truncated Taylor series in two variables.

Griewank and Walther, Evaluating Derivatives, chapter 13.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import final

import numpy as np
from numpy.polynomial import Polynomial

from ...common.types import Array
from .problem import Order, Partials

Derivatives = Callable[[Array, int], Array]  # of a function of one variable: (argument, order)


@final
@dataclass(frozen=True)
class Taylor:
    """u(x + ε, y + η) = Σ terms[i, j] ε^i η^j at many points, for (i, j) up to `order`. A missing term is zero."""

    terms: dict[Order, Array]
    order: Order

    __array_ufunc__ = None  # so that a NumPy number on the left defers to these operators

    def __add__(self, other: Taylor | float) -> Taylor:
        terms = dict(self.terms)
        for index, term in self._lifted(other).terms.items():
            terms[index] = terms.get(index, 0.0) + term
        return Taylor(terms, self.order)

    def __mul__(self, other: Taylor | float) -> Taylor:
        terms: dict[Order, Array] = {}
        for (k, m), right in self._lifted(other).terms.items():
            for (i, j), left in self.terms.items():
                if i + k <= self.order[0] and j + m <= self.order[1]:
                    terms[i + k, j + m] = terms.get((i + k, j + m), 0.0) + left * right
        return Taylor(terms, self.order)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Taylor | float) -> Taylor:
        return self + other * -1.0

    def __truediv__(self, number: float) -> Taylor:
        return self * (1 / number)

    def __pow__(self, power: int) -> Taylor:
        if power > 0:
            return math.prod([self] * (power - 1), start=self)
        return self.through(lambda u, n: math.prod(range(power, power - n, -1)) * u ** (power - n))

    def through(self, derivatives: Derivatives) -> Taylor:
        """g(u) = Σ_n g^(n)(u_0) (u - u_0)^n / n!, by Horner's rule."""
        value = self.terms[0, 0]
        increment = Taylor({index: term for index, term in self.terms.items() if any(index)}, self.order)
        total = Taylor({}, self.order)
        for n in range(sum(self.order), -1, -1):
            total = total * increment + self._lifted(derivatives(value, n) / math.factorial(n))
        return total

    def partial(self) -> Array:
        """The partial derivative of order `order`."""
        return math.factorial(self.order[0]) * math.factorial(self.order[1]) * self.terms.get(self.order, np.zeros(()))

    def _lifted(self, other: Taylor | Array | float) -> Taylor:
        if isinstance(other, Taylor):
            return other
        return Taylor({(0, 0): np.asarray(other)}, self.order)


def closed_form(formula: Callable[[Taylor, Taylor], Taylor]) -> Partials:
    """The partial derivatives of `formula(x, y)`."""

    def partials(x: Array, y: Array, order: Order) -> Array:
        one = np.ones(())
        result = formula(Taylor({(0, 0): x, (1, 0): one}, order), Taylor({(0, 0): y, (0, 1): one}, order))
        return result.partial() + np.zeros(np.broadcast_shapes(np.shape(x), np.shape(y)))

    return partials


def exp(u: Taylor) -> Taylor:
    """e^u."""
    value = np.exp(u.terms[0, 0])
    return u.through(lambda _, n: value)


def log(u: Taylor) -> Taylor:
    """ln u."""
    return u.through(lambda v, n: -math.factorial(n - 1) * (-1 / v) ** n if n else np.log(v))


def sin(u: Taylor) -> Taylor:
    """sin u."""
    return u.through(lambda v, n: np.sin(v + n * np.pi / 2))


def tanh(u: Taylor) -> Taylor:
    """tanh u. Each derivative is a polynomial in the function."""
    value = np.tanh(u.terms[0, 0])
    factors = [Polynomial([0.0, 1.0])]
    for _ in range(sum(u.order)):
        factors.append(factors[-1].deriv() * Polynomial([1.0, 0.0, -1.0]))
    return u.through(lambda _, n: factors[n](value))
