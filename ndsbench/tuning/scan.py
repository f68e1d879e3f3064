"""The parameters of least cost, where the cost is known: for an oracle, and for the least worst case.

Ties go to the simpler parameter: the candidate that regularises more, and the variant of lower degree or order.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from ..common.errors import Declined
from ..common.ties import first_least, tied_for_least
from .base import BaseMethod


def at_least_cost[Tunable: BaseMethod](
    method: Tunable, data: Any, order: Any, cost: Callable[[Tunable], float], first_scan: int
) -> Tunable:
    """The method at the variant and the candidate of least cost."""
    usual, *others = method.tuning_variants(data, order)
    found = [_best_candidate(usual, data, order, cost, first_scan)]
    for variant in others:
        with suppress(Declined):
            found.append(_best_candidate(variant, data, order, cost, first_scan))
    methods, costs = zip(*found, strict=True)
    tied = [methods[i] for i in tied_for_least(costs)]
    if len(tied) == 1 or not math.isfinite(min(costs)):
        return tied[0]
    return min(tied, key=lambda variant: _complexity(variant._with_defaults(data, order)))


def _complexity(method: BaseMethod) -> int:
    """The sum of the whole-number parameters, such as degrees and orders, without the one that regularises."""
    return sum(value for name, value in method.params.items() if type(value) is int and name != method.parameter)


def _best_candidate[Tunable: BaseMethod](
    method: Tunable, data: Any, order: Any, cost: Callable[[Tunable], float], first_scan: int
) -> tuple[Tunable, float]:
    @cache
    def cost_at(value: Any) -> float:
        try:
            return cost(method.at(value))
        except Declined:
            return math.inf

    value = least_of(method.candidates(data, order), cost_at, first_scan)
    return method.at(value), cost_at(value)


def least_of(values: Sequence[Any], cost: Callable[[Any], float], first_scan: int) -> Any:
    """The value of least cost: a scan of `first_scan` or more values, then ever finer ones around the best."""

    def best_among(indices: Iterable[int]) -> int:
        inside = sorted({i for i in indices if 0 <= i < len(values)})
        return inside[first_least([cost(values[i]) for i in inside])]

    stride = 1 << max((len(values) // first_scan).bit_length() - 1, 0)
    best = best_among([*range(0, len(values), stride), len(values) - 1])
    while (stride := stride // 2) > 1:
        best = best_among([best - stride, best, best + stride])
    best = best_among(range(best - 2, best + 3))
    value = values[best]
    if not (isinstance(value, float) and value > 0):
        return value
    # A continuous parameter: try the geometric means with its neighbours too.
    neighbourhood = values[max(best - 1, 0) : best + 2]
    tried = [value, *(float(np.sqrt(value) * np.sqrt(other)) for other in neighbourhood[::2])]
    return tried[first_least([cost(each) for each in tried])]
