"""An adapter for PyNumDiff's total-variation derivative."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np

from ndsbench.toolkit import Array, Data, positive_number

from .adapter import NonlinearPeer, check_at_most, mean_step, peer_module, pynumdiff_choice

peer_module("cvxpy")  # PyNumDiff loads without its solver, and would fail later
_tvrdiff = peer_module("pynumdiff.total_variation_regularization").tvrdiff
_MOST_MODEL_ORDER = 3
_GAMMAS = np.geomspace(1e7, 1e-4, 34).tolist()  # the range of its own optimiser


@final
@dataclass(frozen=True, kw_only=True)
class TotalVariation(NonlinearPeer):
    """PyNumDiff's derivative of small total variation, with Huber's loss, `tvrdiff`.

    Parameters
    ----------
    gamma : float, optional
        The weight of the total variation.
    model_order, huber : optional
        The library's `order` and `huberM`. Its own optimiser chooses these too; otherwise they are 3 and infinity.
    bandlimit : float, optional
        The signal's, in cycles per unit of t. It guides the optimiser, and by default is read off the power spectrum.
    """

    parameter = "gamma"
    needs_even_grid = True

    gamma: float | None = None
    model_order: int | None = None
    huber: float | None = None
    bandlimit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_at_most(self, model_order=_MOST_MODEL_ORDER)
        if self.gamma is not None:
            positive_number("gamma", self.gamma)
        if self.huber not in (None, math.inf):
            positive_number("huber", self.huber, or_zero=True)

    def smooth(self, t: Array, y: Array) -> tuple[Array, Array]:
        huber = math.inf if self.huber is None else self.huber
        return _tvrdiff(y, mean_step(t), self.model_order or _MOST_MODEL_ORDER, self.gamma, huber)

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        return _GAMMAS

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.model_order:
            return [self]
        return [self, *(self.replace(model_order=other) for other in (1, 2))]

    def own_choice(self, data: Data, order: int) -> Self:
        given = {"order": self.model_order, "huberM": self.huber}
        fixed = {name: value for name, value in given.items() if value is not None}
        found = pynumdiff_choice(_tvrdiff, *self.grid(data), self.bandlimit, fixed)
        return self.at(float(found["gamma"])).replace(model_order=found["order"], huber=float(found["huberM"]))
