"""The sheets of an .xlsx workbook, as lines of cells between tabs."""

import io
import re
import warnings
import zipfile
from datetime import datetime, timedelta
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.datetime import to_excel

from .cells import UNCOMPUTED

_FORMULA_END = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*"
_NO_VALUE = re.compile(_FORMULA_END + rb"(?!\s|<(?:\w+:)?v>[^<])")
_VALUE_BUT_ZERO = re.compile(_FORMULA_END + rb"<(?:\w+:)?v>(?!0?<)")
_LONGEST_RUN = 3653  # days; a time of day later than this after the epoch belongs to a date


def read_sheets(content: bytes) -> dict[str, str]:
    """The text of each sheet, by its title. A formula that has no stored value reads as `UNCOMPUTED`."""
    unstored = _unstored_values(zipfile.ZipFile(io.BytesIO(content)))
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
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


def _text(sheet: Any, formulas: set[tuple[int, int]], unstored: tuple[float | None, ...], epoch: datetime) -> str:
    def text(cell: Any, place: tuple[int, int]) -> str:
        # A formula whose result is empty text has the type of text.
        if place in formulas and cell.value in unstored and cell.data_type == "n":
            return UNCOMPUTED
        return _cell_text(cell, epoch)

    rows = enumerate(_rows(sheet), 1)
    return "\n".join("\t".join(text(cell, (i, j)) for j, cell in enumerate(row, 1)) for i, row in rows)


def _cell_text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if isinstance(value, datetime):
        # Past 24 hours, an elapsed time comes as a date just after the epoch.
        if (value - epoch).days < _LONGEST_RUN and "y" not in cell.number_format.lower():
            return f"{int(to_excel(value, epoch))}d {value.time()}"
        return value.isoformat()
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return f"{value:.17e}"  # unmistakable, whatever decimal mark the text cells use
    return "" if value is None else " ".join(str(value).replace('"', "").split())
