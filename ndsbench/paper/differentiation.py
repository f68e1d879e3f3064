"""Sections 2 to 5: which checks decide each statement on differentiation.

Sections 3 and 5 say in L2 what Sections 2 and 4 say in C, so one list serves both.
"""

from collections.abc import Iterator

from ..theory.coefficients.setting import Setting
from . import classes, constants, index_sets, orders, runs
from .claim import Check, Claim
from .classes import any_noise, square_summable_noise
from .slopes import agreement

_BIAS_ORDER = {"C": "N^−(μ − 2r + 1/s − 1)", "L2": "N^−(μ − 2r + 1/s − 1/2)"}
_NOISE_ORDER = {"C": "δ N^(2r − 1/p + 1)", "L2": "δ N^(2r − 1/p + 1/2)"}
EXPLICIT_BOUND_EXPLANATION = (
    "the lower bound with an explicit constant is stated for every δ, and is false for large δ when r ≥ 2 and μ is "
    "large; it holds at the δ that its proof covers, and its order is right"
)


def _above_uniform_threshold(setting: Setting) -> bool:
    """Whether μ is above the threshold in C, which Theorem 5.2 asks for, though its two halves need 1/2 less."""
    return setting.mu > 2 * setting.order - 1 / setting.s + 1


def claims(metric: str) -> Iterator[Claim]:
    """The claims of every numbered statement on differentiation in this metric, except Remark 4.3."""

    def name(in_c: str, in_l2: str) -> str:
        return {"C": in_c, "L2": in_l2}[metric]

    settings = list(classes.for_differentiation(metric))

    # Upper bounds.
    yield Claim(
        name("Lemma 2.1", "Lemma 3.1"),
        f"Truncation's bias in {metric} is at most of order {_BIAS_ORDER[metric]}.",
        [agreement(orders.bias(settings), runs.bias(metric))],
    )
    yield Claim(
        name("Lemma 2.2", "Lemma 3.2"),
        f"Truncation's noise in {metric} is at most of order {_NOISE_ORDER[metric]}.",
        [agreement(orders.noise(settings), runs.noise(metric))],
    )
    truncation = orders.truncation(settings)
    method = runs.a_priori(metric)
    yield Claim(
        name("Theorem 2.3", "Theorem 3.3"),
        f"At N ≍ N_δ, truncation's error in {metric} is at most of order δ^rate.",
        [agreement(truncation), method],
    )
    yield Claim(
        name("Corollary 2.4", "Corollary 3.4"),
        f"Truncation reaches δ^rate in {metric} on the whole class, from about N_δ coefficients.",
        [agreement(truncation), method],
    )

    # Lower bounds with explicit constants.
    scans = constants.scans(metric)
    for theorem, subject, covers in (
        (name("Theorem 4.1", "Theorem 5.1"), "no method", any_noise),
        (name("Theorem 4.9", "Theorem 5.7"), "with noise in L2 no mapping", square_summable_noise),
    ):
        yield Claim(
            theorem,
            f"For every δ, {subject} beats the explicit lower bound in {metric}: the constant of formula "
            f"{name('(17)', '(30)')} times δ^rate.",
            [constants.at_every_delta(scans, covers)],
            EXPLICIT_BOUND_EXPLANATION,
        )
        yield Claim(
            theorem,
            "The same, at the δ that the proof covers: N_1 of formula (18) is a whole number, and at least r − 1.",
            [constants.without_rounding(settings, covers)],
        )

    # Sharp orders.
    optimum = orders.optimum(settings)
    enough = orders.optimum_from_enough(settings)
    sharp = (optimum, enough, truncation)
    statement = f"The optimum in {metric} is of order δ^rate, from all coefficients or N ≍ N_δ; truncation attains it."
    if metric == "C":
        yield Claim("Theorem 4.2", statement, [agreement(*sharp)])
    else:
        checks = [agreement(*sharp, covers=_above_uniform_threshold)]
        if agreement(*sharp).agrees:
            checks.append(Check("It asks for more than it needs: they also agree at μ = 2r − 1/s + 3/4.", None))
        yield Claim("Theorem 5.2", f"{statement} Here μ > 2r − 1/s + 1.", checks)
    yield Claim(
        name("Remark 4.4", "Remark 5.3"),
        f"No method has a better order in {metric} than truncation, even from infinitely many coefficients.",
        [agreement(optimum, truncation)],
    )
    yield Claim(
        name("Theorem 4.10", "Theorem 5.8"),
        f"With noise in L2, the optimum in {metric} over all mappings is of order δ^rate, and truncation attains it.",
        [agreement(*sharp, covers=square_summable_noise)],
    )
    yield Claim(
        name("Remark 4.11", "Remark 5.9"),
        f"With noise in L2, no mapping at all has a better order in {metric} than truncation.",
        [agreement(optimum, truncation, covers=square_summable_noise)],
    )

    # Information complexity.
    too_few = orders.optimum_from_too_few(settings)
    yield Claim(
        name("Theorem 4.5", "Theorem 5.4"),
        f"From any N coefficients, the error in {metric} is at least of order max(δ^rate, {_BIAS_ORDER[metric]}).",
        [agreement(optimum, orders.radius(settings)), index_sets.check(metric)],
    )
    yield Claim(
        name("Corollary 4.6", "Corollary 5.5"),
        f"With N ≪ N_δ the order δ^rate is lost in {metric}, and with N ≥ c N_δ it is reached.",
        [agreement(too_few, enough)],
    )
    complexity = agreement(orders.complexity(settings), too_few, enough)
    yield Claim(
        name("Theorem 4.7", "Theorem 5.6"),
        f"The fewest coefficients that give the optimal order in {metric} are N_min ≍ N_δ.",
        [complexity],
    )
    if metric == "C":
        restated = Check("The remark gives a name to the quantity of Theorem 4.7.", None)
        yield Claim("Remark 4.8", "N_min is the information complexity of the problem.", [complexity, restated])
