"""An adapter for PyNumDiff's outlier-robust smoother."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, final

import numpy as np

from ndsbench.toolkit import Array, Data, is_even, positive_number

from .adapter import USUAL_STEP, NonlinearPeer, check_at_most, mean_step, peer_module, pynumdiff_choice

peer_module("cvxpy")  # PyNumDiff loads without its solver, and would fail later
_robustdiff = peer_module("pynumdiff.kalman_smooth").robustdiff
_MOST_MODEL_ORDER = 3
_MOST_LOG = 300  # beyond it a variance overflows
_LOG_QS = np.arange(-1, 14.5, 0.5).tolist()  # the range of its own optimiser
# The library's names for the fields beside log_q.
_NAMES = {"model_order": "order", "log_r": "log_r", "process_huber": "proc_huberM", "measurement_huber": "meas_huberM"}


@final
@dataclass(frozen=True, kw_only=True)
class Robust(NonlinearPeer):
    """PyNumDiff's state-space smoother with Huber's losses, `robustdiff`.

    The library gets t in a unit of 100 mean steps, which its ranges for the parameters suit.

    Parameters
    ----------
    log_q : float, optional
        The logarithm of the process noise, for t in that unit and y in units of its noise.
    model_order, log_r, process_huber, measurement_huber : optional
        The library's `order`, `log_r`, `proc_huberM` and `meas_huberM`. Its own optimiser, which needs an even grid,
        chooses these too; otherwise they are 3, 0, 6 and 0.
    bandlimit : float, optional
        The signal's, in cycles per unit of t. It guides the optimiser, and by default is read off the power spectrum.
    """

    parameter = "log_q"

    log_q: float | None = None
    model_order: int | None = None
    log_r: float | None = None
    process_huber: float | None = None
    measurement_huber: float | None = None
    bandlimit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_at_most(self, model_order=_MOST_MODEL_ORDER)
        for name in ("log_q", "log_r"):
            if not -_MOST_LOG <= (value := getattr(self, name) or 0) <= _MOST_LOG:
                raise ValueError(f"{name} must be within ±{_MOST_LOG}; got {value}")
        for name in ("process_huber", "measurement_huber"):
            positive_number(name, getattr(self, name) or 0, or_zero=True)

    def smooth(self, t: Array, y: Array) -> tuple[Array, Array]:
        unit = mean_step(t) / USUAL_STEP
        spacing = USUAL_STEP if is_even(t) else t / unit
        keywords = {"order": _MOST_MODEL_ORDER, "log_r": 0.0} | self._given()
        values, slopes = _robustdiff(y, spacing, log_q=self.log_q, **keywords)
        return values, slopes / unit

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        return _LOG_QS

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.model_order:
            return [self]
        return [self, *(self.replace(model_order=other) for other in (1, 2))]

    def own_choice(self, data: Data, order: int) -> Self:
        found = pynumdiff_choice(_robustdiff, *self.grid(data), self.bandlimit, self._given())
        return self.at(float(found["log_q"])).replace(**{ours: found[theirs] for ours, theirs in _NAMES.items()})

    def _given(self) -> dict[str, Any]:
        return {_NAMES[name]: value for name, value in self.params.items() if name in _NAMES}
