"""Samples of a periodic function, and their filtered Fourier series. Frequencies here are in cycles a period."""

import math
import sys
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy  # its subpackages load on first use

from ndsbench import Declined, Samples
from ndsbench.toolkit import Array, Curve, is_even

from .grid import MARGIN, Grid
from .local import interpolation
from .search import Trial, passed_freedom, scan

_SAME_WITHIN = 1e-6  # of a step
_CLEAN = 1e-12  # the round-off in computed data of size 1; the argument of a high harmonic loses several digits
_SEAM = 4  # samples on each side of it, and the order of the differences across it
_OVERSAMPLING = 16  # with the next, this interpolates even the highest harmonic to twelve digits
_REACH = 6
_LAST_EXPONENT = 64  # 2^-64 is below round-off

# Both empirical.
_MOST_FITTED = 64  # harmonics
_MOST_CONDITION = 100


def gains(frequencies: Array, cutoff: float, filter_order: int) -> Array:
    """The exponential filter, 2^-(f / cutoff)^p."""
    return 2.0 ** -(np.minimum(frequencies / cutoff, stop_band(filter_order)) ** filter_order)


def stop_band(filter_order: int) -> float:
    """The multiple of the cut-off beyond which that filter passes nothing."""
    return _LAST_EXPONENT ** (1 / filter_order)


def possible_periods(samples: Samples) -> list[float]:
    """The domain's length plus a step, as the FFT has it; and its length, if the last sample repeats the first."""
    t = samples.merged.t
    step = Grid(samples).step
    steps = (t - t[0]) / step
    rounding = 4 * sys.float_info.epsilon * np.abs(t).max() / step
    if np.abs(steps - steps.round()).max() > 2 * _SAME_WITHIN + rounding:
        raise Declined("uneven samples do not show their period; pass period, in the units of t")
    low, high = samples.domain
    return [high - low + step, high - low]


def evident_period(samples: Samples) -> float:
    """The FFT's period, unless the last sample equals the first and the series is smoother without it."""
    t, y, _ = samples.merged
    if (t[0], t[-1]) != samples.domain:
        raise Declined("samples that do not reach the ends of their domain do not show their period; pass period")
    without_repeat, with_repeat = possible_periods(samples)
    y = y / (np.abs(y).max() or 1.0)
    if len(y) <= _SEAM or np.abs(y[-1] - y[0]).max() > _CLEAN:
        return without_repeat

    def roughness(cycle: Array) -> float:
        return np.square(np.diff(np.concatenate([cycle[-_SEAM:], cycle[:_SEAM]]), _SEAM, axis=0)).sum()

    return with_repeat if roughness(y[:-1]) < roughness(y) else without_repeat


class Cycle:
    """Samples folded into one period. `size` even nodes cover it, and `y` has a column a series."""

    def __init__(self, samples: Samples, period: float) -> None:
        t = samples.t
        self.origin = t.min()
        self.period = period
        tolerance = (_SAME_WITHIN * np.ptp(t) / t.size + 4 * sys.float_info.epsilon * np.abs(t).max()) / period
        phases = self._phases(t)
        phases[phases > 1 - tolerance] = 0
        ranks = np.argsort(phases, kind="stable")
        phases = phases[ranks]
        phases[1:][np.diff(phases) <= tolerance] = 0
        folded = Samples(np.maximum.accumulate(phases), samples.y[ranks].reshape(t.size, -1), domain=(0, 1))
        self.phases, y, self.counts = folded.merged
        if self.phases.size < 2:
            raise Declined(f"with a period of {period:g} all samples are at one phase; check period")
        self.level = y[0]  # differences from it make a constant's derivative exactly zero
        self.y = y - self.level
        ideal = np.arange(self.phases.size) / self.phases.size
        self.even = is_even(np.r_[self.phases, 1]) or np.abs(self.phases - ideal).max() <= tolerance
        self.size = self.phases.size if self.even else round(1 / self._grid.step)

    def curve(self, cutoff: float, filter_order: int, order: int) -> Curve:
        """The derivative with respect to the phase, as a function of t: a fine FFT, and then interpolation."""
        series = self._filtered(cutoff, filter_order)
        series *= (2j * np.pi * np.arange(len(series))[:, None]) ** order
        level = self.level if order == 0 else 0
        return partial(self._sum, series, level)

    def scan(self, filter_order: int, lowest: float, highest: float) -> list[Trial]:
        """The fits to one series, the best first."""
        gaps = np.diff(self.phases, append=1)
        to_samples = None if self.even else _around(self.phases, self.size, MARGIN)

        def residuals(cutoff: float) -> Array:
            series = _nyquist_scaled(self._filtered(cutoff, filter_order), self.size, 2)
            fitted = scipy.fft.irfft(series, self.size, axis=0, norm="forward")
            if to_samples is not None:
                fitted = to_samples @ fitted
            return np.sqrt(self.counts) * (self.y - fitted)[:, 0]

        return scan(residuals, lambda cutoff: passed_freedom(gaps, cutoff), lowest, highest)

    def clean_harmonics(self) -> int | None:
        """The degree of the trigonometric polynomial that one series of size 1 is to round-off, with data to spare."""
        if self.even:
            power = np.abs(scipy.fft.rfft(self.y[:, 0], norm="forward")) ** 2
            beyond = np.cumsum(power[:0:-1])[::-1]
        else:
            q, _ = self._factors
            y = np.sqrt(self.counts) * self.y[:, 0]
            z = q.T @ y
            tails = np.r_[np.cumsum(z[:0:-1] ** 2)[::-1], 0]
            beyond = (tails[::2] + np.square(y - q @ z).sum()) / y.size
        clean = np.flatnonzero(beyond <= _CLEAN**2)
        return int(clean[0]) if clean.size else None

    def _sum(self, series: Array, level: Array | float, t: Array) -> Array:
        return _summed(series, self._phases(t)) + level

    def _phases(self, t: Array) -> Array:
        return (t - self.origin) / self.period % 1

    def _filtered(self, cutoff: float, filter_order: int) -> Array:
        """The c_k of c_0 + 2 Re Σ c_k exp(2πik · phase)."""
        values = self.y if self.even else self._resampled(cutoff)
        series = _nyquist_scaled(scipy.fft.rfft(values, axis=0, norm="forward"), self.size, 0.5)
        series = series[: math.ceil(min(cutoff * stop_band(filter_order), self.size)) + 1]
        return series * gains(np.arange(len(series)), cutoff, filter_order)[:, None]

    def _resampled(self, cutoff: float) -> Array:
        """Harmonics well inside the pass band by least squares, which is exact for them; the rest by `Grid`."""
        q, r = self._factors
        terms = min(2 * int(min(cutoff, self.size) / 2) + 1, len(r))
        roots = np.sqrt(self.counts)[:, None]
        z = q[:, :terms].T @ (roots * self.y)
        c = scipy.linalg.solve_triangular(r[:terms, :terms], z)
        rest = self.y - q[:, :terms] @ z / roots
        wavelength = max(1 / max(cutoff, 0.5) / self._grid.step, 2)
        table = np.pad(self._grid.resampled(_thrice(rest), wavelength), ((MARGIN, MARGIN), (0, 0)))
        waves, from_grid = self._at_nodes
        return waves[:, :terms] @ c + from_grid @ table

    @cached_property
    def _at_nodes(self) -> tuple[Array, Any]:
        nodes = np.arange(self.size) / self.size
        _, r = self._factors
        return np.asfortranarray(_harmonics(nodes, len(r) // 2)), self._grid.interpolation(nodes)

    @cached_property
    def _grid(self) -> Grid:
        """Three periods, so that the middle one has no ends."""
        phases = np.r_[self.phases - 1, self.phases, self.phases + 1, 2]
        repeated = np.repeat(phases, _thrice(self.counts).astype(int))
        return Grid(Samples(repeated, np.zeros(repeated.size)))

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        """QR of as many harmonics as the samples determine well."""
        most = min(_MOST_FITTED, (self.phases.size - 2) // 2, (self.size - 1) // 2)
        q, r = np.linalg.qr(_harmonics(self.phases, most) * np.sqrt(self.counts)[:, None])
        pivots = np.abs(r.diagonal() / r[0, 0])
        usable = int(np.count_nonzero(np.minimum.accumulate(pivots) * _MOST_CONDITION > 1))
        inverse = scipy.linalg.solve_triangular(r[:usable, :usable] / r[0, 0], np.eye(usable))
        conditions = np.sqrt(np.cumsum(np.square(inverse).sum(axis=0)))
        terms = 2 * np.count_nonzero(conditions[::2] <= _MOST_CONDITION) - 1
        return np.asfortranarray(q[:, :terms]), r[:terms, :terms]


def _thrice(values: Array) -> Array:
    return np.concatenate([values, values, values, values[:1]])


def _harmonics(phases: Array, degree: int) -> Array:
    """The columns 1, cos θ, sin θ, cos 2θ and so on."""
    waves = np.vander(np.exp(2j * np.pi * phases), degree + 1, increasing=True)
    return np.delete(waves.view(float), 1, axis=1)


def _nyquist_scaled(series: Array, size: int, factor: float) -> Array:
    """The series with its Nyquist term scaled: an even count of nodes sees the harmonics ±size/2 as one."""
    if 2 * (len(series) - 1) == size:
        series[-1] *= factor
    return series


def _summed(series: Array, phases: Array) -> Array:
    size = scipy.fft.next_fast_len(2 * _OVERSAMPLING * len(series), real=True)
    return _around(phases, size, _REACH) @ scipy.fft.irfft(series, size, axis=0, norm="forward")


def _around(phases: Array, size: int, reach: int) -> Any:
    """Interpolation from `size` even nodes on a circle."""
    line = interpolation(size * phases + reach, size + 2 * reach + 1, reach)
    return scipy.sparse.csr_array((line.data, (line.indices - reach) % size, line.indptr), (phases.size, size))
