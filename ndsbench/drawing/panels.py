"""The result as a picture: for each column the data and its fit, the residuals, and the derivative."""

import math
from collections.abc import Callable, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Any, NamedTuple, final

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..common.files import replacing
from ..common.types import Array
from .style import COLOURS, add_legend, log_axis

MOST_COLUMNS = 12
FORMATS = (".png", ".svg", ".pdf")
_MOST_ACROSS = 3
_MOST_POINTS = 20_000  # in a panel, before they are thinned
_CELLS_ACROSS = 300  # of a panel; a cell is smaller than a dot
_CELLS_UP = 100
_HEIGHTS = (2.1, 1.0, 2.1)  # inches
_WIDTH = 4.2
_LEAST_WIDTH = 6.4
_MARGIN = 0.08  # of a panel's range
_BAND_ROOM = 4  # times its usual width
_ROUND_OFF = 1e-9  # a range below this share of the values is not worth fitting a panel to
_LEAST_FILL = 0.2  # of the axis; groups that fill less are drawn from their own starts
_NEAR = 0.5  # an outlier within this share of the other values' range is drawn where it is

_OUTLIER_COLOUR = "#DC1420"
_GROUP_COLOURS = [colour for colour in COLOURS if colour != _OUTLIER_COLOUR]
_DATA: dict[str, Any] = {"linestyle": "none", "marker": ".", "markersize": 3}
_OUTLIER: dict[str, Any] = {"linestyle": "none", "markersize": 5, "color": _OUTLIER_COLOUR, "clip_on": False}
_JUMP: dict[str, Any] = {"color": "0.25", "linewidth": 0.8, "linestyle": (0, (4, 3))}
_KINK: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "linestyle": ":"}


class Fit(NamedTuple):
    """One curve. The arrays follow its rows, on the scales of the fit, but for `x`, which is where they are drawn.

    `y` is NaN where it is missing, `outliers` index the rows, and `breaks` and `kinks` are in t.
    """

    label: str
    x: np.ndarray
    t: Array
    y: Array
    value: Array
    derivative: Array
    lower: Array
    upper: Array
    outliers: Sequence[int] = ()
    breaks: Sequence[float] = ()
    kinks: Sequence[float] = ()


class Column(NamedTuple):
    """A measured quantity, with a fit for each group of its rows."""

    name: str
    fits: list[Fit]


class Layout(NamedTuple):
    """What the columns share. `position` gives the x of any t, and `t_name` says what t counts."""

    x_name: str
    t_name: str
    derivative_name: str
    band_name: str
    position: Callable[[float], Any]
    log_x: bool = False
    log_y: bool = False
    zone: tzinfo | None = None


def save(figure: Figure, path: Path) -> None:
    """Write the figure in the format that `path` ends in."""
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=160, format=path.suffix[1:].lower())


def draw(figure: Figure, columns: Sequence[Column], layout: Layout) -> Figure:
    """Fill an empty figure: three panels for each column, or two for coefficients, which have no residuals."""
    across = min(len(columns), _MOST_ACROSS)
    down = math.ceil(len(columns) / across)
    fits = [fit for column in columns for fit in column.fits]
    heights = _HEIGHTS[::2] if all(np.isnan(fit.y).all() for fit in fits) else _HEIGHTS
    labels = list(dict.fromkeys(fit.label for fit in fits))
    figure.set_size_inches(max(_WIDTH * across, _LEAST_WIDTH), sum(heights) * down + 0.4)
    figure.set_layout_engine("constrained")
    grid = figure.add_gridspec(len(heights) * down, across, height_ratios=heights * down)
    for index, column in enumerate(columns):
        row, place = divmod(index, across)
        axes = [figure.add_subplot(grid[len(heights) * row + i, place]) for i in range(len(heights))]
        for upper in axes[:-1]:
            upper.sharex(axes[-1])
            upper.tick_params(labelbottom=False)
        _Panels(layout, column, axes, labels).draw()
    figure.align_ylabels()
    add_legend(figure)
    return figure


@final
class _Panels:
    """The panels of one column. A line's `gid` is its entry in the legend."""

    def __init__(self, layout: Layout, column: Column, axes: list[Axes], labels: list[str]) -> None:
        self.layout = layout
        self.column = column
        self.axes = axes
        self.from_starts = not layout.log_x and _are_far_apart(column.fits)
        self.places = {label: place for place, label in enumerate(labels)}
        self.stride = 1 + sum(fit.value.size for fit in column.fits) // _MOST_POINTS

    def draw(self) -> None:
        layout, fits = self.layout, self.column.fits
        top, *middle, bottom = self.axes
        for fit in fits:
            self._draw_fit(fit)
        if middle:
            self._draw_points(top, [fit.y for fit in fits], log=layout.log_y)
            self._draw_points(middle[0], [fit.y - fit.value for fit in fits], log=False)
            middle[0].axhline(0, color="0.25", linewidth=0.6)
            middle[0].set(ylabel="residual of ln y" if layout.log_y else "residual")
        top.set(ylabel=self.column.name)
        bottom.set(xlabel=self._x_label(), ylabel=layout.derivative_name)
        if layout.log_y:
            log_axis(top, "y")
        if layout.log_x:
            log_axis(bottom, "x")
        if fits[0].x.dtype.kind == "M" and not self.from_starts:
            locator = AutoDateLocator(layout.zone, minticks=3, maxticks=7)
            bottom.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator, layout.zone))
        _limit_band(bottom, fits)

    def _x_label(self) -> str:
        if self.from_starts:
            return f"{self.layout.t_name} from each group's start"
        return self.layout.x_name

    def _start(self, fit: Fit) -> float:
        """The t that is drawn at zero."""
        return float(fit.t.min()) if self.from_starts else 0.0

    def _x(self, fit: Fit, rows: np.ndarray | list[int]) -> np.ndarray:
        """The horizontal positions of these rows of a fit."""
        return fit.t[rows] - self._start(fit) if self.from_starts else fit.x[rows]

    def _position(self, fit: Fit, t: float) -> Any:
        """The horizontal position of any t in a fit's range."""
        return t - self._start(fit) if self.from_starts else self.layout.position(t)

    def _colour(self, fit: Fit) -> str:
        return _GROUP_COLOURS[self.places[fit.label] % len(_GROUP_COLOURS)]

    def _draw_fit(self, fit: Fit) -> None:
        """Draw a fit's value, derivative and band, and mark its jumps and kinks. No line crosses a jump."""
        top, *_, bottom = self.axes
        colour = self._colour(fit)
        name = fit.label if 1 < len(self.places) <= len(_GROUP_COLOURS) else "fit"
        ascending = np.argsort(fit.t, kind="stable")
        value = np.exp(fit.value) if self.layout.log_y else fit.value
        for piece in np.split(ascending, np.searchsorted(fit.t[ascending], fit.breaks)):
            rows = _thinned(piece, [fit.derivative, fit.value], self.stride)
            x = self._x(fit, rows)
            top.plot(x, value[rows], color=colour, gid=name, zorder=3)
            bottom.plot(x, fit.derivative[rows], color=colour, marker="." if rows.size == 1 else "")
            bottom.fill_between(x, fit.lower[rows], fit.upper[rows], color=colour, alpha=0.2, linewidth=0)
        if not np.isnan(fit.lower).all():
            bottom.plot([], [], color=_GROUP_COLOURS[0], alpha=0.2, linewidth=7, gid=self.layout.band_name)
        for axes in self.axes:
            for position in fit.breaks:
                axes.axvline(self._position(fit, position), gid="jump", **_JUMP)
            for position in fit.kinks:
                axes.axvline(self._position(fit, position), gid="kink", **_KINK)

    def _draw_points(self, axes: Axes, values: Sequence[Array], *, log: bool) -> None:
        """Draw each fit's `values` as dots. Far outliers are arrows at the edge, or they would flatten the rest."""
        shown = np.exp if log else np.asarray
        fits = self.column.fits
        dots = [np.setdiff1d(np.flatnonzero(~np.isnan(fit.y)), fit.outliers) for fit in fits]
        usual = [own[rows] for own, rows in zip(values, dots, strict=True)]
        if self.stride > 1:
            across = [fit.t[rows] - self._start(fit) for fit, rows in zip(fits, dots, strict=True)]
            dots = [rows[kept] for rows, kept in zip(dots, _visible(across, usual), strict=True)]
        outliers, outlier_x = [], []
        for fit, own, rows in zip(fits, values, dots, strict=True):
            look = {"color": self._colour(fit), "alpha": 0.5} if fit.label else {"color": "0.6", "gid": "data"}
            axes.plot(self._x(fit, rows), shown(own[rows]), **_DATA | look)
            outliers.append(own[list(fit.outliers)])
            outlier_x.append(self._x(fit, list(fit.outliers)))
        x, y, rest = map(np.concatenate, (outlier_x, outliers, usual))
        if not y.size:
            return
        span = np.ptp(rest) or np.abs(y - rest[0]).max() or 1.0
        near = (y > rest.min() - _NEAR * span) & (y < rest.max() + _NEAR * span)
        low = y[near].min(initial=rest.min()) - _MARGIN * span
        high = y[near].max(initial=rest.max()) + _MARGIN * span
        for chosen, marker, name in (
            (near, "x", "outlier"),
            (~near & (y > high), "^", "outlier above the panel"),
            (~near & (y < low), "v", "outlier below the panel"),
        ):
            if chosen.any():
                axes.plot(x[chosen], shown(np.clip(y[chosen], low, high)), marker=marker, gid=name, **_OUTLIER)
        axes.set(ylim=shown([low, high]))


def _are_far_apart(fits: list[Fit]) -> bool:
    """Whether the groups are so short and far apart that most of a common axis would be empty."""
    starts, ends = np.array(sorted((fit.t.min(), fit.t.max()) for fit in fits)).T
    reached = np.maximum.accumulate(ends)
    empty = np.maximum(starts[1:] - reached[:-1], 0).sum()
    return bool(empty > (1 - _LEAST_FILL) * (reached[-1] - starts[0]))


def _limit_band(axes: Axes, fits: list[Fit]) -> None:
    """Limit the vertical range, since the wide band of a few rows, at an end or in a tiny group, would flatten it."""
    derivative = np.concatenate([fit.derivative for fit in fits])
    widths = np.concatenate([fit.upper - fit.lower for fit in fits])
    if np.isfinite(widths).any():
        room = np.ptp(derivative) / 2 + _BAND_ROOM * np.median(widths[np.isfinite(widths)])
        low, high = axes.get_ylim()
        if room > _ROUND_OFF * np.abs(derivative).max():
            axes.set(ylim=(max(low, derivative.min() - room), min(high, derivative.max() + room)))


def _visible(xs: Sequence[Array], ys: Sequence[Array]) -> list[np.ndarray]:
    """Of each group's dots, one for every cell of a fine grid that has any. They cover what all the dots would."""
    cells = zip(_binned(xs, _CELLS_ACROSS), _binned(ys, _CELLS_UP), strict=True)
    return [np.unique(column * (_CELLS_UP + 1) + row, return_index=True)[1] for column, row in cells]


def _binned(groups: Sequence[Array], count: int) -> list[np.ndarray]:
    """Each value's bin, from 0 to `count`, over the range of all the groups."""
    together = np.concatenate(groups)
    edges = np.linspace(together.min(), together.max(), count + 1)[1:]
    return [np.searchsorted(edges, values, "right") for values in groups]


def _thinned(rows: np.ndarray, curves: Sequence[Array], stride: int) -> np.ndarray:
    """The rows to draw a line through: the ends, and each curve's extremes in every `stride` rows; no peak is lost."""
    if stride == 1 or rows.size <= stride:
        return rows
    starts = np.arange(0, rows.size, stride)
    blocks = np.minimum(starts[:, None] + np.arange(stride), rows.size - 1)
    kept = [np.array([0, rows.size - 1])]
    for curve in curves:
        values = curve[rows[blocks]]
        kept += [starts + values.argmin(axis=1), starts + values.argmax(axis=1)]
    return rows[np.unique(np.concatenate(kept))]
