"""One series' posterior at any order, with random functions from it.

By Matheron's rule (Wilson et al. 2020), a posterior draw is the posterior mean plus the error that the same regression
makes on a draw g from the prior, seen with fresh noise ε:

    f = E[f | y] + a (g - E[g | g + r ε at the samples])

So a draw is one function, at whatever points it is evaluated, and it takes O(M) time as the fit does.
"""

import math
from typing import final

import numpy as np

from ndsbench import Declined, Samples
from ndsbench.toolkit import Array

from . import matern, squared_exponential
from .observations import Observations
from .posterior import Known, Posterior

_NUMBERS_AT_ONCE = 1 << 19  # draws times samples or cells

# Both empirical.
_CELLS_PER_RADIAN = 8  # of the highest frequency that the fit passes
_MOST_RADIANS_PER_GAP = 3  # a fit that interpolates passes no more


@final
class SeriesPosterior:
    """An `ndsbench.toolkit.Posterior`, for one series of a fit."""

    def __init__(self, posterior: Posterior, amplitudes: Array, series: int) -> None:
        self._posterior = posterior
        self._amplitudes = amplitudes
        self._series = series

    def mean(self, t: Array, order: int) -> Array:
        self._check(order)
        return self._own(self._posterior.mean(t, order))

    def deviation(self, t: Array, order: int) -> Array:
        self._check(order)
        return self._own(self._posterior.deviation(t, order, self._amplitudes))

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        mean = self.mean(t, order)
        cells = self._cells()
        points, noise_ratio = self._thinned(cells)
        at_once = max(_NUMBERS_AT_ONCE // max(points.size, cells), 1)
        errors = [
            self._errors(t, order, points, noise_ratio, cells, min(at_once, count - done), rng)
            for done in range(0, count, at_once)
        ]
        return mean + self._amplitudes[self._series] * np.hstack(errors).T

    def _errors(
        self, t: Array, order: int, points: Array, noise_ratio: float, cells: int, count: int, rng: np.random.Generator
    ) -> Array:
        """g - E[g | g + r ε at the points], at t, for `count` draws."""
        observations, hyper = self._posterior.observations, self._posterior.hyper
        prior: squared_exponential.PriorDraws | matern.PriorDraws
        if hyper.nu == math.inf:
            prior = squared_exponential.PriorDraws(observations.domain, hyper.length_scale, count, rng)
        else:
            prior = matern.PriorDraws(hyper.nu, observations.domain, self._unit, cells, count, rng)
        seen = prior(points, 0) + rng.normal(0, noise_ratio, (points.size, count))
        simulated = Observations(Samples(points, seen, domain=observations.domain), observations.unknown_mean)
        regression = Posterior(simulated, hyper._replace(noise_ratio=noise_ratio), Known(None, None))
        return self._posterior.in_units(prior(t, order), np.ones(1), order) - regression.mean(t, order)

    def _cells(self) -> int:
        """How many equal parts of the domain resolve whatever the fit does.

        A Matérn fit passes frequencies up to where its spectrum, S(0) (ω unit)^-(2ν + 1), falls to the noise's.
        """
        observations, (nu, length_scale, _) = self._posterior.observations, self._posterior.hyper
        gap = max(observations.close_gap(), observations.width / observations.t.size / _CELLS_PER_RADIAN)
        radians = 1.0
        if nu == math.inf:
            radians = _CELLS_PER_RADIAN  # its spectrum is below round-off beyond that
        else:
            signal_to_noise = matern.spectral_density(nu, 0) * length_scale / (gap * self._noise_ratio**2)
            passed = min(signal_to_noise ** (1 / (2 * nu + 1)), _MOST_RADIANS_PER_GAP * self._unit / gap)
            radians = max(radians, passed)
        return math.ceil(_CELLS_PER_RADIAN * radians * observations.width / self._unit)

    def _thinned(self, cells: int) -> tuple[Array, float]:
        """Points and a noise ratio that say as much as the samples do. Of many even ones in a cell, one will do."""
        observations = self._posterior.observations
        t = observations.t
        kept = _CELLS_PER_RADIAN * cells
        if t.size <= kept or not (observations.samples.least_step and observations.samples.even):
            return t, self._noise_ratio
        middles = t[0] + (t[-1] - t[0]) * (np.arange(kept) + 0.5) / kept
        return middles, self._noise_ratio * math.sqrt(kept / t.size)

    @property
    def _unit(self) -> float:
        nu, length_scale, _ = self._posterior.hyper
        return length_scale if nu == math.inf else length_scale / math.sqrt(2 * nu)

    @property
    def _noise_ratio(self) -> float:
        return self._posterior.hyper.noise_ratio * self._posterior.observations.noise_gain

    def _own(self, values: Array) -> Array:
        return values if values.ndim == 1 else values[:, self._series]

    def _check(self, order: int) -> None:
        if order > (nu := self._posterior.hyper.nu):
            raise Declined(
                f"the fit is a Matérn process with nu = {nu}, which has no derivative of order {order}; "
                "fit again at that order"
            )
