"""The classes and noises on which the statements are tried."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..theory.coefficients.setting import Setting
from .wording import exponent_text

KAPPA = {"C": 1.0, "L2": 0.5}
ORDERS = (1, 2, 3)
NEAR_THRESHOLD = 0.25
MARGINS = (NEAR_THRESHOLD, 2.0, 6.0)  # of μ above its threshold
NORMS = ((2, 2), (1, 1), (1, 2), (1, math.inf), (2, 1), (2, math.inf), (3, 1.5), (4, 2), (4, 3))  # s, p
COLUMNS = ["r", "μ", "s", "p"]
_ANY_DELTA = 0.5  # each check sets its own


def family(order: int, mu: float, metric: str, s: float = 2, p: float = 2) -> Setting:
    """A setting whose δ is still to be chosen."""
    return Setting(order=order, mu=mu, s=s, p=p, delta=_ANY_DELTA, metric=metric)


def _above_threshold(margin: float, order: int, metric: str, s: float, p: float) -> Setting:
    threshold = 2 * order - 1 / s + KAPPA[metric]
    return family(order, threshold + margin, metric, s, p)


def for_differentiation(metric: str) -> Iterator[Setting]:
    """The settings on which statements about derivatives are tried.

    They have every order and margin at s = p = 2. Each other pair of norms meets each order once, and each margin once.
    """
    for order in ORDERS:
        for turn, (s, p) in enumerate(NORMS, start=order):
            if s == p == 2:
                margins = list(MARGINS)
            else:
                margins = [MARGINS[turn % len(MARGINS)]]
            for margin in margins:
                yield _above_threshold(margin, order, metric, s, p)


def for_summation(metric: str) -> Iterator[Setting]:
    """The settings of order 0: every margin, for each pair of norms that the theorems cover (s, p ≥ 2 in L2)."""
    for s, p in NORMS:
        if metric == "C" or min(s, p) >= 2:
            for margin in MARGINS:
                yield _above_threshold(margin, 0, metric, s, p)


def of_the_examples(metric: str, summation: bool = False) -> list[Setting]:
    """The classes of the paper's experiments, and the first of them again under noise in the maximum norm."""
    if summation:
        return [family(0, 2, metric), family(0, 2, metric, p=math.inf)]
    return [family(1, 5.4, metric), family(2, 6.5, metric), family(1, 5.4, metric, p=math.inf)]


def any_noise(setting: Setting) -> bool:
    """True for every setting: the filter for statements that cover every p."""
    return True


def square_summable_noise(setting: Setting) -> bool:
    """Whether p = 2: the filter for statements about noise in weighted L2, which by Parseval is noise in ℓ_2."""
    return setting.p == 2


def degree_exponent(setting: Setting) -> float:
    """μ − 1/p + 1/s: the a-priori degree is δ to minus its reciprocal."""
    return setting.mu - 1 / setting.p + 1 / setting.s


def at_degree(setting: Setting, degree: float) -> Setting:
    """The setting whose δ makes this the a-priori degree."""
    return replace(setting, delta=degree ** -degree_exponent(setting))


def at_block(setting: Setting, size: int) -> Setting:
    """The setting whose δ gives the adversary f_1 exactly N_1 = `size` terms, by the paper's formula (18)."""
    return replace(setting, delta=3**-setting.mu * size ** -degree_exponent(setting))


def cells(setting: Setting) -> list[str]:
    """The setting's r, μ, s and p as the cells of a table, in the order of `COLUMNS`."""
    return [exponent_text(value) for value in (setting.order, setting.mu, setting.s, setting.p)]


def caption(setting: Setting) -> str:
    """A panel's title for a setting with s = 2: its r, μ and p."""
    return f"r = {setting.order}, μ = {setting.mu:g}, p = {exponent_text(setting.p)}"
