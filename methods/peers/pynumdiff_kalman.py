"""An adapter for PyNumDiff's Kalman smoother."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, final

from ndsbench.toolkit import Array, Data, is_even

from .adapter import USUAL_STEP, SampledPeer, check_at_most, mean_step, peer_module, pynumdiff_choice

_rtsdiff = peer_module("pynumdiff.kalman_smooth").rtsdiff
_USUAL_MODEL_ORDER = 3
_MOST_MODEL_ORDER = 10
_MOST_LOG_RATIO = 300  # beyond it the ratio overflows
_DECIMALS = 9  # the library's prior jumps at whole values of the ratio's logarithm, so round-off must not cross one


@final
@dataclass(frozen=True, kw_only=True)
class Kalman(SampledPeer):
    """PyNumDiff's Rauch–Tung–Striebel smoother, `rtsdiff`.

    Parameters
    ----------
    log_qr_ratio : float, optional
        The logarithm of the process noise over the measurement noise, for t in the data's own unit.
    model_order, forwardbackward : optional
        The library's `order` and `forwardbackward`. Its own optimiser, which needs an even grid, chooses these too;
        otherwise they are 3 and True.
    bandlimit : float, optional
        The signal's, in cycles per unit of t. It guides the optimiser, and by default is read off the power spectrum.
    rescale : bool, optional
        Whether the library gets t in a unit of 100 mean steps, since its prior for the first state depends on that
        unit. All tuning sets it.
    """

    parameter = "log_qr_ratio"
    parameter_has_units = True

    log_qr_ratio: float | None = None
    model_order: int | None = None
    forwardbackward: bool | None = None
    bandlimit: float | None = None
    rescale: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_at_most(self, model_order=_MOST_MODEL_ORDER)
        if not -_MOST_LOG_RATIO <= (self.log_qr_ratio or 0) <= _MOST_LOG_RATIO:
            raise ValueError(f"log_qr_ratio must be within ±{_MOST_LOG_RATIO}; got {self.log_qr_ratio}")

    def at(self, value: Any) -> Self:
        fixed = super().at(value)
        if self.log_qr_ratio is None and self.rescale is None:
            return fixed.replace(rescale=True)
        return fixed

    def smooth(self, t: Array, y: Array) -> tuple[Array, Array]:
        unit = mean_step(t) / USUAL_STEP if self.rescale else 1.0
        model_order = self.model_order or _USUAL_MODEL_ORDER
        log_ratio = round((self.log_qr_ratio or 0) + _log_gain(unit, model_order), _DECIMALS)
        spacing = mean_step(t) if is_even(t) else t
        values, slopes = _rtsdiff(y, spacing / unit, model_order, log_ratio, self.forwardbackward is not False)
        return values, slopes / unit

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        return (-self.log_penalties(data, (self.model_order or _USUAL_MODEL_ORDER) + 1)).tolist()

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.model_order:
            return [self]
        return [self, *(self.replace(model_order=other) for other in (1, 2))]

    def own_choice(self, data: Data, order: int) -> Self:
        given = {"order": self.model_order, "forwardbackward": self.forwardbackward}
        fixed = {name: value for name, value in given.items() if value is not None}
        t, y = self.grid(data)
        found = pynumdiff_choice(_rtsdiff, t, y, self.bandlimit, fixed)
        chosen = self.at(float(found["log_qr_ratio"]) - _log_gain(mean_step(t) / USUAL_STEP, found["order"]))
        return chosen.replace(model_order=found["order"], forwardbackward=found["forwardbackward"])


def _log_gain(unit: float, model_order: int) -> float:
    """What log10(q/r) gains when t is counted in this unit: q is the variance of the last derivative per unit of t."""
    return (2 * model_order + 1) * math.log10(unit)
