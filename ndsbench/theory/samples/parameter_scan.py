"""The search for the parameters at which a linear method's worst case is least."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ...common.errors import Declined
from ...common.ties import TIE
from ...common.types import Array
from ...data.samples import Samples
from ...tuning.base import is_free
from ...tuning.method import Method
from ...tuning.scan import at_least_cost
from .grid import Grid
from .linear import certify
from .model import Model
from .response import Response

_FIRST_SCAN = 6  # candidates at least, before it closes in on the best; empirical
_WIDEST_SKIP = 8  # neighbouring candidates differ by about a whole parameter over this
_SCANNED_POINTS = 48  # of a grid, spread by rank; as many again lie beside its widest gaps


def best_tuned(method: Method, model: Model, grid: Grid) -> Method:
    """A linear method at the parameters with the least worst case over the grid."""
    name = type(method).__name__
    if not method.linear:
        raise Declined(f"{name} is not linear, so it has no worst case to minimise; choose a rule, or drop the setting")
    points = representative_points(grid)
    costs = Costs(model, grid, points)
    tuned = costs.least(method, points)
    if math.isinf(costs.of(tuned).max()):
        raise Declined(
            f"no {method.parameter} makes {name} exact on polynomials of degree {model.smoothness - 1}, so none has "
            "a guarantee in this setting; choose another method, or a rule"
        )
    return tuned


def representative_points(grid: Grid) -> Array:
    """Nodes that stand for the whole grid in a scan: some spread by rank, and those beside the widest gaps."""
    t = grid.t
    gaps = np.diff(t)
    # Of gaps that are equal but for round-off, as on an even grid, the first count as the widest.
    widest = np.argsort(-np.rint(gaps / gaps.max() / TIE), kind="stable")[: _SCANNED_POINTS // 2]
    ranks = np.linspace(0, t.size - 1, _SCANNED_POINTS).round().astype(int)
    return t[np.unique(np.r_[ranks, widest, widest + 1])]


class Costs:
    """Worst cases at some points, for each setting of the parameters that has been tried."""

    def __init__(self, model: Model, grid: Grid, points: Array) -> None:
        self.model = model
        self.grid = grid
        self.points = points
        self.known: dict[str, Array] = {}

    def of(self, method: Method) -> Array:
        """The method's worst case at each of the points, computed once for each setting of its parameters."""
        key = repr(method.params)
        if key not in self.known:
            weights = Response(method, self.model, self.grid).weights(self.points)
            self.known[key] = certify(self.model, self.grid, self.points, weights).errors
        return self.known[key]

    def least(self, method: Method, points: Array) -> Method:
        """The method tuned for the worst of these points; as it is, if it has nothing to tune."""
        if not (method.linear and is_free(method)):
            return method
        counted = np.isin(self.points, points)
        t = self.grid.points
        any_data = Samples(t, np.ones(t.size))  # the candidates depend only on the points

        def cost(candidate: Method) -> float:
            return float(self.of(candidate)[counted].max())

        return _polished(at_least_cost(method, any_data, self.model.order, cost, first_scan=_FIRST_SCAN), cost)


def _polished(method: Method, cost: Callable[[Method], float]) -> Method:
    """The method after a local search over an integer parameter, since the candidates skip most large values."""
    value = getattr(method, str(method.parameter))
    if not isinstance(value, int) or math.isinf(least := cost(method)):
        return method
    for stride in [2**power for power in reversed(range(max((value // _WIDEST_SKIP).bit_length(), 2)))]:
        for other in (value - stride, value + stride):
            with suppress(ValueError):  # out of its range
                if (tried := cost(method.at(other))) < least * (1 - TIE):
                    value = other
                    least = tried
    return method.at(value)
