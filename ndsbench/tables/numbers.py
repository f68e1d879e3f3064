"""Reading a column of numbers, whichever decimal mark it uses."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import compress

import numpy as np

from ..common.types import Array
from .cells import MISSING_WORDS
from .short_numbers import floats

ErrorAt = Callable[[int, str], ValueError]  # makes the error for a row of a column, given what is wrong with its cell

_WORTH_COMPILING = 100_000  # cells
_GROUPS = "'’ \u00a0\u202f\u2009"
_GRAMMAR = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_GROUPS}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {
    mark: str.maketrans({mark: ".", "d": "e", "D": "e"} | dict.fromkeys(other + _GROUPS))
    for mark, other in (".,", ",.")
}


def decimal_mark(cells: Sequence[str]) -> str | None:
    """The mark that these cells prove, if they prove one and only one."""
    fits = {
        tuple(bool(_GRAMMAR[mark].fullmatch(cell.replace("−", "-"))) and mark in cell for mark in ".,")
        for cell in cells
        if _only_one(cell)
    }
    proven = [mark for mark, flags in zip(".,", zip(*fits, strict=True), strict=False) if any(flags)]
    return proven[0] if len(proven) == 1 else None


def is_number(cell: str) -> bool:
    """Whether a cell is one number, with either decimal mark."""
    return any(grammar.fullmatch(cell) for grammar in _GRAMMAR.values())


def _only_one(cell: str) -> bool:
    cell = cell.replace("−", "-")
    return bool(_GRAMMAR["."].fullmatch(cell)) != bool(_GRAMMAR[","].fullmatch(cell))


def read_numbers(
    cells: list[str], missing: Sequence[str], given: str | None, likely: str | None, error_at: ErrorAt
) -> Array:
    """The cells as floats, with NaN for missing ones. `given` is the user's decimal mark, and `likely` the table's."""
    absent = MISSING_WORDS | {mark.lower() for mark in missing}
    lengths = np.fromiter(map(len, cells), int, len(cells))
    gaps = lengths <= max(map(len, absent))  # long cells are spared the lookup
    gaps[gaps] = [cell.lower() in absent for cell in compress(cells, gaps.tolist())]
    if gaps.any():
        cells = ["0" if gone else cell for cell, gone in zip(cells, gaps.tolist(), strict=True)]
    if not (text := "\n".join(cells)).isascii():
        cells = text.replace("−", "-").replace("–", "-").split("\n")
    mark = given or _column_mark(cells, likely, error_at)
    values = _plain(cells, mark)
    if values is None:
        for row, cell in enumerate(cells):
            if not _GRAMMAR[mark].fullmatch(cell):
                raise error_at(
                    row,
                    f"is not a number with the decimal mark {mark!r}; {_cure(cell)}",
                )
        values = np.array([cell.translate(_PLAIN[mark]) for cell in cells], dtype=float)
    if not np.isfinite(values).all():
        row = int(np.isfinite(values).argmin())
        raise error_at(row, f"is not finite; {_cure(cells[row])}")
    sentinels = [
        float(text.translate(_PLAIN[m])) for text in missing for m in (mark, ".") if _GRAMMAR[m].fullmatch(text)
    ]
    values[gaps | np.isin(values, sentinels)] = np.nan
    return values


def read_decimals(cells: list[str], given: str | None, likely: str | None, error_at: ErrorAt) -> list[Decimal]:
    """Cells that `read_numbers` accepts, and none of which is missing, with all their digits."""
    cells = "\n".join(cells).replace("−", "-").replace("–", "-").split("\n")
    mark = given or _column_mark(cells, likely, error_at)
    return list(map(Decimal, "\n".join(cells).translate(_PLAIN[mark]).split("\n")))


def _cure(cell: str) -> str:
    return f"mend it, or if it means no value, pass --missing {cell[:60]!r}"


def _plain(cells: list[str], mark: str) -> Array | None:
    """The cells as floats, by a fast route; None if any has a thousands mark or is no number."""
    text = "\n".join(cells)
    if "_" in text or ("," if mark == "." else ".") in text:
        return None
    if mark == ",":
        cells = text.replace(",", ".").split("\n")
    try:
        if len(cells) >= _WORTH_COMPILING and text.count("\n") == len(cells) - 1:
            return floats(cells)
        return np.array(cells, dtype=float)
    except ValueError:
        return None


def _column_mark(cells: list[str], likely: str | None, error_at: ErrorAt) -> str:
    marked = []
    for row, cell in enumerate(cells):
        if "." in cell or "," in cell:
            marked.append(row)
            for mark in ".,":  # the first cell that can be read in one way only decides
                if mark in cell and _only_one(cell) and _GRAMMAR[mark].fullmatch(cell):
                    return mark
    if not marked:
        return "."
    for row in marked:
        if cells[row].count(".") > 1 and re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", cells[row]):
            raise error_at(
                row, "has several dots and no decimal mark: a spreadsheet may have damaged it; export the data again"
            )
    if not is_number(cells[marked[0]]):
        return likely or "."  # it is no number with either mark
    sign = "." if "." in cells[marked[0]] else ","
    # 998 beside 1.002 looks more like thousands than like a number that lost its decimals.
    beside_hundreds = any(re.fullmatch(r"-?[1-9]\d\d", cell) for cell in cells)
    if sign == likely or (sign == "." and likely is None and not beside_hundreds):
        return sign
    if cells[marked[0]].count(",") > 1 or (sign == "," and likely == "."):
        return "."
    raise error_at(marked[0], "may hold a decimal mark or a thousands mark; pass --decimal . or --decimal ,")
