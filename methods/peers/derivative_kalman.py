"""An adapter for the Kalman smoother of the `derivative` package."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

from ndsbench import Declined
from ndsbench.toolkit import Array, Data, positive_number

from .adapter import SampledPeer, mean_step, peer_module

_Kalman = peer_module("derivative").Kalman
_MOST_POINTS = 3000


@final
@dataclass(frozen=True, kw_only=True)
class DerivativeKalman(SampledPeer):
    """The `derivative` package's `Kalman`.

    Parameters
    ----------
    alpha : float, optional
        The weight of the penalty, for t in the data's own unit. The package has no tuner: its own choice is 1, with t
        in steps.
    """

    parameter = "alpha"
    parameter_has_units = True

    alpha: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha is not None:
            positive_number("alpha", self.alpha)

    def smooth(self, t: Array, y: Array) -> tuple[Array, Array]:
        if t.size > _MOST_POINTS:
            raise Declined(f"this library solves a dense system, too slow beyond {_MOST_POINTS} points")
        step = mean_step(t)
        smoother = _Kalman(alpha=(self.alpha or 0) / step**3)
        return smoother.x(y, t / step), smoother.d(y, t / step) / step

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        return (10 ** self.log_penalties(data, 2)).tolist()

    def own_choice(self, data: Data, order: int) -> Self:
        return self.at(mean_step(self.grid(data)[0]) ** 3)
