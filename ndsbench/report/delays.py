"""A causal study's error against delay: on average in each track, and in the worst case beside the optimum."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..drawing.style import log_axis
from ..study.case import WORST_CASE_CAUSAL, Row, delay_of
from .figure import REFERENCE, panels
from .lines import style_of
from .matrix import ErrorMatrix, grouped
from .sample_worst_cases import class_text, is_searched, over_optimum
from .saving import Drawing
from .scores import Scores, Track, is_guaranteed
from .table import Table, number
from .wording import counted, listed, times_text, tuned
from .worst_tables import central

HARNESS = (
    "A causal method gets one sample at a time, and gives its estimate before it gets the next. With a delay of d "
    "steps that estimate is scored against the derivative d steps ago. A free parameter is calibrated: it is chosen by "
    "the truth on the first third of the record, for each delay, and only the rest is scored."
)
# Wide, so that it shows under a method that attains it.
_OPTIMUM: dict[str, Any] = REFERENCE | {"linewidth": 2.6, "gid": "the optimum", "zorder": 1.9}
_MOST_SHOWN = 50  # times the least error at the shortest delay; a wild method would flatten the rest


def _by_delay(track: Track) -> dict[int, ErrorMatrix]:
    """A track's errors at each delay, on the data that were run at every delay."""
    draws = grouped(track.matrix.rows, lambda row: row.case._replace(method="", tuning="", information=""))
    delays = {row.information for row in track.matrix.rows}
    rows = [row for own in draws.values() if {row.information for row in own} == delays for row in own]
    matrices = track.matrix.on(rows).split(lambda row: delay_of(row.information)) if rows else {}
    return {delay: matrix for delay, matrix in sorted(matrices.items()) if matrix.ranking}


def _worst_cases(scores: Scores) -> list[list[Row]]:
    """For each order, the worst cases at the central N and δ."""
    rows = [row for row in scores.rows if row.problem == WORST_CASE_CAUSAL and row.optimum]
    return list(grouped(central(rows), lambda row: row.order).values()) if rows else []


def _setting_text(scores: Scores, row: Row) -> str:
    return f"{class_text(scores, row.order)}, noise within {row.delta:g} and a step of {2 / row.n:g}"


def figure(scores: Scores) -> Iterator[Drawing]:
    """A panel for each track, and one for each order's worst case; nothing if there is only one delay."""
    if not scores.is_causal or len({row.information for row in scores.rows}) < 2:
        return
    averages = {track: found for track in scores.tracks if (found := _by_delay(track))}
    worst = _worst_cases(scores)
    if not (averages or worst):
        return
    drawing, grid = panels(len(averages) + len(worst), columns=2, height=2.7, width=4.3)
    for axes, (track, matrices) in zip(grid, averages.items(), strict=False):
        for method in track.matrix.ranking:
            errors = [matrix.score(method) for matrix in matrices.values()]
            axes.plot(list(matrices), errors, **style_of(scores, method))
        axes.set(title=f"On average: {track.title}", ylabel=f"{track.metric} error")
        _finish(axes, list(matrices))
    for axes, rows in zip(grid[len(averages) :], worst, strict=True):
        _draw_worst_cases(axes, scores, rows)
    sentences = ["Error against delay."]
    if averages:
        sentences.append(f"An average is a geometric mean over cases, {tuned(scores.tracks[0].tuning)} where needed.")
    if worst:
        settings = listed(_setting_text(scores, rows[0]) for rows in worst)
        sentences.append(
            f"The worst case is for {settings}, with each parameter at its best. No method can go below the optimum. "
            "An open marker is a lower bound that a search found, and no guarantee."
        )
    yield Drawing(drawing, "error-delay", " ".join(sentences))


def _draw_worst_cases(axes: Axes, scores: Scores, rows: list[Row]) -> None:
    optima = dict(sorted({delay_of(row.information): row.optimum or 0.0 for row in rows}.items()))
    axes.plot(list(optima), list(optima.values()), **_OPTIMUM)
    for method, own in grouped(rows, lambda row: row.method).items():
        own.sort(key=lambda row: delay_of(row.information))
        style = style_of(scores, method)
        if any(map(is_searched, own)):
            style["markerfacecolor"] = "white"
        errors = [over_optimum(row) * (row.optimum or 0.0) for row in own]
        axes.plot([delay_of(row.information) for row in own], errors, **style)
    axes.set(title=f"In the worst case: r = {rows[0].order}", ylabel="largest error")
    _finish(axes, list(optima))


def _finish(axes: Axes, delays: list[int]) -> None:
    """Error goes on a logarithmic scale, and delay on that of its square root, which has room for 0."""
    axes.set_yscale("log")
    bottom, top = axes.get_ylim()
    least = np.nanmin([np.asarray(line.get_ydata())[0] for line in axes.lines])
    axes.set_ylim(bottom, min(top, _MOST_SHOWN * least))
    log_axis(axes, "y")
    axes.set_xscale("function", functions=(lambda d: np.sign(d) * np.sqrt(abs(d)), lambda x: x * abs(x)))
    axes.set_xticks(delays)
    axes.set_xlim(0.9 * delays[0] - 0.02, 1.05 * delays[-1] + 0.02)
    axes.set_xlabel("delay (steps)")


def tables(scores: Scores) -> Iterator[Table]:
    """The figure's numbers."""
    if not scores.is_causal:
        return
    for track in scores.tracks:
        if len(matrices := _by_delay(track)) > 1:
            yield Table(
                f"delays-{track.name}",
                f"The {track.metric} error at each delay, in steps: {track.title}",
                ["method", *map(str, matrices)],
                [
                    [method, *(number(one.score(method)) for one in matrices.values())]
                    for method in track.matrix.ranking
                ],
            )
    yield from worst_case_tables(scores)


def worst_case_tables(scores: Scores) -> Iterator[Table]:
    """Each worst case over the optimum, at each delay."""
    for rows in _worst_cases(scores):
        optima = {row.information: row.optimum for row in sorted(rows, key=lambda row: delay_of(row.information))}
        lines = [["the optimum itself", *map(number, optima.values())]]
        for own in sorted(grouped(rows, lambda row: row.method).values(), key=_rank):
            cells = {row.information: "≥ " * is_searched(row) + number(over_optimum(row)) for row in own}
            lines.append([own[0].method, *(cells.get(information, "–") for information in optima)])
        yield Table(
            f"worst-case-causal-{rows[0].order}",
            f"Worst case over the optimum at each delay, in steps, for r = {rows[0].order}",
            ["method", *(str(delay_of(information)) for information in optima)],
            lines,
            f"For {_setting_text(scores, rows[0])}, once the filter has settled. A free parameter is at its best for "
            "each delay. A plain figure is exact, and one after ≥ is a lower bound that a search found.",
        )


def _rank(rows: list[Row]) -> tuple[bool, float]:
    """A key that sorts methods with a guarantee first, and then by their largest ratio to the optimum."""
    return not all(map(is_guaranteed, rows)), max(map(over_optimum, rows))


def _largest_ratio(rows: list[Row]) -> str:
    ratio = max(map(over_optimum, rows))
    return f"{times_text(ratio)} times" if np.isfinite(ratio) else "any multiple of"


def findings(scores: Scores) -> Iterator[str]:
    """What a delay buys, and what can be guaranteed."""
    if not scores.is_causal:
        return
    for rows in _worst_cases(scores):
        by_method = grouped(rows, lambda row: row.method)
        best = min(by_method.values(), key=_rank)
        verdict = "no method here has a guarantee throughout"
        if all(map(is_guaranteed, best)):
            verdict = f"{best[0].method} is within {_largest_ratio(best)} the optimum"
        leaders = [track.matrix.ranking[0] for track in scores.tracks[:1]]
        others = [by_method[name] for name in dict.fromkeys([*leaders, scores.methods[0]]) if name in by_method]
        clauses = [f"{own[0].method} can err {_largest_ratio(own)} the optimum" for own in others if own is not best]
        yield f"In the worst case, for r = {best[0].order}, {'; '.join([verdict, *clauses])}."
    for track in scores.tracks:
        if len(matrices := _by_delay(track)) > 1:
            least = {delay: min(map(one.score, one.ranking)) for delay, one in matrices.items()}
            shortest, *_, longest = least
            yield (
                f"On {track.title}, the least error is {number(least[shortest])} with a delay of "
                f"{counted(shortest, 'step')}, and {number(least[longest])} with {longest}."
            )
