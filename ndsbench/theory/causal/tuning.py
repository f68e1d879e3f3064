"""The parameters at which a causal method's worst case is least."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...common.errors import Declined
from ...common.ties import first_least
from ...data.samples import Samples
from ...tuning.causal_method import CausalMethod
from .problem import Problem

_HALF_WAVES = 12  # in the record for which candidates are listed
_LEAST_RECORD = 64
_SCAN = 12  # candidates in each round
_DIGITS = 4  # of a real parameter, so that it can be typed as it is shown


def least_worst(
    method: CausalMethod, problem: Problem, cost: Callable[[CausalMethod], float], rounds: int
) -> CausalMethod:
    """The variant and the parameter of least cost. Each round after the first looks between the best's neighbours."""
    t = problem.record(max(_HALF_WAVES * problem.half_wave, _LEAST_RECORD) + 4 * problem.lag)
    data = Samples(t, np.random.default_rng(0).normal(0, problem.model.noise, t.size))
    refusals: list[Declined] = []

    def guarded(tuned: CausalMethod) -> float:
        try:
            return cost(tuned)
        except Declined as refusal:
            refusals.append(refusal)
            return math.nan

    found: list[tuple[float, CausalMethod]] = []
    for variant in method.tuning_variants(data, problem.model.order):
        values = list(variant.candidates(data, problem.model.order))[::-1]  # so that a tie goes to the quickest filter
        costs: dict[Any, float] = {}
        for _ in range(rounds):
            costs |= {value: guarded(variant.at(value)) for value in map(_rounded, values) if value not in costs}
            values = _around_the_best(costs)
        found += [(error, variant.at(value)) for value, error in costs.items() if not math.isnan(error)]
    if not found:
        raise refusals[0] if refusals else Declined(f"{type(method).__name__} lists no candidates")
    return found[first_least([error for error, _ in found])][1]


def _rounded(value: Any) -> Any:
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def _around_the_best(costs: dict[Any, float]) -> list[Any]:
    """Values between the neighbours of the best so far; none unless the values are numbers and one has a guarantee."""
    if not all(isinstance(value, Real) for value in costs) or not any(map(math.isfinite, costs.values())):
        return []
    values = sorted(costs)
    best = first_least([costs[value] for value in values])
    between = np.linspace(values[max(best - 1, 0)], values[min(best + 1, len(values) - 1)], _SCAN)
    if all(isinstance(value, Integral) for value in values):
        return between.round().astype(int).tolist()
    return between.tolist()
