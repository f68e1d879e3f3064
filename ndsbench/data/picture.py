"""The picture of `Approximation.plot`."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..common.types import Array
from ..drawing import panels
from ..drawing.names import derivative_name
from ..drawing.style import shortened, styled
from .extent import series_name
from .samples import Samples
from .timescale import PLAIN, Timescale


class Curves(NamedTuple):
    """One series of a result at some points. `rows` are their indices in the samples, if there are any."""

    series: int
    rows: np.ndarray
    t: Array
    value: Array
    derivative: Array
    half_width: Array
    params: dict[str, Any]


def picture(curves: Sequence[Curves], data: Samples | None, order: int, level: float, path: Any) -> Figure:
    """The figure, saved in `path` if that is given, and else handed to pyplot, which shows it."""
    timescale = data._timescale if data else PLAIN
    x_name = shortened(data._labels.t_name) if data else "t"
    layout = panels.Layout(
        x_name=x_name + f", {timescale.per}s" * (timescale.kind == "m"),
        t_name=x_name,
        derivative_name=derivative_name(order, "y", "t", timescale.per if timescale.kind else None),
        band_name=f"{100 * level:g}% band",
        position=lambda t: _positions(t, timescale)[()],
        zone=timescale.zone,
    )
    columns = [_column(own, data, timescale) for own in curves]
    if path is None:
        from matplotlib import pyplot

        figure = pyplot.figure()  # outside our style, whose end would undo what a notebook's backend sets
        with styled():
            return panels.draw(figure, columns, layout)
    if Path(path).suffix.lower() not in panels.FORMATS:
        raise ValueError(f"path must end in .png, .svg or .pdf; got {path}")
    with styled():
        figure = panels.draw(Figure(), columns, layout)
        panels.save(figure, Path(path))
    return figure


def drawn(series: list[int]) -> list[int]:
    """As many of the series as a figure has room for."""
    if len(series) > panels.MOST_COLUMNS:
        warnings.warn(f"the plot shows the first {panels.MOST_COLUMNS} of {len(series)} series", stacklevel=3)
    return series[: panels.MOST_COLUMNS]


def _column(curves: Curves, data: Samples | None, timescale: Timescale) -> panels.Column:
    name = "y"
    y = np.full(curves.t.size, np.nan)
    if data:
        name = series_name(data, curves.series)
        y = data.y.reshape(data.t.size, -1)[curves.rows, curves.series]
    outliers, breaks, kinks = (_listed(curves.params, name) for name in ("outliers", "breaks", "kinks"))
    fit = panels.Fit(
        label="",
        x=_positions(curves.t, timescale),
        t=curves.t,
        y=y,
        value=curves.value,
        derivative=curves.derivative,
        lower=curves.derivative - curves.half_width,
        upper=curves.derivative + curves.half_width,
        outliers=np.flatnonzero(np.isin(curves.rows, outliers)).tolist(),
        breaks=_in_floats(breaks, timescale),
        kinks=_in_floats(kinks, timescale),
    )
    return panels.Column(shortened(f"series {name}" if name.isdigit() else name), [fit])


def _listed(params: dict[str, Any], name: str) -> list[Any]:
    """A plug-in may have a parameter of that name with a meaning of its own."""
    return params[name] if isinstance(params.get(name), list) else []


def _in_floats(places: list[Any], timescale: Timescale) -> list[float]:
    """`differentiate` gives places as the dates or the huge integers that t was, and other methods as floats."""
    return [place if isinstance(place, float) else float(timescale.floats(place, timescale.origin)) for place in places]


def _positions(t: Any, timescale: Timescale) -> np.ndarray:
    if timescale.kind == "M":
        return timescale.in_numpy(t)
    return np.asarray(t + float(timescale.origin or 0))
