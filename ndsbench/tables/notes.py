"""Telling the user, on standard error, what was read and what looks wrong with it."""

import sys
from collections.abc import Sized
from itertools import groupby
from typing import Any

from .table import Table

_DELIMITER_NAMES = {"\t": "tabs", " ": "spaces", ",": "commas", ";": "semicolons"}
_MOST_LISTED = 10  # runs of lines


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
