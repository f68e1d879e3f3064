"""A zero-phase Butterworth low-pass filter, then central differences: the practice of biomechanics."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Self, final

import numpy as np
import scipy  # its subpackages load on first use

from ndsbench import Approximation, Declined, Samples
from ndsbench.toolkit import Array, Data, as_samples, kernel

from .fourier.ends import continuations
from .fourier.grid import MARGIN, Grid
from .fourier.lowpass import LowPass, for_derivative, per_unit, scan_grid

_TRANSIENT = 1e-16  # the padding lasts until the slowest pole has decayed to this
_TRANSIENT_IN_SEARCH = 1e-7
_LEAST_RADIUS = 0.5  # poles near zero leave the memory of the numerator, which needs padding too
_SHORTEST_WAVELENGTH = 2.001  # steps; at 2, the Nyquist frequency, the poles reach the unit circle
_SHORT_ENDS = 20  # wavelengths in the data, at which a fit's ends cannot spoil it; empirical
_CEILING = 1.1  # on Challis's cut-off, times that of least BIC; empirical


@final
@dataclass(frozen=True, kw_only=True)
class Butterworth(LowPass):
    """Filter forwards and backwards, and take central differences `order` times.

    Away from the ends this is SciPy's `sosfiltfilt` and then `np.gradient`. The ends are padded with polynomials,
    which keeps the method linear.

    The cut-off is chosen by Challis's (1999) rule: the residuals should have the least autocorrelation. Correlated
    noise would drive that up to the Nyquist frequency, so BIC with AR(1) errors sets a ceiling.

    Parameters
    ----------
    cutoff : float, optional
        That of one pass, as in `scipy.signal.butter`, in cycles per unit of t. The two passes halve a wave there.
    filter_order : int, optional
        That of one pass; 4 by default.
    end_degree : int, optional
        The degree of the polynomials that continue each end. By default order + 1, and at least 3.
    """

    filter_orders = (4, 2, 6)
    most_filter_order = 12

    def fit(self, data: Data, order: int) -> Approximation:
        samples = as_samples(data, even=True)
        grid = Grid(samples)
        wavelength = self._wavelength(grid)
        if wavelength < _SHORTEST_WAVELENGTH:
            raise Declined(
                f"cutoff is in cycles per unit of t, and must be below the Nyquist frequency, {0.5 / grid.step:.4g}; "
                f"got {self.cutoff}"
            )
        filter_order = self.filter_order or self.filter_orders[0]
        end_degree = self._end_degree(samples, order)
        curve = _Derivative(grid, wavelength, filter_order, end_degree, order)
        return Approximation(
            curve,
            data.domain,
            {"cutoff": self.cutoff, "filter_order": filter_order, "end_degree": end_degree},
            method=self.replace(filter_order=filter_order, end_degree=end_degree),
            shortcut=(grid.t, curve.at_samples),
        )

    def possible_faults(self, data: Samples, order: int) -> Collection[str]:
        """Away from the ends of an even grid, the result is a mean of plain differences with modest weights."""
        grid = Grid(data)
        if grid.is_samples and _SHORT_ENDS * self._wavelength(grid) <= grid.size:
            return ("oversmoothing",)
        return super().possible_faults(data, order)

    def _chosen(self, samples: Samples, order: int, observed: Array | None) -> Self:
        grid = Grid(samples)
        y = grid.y - grid.y[0]
        filter_order = self.filter_order or self.filter_orders[0]
        end_degree = self._end_degree(samples, order)

        def smooth(wavelength: float) -> Array:
            values = grid.resampled(y, wavelength)
            return values[0] + _filtered(values, wavelength, filter_order, end_degree, MARGIN, _TRANSIENT_IN_SEARCH)

        trials = scan_grid(grid, y, smooth, end_degree, observed)
        allowed = [trial for trial in trials if trial.cutoff <= _CEILING * trials[0].cutoff]
        whitest = min(allowed, key=lambda trial: _autocorrelation(trial.residuals))
        return self.at(for_derivative(whitest.cutoff, order, grid.step))


@final
class _Derivative:
    """Central differences of the filtered samples, which are computed when first asked for."""

    def __init__(self, grid: Grid, wavelength: float, filter_order: int, end_degree: int, order: int) -> None:
        self._grid = grid
        self._y = grid.resampled(grid.y, wavelength)
        self._filter = wavelength, filter_order, end_degree
        self._order = order

    def __call__(self, points: Array) -> Array:
        return self._grid.at(points, self._table).reshape(points.shape + self._grid.series_shape)

    def at_samples(self) -> Array:
        return self._grid.at_samples(self._table).reshape(self._grid.t.shape + self._grid.series_shape).copy()

    @cached_property
    def _table(self) -> Array:
        table = _filtered(self._y, *self._filter, MARGIN + self._order, _TRANSIENT)
        if self._order == 0:
            table += self._y[0]
        for _ in range(self._order):
            table = per_unit(table[2:] - table[:-2], 2 * self._grid.step, 1)
        return table


def _autocorrelation(residuals: Array) -> float:
    """Challis's criterion, Σ ρ_k² over all lags k ≥ 1. By Parseval it follows from the squared periodogram."""
    size = scipy.fft.next_fast_len(2 * residuals.size)
    power = np.abs(scipy.fft.fft(residuals, size)) ** 2
    if not power.any():
        return 0.0
    power /= power.sum()
    return float(size * (power @ power) - 1) / 2


def _filtered(y: Array, wavelength: float, filter_order: int, end_degree: int, margin: int, transient: float) -> Array:
    """The two passes over y - y[0], at its rows and `margin` more on each side. A constant gives exact zeros."""
    sections, radius = _sections(wavelength, filter_order)
    pad = math.ceil(math.log(transient) / math.log(max(radius, _LEAST_RADIUS))) + margin
    before, after = continuations(y, wavelength, end_degree, pad)
    padded = np.empty((y.shape[1], len(y) + 2 * pad))  # a row a series
    np.subtract(before, y[0], out=padded.T[:pad])
    np.subtract(y, y[0], out=padded.T[pad:-pad])
    np.subtract(after, y[0], out=padded.T[-pad:])
    _both_passes(sections, padded)
    return padded.T[pad - margin : pad + len(y) + margin]


@kernel
def _both_passes(sections: Array, series: Array) -> None:
    """`scipy.signal.sosfilt` in place and from rest, forwards and then backwards.

    In direct form I, each output waits for one multiply-add on the last; SciPy's transposed form II waits for three.
    """
    size = series.shape[1]
    for s in range(len(series)):
        for backwards in range(2):
            for j in range(len(sections)):
                b0, b1, b2 = sections[j, 0], sections[j, 1], sections[j, 2]
                a1, a2 = sections[j, 4], sections[j, 5]
                x1 = x2 = y1 = y2 = 0.0
                for n in range(size):
                    i = np.uint64(size - 1 - n if backwards else n)
                    x0 = series[s, i]
                    y0 = (b0 * x0 + b1 * x1 + b2 * x2 - a2 * y2) - a1 * y1
                    series[s, i] = y0
                    x2, x1 = x1, x0
                    y2, y1 = y1, y0


def _sections(wavelength: float, filter_order: int) -> tuple[Array, float]:
    """The filter of `scipy.signal.butter`, which takes longer than both passes over 10⁴ samples; and its pole radius.

    Each pair of analogue poles gives 1 / (s² + 2ζs + 1), with ζ = sin((2j + 1)π / 2n), and an odd order adds
    1 / (s + 1). The bilinear transform puts s = (1 - 1/z) / (k (1 + 1/z)), with k = tan(π / wavelength).
    """
    k = math.tan(math.pi / wavelength)
    rows = []
    radii = []
    for j in range(filter_order // 2):
        damping = 2 * k * math.sin((2 * j + 1) * math.pi / (2 * filter_order))
        a1 = 2 * (k**2 - 1) / (1 + damping + k**2)
        a2 = (1 - damping + k**2) / (1 + damping + k**2)
        gain = (1 + a1 + a2) / 4  # from the rounded denominator, so that a constant passes unchanged
        rows.append([gain, 2 * gain, gain, 1, a1, a2])
        radii.append(math.sqrt(a2))
    if filter_order % 2:
        a1 = (k - 1) / (k + 1)
        rows.append([(1 + a1) / 2, (1 + a1) / 2, 0, 1, a1, 0])
        radii.append(abs(a1))
    return np.array(rows), max(radii)
