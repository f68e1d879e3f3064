"""The figures of cases with random or recorded noise. Each function yields none if the study lacks what they need."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..drawing.style import log_axis, shortened
from ..plugins.families import FIELDS
from ..problems.catalog import CLASS_MEMBER
from ..problems.information import COEFFICIENTS
from ..study.case import OK, RECORDED, Case, Row, draw_of
from ..study.metrics import RELATIVE
from ..theory.coefficients.setting import METRICS as THEORY_S_METRICS
from .figure import REFERENCE, panels
from .lines import arms, draw_methods, error_curve, featured, height_of, mark_theory, shows_in_the_curve, style_of
from .matrix import TIE, ErrorMatrix, geometric_mean, grouped
from .saving import Drawing
from .scores import Scores, Track
from .wording import derivative_text, information_text, listed, tuned

_MOST_PANELS = 12
_MOST_CURVES = 3  # the best on each problem; the study's first method joins them
_PROFILE_TICKS = [1, 2, 5, 10, 20, 50, 100]


def _named(name: str, scores: Scores, track: Track) -> str:
    return name if track is scores.tracks[0] else f"{name}-{track.name}"


def errors(scores: Scores, track: Track) -> Iterator[Drawing]:
    """Error against N and against δ, at the first noise. Only relative errors can be pooled over problems."""
    matrix = track.matrix
    first = matrix.rows[0]
    rows = [row for row in matrix.rows if (row.information, row.noise) == (first.information, first.noise)]
    if first.noise == RECORDED or first.problem in scores.records:
        return
    pooled = track.metric == RELATIVE
    if not pooled:
        rows = [row for row in rows if row.problem == first.problem]
    has_theory = (first.problem, first.information) == (CLASS_MEMBER, COEFFICIENTS) and track.metric in THEORY_S_METRICS
    for axis in ("n", "delta"):
        found = [_like_with_like(arm, axis) for arm in arms(rows, axis)]
        if not (found := list(filter(None, found))[:_MOST_PANELS]):
            continue
        figure, grid = panels(len(found), height=2.6)
        for axes, arm in zip(grid, found, strict=True):
            draw_methods(axes, scores, arm, axis, matrix.error, f"{track.metric} error")
            if has_theory:
                _mark_theory(axes, scores, matrix, arm, axis)
        subject = "Over the problems run at every point" if pooled else f"For the problem {first.problem}"
        data = f"{information_text(first.information)} under {first.noise} noise"
        caption = f"{subject}, from {data}, {tuned(track.tuning)}. "
        caption += "Lines are geometric means."
        caption += " Bands run from the 10th to the 90th percentile." * any(axes.collections for axes in grid)
        caption += " The slope and N_min are those of the worst case over the class." * has_theory
        yield Drawing(figure, _named(f"error-{axis}", scores, track), caption)


def _like_with_like(arm: list[Row], axis: str) -> list[Row]:
    """The solved rows of the problems and seeds that were run at every point of the arm."""
    points = len({getattr(row, axis) for row in arm})
    draws = grouped(arm, lambda row: (row.problem, row.seed)).values()
    complete = [rows for rows in draws if len({getattr(row, axis) for row in rows}) == points]
    return [row for rows in complete for row in rows if row.status == OK]


def _mark_theory(axes: Axes, scores: Scores, matrix: ErrorMatrix, arm: list[Row], axis: str) -> None:
    at = dict(sorted(grouped(arm, lambda row: getattr(row, axis)).items()))
    least = [
        min(geometric_mean(map(matrix.error, own)) for own in grouped(rows, lambda row: row.method).values())
        for rows in at.values()
    ]
    try:
        setting = replace(scores.setting(arm[0].order, arm[0].delta), metric=matrix.metric)
    except ValueError:  # in this metric the class is too rough to have a worst case
        return
    mark_theory(axes, setting, axis, np.array(list(at)), np.array(least))


def costs(scores: Scores) -> Iterator[Drawing]:
    """Error against runtime."""
    if not (scores.tracks and all(row.seconds for row in scores.rows if row.status == OK)):
        return
    figure, grid = panels(len(scores.tracks), 2, 2.9, width=4.2)
    for axes, track in zip(grid, scores.tracks, strict=True):
        for method in track.matrix.ranking:
            seconds = track.matrix.median_seconds(method)
            style = style_of(scores, method, linestyle="", markersize=7)
            axes.plot(1e3 * seconds, track.matrix.score(method), **style)
        axes.set(title=f"{track.title}, tuning: {track.tuning}", xlabel="runtime (ms)", ylabel=f"{track.metric} error")
        log_axis(axes, "x")
        log_axis(axes, "y")
    caption = "Each ranking's error against the median runtime, which covers tuning, fitting and evaluation."
    caption += " It leaves out compilation, and an oracle's search."
    if scores.published:
        caption += f" The times of {listed(scores.published)} are from another machine."
    yield Drawing(figure, "cost", caption)


def profiles(scores: Scores) -> Iterator[Drawing]:
    """Performance profiles (Dolan and Moré 2002)."""
    if not scores.tracks:
        return
    figure, grid = panels(len(scores.tracks), 2, 2.9, width=4.2)
    factors = np.geomspace(1, _PROFILE_TICKS[-1], 201)
    for axes, track in zip(grid, scores.tracks, strict=True):
        for method in track.matrix.methods:
            shares = np.mean(track.matrix.ratios(method) <= factors[:, None] * (1 + TIE), axis=1)
            axes.plot(factors, shares, drawstyle="steps-post", markevery=40, **style_of(scores, method))
        title = f"{track.title}, tuning: {track.tuning}"
        axes.set(title=title, xlabel="factor over the best", ylabel="share of cases", ylim=(0, 1.02))
        log_axis(axes, "x", _PROFILE_TICKS)
    caption = "Performance profiles (Dolan and Moré): how often a method is within a factor of the best."
    yield Drawing(figure, "profiles", caption + " A skipped or failed case never counts.")


def curves(scores: Scores, track: Track) -> Iterator[Drawing]:
    """One draw of a problem from each family."""
    errors_of = {(row.method, draw_of(row)): track.matrix.error(row) for row in track.matrix.rows}
    kept = [(case, lines) for case, lines in scores.curves if (case.method, draw_of(case)) in errors_of]
    order = featured([case.order for case, _ in kept])
    by_signal: dict[str, dict[Case, Any]] = {}
    for case, lines in kept:
        if case.order == order:
            panel = by_signal.setdefault(scores.families[case.problem] or case.problem, {})
            if all(draw_of(case) == draw_of(other) for other in panel):
                panel[case] = lines
    shown = list(by_signal.values())[:_MOST_PANELS]
    if not shown:
        return
    figure, grid = panels(len(shown), height=1.9 if len(shown) > 1 else 3.0)
    for axes, panel in zip(grid, shown, strict=True):
        ranked = sorted(panel, key=lambda case: errors_of[case.method, draw_of(case)])
        chosen = [case for case in ranked if case in ranked[:_MOST_CURVES] or case.method == scores.methods[0]]
        _draw_panel(axes, scores, {case: panel[case] for case in chosen})
    draws = dict.fromkeys(_draw_text(scores, next(iter(panel))) for panel in shown)
    caption = (
        f"One draw of each: {listed(draws, 'or')}. A panel has the {_MOST_CURVES} best methods on that draw, and "
        f"{scores.methods[0]}. Where their curves would hide the truth and each other, it has their errors."
    )
    caption += " Each is a cut along x, near the middle of the field." * (scores.family is FIELDS)
    caption += " Each is the start of the scored stretch." * scores.is_causal
    yield Drawing(figure, _named("recovered", scores, track), caption)


def _draw_text(scores: Scores, case: Case) -> str:
    if not case.delta:
        return "the recorded samples"
    if case.problem in scores.records:
        return f"a clean record with {case.noise} noise added"
    return f"{information_text(case.information)} at N = {case.n} under {case.noise} noise of level {case.delta:g}"


def _draw_panel(axes: Axes, scores: Scores, panel: dict[Case, Any]) -> None:
    best, lines = next(iter(panel.items()))
    truth = np.array(lines["truth"])
    misses = {case: error_curve(own) for case, own in panel.items()}
    height = height_of(truth)
    label = derivative_text(best.order)
    if scores.family is FIELDS:
        label = "u" + "_" * bool(best.order) + "x" * best.order
    if shows_in_the_curve(misses[best], truth):
        axes.plot(lines["t"], truth, **REFERENCE, gid="truth", zorder=3)
        axes.set_ylim(truth.min() - height / 2, truth.max() + height / 2)
        drawn = {case: truth + miss for case, miss in misses.items()}
    else:
        label = f"error in {label}"
        if reach := 1.5 * max(np.abs(miss).max() for miss in list(misses.values())[:_MOST_CURVES]):
            axes.set_ylim(-reach, reach)
        drawn = misses
    for case, values in reversed(drawn.items()):  # the best on top
        axes.plot(lines["t"], values, **style_of(scores, case.method, marker="", linestyle="-", linewidth=0.9))
    axes.set(title=shortened(best.problem), xlabel="x" if scores.family is FIELDS else "t", ylabel=label)
