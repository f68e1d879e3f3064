"""The figures of worst cases. Each function yields none if the study lacks what they need."""

from collections.abc import Iterator

import numpy as np

from ..drawing.style import shortened
from ..study.case import DATA, DELTA, WORST_CASE
from .figure import REFERENCE, panels
from .lines import arms, draw_methods, error_curve, featured, mark_theory, shows_in_the_curve, style_of
from .matrix import grouped
from .saving import Drawing
from .scores import Scores
from .wording import derivative_text
from .worst_tables import central

_STRETCHED_TICKS = (-1, -0.8, 0, 0.8, 1)
_LESS_TOLD = {DELTA: ", told δ", DATA: ", self-tuned"}
_CAPTIONS = {
    "n": "they fall at its slope until N_min, and from there on more coefficients gain nothing.",
    "delta": "they fall with the noise at its rate, for as long as N exceeds N_min.",
}


def errors(scores: Scores) -> Iterator[Drawing]:
    """The worst cases themselves, beside the optimum and the theory."""
    for axis, caption in _CAPTIONS.items():
        if found := arms(scores.guaranteed, axis):
            figure, grid = panels(len(found), height=2.6)
            for axes, arm in zip(grid, found, strict=True):
                draw_methods(axes, scores, arm, axis, scores.worst_error, "worst-case error")
                x, optimum = np.transpose(sorted({(getattr(row, axis), row.optimum) for row in arm}))
                axes.plot(x, optimum, **REFERENCE, gid="optimum")
                mark_theory(axes, scores.setting(arm[0].order, arm[0].delta), axis, x, optimum)
            yield Drawing(
                figure,
                f"worst-error-{axis}",
                f"Worst-case errors, and the least possible. By the paper's theory {caption}",
            )


def ratios(scores: Scores) -> Iterator[Drawing]:
    """Figures of each worst case over the optimum."""
    for axis in _CAPTIONS:
        if found := arms(scores.guaranteed, axis):
            figure, grid = panels(len(found))
            for axes, arm in zip(grid, found, strict=True):
                draw_methods(axes, scores, arm, axis, scores.over_optimum, "worst case / optimum")
            caption = "Each linear method's worst case over the least possible with the same coefficients."
            yield Drawing(figure, f"worst-ratio-{axis}", f"{caption} Free parameters are at their best.")


def defeats(scores: Scores) -> Iterator[Drawing]:
    """The function that defeats each method: when it is told the class and δ, if it was run so."""
    order = featured([row.order for row in scores.worst])
    kept = {case: curves for case, curves in scores.curves if case.problem == WORST_CASE}
    drawn = [row for row in scores.worst if row.order == order and row.case in kept]
    by_method = grouped(central(drawn), lambda row: row.method)
    if not by_method:
        return
    shown = [min(rows, key=lambda row: row.tuning in _LESS_TOLD) for rows in by_method.values()]
    figure, grid = panels(len(shown), height=1.7)
    for axes, row in zip(grid, shown, strict=True):
        curves = kept[row.case]
        angles = np.arcsin(curves["t"])  # worst cases are spikes at an end, which this widens
        error = error_curve(curves)
        label = derivative_text(order)
        if shows_in_the_curve(error, np.array(curves["truth"])):
            axes.plot(angles, curves["truth"], **REFERENCE, gid="truth", zorder=3)
            line = np.array(curves["recovered"])
        else:
            label = f"error in {label}"
            line = error
        axes.plot(angles, line, **style_of(scores, row.method, marker="", linestyle="-", gid=""))
        axes.set_xticks(np.arcsin(_STRETCHED_TICKS), [f"{tick:g}".replace("-", "−") for tick in _STRETCHED_TICKS])
        axes.set(title=shortened(row.method, 24) + _LESS_TOLD.get(row.tuning, ""), xlabel="t", ylabel=label)
    yield Drawing(
        figure,
        "defeats",
        "The function that defeats each method (black), and what the method makes of it under the worst noise "
        f"(colour), at N = {shown[0].n} and δ = {shown[0].delta:g}. Where the two would look alike, their difference "
        "is drawn. The axis is stretched towards the ends.",
    )
