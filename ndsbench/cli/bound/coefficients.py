"""What `ndsbench bound` answers for Chebyshev coefficients."""

import math
from dataclasses import asdict, replace
from typing import Any

from ...common.errors import Declined
from ...data.checks import positive_number
from ...report.table import Table
from ...theory.coefficients.optimum import optimal_error
from ...theory.coefficients.planning import NEAR, fewest_coefficients, tolerable_noise
from ...theory.coefficients.setting import Setting
from ...theory.coefficients.worst_case import best_tuned, worst_case
from ...tuning.method import Method
from .waiting import announced_if_slow
from .wording import assignments, guarantee_cells, guarantee_of, labelled, tuning_of

METHODS = "optimal,tikhonov,chebyshev,legendre,spline,finite-difference,savitzky-golay"

_MOST_N = 256  # by default; the methods' guarantees cost N³
_MOST_SPELT_OUT = 10**7


def answer_for(
    methods: dict[str, Method], *, delta: float | None, target: float | None, n: int | None, **problem: Any
) -> dict[str, Any]:
    """The optimal error, what the target needs, and each method's guarantee, as `--json` prints them."""
    if delta is None and target is None:
        raise ValueError("give --delta, --target, or both")
    setting = Setting(delta=0.5 if delta is None else delta, **problem)
    needs = None if target is None else _needs(setting, positive_number("--target", target), delta is not None)
    if needs and delta is None:
        setting = replace(setting, delta=needs["delta"])
    answer: dict[str, Any] = _optimum(setting) | {"target": needs}
    answer["n"] = min(max(3 * (answer["fewest_n"] or _MOST_N), 16), _MOST_N) if n is None else n
    with announced_if_slow(f"finding the worst case of {', '.join(methods)}"):
        answer["methods"] = [_guarantee(name, method, setting, answer) for name, method in methods.items()]
    return answer


def _optimum(setting: Any) -> dict[str, Any]:
    best = optimal_error(setting)
    try:
        rate = setting.rate
        no_rate = None
    except ValueError as reason:
        rate = None
        no_rate = str(reason)
    return {
        "setting": asdict(setting) | {"p": "inf" if setting.p == math.inf else setting.p},
        "optimal_error": {"lower": best.lower, "upper": best.upper, "exact": best.exact},
        "rate": rate,
        "no_rate": no_rate,
        "well_posed": setting.well_posed,
        "degree": setting.degree,
        "fewest_n": fewest_coefficients(setting, NEAR * best.upper),
    }


def _needs(setting: Any, target: float, has_delta: bool) -> dict[str, Any]:
    """The noise level and the N that reach the target error.

    At the very largest δ the target takes every coefficient, so the plan leaves 10% of it for truncation.
    """
    delta = tolerable_noise(setting, target / NEAR)
    needs = {
        "error": target,
        "delta": delta,
        "n": fewest_coefficients(replace(setting, delta=delta), target),
        "largest_delta": tolerable_noise(setting, target),
    }
    return needs | ({"n_at_given_delta": fewest_coefficients(setting, target)} if has_delta else {})


def _guarantee(name: str, method: Any, setting: Any, answer: dict[str, Any]) -> dict[str, Any]:
    try:
        tuned = best_tuned(method.replace(setting=setting), setting, answer["n"])
        bound = worst_case(tuned, setting, answer["n"])
    except Declined as reason:
        return {"method": name, "declined": str(reason)}
    optimum = answer["optimal_error"]
    proved = optimum["upper"] if optimum["exact"] else optimum["lower"]
    return {"method": name} | tuning_of(method, tuned) | guarantee_of(bound, proved)


def as_text(answer: dict[str, Any]) -> str:
    """The result of `answer_for` as a summary and a table of the methods."""
    text = labelled(_summary(answer))
    if not answer["methods"]:
        return text
    title = f"Given c_0 … c_{answer['n']}"
    if answer["n"] < (answer["fewest_n"] or 0):
        title += " (too few to come near the best; see --n)"
    header = ["method", "best parameter", "guarantee", "over the best"]
    rows = [[found["method"], *guarantee_cells(found, ".4e")] for found in answer["methods"]]
    table = Table("", f"{title}:", header, rows, labels=2)
    return f"{text}\n\n{table.text()}"


def _summary(answer: dict[str, Any]) -> dict[str, str]:
    optimum = answer["optimal_error"]
    best = f"{optimum['upper']:.5e}"
    if not optimum["exact"]:
        best = f"between {optimum['lower']:.5e} and {best}"
    lines = {
        "setting": assignments(answer["setting"], "g"),
        "best possible error": best,
        "rate": answer["no_rate"] or f"{answer['rate']:.4g}: the error is of order delta to this power",
        "well-posed": "yes" if answer["well_posed"] else "no",
        "a-priori degree": _count(answer["degree"]),
        "fewest coefficients": f"c_0 … c_N with {_count(answer['fewest_n'])} come within 10% of the best",
    }
    if needs := answer["target"]:
        lines["target"] = (
            f"{needs['error']:g} needs delta = {needs['delta']:g} and {_count(needs['n'])}; "
            f"above delta = {needs['largest_delta']:g} no N guarantees it, for the best possible method"
        )
        if "n_at_given_delta" in needs:
            lines["target at this delta"] = f"{_count(needs['n_at_given_delta'])} reaches it"
    return lines


def _count(n: int | None) -> str:
    if n is None:
        return "no N"
    return f"N = {n}" if n < _MOST_SPELT_OUT else f"N = {n:.3g}"
