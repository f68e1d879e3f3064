"""The sentences that open a report. The study's first method is its subject."""

from collections.abc import Iterator

import numpy as np

from ..study.case import FAILURES, RECORDED
from .rankings import interval_text, tuned
from .scores import Arena, Scores, geometric_mean, grouped
from .table import number


def findings(scores: Scores) -> list[str]:
    """What the results say, in a few plain sentences."""
    tuning, arenas = scores.main
    leaders = [_leader(arena, information, tuning) for information, arena in arenas.items()]
    found = [*_failures(scores), *_worst_cases(scores), *leaders, *_subject(scores), *_oracle(scores)]
    return found or ["No case was solved; the table of failures and skips says why."]


def _listed(items: list[str]) -> str:
    return ", ".join(items[:-1]) + " and " + items[-1] if len(items) > 1 else items[0]


def _failures(scores: Scores) -> Iterator[str]:
    failed = grouped((row for row in scores.rows if row.status in FAILURES), lambda row: row.method)
    if failed:
        yield f"Some cases failed: {_listed([f'{len(rows)} of {method}' for method, rows in failed.items()])}."


def _worst_cases(scores: Scores) -> Iterator[str]:
    by_method = grouped(scores.worst, lambda row: row.method)
    most = {method: max(map(scores.over_optimum, rows)) for method, rows in by_method.items()}
    unbounded = [method for method, rows in by_method.items() if rows[0].guarantee == np.inf]
    bounded = sorted(set(most) - set(unbounded), key=lambda method: (most[method], method))
    if bounded:
        factors = _listed([f"{number(most[method])} for {method}" for method in bounded])
        yield f"Over all N, δ and r, the worst case exceeds the optimum by a factor of at most {factors}."
    for method in unbounded:
        yield f"{method} has no guarantee: a search found an error {number(most[method])} times the least possible."


def _leader(arena: Arena, information: str, tuning: str) -> str:
    where = f"On {'the data' if information == RECORDED else information}, {tuned(tuning)}"
    if len(arena.ranking) == 1:
        return f"{where}, only {arena.ranking[0]} has results."
    first, second = arena.ranking[:2]
    pair = arena.paired(second, first)
    if pair.differs and pair.ratio > 1:
        return f"{where}, {first} is the most accurate; the next, {second}, errs {interval_text(pair)} times as much."
    if pair.differs:
        return (
            f"{where}, {first} ranks first, but {second} errs {interval_text(pair)} times as much where both succeed."
        )
    doubt = "one seed cannot tell them apart" if np.isnan(pair.low) else "the seeds do not show it to be better"
    return f"{where}, {first} leads {second} (error ratio {interval_text(pair)}), but {doubt}."


def _subject(scores: Scores) -> Iterator[str]:
    subject, arenas = scores.methods[0], scores.main[1]
    rows = [row for arena in arenas.values() for row in arena.rows]
    losses: list[tuple[float, str, str]] = []
    wins: list[tuple[float, str, str]] = []
    for problem, arena in Arena(rows, scores.column).split(lambda row: row.problem).items():
        rival = next((method for method in arena.ranking if method != subject), None)
        if rival and subject in arena.ranking and (pair := arena.paired(subject, rival)).differs:
            (losses if pair.ratio > 1 else wins).append((pair.ratio, problem, rival))
    if losses:
        named = [f"{problem} ({number(ratio)}× the error of {rival})" for ratio, problem, rival in sorted(losses)[::-1]]
        yield f"{subject} loses on {_listed(named)}."
    if wins:
        yield f"{subject} beats every other method on {_listed([problem for _, problem, _ in wins])}."
    own = [row for row in rows if row.method == subject and row.order and row.error_c_ends and row.error_c_interior]
    if own:
        ratio = geometric_mean((row.error_c_ends or 0) / (row.error_c_interior or 1) for row in own)
        yield f"At the ends, the derivative from {subject} errs {number(ratio)} times as much as inside."


def _oracle(scores: Scores) -> Iterator[str]:
    for information, arena in scores.arenas.get("oracle", {}).items() if scores.main[0] != "oracle" else ():
        if len(arena.ranking) > 1:
            yield _leader(arena, information, "oracle")
