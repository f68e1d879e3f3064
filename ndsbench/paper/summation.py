"""Section 6: summation, which is r = 0, and when it is well-posed."""

import math
from collections.abc import Iterator

from ..report.table import Table
from . import classes, orders, runs
from .claim import Check, Claim
from .slopes import TOLERANCE, agreement, log_slopes
from .wording import exponent_text

_SIZES = (16, 64)
_SMOOTH_MU = 12  # so large that only the noise shows
_NOISE_NORMS = (1, 1.5, 2, 3, math.inf)
_CLASS_NORMS = {"C": (1, 2, 4), "L2": (2, 4)}
_LARGEST_WELL_POSED_P = {"C": 1, "L2": 2}


def claims(metric: str) -> Iterator[Claim]:
    """The claims of Section 6 in this metric: two theorems and a remark."""
    settings = list(classes.for_summation(metric))
    sharp = (orders.optimum(settings), orders.optimum_from_enough(settings), orders.truncation(settings))
    for_any_p = [agreement(*sharp), runs.a_priori(metric, summation=True)]
    for_p_2 = [agreement(*sharp, covers=classes.square_summable_noise)]
    attained = "from all coefficients or N ≍ N_δ; truncation attains it"
    if metric == "C":
        yield Claim("Theorem 6.1", f"For summation the optimum in C is of order δ^rate, {attained}.", for_any_p)
        yield Claim("Theorem 6.2", "With noise in L2, the optimum in C over all mappings has that order too.", for_p_2)
        yield Claim("Remark 6.3", "Summation is well-posed in C for p = 1 and any s.", [_well_posedness(metric)])
    else:
        yield Claim("Theorem 6.4", f"For s, p ≥ 2 the optimum in L2 is of order δ^rate, {attained}.", for_any_p)
        yield Claim("Theorem 6.5", "With noise in L2 and s ≥ 2, that order is δ itself, over all mappings.", for_p_2)
        yield Claim("Remark 6.6", "Summation is well-posed in L2 for p ≤ 2 and s ≥ 2.", [_well_posedness(metric)])


def noise_growth(order: int, metric: str, s: float, p: float) -> float:
    """The power of N by which the method's worst case grows at a fixed δ. In a well-posed problem it is zero."""
    setting = classes.family(order, _SMOOTH_MU, metric, s, p)
    (growth,) = log_slopes([size + 1 for size in _SIZES], [[runs.method_error(setting, size).lower] for size in _SIZES])
    return growth


def _well_posedness(metric: str) -> Check:
    """Check for which p the worst case stays bounded as N grows. A derivative, which never does, is the control."""
    problems = [(0, s) for s in _CLASS_NORMS[metric]] + [(1, 2)]
    rows = []
    outcomes = []
    for order, s in problems:
        row = [f"r = {order}, s = {s}"]
        for p in _NOISE_NORMS:
            growth = noise_growth(order, metric, s, p)
            bounded = growth < TOLERANCE
            outcomes.append(bounded == (order == 0 and p <= _LARGEST_WELL_POSED_P[metric]))
            if bounded:
                row.append("bounded")
            else:
                row.append(f"N^{growth:.2f}")
        rows.append(row)
    header = ["problem", *(f"p = {exponent_text(p)}" for p in _NOISE_NORMS)]
    title = f"How the method's worst case in {metric} grows with N at a fixed δ"
    note = f"Fitted from N = {_SIZES[0]} to {_SIZES[-1]}. Where it stays bounded, the problem is well-posed."
    summary = (
        "As N grows, the method's worst case should stay bounded for these p and no other. "
        f"That is so in {sum(outcomes)} of {len(outcomes)} settings."
    )
    return Check(summary, all(outcomes), [Table(f"well-posed-{metric}", title, header, rows, note)])
