"""The backward difference, over as many steps as the noise calls for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import final

import numpy as np

from ndsbench import Samples
from ndsbench.toolkit import check_whole_numbers

from .base import BuiltIn, check_memory, lag_of, whole_spans
from .fir import Fir, delayed


@final
@dataclass(frozen=True, kw_only=True)
class Difference(BuiltIn):
    """(y[k] − y[k − span]) / (span · step), applied twice for the second derivative.

    If the delay allows, the difference is centred on now − delay.

    Parameters
    ----------
    span : int
        The number of steps between the samples.
    """

    parameter = "span"
    linear = True

    span: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_numbers(self, span=1)
        check_memory("span", self.span or 0)

    def candidates(self, data: Samples, order: int) -> Sequence[int]:
        return whole_spans(data)

    def start(self, step: float, order: int, delay: float) -> Fir:
        assert self.span is not None
        weights = np.zeros(order * self.span + 1)
        weights[:: self.span] = np.poly(np.ones(order)) / (self.span * step) ** order
        own_lag = order * self.span / 2
        return Fir(step, delayed(weights, max(lag_of(delay, step) - own_lag, 0)), degree=order)
