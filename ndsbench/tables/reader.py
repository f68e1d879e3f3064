"""Choosing the one table that a file holds, or saying why there is none."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .candidates import Found, chosen
from .cells import EMPTY, SPACES, TEXT, UNCOMPUTED, UNCOMPUTED_PROBLEM, VALUE
from .distant_names import named
from .events import among_one_type, is_marker, is_stamped, may_be_event
from .finder import Block, Layout, Sheet, find_blocks, header_cells
from .fixed_width import in_columns
from .notes import counted, line_list
from .source import Page, read_pages
from .table import Table
from .transposition import transposed

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": SPACES}


def read_table(name: str, layout: Layout, wanted: list[str], *, one_column: bool = False, least_rows: int = 2) -> Table:
    """The file's table, in which the caller will look for the `wanted` columns and at least `least_rows` rows.

    With `one_column`, it has no abscissa, so the place of every row matters.
    """
    delimiter = _DELIMITERS.get(layout.delimiter or "", layout.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter.isalnum() or delimiter in '".-+\n'):
        raise ValueError(f'--delimiter must be one character such as ";", or "tab" or "space"; got {delimiter!r}')
    pages = read_pages(name, layout.encoding, wanted)
    found = [table for page in pages for table in _tables(page, delimiter, layout, one_column)]
    if not found and any(UNCOMPUTED in page.text for page in pages):
        raise ValueError(f"each cell of the file's table {UNCOMPUTED_PROBLEM}")
    if not found:
        raise ValueError("the file holds no table of numbers; check --delimiter and --encoding")

    def is_usable(sheet: Sheet, block: Block) -> bool:
        if transposed(sheet, block, wanted):
            return True
        return len(block.rows) >= least_rows and all(map(Table(sheet, block, layout).has, wanted))

    (sheet, block), notes = chosen(found, layout.table, is_usable)
    page = transposed(sheet, block, wanted)
    table = _transposed_table(page, block, layout) if page else _checked(sheet, block, layout, wanted, one_column)
    table.notes += notes
    return table


def _tables(page: Page, delimiter: str | None, layout: Layout, one_column: bool) -> list[Found]:
    """The page's blocks of rows that hold values, each with the sheet that it lies in."""
    sheet = Sheet(page, delimiter, layout, one_column)
    blocks = find_blocks(sheet)
    if aligned := in_columns(sheet, blocks):
        sheet = Sheet(aligned, None, layout, one_column)
        blocks = find_blocks(sheet)
    return [(sheet, block) for block in _joined(sheet, blocks, layout, one_column) if block.values]


def _checked(sheet: Sheet, block: Block, layout: Layout, wanted: list[str], one_column: bool) -> Table:
    # Where each row is a step of a lone column, a word may stand for a lost value.
    events = [] if one_column and block.values == 1 else _set_events_aside(sheet, block)
    _check_between(sheet, block, events, one_column)
    if "" in layout.missing and one_column:
        blank = (i for i in range(block.rows[0], block.rows[-1]) if not sheet.patterns[i])
        block.rows = sorted([*block.rows, *blank])
    own_header = block.header
    block = named(sheet, block, layout, wanted)
    _check_edges(sheet, block)
    table = Table(sheet, block, layout)
    if block.listed or block.header != own_header:
        table.notes.append(f"the columns' names are from {line_list([line + 1 for line in block.header])}")
        events = [line for line in events if line > block.rows[0]]
    if events:
        table.notes.append(
            f"{'warning: ' * one_column}set aside {counted(events, 'event')} among the rows, on "
            f"{line_list([line + 1 for line in events])}, such as {' '.join(sheet.lines[events[0]].split())[:60]!r}"
        )
    if unread := _unread_rows(sheet, block):
        table.notes.append(f"warning: skipped {line_list(unread)}, like the rows below but for the first cell")
    return table


def _set_events_aside(sheet: Sheet, block: Block) -> list[int]:
    """Take the events out of the block's rows. Returns their lines, and those of other events below its header."""
    start = block.header[-1] + 1 if block.header else block.rows[0]
    stop = block.rows[-1] + 1
    suspects = {own for own in set(sheet.patterns[start:stop]) if may_be_event(own, block.pattern)}
    lines = (line for line in range(start, stop) if sheet.patterns[line] in suspects) if suspects else ()
    events = [line for line in lines if sheet.is_event(line, block.pattern)]
    if not (events or block.pattern.startswith(TEXT)):
        return []
    rows = set(block.rows)
    header = [sheet.lines[line] for line in block.header]

    def stays(line: int) -> bool:
        """Whether a line repeats the header, or is a row whose words are in a column of their own."""
        displaces = (TEXT, VALUE) in zip(sheet.patterns[line], block.pattern, strict=False)
        return sheet.lines[line] in header or (line in rows and not displaces)

    events = [line for line in events if not stays(line)]
    if block.pattern.startswith(TEXT) and any(is_marker(sheet.lines[line]) for line in block.rows):
        typed = among_one_type([sheet.cells(line)[0] for line in block.rows])
        events = sorted({*events, *(block.rows[place] for place in typed)})
    if not events or rows.issubset(events):
        return []
    block.rows = sorted(rows.difference(events))
    return events


def _unread_rows(sheet: Sheet, block: Block) -> list[int]:
    """The lines, from 1, just above the block, that would be its rows if their first cells could be read."""
    line = block.rows[0]
    while line and sheet.patterns[line - 1] == TEXT + block.pattern[1:] != block.pattern:
        if block.values < 2 or not re.search(r"\d\W+\d", sheet.cells(line - 1)[0]):
            break
        line -= 1
    return list(range(line + 1, block.rows[0] + 1))


def _transposed_table(page: Page, original: Block, layout: Layout) -> Table:
    """The table of a transposed page, whose first line holds the labels if there are any."""
    sheet = Sheet(page, None, layout, one_column=False)
    header = [] if original.pattern.lstrip()[0] != TEXT else [0]
    rows = [line for line in range(len(header), len(sheet.lines)) if sheet.patterns[line]]
    table = Table(sheet, Block(rows, max((sheet.patterns[row] for row in rows), key=len), header), layout)
    span = f"lines {min([*original.header[-1:], original.rows[0]]) + 1}-{original.rows[-1] + 1}"
    table.notes.append(f"the series lie in rows, on {span}; each is read as a column, and each column as a line")
    return table


def _joined(sheet: Sheet, blocks: list[Block], layout: Layout, one_column: bool) -> Iterator[Block]:
    """The sheet's blocks, with each one that continues the block above joined to it."""
    current = None
    for block in blocks:
        if current and _continues(sheet, current, block, layout, one_column):
            current.pattern = block.pattern if len(block.rows) > len(current.rows) else current.pattern
            current.rows += block.rows
        else:
            yield from [current] if current else []
            current = block
    yield from [current] if current else []


def _continues(sheet: Sheet, above: Block, below: Block, layout: Layout, one_column: bool) -> bool:
    between = [i for i in range(above.rows[-1] + 1, below.rows[0]) if sheet.patterns[i] not in ("", "#")]
    if above.values > 1 and between and all(_only_interrupts(sheet, line, above) for line in between):
        between = []
        below = replace(below, header=[])
    short = min(len(above.rows), len(below.rows)) < 3
    if len(above.pattern) != len(below.pattern) and not (
        short and not between and (above.header or len(above.rows) >= 3)
    ):
        return False
    names, own = ([header_cells(sheet, line, block.pattern) for line in block.header] for block in (above, below))
    worded = all(VALUE not in sheet.patterns[line] for line in below.header)  # or it is a damaged row
    renamed = bool(between and own) and worded and not any(line in names for line in own)
    if one_column and above.values == 1 and (above.header or not short) and len(between) == 1:
        return below.rows[0] - above.rows[-1] == 2  # a word amid the values, which `_check_between` refuses
    if renamed and (len(above.rows) < 3 or (sheet.delimiter != SPACES and len(above.pattern) > 1)):
        return False
    if len(above.rows) == 1 and not above.header and sheet.cells(above.rows[0])[0] == str(len(below.rows)):
        return False  # a count of the rows to come
    if layout.table == "all" or (short and not between):
        return True
    if one_column and above.values == 1:
        return not between or not (short or own)
    keeps_direction = _keeps_direction(sheet, above, below, layout, closely=short)
    return not between if keeps_direction is None else keeps_direction


def _only_interrupts(sheet: Sheet, line: int, above: Block) -> bool:
    """Whether a line below a block is an event that could not be the title or the header of another table."""
    own = sheet.patterns[line]
    if not sheet.is_event(line, above.pattern) or not sheet.patterns[line - 1]:
        return False
    if any(sheet.cells(line) == sheet.cells(names) for names in above.header):
        return False
    if is_marker(sheet.lines[line]):
        return VALUE in own or len(above.pattern) >= len(own)
    is_lone_remark = own.startswith(EMPTY) and own.lstrip() == TEXT
    return sheet.delimiter != SPACES and (
        _is_like_row(sheet, line, above) or is_lone_remark or (own == TEXT and is_stamped(sheet.lines[line]))
    )


def _keeps_direction(sheet: Sheet, above: Block, below: Block, layout: Layout, *, closely: bool) -> bool | None:
    """Whether the first column keeps its direction across the break, and if `closely` its step; None if it has none."""
    rows = [*above.rows[-4:], *below.rows[:4]]
    with suppress(ValueError, IndexError):
        probe = Table(sheet, replace(above, rows=rows, header=[]), layout._replace(dates=layout.dates or "dmy"))
        x = probe.abscissa(above.pattern.lstrip().index(VALUE))
        steps, boundary = np.sign(np.diff(x.astype(float))), len(above.rows[-4:]) - 1
        directions = set(np.delete(steps, boundary)) - {0}
        sizes = np.abs(np.diff(x.astype(float)))
        if closely and directions and sizes[boundary] > 2.5 * np.delete(sizes, boundary).max():
            return False
        if len(directions) <= 1 and not np.isnan(steps).any():
            return not directions or steps[boundary] in (0, *directions)
    return None


def _check_between(sheet: Sheet, block: Block, events: list[int], one_column: bool) -> None:
    """Refuse a damaged row among the rows. A harmless line there, such as a title, is let through."""
    if block.rows[-1] - block.rows[0] + 1 == len(block.rows):
        return
    for line in sorted(set(range(block.rows[0], block.rows[-1])) - {*block.rows, *events}):
        is_text = sheet.patterns[line] not in ("", "#")
        if _is_like_row(sheet, line, block) or (one_column and block.values == 1 and is_text):
            raise _damaged(sheet, line)


def _check_edges(sheet: Sheet, block: Block) -> None:
    """Refuse a damaged first or last row, which would pass for a second header line or for a footer."""
    header = [] if block.listed else block.header
    if len(block.pattern) == 1:
        for line in header[1:]:
            if re.fullmatch(r"o\.?l|over\w*|under\w*|err\w*|\w*\.\d+", sheet.lines[line].strip(), re.IGNORECASE):
                raise _damaged(sheet, line)
    for line in (*header[1:][-1:], block.rows[-1] + 1):
        if line < len(sheet.lines) and _is_like_row(sheet, line, block) and not sheet.is_event(line, block.pattern):
            words = (cell for cell, own in zip(sheet.cells(line), sheet.patterns[line], strict=False) if own != VALUE)
            if any(re.search(r"\d[.,:]\d|^\W*\d|\d\W*$", word) for word in words):
                raise _damaged(sheet, line)


def _is_like_row(sheet: Sheet, line: int, block: Block) -> bool:
    pairs = zip(sheet.patterns[line], block.pattern, strict=False)
    return sheet.delimiter != SPACES and any(own == usual == VALUE for own, usual in pairs)


def _damaged(sheet: Sheet, line: int) -> ValueError:
    return ValueError(
        f"line {line + 1} is among the data but is not a row of numbers ({sheet.lines[line][:60]!r}); "
        "mend it, start it with #, or name its word with --missing"
    )
