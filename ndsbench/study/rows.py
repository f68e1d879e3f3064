"""Rows to and from the text of results.csv."""

import csv
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from ..common.files import spreadsheet_text
from .case import Row

_LONGEST_CELL = 2**31 - 1  # the csv module's own limit, 128 kB, is less than some methods' params


def write_rows(file: IO[str], rows: Iterable[Row]) -> None:
    """Write the header, and then each row as it comes."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(Row._fields)
    writer.writerows(map(spreadsheet_text, row) for row in rows)


def read_rows(file: IO[str], path: Path) -> Iterator[Row]:
    """The rows of an open file, which may lack any column that has a default. Errors name its `path`."""
    csv.field_size_limit(_LONGEST_CELL)
    reader = csv.DictReader(file)
    parsers = {name: _PARSERS[kind] for name, kind in Row.__annotations__.items()}
    stored = [name for name in parsers if name in (reader.fieldnames or ()) or name not in Row._field_defaults]
    for line, cells in enumerate(reader, 2):
        try:
            row = Row(**{name: parsers[name](cells[name]) for name in stored})
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise ValueError(f"{path}, line {line}, is damaged ({error!r}); run the study again") from None
        yield row if row.track else row._replace(track=row.information)


def _from_text(cell: str) -> str:
    return sys.intern(cell.removeprefix("'"))  # labels repeat in every row


def _optional_number(cell: str) -> float | None:
    return None if cell == "" else float(cell)


_PARSERS: dict[Any, Callable[[str], Any]] = {str: _from_text, int: int, float: float, float | None: _optional_number}
