"""Chebyshev coefficients whose function and noise are chosen against the method."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, final

import numpy as np

from ...common.errors import Declined
from ...common.ties import first_of_largest
from ...common.types import Array
from ...data.coefficients import Coefficients
from ...problems.information import COEFFICIENTS
from ...problems.problem import from_series
from ...series.bases import padded
from ...theory.coefficients import adversaries
from ...theory.coefficients.gains import log_gains
from ...theory.coefficients.optimum import proved_optimum
from ...theory.coefficients.setting import Setting
from ...theory.coefficients.worst_case import MOST_COEFFICIENTS, best_tuned, worst_case
from ...theory.norms import maximizer
from ...tuning.discrepancy import discrepancy_of
from ...tuning.dispatch import A_PRIORI
from ...tuning.method import Method
from ..case import ADVERSARIAL, DELTA, MINIMAX, WORST_CASE, Case, Outcome, Task
from ..measure import outcome_of
from ..metrics import METRICS
from ..part import Block, MethodTraits, Part, Run
from ..trial import Trial, trial_of
from .kind import Kind, Materials, setting_of

_MOST_RESOLVED = 1024  # terms of a witness that the grid of checkpoints follows


@final
class Adversarial(Kind):
    """The exact worst case, and the paper's two adversaries f1 and f2."""

    axes = frozenset({"orders", "n", "delta"})

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        if problem == WORST_CASE:
            runs = worst_case_runs(part, methods, part.worst_case_tuning, may_take_delta=True)
        else:
            runs = worst_case_runs(part, methods, [A_PRIORI], may_take_delta=False)
        yield Block(problem, [COEFFICIENTS], [ADVERSARIAL], part.orders, part.points, [0], runs)

    def is_drawn(self, case: Case, part: Part, method: MethodTraits, is_first: bool) -> bool:
        return case.problem == WORST_CASE and (case.n, case.delta) == part.centre

    def trial(self, case: Case, materials: Materials) -> Setting:
        return setting_of(case, materials)

    def measure(self, method: Method, trial: Setting, task: Task) -> Outcome:
        return measure_adversary(method, task, trial)


def worst_case_runs(
    part: Part, methods: Mapping[str, MethodTraits], tunings: Sequence[str], *, may_take_delta: bool
) -> list[Run]:
    """Each method under those tunings that it allows. Only a linear one can be tuned from the class and δ."""
    runs = []
    for label in part.methods:
        method = methods[label]
        if method.tunable and method.linear:
            possible = [tuning for tuning in tunings if tuning != DELTA or (may_take_delta and method.takes_delta)]
            runs += [(label, tuning) for tuning in possible or tunings]  # with none, a skipped case says why
        else:
            runs.append((label, method.tuning))
    return runs


def measure_adversary(method: Method, task: Task, setting: Setting) -> Outcome:
    """The outcome of the exact worst case, or of one of the paper's two adversaries."""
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
    worst = attacks[first_of_largest([error(attack) for attack in attacks])]
    return _with(worst, error_hidden=error(hidden), error_noiseless=error(under(np.zeros(k.size))))


def _attack(function: Array, noise: Array, case: Case) -> Trial:
    data = Coefficients(padded(function, case.n + 1) + noise, "orthonormal")
    resolution = max(case.n, min(function.size, _MOST_RESOLVED))
    return trial_of(from_series(Coefficients(function, "orthonormal")), data, case.order, resolution)


def _with(outcome: Outcome, **columns: Any) -> Outcome:
    return outcome._replace(row=outcome.row._replace(**columns))
