"""Penalised splines for one set of samples, at any bandwidth and penalty order.

With t mapped to u in [0, 1], a fit minimises mean((y - f)²) + h^(2m) ∫ (f^(m))² du. It passes wavelengths above
about 2πh. Its knots are sample points h/2 to h apart: closer ones would change the fit little and the
conditioning much. All bandwidths of an octave share their knots, and so one pass over the data.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple, final

import numpy as np

from ndsbench import Samples
from ndsbench.toolkit import ROUND_OFF, Array, Curve

from . import bspline

_OFF_GRID = 0.98731  # keeps the knot spacing off round multiples of an even grid, where rounding would pick knots
_WIDE_FITS_OCTAVE = 3  # wide fits get 2³ intervals, until they are plain polynomials
_MOST_GAPS_SAMPLED = 4096
_LEAST_GAP = 1e-8

# Bandwidths, as the spacing of the points over these. All empirical.
_INTERPOLATING = 30  # a narrower one would drown in round-off
_NARROWEST_TRIED = 8.3
_NARROWEST_TRIED_IF_COSTLY = 2.1

# When a scan ends. All empirical.
_COSTLY = 1 << 14  # knots from which it takes longer strides
_PAST_THE_PEAK = 12  # a rise in the deviance
_VARIANCE_SLACK = 4  # over √n: how far a residual variance may exceed the noise's
_MOST_COUNTED = 10_000  # in that n, since the estimate of the noise is no better


def octave_of(bandwidth: float) -> int:
    """The octave whose knots serve this bandwidth."""
    own = max(math.ceil(-math.log2(bandwidth) - 1e-9), 0)
    return max(own, min(2 * own, _WIDE_FITS_OCTAVE))


class Octave(NamedTuple):
    """The data reduced on one set of knots; see `bspline.reduce_samples`."""

    knots: Array
    factor: Array
    rotated: Array
    residual: Array


class Smoother:
    """The samples, and what fits to them share. `precision` is the inverse noise variance at each distinct point.

    If `graded`, bandwidths are fractions of the points' count instead of the domain, so they follow the spacing.
    """

    noise: float | None = None  # at unit precision, if it is known
    least_noise = 0.0

    def __init__(self, data: Samples, degree: int, precision: Array | None = None, *, graded: bool = False) -> None:
        t, y, counts = data.merged
        self.degree = degree
        self.graded = graded
        self.low = data.domain[0]
        self.length = data.domain[1] - data.domain[0]
        self.u = (t - self.low) / self.length
        self.series_shape = y.shape[1:]
        self.offset = y[t.size // 2]  # taken out, so that it costs no digits
        self.y = (y - self.offset).reshape(t.size, -1)
        if precision is None:
            precision = counts
        self.weights = np.sqrt(precision)
        self.total_precision = float(precision.sum())
        self._coordinate = np.linspace(0, 1, t.size) if graded else self.u  # that bandwidths are in
        self._octaves: dict[int, Octave] = {}
        self._penalties: dict[tuple[int, int], tuple[Array, float]] = {}

    @cached_property
    def close_gap(self) -> float:
        """The spacing of the points where they are dense: its lowest decile."""
        stride = 1 + self.u.size // _MOST_GAPS_SAMPLED
        gaps = np.diff(self._coordinate[::stride]) / stride
        decile = gaps.size // 10
        return max(float(np.partition(gaps, decile)[decile]), _LEAST_GAP)

    def octave(self, index: int) -> Octave:
        """The data reduced on knots about 2^-index apart."""
        if index not in self._octaves:
            self._octaves[index] = self._reduced(self._knots(index))
        return self._octaves[index]

    def _knots(self, index: int) -> Array:
        knots = bspline.thinned_knots(self._coordinate, _OFF_GRID * 0.5**index, self.degree)
        if self.graded:
            return np.interp(knots, self._coordinate, np.r_[0, self.u[1:-1], 1])
        return knots

    def _reduced(self, knots: Array) -> Octave:
        return Octave(knots, *bspline.reduce_samples(knots, self.degree, self.u, self.y, self.weights))

    def penalty(self, index: int, order: int) -> tuple[Array, float]:
        """The banded penalty on an octave's knots, and its log Jacobian; see `bspline.penalty_rows`."""
        if (index, order) not in self._penalties:
            self._penalties[index, order] = self._penalty_rows(self.octave(index), order)
        return self._penalties[index, order]

    def _penalty_rows(self, octave: Octave, order: int) -> tuple[Array, float]:
        return bspline.penalty_rows(octave.knots, self.degree, order)

    def fit(self, bandwidth: float, penalty: int, index: int | None = None) -> Fit:
        """The spline of this bandwidth and penalty order, on the knots of its own octave or of `index`."""
        bandwidth = max(bandwidth, self.close_gap / _INTERPOLATING)
        if index is None:
            index = octave_of(bandwidth)
        return Fit(self, index, penalty, bandwidth, self.strengths(bandwidth, penalty, index))

    def strengths(self, bandwidth: float, penalty: int, index: int) -> Array:
        """The weight of each row of the penalty."""
        rows, _ = self.penalty(index, penalty)
        strengths = np.full(len(rows), math.sqrt(self.total_precision) * bandwidth**penalty)
        if self.graded:
            strengths *= self._stretch(index, span=self.degree + penalty + 1) ** (penalty - 0.5)
        return strengths

    def _stretch(self, index: int, span: int) -> Array:
        """du / d(coordinate), over the knots that each row of the penalty spans."""
        knots = self.octave(index).knots
        marks = np.interp(knots, np.r_[0, self.u[1:-1], 1], self._coordinate)
        return (knots[span:] - knots[:-span]) / (marks[span:] - marks[:-span])

    def bandwidths(self, per_octave: int) -> list[float]:
        """The bandwidths to try, from a polynomial fit down to interpolation."""
        narrowest = self.close_gap / (_NARROWEST_TRIED if self.u.size < _COSTLY else _NARROWEST_TRIED_IF_COSTLY)
        ladder = 0.5 ** (np.arange(1 - per_octave * math.log2(narrowest)) / per_octave)
        return list(dict.fromkeys(map(self.allowed, ladder.tolist())))

    def allowed(self, bandwidth: float) -> float:
        """The nearest bandwidth that is worth a fit."""
        return min(max(bandwidth, self.close_gap / _NARROWEST_TRIED / 2), 1.0)

    def descended(self, start: float, penalty: int) -> Fit:
        """The uniform spline at the nearest minimum of the deviance from the bandwidth `start`, to half an octave."""
        # Among fits that interpolate the deviance is level, and would show no way.
        first = best = self.fit(self.allowed(max(start, self.close_gap / 2)), penalty)
        for ratio in (2.0, 0.5):
            while (fit := self.fit(self.allowed(best.bandwidth * ratio), penalty)).deviance < best.deviance:
                best = fit
            if best is not first:
                break
        halves = (self.fit(self.allowed(best.bandwidth * ratio), penalty) for ratio in (2**0.5, 2**-0.5))
        return next((fit for fit in halves if fit.deviance < best.deviance), best)

    def scan(self, penalty: int, noise: float, per_octave: int, most_knots: float = math.inf) -> Iterator[Fit]:
        """Ever rougher fits to one series of size 1, until the likelihood is an octave past its peak.

        A peak counts only if its fit leaves no more than `noise`: a fast oscillation looks like noise until the
        knots resolve it.
        """
        explained_variance = noise**2 * (1 + _VARIANCE_SLACK / math.sqrt(min(self.u.size, _MOST_COUNTED)))
        best = None
        fits_since_best = 0
        for step, bandwidth in enumerate(self.bandwidths(per_octave)):
            if step % 2 and min(1 / bandwidth, self.u.size) > _COSTLY:
                continue
            fit = self.fit(bandwidth, penalty)
            yield fit
            fits_since_best += 1
            if best is None or fit.deviance < best.deviance:
                best = fit
                fits_since_best = 0
            past_peak = fits_since_best >= per_octave and fit.deviance > best.deviance + _PAST_THE_PEAK
            if (past_peak and best.mean_square <= explained_variance) or fit.is_exact or len(fit.c) > most_knots:
                return


@final
class Fit:
    """One spline, which is also a posterior mean: the penalty's rows are independent with precision strengths².

    `variance`, `deviance`, `residual` and `freedom` describe the first series. With a flat prior on the m
    polynomials that the penalty leaves free, REML (Wahba 1985) gives

        mean_square = (penalised sum of squares) / (n - m), which is the variance unless the noise is known
        deviance = (n - m) (log variance + mean_square / variance) + log det(posterior precision / prior precision)
    """

    def __init__(self, smoother: Smoother, index: int, penalty: int, bandwidth: float, strengths: Array) -> None:
        self.smoother = smoother
        self.index = index
        self.penalty = penalty
        self.bandwidth = bandwidth
        self.strengths = strengths
        self.octave = smoother.octave(index)
        self.rows, log_jacobian = smoother.penalty(index, penalty)
        self.c, self.factor, minimum, log_ratio = bspline.solve(
            self.octave.factor, self.octave.rotated, self.rows, strengths
        )
        penalised_squares = float(minimum[0] + self.octave.residual[0])
        contrasts = max(smoother.u.size - penalty, 1)
        self.is_exact = penalised_squares <= ROUND_OFF**2 * contrasts
        self.mean_square = max(penalised_squares / contrasts, ROUND_OFF**2)
        self.variance = smoother.noise**2 if smoother.noise else max(self.mean_square, smoother.least_noise**2)
        misfit = math.log(self.variance) + self.mean_square / self.variance
        self.deviance = contrasts * misfit + 2 * (log_ratio - log_jacobian)

    @cached_property
    def roots(self) -> Array:
        """Square roots of the coefficients' local posterior covariances, for noise of variance 1."""
        return bspline.covariance_roots(self.factor)

    @cached_property
    def _fitted_moments(self) -> tuple[Array, Array]:
        return bspline.row_moments(self.octave.factor, self.c[:, 0].copy(), self.roots)

    @cached_property
    def residual(self) -> float:
        """The weighted sum of squared residuals."""
        means, _ = self._fitted_moments
        return np.square(means - self.octave.rotated[:, 0]).sum() + self.octave.residual[0]

    @cached_property
    def freedom(self) -> float:
        """The trace of the smoother, which is the sum of the fitted values' posterior variances."""
        _, variances = self._fitted_moments
        return variances.sum()

    def derivative(self, order: int) -> Curve:
        """The derivative in the units of t. It keeps none of the samples alive, so it refers to no `self`."""
        offset = 0.0 if order else self.smoother.offset
        return partial(self._basis(order).values, self.c, self.smoother.series_shape, offset)

    def deviation(self, order: int) -> Curve:
        """The standard error of the derivative."""
        width = self.smoother.degree + 1  # the band of the equations may be wider than one point's B-splines
        return partial(self._basis(order).deviations, math.sqrt(self.variance) * self.roots[:, :width])

    def _basis(self, order: int) -> Basis:
        return Basis(self.octave.knots, self.smoother.degree, order, self.smoother.low, self.smoother.length)


class Basis(NamedTuple):
    """The derivatives of B-splines whose knots on [0, 1] stand for `low` to `low + length`."""

    knots: Array
    degree: int
    order: int
    low: float = 0.0
    length: float = 1.0

    def values(self, c: Array, series_shape: tuple[int, ...], offset: Array | float, t: Array) -> Array:
        """The sums of these B-splines with the columns of `c` as coefficients, plus `offset`."""
        values = bspline.evaluate(self.knots, self.degree, c, self.order, (t - self.low) / self.length)
        return values.reshape(t.size, *series_shape) / self.length**self.order + offset

    def deviations(self, roots: Array, t: Array) -> Array:
        """The standard deviation of a spline whose coefficients' covariance is from `bspline.covariance_roots`."""
        variances = bspline.variance(self.knots, self.degree, roots, self.order, (t - self.low) / self.length)
        return np.sqrt(variances) / self.length**self.order
