"""A plain function `f(t, y, order)` as a causal method. It is shown the past only, so it cannot look ahead."""

import inspect
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, final

import numpy as np

from ..common.errors import Declined
from ..data.grid import check_values_at
from ..tuning.base import check_whole_numbers
from ..tuning.causal_method import CausalMethod

MEMORY = 256


@dataclass(frozen=True, kw_only=True)
class CausalFunction(CausalMethod):
    """At each sample `function` gets the last `memory` samples, and its result is read at now − delay.

    Before the first sample the signal is taken to have been at rest. A function with a keyword `delay` is given that,
    and then the last entry of its result is the estimate.
    """

    function: Callable[..., Any]
    keywords: dict[str, Any] = field(default_factory=dict)
    memory: int = MEMORY

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_numbers(self, memory=2)

    def start(self, step: float, order: int, delay: float) -> _Window:
        keywords = self._all_keywords()
        if "delay" in inspect.signature(self.function).parameters:
            keywords["delay"] = delay
            delay = 0.0
        if delay > (self.memory - 1) * step:
            raise Declined(f"the delay reaches beyond the last {self.memory} samples; pass a larger memory")
        return _Window(self.function, keywords, self.memory, step, order, delay / step)

    def _all_keywords(self) -> dict[str, Any]:
        return dict(self.keywords)


@final
@dataclass(frozen=True, kw_only=True)
class TunedCausalFunction(CausalFunction):
    """A plain function whose `keyword` takes the `value` that a study picks among its `choices`."""

    parameter = "value"

    keyword: str
    choices: tuple[Any, ...]
    value: Any = None

    def candidates(self, data: Any, order: int) -> Sequence[Any]:
        return self.choices

    def _all_keywords(self) -> dict[str, Any]:
        return self.keywords | {self.keyword: self.value}

    def _parameter_label(self) -> str:
        return self.keyword


class _Window:
    """The last samples, and the function that is called on them."""

    def __init__(
        self, function: Callable[..., Any], keywords: dict[str, Any], memory: int, step: float, order: int, lag: float
    ) -> None:
        self.function = function
        self.keywords = keywords
        self.order = order
        self.t = step * np.arange(memory)
        self.values: deque[float] = deque(maxlen=memory)
        self.place = max(memory - 1 - lag, 0)  # of now − delay among the samples

    def update(self, value: float) -> float:
        self.values.extend([value] * (1 if self.values else self.t.size))
        y = np.fromiter(self.values, float, self.t.size)
        result = np.asarray(self.function(self.t.copy(), y, self.order, **self.keywords))
        check_values_at(self.t, result)
        before = result[math.floor(self.place)]
        after = result[math.ceil(self.place)]
        return before + self.place % 1 * (after - before)
