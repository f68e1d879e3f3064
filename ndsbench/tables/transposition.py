"""Tables whose series lie in rows, as a plate reader's do."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from .cells import TEXT, VALUE, kind
from .dates import looks_dated
from .finder import Block, Sheet
from .source import Page

_WITH_UNIT = re.compile(r"([-+]?\d+(?:[.,]\d+)?) ?([^\d\s.,:]*)")
_FEWEST_POINTS = 4
_MOST_BARE_SERIES = 3  # rows without labels; more may be a wide table's
_FEWEST_BARE_POINTS = 8


def transposed(sheet: Sheet, block: Block, wanted: Sequence[str]) -> Page | None:
    """The table with a column for each row, if its series plainly lie in rows and the `wanted` names are theirs."""
    if len(block.pattern) < _FEWEST_POINTS:
        return None
    if block.pattern[0] == TEXT:
        rows = _labelled(sheet, block, wanted)
    elif not block.header and len(block.rows) <= _MOST_BARE_SERIES and block.values >= _FEWEST_BARE_POINTS:
        rows = [sheet.cells(line) for line in block.rows]
        names_a_column = any(word.isdecimal() and int(word) > len(rows) for word in wanted)
        if names_a_column or not (len(rows) == 1 or _abscissa(rows[0])):
            return None
    else:
        rows = []
    if not rows:
        return None
    columns = zip_longest(*rows, fillvalue="")
    lines = ("\t".join(" ".join(cell.replace('"', "").split()) for cell in column) for column in columns)
    rounding = dict.fromkeys(range(len(rows)), max(sheet.page.time_rounding.values(), default=0.0))
    return Page("\n".join(lines), f"{sheet.origin}, transposed", "\t", sheet.page.holds_floats, rounding)


def _labelled(sheet: Sheet, block: Block, wanted: Sequence[str]) -> list[list[str]]:
    """The rows of a table in which each starts with its label, the x first; empty if it is no such table.

    The x is the header, or if there is none, the first row.
    """
    first, *others = [*block.header[-1:], *block.rows]
    label, *cells = sheet.cells(first)
    if not others or not (found := _abscissa(cells)):
        return []
    points, unit = found
    rows = [[f"x ({unit})" if unit else label or "x", *points], *map(sheet.cells, others)]
    labels = [row[0].casefold() for row in rows]
    names = [name.strip().casefold() for word in wanted for name in word.split(",")]
    if any(name.isdecimal() or not any(own.startswith(name) for own in labels) for name in names):
        return []
    return rows


def _abscissa(cells: list[str]) -> tuple[list[str], str] | None:
    """The cells without their unit, and that unit, if they are times or monotonic numbers of one unit; else None."""
    while cells and not cells[-1]:
        cells = cells[:-1]
    if len(cells) < _FEWEST_POINTS:
        return None
    if all(kind(cell) == VALUE and looks_dated(cell) for cell in cells):
        return cells, ""
    matches = [_WITH_UNIT.fullmatch(cell) for cell in cells]
    units = {found[2] for found in matches if found}
    points = [found[1] for found in matches if found] if all(matches) and len(units) == 1 else cells
    try:
        x = [float(point.replace(",", ".")) for point in points]
    except ValueError:
        return None
    if x not in (sorted(set(x)), sorted(set(x), reverse=True)):
        return None
    return points, "" if points is cells else units.pop()
