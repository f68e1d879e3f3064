"""A linear method's parameters of least worst case, and what they guarantee."""

from typing import Any, NamedTuple

import numpy as np

from ...common.types import Array
from ...tuning.method import Method
from .bound import SampleBound
from .optimum import optimal_upper
from .parameter_scan import Costs, representative_points
from .setting import SampleSetting
from .worst_case import worst_case


class Guarantee(NamedTuple):
    """A method at its best for one point, its worst case there, and the best linear method's."""

    method: Method
    bound: SampleBound
    optimum: float

    @property
    def over_optimum(self) -> float:
        """The worst case over the optimum. It is infinite if nothing is guaranteed, and `bound.reason` says why."""
        return self.bound.upper / self.optimum


def best_guarantees(method: Method, setting: SampleSetting) -> dict[str, Guarantee]:
    """A method's best parameters and guarantee at the middle sample ("inside") and at the worse end ("end").

    It is tuned for each place apart. Parameters that are already set stay. A non-linear method gets a search's bound.
    """
    if method.needs_setting and method.setting is None:
        method = method.replace(setting=setting)
    places = places_of(setting)
    costs = Costs(setting._model, setting._grid, np.concatenate(list(places.values())))
    guarantees = {}
    for name, points in places.items():
        tuned = costs.least(method, points)
        guarantees[name] = guarantee_at(tuned, setting, points, _worth_trying(tuned, costs, points))
    return guarantees


def places_of(setting: SampleSetting) -> dict[str, Array]:
    """The points at which guarantees are stated: the middle node for "inside", and both outer nodes for "end"."""
    t = setting._grid.t
    return {"inside": t[[t.size // 2]], "end": t[[0, -1]]}


def optima_of(setting: SampleSetting) -> dict[str, float]:
    """The best linear method's worst case at the middle sample ("inside") and at the worse end ("end")."""
    return {name: _optimum(setting, points) for name, points in places_of(setting).items()}


def _optimum(setting: SampleSetting, points: Array) -> float:
    return max(optimal_upper(setting._model, setting._grid, x) for x in points)


def guarantee_at(method: Method, setting: SampleSetting, points: Array, tried: Array | None = None) -> Guarantee:
    """A method's guarantee at the worst of `points`, with no tuning. If given, only `tried` can be that worst."""
    bounds = [worst_case(method, setting, x) for x in (points if tried is None else tried)]
    return Guarantee(method, max(bounds, key=lambda bound: (bound.upper, bound.lower)), _optimum(setting, points))


def tuned_for(method: Method, setting: SampleSetting, points: Array) -> Method:
    """A linear method with the parameters of least worst case over `points`. Any other method is returned unchanged."""
    return Costs(setting._model, setting._grid, points).least(method, points)


def scanned_points(setting: SampleSetting, at: Any = None) -> Array:
    """The points to tune for: `at` alone if it is given, and else some that stand for the whole grid."""
    if at is not None:
        return setting._grid.snapped(np.array([setting._one_point(at)]))
    return representative_points(setting._grid)


def _worth_trying(method: Method, costs: Costs, points: Array) -> Array:
    """The points at which to compute the full bound: the worst one if the scan has found it, and else all."""
    errors = costs.known.get(repr(method.params))
    if errors is None:
        return points
    counted = np.isin(costs.points, points)
    return costs.points[counted][[np.argmax(errors[counted])]]
