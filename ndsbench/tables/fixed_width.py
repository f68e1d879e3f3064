"""Tables in fixed-width columns, whose blank or touching cells would be misplaced by splitting at spaces."""

import re
from itertools import zip_longest

from .cells import COMMENT_MARK, SPACES, TEXT, VALUE, kind, split
from .finder import LEAST_ROWS, Block, Sheet
from .gutters import Span, find_columns
from .source import Page

_SAMPLED = 200  # rows, which show whether a table needs cutting
_WIDEST = 2000  # characters
_MOST_HEADER_LINES = 3
_SEARCHED = 12  # lines above the rows
_NAMES = (re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+(?: +[(\[]\S*)?"), re.compile(r"\S+"))


def in_columns(sheet: Sheet, blocks: list[Block]) -> Page | None:
    """The sheet with tabs between its cells, if splitting at spaces misplaces those of some block; else None."""
    if sheet.delimiter != SPACES:
        return None
    cut: dict[int, list[str]] = {}
    for group in _groups(blocks):
        together = _cut_table(sheet, [row for block in group for row in block.rows])
        cut |= together
        if len(group) > 1 and not together:
            for block in group:
                cut |= _cut_table(sheet, block.rows)
    if not cut:
        return None
    others = {line: sheet.cells(line) for block in blocks for line in block.rows if line not in cut}
    lines = [line.replace("\t", " ") for line in sheet.lines]
    for line, cells in (others | cut).items():
        lines[line] = "\t".join(cells)
    return Page("\n".join(lines), f"{sheet.origin}, in fixed-width columns", "\t")


def _groups(blocks: list[Block]) -> list[list[Block]]:
    """Runs of blocks that only a line or two part, as an event does."""
    groups: list[list[Block]] = []
    for block in blocks:
        if groups and not block.header and block.rows[0] - groups[-1][-1].rows[-1] <= _MOST_HEADER_LINES:
            groups[-1].append(block)
        else:
            groups.append([block])
    return groups


def _cut_table(sheet: Sheet, rows: list[int]) -> dict[int, list[str]]:
    """The cells of these rows and of their header, by line; empty if they need no cutting or lie in no columns."""
    one_of_each = dict(zip(map(sheet.patterns.__getitem__, rows), rows, strict=True))
    sample = [sheet.lines[row] for row in {*rows[:: 1 + len(rows) // _SAMPLED], *one_of_each.values()}]
    if len(rows) < LEAST_ROWS or any(len(line) > _WIDEST or re.search('[\t"#]', line) for line in sample):
        return {}
    # First rows with blank cells pass for a preamble, but they are as long as the others.
    while rows[0] and len(sheet.lines[rows[0] - 1]) == len(sheet.lines[rows[0]]):
        if set(sheet.patterns[rows[0] - 1]) != {VALUE}:
            break
        rows = [rows[0] - 1, *rows]
        sample.append(sheet.lines[rows[0]])
    titles = _titles(sheet, rows[0])

    columns, header = _layout(sample, titles)
    is_misplaced = any(_is_misplaced(_cells(line, columns), split(line, SPACES)) for line in sample)
    lacks_units = len(header) > 1 and any("" in names for names in header.values())
    if not columns or not (is_misplaced or lacks_units or _ends_vary(sample, columns)):
        return {}
    columns, header = _layout([sheet.lines[row] for row in rows], titles)
    if not columns:
        return {}
    return header | {row: _cells(sheet.lines[row], columns) for row in rows}


def _titles(sheet: Sheet, row: int) -> dict[int, str]:
    """The nearest lines above a row that are no rules, upwards, with any comment's mark blanked."""
    lines = [line for line in range(row - 1, max(row - _SEARCHED, -1), -1) if re.search(r"[^\W_]", sheet.lines[line])]
    return {
        line: COMMENT_MARK.sub(lambda mark: " " * len(mark[0]), sheet.lines[line])
        for line in lines[:_MOST_HEADER_LINES]
    }


def _layout(rows: list[str], titles: dict[int, str]) -> tuple[list[Span], dict[int, list[str]]]:
    """The columns, and the cells of the titles that fit them. A name over no cell at all marks an empty column."""
    columns = find_columns(rows, list(titles.values()))
    if len(columns) < 2:
        return [], {}
    for text in titles.values():
        if _names(text, columns):
            continue
        for name in _NAMES[:2]:
            spans = [found.span() for found in name.finditer(text)]
            apart = [span for span in spans if not any(_overlap(span, column) for column in columns)]
            if len(spans) - len(apart) == len(columns) and _names(text, sorted(columns + apart), by_order=False):
                columns = sorted(columns + apart)
                break
    header = {}
    for line, text in titles.items():
        if names := _names(text, columns):
            header[line] = names
        elif header:
            break
    return columns, header


def _names(text: str, columns: list[Span], *, by_order: bool = True) -> list[str] | None:
    """A title's cell for each column: one name each, or else names that each lie over a column of their own."""
    splits = [list(name.finditer(text)) for name in _NAMES]
    if all(kind(found[0]) == VALUE for found in splits[-1]):
        return None
    for names in splits if by_order else ():
        if len(names) == len(columns) and (names is splits[0] or len(splits[0]) == 1 or _lie_over(names, columns)):
            return [found[0] for found in names]
    for names in splits:
        if len(names) > 1 and (cells := _lie_over(names, columns)):
            return cells if len(splits[0]) > 1 or "" not in cells else None  # or it is prose
    return None


def _lie_over(names: list[re.Match[str]], columns: list[Span]) -> list[str] | None:
    cells = [""] * len(columns)
    for found in names:
        under = [place for place, column in enumerate(columns) if _overlap(found.span(), column)]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = found[0]
    return cells


def _overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _cells(line: str, columns: list[Span]) -> list[str]:
    return [line[start:stop].strip() for start, stop in columns]


def _is_misplaced(cells: list[str], words: list[str]) -> bool:
    """Whether some value is not where splitting at spaces puts it."""
    return any(cell != word and kind(cell) == VALUE for cell, word in zip_longest(cells, words, fillvalue=""))


def _ends_vary(rows: list[str], columns: list[Span]) -> bool:
    """Whether the last column of values is blank in some rows.

    Unless their cells are padded, those may as well have lost another cell.
    """
    kinds = [[kind(cell) for cell in _cells(row, columns)] for row in rows]
    places = [place for place, own in enumerate(zip(*kinds, strict=True)) if VALUE in own and TEXT not in own]
    gaps = {len(gap) for row in rows for gap in re.findall(r" +", row)}
    is_padded = len(gaps) > 1 or rows[0].startswith(" ")
    return is_padded and any(not row[slice(*columns[place])].strip() for row in rows for place in places[-1:])
