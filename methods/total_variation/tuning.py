"""Choosing alpha and the degree by Mallows's Cp, which is Stein's unbiased risk estimate for trend filtering.

    Cp = RSS / σ² + γ (knots + degree + 1)

γ = 2 makes it unbiased for the error of f (Tibshirani 2014). A derivative wants a smoother fit than f does, and the
least of many noisy estimates tends to be too rough, so γ is larger. On made-up signals γ = 3 gave better derivatives
than 2, 4 or 6, than GCV, and than BIC.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, final

import numpy as np

from ndsbench import Coefficients, Declined
from ndsbench.toolkit import ROUND_OFF, Data, Path, as_samples, estimate_noise

from .solver import Fit, Standardised, TrendFilter

_UNBIASED_PENALTY = 2  # γ for the error of f

# All empirical.
_CP_PENALTY = 3  # γ
_STEPS_PER_HALVING = 4  # candidates in which the distance between knots halves
_LEAST_NOISE = 1e-10  # as a share of the standard deviation of y
_LEAST_RESIDUAL = 0.05  # of the noise: what the last candidate leaves, where the points are dense
_LEAST_GAP = 1e-8  # of the range of t
_POLYNOMIAL_WITHIN = 4  # times the round-off in y
_VARIANCE_SLACK = 2  # over √n: how far the mean squared residual may exceed σ² in a fit that leaves only noise
_PAST_THE_LEAST = 6  # a rise in Cp that ends a scan
_FAR_PAST_THE_LEAST = 40  # the same for the oracle and the shared rules, whose scores are not Cp
_MOST_FREEDOM_RATIO = 2  # times that of the best fit so far


@final
class Tuner:
    """The fits to one series along alpha. `noise` is in the data's units, and is estimated unless it is given."""

    def __init__(self, data: Data, noise: float | None = None) -> None:
        self.series = Standardised(as_samples(data))
        self.size = len(data.array)
        # By Parseval, this turns a sum of squares over the samples into one over orthonormal coefficients.
        self._weight = np.pi / self.series.size if isinstance(data, Coefficients) else 1.0
        if noise is None:
            noise = estimate_noise(data)
        self._noise = max(noise / self.series.spread / math.sqrt(self._weight), _LEAST_NOISE)

    def alphas(self, degree: int) -> list[float]:
        """The alphas to try, from a polynomial fit down to interpolation.

        There the residuals are about alpha (2 / gap)^degree.
        """
        gaps = np.diff(self.series.t) / self.series.length
        close_gap = max(float(np.partition(gaps, gaps.size // 10)[gaps.size // 10]), _LEAST_GAP)
        lowest = _LEAST_RESIDUAL * min(self._noise, 1.0) * (close_gap / 2) ** degree / 2
        highest = self.series.without_knots(degree)
        octaves = max(degree + 1, 2) / _STEPS_PER_HALVING
        return (highest * 0.5 ** np.arange(0, math.log2(highest / lowest) + octaves, octaves)).tolist()

    def polynomial_degree(self, degrees: Sequence[int]) -> int | None:
        """The first of these ascending degrees whose polynomial matches the data to round-off, if any does."""
        series = self.series
        round_off = ROUND_OFF * (abs(series.offset) / series.spread + np.abs(series.y).max())
        allowed = series.size * (_POLYNOMIAL_WITHIN * round_off) ** 2
        lowest = None
        for degree in reversed(degrees):
            fits = _fits(TrendFilter(series, degree), [series.without_knots(degree)])
            if not any(fit.residual <= allowed for fit in fits):
                break
            lowest = degree
        return lowest

    def best(self, degrees: Sequence[int]) -> Fit:
        """The fit of least Cp, from every other candidate of each degree and then the neighbours of the best."""
        found: list[Fit] = []
        for degree in sorted(degrees, reverse=True):  # high degrees need few knots, which cuts the other scans short
            incumbent = min(found, key=self._cp, default=None)
            most_freedom = math.inf
            if incumbent and self._leaves_only_noise(incumbent):
                most_freedom = _MOST_FREEDOM_RATIO * incumbent.freedom
            for fit in self._scan(degree, self.alphas(degree)[::2], _CP_PENALTY, _PAST_THE_LEAST):
                found.append(fit)
                if fit.freedom > most_freedom:
                    break
        coarse = min(_not_empty(found), key=self._cp)
        alphas = self.alphas(coarse.degree)
        index = alphas.index(coarse.alpha)
        neighbours = alphas[max(index - 1, 1) : index + 2 : 2]
        return min([coarse, *_fits(TrendFilter(self.series, coarse.degree), neighbours)], key=self._cp)

    def useful_alphas(self, degree: int) -> list[float]:
        """The alphas until well after the fits have begun to follow the noise. Rougher fits cost the most by far."""
        return _not_empty(
            [fit.alpha for fit in self._scan(degree, self.alphas(degree), _UNBIASED_PENALTY, _FAR_PAST_THE_LEAST)]
        )

    def path(self, degree: int, *, whole: bool) -> Path:
        """The residuals and degrees of freedom that the shared rules use: at the useful alphas, or all if `whole`."""
        fits = self._scan(degree, self.alphas(degree), _UNBIASED_PENALTY, math.inf if whole else _FAR_PAST_THE_LEAST)
        alphas, residuals, freedom = np.transpose(_not_empty([(fit.alpha, fit.residual, fit.freedom) for fit in fits]))
        residuals *= self._weight * self.series.spread**2
        return Path(alphas.tolist(), residuals, np.minimum(freedom, self.size), self.size)

    def _scan(self, degree: int, alphas: Sequence[float], penalty: float, rise: float) -> Iterator[Fit]:
        """Ever rougher fits, until Cp has risen from its least.

        A rise counts only once the fits leave no more than the noise: a fast oscillation needs many knots at once.
        """
        least = math.inf
        for fit in _fits(TrendFilter(self.series, degree), alphas):
            yield fit
            least = min(least, self._cp(fit, penalty))
            if self._cp(fit, penalty) > least + rise and self._leaves_only_noise(fit):
                return

    def _cp(self, fit: Fit, penalty: float = _CP_PENALTY) -> float:
        return fit.residual / self._noise / self._noise + penalty * fit.freedom

    def _leaves_only_noise(self, fit: Fit) -> bool:
        return self._cp(fit, penalty=0) <= self.size + _VARIANCE_SLACK * math.sqrt(self.size)


def _fits(solver: TrendFilter, alphas: Sequence[float]) -> Iterator[Fit]:
    """The fits at descending alphas, as far as round-off lets them be found."""
    for alpha in alphas:
        try:
            yield solver.solve(alpha)
        except Declined:
            return


def _not_empty(found: list[Any]) -> list[Any]:
    if not found:
        raise Declined("round-off hides even the polynomial fit on these points; lower the degree")
    return found
