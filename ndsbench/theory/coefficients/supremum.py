"""The supremum over 0 ≤ θ ≤ π of an even function that may have kinks and jumps, by branch and bound.

A cell is the interval between two neighbours of an even grid. Whatever happens inside it, the function comes in from
each side as it was going. With f_0 at an end of the cell, and f_1 and f_2 the next values outside, it is taken to
stay below the larger, over both ends, of

    f_0 + max(f_0 - f_1, 0) + |f_0 - 2 f_1 + f_2|

A cell where this bound is above the best value so far is divided, and the others are dropped. Zooming in on the few
highest peaks would not do: a sawtooth has hundreds, and the grid meets each tooth at a different height.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...common.types import EPS, Array

PARTS = 8  # into which a cell is divided; empirical
_NARROWEST = 16 * EPS  # floats resolve no narrower cell


class Cells(NamedTuple):
    """Some cells of a grid: cell i runs from i · width to (i + 1) · width."""

    indices: Array
    width: float

    def where(self, kept: Array) -> Cells:
        return Cells(self.indices[kept], self.width)

    def divided(self) -> Cells:
        children = PARTS * self.indices[:, None] + np.arange(PARTS)
        return Cells(children.ravel(), self.width / PARTS)


class CellBounds(NamedTuple):
    """The highest value that was seen, its angle, and an upper bound on the function in each cell."""

    value: float
    angle: float
    uppers: Array


class Supremum(NamedTuple):
    """The highest value that was seen, its angle, and an upper bound on the supremum."""

    value: float
    angle: float
    upper: float


def whole_grid(intervals: int) -> Cells:
    """Every cell of [0, π]."""
    return Cells(np.arange(intervals, dtype=np.int64), np.pi / intervals)


def bound_cells(function: Callable[[Array], Array], cells: Cells) -> CellBounds:
    """Bound the function in each cell, from its values at the ends of the cell and of those beside it."""
    outwards = np.arange(3)[:, None]
    stencils = np.stack([cells.indices - outwards, cells.indices + 1 + outwards], axis=1)  # distance, side, cell
    points, positions = np.unique(stencils, return_inverse=True)
    angles = np.abs(points * cells.width)
    angles = np.minimum(angles, 2 * np.pi - angles)  # the function is even about both ends
    values = function(angles)
    f0, f1, f2 = values[positions.reshape(stencils.shape)]
    uppers = (f0 + np.maximum(f0 - f1, 0) + np.abs(f0 - 2 * f1 + f2)).max(axis=0)
    return CellBounds(float(values.max()), float(angles[values.argmax()]), uppers)


def branch_and_bound(
    function: Callable[[Array], Array], cells: Cells, first: CellBounds, floor: float, tolerance: float, most_cells: int
) -> Supremum:
    """The supremum over cells with the bounds `first`, to a relative tolerance. Values below `floor` are ignored.

    Round-off, or very fine teeth, can keep more than `most_cells` open. Their upper bounds then make the bound.
    """
    best = latest = first
    while True:
        reached = max(best.value, floor)
        cells = cells.where(latest.uppers > reached * (1 + tolerance))
        if cells.indices.size > most_cells:
            return Supremum(best.value, best.angle, upper=float(latest.uppers.max()))
        if not cells.indices.size or cells.width < _NARROWEST:
            return Supremum(best.value, best.angle, upper=reached)
        cells = cells.divided()
        latest = bound_cells(function, cells)
        if latest.value > best.value:
            best = latest
