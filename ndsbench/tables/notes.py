"""Telling the user, on standard error, what was read and what looks wrong with it."""

import sys
from collections.abc import Sized
from itertools import groupby
from typing import Any

import numpy as np

from ..common.types import Array
from .table import Table

_DELIMITER_NAMES = {"\t": "tabs", " ": "spaces", ",": "commas", ";": "semicolons"}
_MOST_LISTED = 10  # runs of lines

# All empirical.
_MOST_TURNS = 0.25  # of the moves of an x that runs in sweeps; two thirds of those of shuffled rows are turns
_FEWEST_STALLS = 3  # steps of a noisy x that do not advance
_MOST_SETBACK = 0.1  # of its range that a noisy x may fall back; a larger fall is a sweep
_STEADY_STEP = 0.1  # a step of a ramp is within this share of the one before,
_STEADY_SHARE = 0.8  # and so are this many of its steps


def note(text: str) -> None:
    """Write the text as one line on standard error."""
    line = "".join(character if character.isprintable() else " " for character in text)
    print(line + "\n", end="", file=sys.stderr)  # in one write, as another thread may report progress


def counted(items: Sized, noun: str) -> str:
    """The number of items with its noun, as "1 row" or "2 rows"."""
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"


def line_list(numbers: Any) -> str:
    """Ascending line numbers, as "lines 3-5, 9"."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda item: item[1] - item[0])]
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_LISTED])
    return f"line{'s' * (len(numbers) > 1)} {listed}{', …' * (len(runs) > _MOST_LISTED)}"


def describe_table(table: Table, chosen: str, per: str = "second") -> None:
    """Note where the rows were found and how they were read. Derivatives along dates will be `per` this unit."""
    delimiter = table.sheet.delimiter
    form = ""
    if table.sheet.origin.endswith("text") and len(table.names) > 1:
        form = f", split at {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}"
    span = f"lines {table.rows[0] + 1}-{table.rows[-1] + 1} of {table.sheet.origin}"
    note(f"read {len(table.rows)} rows, {span}{form}: {chosen}")
    if skipped := table.skipped():
        note(f"skipped {counted(skipped, 'line')} outside the table's rows: {line_list(skipped)}")
    if short := table.short_rows():
        note(f"warning: too few cells on {line_list(short)}; the last ones count as missing")
    for text in table.notes:
        note(text.replace("per second", f"per {per}"))


def describe_blank_lines(table: Table) -> None:
    """Note the empty lines among the rows. With --step, one may stand for a missing value and shift every later x."""
    between = set(range(table.rows[0], table.rows[-1])) - set(table.rows)
    if blank := [line + 1 for line in sorted(between) if not table.sheet.patterns[line]]:
        note(f"ignored the empty {line_list(blank)}; if they stand for missing values, pass --missing ''")


def turns(t: Array) -> np.ndarray:
    """The rows at which x changes direction, if it runs in sweeps; shuffled rows have none."""
    moves = np.flatnonzero(np.diff(t))
    signs = np.sign(np.diff(t)[moves])
    found = moves[1:][signs[1:] != signs[:-1]] + 1
    return found if found.size <= _MOST_TURNS * moves.size else found[:0]


def noise_is_in_x(t: Array, y: Array) -> bool:
    """Whether, row by row, y is a steady ramp while x follows it with stalls and small setbacks.

    Then x was measured and y was set, as voltage and charge are at a constant current. A fit of y against x
    flattens the derivative just where x stalls, which is its peak.
    """
    present = ~np.isnan(y)
    t, y = t[present], y[present]
    if not _is_ramp(y):
        return False
    forward = t * np.sign(t[-1] - t[0])
    stalls = np.count_nonzero((np.diff(forward) <= 0) & (np.diff(y) != 0))
    setback = (np.maximum.accumulate(forward) - forward).max()
    return bool(stalls >= _FEWEST_STALLS and setback < _MOST_SETBACK * np.ptp(forward))


def seem_swapped(t: Array, y: Array) -> bool:
    """Whether, row by row, y is a steady ramp, as a time is, while x goes up and down, and not in even sweeps."""
    present = ~np.isnan(y)
    steps = np.diff(t[present])
    if not ((steps > 0).any() and (steps < 0).any() and _is_ramp(y[present])):
        return False
    usual = np.median(np.abs(steps))
    even = np.abs(np.abs(steps) - usual) < _STEADY_STEP * usual
    return bool(even.mean() < _STEADY_SHARE)


def _is_ramp(y: Array) -> bool:
    if y.size <= _FEWEST_STALLS:
        return False
    rises = np.diff(y) * np.sign(y[-1] - y[0])
    steady = np.abs(np.diff(rises)) < _STEADY_STEP * rises[1:]
    return bool((rises >= 0).all() and steady.mean() >= _STEADY_SHARE)
