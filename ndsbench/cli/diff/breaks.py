"""Reading the positions that --breaks lists."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...common.types import Array
from ...tables.clocks import named_form
from ...tables.columns import Columns
from ...tables.dates import read_dates
from .scales import Scales, x_cells

_DATE_ORDERS = ("dmy", "mdy", "ymd")


def read_breaks(texts: Sequence[str], found: Columns, t: Array, scales: Scales) -> list[float]:
    """The breaks as ascending positions in t. Each must lie inside the range of `t`."""
    if [text.strip().lower() for text in texts] in (["none"], ["[]"]):
        return []
    low, high = np.nanmin(t), np.nanmax(t)
    cells = {}
    if scales.timed and found.x.place is not None:
        cells = dict(zip(found.table.cells(found.x.place), found.x.values, strict=True))
    breaks = set()
    for word in (word for text in texts for word in _words(text, cells)):
        readings = [cells[word]] if word in cells else _readings(word, found)
        if not readings:
            form = "a date such as 2024-01-31T13:45" if found.x.values.dtype.kind == "M" else "a value of x"
            raise ValueError(f"--breaks: {word!r} is not {form}; list them with commas, or write none")
        inside = {position for x in readings if low < (position := float(scales.t([x])[0])) <= high}
        if not inside:
            first, last = x_cells(found.x.values[[np.nanargmin(t), np.nanargmax(t)]])
            raise ValueError(f"--breaks: {word} is not inside the range of x, {first} to {last}")
        if len(inside) > 1:
            raise ValueError(f"--breaks: {word!r} can be read in several ways; write it as 2024-01-31, or pass --dates")
        breaks |= inside
    return sorted(breaks)


def _words(text: str, cells: dict[str, Any]) -> list[str]:
    """The items of a list that is split at commas or semicolons. The comma of "Jan 5, 2024" splits nothing."""
    if text in cells:
        return [text]
    dated = re.search("[A-Za-z]{3}", text)
    return [word.strip() for word in re.split(r";|,(?! \d{4}(?![-/.\d]))" if dated else "[;,]", text.strip("[] "))]


def _readings(word: str, found: Columns) -> list[Any]:
    """What a word may mean as an x of this column. Durations may be in seconds, as the output has them."""
    kind = found.x.values.dtype.kind
    if kind != "M":
        with suppress(ValueError):
            return [int(word) if kind == "i" else float(word)]
    readings = []
    given = found.table.layout.dates
    form = found.table.layout.clock or named_form(found.x.name)
    for order in [given] if given else _DATE_ORDERS:
        with suppress(ValueError):
            moments = read_dates([word], found.x.name, order, form, lambda *_: ValueError())[0]
            if moments.dtype.kind == kind:
                readings.append(moments[0])
    return readings
