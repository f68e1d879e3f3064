"""A filtered spectral derivative, for periodic data and, by Fourier continuation, for any other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Self, final

import numpy as np
import scipy  # its subpackages load on first use
from numpy.polynomial.chebyshev import chebder, chebvander

from ndsbench import Approximation, Coefficients, Method, Samples
from ndsbench.toolkit import ROUND_OFF, Array, Curve, Data, Path, as_samples, positive_number

from .ends import continuations
from .grid import MARGIN, Grid
from .lowpass import MOST_END_DEGREE, LowPass, cutoff_range, for_derivative, per_unit, scan_grid, unit_sized
from .periodic import Cycle, evident_period, gains, possible_periods
from .search import Trial

_SHARP = 32  # a filter order
_CLEARANCE = 3.5  # the sharp filter's gain is 1, to round-off, this many times below its cut-off
_CLEAN = 32 * ROUND_OFF
_BLEND_STEEPNESS = 12  # erfc(6) is round-off
_LEAST_PADDING = 64  # steps

# Both empirical.
_PADDING_PER_ORDER = 1.5  # wavelengths: a sharper filter rings for longer
_LEAST_WAVELENGTHS = 8


@final
@dataclass(frozen=True, kw_only=True)
class Fourier(LowPass):
    """Multiply the FFT by (2πif)^order and by the exponential filter 2^-(f / cutoff)^filter_order.

    Data that is not periodic is made so: a polynomial continues each end, and far from the data the two blend into
    each other.

    Parameters
    ----------
    cutoff : float, optional
        The frequency that is halved, in cycles per unit of t. It is chosen by BIC with AR(1) errors.
    filter_order : int, optional
        By default 8. For periodic data it is 32, or 8 if tuning prefers that.
    end_degree : int, optional
        The degree of the polynomials that continue each end. By default order + 1, and at least 3.
    periodic : bool
        Whether the samples span one period, and so have no ends. Tuning finds out whether the last sample repeats the
        first. At a given `cutoff` it is taken not to, as in the FFT, unless the two are equal to round-off.
    period : float, optional
        In the units of t. It implies `periodic`, and uneven samples need it.
    """

    filter_orders = (8, 4, 16)
    most_filter_order = 64

    periodic: bool = False
    period: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.periodic, bool | np.bool_):
            raise TypeError(f"periodic must be True or False, not {self.periodic!r}; a length goes in period")
        if self.period is not None:
            object.__setattr__(self, "period", positive_number("period", self.period))
        object.__setattr__(self, "periodic", bool(self.periodic or self.period))
        if self.periodic and self.end_degree is not None:
            raise ValueError("periodic data has no ends; leave out end_degree")

    def fit(self, data: Data, order: int) -> Approximation:
        samples = as_samples(data, even=True)
        params: dict[str, Any]
        if self.periodic:
            params = {"filter_order": self.filter_order or _SHARP, "period": self._period(data)}
            curve = self._periodic_curve(samples, order, **params)
        else:
            filter_order = self.filter_order or self.filter_orders[0]
            params = {"filter_order": filter_order, "end_degree": self._end_degree(samples, order)}
            curve = self._continued_curve(samples, order, **params)
        return Approximation(
            partial(_shaped, curve, samples.y.shape[1:]),
            data.domain,
            {"cutoff": self.cutoff, **params, "periodic": self.periodic},
            method=self.replace(**params),
        )

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if not self.periodic:
            return super().tuning_variants(data, order)
        return [
            self.replace(period=period, filter_order=filter_order)
            for period in self._periods(data)
            for filter_order in self._periodic_orders()
        ]

    def own_choice(self, data: Data, order: int) -> Self:
        samples = unit_sized(as_samples(data, even=True))
        if self.periodic and isinstance(data, Coefficients):  # their samples are not independent observations
            return self.replace(rule="gcv").recover(data, order).method
        if self.periodic:
            return self._chosen_periodic(samples, order)
        degree = _clean_degree(Grid(samples))
        if degree is not None and (exact := self.exact_for(degree, data, order)):
            return exact
        return super().own_choice(data, order)

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        """A copy whose trend is exact for this degree, at the lowest cut-off, which passes least round-off."""
        end_degree = max(degree, order) if self.end_degree is None else self.end_degree
        most = as_samples(data, even=True).distinct(MOST_END_DEGREE + 1) - 1
        if self.periodic or not degree <= end_degree <= most:
            return None
        return self.at(self._cutoff_range(data)[0]).replace(end_degree=end_degree)

    def path(self, data: Data, order: int) -> Path:
        """The path of fits. A period is settled first, since the probes would hide it."""
        if self.periodic:
            return Method.path(self.replace(period=self._period(data)), data, order)
        return super().path(data, order)

    def _periodic_curve(self, samples: Samples, order: int, filter_order: int, period: float) -> Curve:
        by_phase = Cycle(samples, period).curve(float(self.cutoff or 0) * period, filter_order, order)
        return partial(_per_period, by_phase, period, order)

    def _continued_curve(self, samples: Samples, order: int, filter_order: int, end_degree: int) -> Curve:
        grid = Grid(samples)
        wavelength = self._wavelength(grid)
        trend, rest = _detrended(grid, end_degree)
        table = _filtered(grid.resampled(rest, max(wavelength, 2)), wavelength, filter_order, end_degree, order)
        x = _unit(np.arange(-MARGIN, grid.size + MARGIN), grid)
        table += chebvander(x, max(end_degree - order, 0)) @ chebder(trend, order, 2 / (grid.size - 1))
        per_unit(table, grid.step, order)
        return partial(grid.at, table=table)

    def _chosen(self, samples: Samples, order: int, observed: Array | None) -> Self:
        grid = Grid(samples)
        filter_order = self.filter_order or self.filter_orders[0]
        end_degree = self._end_degree(samples, order)
        _, rest = _detrended(grid, end_degree)

        def smooth(wavelength: float) -> Array:
            return _filtered(grid.resampled(rest, wavelength), wavelength, filter_order, end_degree, 0)

        best, *_ = scan_grid(grid, rest, smooth, end_degree, observed)
        return self.at(for_derivative(best.cutoff, order, grid.step))

    def _chosen_periodic(self, samples: Samples, order: int) -> Self:
        cycles = [Cycle(samples, period) for period in self._periods(samples)]
        for cycle in cycles:
            if self.filter_order is None and (harmonics := cycle.clean_harmonics()) is not None:
                return self.at(_CLEARANCE * max(harmonics, 1) / cycle.period).replace(period=cycle.period)

        @cache
        def best(cycle: Cycle, filter_order: int) -> Trial:
            return cycle.scan(filter_order, *cutoff_range(1 / cycle.size, cycle.size))[0]

        filter_orders = self._periodic_orders()
        cycle = min(cycles, key=lambda cycle: best(cycle, filter_orders[0]).score)
        filter_order = min(filter_orders, key=lambda filter_order: best(cycle, filter_order).score)
        cutoff = for_derivative(best(cycle, filter_order).cutoff, order, 1 / cycle.size) / cycle.period
        return self.at(cutoff).replace(period=cycle.period, filter_order=filter_order)

    def _cutoff_range(self, data: Data) -> tuple[float, float]:
        if self.period is None:
            return super()._cutoff_range(data)
        size = Cycle(as_samples(data, even=True), self.period).size
        return cutoff_range(self.period / size, size)

    def _period(self, data: Data) -> float:
        first, *others = self._periods(data)
        return evident_period(as_samples(data)) if others else first

    def _periods(self, data: Data) -> list[float]:
        if self.period is not None:
            return [self.period]
        if isinstance(data, Coefficients):
            low, high = data.domain
            return [high - low]
        return possible_periods(data)

    def _periodic_orders(self) -> list[int]:
        return [self.filter_order] if self.filter_order else [_SHARP, self.filter_orders[0]]


def _shaped(curve: Curve, series_shape: tuple[int, ...], points: Array) -> Array:
    """A curve that has a column a series, without that axis if the samples had none."""
    return curve(points).reshape(points.shape + series_shape)


def _per_period(by_phase: Curve, period: float, order: int, points: Array) -> Array:
    """A derivative with respect to the phase, in the units of t."""
    return per_unit(by_phase(points), period, order)


def _unit(positions: Array, grid: Grid) -> Array:
    return positions * (2 / (grid.size - 1)) - 1


def _detrended(grid: Grid, degree: int) -> tuple[Array, Array]:
    """The least-squares Chebyshev series, and the rest. The filter would pass it anyway, but not to round-off."""
    level = grid.y[0]  # differences from it make a constant's derivative exactly zero
    y = grid.y - level
    basis = chebvander(_unit((grid.t - grid.start) / grid.step, grid), degree)
    trend = np.linalg.lstsq(basis, y)[0]
    rest = y - basis @ trend
    trend[0] += level
    return trend, rest


def _clean_degree(grid: Grid) -> int | None:
    """The degree of the polynomial that one series of size 1 is to round-off, with a sample to spare."""
    found = None
    for degree in range(min(MOST_END_DEGREE, grid.t.size - 2), -1, -1):
        _, rest = _detrended(grid, degree)
        if np.abs(rest).max() > _CLEAN:
            break
        found = degree
    return found


def _filtered(y: Array, wavelength: float, filter_order: int, end_degree: int, order: int) -> Array:
    """The derivative per step, at the rows of `y` and `MARGIN` more on each side.

    The continuation follows the idea of FC-Gram (Bruno and Lyon 2010), with an error function for the blend. The usual
    end correction, a polynomial that removes the jumps at the seam, would mix the noise and features of the two ends.
    """
    wavelengths = max(_PADDING_PER_ORDER * filter_order, _LEAST_WAVELENGTHS)
    size = scipy.fft.next_fast_len(len(y) + math.ceil(wavelengths * wavelength) + _LEAST_PADDING, real=True)
    pad = size - len(y)
    before, after = continuations(y, wavelength, end_degree, pad)
    share = scipy.special.erfc(np.linspace(-_BLEND_STEEPNESS / 2, _BLEND_STEEPNESS / 2, pad))[:, None] / 2
    spectrum = scipy.fft.rfft(np.concatenate([y, after * share + before * share[::-1]]), axis=0)
    frequencies = np.arange(len(spectrum)) / size
    response = gains(frequencies, 1 / wavelength, filter_order)
    if order:
        response = response * (2j * np.pi * frequencies) ** order
    values = scipy.fft.irfft(spectrum * response[:, None], size, axis=0)
    return np.concatenate([values[-MARGIN:], values[: len(y) + MARGIN]])
