"""Known fields in two variables, with random noise added to their values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, final

from ...tuning.field_method import FieldMethod
from ..case import Case, Outcome, Task
from ..field_trial import FIELD_METRICS, FieldTrial, measure_field, partials_of, simulate_field
from ..part import Block, MethodTraits, Part
from .kind import Kind, Materials


@final
@dataclass(frozen=True)
class SimulatedField(Kind):
    """A field at about N points. Its problem's code is a function from a seed to a `FieldProblem`."""

    axes = frozenset({"information", "noise", "orders", "n", "delta", "seeds", "tuning"})
    metrics = FIELD_METRICS

    family: str

    @property
    def facts(self) -> dict[str, Any]:
        return super().facts | {"family": self.family}

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        runs = part.runs(methods, part.tuning)
        yield Block(problem, part.information, part.noise, part.orders, part.points, part.seeds, runs)

    def is_drawn(self, case: Case, part: Part, method: MethodTraits, is_first: bool) -> bool:
        is_central = (case.n, case.delta) == part.centre
        return is_first and is_central and case.seed == part.seeds[0] and case.tuning == method.tuning

    def trial(self, case: Case, materials: Materials) -> FieldTrial:
        return simulate_field(materials.problem(case.seed), materials.noise, case, partials_of(case.order))

    def measure(self, method: FieldMethod, trial: FieldTrial, task: Task) -> Outcome:
        return measure_field(method, trial, task)
