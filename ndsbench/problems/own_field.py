"""A user's function f(x, y, order) as a test field."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..common.types import Array
from ..data.checks import interval
from .fields.problem import FieldProblem, Order

_SQUARE = ((-1, 1), (-1, 1))
_SHAPE = (96, 96)


def own_field(function: Callable[..., Any], domain: Any = None) -> FieldProblem:
    """`function` gets x and y in one shape, and returns that partial derivative there, or NaN where it is masked."""
    domain = _SQUARE if domain is None else domain
    if not isinstance(domain, list | tuple) or [np.size(side) for side in domain] != [2, 2]:
        raise ValueError(f"a field's domain has an interval for x and one for y, as [[0, 1], [0, 2]]; got {domain!r}")

    def partials(x: Array, y: Array, order: Order) -> Array:
        x, y = (points.copy() for points in np.broadcast_arrays(x, y))
        values = np.asarray(function(x, y, order), dtype=float)
        if values.shape not in ((), x.shape) or np.isinf(values).any():
            raise ValueError(f"the problem must give one finite value, or NaN, for each point, at order {order}")
        return np.broadcast_to(values, x.shape)

    return FieldProblem(partials, (interval(domain[0]), interval(domain[1])), _SHAPE)
