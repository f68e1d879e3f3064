"""Tables in fixed-width columns, whose blank or touching cells would be misplaced by splitting at spaces."""

import re
from itertools import zip_longest

from .cells import COMMENT_MARK, SPACES, TEXT, VALUE, kind, split
from .finder import COMMENT, LEAST_ROWS, Block, Sheet
from .gutters import Span, find_columns, is_cell
from .source import Page

_SAMPLED = 200  # rows, which show whether a table needs cutting
_MOST_APART = 8  # blocks that may each have columns of their own; more are parts of one table
_WIDEST = 2000  # characters
_MOST_HEADER_LINES = 3
_SEARCHED = 12  # lines above the rows
_GAP = re.compile(r" +(?=\S)|  +$")
_NAMES = (re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+(?: +[(\[]\S*)?"), re.compile(r"\S+"))


def in_columns(sheet: Sheet, blocks: list[Block]) -> Page | None:
    """The sheet with tabs between its cells, if splitting at spaces misplaces those of some block; else None."""
    if sheet.delimiter != SPACES:
        return None
    cut: dict[int, list[str]] = {}
    for group in _groups(blocks):
        together = _cut_table(sheet, [row for block in group for row in block.rows])
        cut |= together
        if 1 < len(group) <= _MOST_APART and not together:
            for block in group:
                cut |= _cut_table(sheet, block.rows)
    if not cut:
        return None
    others = {line: sheet.cells(line) for block in blocks for line in block.rows if line not in cut}
    lines = [line.replace("\t", " ") for line in sheet.lines]
    for line, cells in (others | cut).items():
        lines[line] = "\t".join(cells)
    return Page("\n".join(lines), f"{sheet.origin}, in fixed-width columns", "\t", is_cut=True)


def _groups(blocks: list[Block]) -> list[list[Block]]:
    """Runs of blocks that only a line or two part, as an event does."""
    groups: list[list[Block]] = []
    for block in blocks:
        is_near = bool(groups) and block.rows[0] - groups[-1][-1].rows[-1] <= _MOST_HEADER_LINES
        if is_near and not block.header and min(block.values, groups[-1][-1].values) > 1:
            groups[-1].append(block)
        else:
            groups.append([block])
    return groups


def _cut_table(sheet: Sheet, rows: list[int]) -> dict[int, list[str]]:
    """As `_cut`, with any first rows whose blank or touching cells made them pass for a preamble."""
    top = rows[0]
    while top and sheet.patterns[top - 1] not in ("", COMMENT) and TEXT not in sheet.patterns[top - 1]:
        top -= 1
    cut = _cut(sheet, rows)
    longer = _cut(sheet, [*range(top, rows[0]), *rows]) if top < rows[0] else {}
    # A count of the rows stands there too, but under no header, and it is shorter than they are.
    has_header = min(longer, default=top) < top
    is_row = len(sheet.lines[top]) == len(sheet.lines[rows[0]]) or (cut and len(sheet.patterns[top]) > 1)
    return longer if longer and (has_header or is_row) else cut


def _cut(sheet: Sheet, rows: list[int]) -> dict[int, list[str]]:
    """The cells of these rows and of their header, by line; empty if they need no cutting or lie in no columns."""
    one_of_each = dict(zip(map(sheet.patterns.__getitem__, rows), rows, strict=True))
    sample = [sheet.lines[row] for row in {*rows[:: 1 + len(rows) // _SAMPLED], *one_of_each.values()}]
    if len(rows) < LEAST_ROWS or any(len(line) > _WIDEST or re.search('[\t"#]', line) for line in sample):
        return {}
    titles = _titles(sheet, rows[0])

    columns, header = _layout(sample, titles)
    lacks_units = len(header) > 1 and any("" in names for names in header.values())
    if not columns or (set(map(len, one_of_each)) == {len(columns)} and not lacks_units):
        return {}
    cells = [_cells(line, columns) for line in sample]
    words = [split(line, SPACES) for line in sample]
    if _is_accident(cells, words, list(header.values())):
        return {}
    if not (any(map(_is_misplaced, cells, words, strict=False)) or lacks_units or _ends_vary(cells)):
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
    """The columns, and the cells of the titles that fit them; neither if the rows lie in no columns."""
    columns = find_columns(rows, list(titles.values()))
    if len(columns) < 2:
        return [], {}
    # Rows that are not padded leave no blanks. A short one may as well have lost any other cell.
    is_padded = rows[0].startswith(" ") or len({gap for row in rows for gap in _GAP.findall(row)}) > 1
    if not is_padded and any("" in _cells(row, columns) for row in rows):
        return [], {}
    for text in titles.values() if is_padded else ():
        if not _names(text, columns):
            columns = _with_empty_columns(columns, text)
            break
    header = {}
    for line, text in titles.items():
        if names := _names(text, columns):
            header[line] = names
        elif header or len(text.split()) > 1:  # one word may be a marker, such as [Data]
            break
    return columns, header


def _with_empty_columns(columns: list[Span], title: str) -> list[Span]:
    """The columns, and one for each name that lies over no cell, if the title's other names are flush with them all."""
    spans = [found.span() for found in _NAMES[0].finditer(title)]
    apart = [span for span in spans if not any(_overlap(span, column) for column in columns)]
    others = [span for span in spans if span not in apart]
    if any([span[side] for span in others] == [column[side] for column in columns] for side in (0, 1)):
        return sorted(columns + apart)
    return columns


def _names(text: str, columns: list[Span]) -> list[str] | None:
    """A title's cell for each column: one name each, or else names that each lie over a column of their own."""
    splits = [list(name.finditer(text)) for name in _NAMES]
    if all(kind(found[0]) == VALUE for found in splits[-1]) or re.search(r"[:=]\s", text):
        return None
    for names in splits:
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


def _is_accident(cells: list[list[str]], words: list[list[str]], header: list[list[str]]) -> bool:
    """Whether rows only happen to align: a column has a lone cell, or a row that lacks nothing would be cut."""
    if any(sum(map(bool, column)) < 2 and not header for column in zip(*cells, strict=True)):
        return True
    most = max(map(len, words))
    return any(
        sum(map(bool, own)) > len(whole) == most and all(map(is_cell, whole))
        for own, whole in zip(cells, words, strict=True)
    )


def _ends_vary(rows: list[list[str]]) -> bool:
    """Whether the last column of values is blank in some rows."""
    for cells in reversed(list(zip(*rows, strict=True))):
        kinds = set(map(kind, cells))
        if VALUE in kinds and TEXT not in kinds:
            return "" in cells
    return False
