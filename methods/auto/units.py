"""The model works on [0, 1], with values of size 1."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array, Curve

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

    def curve(self, unit_curve: Curve, order: int, offset: float = 0.0) -> Curve:
        """A derivative of this order, or its standard error, in the user's units."""
        return partial(self._scaled, unit_curve, order, offset)

    def _scaled(self, unit_curve: Curve, order: int, offset: float, t: Array) -> Array:
        ranks = np.argsort(t) if (t[1:] < t[:-1]).any() else slice(None)  # splines are far faster so
        values = np.empty(t.size)
        values[ranks] = unit_curve(self.unit_points(t[ranks])) * (self.size / self.length**order) + offset
        return values
