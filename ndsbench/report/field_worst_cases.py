"""Worst cases in two variables, against the number of Chebyshev coefficients that a method may read."""

from collections.abc import Iterator

from ..drawing.style import log_axis
from ..study.case import WORST_CASE_FIELDS, Row
from .figure import REFERENCE, panels
from .lines import style_of
from .matrix import grouped
from .sample_worst_cases import over_optimum
from .saving import Drawing
from .scores import Scores, is_guaranteed
from .table import Table, number
from .wording import listed, times_text

_NEAR = 1.15  # times the optimum


def _series(scores: Scores) -> list[list[Row]]:
    """The rows that have a guarantee, for each order and δ."""
    rows = [row for row in scores.rows if row.problem == WORST_CASE_FIELDS and row.optimum and is_guaranteed(row)]
    return list(grouped(rows, lambda row: (row.order, row.delta)).values())


def _title(row: Row) -> str:
    return f"r = ({row.order}, {row.order}), δ = {row.delta:g}"


def description(scores: Scores) -> str:
    """The class and the noise."""
    settings = [scores.setting(order, 0.5) for order in sorted({rows[0].order for rows in _series(scores)})]
    if not settings:
        return ""
    smoothness = listed(f"μ = {setting.mu:g} for r = ({setting.order}, {setting.order})" for setting in settings)
    return (
        "A worst case is the most that a method can err, at any point of the square, in a mixed derivative, over all "
        "functions whose Chebyshev coefficients have ‖(kj)^μ c_kj‖_s ≤ 1 and all noise with ‖ξ‖_p ≤ δ. Here "
        f"s = {settings[0].s:g}, p = {settings[0].p:g}, {smoothness}. A method may read N coefficients, not counting "
        "those that the derivative kills, and its parameter is at its best for each N. The optimum may read them all."
    )


def figure(scores: Scores) -> Iterator[Drawing]:
    """A panel for each order and δ that has several N."""
    found = [rows for rows in _series(scores) if len({row.n for row in rows}) > 1]
    if not found:
        return
    drawing, grid = panels(len(found), columns=2, height=2.9, width=4.3)
    for axes, rows in zip(grid, found, strict=True):
        for method, own in grouped(rows, lambda row: row.method).items():
            axes.plot([row.n for row in own], [row.guarantee or 0.0 for row in own], **style_of(scores, method))
        budgets = sorted({row.n for row in rows})
        axes.plot(budgets, [rows[0].optimum or 0.0] * len(budgets), **REFERENCE, gid="the optimum")
        axes.set(title=_title(rows[0]), xlabel="coefficients allowed, N", ylabel="worst-case error")
        log_axis(axes, "x")
        log_axis(axes, "y")
    caption = "The exact worst case against the number of coefficients, and the least that any method can have."
    yield Drawing(drawing, "worst-error-coefficients", caption)


def tables(scores: Scores) -> Iterator[Table]:
    """Each worst case over the optimum, with the coefficients that it reads."""
    for rows in _series(scores):
        first = rows[0]
        methods = list(dict.fromkeys(row.method for row in rows))
        cells = {(row.n, row.method): f"{number(over_optimum(row))} ({row.terms or 0:,.0f})" for row in rows}
        budgets = sorted({row.n for row in rows})
        yield Table(
            f"worst-case-fields-{first.order}-{first.delta:g}",
            f"Worst case over the optimum, for {_title(first)}",
            ["N", *methods],
            [[f"{n:,}", *(cells.get((n, method), "–") for method in methods)] for n in budgets],
            f"The optimum is {number(first.optimum)}. Brackets hold the number of coefficients that were read.",
        )


def findings(scores: Scores) -> Iterator[str]:
    """For each table, the methods at the least N that brings one of them near the optimum, or else at the largest."""
    for rows in _series(scores):
        by_budget = [sorted(own, key=over_optimum) for _, own in sorted(grouped(rows, lambda row: row.n).items())]
        shown = next((own for own in by_budget if over_optimum(own[0]) <= _NEAR), by_budget[-1])
        ratios = listed(f"{times_text(over_optimum(row))} for {row.method}" for row in shown)
        yield (
            f"From {shown[0].n:,} Chebyshev coefficients, for {_title(shown[0])}, the worst case over the optimum is "
            f"{ratios}."
        )
