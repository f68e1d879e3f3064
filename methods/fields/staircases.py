"""Sets of indices (k, j) that hold the first few of each row, given by the length of each row."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_array

from ndsbench import Declined
from ndsbench.toolkit import Array

type Shape = Sequence[int] | None  # of the coefficients that are given; None for all of them

MOST_TERMS = 1 << 23

_ON_THE_EDGE = 1e-12  # a term this near the edge of a cross is on it, but for round-off
_EVERY_NUMBER_UP_TO = 48
_RATIO_BEYOND = 1.03


def cross_lengths(level: float, gamma: float, shape: Shape) -> Array:
    """The rows of the hyperbolic cross max(1, k) max(1, j)^γ ≤ level."""
    rows, columns = shape or (MOST_TERMS, MOST_TERMS)
    if shape is None:
        _check_size(2 * level)
    k = np.maximum(np.arange(min(math.floor(level * (1 + _ON_THE_EDGE)) + 1, rows)), 1)
    log_last = np.minimum(np.log(level / k) / gamma, math.log(columns))
    return np.minimum(np.maximum(np.floor(np.exp(log_last) * (1 + _ON_THE_EDGE)), 1).astype(int) + 1, columns)


def levels_within(highest: int, gamma: float, order: Sequence[int], terms: int | None) -> list[int]:
    """The levels to try, whose crosses have at most this many terms that a derivative of this order does not kill."""

    def is_too_large(level: int) -> bool:
        if 2 * level > MOST_TERMS:
            return True
        lengths = cross_lengths(level, gamma, None)
        live = np.maximum(lengths[order[0] :] - order[1], 0).sum()
        return bool(lengths.sum() > MOST_TERMS or live > (terms or MOST_TERMS))

    levels = whole_ladder(1, highest)
    return levels[: max(bisect_left(levels, True, key=is_too_large), 1)]


def on_staircase(lengths: Array, factor: Callable[[Array, Array], Array] | None = None) -> csr_array:
    """The matrix with `factor(k, j)`, or with 1, at these indices."""
    _check_size(lengths.sum())
    starts = np.r_[0, np.cumsum(lengths)]
    k = np.repeat(np.arange(lengths.size), lengths)
    j = np.arange(k.size) - starts[k]
    values = np.ones(k.size) if factor is None else factor(k, j)
    return csr_array((values, j, starts), shape=(lengths.size, lengths.max()))


def whole_ladder(lowest: int, highest: int) -> list[int]:
    """Every low whole number, and then steps of 3%."""
    steps = math.log(max(highest / _EVERY_NUMBER_UP_TO, 1)) / math.log(_RATIO_BEYOND)
    high = _EVERY_NUMBER_UP_TO * _RATIO_BEYOND ** np.arange(steps)
    return sorted({*range(lowest, min(highest, _EVERY_NUMBER_UP_TO)), *high.astype(int).tolist(), highest})


def _check_size(terms: float) -> None:
    if terms > MOST_TERMS:
        raise Declined(f"this would read over {MOST_TERMS:,} coefficients; smooth more, or give it fewer with n")
