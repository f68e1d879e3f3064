"""The signal that goes with a derivative, whatever the method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common.errors import Declined
from ..common.types import Array


def signals(result: Any, t: Array, series: Sequence[int]) -> Array:
    """A column for each of these series of an `Approximation`: from the same fit, or else as `ndsbench diff` has it.

    It is NaN for coefficients whose method gives no signal.
    """
    try:
        curve = result.derivative(0) if result.order else result
        return curve._values(t).reshape(t.size, -1)[:, series]
    except Declined:
        if result._given_samples is None:
            return np.full((t.size, len(series)), np.nan)
        return np.column_stack([_by_the_method(result, index, t) for index in series])


def _by_the_method(result: Any, index: int, t: Array) -> Array:
    given = result._given_samples
    data = given.like(given.y.reshape(given.t.size, -1)[:, index])
    own = result
    if result._series_results:
        own = result._series_results[index]
    elif given.y.ndim > 1:
        own = result.method.recover(data, result.order)
    return result.method._smoothed(own, data)(t)
