"""What figures against N and against δ share: their panels, their lines, and the theory's marks."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..drawing.style import log_axis
from ..study.case import Row
from ..theory.coefficients.setting import Setting
from .figure import SLOPE, line_style
from .matrix import geometric_mean, grouped
from .rankings import FEWEST_FOR_A_DECILE
from .scores import Scores, centre_of

AXIS_LABELS = {"n": "N", "delta": "noise level δ"}
_MOST_BANDS = 3  # more would blur into one
_LEAST_SHOWN = 1e-30
_VISIBLE = 0.05  # an RMS error below this share of the truth's range does not show in the recovered curve
_SLOPE_OFFSET = 2  # the theory's line runs this far below the errors


def style_of(scores: Scores, method: str, **changes: Any) -> dict[str, Any]:
    """A method's line style, which is the same in every figure."""
    return line_style(scores.methods.index(method), gid=method) | changes


def arms(rows: list[Row], axis: str) -> list[list[Row]]:
    """For each order, the rows along "n" or "delta", with the other held where the most values were run."""
    found = []
    other = "delta" if axis == "n" else "n"
    for _, own in sorted(grouped(rows, lambda row: row.order).items()):
        centre = dict(zip(("n", "delta"), centre_of(own), strict=True))
        lines = grouped(own, lambda row: getattr(row, other))
        lengths = {held: len({getattr(row, axis) for row in line}) for held, line in lines.items()}
        held = max(lines, key=lambda value: (lengths[value], value == centre[other]))
        if lengths[held] > 1:
            found.append(lines[held])
    return found


def draw_methods(
    axes: Axes, scores: Scores, arm: list[Row], axis: str, value: Callable[[Row], float], label: str
) -> None:
    """A line for each method, through geometric means. One problem with enough seeds gets its outer deciles too."""
    has_bands = len({row.problem for row in arm}) == 1 and len({row.method for row in arm}) <= _MOST_BANDS
    for method, own in grouped(arm, lambda row: row.method).items():
        at = dict(sorted(grouped(own, lambda row: getattr(row, axis)).items()))
        if len(at) == 1:  # a lone point would only hide the lines
            continue
        values = [np.maximum([value(row) for row in rows], _LEAST_SHOWN) for rows in at.values()]
        style = style_of(scores, method)
        axes.plot(list(at), list(map(geometric_mean, values)), **style)
        if has_bands and min(map(len, values)) >= FEWEST_FOR_A_DECILE:
            low, high = np.transpose([np.quantile(found, [0.1, 0.9]) for found in values])
            axes.fill_between(list(at), low, high, color=style["color"], alpha=0.1, linewidth=0)
    held = f"δ = {arm[0].delta:g}" if axis == "n" else f"N = {arm[0].n}"
    axes.set(title=f"r = {arm[0].order}, {held}", xlabel=AXIS_LABELS[axis], ylabel=label)
    log_axis(axes, "x", sorted({getattr(row, axis) for row in arm}))
    log_axis(axes, "y")


def mark_theory(axes: Axes, setting: Setting, axis: str, x: np.ndarray, errors: np.ndarray) -> None:
    """The paper's slope, just under `errors` at ascending `x`. Against N it ends at N_min, which is marked."""
    bottom, top = axes.get_ylim()
    if axis == "n":
        if x[0] <= setting.degree <= x[-1]:
            axes.axvline(setting.degree, color="0.45", linewidth=1, linestyle=(0, (1, 1.5)), zorder=1)
            place: dict[str, Any] = {"xy": (setting.degree, 1), "xycoords": axes.get_xaxis_transform()}
            axes.annotate(f"N_min = {setting.degree}", **place, xytext=(3, -2), textcoords="offset points", va="top")
        if setting.degree > x[0]:
            span = np.array([x[0], min(setting.degree, x[-1])])
            middle = np.sqrt(span.prod())  # the slope is asymptotic, so it is not pinned to the smallest N
            level = np.exp(np.interp(np.log(middle), np.log(x), np.log(errors)))
            _draw_slope(axes, span, level * (span / middle) ** -setting.bias_exponent)
    else:
        with suppress(ValueError):  # outside the theorems there is no rate
            _draw_slope(axes, x, errors[-1] * (x / x[-1]) ** setting.rate)
    axes.set_ylim(min(bottom, errors.min() / _SLOPE_OFFSET**2), top)
    log_axis(axes, "y")


def _draw_slope(axes: Axes, x: np.ndarray, y: np.ndarray) -> None:
    axes.plot(x, y / _SLOPE_OFFSET, **SLOPE, gid="theory's slope")


def shows_in_the_curve(error: np.ndarray, truth: np.ndarray) -> bool:
    """Whether a recovered curve with this error can be told from the truth by eye."""
    return bool(np.sqrt(np.mean(error**2)) > _VISIBLE * height_of(truth) > 0)


def height_of(truth: np.ndarray) -> float:
    """The truth's range, or its size if it is constant."""
    return float(np.ptp(truth) or np.abs(truth).max())


def error_curve(curves: dict[str, list[float]]) -> np.ndarray:
    """The stored error of a curve; in format 1, the difference of the rounded curves."""
    return np.array(curves.get("error") or np.subtract(curves["recovered"], curves["truth"]))


def featured(orders: list[int]) -> int:
    """The order whose curves are drawn."""
    return 1 if 1 in orders else min(orders, default=0)
