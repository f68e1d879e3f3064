"""Choosing the least or the largest of some costs, where round-off must not decide.

Costs can tie exactly: on a symmetric window, a line and a parabola have the same slope in the middle. Their computed
values then differ in the last digits, and differently on each processor.
"""

from collections.abc import Sequence

import numpy as np

from .types import Array

TIE = 1e-9  # relative; far above the round-off in a cost, and far below any difference that matters


def tied_for_least(costs: Sequence[float] | Array) -> list[int]:
    """The indices of the least cost and of those that tie with it, in order. NaN is the highest cost."""
    values = np.nan_to_num(np.asarray(costs, dtype=float), nan=np.inf, posinf=np.inf, neginf=-np.inf)
    return np.flatnonzero(np.isclose(values, values.min(), rtol=TIE, atol=0)).tolist()


def first_least(costs: Sequence[float] | Array) -> int:
    """The index of the least cost. Ties go to the first, so list the simplest choice first."""
    return tied_for_least(costs)[0]


def first_of_largest(values: Array | list[float]) -> int:
    """The index of the first of these non-negative values that equals the largest to within round-off."""
    return int(np.argmax(np.asarray(values) >= np.max(values) * (1 - TIE)))
