"""The model works on [0, 1], with values of size 1."""

from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

_LABEL_DIGITS = 4  # of the domain's length


class Units(NamedTuple):
    """t = low + length u, and y = level + size (unit value)."""

    low: float
    length: float
    level: float
    size: float

    def unit_points(self, t: Array) -> Array:
        """The u of each t."""
        return (t - self.low) / self.length

    def points(self, u: Array) -> Array:
        """The t of each u."""
        return self.low + self.length * u

    def label(self, u: float) -> str:
        """The t of one u, with the digits that place it in the record."""
        t = self.low + self.length * u
        return f"{t:.{_LABEL_DIGITS + int(np.log10(max(abs(t) / self.length, 1)))}g}"

    def sorted_points(self, t: Array) -> tuple[Array, np.ndarray | slice]:
        """The u of each t in ascending order, in which splines are far faster, and the index that undoes the sort."""
        if (t[1:] >= t[:-1]).all():
            return self.unit_points(t), slice(None)
        ascending, ranks = np.unique(t, return_inverse=True)
        return self.unit_points(ascending), ranks

    def factor(self, order: int) -> float:
        """The user's units of a derivative, for one of the model's."""
        return self.size / self.length**order

    def derivative(self, unit_values: Array, order: int) -> Array:
        """A derivative, or at order 0 the signal, in the user's units."""
        return unit_values * self.factor(order) + (0.0 if order else self.level)
