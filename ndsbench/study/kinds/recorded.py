"""A user's samples, which bring their own points and noise, with the true derivative beside them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import final

from ...tuning.dispatch import A_PRIORI
from ...tuning.method import Method
from ..case import RECORDED, Case, Outcome, Task
from ..measure import measure
from ..part import Block, MethodTraits, Part
from ..trial import Trial, replay
from .kind import Kind, Materials


@final
@dataclass(frozen=True)
class Recorded(Kind):
    """n + 1 samples, whose truth is the derivative of this `order`, or if that is None of the study's one order.

    They are `redrawn` if they change with the seed, as a simulated twin's do.
    """

    axes = frozenset({"tuning"})

    n: int
    order: int | None
    redrawn: bool

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        orders = part.orders if self.order is None else [self.order]
        if len(orders) > 1:
            raise ValueError(f"{problem} needs the order of the derivative in its truth column, as in order = 1")
        seeds = part.seeds if self.redrawn else part.seeds[:1]
        runs = part.runs(methods, [tuning for tuning in part.tuning if tuning != A_PRIORI])
        yield Block(problem, [RECORDED], [RECORDED], orders, [(self.n, 0.0)], seeds, runs)

    def is_drawn(self, case: Case, part: Part, method: MethodTraits, is_first: bool) -> bool:
        return is_first and case.seed == part.seeds[0] and case.tuning == method.tuning

    def trial(self, case: Case, materials: Materials) -> Trial:
        return replay(materials.problem, case)

    def measure(self, method: Method, trial: Trial, task: Task) -> Outcome:
        return measure(method, trial, task, setting=None)
