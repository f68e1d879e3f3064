"""Worst cases from samples: their description, tables, figure and findings."""

import math
from collections.abc import Iterator

from ..problems.information import INFORMATION
from ..study.case import BOUNDED, END, FIXED, GAUSSIAN, INSIDE, MINIMAX, SAMPLE_WORST_CASES, Row
from ..tuning.dispatch import A_PRIORI
from .figure import panels
from .lines import arms, draw_methods
from .matrix import geometric_mean, grouped
from .saving import Drawing
from .scores import Scores, is_guaranteed
from .table import Table, number
from .wording import derivative_text, listed, times_text
from .worst_tables import central

_NOISES = {BOUNDED: "bounded", GAUSSIAN: "Gaussian"}
_PLACES = {INSIDE: "inside", END: "ends"}
_HEADINGS = {name: f"{_NOISES[noise]}, {_PLACES[place]}" for name, (noise, place) in SAMPLE_WORST_CASES.items()}
_TUNED = {MINIMAX: "at its best", A_PRIORI: "with the setting", FIXED: "as given"}


def description(scores: Scores) -> str:
    """The class, the noise and the optimum."""
    orders = sorted({row.order for row in scores.sample_worst})
    if not orders:
        return ""
    return (
        "A worst case is the most that a method can err in the r-th derivative, from N + 1 samples on [−1, 1], over "
        f"all functions with {listed(f'{class_text(scores, order)} for r = {order}' for order in orders)}. "
        "Bounded noise is within δ at each sample, and the optimum is then the least worst case of any method. "
        "Gaussian noise is independent with deviation δ; errors are then RMS, and the optimum is that of the best "
        "linear method, which no other beats by more than 11%. Inside is the middle sample, and ends is the worse end."
    )


def class_text(scores: Scores, order: int) -> str:
    """The limit on a derivative that makes the class of this order."""
    setting = scores.study["sample_setting"][str(order)]
    return f"|{derivative_text(setting['smoothness'])}| ≤ {setting['limit']:g}"


def is_searched(row: Row) -> bool:
    """Whether only a lower bound is known. An exact worst case may be infinite."""
    return not is_guaranteed(row) and row.at_least != math.inf


def over_optimum(row: Row) -> float:
    """A guarantee, or without one the error that was found, over the optimum."""
    error = row.guarantee if is_guaranteed(row) else row.at_least
    return math.nan if error is None else error / (row.optimum or math.nan)


def _tuning_text(row: Row) -> str:
    return _TUNED.get(row.tuning, "self-tuned" if is_searched(row) else "as given")


def _central_by_grid(scores: Scores) -> Iterator[list[Row]]:
    """For each grid and order, the rows at its centre. What a method skipped does not move that."""
    asked = [row for row in scores.rows if row.problem in SAMPLE_WORST_CASES]
    for rows in grouped(asked, lambda row: row.information).values():
        yield from grouped((row for row in central(rows) if row.optimum), lambda row: row.order).values()


def ratio_tables(scores: Scores) -> Iterator[Table]:
    """Worst case over optimum, for each grid and order."""
    for rows in _central_by_grid(scores):
        first = rows[0]
        optima = {row.problem: row.optimum for row in rows}
        problems = [problem for problem in _HEADINGS if problem in optima]
        lines = sorted(grouped(rows, lambda row: (row.method, row.tuning)).values(), key=_rank)
        yield Table(
            f"worst-case-{first.information}-{first.order}",
            f"Worst case over the optimum, for r = {first.order} from {first.information}",
            ["method", "parameters", *map(_HEADINGS.__getitem__, problems)],
            [[own[0].method, _tuning_text(own[0]), *(_cell(own, problem) for problem in problems)] for own in lines],
            f"For {class_text(scores, first.order)}, N = {first.n} and δ = {first.delta:g}, from "
            f"{INFORMATION[first.information].description}. The optimum, column by column, is "
            f"{listed(number(optima[problem]) for problem in problems)}. {_key(rows)}",
            labels=2,
        )


def _rank(rows: list[Row]) -> tuple[int, float]:
    """A key that sorts methods with the most guarantees first, and then by their ratio to the optimum."""
    bounded = list(filter(is_guaranteed, rows))
    return -len(bounded), geometric_mean(map(over_optimum, bounded or rows))


def _cell(rows: list[Row], problem: str) -> str:
    row = next((row for row in rows if row.problem == problem), None)
    if row is None:
        return "–"
    return "≥ " * is_searched(row) + number(over_optimum(row))


def _key(rows: list[Row]) -> str:
    sentences = []
    if any(map(is_guaranteed, rows)):
        sentences.append("A plain figure is exact: a function and a noise attain it.")
    if any(row.tuning == MINIMAX for row in rows):
        sentences.append("A method at its best has the parameters that a scan found best for that column.")
    if any(map(is_searched, rows)):
        sentences.append("A figure after ≥ is a lower bound that a search found: there is no guarantee.")
    if any(row.at_least == math.inf for row in rows):
        sentences.append("∞ is exact too: the method errs on a polynomial that the class holds at any size.")
    return " ".join(sentences)


def reason_table(scores: Scores) -> Iterator[Table]:
    """Why the tables' methods lack a guarantee, where they do."""
    unbounded = (row for rows in _central_by_grid(scores) for row in rows if row.unbounded)
    # The two kinds of noise have the same reason, though each may name another end.
    cases = grouped(unbounded, lambda row: (row.method, row.tuning, row.information, row.order, _place(row)))
    by_reason = grouped((rows[0] for rows in cases.values()), lambda row: (row.method, row.unbounded))
    lines = [[method, listed(dict.fromkeys(map(_place, rows))), reason] for (method, reason), rows in by_reason.items()]
    if lines:
        yield Table("no-guarantee", "Why a bound is infinite", ["method", "where", "reason"], lines, labels=3)


def _place(row: Row) -> str:
    return _PLACES[SAMPLE_WORST_CASES[row.problem].place]


def ratios(scores: Scores) -> Iterator[Drawing]:
    """The guarantees against N, for each grid and order that has several."""
    for information, rows in grouped(filter(is_guaranteed, scores.sample_worst), lambda row: row.information).items():
        for arm in arms(rows, "n"):
            by_problem = grouped(arm, lambda row: row.problem)
            figure, grid = panels(len(by_problem), columns=2, height=2.4, width=4.2)
            for axes, (problem, own) in zip(grid, by_problem.items(), strict=True):
                draw_methods(axes, scores, own, "n", over_optimum, "worst case / optimum")
                axes.set_title(_HEADINGS[problem])
            yield Drawing(
                figure,
                f"worst-ratio-{information}-{arm[0].order}",
                f"Each finite worst case over the optimum with the same {information}, for r = {arm[0].order} and "
                f"δ = {arm[0].delta:g}. Free parameters are at their best.",
            )


def findings(scores: Scores) -> Iterator[str]:
    """For each table, the method whose largest ratio is least. One that has the setting, like `optimal`, comes last."""
    for rows in _central_by_grid(scores):
        columns = dict.fromkeys(_HEADINGS[row.problem] for row in rows)
        where = f"({'; '.join(columns)})"
        if len(columns) == len(_HEADINGS):
            where = "inside and at the ends, under either noise"
        by_method = grouped(filter(is_guaranteed, rows), lambda row: (row.method, row.tuning))
        complete = [own for own in by_method.values() if len(own) == len(columns)]
        subject = f"From {rows[0].information}, for r = {rows[0].order}"
        if not complete:
            yield f"{subject}, no method here has a guarantee {where}."
            continue
        best = min(complete, key=lambda own: (own[0].tuning == A_PRIORI, max(map(over_optimum, own))))
        most = times_text(max(map(over_optimum, best)))
        yield f"{subject}, {best[0].method} {_tuning_text(best[0])} is within {most} times the optimum {where}."
