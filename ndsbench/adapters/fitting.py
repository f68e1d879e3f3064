"""What the adapters share: one method, applied along an axis."""

from typing import Any

from ..data.approximation import Approximation
from ..data.arguments import samples_from
from ..differentiation import differentiate
from ..plugins.registry import DEFAULT_METHOD, get_series_method


def fitted(method: Any, y: Any, t: Any, order: int, axis: int) -> Approximation:
    """The derivative by anything that `get_method` takes. `t` is the points, or the step between them."""
    if method == DEFAULT_METHOD:
        return differentiate(y, t, order, axis=axis)  # which shares the series among cores
    return get_series_method(method).recover(samples_from(y, t, axis, None), order)
