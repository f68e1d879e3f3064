"""From a user's file to a field: a .npy grid, or a table of x, y and value."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...common.types import Array
from ...data.field import MOST_CELLS
from ...tables.columns import fraction
from ...tables.finder import Layout
from ...tables.notes import describe_table, line_list, note
from ...tables.reader import read_table
from ...tables.table import Table

_FLAGS = ("-x", "-y", "--value")
_MOST_UNNAMED = 12  # columns; a wider table without names is likelier a grid of values
_LEAST_FILL = 0.2  # of its grid that a table must list, or else its points count as scattered
_MOST_DECIMALS = 12
_MOST_ROUNDING = 0.05  # of a step, that an axis may be moved to make it even


class Source(NamedTuple):
    """A file's field, with `axes` or `points`. A table also has its `rows` of x and y, and each one's flat `cells`."""

    values: Array
    names: tuple[str, ...]
    axes: Sequence[Array] | None = None
    points: Array | None = None
    rows: Array | None = None
    cells: np.ndarray | None = None
    lines: np.ndarray | None = None


def read_field(name: str, x: str | None, y: str | None, value: str | None, step: str | None, **layout: Any) -> Source:
    """The field in a file, with notes on standard error."""
    wanted = (x, y, value)
    array = None if any(wanted) else _array(name)
    is_table = array is None or array.dtype.names or (array.shape[1:] == (3,) and step is None)
    if not is_table:
        return _grid(array, step, layout["missing"])  # type: ignore[arg-type]
    if step is not None:
        raise ValueError("--step is for a grid in a .npy file; a table has its own x and y")
    return _table(name, wanted, Layout(**layout))


def _array(name: str) -> Array | None:
    """The array of a .npy file, not yet read. None for any other file."""
    if not Path(name).is_file():
        return None
    with Path(name).open("rb") as file:
        if not file.read(8).startswith(np.lib.format.MAGIC_PREFIX):
            return None
    try:
        return np.load(name, mmap_mode="r")
    except Exception as error:  # a damaged header raises errors of many kinds
        raise ValueError(f"the .npy file cannot be read: {error}") from None


def _grid(array: Array, step: str | None, missing: Sequence[str]) -> Source:
    if array.ndim not in (2, 3) or array.dtype.kind not in "biuf":
        raise ValueError(f"a grid holds real numbers in two or three axes; got {array.dtype} of shape {array.shape}")
    steps = [np.divide(*fraction("--step", word)) for word in (step or "1").split(",")]
    if len(steps) not in (1, array.ndim):
        raise ValueError(f"--step needs one spacing, or one for each of the {array.ndim} axes; got {step}")
    steps *= array.ndim // len(steps)
    if missing and array.size <= MOST_CELLS:
        try:
            markers = np.array(missing, float)
        except ValueError:
            raise ValueError(f"--missing must be a number for a .npy grid; got {', '.join(missing)}") from None
        array = np.where(
            np.isin(array, markers.astype(array.dtype) if array.dtype.kind == "f" else markers), np.nan, array
        )
    names = ("x", "y", "z")[: array.ndim]
    sizes = ", ".join(
        f"{size} along {name} in steps of {own:g}" for size, name, own in zip(array.shape, names, steps, strict=True)
    )
    note(f"read a grid: {sizes}" + "; to change them, pass --step" * (step is None))
    return Source(array, names, [own * np.arange(size) for own, size in zip(steps, array.shape, strict=True)])


def _table(name: str, wanted: Sequence[str | None], layout: Layout) -> Source:
    words = [word for word in wanted if word]
    table = read_table(name, layout, words)
    table.settle_numbers(words)
    places = _places(table, wanted)
    table.gather(places)
    x, y, values = map(table.numbers, places)
    names = [table.names[place] for place in places]
    describe_table(table, f"x = {names[0]!r}, y = {names[1]!r}, value = {names[2]!r}")
    lines = np.array(table.rows) + 1
    is_placed = np.isfinite(x) & np.isfinite(y)
    if not is_placed.all():
        note(f"warning: left out {line_list(lines[~is_placed].tolist())}, without an x or a y")
    if np.isnan(values[is_placed]).all():
        raise ValueError(f"no row has an x, a y and a value in {names[2]!r}")
    rows, values, lines = np.column_stack([x, y])[is_placed], values[is_placed], lines[is_placed]
    labels = tuple(own if table.header else plain for own, plain in zip(names, "xy", strict=False))

    axes, indices = zip(*(np.unique(own, return_inverse=True) for own in rows.T), strict=True)
    shape = axes[0].size, axes[1].size
    cells = indices[0] * shape[1] + indices[1]
    if min(shape) < 2:
        raise ValueError(f"{names[shape.index(1)]!r} never changes, so this is no field; use ndsbench diff")
    if len(rows) < _LEAST_FILL * shape[0] * shape[1] or np.unique(cells).size < cells.size:
        note("the points are scattered")
        return Source(values, labels, None, rows, rows, np.arange(len(rows)), lines)
    note(f"the points lie on a grid of {shape[0]} × {shape[1]}")
    grid = np.full(shape, np.nan)
    grid.flat[cells] = values
    return Source(grid, labels, [_unrounded(axis) for axis in axes], None, rows, cells, lines)


def _places(table: Table, wanted: Sequence[str | None]) -> list[int]:
    """The columns of x, y and the value. Without a flag, those called x and y, or else the first that are left."""
    if len(table.names) < len(_FLAGS):
        raise ValueError(f"a field's table needs the columns x, y and value, but this one has {len(table.names)}")
    if len(table.names) > _MOST_UNNAMED and not any(wanted):
        raise ValueError(
            f"the table has {len(table.names)} columns; choose three with -x, -y and --value, "
            "or if it is a grid of values, save it as .npy"
        )
    named = [table.find(word, flag) if word else None for word, flag in zip(wanted, _FLAGS, strict=True)]
    titles = [name.casefold() for name in table.names]
    if not any(wanted[:2]) and titles.count("x") == titles.count("y") == 1:
        named[:2] = titles.index("x"), titles.index("y")
    left = (place for place in range(len(table.names)) if place not in named)
    places = [next(left) if place is None else place for place in named]
    if len(set(places)) < len(places):
        raise ValueError("-x, -y and --value must name three different columns")
    return places


def _unrounded(axis: Array) -> Array:
    """The even axis that these points are the printed form of, if there is one. Rounding would roughen a derivative."""
    even = np.linspace(axis[0], axis[-1], axis.size)
    decimals = next((own for own in range(_MOST_DECIMALS) if (axis.round(own) == axis).all()), _MOST_DECIMALS)
    allowed = min(10.0**-decimals, _MOST_ROUNDING * (even[1] - even[0]))
    return even if np.abs(axis - even).max() <= allowed else axis
