"""Minimising a cost over several parameters at once, each of which has an ordered list of values."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from ndsbench import Declined
from ndsbench.toolkit import Array

_FIRST_SCAN = 8  # points on the diagonal
_STRIDES = (4, 2, 1)
_PAIRED_STRIDES = ((1, 1), (1, -1), (2, 2), (2, -2))
_PAST_THE_MINIMUM = 1.25  # the scan ends at a cost this far above a minimum that is as far below the first
_TIE = 1e-9  # a relative gain that round-off could give


def diagonal(ladders: Sequence[Sequence[Any]], count: int) -> list[tuple[Any, ...]]:
    """Up to `count` choices, each of which is equally far along every ladder."""
    shares = [step / max(count - 1, 1) for step in range(count)]
    choices = (tuple(ladder[round(share * (len(ladder) - 1))] for ladder in ladders) for share in shares)
    return list(dict.fromkeys(choices))


def least_cost(ladders: Sequence[Sequence[Any]], cost: Callable[[tuple[Any, ...]], float]) -> tuple[Any, ...]:
    """A value from each ladder, at a local minimum of the cost. Ties go to the earlier value.

    It is a pattern search (Kolda, Lewis and Torczon 2003) from the best point of the diagonal: steps along one ladder,
    and then along two at once, as a valley needs. Trying every combination would take thousands of fits.
    """

    def values(rungs: Sequence[int]) -> tuple[Any, ...]:
        return tuple(ladder[rung] for ladder, rung in zip(ladders, rungs, strict=True))

    @cache
    def cost_at(rungs: tuple[int, ...]) -> float:
        try:
            return cost(values(rungs))
        except Declined:
            return math.inf

    def improves(rungs: tuple[int, ...]) -> bool:
        return cost_at(rungs) < cost_at(best) * (1 - _TIE)

    first, *others = diagonal([range(len(ladder)) for ladder in ladders], _FIRST_SCAN)
    best = first
    for rungs in others:
        if improves(rungs):
            best = rungs
        elif _PAST_THE_MINIMUM * cost_at(best) < min(cost_at(first), cost_at(rungs)):
            break  # rougher fits are the slowest
    moves = _moves(len(ladders))
    last_rungs = [len(ladder) - 1 for ladder in ladders]
    while True:
        start = best
        for move in moves:
            while improves(moved := tuple(np.clip(best + move, 0, last_rungs).tolist())):
                best = moved
        if best == start:
            break
    tied = cost_at(best) * (1 + _TIE)
    for unit in np.eye(len(ladders), dtype=int):
        while min(earlier := tuple((best - unit).tolist())) >= 0 and cost_at(earlier) <= tied < math.inf:
            best = earlier
    return values(best)


def _moves(count: int) -> list[Array]:
    """The steps to try among this many ladders."""
    units = np.eye(count, dtype=int)
    singles = [sign * stride * unit for stride in _STRIDES for unit in units for sign in (-1, 1)]
    pairs = [a * first + b * second for first, second in combinations(units, 2) for a, b in _PAIRED_STRIDES]
    return [*singles, *pairs, *(-pair for pair in pairs)]
