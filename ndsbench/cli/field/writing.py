"""A field's result: as notes, as CSV, or as an array."""

import sys
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ...common.files import replacing
from ...common.types import Array
from ...data.field_approximation import FieldApproximation
from ...tables.notes import counted, line_list, note
from ..diff.decimals import decimal_cells, plain_cells
from ..diff.output import ROWS_AT_ONCE, WORTH_COMPILING, csv_lines
from .reading import Source

_MOST_LISTED = 5  # outliers of a grid


def describe(result: FieldApproximation, source: Source) -> None:
    """Note what the fit found."""
    if masked := int(result.field.masked.sum()):
        note(f"{masked} of {source.values.size} values are masked")
    if result.method.noise is None:
        note(f"noise found: standard deviation {result.params['noise']:.3g}")
    if outliers := result.params["outliers"]:
        if source.lines is None or source.cells is None:
            places = "at " + ", ".join(str(list(own)) for own in outliers[:_MOST_LISTED])
            places += ", …" * (len(outliers) > _MOST_LISTED)
        else:
            cells = np.ravel_multi_index(tuple(np.reshape(outliers, (len(outliers), -1)).T), source.values.shape)
            places = "on " + line_list(source.lines[np.isin(source.cells, cells)].tolist())
        note(f"{counted(outliers, 'outlier')} set aside, {places}; if there are none, pass --no-outliers")


def write_array(result: FieldApproximation, order: Any, source: Source, path: Path) -> None:
    """The derivative in the shape of a grid, or for each row of a table. The gradient has one more axis, first."""
    components = _components(result, order)
    if source.cells is not None:
        components = [own.ravel()[source.cells] for own in components]
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.save(file, components if order == "gradient" else components[0])


def write_table(result: FieldApproximation, order: Any, level: float, source: Source, path: Path | None) -> None:
    """CSV in this file, or else on standard output."""
    names = result.field.names
    lower, upper = result.band(order, level)
    components = _components(result, order)
    columns = {"value": result.smoothed}
    if order == "gradient":
        for name, *parts in zip(names, components, lower, upper, strict=True):
            columns |= dict(zip((f"{name}_derivative", f"{name}_lower", f"{name}_upper"), parts, strict=True))
    else:
        columns |= {"derivative": components[0], "lower": lower, "upper": upper}

    if source.rows is None:
        places = [own.ravel() for own in np.meshgrid(*source.axes or (), indexing="ij")]
        numbers = [own.ravel() for own in columns.values()]
    else:
        places = list(source.rows.T)
        numbers = [own.ravel()[source.cells] for own in columns.values()]
    table = dict(zip([*names, *columns], places + numbers, strict=True))
    if path is None:
        _write_csv(table, sys.stdout)
        return
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        _write_csv(table, stream)


def _components(result: FieldApproximation, order: Any) -> list[Array]:
    if order == "gradient":
        return list(result.gradient())
    return [result.laplacian() if order == "laplacian" else result.partial(order)]


def _write_csv(table: dict[str, Array], stream: TextIO) -> None:
    count = table["value"].size
    cells = decimal_cells if count * len(table) >= WORTH_COMPILING else plain_cells
    stream.write(",".join(table) + "\n")
    for start in range(0, count, ROWS_AT_ONCE):
        stream.write(csv_lines([cells(column[start : start + ROWS_AT_ONCE]) for column in table.values()]) + "\n")
