"""Any problem on samples, made-up or measured, with its samples handed over one at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, final

from ...problems.information import SAMPLES
from ...tuning.causal_method import CausalMethod
from ..case import CALIBRATED, DATA, PAIRED, RECORDED, Case, Outcome, Task
from ..part import Block, MethodTraits, Part
from ..stream_trial import STREAM_METRICS, StreamTrial, measure_stream, on_a_clock
from ..trial import Trial
from .kind import Kind, Materials


@final
@dataclass(frozen=True)
class Streamed(Kind):
    """The cases that the kind `whole` makes of a problem, at each delay. All delays get the same noise."""

    axes = frozenset({"delay_steps", "noise", "orders", "n", "delta", "seeds"})
    metrics = STREAM_METRICS

    whole: Kind

    @property
    def facts(self) -> dict[str, Any]:
        return self.whole.facts

    def blocks(self, problem: str, part: Part, methods: Mapping[str, MethodTraits]) -> Iterator[Block]:
        runs = part.runs(methods, [CALIBRATED])
        for block in self.whole.blocks(problem, part._replace(information=[SAMPLES], tuning=[DATA]), methods):
            if block.runs:
                yield block._replace(information=part.information, runs=runs)

    def is_drawn(self, case: Case, part: Part, method: MethodTraits, is_first: bool) -> bool:
        is_typical = case.noise in (PAIRED, RECORDED) or (case.noise, case.delta) == (part.noise[0], part.centre[1])
        return is_first and is_typical and (case.information, case.seed) == (part.information[0], part.seeds[0])

    def trial(self, case: Case, materials: Materials) -> StreamTrial:
        trial = self.whole.trial(case._replace(information=SAMPLES), materials)
        return on_a_clock(trial if isinstance(trial, Trial) else trial[0])  # a simulated one comes with its setting

    def measure(self, method: CausalMethod, trial: StreamTrial, task: Task) -> Outcome:
        return measure_stream(method, trial, task)
