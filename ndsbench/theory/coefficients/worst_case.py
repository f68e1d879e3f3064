"""A method's worst-case error on noisy coefficients, and the parameters at which that is least."""

import warnings
from typing import Any

import numpy as np

from ...common.errors import DataWarning
from ...data.checks import whole_number
from ...data.coefficients import Coefficients
from ...plugins.registry import get_method
from ...tuning.base import is_free
from ...tuning.discrepancy import discrepancy_of
from ...tuning.method import Method
from ...tuning.scan import at_least_cost
from .bound import Bound
from .discrepancy import discrepancy_bound, truncates
from .response import Response
from .search import search
from .setting import Setting, checked_setting
from .uniform import UniformCase
from .weighted import WeightedCase

MOST_COEFFICIENTS = 4096  # the response is a dense matrix

# The scan for the best parameters. Both empirical.
_SCAN_TOLERANCE = 1e-3
_FIRST_SCAN = 6  # candidates at least, before it closes in on the best


def worst_case(method: Method, setting: Setting, n: int = 64) -> Bound:
    """A method's largest error, given c_0 … c_n. `ndsbench.worst_case` documents it."""
    method = get_method(method)
    setting = checked_setting(setting)
    n = _checked_size(n)
    if (rule := discrepancy_of(method)) and truncates(method, setting.order, n):
        return discrepancy_bound(method, rule, setting, n)
    if method.linear and not method.adaptive:
        response = Response(method, setting.order, n)
        if response.is_linear(setting):
            bound = _linear_bound(response, setting)
            witness_data = bound.function.values[: n + 1] + bound.noise.values
            if response.predicts(witness_data):
                return bound
        message = (
            f"{type(method).__name__} claims to be linear but is not, or is swamped by round-off; it gets no guarantee"
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    return search(method, setting, n)


def best_tuned(method: Method, setting: Setting, n: int) -> Method:
    """A linear method at the parameters with the least worst case; any other, or one that was given δ, as it is."""
    if not (method.linear and is_free(method)) or discrepancy_of(method):
        return method

    def cost(candidate: Method) -> float:
        return _estimate(Response(candidate, setting.order, n), setting)

    any_data = Coefficients(np.ones(_checked_size(n) + 1), "orthonormal")  # the candidates depend only on its size
    return at_least_cost(method, any_data, setting.order, cost, first_scan=_FIRST_SCAN)


def _checked_size(n: Any) -> int:
    if whole_number("n", n) > MOST_COEFFICIENTS:
        raise ValueError(f"n can be {MOST_COEFFICIENTS} at most, since the cost grows like n³; got {n}")
    return int(n)


def _linear_bound(response: Response, setting: Setting) -> Bound:
    if setting.metric == "C":
        return UniformCase(response, setting).bound()
    return WeightedCase(response, setting).bound()


def _estimate(response: Response, setting: Setting) -> float:
    if setting.metric == "C":
        return UniformCase(response, setting).estimate()
    return WeightedCase(response, setting, _SCAN_TOLERANCE, interpolated=True).estimate()
