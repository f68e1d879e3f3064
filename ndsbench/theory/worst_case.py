"""How wrong a method can ever be."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..core.checks import whole_number
from ..core.coefficients import Coefficients
from ..core.errors import DataWarning, Declined
from ..core.method import Method
from ..core.registry import get_method
from .bound import Bound
from .response import Response
from .search import search
from .setting import Setting, checked_setting
from .uniform import UniformCase
from .weighted import WeightedCase

MOST_COEFFICIENTS = 4096  # the response is a dense matrix


def worst_case(method: Method, setting: Setting, n: int = 64) -> Bound:
    """The method's largest error over the class and the noise, when it is given c_0 … c_n.

    For a linear method it is exact in C, and in L2 for s = p = 2; a bracket in L2 otherwise. For any other method
    `lower` comes from a search and `upper` is infinite.

    >>> bound = worst_case(get_method("chebyshev", degree=13), Setting(order=1, mu=5.4, delta=1e-6))
    >>> f"{bound.lower:.5e}", bound.lower == bound.upper
    ('4.12299e-04', True)
    """
    method, setting, n = get_method(method), checked_setting(setting), _checked_size(n)
    if method.linear and not method.adaptive:
        response = Response(method, setting.order, n)
        if response.is_linear(method, setting):
            bound = _case(response, setting).bound()
            if response.predicts(method, bound.function.values[: n + 1] + bound.noise.values):
                return bound
        message = (
            f"{type(method).__name__} claims to be linear but is not, or is swamped by round-off; it gets no guarantee"
        )
        warnings.warn(message, DataWarning, stacklevel=2)
    return search(method, setting, n)


def best_tuned(method: Method, setting: Setting, n: int) -> Method:
    """A linear method at the parameter with the least worst case; any other method as it is."""
    if not (method.linear and method.parameter and getattr(method, method.parameter) is None):
        return method

    @cache
    def cost(value: Any) -> float:
        try:
            return _case(Response(method.at(value), setting.order, n), setting, 1e-3).estimate()
        except Declined:
            return np.inf

    values = method.candidates(Coefficients(np.ones(_checked_size(n) + 1), "orthonormal"), setting.order)
    return method.at(least_of(values, cost))


def least_of(values: Sequence[Any], cost: Callable[[Any], float], first_scan: int = 6) -> Any:
    """The value of least cost, by ever finer scans around the best so far. `cost` should be cached."""
    stride = 1 << max((len(values) // first_scan).bit_length() - 1, 0)
    best = min([*range(0, len(values), stride), len(values) - 1], key=lambda i: cost(values[i]))

    def around(centre: int, offsets: Sequence[int]) -> int:
        near = [centre + offset for offset in offsets if 0 <= centre + offset < len(values)]
        return min([centre, *near], key=lambda i: cost(values[i]))

    while (stride := stride // 2) > 1:
        best = around(best, (-stride, stride))
    value = values[best := around(best, (-2, -1, 1, 2))]
    if isinstance(value, float) and value > 0:  # a continuous parameter: split the gaps on either side
        between = [float(np.sqrt(value) * np.sqrt(other)) for other in values[max(best - 1, 0) : best + 2]]
        value = min([value, *between[::2]], key=cost)
    return value


def _checked_size(n: Any) -> int:
    if whole_number("n", n) > MOST_COEFFICIENTS:
        raise ValueError(f"n can be {MOST_COEFFICIENTS} at most, since the cost grows like n³; got {n}")
    return int(n)


def _case(response: Response, setting: Setting, tolerance: float = 1e-6) -> UniformCase | WeightedCase:
    return UniformCase(response, setting) if setting.metric == "C" else WeightedCase(response, setting, tolerance)
