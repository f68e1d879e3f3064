"""The sheets of an .xlsx workbook, as lines of cells between tabs."""

import io
import re
import warnings
import zipfile
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.styles.numbers import is_date_format

from .cells import UNCOMPUTED
from .serials import serial_texts

_FORMULA_END = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*"
_NO_VALUE = re.compile(_FORMULA_END + rb"(?!\s|<(?:\w+:)?v>[^<])")
_VALUE_BUT_ZERO = re.compile(_FORMULA_END + rb"<(?:\w+:)?v>(?!0?<)")
_shows_time = lru_cache(is_date_format)

Text = tuple[str, dict[int, float]]  # and the seconds by which each column's times may be off


def read_sheets(content: bytes) -> dict[str, Text]:
    """The text of each sheet, by its title. A formula that has no stored value reads as `UNCOMPUTED`."""
    unstored = _unstored_values(zipfile.ZipFile(io.BytesIO(content)))
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        book._date_formats = set()  # or openpyxl would turn these cells into times, rounded to a millisecond
        formulas = _formulas(content) if unstored else {}
        return {sheet.title: _text(sheet, formulas.get(sheet.title, set()), unstored, book.epoch) for sheet in book}


def _unstored_values(archive: zipfile.ZipFile) -> tuple[float | None, ...]:
    """The values that stand in formulas that were never computed; empty if the workbook has no such formula.

    Some libraries store nothing. Others store 0 for every formula, and ask the spreadsheet to compute on opening.
    Finding which cells are formulas takes a second reading, which this spares most workbooks.
    """
    lacking = computed = any_formula = to_compute = False
    for name in archive.namelist():
        if name.endswith("workbook.xml"):
            to_compute = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)))
        elif "worksheets/" in name and re.search(rb"[<:]f[ >]", xml := archive.read(name)):
            any_formula = True
            lacking = lacking or bool(_NO_VALUE.search(xml))
            computed = computed or bool(_VALUE_BUT_ZERO.search(xml))
    if any_formula and to_compute and not computed:
        return None, 0
    return (None,) if lacking else ()


def _formulas(content: bytes) -> dict[str, set[tuple[int, int]]]:
    book = load_workbook(io.BytesIO(content), read_only=True)
    return {
        sheet.title: {(cell.row, cell.column) for row in _rows(sheet) for cell in row if cell.data_type == "f"}
        for sheet in book
    }


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    return sheet.iter_rows()


def _text(sheet: Any, formulas: set[tuple[int, int]], unstored: tuple[float | None, ...], epoch: datetime) -> Text:
    lines: list[list[str]] = []
    serials: dict[tuple[int, str], dict[int, float]] = {}  # by column and format, then by line
    for i, row in enumerate(_rows(sheet)):
        lines.append([_cell_text(cell.value) for cell in row])
        for j, cell in enumerate(row):
            if cell.data_type != "n":  # a formula whose result is empty text has the type of text
                continue
            if (i + 1, j + 1) in formulas and cell.value in unstored:
                lines[i][j] = UNCOMPUTED
            elif cell.value is not None and _shows_time(cell.number_format):
                serials.setdefault((j, cell.number_format), {})[i] = cell.value

    rounding: dict[int, float] = {}
    for (j, form), column in serials.items():
        texts, error = serial_texts(list(column.values()), form, epoch)
        rounding[j] = max(error, rounding.get(j, 0.0))
        for i, text in zip(column, texts, strict=True):
            lines[i][j] = text
    return "\n".join(map("\t".join, lines)), rounding


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return f"{Decimal(repr(value)):.17e}"  # unmistakable, whatever decimal mark the text cells use
    return "" if value is None else " ".join(str(value).replace('"', "").split())
