"""The exact worst case of a filter that settles to a fixed linear one.

Its weights are its response to an impulse, and Peano's formula certifies them. A recursive filter has infinitely many.
They are followed until they are lost in round-off. One that is dropped, at an offset v, can add at most
|w| (δ + L |v|^m / m!) to the error, and that is added. Those never measured are taken to go on falling geometrically,
as a stable filter's do, and so to add less than as much again.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.signal import fftconvolve

from ...common.errors import Declined
from ...common.types import Array
from ...plugins.causal_function import CausalFunction
from ...tuning.causal_method import CausalMethod
from ...tuning.stream import Stream
from ..samples.bound import RESOLUTION
from ..samples.grid import Grid
from ..samples.linear import certify, polynomial_witness, why_unbounded, witness
from .bound import CausalBound
from .problem import MOST_SAMPLES, Problem

_FIRST_LENGTH = 4096  # of the response that is measured
_GROWTH = 4
_UNSTABLE = 1e12  # times a plain difference's weight
_LONGEST_SILENCE = 1 << 16  # weights that miss a polynomial are followed so far, in case one more comes

# As shares of the largest weight.
_DIED_AWAY = 1e-14  # the response's last quarter
_NEGLIGIBLE = 1e-22

_FORGOTTEN = 1e-9  # the share of the error that the weights older than the settling time may carry
_AGREEMENT = 1e-6  # of the filter with its weights, on probes
_PROBE_SIZES = (1e-3, 1.0, 1e3)  # times the noise
_EXACT_WITHIN = 1e-4


class Certified(NamedTuple):
    """A filter's weights by age, its worst case, and the lowest degree of polynomial that it misses, or else m."""

    weights: Array
    error: float
    missed_degree: int


def certified(method: CausalMethod, problem: Problem) -> Certified | None:
    """The worst case of the method's impulse response; None if that does not die away."""
    model = problem.model
    length, longest_silence = _lengths(method, problem)
    while length <= MOST_SAMPLES:
        impulse = np.zeros(2 * length)  # the first half lets the gains settle
        impulse[length] = model.noise
        response = problem.run(method, impulse)[length:]
        if not np.abs(response).max() < _UNSTABLE * model.noise / problem.step**model.order:
            return None
        response /= model.noise
        sizes = np.abs(response)
        floor = sizes[-length // 4 :].max()
        if floor <= _DIED_AWAY * sizes.max():
            kept = int(np.flatnonzero(sizes > max(floor, _NEGLIGIBLE * sizes.max())).max(initial=1)) + 1
            weights = response[:kept]
            errors, missed = certify(model, Grid(problem.record(kept)), np.array([-problem.delay]), weights[None, ::-1])
            if missed[0] == model.smoothness or length >= longest_silence:
                tail = 2 * _most_added(problem, response)[kept:].sum()
                return Certified(weights, float(errors[0] + tail), int(missed[0]))
        length *= _GROWTH
    return None


def linear_bound(method: CausalMethod, problem: Problem, found: Certified) -> CausalBound | None:
    """The certified worst case with its witness; None if the filter does not do what its weights say."""
    model = problem.model
    if not _superposes(method, problem, found.weights):
        return None
    older = np.cumsum(_most_added(problem, found.weights)[::-1])[::-1]
    shares = np.cumsum(np.abs(found.weights)[::-1])[::-1] / (np.abs(found.weights).sum() or 1)
    remembered = max(int(np.count_nonzero((older > _FORGOTTEN * found.error) | (shares > _FORGOTTEN))), 2)

    count = max(remembered, problem.setting.t.size)
    weights = np.pad(found.weights, (0, count))[:count][::-1]
    grid = Grid(problem.record(count))
    reason = None
    if math.isfinite(found.error):
        function, noise = witness(model, grid, -problem.delay, weights)
    else:
        function, noise = polynomial_witness(model, grid, -problem.delay, weights, found.missed_degree)
        reason = why_unbounded(model, found.missed_degree)

    lower = abs(float(problem.run(method, function(grid.t) + noise)[-1] - function(-problem.delay, model.order)))
    if not lower <= found.error * (1 + _EXACT_WITHIN):
        return None
    if found.error <= lower * (1 + RESOLUTION):
        lower = found.error
    return problem.bound(
        function,
        noise,
        weights,
        lower=lower,
        upper=found.error,
        exact=reason is not None or found.error <= lower * (1 + _EXACT_WITHIN),
        reason=reason,
        method=method,
        settling=(remembered - 1) * problem.step,
    )


def _lengths(method: CausalMethod, problem: Problem) -> tuple[int, int]:
    """How much of the response to measure at first, and how long a silence in it may last."""
    if isinstance(method, CausalFunction):
        return 2 * method.memory, 0
    try:
        b, _ = Stream(method, problem.step, problem.model.order, problem.delay).coefficients()
    except Declined:
        return max(_FIRST_LENGTH, _GROWTH * problem.lag), _LONGEST_SILENCE
    return max(_FIRST_LENGTH, 2 * len(b)), 0


def _most_added(problem: Problem, weights: Array) -> Array:
    """The most that each weight, by age, can add to the error."""
    offsets = problem.step * np.arange(weights.size) - problem.delay
    return np.abs(weights) * (problem.model.noise + problem.model.remainder(offsets))


def _superposes(method: CausalMethod, problem: Problem, weights: Array) -> bool:
    """Whether the settled filter is the convolution with its weights, on noise of very different sizes."""
    rng = np.random.default_rng(0)
    count = 2 * weights.size + problem.reach
    for size in problem.model.noise * np.array(_PROBE_SIZES):
        probe = np.r_[np.zeros(count), size * rng.standard_normal(count)]
        difference = problem.run(method, probe) - fftconvolve(probe, weights)[: probe.size]
        if not np.abs(difference).max() <= _AGREEMENT * size * np.abs(weights).sum():
            return False
    return True
