"""Finding the tables in lines of text, among preambles, titles, unit rows and footers."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, final

from .cells import (
    COMMENT_MARK,
    EMPTY,
    MISSING,
    SPACES,
    TEXT,
    UNCOMPUTED,
    VALUE,
    find_delimiter,
    is_comment,
    join_quoted,
    kind,
    shapes,
    split,
)
from .events import is_event, is_marker
from .source import Page

COMMENT = "#"
LEAST_ROWS = 3  # of a table that competes with a longer one
_MOST_MARKERS = 2  # lines such as [Data] between the names and the rows
_PAIR = 2  # cells of a setting: its key and its value
_UNIT_OF_X = re.compile(r"|[(\[].*|[kcmµμun]?(?:s|m|V|A|Hz)|(?i:sec(?:ond)?s?|min(?:ute)?s?|h|hours?|days?|deg)|°.?")


class Layout(NamedTuple):
    """What the user said about the file. None leaves it to be found out."""

    missing: Sequence[str] = ()
    table: str | None = None
    dates: str | None = None
    clock: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None


@final
class Sheet:
    """A page's lines, each with its pattern: a letter for the kind of each cell."""

    def __init__(self, page: Page, delimiter: str | None, layout: Layout, one_column: bool) -> None:
        self.page, self.origin, self.lines = page, page.origin, page.text.split("\n")
        declared = re.fullmatch(r'"?sep=(.)"?\s*', self.lines[0][:20])  # Excel's own hint
        self.delimiter = page.delimiter or delimiter or (declared[1] if declared else self._guess(layout, one_column))
        if '"' in page.text:
            join_quoted(self.lines, self.delimiter)
        self._marks = {shapes(mark) for mark in layout.missing if mark and kind(mark) != VALUE}
        line_shapes = shapes("\n".join(self.lines)).split("\n")
        known = {shape: self._pattern(shape) for shape in set(line_shapes)}
        self.patterns = [known[shape] for shape in line_shapes]

    def _guess(self, layout: Layout, one_column: bool) -> str:
        """The delimiter. `1,5` on every line is two whole numbers or one decimal; a header decides, or the user."""
        delimiter = find_delimiter(self.lines)
        if delimiter != ",":
            return delimiter
        filled = [line.strip() for line in self.lines[:1000] if line.strip() and not is_comment(line)]
        numeric = [line for line in filled if kind(line.split(",")[0]) == VALUE]
        if not numeric or not all(re.fullmatch(r"[-+−]?\d+(,\d+([eE][-+]?\d+)?)?", line) for line in numeric):
            return ","
        above = filled[: filled.index(numeric[0])]
        if layout.decimal == "," or (above and not any("," in line for line in above[-2:]) and one_column):
            return ";"
        if one_column and not above:
            raise ValueError(
                f"{numeric[0]!r} may be one number or two; pass --decimal , for one, or --delimiter , for two"
            )
        return ","

    def _pattern(self, shape: str) -> str:
        if is_comment(shape):
            return COMMENT
        return "".join(MISSING if cell in self._marks else kind(cell) for cell in split(shape, self.delimiter)).rstrip()

    def cells(self, line: int) -> list[str]:
        """The cells of a line, counted from 0."""
        return split(self.lines[line], self.delimiter)

    def is_event(self, line: int, usual: str) -> bool:
        """Whether a line among rows of the `usual` pattern records an event."""
        return is_event(self.cells(line), self.patterns[line], usual)


@dataclass
class Block:
    """Data rows, as line indices; the commonest pattern among them; and the lines that head them.

    If those lines list the names, and do not hold them in columns, `listed` has them as lines of a header would.
    """

    rows: list[int]
    pattern: str
    header: list[int] = field(default_factory=list)
    listed: list[list[str]] = field(default_factory=list)

    @property
    def values(self) -> int:
        """How many columns hold numbers or dates."""
        return self.pattern.count(VALUE)


def find_blocks(sheet: Sheet) -> list[Block]:
    """The sheet's runs of data rows. A blank or a text line ends one; a comment does not."""
    counts = Counter(sheet.patterns)
    usual = max(counts, key=lambda p: (min(p.count(VALUE), 2) * (counts[p] >= LEAST_ROWS), p.count(VALUE) * counts[p]))
    is_row = {pattern: _is_row(pattern, usual, sheet.delimiter) for pattern in counts}
    lines = [i for i, pattern in enumerate(sheet.patterns) if pattern != COMMENT]
    are_rows = list(map(is_row.__getitem__, sheet.patterns))
    blocks: list[Block] = []
    for numeric, run in itertools.groupby(lines, are_rows.__getitem__):
        rows = list(run) if numeric else []
        # A line of units may hold a few numbers too, and stand apart from the rows.
        if not rows or (len(rows) == 1 and _has_a_word_for_x(sheet.patterns[rows[0]], usual)):
            continue
        if block := _trimmed(sheet, rows, blocks[-1].rows[-1] if blocks else -1):
            blocks.append(block)
    return blocks


def _has_a_word_for_x(pattern: str, usual: str) -> bool:
    return usual.startswith(VALUE * 2) and pattern.startswith(TEXT * 2)


def _is_row(pattern: str, usual: str, delimiter: str) -> bool:
    filled = pattern.replace(EMPTY, "")
    if not filled or pattern == COMMENT:
        return False
    if TEXT not in filled or (VALUE in pattern and pattern.replace(MISSING, VALUE) == usual):
        return True
    if (
        VALUE in usual
        and pattern[usual.index(VALUE) :][:1] == VALUE
        and len(pattern) >= len(usual) - 1
        and delimiter != SPACES
    ):
        return True
    if delimiter == SPACES:  # prose splits into many cells, some of them numbers
        return (
            (pattern == usual and VALUE in usual)
            or (filled[0] == VALUE and filled.count(TEXT) <= max(len(filled) / 2, usual.count(TEXT) + 1))
            or filled.count(VALUE) > max(len(filled) / 2, 1)
        )
    return filled[0] == VALUE or filled.count(VALUE) >= 2


def _trimmed(sheet: Sheet, rows: list[int], last_taken: int) -> Block | None:
    """A run of rows without the headers, totals and counts at its edges; None if nothing is left.

    Its header is looked for below the line `last_taken`.
    """
    counts = Counter(map(sheet.patterns.__getitem__, rows))
    pattern = max(counts, key=lambda p: (VALUE in p, counts[p], p.count(VALUE)))
    first = max(pattern.find(VALUE), 0)

    def is_not_data(line: int, leading: bool) -> bool:
        own = sheet.patterns[line]
        if own == TEXT + pattern[1:] and own.count(VALUE) >= 2 and _starts_a_group(sheet, line, leading):
            return False
        if own[first : first + 1] == TEXT or (
            VALUE not in own and re.fullmatch(r"[-\s,;|]+", sheet.lines[line]) and leading
        ):
            return True
        if own[first : first + 1] == EMPTY and UNCOMPUTED in sheet.lines[line]:  # a total
            return True
        unlike = own != pattern and len(rows) > LEAST_ROWS and not sheet.page.is_cut
        if leading:  # a count of rows, or pandas' ",0,1"
            return (
                unlike
                and not _header(sheet, line, pattern, last_taken)
                and (len(own) < len(pattern) or own[first] == EMPTY)
            )
        return (
            unlike and sheet.delimiter == SPACES and TEXT in own and TEXT not in pattern and not own.startswith(pattern)
        )

    start = next((k for k, line in enumerate(rows) if not is_not_data(line, True)), len(rows))
    stop = next((k for k in range(len(rows), start, -1) if not is_not_data(rows[k - 1], False)), start)
    return Block(rows[start:stop], pattern, _header(sheet, rows[start], pattern, last_taken)) if start < stop else None


def _starts_a_group(sheet: Sheet, line: int, downwards: bool) -> bool:
    """Whether a word in the first column labels several rows, as "control" does among doses."""
    lines = range(line, line + LEAST_ROWS) if downwards else range(line - LEAST_ROWS + 1, line + 1)
    return all(0 <= i < len(sheet.lines) and sheet.cells(i)[:1] == sheet.cells(line)[:1] for i in lines)


def _header(sheet: Sheet, row: int, pattern: str, last_taken: int) -> list[int]:
    """The lines of names or units above the row, and above any events that come before it."""
    top = row
    while top - 1 > last_taken and _is_early_event(sheet, top - 1, pattern):
        top -= 1
    found = _names_above(sheet, top, pattern, last_taken)
    if top == row or any(len(header_cells(sheet, line, pattern)) >= len(pattern.strip()) > 1 for line in found):
        return found
    return _names_above(sheet, row, pattern, last_taken)


def _is_early_event(sheet: Sheet, line: int, pattern: str) -> bool:
    """Whether a line is an event, and could not be names of which one is a number, such as a wavelength."""
    own = sheet.patterns[line]
    is_marked = VALUE in own and is_marker(sheet.lines[line])
    is_partial = VALUE in own and len(own.replace(EMPTY, "")) < pattern.count(VALUE)
    return (is_marked or is_partial) and sheet.is_event(line, pattern)


def _names_above(sheet: Sheet, row: int, pattern: str, last_taken: int) -> list[int]:
    """Up to three adjacent lines of names or units, above the row and any rules or markers."""
    found: list[int] = []
    markers = 0
    for line in range(row - 1, max(last_taken, row - 12), -1):
        text, own = sheet.lines[line], sheet.patterns[line]
        if not re.search(r"[^\W_]|[%°]", text.lstrip("#%/! ")):  # a blank or a rule
            continue
        names, width = header_cells(sheet, line, pattern), len(pattern.replace(EMPTY, ""))
        filled = sum(map(bool, names))
        exact = own == COMMENT or sheet.delimiter == SPACES
        plausible = filled == width if exact else filled >= min(max(width // 2, 2), width) or _is_units(names)
        if markers and not found:  # further from the rows, it must fit them better
            plausible = plausible and filled >= width and VALUE not in own
        is_preamble = bool(found) and (VALUE in own or own == COMMENT or any(name.endswith(":") for name in names))
        is_preamble = is_preamble or (bool(found) and _is_setting(sheet, line, found[0], row, pattern))
        if plausible and not is_preamble and len(found) < 3:
            found.insert(0, line)
        elif not found and own != COMMENT and filled == 1 and markers < _MOST_MARKERS:
            markers += 1
        elif found or own != COMMENT:
            break
    return found


def _is_setting(sheet: Sheet, line: int, header: int, row: int, pattern: str) -> bool:
    """Whether a line above the `header` belongs to a preamble, as `Rate,50 Hz` does, and not to the names."""
    names, below = (header_cells(sheet, own, pattern) for own in (line, header))
    if not (any(names[:1]) and below):  # a setting starts with its key
        return False
    filled, filled_below = (sum(map(bool, own)) for own in (names, below))
    is_double_spaced = sheet.patterns[row - 1] == "" and sheet.patterns[row + 1 : row + 2] == [""]
    stands_apart = "" in sheet.patterns[line:header] and not is_double_spaced
    if not stands_apart:
        return len(names) == _PAIR < filled_below
    # Over two columns a setting is as wide as names are, but only names have units under them.
    return filled < filled_below or (filled == _PAIR and not _UNIT_OF_X.fullmatch(below[0]))


def _is_units(names: list[str]) -> bool:
    return len(names) > 1 and not names[0] and any(names)


def header_cells(sheet: Sheet, line: int, pattern: str) -> list[str]:
    """A header line's names. Between spaces a name may hold spaces of its own."""
    text = COMMENT_MARK.sub("", sheet.lines[line]) if sheet.patterns[line] == COMMENT else sheet.lines[line]
    width, own = len(pattern.replace(EMPTY, "")), split(text, sheet.delimiter)
    below = sheet.lines[line + 1] if line + 1 < len(sheet.lines) else ""
    if len(own) == len(pattern) - 1 and text.startswith('"') and below.startswith('"'):
        return ["row", *own]  # R leaves its column of row labels unnamed
    if sheet.delimiter != SPACES and (len(own) > 1 or width == 1):
        return own
    options = (
        split(text, SPACES),
        re.split(r"\s{2,}|\t", text.strip()),
        re.split(r"\s+(?![(\[/\s])|(?<!/)\s+$", text.strip()),
    )
    return next((names for names in options if len(names) == width and sheet.delimiter in (SPACES, "\t")), own)
