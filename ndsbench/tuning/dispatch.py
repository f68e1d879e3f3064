"""Which rule applies to a method, and applying it."""

from typing import Any

import numpy as np

from ..data.kinds import Data
from .discrepancy import DISCREPANCY, discrepancy_of, orthonormal_chebyshev
from .interface import Interface
from .noise_level import estimate_noise
from .rules import DATA_RULES
from .spectrum import Spectrum

A_PRIORI = "a-priori"
OWN = "own"
RULES = (A_PRIORI, OWN, *DATA_RULES)


def rule_of(method: Interface) -> str:
    """The name of the rule that would choose the method's parameter."""
    if method.rule:
        return method.rule
    if discrepancy_of(method):
        return DISCREPANCY
    return method.default_rule if method.setting is None else A_PRIORI


def tune[Tuned: Interface](method: Tuned, data: Data, order: int) -> tuple[Tuned, dict[str, Any]]:
    """The method with its parameter chosen, and what to report of the choice."""
    rule = rule_of(method)
    if known := discrepancy_of(method):
        degree = known.degree(orthonormal_chebyshev(data))
        return method.at(method.resolving(degree, data, order)), {"rule": rule, **known._asdict()}
    if rule == A_PRIORI and method.setting is not None:
        return method.setting._tuned(method, data, order), {"rule": rule}
    if rule == OWN:
        return method.own_choice(data, order), {"rule": rule}
    tuned, noise = _from_data(method, rule, data, order)
    return tuned, {"rule": rule, "noise": noise}


def _from_data[Tuned: Interface](method: Tuned, rule: str, data: Data, order: int) -> tuple[Tuned, float]:
    # At unit size no square overflows, and the choice cannot depend on the unit of y.
    size = float(np.abs(data.array).max()) or 1.0
    unit = data.like(data.array / size)
    if not method.noise:
        degree = Spectrum(unit).clean_degree(method.most_exact_degree)
        if degree is not None and (exact := method.exact_for(degree, data, order)):
            return exact, 0.0
    noise = estimate_noise(unit) if method.noise is None else method.noise / size
    choose = DATA_RULES.get(rule, DATA_RULES["likelihood"])  # `default_rule` is the author's, and is not checked
    return method.at(choose(method, unit, order, noise)), noise * size
