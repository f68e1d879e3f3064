"""The picture of `Approximation.plot`."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..drawing import panels
from ..drawing.names import derivative_name
from ..drawing.style import shortened, styled
from .draws import pointwise_factor
from .extent import series_name
from .samples import Samples
from .signal import signals
from .timescale import PLAIN, Timescale

_POINTS = 201  # of a result that has no samples


def picture(result: Any, path: Any, level: float) -> Figure:
    """The figure of an `Approximation`, saved in `path` if that is given, and else handed to pyplot, which shows it."""
    if path is not None and Path(path).suffix.lower() not in panels.FORMATS:
        raise ValueError(f"path must end in .png, .svg or .pdf; got {path}")
    columns = _columns(result, level)
    layout = _layout(result._given_samples, result.order or 0, level)
    if path is None:
        from matplotlib import pyplot

        figure = pyplot.figure()  # outside our style, whose end would undo what a notebook's backend sets
        with styled():
            return panels.draw(figure, columns, layout)
    with styled():
        figure = panels.draw(Figure(), columns, layout)
        panels.save(figure, Path(path))
    return figure


def _layout(data: Samples | None, order: int, level: float) -> panels.Layout:
    timescale = data._timescale if data else PLAIN
    x_name = shortened(data._labels.t_name) if data else "t"
    return panels.Layout(
        x_name=x_name + f", {timescale.per}s" * (timescale.kind == "m"),
        t_name=x_name,
        derivative_name=derivative_name(order, "y", "t", timescale.per if timescale.kind else None),
        band_name=f"{100 * level:g}% band",
        position=lambda t: _positions(t, timescale)[()],
        zone=timescale.zone,
    )


def _columns(result: Any, level: float) -> list[panels.Column]:
    """One for each series that has values, from its first to its last."""
    data, timescale = result._given_samples, result._timescale
    low, high = result.domain
    t = data.t if data else np.linspace(low, high, _POINTS)
    derivatives = result._values(t).reshape(t.size, -1)
    ys = data.y.reshape(t.size, -1) if data else np.full(derivatives.shape, np.nan)
    half_widths = np.full(derivatives.shape, np.nan)
    if result.deviation:
        half_widths = pointwise_factor(level) * result._unwarned_deviation(t).reshape(t.size, -1)
    shown = np.isfinite(derivatives)
    if result._given_extent:
        shown &= ~result._given_extent.beyond(t)
    series = np.flatnonzero(shown.any(axis=0)).tolist()
    if len(series) > panels.MOST_COLUMNS:
        warnings.warn(f"the plot shows the first {panels.MOST_COLUMNS} of {len(series)} series", stacklevel=4)
        del series[panels.MOST_COLUMNS :]

    columns = []
    for index, value in zip(series, signals(result, t, series).T, strict=True):
        rows = np.flatnonzero(shown[:, index])
        derivative, half_width = derivatives[rows, index], half_widths[rows, index]
        params = result._series_results[index].params if result._series_results else result.params
        fit = panels.Fit(
            label="",
            x=_positions(t[rows], timescale),
            t=t[rows],
            y=ys[rows, index],
            value=value[rows],
            derivative=derivative,
            lower=derivative - half_width,
            upper=derivative + half_width,
            outliers=np.flatnonzero(np.isin(rows, _listed(params, "outliers"))).tolist(),
            breaks=_in_floats(_listed(params, "breaks"), timescale),
            kinks=_in_floats(_listed(params, "kinks"), timescale),
        )
        name = series_name(data, index) if data else "y"
        columns.append(panels.Column(shortened(f"series {name}" if name.isdigit() else name), [fit]))
    return columns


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
