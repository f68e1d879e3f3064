"""Penalised splines under a `Model`: with prewhitened equations, and with breaks.

A break is a knot of full multiplicity. The m rows of the penalty that would straddle it hold the jumps of
f … f^(m-1) there instead, each with a prior of its own, so that the equations stay banded.
"""

import math
from functools import cached_property
from typing import final

import numpy as np

from ndsbench.toolkit import Array

from ..psplines import bspline
from ..psplines.smoother import Octave, Smoother
from . import constants
from .model import Model, passing

_TIGHT = 30.0  # times the weight of all the data, for the row that keeps f continuous at a kink
_SHARE_OF_PIECE = 0.1  # the vague prior of a jump in f^(k) is the data's size over this much of a piece, to the k
_IN_A_GAP = np.arange(1, 8) / 8  # knots, without which one polynomial would claim to know all of a long gap


def smoother_of(model: Model, degree: int, *, graded: bool = False) -> ModelSmoother:
    """Splines of this degree. They share their passes over the data."""
    degree = model.shared_degree or degree
    if (degree, graded) not in model.smoothers:
        model.smoothers[degree, graded] = ModelSmoother(model, degree, graded=graded)
    return model.smoothers[degree, graded]


@final
class ModelSmoother(Smoother):
    """It keeps parts of its model, but not the model: that holds it, and a cycle would keep their arrays alive."""

    def __init__(self, model: Model, degree: int, *, graded: bool) -> None:
        super().__init__(model.samples, degree, model.equation_precision, graded=graded)
        self.noise = model.known_noise
        self.least_noise = model.least_noise
        cycles = model.known.highest_frequency
        self.least, self.widest = passing(cycles) if cycles else 0.0, model.widest  # bandwidths
        self.places = model.places
        self.is_kink = model.is_kink
        self._correlation = model.correlation
        self._rough_noise = model.rough_noise
        self._gaps = model.u[model.gaps], model.u[model.gaps + 1]
        if model.correlation:
            self._lags = model.lags
            self.total_precision = float(model.equation_precision @ model.correlation.variances[model.lags])
            self.least_noise /= math.sqrt(model.correlation.variances[-1])
        if model.distribution:  # stretches without noise would drag σ down, until the fit followed the noise elsewhere
            claimed = math.sqrt(np.mean(model.distribution.scale**2))
            self.least_noise = max(self.least_noise, constants.SCALE_SHARE * claimed)

    def jump_rows(self, index: int, penalty: int) -> np.ndarray:
        """The row of the penalty that holds the jump of f^(k) at each break, with k along axis 1."""
        return self._last_before(self.octave(index).knots)[:, None] - np.arange(penalty)

    def _last_before(self, knots: Array) -> np.ndarray:
        """The last B-spline before each break."""
        return np.searchsorted(knots, self.places) - 1

    def allowed(self, bandwidth: float) -> float:
        return max(min(super().allowed(bandwidth), self.widest), self.least)

    def strengths(self, bandwidth: float, penalty: int, index: int) -> Array:
        strengths = super().strengths(bandwidth, penalty, index)
        if self._correlation:
            # So that the cut-off, and with it the knots that are needed, stay where the bandwidth says.
            strengths *= math.sqrt(self._correlation.precision(min(1 / (bandwidth * self.u.size), np.pi)))
        if self.places.size:
            strengths[self.jump_rows(index, penalty)] = self._jump_strengths[:, :penalty]
        return strengths

    @cached_property
    def _jump_strengths(self) -> Array:
        """For the jump of f^(k) at each break. It is all but free, if the pieces beside it have more than k samples."""
        edges = np.concatenate([[0], self.places, [1]])
        lengths = np.diff(edges)
        counts = np.diff(np.searchsorted(self.u, self.places), prepend=0, append=self.u.size)
        orders = np.arange(self.degree + 1)
        powers = np.minimum(lengths[1:], lengths[:-1])[:, None] ** orders
        is_free = orders < np.minimum(counts[1:], counts[:-1])[:, None]
        strengths = powers * np.where(is_free, self._rough_noise * _SHARE_OF_PIECE**orders, self.weights.mean())
        strengths[self.is_kink, 0] = _TIGHT * math.sqrt(self.weights @ self.weights)
        return strengths

    def _knots(self, index: int) -> Array:
        """Long gaps get knots too, and each break takes the place of the nearest inner knot."""
        knots = super()._knots(index)
        starts, stops = self._gaps
        is_wide = (stops - starts) * _IN_A_GAP[1] > 0.5**index
        if is_wide.any():
            inside = starts[is_wide, None] + np.outer((stops - starts)[is_wide], _IN_A_GAP)
            knots = np.sort(np.r_[knots, inside.ravel()])
        if not self.places.size:
            return knots
        distinct = knots[self.degree : -self.degree]
        is_kept = np.ones(distinct.size, bool)
        is_kept[np.searchsorted((distinct[1:] + distinct[:-1]) / 2, self.places)] = False
        repeated = np.repeat(np.concatenate([[0], self.places, [1]]), self.degree + 1)
        return np.sort(np.concatenate([distinct[1:-1][is_kept[1:-1]], repeated]))

    def _reduced(self, knots: Array) -> Octave:
        if self._correlation is None:
            return super()._reduced(knots)
        firsts, rows = bspline.design_rows(knots, self.degree, 0, self.u)
        reach = firsts - firsts[np.arange(firsts.size) - self._lags]
        shape = (knots.size - self.degree - 1, self.degree + 1 + int(reach.max()))
        equations = (firsts, rows, self.y.ravel(), self.weights)
        return Octave(knots, *bspline.reduce_filtered(*equations, self._correlation.taps, self._lags, *shape))

    def _penalty_rows(self, octave: Octave, order: int) -> tuple[Array, float]:
        plain, log_jacobian = super()._penalty_rows(octave, order)
        if not self.places.size:
            return plain, log_jacobian
        rows = np.zeros((len(plain), max(2 * order, self.degree + 1)))
        rows[:, : self.degree + 1] = plain
        last_before = self._last_before(octave.knots)
        just_before = np.nextafter(self.places, 0)
        for k in range(order):  # on either side, only the k + 1 nearest B-splines have a k-th derivative
            _, before = bspline.design_rows(octave.knots, self.degree, k, just_before)
            _, after = bspline.design_rows(octave.knots, self.degree, k, self.places)
            rows[last_before - k] = 0.0
            rows[last_before - k, : k + 1] = -before[:, -k - 1 :]
            rows[last_before - k, k + 1 : 2 * k + 2] = after[:, : k + 1]
        return rows, log_jacobian
