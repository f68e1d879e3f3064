"""A causal method's worst case at a delay, under bounded noise."""

import warnings
from collections.abc import Iterator, Mapping
from typing import final

import numpy as np

from ...common.errors import DataWarning
from ...theory.causal.optimum import least_error
from ...theory.causal.worst_case import worst_case
from ...theory.samples.setting import SampleSetting
from ...tuning.causal_method import CausalMethod
from ..case import ADVERSARIAL, MINIMAX, Case, Outcome, Task, delay_of
from ..measure import solved_row
from ..part import Block, MethodTraits, Part
from .kind import SAMPLE_CLASS, Kind, Materials


@final
class CausalWorstCase(Kind):
    """Over a limit on a higher derivative, with a step of 2/N, once the filter has settled. It is not ranked."""

    axes = frozenset({"delay_steps", "orders", "n", "delta"})
    function_class = SAMPLE_CLASS
    is_ranked = False

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        runs = part.runs(methods, [MINIMAX])
        yield Block(problem, part.information, [ADVERSARIAL], part.orders, part.points, [0], runs)

    def trial(self, case: Case, materials: Materials) -> SampleSetting:
        t = np.linspace(-1, 1, case.n + 1)
        return SampleSetting(t=t, order=case.order, delta=case.delta, **materials.class_keywords)

    def measure(self, method: CausalMethod, trial: SampleSetting, task: Task) -> Outcome:
        delay = delay_of(task.case.information) * 2 / task.case.n
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            bound = worst_case(method, trial, delay)
        columns = {
            "guarantee": bound.upper,
            "at_least": bound.upper if bound.exact else bound.lower,
            "unbounded": bound.reason or "",
            "optimum": least_error(trial, delay),
        }
        return Outcome(solved_row(task, bound.method, bound.method.params, caught, **columns))
