"""Known functions, with random noise added to their samples or their coefficients."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, final

from ...theory.coefficients.setting import Setting
from ...tuning.method import Method
from ..case import DATA, ORACLE, Case, Outcome, Task
from ..measure import measure
from ..part import Block, MethodTraits, Part, middle
from ..trial import Trial, simulate
from .kind import Kind, Materials, setting_of


@final
@dataclass(frozen=True)
class Simulated(Kind):
    """A function that has derivatives up to `highest_order`."""

    axes = frozenset({"information", "noise", "orders", "n", "delta", "seeds", "tuning", "rank_by"})

    highest_order: float = math.inf
    family: str = ""

    @property
    def facts(self) -> dict[str, Any]:
        return super().facts | {"family": self.family}

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        if not (orders := self._orders(part)):
            return
        everywhere = part.runs(methods, _tunings_everywhere(part))
        block = Block(problem, part.information, part.noise, orders, part.points, part.seeds, everywhere)
        yield block
        if middle(part.orders) in orders:
            central = list(set(part.runs(methods, part.tuning)) - set(everywhere))
            yield block._replace(orders=[middle(part.orders)], points=[part.centre], runs=central)

    def blocks_in_order(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        for order in self._orders(part):
            for point in sorted(part.points):
                is_central = (order, point) == (middle(part.orders), part.centre)
                runs = part.runs(methods, part.tuning if is_central else _tunings_everywhere(part))
                yield Block(problem, part.information, part.noise, [order], [point], part.seeds, runs)

    def is_drawn(self, case: Case, part: Part, method: MethodTraits, is_first: bool) -> bool:
        is_central = (case.n, case.delta) == part.centre
        return is_first and is_central and case.seed == part.seeds[0] and case.tuning == method.tuning

    def trial(self, case: Case, materials: Materials) -> tuple[Trial, Setting]:
        setting = setting_of(case, materials)
        problem = materials.problem.build(case.seed, setting.mu, setting.s)
        return simulate(problem, materials.noise, case, setting.p), setting

    def measure(self, method: Method, trial: tuple[Trial, Setting], task: Task) -> Outcome:
        data_and_truth, setting = trial
        return measure(method, data_and_truth, task, setting)

    def _orders(self, part: Part) -> list[int]:
        return [order for order in part.orders if order <= self.highest_order]


def _tunings_everywhere(part: Part) -> Sequence[str]:
    """The tunings at every point. A cross grid tries named rules only where its arms meet, at the middle order."""
    usual = [tuning for tuning in part.tuning if tuning in (ORACLE, DATA)]
    if part.grid == "full" or not usual:
        return part.tuning
    return usual
