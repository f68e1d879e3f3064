"""A linear method's parameters of least worst case, and what they guarantee."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import Declined
from ...common.types import Array
from ...data.samples import Samples
from ...tuning.base import is_free
from ...tuning.method import Method
from ...tuning.scan import at_least_cost
from .bound import SampleBound
from .linear import certify
from .optimum import optimal_upper
from .response import Response
from .setting import SampleSetting
from .worst_case import worst_case

_FIRST_SCAN = 6  # candidates at least, before it closes in on the best; empirical
_WIDEST_SKIP = 8  # neighbouring candidates differ by about a whole parameter over this
_TIE = 1e-9
_SCANNED_POINTS = 48  # of a grid, spread by rank; as many again lie beside its widest gaps


class Guarantee(NamedTuple):
    """A method at its best for one point, its worst case there, and the best linear method's."""

    method: Method
    bound: SampleBound
    optimum: float

    @property
    def over_optimum(self) -> float:
        """Infinite if nothing is guaranteed; then `bound.reason` says why."""
        return self.bound.upper / self.optimum


def best_guarantees(method: Method, setting: SampleSetting) -> dict[str, Guarantee]:
    """A method's best parameters and guarantee at the middle sample ("inside") and at the worse end ("end").

    It is tuned for each place apart. Parameters that are already set stay. A non-linear method gets a search's bound.
    """
    if method.needs_setting and method.setting is None:
        method = method.replace(setting=setting)
    places = places_of(setting)
    costs = _Costs(setting, np.concatenate(list(places.values())))
    guarantees = {}
    for name, points in places.items():
        tuned = costs.least(method, points)
        guarantees[name] = guarantee_at(tuned, setting, points, _worth_trying(tuned, costs, points))
    return guarantees


def places_of(setting: SampleSetting) -> dict[str, Array]:
    """The points that "inside" and "end" stand for."""
    t = setting._grid.t
    return {"inside": t[[t.size // 2]], "end": t[[0, -1]]}


def optima_of(setting: SampleSetting) -> dict[str, float]:
    """The best linear method's worst case at each of those places."""
    return {name: _optimum(setting, points) for name, points in places_of(setting).items()}


def _optimum(setting: SampleSetting, points: Array) -> float:
    return max(optimal_upper(setting._model, setting._grid, x) for x in points)


def guarantee_at(method: Method, setting: SampleSetting, points: Array, tried: Array | None = None) -> Guarantee:
    """A method as it is, at the worst of one place's points. `tried` are those that can be its worst."""
    bounds = [worst_case(method, setting, x) for x in (points if tried is None else tried)]
    return Guarantee(method, max(bounds, key=lambda bound: (bound.upper, bound.lower)), _optimum(setting, points))


def tuned_for(method: Method, setting: SampleSetting, points: Array) -> Method:
    """A linear method at its best for the worst of these points; any other as it is."""
    return _Costs(setting, points).least(method, points)


def best_tuned(method: Method, setting: SampleSetting) -> Method:
    """A linear method at the parameters with the least worst case over the grid."""
    name = type(method).__name__
    if not method.linear:
        raise Declined(f"{name} is not linear, so it has no worst case to minimise; choose a rule, or drop the setting")
    points = scanned_points(setting)
    costs = _Costs(setting, points)
    tuned = costs.least(method, points)
    if math.isinf(costs.of(tuned).max()):
        raise Declined(
            f"no {method.parameter} makes {name} exact on polynomials of degree {setting.smoothness - 1}, so none has "
            "a guarantee in this setting; choose another method, or a rule"
        )
    return tuned


def scanned_points(setting: SampleSetting, at: Any = None) -> Array:
    """The point `at`, or else some that stand for the whole grid."""
    if at is not None:
        return setting._grid.snapped(np.array([setting._one_point(at)]))
    t = setting._grid.t
    widest = np.argsort(np.diff(t))[-_SCANNED_POINTS // 2 :]
    ranks = np.linspace(0, t.size - 1, _SCANNED_POINTS).round().astype(int)
    return t[np.unique(np.r_[ranks, widest, widest + 1])]


class _Costs:
    """Worst cases at some points, for each setting of the parameters that has been tried."""

    def __init__(self, setting: SampleSetting, points: Array) -> None:
        self.setting = setting
        self.points = points
        self.known: dict[str, Array] = {}

    def of(self, method: Method) -> Array:
        key = repr(method.params)
        if key not in self.known:
            weights = Response(method, self.setting).weights(self.points)
            self.known[key] = certify(self.setting._model, self.setting._grid, self.points, weights).errors
        return self.known[key]

    def least(self, method: Method, points: Array) -> Method:
        """The method tuned for the worst of these points; as it is, if it has nothing to tune."""
        if not (method.linear and is_free(method)):
            return method
        counted = np.isin(self.points, points)
        t = self.setting._points
        any_data = Samples(t, np.ones(t.size))  # the candidates depend only on the points

        def cost(candidate: Method) -> float:
            return float(self.of(candidate)[counted].max())

        return _polished(at_least_cost(method, any_data, self.setting.order, cost, first_scan=_FIRST_SCAN), cost)


def _polished(method: Method, cost: Callable[[Method], float]) -> Method:
    """Candidates skip most large whole numbers, such as windows, so go downhill among those that lie between."""
    value = getattr(method, str(method.parameter))
    if not isinstance(value, int) or math.isinf(least := cost(method)):
        return method
    for stride in [2**power for power in reversed(range(max((value // _WIDEST_SKIP).bit_length(), 2)))]:
        for other in (value - stride, value + stride):
            with suppress(ValueError):  # out of its range
                if (tried := cost(method.at(other))) < least * (1 - _TIE):
                    value = other
                    least = tried
    return method.at(value)


def _worth_trying(method: Method, costs: _Costs, points: Array) -> Array:
    """The worst of the points if the scan has shown which that is, and else all."""
    errors = costs.known.get(repr(method.params))
    if errors is None:
        return points
    counted = np.isin(costs.points, points)
    return costs.points[counted][[np.argmax(errors[counted])]]
