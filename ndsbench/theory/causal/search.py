"""A lower bound on the worst case of a non-linear causal method, by trying adversaries.

Every adversary starts at rest, and errors count only after a lead-in, so that no filter is blamed for its start.
Since the method is causal, one run tries every later sample as the last.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from ...tuning.causal_method import CausalMethod
from ..samples.search import least_mean_square
from ..samples.splines import Spline
from .bound import CausalBound
from .optimum import on_long_record
from .problem import Problem

# All empirical. Lengths are in half-waves.
_LEAD_IN = 2
_LEAST_LEAD_IN = 32  # steps
_HORIZON = 12
_CELLS = 16  # in a half-wave; f^(m) is constant on each
_WAVES = (0.5, 0.7, 1, 1.5, 2.5, 4, math.inf)  # how long f^(m) keeps its sign
_BUDGET = 500_000  # samples, for the climb
_CLIMBS = (24, 2000)  # the fewest trials and the most
_STARTS = 4  # of the climb
_SCREENING_DRAWS = 4
_DRAWS = 64


class _Trial(NamedTuple):
    error: float
    last: int  # the sample after which the error is largest
    function: Spline
    noise: Array


class Search:
    """The adversaries for one problem, on one record."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = problem.model
        self.lead_in = max(_LEAD_IN * problem.half_wave, _LEAST_LEAD_IN) + problem.lag
        self.t = problem.record(self.lead_in + max(_HORIZON * problem.half_wave, _LEAST_LEAD_IN) + problem.lag)
        cell = math.ceil(problem.half_wave / _CELLS)
        self.knots = problem.step * np.arange(0, self.t.size - self.lead_in + cell, cell)
        self.fooling = on_long_record(problem).function

    def rough_error(self, method: CausalMethod) -> float:
        """The largest error on the first adversaries, which is enough to compare parameters."""
        if self.model.bounded:
            return max(self._tried(method, *pair).error for pair in self._adversaries())
        return math.sqrt(self._screened(method, np.random.default_rng(0)).max())

    def bound(self, method: CausalMethod, why: str) -> CausalBound:
        """The worst that was found. `why` says why no upper bound can be given."""
        rng = np.random.default_rng(0)
        worst = self._climbed(method, rng) if self.model.bounded else self._sampled(method, rng)
        # The witness keeps its own times: the mere round-off of moving it can change a non-linear filter's answer.
        return CausalBound(
            lower=worst.error,
            upper=math.inf,
            exact=False,
            at=float(self.t[worst.last] - self.problem.delay),
            reason=f"{why}; only a lower bound can be found, by search",
            function=worst.function,
            noise=worst.noise[: worst.last + 1],
            t=self.t[: worst.last + 1],
            delay=self.problem.delay,
            method=method,
        )

    def _functions(self) -> list[Spline]:
        """The fooling function and its negative, and square waves in f^(m)."""
        middles = (self.knots[:-1] + self.knots[1:]) / (2 * self.problem.half_wave * self.problem.step)
        waves = [self.model.limit * (-1) ** np.floor(middles / length + 0.5) for length in _WAVES]
        at_rest = np.zeros(self.model.smoothness)
        splines = [Spline(self.t[self.lead_in], at_rest, self.knots, levels) for levels in waves]
        return [self.fooling, self.fooling.times(-1), *splines]

    def _adversaries(self) -> Iterator[tuple[Spline, Array]]:
        delta = self.model.noise
        steps = np.arange(self.t.size)
        for function in self._functions():
            values = function(self.t)
            yield function, np.clip(-values, -delta, delta)  # it hides as far as it can
            yield function, delta * np.sign(function(self.t, self.model.smoothness))
            yield function, delta * (-1.0) ** (steps // self.problem.half_wave)
            yield function, delta * (-1.0) ** steps

    def _errors(self, method: CausalMethod, function: Spline, noise: Array) -> Array:
        estimates = self.problem.run(method, function(self.t) + noise)
        errors = np.abs(estimates - function(self.t - self.problem.delay, self.model.order))
        errors[: self.lead_in] = 0
        return np.where(np.isnan(errors), math.inf, errors)

    def _tried(self, method: CausalMethod, function: Spline, noise: Array) -> _Trial:
        errors = self._errors(method, function, noise)
        return _Trial(float(errors.max()), max(int(errors.argmax()), self.lead_in), function, noise)

    def _climbed(self, method: CausalMethod, rng: np.random.Generator) -> _Trial:
        """The best adversaries, each changed at random for as long as the budget lasts, keeping what does no harm."""
        trials = [self._tried(method, *pair) for pair in self._adversaries()]
        leaders = sorted(trials, key=attrgetter("error"))[-_STARTS:]
        for turn in range(int(np.clip(_BUDGET // self.t.size, *_CLIMBS))):
            leader = leaders[turn % _STARTS]
            trial = self._tried(method, *self._changed(leader, rng))
            leaders[turn % _STARTS] = max(trial, leader, key=attrgetter("error"))
        return max(leaders, key=attrgetter("error"))

    def _changed(self, trial: _Trial, rng: np.random.Generator) -> tuple[Spline, Array]:
        """The adversary with one stretch before its worst moment changed, in the noise or in f^(m)."""
        scale = self.problem.half_wave
        end = max(trial.last + 1 - int(rng.exponential(scale + self.problem.lag) * rng.random() * 2), 1)
        start = max(end - round((2 * scale) ** rng.random() - 0.4), 0)
        sign = rng.choice([-1.0, 1.0])
        function, noise = trial.function, trial.noise.copy()
        if rng.random() < 1 / 3 and function.knots is self.knots:
            first, last = np.searchsorted(self.knots, self.t[[start, end - 1]] - function.centre)
            levels = function.levels.copy()
            levels[max(first - 1, 0) : last] = sign * self.model.limit
            return replace(function, levels=levels), noise
        if rng.random() < 1 / 2:
            noise[start:end] = sign * self.model.noise
        else:  # a ramp, which passes for a slope
            noise[start:end] = self.model.noise * np.linspace(rng.uniform(-1, 1), sign, end - start)
        return function, noise

    def _screened(self, method: CausalMethod, rng: np.random.Generator) -> Array:
        """Mean squared errors on a few draws of Gaussian noise, by function and sample."""
        draws = rng.normal(0, self.model.noise, (_SCREENING_DRAWS, self.t.size))
        errors = [[self._errors(method, function, noise) for noise in draws] for function in self._functions()]
        return np.square(errors).mean(axis=1)

    def _sampled(self, method: CausalMethod, rng: np.random.Generator) -> _Trial:
        """The largest RMS error: picked on a few draws, and measured on fresh ones to avoid selection bias."""
        screened = self._screened(method, rng)
        which, last = np.unravel_index(screened.argmax(), screened.shape)
        function = self._functions()[which]
        draws = rng.normal(0, self.model.noise, (_DRAWS, self.t.size))
        least, typical = least_mean_square(np.square([self._errors(method, function, noise)[last] for noise in draws]))
        return _Trial(math.sqrt(least), int(last), function, draws[typical])
