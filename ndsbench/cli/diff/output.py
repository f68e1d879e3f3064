"""The result as CSV."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO

import numpy as np

from ...common.files import spreadsheet_text
from ...common.types import Array
from .decimals import decimal_cells, plain_cells
from .derived import Derived, Quantity
from .scales import x_cells

_PARTS = ("value", "derivative", "lower", "upper")
ROWS_AT_ONCE = 8192  # so that the work stays in the cache
WORTH_COMPILING = 100_000  # numbers
_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')  # some spreadsheets split at semicolons, where a formula could start


def write_csv(derived: Derived, stream: TextIO) -> None:
    """Write the result: numbers in full precision, ISO dates, times in seconds, and empty cells for no value."""
    stream.write(",".join(map(text_cell, distinct(_header(derived)))) + "\n")
    x = np.array(derived.x_texts) if derived.x_texts else x_cells(derived.x)
    numbers = [x, *(part for quantity in derived.quantities for part in _parts(quantity, derived))]
    labels = [_text_cells(cells) for _, cells in derived.labels]
    floats = decimal_cells if len(numbers) * derived.x.size >= WORTH_COMPILING else plain_cells
    for start in range(0, derived.x.size, ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        text = csv_lines([_cells(column[rows], floats) for column in numbers])
        if labels:
            text = "\n".join(map(",".join, zip(text.split("\n"), *(own[rows] for own in labels), strict=True)))
        stream.write(text + "\n")


def csv_lines(columns: list[np.ndarray]) -> str:
    """The text of some rows. Each column has a row of bytes for each cell, padded with zeros."""
    comma = np.full((len(columns[0]), 1), ord(","), np.uint8)
    table = np.hstack([part for column in columns for part in (column, comma)])
    table[:, -1] = ord("\n")
    return table[table != 0][:-1].tobytes().decode()


def _cells(column: np.ndarray, floats: Callable[[Array], np.ndarray]) -> np.ndarray:
    """A row of bytes for each cell, padded with zeros. Only x may hold dates, whole numbers or text."""
    if column.dtype.kind == "f":
        return floats(column)
    cells = column.astype("S")
    cells[cells == b"NaT"] = b""
    return cells.view(np.uint8).reshape(column.size, -1)


def _header(derived: Derived) -> list[str]:
    if len(derived.quantities) == 1:
        results = list(_PARTS)
    else:
        names = distinct(quantity.name for quantity in derived.quantities)
        results = [f"{name}_{part}" for name in names for part in _PARTS]
    return ["x", *results, *(name for name, _ in derived.labels)]


def distinct(names: Iterable[str]) -> Iterator[str]:
    """The names, with a number added to each that repeats an earlier one."""
    taken = set()
    for name in names:
        own, count = name, 1
        while own in taken:
            count += 1
            own = f"{name}_{count}"
        taken.add(own)
        yield own


def _parts(quantity: Quantity, derived: Derived) -> Array:
    parts = np.full((len(_PARTS), derived.x.size), np.nan)
    for fit in quantity.fits:
        value = np.exp(fit.value) if derived.scales.log_y else fit.value
        parts[:, fit.series.rows] = value, fit.derivative, fit.lower, fit.upper
    return parts


def _text_cells(cells: list[str]) -> list[str]:
    written = {cell: text_cell(cell) for cell in set(cells)}
    return [written[cell] for cell in cells]


def text_cell(text: str) -> str:
    """The text as a CSV cell: quoted where it must be, and never a formula. A negative number stays a number."""
    if not _NUMBER.fullmatch(text):
        text = spreadsheet_text(text)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
