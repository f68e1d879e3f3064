"""Measuring one case: tune the method as the case says, run it, and fill in its row."""

import json
import time
import warnings
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np

from ..common.errors import DataWarning, Declined
from ..common.types import Array
from ..data.approximation import Approximation
from ..data.grid import from_unit
from ..theory.coefficients.setting import Setting
from ..tuning.base import BaseMethod
from ..tuning.checking import Unchecked
from ..tuning.dispatch import A_PRIORI
from ..tuning.method import Method
from ..tuning.scan import at_least_cost
from .case import DATA, DELTA, FIXED, OK, ORACLE, Outcome, Row, Task
from .metrics import METRICS, Metric, Truth, rms
from .trial import Trial

BAND_LEVEL = 0.95
FIRST_SCAN = 8  # candidates that a search by the truth tries before it narrows
_BAND_QUANTILE = NormalDist().inv_cdf((1 + BAND_LEVEL) / 2)
_CURVE_POINTS = 241


def measure(method: Method, trial: Trial, task: Task, setting: Setting | None) -> Outcome:
    """Measure a case with random or recorded noise. `setting` is needed for the a-priori rule only."""
    tuning = task.case.tuning
    metric = METRICS[task.rank_by]
    truth = trial.truth_for(metric)
    if metric.norm(truth.values, truth) is None:
        raise Declined(f"the {task.rank_by} error is undefined where the true derivative is zero; rank by another")
    if tuning == ORACLE:
        method = _oracle(method, trial, task.case.order, metric)
    elif tuning == A_PRIORI:
        method = method.replace(setting=setting)
    elif tuning not in (DATA, DELTA, FIXED):
        method = method.replace(rule=tuning)
    return outcome_of(method, trial, task)


def _oracle(method: Method, trial: Trial, order: int, metric: Metric) -> Method:
    """The method with the parameters that the truth would choose."""
    truth = trial.truth_for(metric)

    def cost(candidate: Method) -> float:
        with warnings.catch_warnings(action="ignore", category=DataWarning), Unchecked():
            estimate = candidate.recover(trial.own_data(), order)(truth.t)
        return metric.norm(truth.error_of(estimate), truth) or 0.0

    return at_least_cost(method, trial.own_data(), order, cost, FIRST_SCAN)


def outcome_of(method: Method, trial: Trial, task: Task) -> Outcome:
    """Run the method as it is, and take every metric."""
    data = trial.own_data()
    # The truth tells more than plain differences would, and their check is no part of the method's time.
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught, Unchecked():
        start = time.perf_counter()
        result = method.recover(data, task.case.order)
        on_grid = result(trial.on_grid.t)
        seconds = time.perf_counter() - start
        columns = _errors(trial, on_grid, result(trial.at_samples.t)) | _band(result, trial.at_samples)
    params = result.params
    if (value := getattr(result.method, str(method.parameter), None)) is not None:
        columns["value"] = _number(params.get(str(method.parameter), value))
    columns |= {"seconds": seconds, "truth_rms": trial.at_samples.rms, "floor": trial.at_samples.floor or None}
    return Outcome(solved_row(task, method, params, caught, **columns), _curves(trial, on_grid) if task.drawn else None)


def solved_row(task: Task, method: BaseMethod, params: dict[str, Any], caught: Any, **columns: Any) -> Row:
    """The row of a case that was measured, with the parameters that were used and the warnings that were `caught`."""
    warned = dict.fromkeys(str(item.message) for item in caught or () if item.category is DataWarning)
    params = {name: value for name, value in params.items() if name != "setting"}
    columns.setdefault("value", _number(params.get(str(method.parameter))))
    return Row(
        *task.case,
        track=task.track,
        status=OK,
        reason="; ".join(warned),
        parameter=method._parameter_label(),
        rule=str(params.get("rule", "")),
        params=json.dumps(params, default=str),
        **columns,
    )


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, Real) else None


def _errors(trial: Trial, on_grid: Array, at_samples: Array) -> dict[str, Any]:
    errors = {trial.on_grid: trial.on_grid.error_of(on_grid), trial.at_samples: trial.at_samples.error_of(at_samples)}
    columns = {}
    for metric in METRICS.values():
        truth = trial.truth_for(metric)
        columns[metric.column] = metric.norm(errors[truth], truth)
    return columns


def _band(result: Approximation, truth: Truth) -> dict[str, Any]:
    try:
        lower, upper = result.band(truth.t, BAND_LEVEL)
    except Declined:
        return {}
    return band_columns(lower, upper, truth.values, truth.floor)


def band_columns(lower: Array, upper: Array, truth: Array, floor: float = 0.0) -> dict[str, Any]:
    """The share of points at which the band holds the truth, and its mean width over the truth's RMS.

    A measured truth has an error of its own, which no band knows of. So for the coverage the two add in quadrature.
    """
    half_width = (upper - lower) / 2
    allowance = np.hypot(half_width, _BAND_QUANTILE * floor) - half_width
    size = rms(truth)
    return {
        "band_coverage": float(np.mean((lower - allowance <= truth) & (truth <= upper + allowance))),
        "band_width": float(np.mean(upper - lower)) / size if size else None,
    }


def _curves(trial: Trial, estimate: Array) -> dict[str, list[float]]:
    truth = trial.on_grid
    wanted = from_unit(np.sin(np.pi / 2 * np.linspace(-1, 1, _CURVE_POINTS)), trial.data.domain)
    picks = np.unique(np.minimum(np.searchsorted(truth.t, wanted), truth.t.size - 1))
    return stored_curves(truth.t[picks], truth.values[picks], estimate[picks])


def stored_curves(t: Array, truth: Array, estimate: Array) -> dict[str, list[float]]:
    """The truth, the estimate and the error, to six digits. The error may lie below those digits."""
    curves = {"truth": truth, "recovered": estimate, "error": estimate - truth}
    return {"t": t.tolist()} | {name: [float(f"{x:.6g}") for x in values] for name, values in curves.items()}
