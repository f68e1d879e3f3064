"""Where the values of a field lie. To add a kind of information, list it in `FIELD_INFORMATION`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..common.types import Array
from .fields.problem import FieldProblem

GRID = "grid"

_FEWEST_POINTS = 4  # along an axis
_HOLES = 3
_HOLE_RADIUS = 0.07  # over each side of the domain
_DROPPED_SHARE = 0.02
_GRADING = 4  # the last step over the first


class Layout(NamedTuple):
    """The points (x, y), in the shape of the values; a grid's `axes`; and which values are `dropped`."""

    x: Array
    y: Array
    axes: tuple[Array, ...] | None = None
    periodic: tuple[bool, bool] = (False, False)
    dropped: np.ndarray | bool = False


class FieldInformation(NamedTuple):
    """A kind of data. `layout(problem, n, rng)` places about n points. `title` is the object of "on"."""

    title: str
    description: str
    layout: Callable[[FieldProblem, int, Generator], Layout]


def _shape(problem: FieldProblem, n: int) -> list[int]:
    return [max(size, _FEWEST_POINTS) for size in problem.shape_for(n)]


def _on_axes(axes: tuple[Array, ...]) -> Layout:
    x, y = np.meshgrid(*axes, indexing="ij")
    return Layout(x, y, axes)


def _even(problem: FieldProblem, n: int, rng: Generator) -> Layout:
    return _on_axes(problem.axes(_shape(problem, n)))._replace(periodic=problem.periodic)


def _graded(problem: FieldProblem, n: int, rng: Generator) -> Layout:
    axes = []
    for (start, end), size in zip(problem.domain, _shape(problem, n), strict=True):
        positions = np.r_[0, np.cumsum(np.geomspace(1, _GRADING, size - 1))]
        axes.append(start + (end - start) * positions / positions[-1])
    return _on_axes(tuple(axes))


def _masked(problem: FieldProblem, n: int, rng: Generator) -> Layout:
    layout = _even(problem, n, rng)
    across, along = np.meshgrid(*(np.linspace(0, 1, size) for size in layout.x.shape), indexing="ij")
    dropped = rng.random(across.shape) < _DROPPED_SHARE
    for a, b in rng.uniform(0.1, 0.9, (_HOLES, 2)):
        dropped |= np.hypot(across - a, along - b) < _HOLE_RADIUS
    return layout._replace(dropped=dropped)


def _scattered(problem: FieldProblem, n: int, rng: Generator) -> Layout:
    x, y = (rng.uniform(start, end, n) for start, end in problem.domain)
    return Layout(x, y)


FIELD_INFORMATION = {
    GRID: FieldInformation("grids", "an even grid", _even),
    "graded-grid": FieldInformation("graded grids", "a grid whose steps grow fourfold along each axis", _graded),
    "masked-grid": FieldInformation(
        "masked grids", "an even grid with three round holes, and 2% of the other values missing", _masked
    ),
    "scattered": FieldInformation("scattered points", "uniformly random points", _scattered),
}
