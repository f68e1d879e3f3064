"""A method's worst case on samples, at one place and under one kind of noise."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, final

from ...common.errors import DataWarning, Declined
from ...data.samples import Samples
from ...problems.information import COEFFICIENTS, INFORMATION
from ...problems.problem import Problem, generator
from ...theory.samples.setting import SampleSetting
from ...theory.samples.tuning import guarantee_at, places_of, tuned_for
from ...tuning.dispatch import A_PRIORI
from ...tuning.method import Method
from ..case import ADVERSARIAL, BOUNDED, DELTA, MINIMAX, SAMPLE_WORST_CASES, WORST_CASE, Case, Outcome, Task
from ..measure import outcome_of
from ..part import Block, MethodTraits, Part
from ..trial import trial_of
from .adversarial import worst_case_runs
from .kind import SAMPLE_CLASS, Kind, Materials


@final
class SampleWorstCases(Kind):
    """The worst cases over a limit on a higher derivative. They are set beside the optimum, and not ranked."""

    axes = frozenset({"information", "orders", "n", "delta"})
    function_class = SAMPLE_CLASS
    is_ranked = False

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        grids = [kind for kind in part.information if kind != COEFFICIENTS]
        if not grids:
            raise ValueError(
                f'{problem} needs a grid, such as information = "samples"; for coefficients, list {WORST_CASE}'
            )
        runs = worst_case_runs(part, methods, part.worst_case_tuning, may_take_delta=False)
        yield Block(problem, grids, [ADVERSARIAL], part.orders, part.points, [0], runs)

    def trial(self, case: Case, materials: Materials) -> SampleSetting:
        return sample_setting(case, **materials.class_keywords)

    def measure(self, method: Method, trial: SampleSetting, task: Task) -> Outcome:
        return measure_sample_worst_case(method, task, trial)


def sample_setting(case: Case, smoothness: int, limit: float) -> SampleSetting:
    """The case's class and noise, on [-1, 1]. A random grid is drawn once for each N, and all cases share it."""
    points: Any = INFORMATION[case.information].points
    t = points(case.n, generator(case.information, case.n))
    level = "delta" if SAMPLE_WORST_CASES[case.problem].noise == BOUNDED else "sigma"
    return SampleSetting(t=t, order=case.order, smoothness=smoothness, limit=limit, **{level: case.delta})


def measure_sample_worst_case(method: Method, task: Task, setting: SampleSetting) -> Outcome:
    """A row with the bounds and the optimum. Its usual columns are those of a run on the witness."""
    case = task.case
    if case.tuning == DELTA:
        raise Declined("the rule that takes δ is for coefficients; on samples, tune by minimax or from the data")
    points = places_of(setting)[SAMPLE_WORST_CASES[case.problem].place]
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the run below records its own
        if case.tuning == MINIMAX:
            method = tuned_for(method, setting, points)
        elif case.tuning == A_PRIORI:
            method = method.replace(setting=setting)
        _, bound, optimum = guarantee_at(method, setting, points)
    data = Samples(setting.t, bound.function(setting.t) + bound.noise)
    row, _ = outcome_of(method, trial_of(Problem(bound.function), data, case.order, case.n), task)
    at_least = bound.upper if bound.exact else bound.lower
    return Outcome(
        row._replace(guarantee=bound.upper, at_least=at_least, unbounded=bound.reason or "", optimum=optimum)
    )
