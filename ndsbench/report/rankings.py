"""The tables of a comparison."""

from collections.abc import Iterator

import numpy as np

from ..study.case import OK, SKIPPED, TUNINGS, Row
from .scores import Arena, Paired, Scores, geometric_mean, grouped
from .table import Table, number

TUNED = {
    "data": "tuned from the data",
    "oracle": "tuned by an oracle that knows the truth",
    "a-priori": "tuned by the a-priori rule",
}


def tuned(tuning: str) -> str:
    """A tuning, in words."""
    return TUNED.get(tuning, f"tuned by the rule {tuning}")


def interval_text(pair: Paired) -> str:
    """A ratio with its interval, if it has one."""
    return number(pair.ratio) + ("" if np.isnan(pair.low) else f" [{number(pair.low)}, {number(pair.high)}]")


def worst_case_table(scores: Scores) -> Iterator[Table]:
    """The headline: worst case over optimum, at the largest N and the middle δ."""
    n, delta = scores.study["centre"]
    central = grouped((row for row in scores.worst if (row.n, row.delta) == (n, delta)), lambda row: row.method)
    orders = sorted({row.order for rows in central.values() for row in rows})

    def cell(rows: list[Row], order: int) -> str:
        row = next((row for row in rows if row.order == order), None)
        return ("≥ " if row.guarantee == np.inf else "") + number(scores.over_optimum(row)) if row else "–"

    def rank(method: str) -> tuple[bool, float]:
        return central[method][0].guarantee == np.inf, geometric_mean(map(scores.over_optimum, central[method]))

    if central:
        yield Table(
            "worst-case",
            f"Worst case over the optimum, N = {n}, δ = {delta:g}",
            ["method", *(f"r = {order}" for order in orders)],
            [[method, *(cell(central[method], order) for order in orders)] for method in sorted(central, key=rank)],
            "1 is the best that any method can do with these coefficients. A free parameter is at its best "
            "value. A figure after ≥ was found by search: that method has no guarantee. Where the optimum is only "
            "bracketed, its lower end is used.",
        )


def adversary_table(scores: Scores) -> Iterator[Table]:
    """The paper's two adversaries."""
    n, delta = scores.study["centre"]
    rows = [row for row in scores.adversarial if row.guarantee is None and (row.n, row.delta) == (n, delta)]
    columns = sorted({(row.problem, row.order) for row in rows})
    cells = {(row.method, row.problem, row.order): scores.over_optimum(row) for row in rows}
    if rows:
        yield Table(
            "adversaries",
            f"Error on the paper's adversaries over the optimum, N = {n}, δ = {delta:g}",
            ["method", *(f"{problem}, r = {order}" for problem, order in columns)],
            [
                [m, *(number(cells.get((m, *column))) for column in columns)]
                for m in dict.fromkeys(r.method for r in rows)
            ],
            "Each is the worst of three noises: the one that hides the function, and either sign of the one that "
            "is worst for truncation. Parameters are a-priori where a method has that rule.",
        )


def ranking_tables(scores: Scores, tuning: str) -> Iterator[Table]:
    """One ranking for each kind of information."""
    for information, arena in scores.arenas[tuning].items():
        yield Table(
            f"ranking-{tuning}-{information}",
            f"Ranking on {information}, {tuned(tuning)}",
            ["method", "error / best", "over the leader", "differs", "best in", "solved", "ms"],
            [_standing(arena, method) for method in arena.ranking]
            + [[m, *"––––", f"0 of {len(arena.errors)}", "–"] for m in arena.methods if m not in arena.ranking],
            f"Geometric means of the {scores.metric} error, with a paired 95% interval over seeds."
            + _guests(arena, tuning),
        )


def _guests(arena: Arena, tuning: str) -> str:
    own = dict.fromkeys(row.method for row in arena.rows if row.tuning != tuning)
    return f" These keep the tuning that they came with: {', '.join(own)}." if own else ""


def _standing(arena: Arena, method: str) -> list[str]:
    ratios, leader = arena.of(method), arena.ranking[0]
    pair = arena.paired(method, leader)
    verdict = "unknown" if np.isnan(pair.low) else "yes" if pair.differs else "no"
    seconds = [row.seconds or 0.0 for row in arena.rows if row.method == method and row.status == OK]
    return [
        method,
        number(arena.score(method)),
        *(["–", "–"] if method == leader else [interval_text(pair), verdict]),
        f"{np.mean(ratios <= 1 + 1e-6):.0%}",
        f"{np.isfinite(ratios).sum()} of {ratios.size}",
        number(1e3 * float(np.median(seconds))),
    ]


def problem_tables(scores: Scores, tuning: str) -> Iterator[Table]:
    """Where each method wins and loses."""
    for information, arena in scores.arenas[tuning].items():
        parts = arena.split(lambda row: row.problem)
        yield Table(
            f"problems-{tuning}-{information}",
            f"Error over the best, problem by problem: {information}, {tuned(tuning)}",
            ["method", *parts],
            [
                [m, *(number(part.score(m)) if m in part.methods else "–" for part in parts.values())]
                for m in arena.ranking
            ],
        )


def pair_tables(scores: Scores) -> Iterator[Table]:
    """Every method against every other."""
    tuning, arenas = scores.main
    for information, arena in arenas.items():

        def cell(first: str, second: str, arena: Arena = arena) -> str:
            pair = arena.paired(first, second)
            return "" if first == second else number(pair.ratio) + ("*" if pair.differs else "")

        yield Table(
            f"pairs-{information}",
            f"Each row's error over each column's: {information}, {tuned(tuning)}",
            ["method", *arena.ranking],
            [[first, *(cell(first, second) for second in arena.ranking)] for first in arena.ranking],
            "A star marks a paired 95% interval that leaves out 1. There is no correction for the many pairs.",
        )


def ends_table(scores: Scores) -> Iterator[Table]:
    """Error at the ends and in the interior, apart."""
    tuning, arenas = scores.main
    columns = {
        f"{information}, {part}": Arena(arena.rows, f"error_c_{part}")
        for information, arena in arenas.items()
        for part in ("ends", "interior")
    }
    methods = [method for method in scores.methods if any(method in arena.ranking for arena in columns.values())]
    if methods:
        yield Table(
            "ends",
            f"Largest error over the best, at the ends and inside, {tuned(tuning)}",
            ["method", *columns],
            [[m, *(number(a.score(m)) if m in a.methods else "–" for a in columns.values())] for m in methods],
            "The ends are the outer 5% of the interval on each side.",
        )


def rule_table(scores: Scores) -> Iterator[Table]:
    """Each rule's loss against the oracle."""
    losses = scores.rule_losses()
    rules = [tuning for tuning in TUNINGS if any(tuning == rule for _, rule in losses)]

    def cell(method: str, rule: str) -> str:
        found = losses.get((method, rule))
        return " / ".join(map(number, np.quantile(found, [0.5, 0.9]))) if found else "–"

    if losses:
        yield Table(
            "rules",
            "Each rule's error over the oracle's: median / worst decile",
            ["method", *("default" if rule == "data" else rule for rule in rules)],
            [[method, *(cell(method, rule) for rule in rules)] for method in dict.fromkeys(m for m, _ in losses)],
            "The a-priori rule uses the study's μ even for functions outside that class.",
        )


def trouble_table(scores: Scores) -> Iterator[Table]:
    """Failures, skips and warnings, none left out."""
    noted = (row for row in scores.rows if row.reason or row.status != OK)
    groups = grouped(noted, lambda row: (row.method, "warning" if row.status == OK else row.status))
    rows = []
    for (method, status), group in sorted(groups.items(), key=lambda item: item[0][1] in (SKIPPED, "warning")):
        reasons = sorted(grouped(group, lambda row: row.reason).items(), key=lambda item: -len(item[1]))
        rows += [[method, status, reason, str(len(same))] for reason, same in reasons[:3]]
        if others := sum(len(same) for _, same in reasons[3:]):
            rows.append([method, status, "other reasons; see results.csv", str(others)])
    if rows:
        yield Table("trouble", "Failures, skips and warnings", ["method", "status", "reason", "cases"], rows, labels=3)
