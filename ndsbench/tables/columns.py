"""From a user's file and flags to the columns that they name."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..common.types import Array
from ..data.coefficients import Coefficients
from ..data.samples import Samples
from .cells import MISSING_WORDS, UNCOMPUTED, VALUE, kind
from .dates import is_clock, looks_dated
from .finder import Layout
from .groups import Group, find_groups, split_into_sweeps
from .notes import counted, describe_blank_lines, describe_table, line_list, note
from .offsets import Offsets
from .order import Disorder
from .reader import read_table
from .table import Table

_MOST_OFFERED = 8  # columns


class Column(NamedTuple):
    """A column's values, one for each row of the table; NaN or NaT where missing. `place` is None for --step's x.

    An x has `offsets` if its floats are too coarse. `rounding` bounds the error that the file's storage left in it.
    """

    name: str
    values: np.ndarray
    place: int | None
    offsets: Offsets | None = None
    rounding: float = 0.0

    @property
    def points(self) -> np.ndarray:
        """The offsets if there are any, and else the values."""
        return self.offsets.values if self.offsets else self.values


class Columns(NamedTuple):
    """The columns that the user chose from a table. The groups hold only rows that have an x. `lines` count from 1."""

    table: Table
    lines: np.ndarray
    x: Column
    ys: list[Column]
    by: list[int]
    groups: list[Group]

    @property
    def is_swept(self) -> bool:
        """Whether the groups are the sweeps of x."""
        return self.groups[0].sweep > 0

    @property
    def labels(self) -> list[tuple[str, list[str]]]:
        """The name and the cells of each column that tells the groups apart."""
        labels = [(self.table.names[place], self.table.cells(place)) for place in self.by]
        if self.is_swept:
            numbers = np.full(self.lines.size, "", object)
            for group in self.groups:
                numbers[group.rows] = str(group.sweep)
            labels.append(("sweep", numbers.tolist()))
        return labels


class Record(NamedTuple):
    """The samples in the rows that have an x, and the true derivative there if it is known."""

    samples: Samples
    truth: Array | None


def read_columns(
    name: str,
    *,
    x: str | None,
    y: Sequence[str],
    step: str | float | None,
    by: Sequence[str] = (),
    recurring: str | None = None,
    sweeps: bool = False,
    per: str = "second",
    others: Sequence[str] = (),
    **layout: Any,
) -> Columns:
    """Read the chosen columns, or the first two, with notes on standard error.

    `others` name columns that the caller will look up.
    """
    if step is not None and x is not None:
        raise ValueError("give -x or --step, not both")
    if step is not None and sweeps:
        raise ValueError("--sweeps follows a column of x; give -x, and not --step")
    spacing = None if step is None else fraction("--step", step)
    wanted = [word for word in (x, *y, *by, *others) if word]
    if (by or sweeps) and not layout.get("table"):  # groups often stand apart, and x starts again in each
        layout["table"] = "all"
    table = read_table(name, Layout(**layout), wanted, one_column=step is not None)
    table.settle_numbers(wanted, taken=[0] * (x is None and step is None and not by))
    by_places = find_columns(table, by, "--by")
    x_place, y_places = _places(table, x, find_columns(table, y, "-y"), by_places, stepped=step is not None)
    table.gather(place for place in (x_place, *y_places, *by_places) if place is not None)
    lines = np.array(table.rows) + 1
    points = None if x_place is None else table.abscissa(x_place)
    placed = np.full(lines.size, True) if points is None else ~np.isnan(points)
    for place in y_places:
        _check_has_numbers(table, place, taken=[x_place, *by_places])
    ys = [Column(table.names[place], table.numbers(place), place) for place in y_places]
    for column in ys:
        if np.isnan(column.values[placed]).all():
            raise ValueError(f"no row has both an x and a value in {column.name!r}")

    x_name = "x" if x_place is None else table.names[x_place]
    x_text = repr(x_name) if step is None else f"steps of {step}"
    describe_table(table, f"x = {x_text}, y = {', '.join(repr(column.name) for column in ys)}", per)
    groups = find_groups(table, by_places, points, recurring) if by else [Group(np.arange(lines.size))]
    if spacing:
        points = _even_points(spacing, groups, lines.size)
        describe_blank_lines(table)
    assert points is not None
    groups = [group._replace(rows=rows) for group in groups if (rows := group.rows[placed[group.rows]]).size]
    if not groups:
        raise ValueError("--by: no row has both an x and a label")
    x_column = _x_column(table, x_name, points, x_place)
    if sweeps:
        groups = split_into_sweeps(groups, x_column.points, lines)
    found = Columns(table, lines, x_column, ys, by_places, groups)
    _describe_gaps(found, placed)
    _describe_order(found)
    return found


def read_samples(name: str, *, y: str | None, truth: str | None = None, **options: Any) -> Record:
    """One column as samples, and beside it the true derivative if that is named."""
    found = read_columns(name, y=[y] if y else [], others=[truth] if truth else [], **options)
    if len(found.ys) > 1:
        raise ValueError(f"-y {y} names {len(found.ys)} columns, but methods are compared on one")
    rows = found.groups[0].rows
    known = found.table.numbers(found.table.find(truth, "--truth"))[rows] if truth else None
    return Record(Samples(found.x.points[rows], found.ys[0].values[rows]), known)


def read_coefficients(
    name: str, meaning: dict[str, Any], *, x: str | None, y: Sequence[str], step: str | None, **layout: Any
) -> list[tuple[str, Coefficients]]:
    """Columns of coefficients, with their names. Without `y`, a first of several columns must be the index k."""
    if step is not None:
        raise ValueError("--step is for samples; coefficients take --domain")
    wanted = [word for word in (x, *y) if word]
    table = read_table(name, Layout(**layout), wanted, one_column=True, least_rows=1)
    table.settle_numbers(wanted)
    places = find_columns(table, y, "-y") or [min(1, len(table.names) - 1)]
    table.gather(places)
    columns = [table.numbers(place) for place in places]
    if (absent := np.isnan(columns).any(axis=0)).any():
        raise ValueError(f"line {table.rows[absent.argmax()] + 1} has no coefficient; write 0 if it is zero")
    k: Array = np.arange(len(table.rows))
    if x or (places[0] and not y):
        k = table.numbers(table.find(x, "-x") if x else 0)
        if not np.array_equal(np.sort(k), np.arange(k.size)):
            raise ValueError(
                f"the index column must hold each of 0 … {k.size - 1} once; without one, name the coefficients with -y"
            )
    elif 0 not in places and set(table.cells(0)) == set(map(str, k)):
        k = table.numbers(0)
    names = [table.names[place] for place in places]
    found = [Coefficients(values[np.argsort(k)], **meaning) for values in columns]
    kind = f"{found[0].normalization} {found[0].basis} coefficients"
    describe_table(table, f"{kind} {', '.join(map(repr, names))} on {found[0].domain}")
    return list(zip(names, found, strict=True))


def fraction(flag: str, given: str | float) -> tuple[float, float]:
    """The numerator and denominator of a number such as 0.05 or -1/30. It is finite and not zero."""
    top, slash, bottom = str(given).partition("/")
    try:
        numerator = float(top)
        denominator = float(bottom) if slash else 1.0
        if 0 < abs(numerator / denominator) < math.inf:
            return numerator, denominator
    except ValueError, ZeroDivisionError:
        pass
    raise ValueError(f"{flag} must be a finite number or fraction other than zero, such as 0.05 or 1/30; got {given!r}")


def find_columns(table: Table, words: Sequence[str], flag: str) -> list[int]:
    """The columns that a repeated flag names, each once, in the order of their first mention."""
    return list(dict.fromkeys(table.find(name, flag) for word in words for name in table.listed(word)))


def _places(
    table: Table, x: str | None, ys: list[int], by: list[int], *, stepped: bool
) -> tuple[int | None, list[int]]:
    """The indices of the columns of x and of the ys. The defaults are the first two that are not labels."""
    free = [place for place in range(len(table.names)) if place not in by]
    x_place = table.find(x, "-x") if x else None
    if not free or set(by) & {x_place, *ys}:
        raise ValueError("--by must name a column of labels, other than x and y")
    if stepped:
        if not ys and len(free) > 1:
            raise ValueError(f"--step takes one column, but the table has {len(free)}; choose it with -y")
        return None, ys or free
    if len(free) == 1:
        raise ValueError("the table has a single column; give its spacing with --step, or check --delimiter")
    if x_place is None:
        if len(free) > 2 and not table.first_cell(free[0]):  # such as one for comments
            free = free[1:]
        x_place = free[0]
    if not ys:
        skipped = 1 + (x_place == free[0] and table.has_time_beside(x_place))
        ys = free[skipped : skipped + 1]
    if not ys or x_place in ys:
        raise ValueError(f"x is column {table.ordinals[x_place]}, and y must be another; choose both with -x and -y")
    return x_place, ys


def _x_column(table: Table, name: str, points: np.ndarray, place: int | None) -> Column:
    if place is None:
        return Column(name, points, place)
    offsets = table.offsets(place, points)
    return Column(name, points, place, offsets, table.time_rounding(place) + (offsets.rounding if offsets else 0.0))


def _check_has_numbers(table: Table, place: int, taken: list[int | None]) -> None:
    """Refuse a y that is all text. The fault is then in the choice of column, and not in one of its cells."""
    cells = table.cells(place)
    if any(kind(cell) == VALUE or UNCOMPUTED in cell for cell in cells):
        return
    absent = MISSING_WORDS | {mark.lower() for mark in table.layout.missing}
    word = next((cell for cell in cells if cell.lower() not in absent), None)
    if word is None:
        return
    others = (other for other in range(len(table.names)) if other not in taken)
    numeric = (repr(table.names[other]) for other in others if _is_number(table.first_cell(other)))
    offered = list(islice(numeric, _MOST_OFFERED + 1))
    offered[_MOST_OFFERED:] = ["…"] * (len(offered) > _MOST_OFFERED)
    cure = f"choose a column of numbers with -y: {', '.join(offered)}" if offered else "-y needs a column of numbers"
    raise ValueError(
        f"y is column {table.ordinals[place]} ({table.names[place]}), which holds only text, such as "
        f"{word[:60]!r} on line {table.rows[cells.index(word)] + 1}; {cure}"
    )


def _is_number(cell: str) -> bool:
    return kind(cell) == VALUE and not (looks_dated(cell) or is_clock(cell))


def _even_points(spacing: tuple[float, float], groups: list[Group], size: int) -> Array:
    """An x that starts from 0 in each group. Dividing last makes thirty steps of 1/30 exactly 1."""
    numerator, denominator = spacing
    points = np.full(size, np.nan)
    for group in groups:
        points[group.rows] = np.arange(group.rows.size) * numerator / denominator
    return points + 0.0  # a negative step would start from -0.0


def _describe_gaps(found: Columns, placed: np.ndarray) -> None:
    if (lost := found.lines[~placed]).size:
        note(f"left out {counted(lost, 'row')} with no x, on {line_list(lost)}")
    for column in found.ys:
        if (gaps := found.lines[np.isnan(column.values) & placed]).size:
            where = f" in {column.name!r}" * (len(found.ys) > 1)
            note(f"{counted(gaps, 'missing value')}{where}, on {line_list(gaps)}")


def _describe_order(found: Columns) -> None:
    is_local = found.x.values.dtype.kind in "mM" and not found.table.is_zoned
    disorder = Disorder(found.x.name, found.lines, is_local=is_local, is_swept=found.is_swept)
    for group in found.groups:
        disorder.examine(group, found.x.points[group.rows], [(y.name, y.values[group.rows]) for y in found.ys])
    disorder.tell()
