"""The one picture on a report's first screen."""

from collections.abc import Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..drawing.style import log_axis, shortened
from ..study.metrics import RELATIVE
from .advice import Advice, Breakdown
from .figure import PAGE_INCHES
from .matrix import TIE, ErrorMatrix
from .rankings import over_the_best
from .saving import Drawing
from .scores import Track
from .wording import listed, tuned

_MOST_COLUMNS = 22
_DARKEST = 8  # the ratio at which the shading ends
_WHITE_TEXT_FROM = 0.65  # of that shading
_ROW_INCHES = 0.21
_LONGEST_LABEL = 24


def overview(tracks: list[Track], advice: dict[str, Advice]) -> Iterator[Drawing]:
    """Maps of methods against kinds of data, for tracks side by side; or else the first's ranking, with intervals."""
    maps = _breakdowns(tracks, advice)
    where = f"On {listed(track.title for track in tracks)}, {tuned(tracks[0].tuning)}"
    if maps and sum(len(breakdown.choices) for breakdown in maps.values()) <= _MOST_COLUMNS:
        where += next(iter(maps.values())).delay
        caption = f"{where}: each method's error over the least in its column. Paler is better; the best is boxed."
        if tracks[0].metric == RELATIVE:
            caption += " A struck cell is worse than answering zero."
        if any(track.matrix.floors.any() for track in tracks):
            caption += " Differences under a record's floor do not count."
        methods = list(dict.fromkeys(method for track in tracks for method in track.matrix.ranking))
        yield Drawing(_maps(methods, maps), "overview", caption)
    else:
        where = f"On {tracks[0].title}, {tuned(tracks[0].tuning)}"
        caption = f"{where}: each method's error over the leader's, with its 95% interval where there is one."
        yield Drawing(_intervals(tracks[0].matrix), "overview", caption)


def _breakdowns(tracks: list[Track], advice: dict[str, Advice]) -> dict[str, Breakdown]:
    """The maps by title. One track has one by signal and one by noise; of several tracks, each has its first."""
    maps = {}
    for track in tracks:
        own = list(filter(None, map(advice[track.name].breakdowns.get, ("record", "signal", "noise"))))
        if len(tracks) == 1:
            return {breakdown.title: breakdown for breakdown in own}
        for breakdown in own[:1]:
            held = f", {breakdown.held['noise']} noise" if "noise" in breakdown.held else ""
            maps[f"{track.title[:1].upper()}{track.title[1:]}{held}"] = breakdown
    return maps


def _maps(methods: list[str], maps: dict[str, Breakdown]) -> Figure:
    widths = [len(breakdown.choices) for breakdown in maps.values()]
    inches = min(2.6 + 0.55 * sum(widths), PAGE_INCHES)
    figure = Figure((inches, 1.25 + _ROW_INCHES * len(methods)), layout="constrained")
    grid = figure.subplots(1, len(maps), width_ratios=widths, sharey=True, squeeze=False)[0]
    for axes, (title, breakdown) in zip(grid, maps.items(), strict=True):
        for column, choice in enumerate(breakdown.choices.values()):
            for row, method in enumerate(methods):
                _cell(axes, column, row, choice.matrix, method)
        names = [shortened(name, _LONGEST_LABEL) for name in breakdown.choices]
        axes.set_xticks(range(len(names)), names, rotation=35, ha="right", rotation_mode="anchor")
        axes.set_yticks(range(len(methods)), [shortened(method, _LONGEST_LABEL) for method in methods])
        axes.set(xlim=(-0.5, len(names) - 0.5), ylim=(len(methods) - 0.5, -0.5), title=title)
        axes.tick_params(length=0)
        axes.grid(False)
        axes.spines[:].set_visible(False)
    return figure


def _cell(axes: Axes, column: int, row: int, matrix: ErrorMatrix, method: str) -> None:
    ratio = over_the_best(matrix, method)
    shade = float(np.clip(np.log(ratio) / np.log(_DARKEST), 0, 1)) if np.isfinite(ratio) else 0.0
    ink = "white" if shade > _WHITE_TEXT_FROM else "black"
    is_best = method == matrix.ranking[0] or (ratio <= 1 + TIE and matrix.solved(method).all())
    box = {"edgecolor": "black", "zorder": 2, "clip_on": False} if is_best else {"edgecolor": "white"}
    axes.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, facecolor=colormaps["Blues"](0.9 * shade), **box))
    axes.text(column, row, _short(ratio), ha="center", va="center", color=ink, in_layout=False)
    if matrix.metric == RELATIVE and matrix.score(method) > 1:
        axes.plot([column - 0.45, column + 0.45], [row + 0.4, row - 0.4], color="#E8590C", linewidth=1)


def _short(ratio: float) -> str:
    if not np.isfinite(ratio):
        return "–"
    if ratio >= 99.5:
        return ">99"
    return f"{ratio:.1f}" if ratio < 9.95 else f"{ratio:.0f}"


def _intervals(matrix: ErrorMatrix) -> Figure:
    methods = matrix.ranking
    figure = Figure((5.8, 0.9 + _ROW_INCHES * len(methods)), layout="constrained")
    axes = figure.add_subplot()
    for row, method in enumerate(methods):
        pair = matrix.paired(method, methods[0])
        axes.plot([pair.low, pair.high], [row, row], color="0.55")
        axes.plot(pair.ratio, row, "o", color="black")
    axes.set_yticks(range(len(methods)), [shortened(method, _LONGEST_LABEL) for method in methods])
    axes.set(ylim=(len(methods) - 0.5, -0.5), xlabel="error over the leader's")
    log_axis(axes, "x")
    return figure
