"""A Matérn process of variance 1 and mean 0, given samples: O(M) time and memory on any grid."""

import math
from functools import cache, cached_property
from typing import final

import numpy as np

from ndsbench.toolkit import Array

from . import kalman

_NONE = np.empty((0, 0, 0))  # tells a kernel not to store something
_UNROLLED_FROM = 4096  # samples, from which kernels twice as fast repay compiling them for each ν


@cache
def _stationary(nu: float) -> Array:
    """The state's covariance: ∫ g_a g_b = C(a + b, a) / 2^(a+b+1) for the impulse responses g_a = e^-s s^a / a!."""
    lags = range(int(nu), -1, -1)
    covariance = np.array([[math.comb(a + b, a) / 2 ** (a + b) for a in lags] for b in lags])
    return covariance / covariance[0, 0]


def spectral_density(nu: float, frequency: float) -> float:
    """The Matérn spectrum at an angular frequency, for length scale 1 (Rasmussen and Williams 2006, eq. 4.15)."""
    at_zero = math.sqrt(2 * math.pi / nu) * math.gamma(nu + 0.5) / math.gamma(nu)
    return at_zero * math.hypot(1, frequency / math.sqrt(2 * nu)) ** -(2 * nu + 1)


def _derivative(size: int, order: int) -> Array:
    """The weights of the state in f's derivative of this order: a forward difference, as z_k' = z_{k+1} - z_k."""
    return np.array([math.comb(order, k) * (-1.0) ** (order - k) for k in range(size)])


@final
class PriorDraws:
    """Random functions from the process before any sample is seen. Derivatives are with respect to t / unit.

    The white noise that drives the d lags is held constant over each of some equal cells, so that a draw is one
    function with a formula at every point. Its spectrum is the process's at wavelengths of several cells or more. At a
    time s into a cell where the noise is w, with P the regularised incomplete gamma function,

        z_k(s) = Σ_j e^-s s^j / j! z_{k+j}(0) + P(d - k, s) w
    """

    def __init__(
        self, nu: float, domain: tuple[float, float], unit: float, cells: int, count: int, rng: np.random.Generator
    ) -> None:
        stationary = _stationary(nu)
        size = len(stationary)
        self._low = domain[0]
        self._unit = unit
        self._step = (domain[1] - domain[0]) / unit / cells
        intensity = 2 ** (2 * size - 1) / math.comb(2 * size - 2, size - 1)  # that gives f the variance 1
        # Each cell's state at its start, and then its noise.
        self._cells = np.empty((cells, size + 1, count))
        self._cells[:, -1] = rng.normal(0, math.sqrt(intensity / self._step), (cells, count))
        self._cells[0, :-1] = np.linalg.cholesky(stationary) @ rng.standard_normal((size, count))
        (transition,) = self._transitions(np.array([self._step]))
        for cell in range(1, cells):
            self._cells[cell, :-1] = transition @ self._cells[cell - 1]

    def __call__(self, points: Array, order: int) -> Array:
        x = (points - self._low) / self._unit
        cells = np.minimum((x / self._step).astype(int), len(self._cells) - 1)
        transitions = self._transitions(np.maximum(x - cells * self._step, 0))
        weights = _derivative(transitions.shape[1], order) @ transitions
        return np.einsum("nk,nkc->nc", weights, self._cells[cells])

    def _transitions(self, times: Array) -> Array:
        """For each time into a cell, the matrix that takes the cell's state and noise to the state then."""
        from scipy.special import gammainc  # slow to import

        size = self._cells.shape[1] - 1
        matrices = np.zeros((times.size, size, size + 1))
        for k in range(size):
            for j in range(size - k):
                matrices[:, k, k + j] = np.exp(-times) * times**j / math.factorial(j)
            matrices[:, k, size] = gammainc(size - k, times)
        return matrices


@final
class Matern:
    """A `posterior.Process` with a Matérn kernel, by Kalman filtering and smoothing.

    Unless `keep` is set it serves for the likelihood alone, and stores no states.
    """

    def __init__(self, nu: float, t: Array, y: Array, length_scale: float, noise_ratio: float, keep: bool) -> None:
        self.unit = length_scale / math.sqrt(2 * nu)
        self._stationary: kalman.Matrix = _stationary(nu)
        if t.size >= _UNROLLED_FROM:
            self._stationary = tuple(map(tuple, _stationary(nu).tolist()))
        self._t = t
        # State n + 1 is that at sample n. The first and the last lie infinitely far outside the samples.
        self._gaps = np.full(t.size + 1, np.inf)
        self._gaps[1:-1] = (t[1:] - t[:-1]) / self.unit
        size = len(self._stationary)
        kept = (_NONE, _NONE, _NONE)
        if keep:
            shape = (t.size + 2, y.shape[1], size)
            kept = (np.zeros((t.size + 1, 2 * size, size)), np.zeros(shape), np.zeros(shape))
        self.sums = np.zeros((2, y.shape[1]))
        self.log_determinant = kalman.run_filter(self._stationary, self._gaps[:-1], y, noise_ratio**2, self.sums, kept)
        factors, filtered_means, predicted_means = kept
        self._filtered = (factors, filtered_means)
        self._means = filtered_means.copy()
        if keep:
            kalman.smooth_means(self._stationary, factors, predicted_means, self._means)

    def mean(self, points: Array, order: int) -> Array:
        _, means = self._states(points, (_NONE, self._means))
        derivative = _derivative(len(self._stationary), order)
        return (means.reshape(-1, means.shape[-1]) @ derivative).reshape(means.shape[:-1])

    def variance(self, points: Array, order: int) -> Array:
        covariances, _ = self._states(points, self._smoothed)
        derivative = _derivative(len(self._stationary), order)
        return np.tensordot(covariances, np.outer(derivative, derivative))

    @cached_property
    def _smoothed(self) -> tuple[Array, Array]:
        smoothed = (np.zeros((len(self._means), *np.shape(self._stationary))), np.zeros_like(self._means))
        preceding = np.arange(self._t.size + 1)
        since = np.zeros(preceding.size)
        kalman.run_smoother(self._stationary, preceding, since, self._gaps, self._filtered, smoothed, smoothed)
        return smoothed

    def _states(self, points: Array, smoothed: tuple[Array, Array]) -> tuple[Array, Array]:
        """The covariances, if `smoothed` has them, and the means of the state at any points."""
        covariances, means = smoothed
        if points is self._t or np.array_equal(points, self._t):
            return covariances[1:-1], means[1:-1]
        found = (_NONE, np.empty((points.size, *means.shape[1:])))
        if len(covariances):
            found = (np.empty((points.size, *np.shape(self._stationary))), found[1])
        preceding = np.searchsorted(self._t, points, side="right")
        since = (points - self._padded_t[preceding]) / self.unit
        until = (self._padded_t[preceding + 1] - points) / self.unit
        kalman.run_smoother(self._stationary, preceding, since, until, self._filtered, smoothed, found)
        return found

    @cached_property
    def _padded_t(self) -> Array:
        return np.concatenate([[-np.inf], self._t, [np.inf]])
