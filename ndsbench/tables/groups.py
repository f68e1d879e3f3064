"""Sorting a table's rows into groups by their labels, or by the sweeps of x."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..data.abscissa import as_floats, origin_of
from .cells import VALUE, kind
from .notes import counted, line_list, note
from .sweeps import sweep_starts
from .table import Table

# Lengths of a label's median run of rows, in distinct x. Both are empirical.
_SHORTEST_STEP = 3  # runs are steps if those of two labels are this long,
_SURE_STEP = 20  # or those of one are this long


class Group(NamedTuple):
    """Rows of a table, in its order, that belong to one curve. `title` is empty if that is the only curve.

    `sweep` counts from 1 among the rows of a label, and is 0 if those were not split.
    """

    rows: np.ndarray
    label: str = ""
    title: str = ""
    sweep: int = 0


def find_groups(table: Table, columns: Sequence[int], x: np.ndarray | None, recurring: str | None) -> list[Group]:
    """The groups, in the order of their first rows. A row with an empty label is in none.

    A label that comes back is either a series whose rows are interleaved with others', or a step that recurs in a
    later cycle. `recurring` is "together" for the first and "apart" for the second; None judges by the runs' lengths.
    """
    lines = np.array(table.rows) + 1
    names = [table.names[column] for column in columns]
    cells = [table.cells(column) for column in columns]
    codes = _codes([_keys(own) for own in cells])
    labelled = np.flatnonzero(codes >= 0)
    if not labelled.size:
        raise ValueError(f"--by: no row has a label in {' and '.join(map(repr, names))}")
    if (bare := lines[codes < 0]).size:
        note(f"warning: left out {counted(bare, 'row')} with no label for --by, on {line_list(bare)}")

    runs = _runs(labelled, codes)
    parts = _runs(labelled[np.argsort(codes[labelled], kind="stable")], codes)
    apart = len(runs) > len(parts) and (recurring == "apart" if recurring else _are_steps(runs, codes, x))
    if apart:
        note(f"--by: labels recur, and each of their {len(runs)} runs is fitted apart; or pass --recurring together")
    elif len(runs) > len(parts):
        note(f"--by: {counted(parts, 'group')} with their rows interleaved; if they are steps, pass --recurring apart")
    else:
        note(f"--by: {counted(parts, 'group')}")

    groups = []
    for rows in runs if apart else parts:
        label = ", ".join(f"{name} {own[rows[0]]}" for name, own in zip(names, cells, strict=True))
        title = f"{label} from line {lines[rows[0]]}" if apart else label
        groups.append(Group(rows, label, title))
    return groups


def split_into_sweeps(groups: list[Group], x: np.ndarray, lines: np.ndarray) -> list[Group]:
    """A group for each monotone run of x in each of these groups."""
    sweeps = []
    for group in groups:
        own = x[group.rows]
        starts = sweep_starts(as_floats(own, origin_of(own)))
        if starts is None:
            where = f" in {group.title}" * bool(group.title)
            raise ValueError(f"--sweeps: x turns at nearly every row{where}; leave it out, or choose another -x")
        for number, rows in enumerate(np.split(group.rows, starts), 1):
            label, title = (f"{text}, " * bool(text) + f"sweep {number}" for text in (group.label, group.title))
            sweeps.append(Group(rows, label, title, number))
    note(f"--sweeps: {counted(sweeps, 'sweep')}, from {line_list(sorted(lines[own.rows[0]] for own in sweeps))}")
    return sweeps


def _keys(cells: list[str]) -> list[str]:
    """The labels as they are compared: 1.0 and 1 are one. They stay text, as floats would merge long serial numbers."""
    keys = {}
    for cell in set(cells):
        whole, _, fraction = cell.partition(".")
        keys[cell] = whole if kind(cell) == VALUE and fraction in ("0", "00") else cell
    return [keys[cell] for cell in cells]


def _codes(keys: list[list[str]]) -> np.ndarray:
    """Each row's label as a number, counted in the order of appearance; -1 for none."""
    seen: dict[tuple[str, ...], int] = {}
    return np.array([seen.setdefault(label, len(seen)) if all(label) else -1 for label in zip(*keys, strict=True)])


def _runs(rows: np.ndarray, codes: np.ndarray) -> list[np.ndarray]:
    return np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1)


def _are_steps(runs: list[np.ndarray], codes: np.ndarray, x: np.ndarray | None) -> bool:
    """Whether the runs of recurring labels are long enough to be steps, and not interleaved series.

    One label's short runs prove nothing: a step may log a single row, and a fast sensor has runs between others.
    """
    moves = np.arange(codes.size) if x is None else np.r_[0, np.cumsum(x[1:] != x[:-1])]
    lengths: dict[int, list[int]] = {}
    for rows in runs:
        lengths.setdefault(codes[rows[0]], []).append(moves[rows[-1]] - moves[rows[0]] + 1)
    *_, second, longest = sorted(np.median(own) for own in lengths.values())
    return bool(second >= _SHORTEST_STEP or longest >= _SURE_STEP)
