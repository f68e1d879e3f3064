"""A field method's worst case from a budget of Chebyshev coefficients."""

from collections.abc import Iterator, Mapping
from typing import final

from ...problems.information import COEFFICIENTS
from ...theory.fields.optimum import optimal_error
from ...theory.fields.setting import FieldSetting
from ...theory.fields.worst_case import least_worst_case
from ...tuning.field_method import FieldMethod
from ..case import ADVERSARIAL, MINIMAX, Case, Outcome, Task
from ..measure import solved_row
from ..part import Block, MethodTraits, Part
from .kind import Kind, Materials


@final
class FieldWorstCase(Kind):
    """The mixed derivative of order (r, r), in C, from N coefficients at most. Both variables have the study's μ."""

    axes = frozenset({"orders", "n", "delta"})
    is_ranked = False

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        runs = part.runs(methods, [MINIMAX])
        yield Block(problem, [COEFFICIENTS], [ADVERSARIAL], part.orders, part.points, [0], runs)

    def trial(self, case: Case, materials: Materials) -> FieldSetting:
        keywords = dict(materials.class_keywords)
        keywords["mu"] = (keywords["mu"], keywords["mu"])
        return FieldSetting(order=(case.order, case.order), delta=case.delta, **keywords)

    def measure(self, method: FieldMethod, trial: FieldSetting, task: Task) -> Outcome:
        tuned, bound = least_worst_case(method, trial, task.case.n)
        columns = {"guarantee": bound.upper, "at_least": bound.lower, "optimum": optimal_error(trial).lower}
        return Outcome(solved_row(task, tuned, tuned.params, [], terms=bound.terms, **columns))
