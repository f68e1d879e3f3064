"""Whether a filter looks ahead: change the samples after some tick, and see if an earlier estimate changes."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..common.errors import Declined
from ..common.types import Array
from ..data.grid import check_values_at
from ..data.samples import Samples
from ..tuning.base import is_free
from ..tuning.causal_method import CausalMethod
from ..tuning.checking import Unchecked
from ..tuning.stream import Stream, checked_timing
from .families import CAUSAL, SERIES
from .function_method import FunctionMethod
from .registry import installed, load, method_in

_SAMPLES = 400  # beyond the delay
_FIRST_CUTS = 12  # a filter's start is tried at every tick, since padding is a usual way to look ahead
_LATER_CUTS = 24
_SHIFT = 5.0  # of the future, in units of the signal. It goes each way, since a median may ignore one
_TOLERANCE = 1e-9  # of the estimates' size; a convolution by FFT spreads round-off to the past
_WHOLE_STEP = 1e-9

Filter = Callable[[Array], Array]  # from all the samples to all the estimates


def look_ahead_fault(thing: Any, step: float, order: int, delay: float) -> str:
    """How a filter uses samples that it should not have yet; empty if it does not."""
    step, order, delay = checked_timing(step, order, delay)
    lag = math.floor(delay / step + _WHOLE_STEP)
    rng = np.random.default_rng(0)
    ticks = np.arange(_SAMPLES + lag)
    t = step * ticks
    y = np.sin(ticks / 20) + 0.05 * rng.standard_normal(ticks.size)
    if isinstance(thing, str):
        thing = load(thing, CAUSAL if CAUSAL.prefix + thing in installed(CAUSAL) else None)
    if _takes_delay(thing):
        return _dependence(_of_function(thing, t, order, delay=delay), y, 0, rng)
    method = method_in(None, thing, {})
    if isinstance(method, CausalMethod):
        return _of_stream(method, Samples(t, y), (step, order, delay), rng)
    method = method_in(SERIES, method, {})
    if isinstance(method, FunctionMethod) and not is_free(method):
        return _dependence(_of_function(method.function, t, order, **method._all_keywords()), y, lag, rng)
    with Unchecked():
        return _dependence(lambda values: method.recover(Samples(t, values), order)(t), y, lag, rng)


def _takes_delay(thing: Any) -> bool:
    """Whether it is a plain function that delays its own estimates."""
    return inspect.isroutine(thing) and "delay" in inspect.signature(thing).parameters


def _of_function(function: Callable[..., Any], t: Array, order: int, **keywords: Any) -> Filter:
    def estimates(values: Array) -> Array:
        result = np.asarray(function(t.copy(), values, order, **keywords), dtype=float)
        check_values_at(t, result)
        return result

    return estimates


def _of_stream(method: CausalMethod, data: Samples, timing: tuple[float, int, float], rng: np.random.Generator) -> str:
    """`update` cannot look ahead, so the question is whether `run` does, and whether the two agree."""
    if is_free(method):
        candidates = method.candidates(data, timing[1])
        method = method.at(candidates[len(candidates) // 2])

    def run(values: Array) -> Array:
        live = method.start(*timing)
        return np.asarray((live if hasattr(live, "run") else Stream(method, *timing)).run(values))

    live = Stream(method, *timing)
    one_by_one = np.array([live.update(value) for value in data.y.tolist()])
    if fault := _dependence(run, data.y, 0, rng):
        return fault
    differing = _differing(run(data.y.copy()), one_by_one)
    return f"run and update differ, first at sample {differing[0]}" if differing.size else ""


def _dependence(estimates_of: Filter, y: Array, lag: int, rng: np.random.Generator) -> str:
    """The first dependence found of an estimate on samples more than `lag` ticks after it."""
    usual = estimates_of(y.copy())
    if np.isnan(usual).all():
        raise Declined("every estimate is NaN")
    if _differing(estimates_of(y.copy()), usual).size:
        return "the same samples give other estimates the second time; let each call start afresh"
    later = rng.choice(np.arange(_FIRST_CUTS + 1, _SAMPLES - 1), _LATER_CUTS, replace=False)
    for cut in [*later, *range(1, _FIRST_CUTS + 1), _SAMPLES - 1]:
        for shift in (_SHIFT, -_SHIFT):
            changed = y.copy()
            changed[cut + lag :] += shift * rng.uniform(0.5, 1.5, y.size - cut - lag)
            differing = _differing(estimates_of(changed), usual)
            if differing.size and differing[0] < cut:
                ahead = cut + lag - differing[0]
                return (
                    f"the estimate at sample {differing[0]} changes with the samples from {cut + lag} on, so it looks "
                    f"{ahead} or more steps ahead"
                )
    return ""


def _differing(estimates: Array, usual: Array) -> np.ndarray:
    size = np.abs(usual).max(where=np.isfinite(usual), initial=0)
    return np.flatnonzero(~np.isclose(estimates, usual, rtol=0, atol=_TOLERANCE * size, equal_nan=True))
