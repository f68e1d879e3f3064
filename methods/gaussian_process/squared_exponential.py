"""A squared-exponential process of variance 1 and mean 0, given samples: O(M) time on any grid, at any length scale.

The process is white noise convolved with a Gaussian (Rasmussen and Williams 2006, section 4.2.1), and the trapezoidal
rule gives that integral to round-off. With x in length scales, centres h apart and independent standard normal w_j,

    f(x) = Σ w_j φ(x - jh),    φ(x) = (2h²/π)^(1/4) exp(-x²)

has the covariance exp(-(x - x')²/2), within a factor 1 ± 2 exp(-π²/2h²). So the posterior is a ridge regression.
A Fourier basis needs as many terms, but its matrix is full, and this one is banded. It is solved by Householder
reflections, since the normal equations have no digits left once the noise is 10⁻⁷ of the amplitude.
"""

import math
from functools import cached_property
from typing import final

import numpy as np

from ndsbench import Declined
from ndsbench.toolkit import ROUND_OFF, Array, kernel

_SPACING = 1 / 3  # h; the covariance errs by 10⁻¹⁹
_BAND = 36  # the centres within 6 length scales of a point, beyond which φ is below round-off
_REACH = _BAND // 2 - 1  # those before the point's own cell
_OFFSETS = _SPACING * (np.arange(_BAND) - _REACH)
_PROFILE = (2 * _SPACING**2 / math.pi) ** 0.25 * np.exp(-(_OFFSETS**2))

_LANES = 16  # loops of a multiple of this length vectorise with no remainder
_BLOCK_ROWS = 6 * _LANES  # samples that are reflected together,
_BLOCK_CELLS = 64  # and the cells that they may span
_LENGTH_SCALES_ALLOWED = 1 << 15  # in a domain with fewer samples than that; each takes a kilobyte


def spectral_density(frequency: float) -> float:
    """The squared exponential's spectrum at an angular frequency, for length scale 1."""
    return math.sqrt(2 * math.pi) * math.exp(-frequency * frequency / 2)


def shortest_length_scale(width: float, count: int) -> float:
    """The shortest length scale for which the basis takes memory in proportion to the samples."""
    return width / max(count, _LENGTH_SCALES_ALLOWED)


@kernel(inner=True)
def _basis(x: float, order: int, values: Array) -> int:
    """Fill in the derivatives of the φ that reach x, and return the index of the first.

    Two exponentials serve them all, since exp(-(s - c)²) = exp(-s²) exp(2sc) exp(-c²) and the c are evenly spaced.
    """
    cell = int(x / _SPACING)
    shift = x - cell * _SPACING
    power = math.exp(shift * (2 * _OFFSETS[0] - shift))
    ratio = math.exp(2 * shift * _SPACING)
    for j in range(_BAND):
        values[j] = power * _PROFILE[j]
        power *= ratio
    if order:
        for j in range(_BAND):  # Hermite's recurrence
            lower = 0.0
            for k in range(order):
                higher = -2 * ((shift - _OFFSETS[j]) * values[j] + k * lower)
                lower = values[j]
                values[j] = higher
    return cell


@kernel(reorder_sums=True)
def _reduce(x: Array, y: Array, order: int, triangle: Array, sums: Array) -> None:
    """Reflect the rows [φ(x), y] at ascending x into `triangle`, whose row j is R's from its diagonal on, then Qᵀy's.

    The residuals' squares, and their products with the last column's, are added to the two rows of `sums`.
    """
    series = y.shape[1]
    first_y = _BLOCK_CELLS + _BAND
    block = np.zeros((first_y + series, _BLOCK_ROWS))  # transposed, so that the inner loops run along the samples
    pivot = np.zeros(_BLOCK_ROWS)
    values = np.zeros(_BAND)
    done = 0
    while done < len(x):
        start = int(x[done] / _SPACING)
        count = 0
        while count < _BLOCK_ROWS and done < len(x):
            cell = _basis(x[done], order, values) - start
            if cell >= _BLOCK_CELLS:
                break
            for j in range(_BAND):
                block[cell + j, count] = values[j]
            for s in range(series):
                block[first_y + s, count] = y[done, s]
            count += 1
            done += 1

        end = int(x[done - 1] / _SPACING) - start + _BAND
        reached = 0
        for j in range(end):
            row = start + j
            while reached < count and int(x[done - count + reached] / _SPACING) <= row:
                reached += 1
            padded = (reached + _LANES - 1) // _LANES * _LANES  # rows not yet reached are 0 in this column
            square = triangle[row, 0] * triangle[row, 0]
            for n in range(padded):
                pivot[n] = block[j, n]
                block[j, n] = 0.0
                square += pivot[n] * pivot[n]
            norm = math.sqrt(square)
            head = triangle[row, 0] + norm
            inverse = 1 / (norm * head)
            triangle[row, 0] = norm
            for k in range(1, _BAND + series):
                column = j + k
                if k >= _BAND:
                    column = first_y + k - _BAND
                elif column >= end:
                    continue
                product = head * triangle[row, k]
                for n in range(padded):
                    product += pivot[n] * block[column, n]
                product *= inverse
                triangle[row, k] = product * head - triangle[row, k]  # negated, which keeps the diagonal positive
                for n in range(padded):
                    block[column, n] -= product * pivot[n]

        for s in range(series):
            for n in range(count):
                sums[0, s] += block[first_y + s, n] * block[first_y + s, n]
                sums[1, s] += block[first_y + s, n] * block[first_y + series - 1, n]


@kernel
def _evaluate(x: Array, order: int, weights: Array, means: Array) -> None:
    values = np.zeros(_BAND)
    for n in range(len(x)):
        cell = _basis(x[n], order, values)
        for s in range(weights.shape[1]):
            entry = 0.0
            for j in range(_BAND):
                entry += values[j] * weights[cell + j, s]
            means[n, s] = entry


@kernel
def _variances(x: Array, order: int, triangle: Array, noise_ratio: float, variances: Array) -> None:
    """Fill in the posterior variance ‖σ R⁻ᵀφ‖² at each point, by forward substitution.

    The weights' variances are below 1, so the squares of what remains of φ bound the rest of the sum, and end it.
    """
    values = np.zeros(_BAND + 1)
    for n in range(len(x)):
        total = 0.0
        for j in range(_basis(x[n], order, values), len(triangle)):
            solved = values[0] / triangle[j, 0]
            total += (noise_ratio * solved) ** 2
            remaining = 0.0
            for k in range(1, _BAND):
                values[k - 1] = values[k] - solved * triangle[j, k]
                remaining += values[k - 1] * values[k - 1]
            values[_BAND - 1] = 0.0
            if remaining <= ROUND_OFF * total:
                break
        variances[n] = total


def _centres(domain: tuple[float, float], length_scale: float) -> int:
    return int((domain[1] - domain[0]) / length_scale / _SPACING) + _BAND + 1


@final
class PriorDraws:
    """Random functions from the process before any sample is seen. Derivatives are with respect to t / length_scale."""

    def __init__(self, domain: tuple[float, float], length_scale: float, count: int, rng: np.random.Generator) -> None:
        self._low = domain[0]
        self._unit = length_scale
        self._weights = rng.standard_normal((_centres(domain, length_scale), count))

    def __call__(self, points: Array, order: int) -> Array:
        values = np.empty((points.size, self._weights.shape[1]))
        _evaluate((points - self._low) / self._unit, order, self._weights, values)
        return values


@final
class SquaredExponential:
    """A `posterior.Process` with the squared-exponential kernel, by banded ridge regression on Gaussian bumps."""

    def __init__(
        self, domain: tuple[float, float], t: Array, y: Array, length_scale: float, noise_ratio: float
    ) -> None:
        low, high = domain
        shortest = shortest_length_scale(high - low, t.size)
        if length_scale < shortest / 2:
            raise Declined(
                f"length_scale {length_scale:g} is too short for the squared-exponential kernel on this domain; "
                f'take {shortest:.2g} or more, or kernel="matern"'
            )
        self.unit = length_scale
        self._low = low
        self._noise_ratio = noise_ratio
        self._triangle = np.zeros((_centres(domain, length_scale), _BAND + y.shape[1]))
        self._triangle[:, 0] = noise_ratio  # the ridge
        self.sums = np.zeros((2, y.shape[1]))
        _reduce(self._x(t), y, 0, self._triangle, self.sums)
        self.sums /= noise_ratio**2
        # det(ΦΦᵀ + σ²I) = σ^2M det(RᵀR / σ²)
        self.log_determinant = 2 * (t.size * math.log(noise_ratio) + np.log(self._triangle[:, 0] / noise_ratio).sum())

    def mean(self, points: Array, order: int) -> Array:
        means = np.empty((points.size, self._weights.shape[1]))
        _evaluate(self._x(points), order, self._weights, means)
        return means

    def variance(self, points: Array, order: int) -> Array:
        variances = np.empty(points.size)
        _variances(self._x(points), order, self._triangle, self._noise_ratio, variances)
        return variances

    @cached_property
    def _weights(self) -> Array:
        from scipy.linalg.lapack import dtbtrs  # slow to import

        # In LAPACK's storage of bands, the triangle's rows are the columns of the lower triangle Rᵀ.
        weights, _ = dtbtrs(self._triangle[:, :_BAND].T, self._triangle[:, _BAND:], uplo="L", trans="T")
        return np.ascontiguousarray(weights)

    def _x(self, points: Array) -> Array:
        return (points - self._low) / self.unit
