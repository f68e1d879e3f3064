"""Penalised splines for one set of samples, at any bandwidth and penalty order.

With t mapped to u in [0, 1], a fit minimises mean((y - f)²) + h^(2m) ∫ (f^(m))² du. It passes wavelengths above
about 2πh. Its knots are sample points h/2 to h apart: closer ones would change the fit little and the
conditioning much. All bandwidths of an octave share their knots, and so one pass over the data.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, final

import numpy as np

from ndsbench.core.approximation import Curve
from ndsbench.core.path import ROUND_OFF
from ndsbench.core.samples import Samples
from ndsbench.series import bspline
from ndsbench.series.jit import Array

_COSTLY = 1 << 14  # knots from which a scan takes longer strides
_UNEVEN = 0.98731  # keeps the knot spacing off round multiples of an even grid, where rounding would pick knots


def octave_of(bandwidth: float) -> int:
    """The octave whose knots serve this bandwidth."""
    own = max(math.ceil(-math.log2(bandwidth) - 1e-9), 0)
    return max(own, min(2 * own, 3))  # wide fits get eight intervals, until they are plain polynomials


class Octave(NamedTuple):
    """The data reduced on one set of knots; see `bspline.reduce_samples`."""

    knots: Array
    factor: Array
    rotated: Array
    residual: Array


@final
class Smoother:
    """The samples, and what fits to them share. `precision` is the inverse noise variance at each distinct point.

    If `graded`, bandwidths are fractions of the points' count instead of the domain, so they follow the spacing.
    """

    def __init__(self, data: Samples, degree: int, precision: Array | None = None, *, graded: bool = False) -> None:
        t, y, counts = data.merged
        self.low, self.length = data.domain[0], data.domain[1] - data.domain[0]
        self.u, self.degree, self.series_shape = (t - self.low) / self.length, degree, y.shape[1:]
        self.level = y[t.size // 2]  # taken out, so that an offset costs no digits
        self.y = (y - self.level).reshape(t.size, -1)
        precision = counts if precision is None else precision
        self.weights, self.total = np.sqrt(precision), float(precision.sum())
        self.graded, self._ruler = graded, np.linspace(0, 1, t.size) if graded else self.u
        self._octaves: dict[int, Octave] = {}
        self._penalties: dict[tuple[int, int], tuple[Array, float]] = {}

    @cached_property
    def close_gap(self) -> float:
        """The spacing of the points where they are dense: its lowest decile."""
        stride = 1 + self.u.size // 4096
        gaps = np.diff(self._ruler[::stride]) / stride
        return max(float(np.partition(gaps, gaps.size // 10)[gaps.size // 10]), 1e-8)

    def octave(self, index: int) -> Octave:
        """The data reduced on knots about 2^-index apart."""
        if index not in self._octaves:
            knots = bspline.thinned_knots(self._ruler, _UNEVEN * 0.5**index, self.degree)
            if self.graded:
                knots = np.interp(knots, self._ruler, np.r_[0, self.u[1:-1], 1])
            self._octaves[index] = Octave(
                knots, *bspline.reduce_samples(knots, self.degree, self.u, self.y, self.weights)
            )
        return self._octaves[index]

    def penalty(self, index: int, order: int) -> tuple[Array, float]:
        """See `bspline.penalty_rows`."""
        if (index, order) not in self._penalties:
            self._penalties[index, order] = bspline.penalty_rows(self.octave(index).knots, self.degree, order)
        return self._penalties[index, order]

    def fit(self, bandwidth: float, penalty: int, index: int | None = None) -> "Fit":
        """The spline of this bandwidth and penalty order."""
        bandwidth = max(bandwidth, self.close_gap / 30)  # this interpolates; less would drown in round-off
        index = octave_of(bandwidth) if index is None else index
        strengths = np.full(len(self.penalty(index, penalty)[0]), math.sqrt(self.total) * bandwidth**penalty)
        if self.graded:  # du/d(ruler), over the knots that each row of the penalty spans
            knots, reach = self.octave(index).knots, self.degree + penalty + 1
            marks = np.interp(knots, np.r_[0, self.u[1:-1], 1], self._ruler)
            strengths *= ((knots[reach:] - knots[:-reach]) / (marks[reach:] - marks[:-reach])) ** (penalty - 0.5)
        return Fit(self, index, penalty, bandwidth, strengths)

    def bandwidths(self, per_octave: int) -> list[float]:
        """From a polynomial fit down to interpolation."""
        finest = self.close_gap / (8.3 if self.u.size < _COSTLY else 2.1)
        return (0.5 ** (np.arange(1 - per_octave * math.log2(finest)) / per_octave)).tolist()

    def scan(self, penalty: int, noise: float, per_octave: int, most_knots: float = math.inf) -> Iterator["Fit"]:
        """Ever rougher fits to one series of size 1, until the likelihood is past its peak.

        A peak counts only if its fit leaves no more than `noise`: a fast oscillation looks like noise until the
        knots resolve it.
        """
        size, best, since = self.u.size, None, 0
        for step, bandwidth in enumerate(self.bandwidths(per_octave)):
            if step % 2 and min(1 / bandwidth, size) > _COSTLY:
                continue
            fit = self.fit(bandwidth, penalty)
            yield fit
            best, since = (fit, 0) if best is None or fit.deviance < best.deviance else (best, since + 1)
            explained = best.variance <= noise**2 * (1 + 4 / math.sqrt(min(size, 10_000)))
            past = explained and since >= per_octave and fit.deviance > best.deviance + 12
            if past or fit.is_exact or len(fit.c) > most_knots:
                return


@final
class Fit:
    """One spline, which is also a posterior mean: the penalty's rows are independent with precision strengths²."""

    def __init__(self, smoother: Smoother, index: int, penalty: int, bandwidth: float, strengths: Array) -> None:
        self.smoother, self.index, self.penalty = smoother, index, penalty
        self.bandwidth, self.strengths, self.octave = bandwidth, strengths, smoother.octave(index)
        self.rows, log_jacobian = smoother.penalty(index, penalty)
        self.c, self._factor, minimum, log_ratio = bspline.solve(
            self.octave.factor, self.octave.rotated, self.rows, strengths
        )
        # The rest describes the first series. The deviance is -2 log of the restricted likelihood, with a flat
        # prior on f(1), f′(1), … and the noise variance at its estimate.
        self._minimum = float(minimum[0] + self.octave.residual[0])
        spare = max(smoother.u.size - penalty, 1)
        self.is_exact = self._minimum <= ROUND_OFF**2 * spare
        self.variance = max(self._minimum / spare, ROUND_OFF**2)
        self.deviance = spare * (math.log(self.variance) + 1) + 2 * (log_ratio - log_jacobian)

    @cached_property
    def roots(self) -> Array:
        """Square roots of the coefficients' local posterior covariances, for noise of variance 1."""
        return bspline.covariance_roots(self._factor)

    @cached_property
    def _fitted(self) -> tuple[float, float]:
        means, variances = bspline.row_moments(self.octave.factor, self.c[:, 0].copy(), self.roots)
        return np.square(means - self.octave.rotated[:, 0]).sum() + self.octave.residual[0], variances.sum()

    @property
    def residual(self) -> float:
        """The weighted sum of squared residuals."""
        return self._fitted[0]

    @property
    def freedom(self) -> float:
        """The trace of the smoother."""
        return self._fitted[1]

    def derivative(self, order: int) -> Curve:
        """The derivative in the units of t. It keeps none of the samples alive."""
        smoother, knots, c = self.smoother, self.octave.knots, self.c
        low, length, degree, shape = smoother.low, smoother.length, smoother.degree, smoother.series_shape
        level = 0.0 if order else smoother.level

        def curve(t: Array) -> Array:
            values = bspline.evaluate(knots, degree, c, order, (t - low) / length)
            return values.reshape(t.size, *shape) / length**order + level

        return curve

    def deviation(self, order: int, noise: float | None) -> Curve:
        """The posterior standard deviation of the derivative, at the estimated noise unless one is given."""
        knots, roots = self.octave.knots, (noise or math.sqrt(self.variance)) * self.roots
        low, length, degree = self.smoother.low, self.smoother.length, self.smoother.degree
        return lambda t: np.sqrt(bspline.variance(knots, degree, roots, order, (t - low) / length)) / length**order
