"""Measured records, whose derivative is known only as a reference with an error of its own.

A paired record's reference was measured apart, and the record is run as it is. A clean record's reference comes from
the record itself, which has little noise. It is run as it is, and with each of the study's noise models added.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, final

from ...tuning.dispatch import A_PRIORI
from ...tuning.method import Method
from ..case import MEASURED, PAIRED, RECORDED, Case, Outcome, Task
from ..measure import measure
from ..part import Block, MethodTraits, Part
from ..trial import Trial, add_noise, replay
from .kind import Kind, Materials


@final
@dataclass(frozen=True)
class Measured(Kind):
    """n + 1 samples, whose reference is the derivative of this `order`. `about` has its source, credit and so on."""

    axes = frozenset({"noise", "delta", "seeds", "tuning"})

    n: int
    order: int
    is_paired: bool
    about: dict[str, str]

    @property
    def facts(self) -> dict[str, Any]:
        return super().facts | self.about

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        runs = part.runs(methods, [tuning for tuning in part.tuning if tuning != A_PRIORI])
        own_noise = PAIRED if self.is_paired else RECORDED
        as_it_is = Block(problem, [MEASURED], [own_noise], [self.order], [(self.n, 0.0)], part.seeds[:1], runs)
        yield as_it_is
        if not self.is_paired:
            points = [(self.n, delta) for delta in part.delta]
            yield as_it_is._replace(noise=part.noise, points=points, seeds=part.seeds)

    def is_drawn(self, case: Case, part: Part, method: MethodTraits, is_first: bool) -> bool:
        is_typical = self.is_paired or (case.noise, case.delta) == (part.noise[0], part.centre[1])
        return is_first and is_typical and case.seed == part.seeds[0] and case.tuning == method.tuning

    def trial(self, case: Case, materials: Materials) -> Trial:
        if not case.delta:
            return replay(materials.problem, case)
        return add_noise(materials.problem, materials.noise, case, materials.class_keywords.get("p", 2))

    def measure(self, method: Method, trial: Trial, task: Task) -> Outcome:
        return measure(method, trial, task, setting=None)
