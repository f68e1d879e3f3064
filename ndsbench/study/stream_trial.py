"""Samples that come one at a time, and measuring a causal method on them.

A free parameter is calibrated: chosen by the truth on the first third of the record, which is not scored. A new filter
then gets the whole record through `update`, and each estimate is kept before the next sample is handed over. So no
method can look ahead, whatever its own `run` would do.
"""

import math
import time
import warnings
from typing import NamedTuple

import numpy as np

from ..common.errors import DataWarning, Declined
from ..common.types import Array
from ..data.samples import Samples
from ..tuning.base import is_free
from ..tuning.causal_method import CausalMethod
from ..tuning.scan import at_least_cost
from ..tuning.stream import Stream
from .case import Outcome, Task, delay_of
from .measure import FIRST_SCAN, solved_row, stored_curves
from .metrics import METRICS, RELATIVE, Truth
from .trial import Trial

STREAM_METRICS = (RELATIVE, "RMS", "C")

_TUNING_SHARE = 1 / 3  # of the record
_SETTLING_SHARE = 1 / 15  # in which a filter's start dies away; it does not count in tuning
_FEWEST_SCORED = 5
_EVEN_WITHIN = 0.01  # of a step
_MOST_MISSING = 0.9  # of the ticks
_DRAWN_SAMPLES = 400


class StreamTrial(NamedTuple):
    """A value and the true derivative at each tick `t` of an even clock. NaN is missing. `floor` is as in `Truth`."""

    t: Array
    values: Array
    truth: Array
    floor: float

    @property
    def step(self) -> float:
        """The time between ticks."""
        return float(self.t[-1] - self.t[0]) / (self.t.size - 1)

    def known(self, start: int, stop: int) -> tuple[np.ndarray, Truth]:
        """The ticks in a stretch at which the truth is known, and that truth."""
        ticks = start + np.flatnonzero(np.isfinite(self.truth[start : max(stop, 0)]))
        if ticks.size < _FEWEST_SCORED:
            raise Declined("the record is too short to be tuned on one stretch and scored on another, at this delay")
        t = self.t[ticks]
        return ticks, Truth(t, self.truth[ticks], (t[0], t[-1]), self.floor)


def on_a_clock(trial: Trial) -> StreamTrial:
    """The trial's samples at the ticks of an even clock, some of which may have none."""
    assert isinstance(trial.data, Samples)
    by_time = np.argsort(trial.data.t, kind="stable")
    t = trial.data.t[by_time]
    gaps = np.diff(t)
    steps = gaps / (np.median(gaps) or 1.0)
    ticks = np.r_[0, np.cumsum(steps.round())].astype(int)
    is_even = np.abs(steps - steps.round()).max() <= _EVEN_WITHIN and steps.round().min() >= 1
    if not is_even or t.size < (1 - _MOST_MISSING) * ticks[-1]:
        raise Declined("a causal study needs samples on an even clock, and these are uneven")
    values, truth = np.full((2, ticks[-1] + 1), np.nan)
    values[ticks] = trial.data.y[by_time]
    truth[ticks[np.searchsorted(t, trial.at_samples.t)]] = trial.at_samples.values
    return StreamTrial(np.linspace(t[0], t[-1], values.size), values, truth, trial.at_samples.floor)


def measure_stream(method: CausalMethod, trial: StreamTrial, task: Task) -> Outcome:
    """Calibrate the method if it has a free parameter, and score it on the rest of the record."""
    case = task.case
    lag = delay_of(case.information)
    split = round(_TUNING_SHARE * trial.t.size)
    ticks, truth = trial.known(split, trial.t.size - lag)
    if METRICS[task.rank_by].norm(truth.values, truth) is None:
        raise Declined(f"the {task.rank_by} error is undefined where the true derivative is zero; rank by another")
    if is_free(method):
        stretch = StreamTrial(trial.t[:split], trial.values[:split], trial.truth[:split], trial.floor)
        method = _calibrated(method, stretch, round(_SETTLING_SHARE * trial.t.size), task)
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        start = time.perf_counter()
        update = Stream(method, trial.step, case.order, lag * trial.step).update
        estimates = np.array([update(value) for value in trial.values.tolist()])
        seconds = time.perf_counter() - start
    scored = estimates[ticks + lag]
    error = truth.error_of(scored)
    columns = {METRICS[metric].column: METRICS[metric].norm(error, truth) for metric in STREAM_METRICS}
    columns |= {"seconds": seconds, "truth_rms": truth.rms, "floor": truth.floor or None}
    row = solved_row(task, method, method.params, caught, **columns)
    shown = slice(_DRAWN_SAMPLES)
    return Outcome(row, stored_curves(truth.t[shown], truth.values[shown], scored[shown]) if task.drawn else None)


def _calibrated(method: CausalMethod, stretch: StreamTrial, settling: int, task: Task) -> CausalMethod:
    """The method with the parameters that do best on this stretch, after its first `settling` ticks."""
    order = task.case.order
    lag = delay_of(task.case.information)
    ticks, truth = stretch.known(settling, stretch.t.size - lag)
    norm = METRICS["RMS" if task.rank_by == RELATIVE else task.rank_by].norm  # the truth may be zero on this stretch

    def cost(candidate: CausalMethod) -> float:
        with warnings.catch_warnings(action="ignore", category=DataWarning), np.errstate(all="ignore"):
            estimates = Stream(candidate, stretch.step, order, lag * stretch.step).run(stretch.values.copy())
        error = estimates[ticks + lag] - truth.values
        return (norm(error, truth) or 0.0) if np.isfinite(error).all() else math.inf

    present = np.isfinite(stretch.values)
    bridged = np.interp(stretch.t, stretch.t[present], stretch.values[present])
    return at_least_cost(method, Samples(stretch.t.copy(), bridged), order, cost, FIRST_SCAN)
