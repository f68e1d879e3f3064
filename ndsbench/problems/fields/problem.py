"""A field whose partial derivatives are known, and the grids on which it is sampled."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import final

import numpy as np

from ...common.types import Array

Order = tuple[int, int]
Partials = Callable[[Array, Array, Order], Array]  # (x, y, order); x and y broadcast against each other

_SHAPE_FOR_A_DEVIATION = (96, 96)


@final
@dataclass(frozen=True)
class FieldProblem:
    """A test field: `function(x, y, order)` is its partial derivative of that order.

    `shape` is its usual grid. It is masked where `hole(x, y)` is true.
    """

    function: Partials
    domain: tuple[tuple[float, float], tuple[float, float]] = ((0.0, 1.0), (0.0, 1.0))
    shape: tuple[int, int] = (128, 96)
    periodic: tuple[bool, bool] = (False, False)
    hole: Callable[[Array, Array], Array] | None = None

    def __call__(self, axes: Sequence[Array], order: Order = (0, 0)) -> Array:
        """The partial derivative on the grid with these axes; NaN where it is masked."""
        x, y = axes
        return self.at(x[:, None], y[None, :], order)

    def at(self, x: Array, y: Array, order: Order = (0, 0)) -> Array:
        """The partial derivative at the points (x, y); NaN where it is masked."""
        if self.hole is None:
            return self.function(x, y, order)
        with np.errstate(all="ignore"):  # the formula may be singular in the hole
            return np.where(self.hole(x, y), np.nan, self.function(x, y, order))

    def axes(self, shape: Sequence[int] | None = None) -> tuple[Array, ...]:
        """Even points along each axis. A periodic axis leaves out its last point, which would repeat the first."""
        return tuple(
            np.linspace(start, end, size, endpoint=not periodic)
            for (start, end), size, periodic in zip(self.domain, shape or self.shape, self.periodic, strict=True)
        )

    def shape_for(self, n: int) -> tuple[int, int]:
        """The grid of about n points that has the proportions of the usual one."""
        scale = math.sqrt(n / math.prod(self.shape))
        return round(scale * self.shape[0]), round(scale * self.shape[1])

    @cached_property
    def unit(self) -> float:
        """The field's standard deviation. Noise levels are multiples of it."""
        return float(np.nanstd(self(self.axes(_SHAPE_FOR_A_DEVIATION))))
