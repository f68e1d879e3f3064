"""Names of columns that do not stand just above the rows: above a block of settings, or listed in the preamble."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from .cells import EMPTY, SPACES, TEXT, VALUE, kind
from .finder import COMMENT, Block, Layout, Sheet, header_cells
from .table import Table

_LONGEST_PREAMBLE = 2000  # lines
_LONGEST_LINE = 10_000  # characters
_MOST_PARTS = 3  # of a name: such as its short form, its description and its unit
_NUMBERED = re.compile(r"(\D*)(\d+)(?![.,]?\d)[\s\])]*[-:=.,;]?\s*(.*[^\W\d].*)")
_KEY = re.compile(r"\W*[^:=,;\t]*[:=]|\W*\w+[\s,;]")
_KEYWORD = re.compile(r"\W*\w+[\s:=]+")  # as in "@attribute time"
_HAS_A_NUMBER = re.compile(r"^\W*(?:[^\W\d]+\W+)?\d+\b|[:=]\s*[-+]?\d[\d.:]*\s*\w{0,3}$")
_MARGIN = re.compile(r"\W*")
_BETWEEN_PARTS = re.compile(r"\s*(?:[:=,;\t]|\s\s|\s-\s|\.(?=[A-Za-z]))\s*(?![^(\[]*[)\]])")


def named(sheet: Sheet, block: Block, layout: Layout, wanted: list[str]) -> Block:
    """The block itself if its header has the `wanted` names, and else under names from further up that do."""
    rows = list(dict(zip(map(sheet.patterns.__getitem__, block.rows), block.rows, strict=True)).values())
    names = [word for word in wanted if not word.replace(",", "").isdecimal()]

    def fits(candidate: Block) -> bool:
        try:
            table = Table(sheet, replace(candidate, rows=rows), layout)
        except ValueError:
            return False
        return all(map(table.has, names))

    own = [sheet.patterns[line] for line in block.header]
    if not wanted and set(own) <= {COMMENT}:
        return next(filter(fits, _numbered_lists(sheet, block)), block)
    if fits(block):
        # A list's last line may have as many words as there are columns.
        lists = (found for found in _sure_lists(sheet, block) if names and own and block.header[-1] in found.header)
        return next(filter(fits, lists), block)
    if not names and not any(VALUE in pattern for pattern in own):
        return block
    # A misspelt name is best answered with those that the file lists.
    return next(filter(fits, _renamings(sheet, block)), None) or next(_numbered_lists(sheet, block), block)


def _renamings(sheet: Sheet, block: Block) -> Iterator[Block]:
    """The block under each other set of names that the lines above offer for its columns, the likeliest first."""
    above = _preamble(sheet, block)
    yield from _sure_lists(sheet, block)
    for line in reversed(above):
        names = header_cells(sheet, line, block.pattern)
        if _names_each_value(names, block.pattern, exactly=sheet.delimiter == SPACES):
            yield replace(block, header=[line])
    for line in reversed(above):
        for entries in _inline_lists(sheet.lines[line]):
            yield from _listed(block, [line], entries)
    yield from _plain_lists(sheet, block, _MARGIN)


def _sure_lists(sheet: Sheet, block: Block) -> Iterator[Block]:
    """The block under each list of its columns whose lines have a number or a keyword."""
    yield from _numbered_lists(sheet, block)
    yield from _plain_lists(sheet, block, _KEYWORD)


def _numbered_lists(sheet: Sheet, block: Block) -> Iterator[Block]:
    """The block under each list that numbers all its columns, as "name 0 = depth" or "Column 1: time" do."""
    lists: dict[str, list[tuple[int, int, str]]] = {}
    for line in _preamble(sheet, block):
        if found := _NUMBERED.fullmatch(sheet.lines[line].strip()):
            lists.setdefault("".join(found[1].split()), []).append((line, int(found[2][:9]), found[3]))
    for items in lists.values():
        lines, numbers, entries = map(list, zip(*items, strict=True))
        if numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
            yield from _listed(block, lines, entries)


def _preamble(sheet: Sheet, block: Block) -> list[int]:
    """The lines that hold something, from the rows of any like table above down to this block."""
    lines: list[int] = []
    for line in range(block.rows[0] - 1, max(block.rows[0] - _LONGEST_PREAMBLE, -1), -1):
        if sheet.patterns[max(line - 1, 0) : line + 1] == [block.pattern] * 2:
            break
        if sheet.patterns[line] and len(sheet.lines[line]) < _LONGEST_LINE:
            lines.append(line)
    return lines[::-1]


def _names_each_value(names: list[str], pattern: str, *, exactly: bool) -> bool:
    if len(names) < len(pattern) or (exactly and len(names) > len(pattern)):
        return False
    return all(kind(name) == TEXT for name, own in zip(names, pattern, strict=False) if own == VALUE)


def _inline_lists(text: str) -> Iterator[list[str]]:
    """The ways to split what follows a line's key, as in "Columns: time, depth"."""
    if key := _KEY.match(text):
        rest = text[key.end() :].strip(" \t[]{}")
        yield re.findall(r'"([^"]*)"', rest)
        for between in (r"\s*[,;|\t]\s*(?![^(\[]*[)\]])", r"\s\s+", r"\s+(?![(\[\s])"):
            yield [entry for entry in re.split(between, text[key.end() :].strip()) if entry]
            yield re.split(between, rest)


def _plain_lists(sheet: Sheet, block: Block, lead: re.Pattern[str]) -> Iterator[Block]:
    """The block under each run of lines that start alike, one for each column. A title such as "Columns:" is none."""

    def start(line: int) -> str | None:
        found = lead.match(sheet.lines[line])
        is_title = sheet.lines[line].rstrip().endswith(":") and sheet.lines[line].count(":") == 1
        return None if is_title or not found else found[0]

    for text, run in groupby(_preamble(sheet, block), start):
        lines = list(run)
        # Settings start alike too, and so does part of a numbered list.
        if text is not None and not any(_HAS_A_NUMBER.search(sheet.lines[line]) for line in lines):
            yield from _listed(block, lines, [sheet.lines[line][len(text) :] for line in lines])


def _listed(block: Block, lines: list[int], entries: list[str]) -> Iterator[Block]:
    """The block with these entries as its names, if there is one for each column."""
    if len(entries) in (len(block.pattern), len(block.pattern.replace(EMPTY, ""))):
        parts = [[*_parts(entry), *[""] * _MOST_PARTS][:_MOST_PARTS] for entry in entries]
        if all(kind(own[0]) == TEXT for own in parts):
            yield replace(block, header=lines, listed=[list(names) for names in zip(*parts, strict=True)])


def _parts(entry: str) -> list[str]:
    """The names in an entry. Without a separator its first word is one, as in "energy eV"."""
    parts = _BETWEEN_PARTS.split(entry.strip())
    if len(parts) == 1:
        parts = re.split(r"\s+(?![(\[/\s])", parts[0], maxsplit=1)
    return [name for part in parts if (name := part.strip("\"' "))]
