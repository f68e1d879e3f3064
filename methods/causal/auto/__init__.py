"""The default causal method: a bank of Kalman filters, weighted by how well each has been predicting.

    bank         the filters, which differ in their number of states and their bandwidth
    weighting    the probability of each, as a hidden Markov chain
    lattice      whether the values are rounded, and to what quantum
    rounding     what a staircase of rounded values does to that evidence
    screening    the size of the noise; outliers, corners and jumps
    smoothing    the use of a delay

The constants are empirical. `benchmarks/causal_accuracy.py` has signals like those on which they were set.
"""

import math
from dataclasses import dataclass
from typing import final

import numpy as np

from ndsbench.toolkit import Array, kernel

from ..base import BuiltIn, Filter, lag_of
from ..fir import delay_line
from ..integrators import STATES, reading
from . import bank, lattice, rounding, screening, smoothing, weighting
from .bank import FILTERS

_MOST_SMOOTHING = 512  # steps of the delay; the rest is spent waiting
_LONG_STEP = 1.5  # a longer one counts as a gap
_RESEED_EVERY = 8  # samples

# The samples so far, those in a row that the bank has not been given, and the first time whose estimate is not final.
_COUNT, _UNMEASURED, _PENDING = range(3)


@final
@dataclass(frozen=True, kw_only=True)
class Auto(BuiltIn):
    """A differentiator that tunes itself as it goes, and has no parameter.

    It follows changes in the signal and in the noise, and allows for rounded values. It passes over up to eight
    outliers in a row, and takes a lasting jump for a new offset, not for motion.
    """

    uneven = True

    def start(self, step: float, order: int, delay: float) -> _Mixture:
        return _Mixture(step, order, lag_of(delay, step))


class _Mixture(Filter):
    def __init__(self, step: float, order: int, lag: float) -> None:
        super().__init__(step)
        used = min(math.floor(lag), _MOST_SMOOTHING)
        self.row = reading(order, lag % 1) / step**order
        self.lag_gains = bank.lag_gains(order, lag % 1, used) / step**order
        self.line = delay_line(step, math.floor(lag) - used)

        self.states = np.zeros(STATES * FILTERS)
        self.covariances = np.full(bank.NOISE.size, math.inf)
        self.weights = np.full(FILTERS, 1 / FILTERS)
        self.filtered = np.zeros((used + 1, FILTERS))
        self.innovations = np.zeros((FILTERS, used + 1))
        self.final = np.zeros(used + 1)
        self.levels = lattice.new_lattice()
        self.habit = np.zeros(FILTERS)
        self.staircase = rounding.new_staircase()
        self.screen = screening.new_screen()
        self.counters = np.array([0, 1, 0])

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        filters = self.states, self.covariances, self.weights, self.filtered, self.innovations, self.final
        _mix(
            *filters,
            self.habit,
            self.levels,
            self.staircase,
            self.screen,
            self.counters,
            bank.NOISE,
            self.row,
            self.lag_gains,
            values,
            steps,
            estimates,
        )
        if self.line:
            self.line.advance(estimates, steps, estimates)


@kernel(reorder_sums=True)
def _mix(
    states: Array,
    covariances: Array,
    weights: Array,
    filtered: Array,
    innovations: Array,
    final: Array,
    habit: Array,
    levels: Array,
    staircase: Array,
    screen: Array,
    counters: Array,
    noise: Array,
    row: Array,
    lag_gains: Array,
    values: Array,
    steps: Array,
    estimates: Array,
) -> None:
    work = np.empty(FILTERS)
    size = final.size
    for k in range(values.size):
        value, now = values[k], counters[_COUNT]
        h = steps[k] if steps.size else 1.0
        bank.predict(states, covariances, noise, h)

        accepted = False
        if math.isfinite(value):
            spread = 1.0
            if counters[_UNMEASURED] or h > _LONG_STEP or now < STATES:
                bank.restart_lost(states, covariances, value)
                spread = bank.spread(covariances, weights)
            accepted = _judge(states, covariances, weights, habit, levels, staircase, screen, work, value, spread, now)

        slot = now % size
        if size > 1:
            for i in range(FILTERS):
                innovations[i, slot] = value - states[i] if accepted else 0.0
        if accepted:
            bank.correct(states, covariances, value)
        bank.read(states, row, work)
        if size > 1:
            for i in range(FILTERS):
                filtered[slot, i] = work[i]
            gain = bank.mean_gain(covariances, weights)
            first = counters[_PENDING]
            counters[_PENDING] = smoothing.finish(filtered, innovations, final, first, now, lag_gains, weights, gain)
            estimates[k] = final[(now + 1) % size]
        else:
            estimates[k] = weighting.mean(weights, work)
        counters[_COUNT] += 1
        counters[_UNMEASURED] = 0 if accepted else counters[_UNMEASURED] + 1


@kernel(inner=True, reorder_sums=True)
def _judge(
    states: Array,
    covariances: Array,
    weights: Array,
    habit: Array,
    levels: Array,
    staircase: Array,
    screen: Array,
    work: Array,
    value: float,
    spread: float,
    now: int,
) -> bool:
    """Weigh the filters by their predictions of a sample. Return whether they are to be given it.

    After a gap, predictions may be off by `spread` times more than usual.
    """
    surprise = 0.0
    for i in range(FILTERS):
        surprise += weights[i] * (value - states[i])

    change, quantum = lattice.count(levels, value, screen[screening.DEVIATION])
    if rounding.observe(staircase, change, quantum):
        weighting.recall(weights, habit)
    verdict = screening.verdict(screen, surprise, spread, rounding.allowance(staircase))
    if verdict == screening.OUTLIER:
        return False
    if verdict == screening.JUMP:
        for i in range(FILTERS):
            states[i] += screen[screening.OFFSET]
        return True
    if verdict == screening.CORNER:
        weighting.favour_the_fastest(weights)
        return True

    scale = math.hypot(spread * screen[screening.DEVIATION], rounding.deviation(staircase))
    weighting.reweigh(weights, work, states, covariances, value, scale, staircase)
    if scale and now % _RESEED_EVERY == 0:
        bank.reseed_strays(states, covariances, weights, value, scale + rounding.allowance(staircase))
    return True
