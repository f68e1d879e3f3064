"""A folder of measured records: index.csv, and a file of x, y and reference for each. docs/studies.md has the form."""

import csv
import hashlib
import io
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..data.checks import one_of
from ..problems.problem import Recording
from ..study.kinds.measured import Measured

INDEX = "index.csv"

_NEEDED = ("name", "kind", "order", "floor")
_DESCRIBING = ("field", "source", "version", "licence", "credit")  # optional, and stored with the results
_COLUMNS = ("x", "y", "reference")
_DELIMITERS = ",;\t"
_MISSING = ("", "nan", "na", "#n/a")
_FEWEST_SAMPLES = 5

Cells = dict[str, str]


class Record(NamedTuple):
    """One measured record: its samples, and the kind of study that says how it is run."""

    name: str
    recording: Recording
    kind: Measured


def read_folder(folder: Path) -> list[Record]:
    """Every record that the folder's index lists."""
    index = folder / INDEX
    if not index.is_file():
        raise ValueError(f"{folder} is no folder of records: it has no {INDEX}")
    records = []
    for line, cells in _rows(index, _NEEDED):
        try:
            records.append(_record(folder, cells))
        except ValueError as error:
            raise ValueError(f"{index}, line {line}: {error}") from None
    if not records:
        raise ValueError(f"{index} lists no record")
    return records


def _record(folder: Path, cells: Cells) -> Record:
    name = cells["name"]
    is_paired = one_of("kind", cells["kind"].lower(), ("paired", "clean")) == "paired"
    order = _level(cells, "order")
    if not order.is_integer():
        raise ValueError(f"order must be a whole number; got {cells['order']!r}")
    path = folder / f"{name}.csv"
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    if (checksum := cells.get("sha256")) and hashlib.sha256(path.read_bytes()).hexdigest() != checksum.lower():
        raise ValueError(f"{path.name} does not match its sha256; restore the file, or correct or clear that cell")
    t, y, reference = _samples(path)
    floor = _level(cells, "floor") * float(np.nanstd(reference))
    own_noise = _level(cells, "own_noise") if cells.get("own_noise") else 0.0
    about = {key: cells.get(key, "") for key in _DESCRIBING} | {"source": cells.get("source") or name}
    recording = Recording(t, y, reference, floor=floor, own_noise=own_noise)
    return Record(name, recording, Measured(t.size - 1, int(order), is_paired, about))


def _samples(path: Path) -> np.ndarray:
    """The columns x, y and reference, in the order of x and without the rows that lack x or y."""
    rows = []
    for line, cells in _rows(path, _COLUMNS):
        try:
            rows.append([_number(cells, column) for column in _COLUMNS])
        except ValueError as error:
            raise ValueError(f"{path.name}, line {line}: {error}") from None
    table = np.reshape(rows, (-1, len(_COLUMNS)))
    table = table[~np.isnan(table[:, :2]).any(axis=1)]
    t, y, reference = table[np.argsort(table[:, 0], kind="stable")].T.copy()
    if np.unique(t[~np.isnan(reference)]).size < _FEWEST_SAMPLES:
        raise ValueError(f"{path.name} needs x, y and reference at {_FEWEST_SAMPLES} or more distinct x")
    return np.array([t, y, reference])


def _rows(path: Path, needed: Sequence[str]) -> list[tuple[int, Cells]]:
    """Each row that is not blank, with its line number. The header is the first line that names the needed columns."""
    text = _decoded(path.read_bytes())
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise ValueError(f"{path.name} is not a CSV file: {error}") from None
        for place, (_, row) in enumerate(rows):
            if set(needed) <= set(header := list(map(_column_name, row))):
                return [
                    (line, _named(path, line, header, row, delimiter)) for line, row in rows[place + 1 :] if any(row)
                ]
    raise ValueError(f"{path.name} needs a header with the columns {', '.join(needed)}")


def _column_name(cell: str) -> str:
    """A heading as the manual spells it, so that "Own noise" and "License" are not passed over."""
    return re.sub(r"[\s-]+", "_", cell.lower()).replace("license", "licence")


def _decoded(content: bytes) -> str:
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:  # as a spreadsheet on Windows saves it; numbers are the same in both
        return content.decode("cp1252", errors="replace")


def _named(path: Path, line: int, header: list[str], row: list[str], delimiter: str) -> Cells:
    """A row's cells by column. Where commas do not separate cells, one in a number is its decimal mark."""
    if any(row[len(header) :]):
        raise ValueError(f"{path.name}, line {line}, has {len(row)} cells, and its header {len(header)}")
    cells = dict.fromkeys(header, "") | dict(zip(header, row, strict=False))
    if delimiter != ",":
        cells |= {key: cells[key].replace(",", ".") for key in (*_COLUMNS, "floor", "own_noise") if key in cells}
    return cells


def _number(cells: Cells, column: str) -> float:
    """A finite number, or NaN for a missing one."""
    if cells[column].lower() in _MISSING:
        return math.nan
    try:
        if math.isfinite(value := float(cells[column].replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise ValueError(f"{column} must be a finite number; got {cells[column]!r}")


def _level(cells: Cells, column: str) -> float:
    """A number that is not negative."""
    if not (value := _number(cells, column)) >= 0:
        raise ValueError(f"{column} must be a number, 0 or more; got {cells[column]!r}")
    return value
