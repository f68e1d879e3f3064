"""The Kalman filter for integrated white noise, with a fixed-lag smoother (Anderson and Moore 1979, chapter 7).

Each of the last `lag` estimates is kept with its covariance C with the present state. An innovation e of variance S
revises it by e C[0] / S. The gains settle, and from then on only the state and those estimates are computed, until a
missing sample or an uneven step unsettles them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np

from ndsbench import Declined, Samples
from ndsbench.toolkit import Array, check_whole_numbers, kernel

from .base import BuiltIn, Filter, lag_of, spans, step_of
from .integrators import DIFFUSE, LOST, STATES, process_noise, reading, settled, shifted

_BANDWIDTHS = (1e-7, 30.0)  # in radians a step; beyond these, round-off spoils the gains
_SHORTEST = 0.25  # steps, of 1 / bandwidth among the candidates
_SETTLING = 16  # time constants of the slowest pole; the gains converge twice as fast, so to 1e-14
_FASTEST_DECAY = 0.4  # of the slowest pole, in a step
_LEAST_DENOMINATOR = 1e-10  # the sum of a, which is about ω^n and is left by cancellation

_HEAD, _UNSETTLED, _SETTLING_STEPS, _STATES = range(4)


@final
@dataclass(frozen=True, kw_only=True)
class Kalman(BuiltIn):
    """The Kalman filter for a signal whose derivative of order `states` is white noise. It smooths over the delay.

    It starts knowing nothing, as a least-squares polynomial. With two states it settles to an alpha-beta filter, or a
    high-gain observer with damping 1/√2, and with three to an alpha-beta-gamma filter.

    Parameters
    ----------
    bandwidth : float
        In radians per unit of time. If that white noise has the spectral density q and a sample has the variance R,
        it is (q / (R · step))^(1 / (2 · states)).
    states : int, optional
        From 2 to 4, and above the order. By default it is the order plus two.
    """

    parameter = "bandwidth"
    linear = True
    uneven = True

    bandwidth: float | None = None
    states: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_positive("bandwidth")
        check_whole_numbers(self, states=2)
        if self.states and self.states > STATES:
            raise ValueError(f"states can be {STATES} at most; got {self.states}")

    def candidates(self, data: Samples, order: int) -> Sequence[float]:
        return (1 / (spans(data, _SHORTEST) * step_of(data.t))).tolist()

    def tuning_variants(self, data: Samples, order: int) -> Sequence[Self]:
        if self.states:
            return [self]
        return [self.replace(states=states) for states in (order + 2, order + 1, order + 3) if states <= STATES]

    def start(self, step: float, order: int, delay: float) -> _FixedLag:
        assert self.bandwidth is not None
        states = self.states or order + 2
        if states <= order:
            raise Declined(f"a derivative of order {order} needs {order + 1} states or more; got {states}")
        low, high = _BANDWIDTHS
        if not low <= self.bandwidth * step <= high:
            raise Declined(
                f"at this step, bandwidth must be from {low / step:g} to {high / step:g}; got {self.bandwidth:g}"
            )
        return _FixedLag(step, order, lag_of(delay, step), states, self.bandwidth * step)


class _FixedLag(Filter):
    def __init__(self, step: float, order: int, lag: float, states: int, bandwidth: float) -> None:
        super().__init__(step)
        self.states = states
        self.bandwidth = bandwidth
        self.lag = math.floor(lag)
        self.row = reading(order, lag - self.lag) / step**order
        self.noise = process_noise(states, bandwidth)
        decay = min(bandwidth * math.sin(math.pi / (2 * states)), _FASTEST_DECAY)
        settling = math.ceil(_SETTLING / decay) + self.lag
        self.counters = np.array([0, settling, settling, states])

        self.state = np.zeros(STATES)
        self.gain = np.zeros(STATES)
        self.covariance = np.full((STATES, STATES), math.inf)
        self.cross = np.zeros((self.lag + 1, STATES))  # C, by age
        self.pending = np.zeros(self.lag + 1)  # a ring of estimates, with the newest at the head
        self.lag_gains = np.zeros(2 * self.pending.size)  # by age, twice over, so that the ring needs no wrapping

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        arrays = self.state, self.gain, self.covariance, self.cross, self.pending, self.lag_gains
        _filter(*arrays, self.counters, self.noise, self.row, values, steps, estimates)

    def coefficients(self) -> tuple[Array, Array]:
        """The estimate is the delayed ``row @ state`` and a sum over innovations, and each is a ratio with one a."""
        if self.bandwidth**self.states < _LEAST_DENOMINATOR:
            raise Declined("so narrow a Kalman filter has no accurate coefficients; use fewer states or a longer step")
        transition, gain, lag_gains = settled(self.states, self.bandwidth, self.row, self.lag)
        a = np.poly(transition)
        row = self.row[: self.states]
        response = np.array([row @ np.linalg.matrix_power(transition, k) @ gain for k in range(self.states)])
        filtered = np.r_[np.zeros(self.lag), np.convolve(response, a)[: self.states]]
        innovation = np.poly(np.ones(self.states))
        revisions = np.convolve(lag_gains[:0:-1], innovation) if self.lag else 0.0
        return filtered + revisions, a


@kernel
def _filter(
    state: Array,
    gain: Array,
    covariance: Array,
    cross: Array,
    pending: Array,
    lag_gains: Array,
    counters: Array,
    noise: Array,
    row: Array,
    values: Array,
    steps: Array,
    estimates: Array,
) -> None:
    x0, x1, x2, x3 = state[0], state[1], state[2], state[3]
    head, unsettled = counters[_HEAD], counters[_UNSETTLED]
    size = pending.size
    for k in range(values.size):
        h = steps[k] if steps.size else 1.0
        measured = math.isfinite(values[k])
        if h != 1 or not measured:
            unsettled = counters[_SETTLING_STEPS]
        x0, x1, x2, x3 = shifted(x0, x1, x2, x3, h)
        if unsettled:
            unsettled -= 1
            if _next_gains(covariance, cross, noise, row, counters[_STATES], h, measured, gain, lag_gains):
                x0, x1, x2, x3 = values[k], 0.0, 0.0, 0.0

        innovation = values[k] - x0 if measured else 0.0
        x0 += gain[0] * innovation
        x1 += gain[1] * innovation
        x2 += gain[2] * innovation
        x3 += gain[3] * innovation
        estimate = row[1] * x1 + row[2] * x2 + row[3] * x3
        if size > 1:
            head = (head or size) - 1
            offset = np.uint64(size - head)
            for slot in range(size):
                pending[slot] += lag_gains[offset + np.uint64(slot)] * innovation
            pending[head] = estimate
            estimate = pending[(head or size) - 1]
        estimates[k] = estimate
    state[0], state[1], state[2], state[3] = x0, x1, x2, x3
    counters[_HEAD], counters[_UNSETTLED] = head, unsettled


@kernel
def _next_gains(
    p: Array,
    cross: Array,
    noise: Array,
    row: Array,
    states: int,
    h: float,
    measured: bool,
    gain: Array,
    lag_gains: Array,
) -> bool:
    """Move the covariances on by h steps and one sample, and set the gains. Return whether the filter starts afresh."""
    for i in range(STATES):
        p[i, 0], p[i, 1], p[i, 2], p[i, 3] = shifted(p[i, 0], p[i, 1], p[i, 2], p[i, 3], h)
    for j in range(STATES):
        p[0, j], p[1, j], p[2, j], p[3, j] = shifted(p[0, j], p[1, j], p[2, j], p[3, j], h)
    for i in range(states):
        for j in range(i + 1):
            stretch = 1.0 if h == 1 else h ** (2 * states - 1 - i - j)
            p[i, j] = p[j, i] = p[i, j] + stretch * noise[i, j]

    scale = max(noise[states - 1, states - 1], 1.0)
    afresh = measured and not p[0, 0] < LOST * scale
    if afresh:
        cross.fill(0.0)
        p.fill(0.0)
        for i in range(states):
            p[i, i] = DIFFUSE * scale

    precision = 1 / (p[0, 0] + 1) if measured else 0.0
    for i in range(STATES):
        gain[i] = p[i, 0] * precision
    size = len(cross)
    for age in range(size - 1, 0, -1):
        c0, c1, c2, c3 = shifted(cross[age - 1, 0], cross[age - 1, 1], cross[age - 1, 2], cross[age - 1, 3], h)
        lag_gains[age] = lag_gains[size + age] = c0 * precision
        cross[age, 0], cross[age, 1] = c0 - gain[0] * c0, c1 - gain[1] * c0
        cross[age, 2], cross[age, 3] = c2 - gain[2] * c0, c3 - gain[3] * c0
    if measured:
        for i in range(1, STATES):
            for j in range(1, i + 1):
                p[i, j] = p[j, i] = p[i, j] - gain[i] * p[j, 0]
        for i in range(STATES):
            p[i, 0] = p[0, i] = gain[i]  # the same as the subtraction, with no cancellation
    for i in range(STATES):
        cross[0, i] = p[i, 1] * row[1] + p[i, 2] * row[2] + p[i, 3] * row[3]
    return afresh
