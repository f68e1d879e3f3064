"""Measuring a case whose function and noise are chosen against the method."""

from typing import Any

import numpy as np

from ..common.errors import Declined
from ..common.ties import first_least
from ..common.types import Array
from ..data.coefficients import Coefficients
from ..problems.problem import from_series
from ..series.bases import padded
from ..theory.coefficients import adversaries
from ..theory.coefficients.gains import log_gains
from ..theory.coefficients.optimum import proved_optimum
from ..theory.coefficients.setting import Setting
from ..theory.coefficients.worst_case import MOST_COEFFICIENTS, best_tuned, worst_case
from ..theory.norms import maximizer
from ..tuning.discrepancy import discrepancy_of
from ..tuning.dispatch import A_PRIORI
from ..tuning.method import Method
from .case import DELTA, MINIMAX, WORST_CASE, Case, Outcome, Task
from .measure import outcome_of
from .metrics import METRICS
from .trial import Trial, trial_of

_MOST_RESOLVED = 1024  # terms of a witness that the grid of checkpoints follows


def measure_adversary(method: Method, task: Task, setting: Setting) -> Outcome:
    """The exact worst case, or one of the paper's two adversaries."""
    case = task.case
    if case.n > MOST_COEFFICIENTS:
        raise Declined(f"worst cases are computed up to n = {MOST_COEFFICIENTS}")
    if case.tuning in (MINIMAX, A_PRIORI):
        method = method.replace(setting=setting)
    elif case.tuning == DELTA and not discrepancy_of(method):
        if not method.takes_delta:
            raise Declined("this method has no rule that takes δ; add another worst_case_tuning")
        method = method.replace(delta=setting.delta, p=setting.p)
    if case.problem == WORST_CASE:
        outcome = _worst_case(method, task, setting)
    else:
        outcome = _proof_adversary(method, task, setting)
    return _with(outcome, optimum=proved_optimum(setting, case.n))


def _worst_case(method: Method, task: Task, setting: Setting) -> Outcome:
    case = task.case
    if case.tuning == MINIMAX:
        method = best_tuned(method, setting, case.n)
    bound = worst_case(method, setting, case.n)
    outcome = outcome_of(method, _attack(bound.function.values, bound.noise.values, case), task)
    return _with(outcome, guarantee=bound.upper, **{METRICS[setting.metric].column: bound.lower})


def _proof_adversary(method: Method, task: Task, setting: Setting) -> Outcome:
    """f1 or f2. What the function itself does is in `error_hidden`, where the data are zero, and `error_noiseless`.

    The usual columns have the worst of hiding it and of either sign of the noise that is worst for the a-priori
    truncation. That noise, and not the function, mostly decides them.
    """
    case = task.case
    try:
        series = adversaries.f1(setting) if case.problem == "f1" else adversaries.f2(setting, range(case.n + 1))
    except ValueError as reason:
        raise Declined(str(reason)) from reason

    def under(noise: Array) -> Outcome:
        return outcome_of(method, _attack(series.values, noise, case), task)

    def error(outcome: Outcome) -> float:
        return getattr(outcome.row, METRICS[setting.metric].column)

    k = np.arange(case.n + 1.0)
    gains = np.exp(log_gains(case.order, setting.metric, k)) * (k <= setting.degree)
    sharp = setting.delta * maximizer(gains, setting.p)
    hidden = under(-padded(series.values, k.size))
    attacks = [hidden, under(sharp), under(-sharp)]
    worst = attacks[first_least([-error(attack) for attack in attacks])]
    return _with(worst, error_hidden=error(hidden), error_noiseless=error(under(np.zeros(k.size))))


def _attack(function: Array, noise: Array, case: Case) -> Trial:
    data = Coefficients(padded(function, case.n + 1) + noise, "orthonormal")
    resolution = max(case.n, min(function.size, _MOST_RESOLVED))
    return trial_of(from_series(Coefficients(function, "orthonormal")), data, case.order, resolution)


def _with(outcome: Outcome, **columns: Any) -> Outcome:
    return outcome._replace(row=outcome.row._replace(**columns))
