"""Averaging over the rival explanations: the posterior that a result carries."""

from collections.abc import Sequence
from typing import final

import numpy as np

from ndsbench.toolkit import Array

from ..model import Model
from ..units import Units
from .blend import Blend

_CLEAN = 1e-14  # of the values' size: the round-off of a fit to exact data
_PLACES = 256  # at which the derivative's usual variation is taken


@final
class Mixture:
    """The blends of the rivals, with their weights. Its methods take and give the user's units."""

    def __init__(
        self, blends: Sequence[Blend], weights: Sequence[float], model: Model, units: Units, clock_error: float
    ) -> None:
        self.blends = blends
        self._weights = np.array(weights)
        self._units = units
        self._clock_error = clock_error
        self._size = model.u.size
        self._places = model.u[:: 1 + model.u.size // _PLACES].copy()
        self._starts, self._stops = model.u[model.gaps], model.u[model.gaps + 1]
        self._ends = np.interp([self._starts, self._stops], model.samples.t, model.samples.y)

    def mean(self, t: Array, order: int) -> Array:
        """The posterior mean of the derivative of this order; order 0 is the signal."""
        u, ranks = self._units.sorted_points(t)
        return self._units.derivative(self._mean(u, order) + self._pull(u, order), order)[ranks]

    def deviation(self, t: Array, order: int) -> Array:
        """The posterior standard deviation of the derivative."""
        u, ranks = self._units.sorted_points(t)
        variance = self._variance(u, order) + self._pull(u, order) ** 2
        round_off = _CLEAN * float(self._size) ** order * (self.blends[0].noise < _CLEAN)
        return self._units.factor(order) * np.maximum(np.sqrt(variance), round_off)[ranks]

    def draws(self, t: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        """Derivatives drawn from the posterior, one in each row."""
        u, ranks = self._units.sorted_points(t)
        draws = np.empty((count, u.size))
        chosen = rng.choice(self._weights.size, count, p=self._weights)
        for i in np.unique(chosen):
            draws[chosen == i] = self.blends[i].draws(u, order, np.count_nonzero(chosen == i), rng)
        return self._units.derivative(draws + self._pull(u, order), order)[:, ranks]

    def _mean(self, u: Array, order: int) -> Array:
        return self._weights @ [blend.mean(u, order) for blend in self.blends]

    def _variance(self, u: Array, order: int) -> Array:
        variances = np.array([blend.variance(u, order) for blend in self.blends])
        if len(self.blends) > 1:
            means = np.array([blend.mean(u, order) for blend in self.blends])
            variances += (means - self._weights @ means) ** 2
        variance = self._weights @ variances
        if self._clock_error:  # the clock is a fitted line, and all readings share its error
            shift = self._clock_error * np.sqrt(1 + 12 * (u - 0.5) ** 2)
            variance += (self._mean(u + shift, order) - self._mean(u - shift, order)) ** 2 / 4
        return variance

    def _pull(self, u: Array, order: int) -> Array:
        """The change of the mean in long gaps, towards the chord across each.

        A spline carries its last bend across a gap, and may swing without limit. The chord is a prior, as wide
        as the derivative changes over such a length elsewhere. It counts only where the spline knows less than that.
        """
        pull = np.zeros(u.size)
        if not self._starts.size:
            return pull
        own = np.maximum(np.searchsorted(self._starts, u, side="right") - 1, 0)
        is_inside = (u >= self._starts[own]) & (u <= self._stops[own])
        inside, own = u[is_inside], own[is_inside]
        first, last = self._ends[:, own]
        slope = (last - first) / (self._stops - self._starts)[own]
        chord = {0: first + slope * (inside - self._starts[own]), 1: slope}.get(order, 0.0)
        variance = self._variance(inside, order)
        later = self._places[np.searchsorted(self._places[:-1], self._places + (self._stops - self._starts).max() / 2)]
        misses = self._mean(later, order) - self._mean(self._places, order) * (order < 2)
        of_the_ends = 2 * (self.blends[0].noise / (self._stops - self._starts)[own] ** order) ** 2
        total = variance + np.mean(misses**2) + of_the_ends + np.finfo(float).tiny
        pull[is_inside] = (chord - self._mean(inside, order)) * variance / total
        return pull

    def unbridged_gap(self) -> tuple[float, float] | None:
        """The ends on [0, 1] of the gap in which the signal is least known, if less so than its whole range."""
        if not self._starts.size:
            return None
        variances = self._variance((self._starts + self._stops) / 2, 0)
        at = variances.argmax()
        is_unknown = variances[at] > np.ptp(self._mean(self._places, 0)) ** 2
        return (self._starts[at], self._stops[at]) if is_unknown else None
