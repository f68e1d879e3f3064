"""The class of functions and the noise: all of a recovery problem but its sample points."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.types import Array

_MOST_DECADES = 140  # of a quantity whose square must not overflow or vanish


@dataclass(frozen=True)
class Model:
    """The order r, the class |f^(m)| ≤ L, and the noise level, which is δ if `bounded` and else σ."""

    order: int
    smoothness: int
    limit: float
    noise: float
    bounded: bool

    def remainder(self, offsets: Any) -> Any:
        """L |v|^m / m!: how far a function of the class can stray from its Taylor polynomial."""
        return self.limit / math.factorial(self.smoothness) * abs(offsets) ** self.smoothness

    def noise_term(self, weights: Array, counts: Any = 1) -> Any:
        """The noise's part of the error, where each weight multiplies the mean of `counts` samples."""
        if self.bounded:
            return self.noise * np.abs(weights).sum(axis=-1)
        return self.noise * np.sqrt((weights**2 / counts).sum(axis=-1))

    def error(self, bias: Any, noise_term: Any) -> Any:
        """The worst case from its two parts: the largest error under bounded noise, and else the largest RMS error."""
        if self.bounded:
            return bias + noise_term
        return np.hypot(bias, noise_term)


def check_scale(model: Model, step: float) -> None:
    """Refuse numbers whose powers double precision could not hold, as a bias might silently vanish."""
    noise = math.log10(model.noise)
    limit = math.log10(model.limit)
    power = model.smoothness * math.log10(step)
    if max(map(abs, (noise, power, noise - power, limit + power - noise))) > _MOST_DECADES:
        raise ValueError(
            f"limit {model.limit:g}, noise {model.noise:g} and a step of {step:g} are too extreme for double "
            "precision; check them, or choose units in which they are nearer 1"
        )
