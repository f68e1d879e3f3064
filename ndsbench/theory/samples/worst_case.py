"""How wrong a method can ever be on samples."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.errors import DataWarning
from ...common.ties import first_of_largest
from ...common.types import Array
from ...data.samples import Samples
from ...plugins.function_method import FunctionMethod
from ...plugins.registry import get_series_method
from ...tuning.base import is_free
from ...tuning.dispatch import tune
from ...tuning.method import Method
from .bound import RESOLUTION, SampleBound
from .linear import certify, polynomial_witness, why_unbounded, witness
from .response import Response
from .search import search
from .setting import SampleSetting


def worst_case(method: Any, setting: SampleSetting, at: Any = None) -> SampleBound:
    """A method's largest error at a point, or over t."""
    method = _ready(get_series_method(method), setting)
    grid = setting._grid
    points = grid.t if at is None else grid.snapped(np.array([setting._one_point(at)]))
    response = Response(method, setting._model, grid)

    bound = None
    reason = _why_not_linear(method)
    if reason is None:
        bound = _linear_bound(response, points)
        reason = "the method is not linear in the samples"
        if bound is None and method.linear:
            name = type(method).__name__
            message = f"{name} claims to be linear but is not, or is swamped by round-off; it gets no guarantee"
            warnings.warn(message, DataWarning, stacklevel=3)
    bound = bound or search(response, points, reason)
    if at is None:
        at = setting.t[np.argmax(setting._points == bound.at)]
    return replace(bound, at=at, function=replace(bound.function, origin=setting._origin))


def _ready(method: Method, setting: SampleSetting) -> Method:
    """The method, given the setting if it needs one, and with any a-priori choice of parameter already made."""
    if method.needs_setting and method.setting is None:
        method = method.replace(setting=setting)
    if is_free(method) and not method.adaptive:
        method, _ = tune(method, Samples(setting._points, np.zeros(setting.t.size)), setting.order)
    return method


def _why_not_linear(method: Method) -> str | None:
    if method.adaptive:
        return f"the method chooses its {method.parameter} from the data, which is not linear"
    if not (method.linear or isinstance(method, FunctionMethod)):
        return "the method does not claim to be linear"
    return None


def _linear_bound(response: Response, points: Array) -> SampleBound | None:
    """The exact worst case over the points, from the method's weights; None if it turns out not to be linear."""
    model = response.model
    grid = response.grid
    if not response.superposes(points):
        return None
    rows = response.weights(points)
    if not response.is_predicted_by(rows, points):
        return None

    errors, missed_degrees = certify(model, grid, points, rows)
    worst = first_of_largest(errors)  # a symmetric method on a symmetric grid is as bad at both ends
    x = float(points[worst])
    upper = float(errors.max())
    weights = rows[worst].copy()
    reason = None
    if math.isfinite(upper):
        function, noise = witness(model, grid, x, weights)
    else:
        degree = int(missed_degrees[worst])
        function, noise = polynomial_witness(model, grid, x, weights, degree)
        reason = why_unbounded(model, degree, f" at t = {x:.10g}")

    y = function(grid.points) + noise
    if not response.is_predicted_by(weights[None], points[[worst]], y[:, None]):
        return None
    lower = abs(float(weights @ y - function(x, model.order)))
    if upper <= lower * (1 + RESOLUTION):
        lower = upper
    return SampleBound(
        lower=lower, upper=upper, exact=True, at=x, reason=reason, function=function, noise=noise, weights=weights
    )
