"""The tables of worst cases, and of the paper's two adversaries."""

from collections.abc import Iterator

from ..study.case import DATA, DELTA, FIXED, MINIMAX, WORST_CASE, Row
from ..tuning.dispatch import A_PRIORI
from .matrix import geometric_mean, grouped
from .scores import Scores, centre_of, is_guaranteed
from .table import Table, number
from .wording import listed

_ROUND_OFF = 1e-10  # of the optimum
_HEADINGS = {MINIMAX: "told", A_PRIORI: "told", FIXED: "fixed", DELTA: "told δ", DATA: "self-tuned"}
_WHAT_EACH_KNOWS = {
    "told": "A method that is told knows the class and δ, and has the parameters of least worst case.",
    "fixed": "A fixed one has the parameters that the study gave it.",
    "told δ": "One that is told δ knows the norm of the noise but not the class, and chooses its degree by the "
    "discrepancy principle. A figure after ≤ is a proved bound.",
    "self-tuned": "A self-tuned one knows only the data, and so can take noise for signal. A figure after ≥ was "
    "found by search: there is no guarantee.",
}


def central(rows: list[Row]) -> list[Row]:
    """For each order, the rows at its centre."""
    chosen = []
    for _, own in sorted(grouped(rows, lambda row: row.order).items()):
        centre = centre_of(own)
        chosen += [row for row in own if (row.n, row.delta) == centre]
    return chosen


def _where(rows: list[Row]) -> str:
    cells = dict.fromkeys((row.order, row.n, row.delta) for row in rows)
    return listed(f"r = {order} at N = {n} and δ = {delta:g}" for order, n, delta in cells)


def worst_case_table(scores: Scores) -> Iterator[Table]:
    """Worst case over optimum. Methods stand side by side only where they know the same."""
    rows = central(scores.worst)
    cells = {(row.method, _HEADINGS[row.tuning], row.order): row for row in rows}
    used = {(heading, order) for _, heading, order in cells}
    headings = [heading for heading in _WHAT_EACH_KNOWS if any(heading == own for own, _ in used)]
    columns = [(heading, order) for heading in headings for order in sorted({order for _, order in used})]

    def cell(row: Row | None) -> str:
        if row is None:
            return "–"
        ratio = number(scores.over_optimum(row))
        if not is_guaranteed(row):
            return f"≥ {ratio}"
        return f"≤ {ratio}" if row.tuning == DELTA else ratio

    def rank(method: str) -> tuple[bool, float]:
        own = [row for row in rows if row.method == method]
        bounded = list(filter(is_guaranteed, own))
        told = [row for row in bounded if row.tuning != DELTA]
        return not bounded, geometric_mean(map(scores.over_optimum, told or bounded or own))

    if rows:
        methods = sorted(dict.fromkeys(row.method for row in rows), key=rank)
        yield Table(
            "worst-case",
            "Worst case over the optimum",
            ["method", *(f"{heading}, r = {order}" for heading, order in columns)],
            [[method, *(cell(cells.get((method, *column))) for column in columns)] for method in methods],
            f"For {_where(rows)}. 1 is the best that any method can do with these coefficients; where that is only "
            f"bracketed, its lower end is used. {' '.join(map(_WHAT_EACH_KNOWS.__getitem__, headings))}",
        )


def adversary_tables(scores: Scores) -> Iterator[Table]:
    """What f1 and f2 do. Results that were stored without those columns have no such table."""
    rows = [row for row in scores.adversarial if row.problem != WORST_CASE and row.error_hidden is not None]
    if rows:
        yield _forced_errors(rows)
    if on_f1 := central([row for row in rows if row.problem == "f1"]):
        yield _noiseless_errors(on_f1)


def _over_optimum(error: float | None, row: Row) -> float | None:
    if error is None or not row.optimum:
        return None
    return error / row.optimum if error > _ROUND_OFF * row.optimum else 0.0


def _forced_errors(rows: list[Row]) -> Table:
    along_n = []
    for own in grouped(rows, lambda row: row.order).values():
        _, delta = centre_of(own)
        along_n += [row for row in own if row.delta == delta]
    cells = grouped(along_n, lambda row: (row.n, row.order, row.problem))
    columns = sorted({(row.order, row.problem, row.delta) for row in along_n})

    levels = listed(dict.fromkeys(f"δ = {delta:g} at r = {order}" for order, _, delta in columns))

    def cell(same: list[Row]) -> str:
        if not same:
            return "–"
        best = min(same, key=lambda row: row.error_hidden or 0)
        return number(_over_optimum(best.error_hidden, best))

    return Table(
        "adversaries",
        "The error that the paper's adversaries force on every method, over the optimum at that N",
        ["N", *(f"{problem}, r = {order}" for order, problem, _ in columns)],
        [
            [str(n), *(cell(cells.get((n, order, problem), [])) for order, problem, _ in columns)]
            for n in sorted({row.n for row in along_n})
        ],
        f"For {levels}. "
        "f1 is cancelled by noise within δ, and f2 lies beyond c_N, so either leaves the data zero. A method that "
        "then answers zero errs by the function's whole derivative; for f = 0 this table would hold zeros. f2 matters "
        "while N is too small, and f1 once the noise is the limit. Each cell is the least error of any method run.",
    )


def _noiseless_errors(rows: list[Row]) -> Table:
    orders = sorted({row.order for row in rows})
    cells = {(row.method, row.order): _over_optimum(row.error_noiseless, row) for row in rows}
    return Table(
        "f1-noiseless",
        "Error on f1 without any noise, over the optimum",
        ["method", *(f"r = {order}" for order in orders)],
        [
            [method, *(number(cells.get((method, order))) for order in orders)]
            for method in dict.fromkeys(row.method for row in rows)
        ],
        f"For {_where(rows)}. This is each method's bias on f1: what it discards for fear of noise. Parameters are "
        "a-priori where a method has that rule.",
    )
