"""A field and its derivatives as coloured maps, on plain arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common.types import Array
from .style import shortened

_PANEL_INCHES = (3.5, 2.8)
_MOST_CELLS = 600  # along an axis, before they are thinned
_MOST_POINTS = 40_000
_DOT_AREA = 30_000  # square points, shared among the dots
_CLIPPED = 0.1  # percent of the values at each end of a colour scale, so that a stray does not wash out the rest
_MASKED_COLOUR = "0.82"


class Map(NamedTuple):
    """One panel. Signed values get a scale that is white at zero."""

    title: str
    values: Array
    is_signed: bool


def draw_maps(
    figure: Figure, columns: Sequence[Sequence[Map]], coordinates: Sequence[Array], names: Sequence[str]
) -> Figure:
    """Fill an empty figure with columns of maps. Values in two axes are a grid, and those in one are scattered."""
    rows = max(map(len, columns))
    figure.set_size_inches(_PANEL_INCHES[0] * len(columns), _PANEL_INCHES[1] * rows)
    figure.set_layout_engine("constrained")
    grid = figure.subplots(rows, len(columns), squeeze=False, sharex=True, sharey=True)
    for panels, column in zip(grid.T, columns, strict=True):
        for axes, panel in zip(panels, column, strict=False):
            figure.colorbar(_paint(axes, panel, *coordinates), ax=axes, pad=0.02)
            axes.set(title=panel.title, facecolor=_MASKED_COLOUR)
            axes.grid(False)
        for axes in panels[len(column) :]:
            axes.set_axis_off()
        panels[-1].set_xlabel(shortened(names[0]))
    for axes in grid[:, 0]:
        axes.set_ylabel(shortened(names[1]))
    return figure


def _paint(axes: Axes, panel: Map, x: Array, y: Array) -> Any:
    finite = panel.values[np.isfinite(panel.values)]
    low, high = np.percentile(finite, [_CLIPPED, 100 - _CLIPPED]) if finite.size else (0, 1)
    style: dict[str, Any] = {"cmap": "viridis", "vmin": low, "vmax": high, "rasterized": True}
    if panel.is_signed:
        reach = max(-low, high) or 1
        style |= {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    if panel.values.ndim == 1:
        shown = slice(None, None, -(-x.size // _MOST_POINTS))
        area = np.clip(_DOT_AREA / x[shown].size, 1, 30)
        axes.margins(0.01)
        return axes.scatter(x[shown], y[shown], area, panel.values[shown], linewidths=0, **style)
    across, up = (slice(None, None, -(-own.size // _MOST_CELLS)) for own in (x, y))
    return axes.pcolormesh(x[across], y[up], panel.values[across, up].T, shading="nearest", **style)
