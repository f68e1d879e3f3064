"""Savitzky and Golay's local polynomial fit (1964), on any grid."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import Self, final

import numpy as np

from ndsbench import Approximation, Coefficients, Declined, Method, Samples
from ndsbench.toolkit import (
    Array,
    Curve,
    Data,
    Path,
    as_samples,
    check_conditioning,
    check_whole_numbers,
    probed_path,
)

from .even_fits import EvenFits
from .local_fits import LocalFits

_USUAL_EXCESS = 3  # of the degree over the order
_OTHER_EXCESSES = (0, 1, 2, 5, 7)
_CANDIDATES_PER_OCTAVE = 5
_MOST_DEGREE = 256
_MOST_ENTRIES = 2 * 10**7  # of a window's basis, whose factorisation then takes about a gigabyte
_MOST_UNEVEN_ENTRIES = 2 * 10**11  # of all windows' bases, which on an uneven grid differ: minutes of work
_HOPELESS = 1e13  # the condition number that `check_conditioning` declines
_SHORT_ENDS = 50  # windows in the data, and
_MOST_TAME_DEGREE = 5  # the degree, at which a fit's ends cannot spoil it; empirical
_PLATEAU = 256 * sys.float_info.epsilon  # residuals below it are round-off, and follow no trend
_PAST_THE_OPTIMUM = 3  # times the least GCV score; ripples in the stop band move the RSS by a factor of 2 at most


@final
@dataclass(frozen=True, kw_only=True)
class SavitzkyGolay(Method):
    """Fit a polynomial of `degree` to the `window` nearest samples, and differentiate it.

    Each fit is in the Chebyshev basis of its own window, so high degrees are stable. It is evaluated at the point
    asked for, so an even window shifts nothing.

    Parameters
    ----------
    window : int, optional
        The number of samples in each fit.
    degree : int, optional
        By default order + 3.
    """

    parameter = "window"
    default_rule = "gcv"
    linear = True
    vectorized = True

    window: int | None = None
    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_numbers(self, window=2, degree=0)

    def fit(self, data: Data, order: int) -> Approximation:
        samples = as_samples(data, even=True)
        window = self.window or _count_points(samples)
        degree = self._degree(order, window)
        _check_sizes(samples, window, degree, order)
        curve = partial(_derivative, samples, window, degree, order)
        params = {"window": window, "degree": degree}
        method = self.replace(degree=degree) if self.degree is None else self
        return Approximation(curve, data.domain, params, method=method, shortcut=(samples.ascending[0], curve))

    def possible_faults(self, data: Samples, order: int) -> Collection[str]:
        """Away from the ends of an even grid, the result is a mean of plain differences with modest weights."""
        window = self.window or data.t.size
        is_tame = self._degree(order, window) <= min(window // 2, _MOST_TAME_DEGREE)
        fills_the_domain = data.domain == (data.t[0], data.t[-1])
        if is_tame and _SHORT_ENDS * window <= data.t.size and fills_the_domain and _is_even(data):
            return ("oversmoothing",)
        return super().possible_faults(data, order)

    def candidates(self, data: Data, order: int) -> Sequence[int]:
        points = _count_points(data)
        degree = self._degree(order, points)
        least = min(max(degree + 1, 2), points)
        most = max(_allowed(as_samples(data, even=True), points, degree), least)
        count = int(_CANDIDATES_PER_OCTAVE * np.log2(most / least)) + 2
        odd = 2 * (np.geomspace(most, least, count) // 2) + 1
        return sorted({least, *np.clip(odd, least, most).astype(int).tolist()}, reverse=True)

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.degree is not None:
            return [self]
        window = self.window or _count_points(data)
        degrees = {max(order + excess, 1) for excess in _OTHER_EXCESSES} - {self._degree(order, window)}
        return [self, *(self.replace(degree=degree) for degree in sorted(degrees) if degree < window)]

    def resolving(self, degree: int, data: Data, order: int) -> int:
        windows = self.candidates(data, order)
        widest = windows[0]
        return int(np.clip(widest * self._degree(order, widest) / max(degree, 1), windows[-1], widest))

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        own = max(degree, order) if self.degree is None else self.degree
        if own < degree or isinstance(data, Coefficients):
            return None
        return self.at(self.candidates(data, order)[0]).replace(degree=own)

    def path(self, data: Data, order: int) -> Path:
        """Windows from the narrowest up, without those too ill-conditioned to fit. GCV stops well past its optimum."""
        degree = self._degree(order, _count_points(data))
        conditions = {}

        def smooth(window: int, probed: Data) -> Curve:
            def curve(points: Array) -> Array:
                fits = _fits(as_samples(probed, even=True), window, degree, 0)
                values = fits(points)
                conditions[window] = fits.condition
                return values

            return curve

        windows = self.candidates(data, order)
        _check_sizes(as_samples(data, even=True), windows[-1], degree, 0)
        may_stop = self.rule in (None, "gcv") and isinstance(data, Samples)
        path = Path([], np.empty(0), np.empty(0), len(data.array))
        while windows and not (may_stop and _past_the_optimum(path)):
            octave = probed_path(windows[-_CANDIDATES_PER_OCTAVE:], smooth, data)
            windows = windows[:-_CANDIDATES_PER_OCTAVE]
            path = _joined(octave, [conditions[window] <= _HOPELESS for window in octave.values], path)
        if not path.values:
            check_conditioning(min(conditions.values()), degree, max(conditions))
        return path

    def _degree(self, order: int, window: int) -> int:
        if self.degree is None:
            return min(order + _USUAL_EXCESS, window - 1)
        return self.degree


def _derivative(samples: Samples, window: int, degree: int, order: int, points: Array | None = None) -> Array:
    """The derivative at `points`, or by a quicker way at the samples."""
    fits = _fits(samples, window, degree, order)
    values = fits.at_samples() if points is None else fits(points)
    check_conditioning(fits.condition, degree, window)
    return values


def _fits(samples: Samples, window: int, degree: int, order: int) -> EvenFits | LocalFits:
    if _is_even(samples):
        return EvenFits(*samples.ascending, window, degree, order)
    return LocalFits(samples, window, degree, order)


def _count_points(data: Data) -> int:
    return as_samples(data, even=True).ascending[0].size


def _check_sizes(samples: Samples, window: int, degree: int, order: int) -> None:
    points = _count_points(samples)
    if not order <= degree < window <= points:
        raise Declined(
            f"this needs order ≤ degree < window ≤ distinct points; got {order}, {degree}, {window} and {points}"
        )
    if degree > _MOST_DEGREE:
        raise Declined(f"degree can be {_MOST_DEGREE} at most; got {degree}")
    if (most := _allowed(samples, window, degree)) < window:
        raise Declined(f"at degree {degree} on these points, window can be {most:,} at most; got {window:,}")


def _allowed(samples: Samples, window: int, degree: int) -> int:
    """The window, or the widest that memory and time allow if that is narrower."""
    window = min(window, _MOST_ENTRIES // (degree + 1))
    if_uneven = _MOST_UNEVEN_ENTRIES // ((degree + 1) * _count_points(samples))
    if window > if_uneven and not _is_even(samples):
        return if_uneven
    return window


def _is_even(samples: Samples) -> bool:
    """Whether the points are even, with none repeated."""
    return samples.even and _count_points(samples) == samples.t.size


def _past_the_optimum(path: Path) -> bool:
    """Whether no wider window can win: its GCV score is at least its RSS / n², which grows with the window."""
    smoothing = path.freedom <= path.size / 2
    if not smoothing.any() or path.residuals[0] <= path.size * _PLATEAU**2:
        return False
    scores = path.residuals[smoothing] / (1 - path.freedom[smoothing] / path.size) ** 2
    return bool(path.residuals[0] > _PAST_THE_OPTIMUM * scores.min())


def _joined(wider: Path, keep: list[bool], narrower: Path) -> Path:
    values = [*compress(wider.values, keep), *narrower.values]
    residuals = np.r_[wider.residuals[keep], narrower.residuals]
    freedom = np.r_[wider.freedom[keep], narrower.freedom]
    return Path(values, residuals, freedom, wider.size)
