"""A noisy field with its exact partial derivatives, and measuring a method on it.

A case of order r asks for every partial derivative of that total order: u_x and u_y, or u_xx, u_xy and u_yy. They have
different units, so each of its errors is the geometric mean of theirs.
"""

import copy
import time
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import DataWarning, Declined
from ..common.types import Array
from ..data.field import Field
from ..data.field_approximation import FieldApproximation
from ..data.field_fit import Order
from ..problems.field_information import FIELD_INFORMATION
from ..problems.fields.problem import FieldProblem
from ..problems.noise_model import NoiseModel
from ..problems.problem import Problem
from ..tuning.base import is_free
from ..tuning.field_method import FieldMethod
from ..tuning.scan import at_least_cost
from .case import ORACLE, Case, Outcome, Task
from .measure import BAND_LEVEL, FIRST_SCAN, band_columns, solved_row, stored_curves
from .metrics import INTERIOR, METRICS, RELATIVE, rms
from .trial import generator_of

FIELD_METRICS = (RELATIVE, "RMS", "C", "C-ends", "C-interior")


class FieldTrial(NamedTuple):
    """The data; each partial derivative's `truths`, like the values; and which points are near an edge."""

    field: Field
    truths: dict[Order, Array]
    near_an_edge: np.ndarray


def partials_of(order: int) -> list[Order]:
    """The partial derivatives of a total order in two variables."""
    return [(order - j, j) for j in range(order + 1)]


def simulate_field(problem: FieldProblem, noise: NoiseModel, case: Case, orders: Sequence[Order]) -> FieldTrial:
    """Noisy values. A noise model sees them as one series, row after row."""
    rng = generator_of(case)
    x, y, axes, periodic, dropped = FIELD_INFORMATION[case.information].layout(problem, case.n, rng)

    def exact(order: Any) -> Array:
        return np.where(dropped, np.nan, problem.at(x, y, order) if axes is None else problem(axes, order))

    values = exact((0, 0))
    known = ~np.isnan(values)
    clean = values[known]
    places = np.arange(clean.size, dtype=float)
    as_series = Problem(lambda t, order: np.interp(t, places, clean), (0, places[-1]), highest_order=0)
    errors, stamp_errors = noise.draw(as_series, clean, places, case.delta * problem.unit, 2, rng)
    if stamp_errors.any():
        raise Declined("this noise model moves time stamps, and a field has none")
    values[known] += errors

    near_an_edge = np.zeros(values.shape, bool)
    for points, (start, end), wraps in zip((x, y), problem.domain, periodic, strict=True):
        if not wraps:
            near_an_edge |= np.abs(2 * (points - start) / (end - start) - 1) > INTERIOR
    truths = {order: truth for order in orders if np.any((truth := exact(order))[known])}
    if not truths:
        raise Declined("the true derivative is zero, so a relative error is undefined")
    if axes is None:
        field = Field(values[known], points=np.column_stack([x, y])[known])
        return FieldTrial(field, {order: truth[known] for order, truth in truths.items()}, near_an_edge[known])
    return FieldTrial(Field(values, axes, periodic=periodic), truths, near_an_edge)


def measure_field(method: FieldMethod, trial: FieldTrial, task: Task) -> Outcome:
    """Run the method. A free parameter is chosen for each partial derivative apart; else one fit gives them all."""
    tuned = dict.fromkeys(trial.truths, method)
    if task.case.tuning == ORACLE and is_free(method):
        tuned = {order: _oracle(method, trial, order, task.rank_by) for order in trial.truths}
    results: dict[Order, FieldApproximation] = {}
    estimates = {}
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        start = time.perf_counter()
        result = None
        for order, own in tuned.items():
            if result is None or is_free(method):
                result = own.recover(copy.deepcopy(trial.field), order)
            results[order] = result
            estimates[order] = result.partial(order)
        seconds = time.perf_counter() - start
        bands = [_band(results[order], trial, order) for order in results]
    errors = [_errors(estimates[order], trial, order) for order in results]
    columns = {METRICS[metric].column: _geometric_mean([own[metric] for own in errors]) for metric in FIELD_METRICS}
    if all(bands):
        columns["band_coverage"] = float(np.mean([band["band_coverage"] for band in bands]))
        columns["band_width"] = _geometric_mean([band["band_width"] for band in bands])
    columns["truth_rms"] = _geometric_mean([rms(truth[~trial.field.masked]) for truth in trial.truths.values()])
    params = {
        str(order): results[order].params | {"error_relative": own[RELATIVE]}
        for order, own in zip(results, errors, strict=True)
    }
    row = solved_row(task, method, params, caught, seconds=seconds, **columns)
    first = next(iter(results))
    return Outcome(row, _cut(trial, first, estimates[first]) if task.drawn else None)


def _oracle(method: FieldMethod, trial: FieldTrial, order: Order, metric: str) -> FieldMethod:
    """The method with the parameters that the truth would choose. One with many of them may bring its own search."""

    def cost(candidate: FieldMethod) -> float:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            estimate = candidate.recover(copy.deepcopy(trial.field), order).partial(order)
        return _errors(estimate, trial, order)[metric]

    if search := getattr(method, "best", None):
        return search(copy.deepcopy(trial.field), order, cost)
    return at_least_cost(method, copy.deepcopy(trial.field), order, cost, FIRST_SCAN)


def _errors(estimate: Array, trial: FieldTrial, order: Order) -> dict[str, float]:
    """Each metric, over the points that are not masked."""
    known = ~trial.field.masked
    truth = trial.truths[order][known]
    error = np.abs(estimate[known] - truth)
    if not np.isfinite(error).all():
        if not known.all():
            raise Declined("the method does not honour a mask: it returned NaN at points that have a value")
        raise ValueError(f"the method returned NaN or infinity at {np.sum(~np.isfinite(error))} points")
    near_an_edge = trial.near_an_edge[known]
    return {
        RELATIVE: rms(error) / rms(truth),
        "RMS": rms(error),
        "C": float(error.max()),
        "C-ends": float(error.max(where=near_an_edge, initial=0)),
        "C-interior": float(error.max(where=~near_an_edge, initial=0)),
    }


def _band(result: FieldApproximation, trial: FieldTrial, order: Order) -> dict[str, Any]:
    known = ~trial.field.masked
    try:
        lower, upper = result.band(order, BAND_LEVEL)
    except Declined:
        return {}
    return band_columns(lower[known], upper[known], trial.truths[order][known])


def _geometric_mean(values: list[float]) -> float:
    return float(np.prod(np.power(values, 1 / len(values))))


def _cut(trial: FieldTrial, order: Order, estimate: Array) -> dict[str, list[float]] | None:
    """The curves along x, on the line without a masked point that is nearest the middle; None if there is none."""
    if trial.field.points is not None or order[1]:
        return None
    whole = np.flatnonzero(~trial.field.masked.any(axis=0))
    if not whole.size:
        return None
    line = whole[np.argmin(np.abs(whole - estimate.shape[1] // 2))]
    return stored_curves(trial.field.axes[0], trial.truths[order][:, line], estimate[:, line])
