"""Taking columns of cells out of many lines."""

import re
from collections.abc import Sequence

from .cells import SPACES, split

_CHARACTERS_AT_ONCE = 1 << 20  # so that the cells of unwanted columns never fill the memory
_LINE_END = "\x00"  # which no text holds
_BINDS_WORDS = re.compile(":|[a-zA-Z]{3}")  # between spaces, a date and its time are one cell


def split_columns(
    lines: list[str], rows: Sequence[int], delimiter: str, places: list[int], *, skips_empty: bool
) -> list[list[str]]:
    """The cells at each of the `places` in these `rows` of the lines. If `skips_empty`, empty cells are not counted."""
    columns: list[list[str]] = [[] for _ in places]
    if not places or not rows:
        return columns
    step = 1 + _CHARACTERS_AT_ONCE // max(len(lines[rows[0]]), len(lines[rows[-1]]), 1)
    for start in range(0, len(rows), step):
        batch = [lines[row] for row in rows[start : start + step]]
        parts = None if skips_empty else _from_grid(batch, delimiter, places)
        for column, part in zip(columns, parts or _line_by_line(batch, delimiter, places, skips_empty), strict=True):
            column += part
    return columns


def _from_grid(lines: list[str], delimiter: str, places: list[int]) -> list[list[str]] | None:
    """The columns at `places`, from one fast split of all lines. None unless those are unquoted and equally wide."""
    text = f"{delimiter}{_LINE_END}{delimiter}".join([*lines, ""])
    if '"' in text or "#" in text or (delimiter == SPACES and _BINDS_WORDS.search(text)):
        return None
    cells = text.split() if delimiter == SPACES else text.split(delimiter)[:-1]
    width = cells.index(_LINE_END)
    stride = width + 1
    if max(places) >= width or len(cells) != stride * len(lines) or cells[width::stride].count(_LINE_END) < len(lines):
        return None
    return [list(map(str.strip, cells[place::stride])) for place in places]


def _line_by_line(lines: list[str], delimiter: str, places: list[int], skips_empty: bool) -> list[list[str]]:
    rows = [split(line, delimiter) for line in lines]
    if skips_empty:
        rows = [[cell for cell in cells if cell] for cells in rows]
    return [[cells[place] if place < len(cells) else "" for cells in rows] for place in places]
