"""The curves of a table, one for each column and group, on the scales of the fit."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from ...tables.columns import Column, Columns
from ...tables.notes import counted, line_list, note
from .scales import Scales, logarithm

_POSITION = re.compile(r"\bt = (-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


class Series(NamedTuple):
    """One curve to fit: a y column in the rows of a group, in the table's order.

    `y` is NaN where it is missing. `title` is empty if there is no other series.
    """

    title: str
    label: str
    rows: np.ndarray
    lines: np.ndarray
    t: Array
    y: Array

    @property
    def present(self) -> np.ndarray:
        """Which of the rows have a value. A method gets only those, and its indices count them."""
        return ~np.isnan(self.y)

    def located(self, message: str, scales: Scales) -> str:
        """A message of the library, with each "t = 1.5" as the x and the line of the nearest row, in x's unit."""

        def place(found: re.Match[str]) -> str:
            row = np.abs(self.t - float(found[1])).argmin()
            distinct = np.unique(self.t)
            after = max(int(np.searchsorted(distinct, self.t[row])), 1)
            return f"x = {scales.x_text(self.t[row], distinct[after - 1], distinct[after])} (line {self.lines[row]})"

        return _POSITION.sub(place, message).replace("per unit of t", f"per {scales.unit}")

    def tell(self, text: str) -> None:
        """Write a note on standard error, under the title of this series."""
        warning = "warning: " * text.startswith("warning: ")
        note(f"{warning}{self.title}: {text.removeprefix(warning)}" if self.title else text)


def abscissae(found: Columns, scales: Scales) -> Array:
    """The t of every row; NaN where it has none."""
    t = found.x.offsets.values if found.x.offsets and not scales.log_x else scales.t(found.x.values)
    _describe_lost("x", found.x, t, found.lines)
    return t


def series_of(found: Columns, column: Column, t: Array, scales: Scales) -> Iterator[Series]:
    """The series of a y column, one for each group."""
    y, usable = column.values, ~np.isnan(t)
    if scales.log_y:
        y = logarithm(column.values)
        usable &= ~_describe_lost("y", column, y, found.lines)
    for group in found.groups:
        rows = group.rows[usable[group.rows]]
        title = ", ".join(filter(None, (repr(column.name) * (len(found.ys) > 1), group.title)))
        series = Series(title, group.label, rows, found.lines[rows], t[rows], y[rows])
        yield _unwrapped(series, scales.period) if scales.period else series


def _describe_lost(axis: str, column: Column, scaled: Array, lines: np.ndarray) -> np.ndarray:
    """Warn of the rows that have a number but no logarithm, and return them as a mask."""
    lost = np.isnan(scaled) & ~np.isnan(column.values)
    if np.isnan(scaled).all():
        raise ValueError(f"--log {axis} needs numbers above zero, and {column.name!r} has none")
    if lost.any():
        note(
            f"warning: --log {axis} left out {counted(lines[lost], 'row')} where {column.name!r} is not above zero, "
            f"on {line_list(lines[lost])}"
        )
    return lost


def _unwrapped(series: Series, period: float) -> Series:
    from .angles import beyond_a_turn, unwrapped  # SciPy is slow to import

    for marker in beyond_a_turn(series.y[series.present], period):  # unwrapping would hide it
        series.tell(
            f"warning: {marker:.12g}, on {line_list(series.lines[series.y == marker])}, is far outside the turn that "
            f"holds the other angles; if it marks a missing value, pass --missing {marker:.12g}"
        )
    y, ambiguous = unwrapped(series.t, series.y, period)
    if ambiguous.size:
        series.tell(
            f"warning: the angle moves so far before {line_list(series.lines[ambiguous])} that whole turns may be "
            "miscounted there; check --period"
        )
    return series._replace(y=y)
