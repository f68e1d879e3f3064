"""The picture of `FieldApproximation.plot`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..common.types import Array
from ..drawing import panels
from ..drawing.maps import Map, draw_maps
from ..drawing.style import shortened, styled
from .field import Field
from .field_fit import Order

_POWERS = {1: "", 2: "²", 3: "³", 4: "⁴"}
_LONGEST_NAME = 14  # characters, of a variable in a title


def picture(
    field: Field, smoothed: Array, derivatives: Mapping[tuple[Order, ...], tuple[Array, Array | None]], path: Any
) -> Figure:
    """The figure, saved in `path` if that is given. `derivatives` has each sum's values, and its band's half-width."""
    if path is not None and Path(path).suffix.lower() not in panels.FORMATS:
        raise ValueError(f"path must end in .png, .svg or .pdf; got {path}")
    middle = field.values.shape[-1] // 2

    def panel(title: str, values: Array, *, is_signed: bool) -> Map:
        shown = np.where(field.masked, np.nan, values)
        return Map(title, shown[..., middle] if field.dimensions == 3 else shown, is_signed)

    data = "data" + (f" at {shortened(field.names[2])} = {field.axes[2][middle]:.4g}" if field.dimensions == 3 else "")
    columns = [
        [panel(data, field.values, is_signed=False), panel("residuals", field.values - smoothed, is_signed=True)]
    ]
    for orders, (values, half_width) in derivatives.items():
        columns.append([panel(_title(orders, field.names), values, is_signed=any(orders[0]))])
        if half_width is not None:
            columns[-1].append(panel("half-width of its 95% band", half_width, is_signed=False))

    if path is None:
        from matplotlib import pyplot

        figure = pyplot.figure()  # outside our style, whose end would undo what a notebook's backend sets
    else:
        figure = Figure()
    with styled():
        draw_maps(figure, columns, field.coordinates[:2], field.names)
        if path is not None:
            panels.save(figure, Path(path))
    return figure


def _title(orders: Sequence[Order], names: Sequence[str]) -> str:
    """Such as "∂²u / ∂x ∂y"."""
    if len(orders) > 1:
        return "Laplacian"
    (order,) = orders
    if not any(order):
        return "smoothed"
    below = [f"∂{shortened(name, _LONGEST_NAME)}{_power(own)}" for name, own in zip(names, order, strict=True) if own]
    return f"∂{_power(sum(order))}u / {' '.join(below)}"


def _power(exponent: int) -> str:
    return _POWERS.get(exponent, f"^{exponent}")
