"""Least-squares polynomials in sliding windows of an even grid, where all windows share one set of weights."""

import math
from functools import lru_cache
from typing import NamedTuple, final

import numpy as np
import scipy  # its subpackages load on first use
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.chebyshev import chebder, chebvander

from ndsbench.toolkit import Array, kernel

from .local_fits import BLOCK_ENTRIES, TIE_BREAK, first_rows, pseudoinverses

# All empirical, and for speed alone.
_BLOCK = 256  # values, which stay in the L1 cache
_TAPS = 12  # weights, which stay in registers
_LONGEST_DIRECT = 512  # window; beyond it the FFT convolves one series faster,
_LONGEST_FOR_MANY = 32  # and beyond this, many
_MOST_KEPT = 1 << 16  # entries of a filter that is remembered


class _Filter(NamedTuple):
    """The fit to one window of even points, for a step of 1."""

    series: Array  # from a window's samples to the Chebyshev coefficients of their fit's derivative
    basis: Array  # from those to its values at the samples
    condition: float


def _new_filter(window: int, degree: int, order: int) -> _Filter:
    x = np.linspace(-1, 1, window)
    (inverse,), condition = pseudoinverses(x[None], np.ones((1, window)), degree)
    derivatives = chebder(np.eye(degree + 1), order, scl=2 / (window - 1))
    return _Filter(derivatives @ inverse, chebvander(x, degree - order), condition)


_kept_filter = lru_cache(maxsize=32)(_new_filter)


@final
class EvenFits:
    """The derivative of each point's own polynomial. `condition` is the condition number of every fit."""

    def __init__(self, t: Array, y: Array, window: int, degree: int, order: int) -> None:
        make = _kept_filter if window * (degree + 1) <= _MOST_KEPT else _new_filter
        self.series, self.basis, self.condition = make(window, degree, order)
        self.series = self.series / ((t[-1] - t[0]) / (t.size - 1)) ** order
        self.t = t
        self.y = y.reshape(len(y), -1)
        self.level = self.y[len(y) // 2]  # differences from it make a constant's derivative exactly zero
        self.shape = y.shape[1:]
        self.window = window
        self.order = order
        self._is_direct = self.y.shape[1] == 1 and window <= _LONGEST_DIRECT

    def __call__(self, points: Array) -> Array:
        if np.array_equal(points, self.t):
            return self.at_samples()
        if 2 * points.size >= self.t.size:
            rows = np.searchsorted(self.t[:-1], points)
            if np.array_equal(self.t[rows], points):
                return self.at_samples()[rows]
        position = _positions(self.t, points)
        if self._is_direct:
            return self._levelled(_one_by_one(self.y.ravel(), self.level[0], self.series, position))
        return self._levelled(self._anywhere(position))

    def _levelled(self, values: Array) -> Array:
        if self.order == 0:
            values += self.level
        return values.reshape(len(values), *self.shape)

    def _anywhere(self, position: Array) -> Array:
        """The derivative at positions that are counted in steps."""
        first = first_rows(position, self.window, self.t.size)
        x = (position - first) / ((self.window - 1) / 2) - 1
        windows = sliding_window_view(self.y, self.window, axis=0)
        values = np.empty((position.size, self.y.shape[1]))
        size = max(BLOCK_ENTRIES // windows[0].size, 1)
        for start in range(0, position.size, size):
            part = slice(start, start + size)
            distinct, own = np.unique(first[part], return_inverse=True)
            samples = windows[distinct] - self.level[:, None]
            coefficients = (samples.reshape(-1, self.window) @ self.series.T).reshape(*samples.shape[:2], -1)
            values[part] = np.einsum("pk,psk->ps", chebvander(x[part], len(self.series) - 1), coefficients[own])
        return values

    def at_samples(self) -> Array:
        """The derivative at the samples. Those in the outer half of the first or last window share its polynomial."""
        centre = (self.window - 1) // 2
        end = centre + self.t.size - self.window + 1
        values = np.empty(self.y.shape)
        values[:centre] = self.basis[:centre] @ (self.series @ (self.y[: self.window] - self.level))
        values[end:] = self.basis[centre + 1 :] @ (self.series @ (self.y[-self.window :] - self.level))
        weights = self.basis[centre] @ self.series
        if self._is_direct:
            _correlate(self.y.ravel(), self.level[0], weights, values.ravel()[centre:end])
        else:
            values[centre:end] = _correlated(self.y - self.level, weights)
        return self._levelled(values)


@kernel
def _positions(t: Array, points: Array) -> Array:
    """The points counted in steps, and whole at the samples however `t` was rounded."""
    last = t.size - 2
    per_step = (t.size - 1) / (t[-1] - t[0])
    positions = np.empty(points.size)
    for i in range(points.size):
        row = int(min(max((points[i] - t[0]) * per_step, 0.0), last))
        while row > 0 and t[row] > points[i]:
            row -= 1
        while row < last and t[row + 1] <= points[i]:
            row += 1
        positions[i] = row + (points[i] - t[row]) / (t[row + 1] - t[row])
    return positions


@kernel(reorder_sums=True)
def _one_by_one(y: Array, level: float, series: Array, positions: Array) -> Array:
    """`EvenFits._anywhere` for one series. Each coefficient goes straight into Clenshaw's recurrence."""
    terms, window = series.shape
    shifted = np.empty(window)
    values = np.empty(positions.size)
    for i in range(positions.size):
        first = min(max(math.floor(positions[i] - window / 2 + 1 + TIE_BREAK), 0), y.size - window)
        x = (positions[i] - first) / ((window - 1) / 2) - 1
        samples = y[first:]
        for j in range(window):
            shifted[j] = samples[j] - level
        latest = earlier = 0.0
        for k in range(terms - 1, -1, -1):
            coefficient = 0.0
            for j in range(window):
                coefficient += series[k, j] * shifted[j]
            earlier, latest = latest, coefficient + 2 * x * latest - earlier
        values[i] = latest - x * earlier
    return values


@kernel
def _correlate(y: Array, level: float, weights: Array, out: Array) -> None:
    """The weighted sum over each window, several weights at a pass, since loads and stores are the cost."""
    taps = np.zeros(math.ceil(weights.size / _TAPS) * _TAPS)
    for j in range(weights.size):
        taps[j] = weights[j]
    shifted = np.zeros(_BLOCK + taps.size)
    for start in range(0, out.size, _BLOCK):
        sums = out[start : start + _BLOCK]
        samples = y[start : start + sums.size + weights.size - 1]
        for i in range(samples.size):
            shifted[i] = samples[i] - level
        for j in range(0, taps.size, _TAPS):
            own_taps = taps[j:]
            own_samples = shifted[j:]
            for i in range(sums.size):
                total = sums[i] if j else 0.0
                for k in range(_TAPS):
                    total += own_taps[k] * own_samples[i + k]
                sums[i] = total


def _correlated(y: Array, weights: Array) -> Array:
    """The weighted sum over each window of rows."""
    if weights.size <= _LONGEST_FOR_MANY:
        return sliding_window_view(y, weights.size, axis=0) @ weights
    size = scipy.fft.next_fast_len(len(y), real=True)  # what wraps around falls outside the full windows
    spectrum = scipy.fft.rfft(y, size, axis=0) * scipy.fft.rfft(weights[::-1], size)[:, None]
    return scipy.fft.irfft(spectrum, size, axis=0)[weights.size - 1 : len(y)]
