"""The posterior and the marginal likelihood at given hyper-parameters, for either kernel.

The model is y = β + a (g + r ε), with g a process of variance 1, ε white noise, a the amplitude and r the noise ratio.
Let K be the covariance of g + r ε at the M samples. A flat prior on β gives ordinary kriging and the restricted
likelihood (Rasmussen and Williams 2006, section 2.7):

    β = 1ᵀK⁻¹y / 1ᵀK⁻¹1        q = (y - β)ᵀK⁻¹(y - β)
    deviance = (M - 1) log 2πa² + q / a² + log det K + log 1ᵀK⁻¹1

It is least at a² = q / (M - 1). With a zero mean, β and the last term go, and M - 1 becomes M.
"""

import math
from typing import NamedTuple, Protocol, final

import numpy as np

from ndsbench import Declined
from ndsbench.toolkit import ROUND_OFF, Array

from .matern import Matern
from .observations import Observations
from .squared_exponential import SquaredExponential

LEAST_NOISE_RATIO = 1e-12  # below it the round-off in the signal would count as noise
MOST_NOISE_RATIO = 1e12  # nothing is left of the signal long before
_NEGLIGIBLE_NOISE = 100 * LEAST_NOISE_RATIO  # of the data's size


class Hyperparameters(NamedTuple):
    """All that the posterior mean depends on. The squared exponential is the Matérn kernel with ν = ∞."""

    nu: float
    length_scale: float
    noise_ratio: float


class Known(NamedTuple):
    """The standard deviations that the user gave, in the units of y."""

    amplitude: float | None
    noise: float | None

    def has_negligible_noise(self, observations: Observations) -> Array:
        """For each series, whether a noise is given that is too near round-off to set the amplitude by."""
        noise = math.inf if self.noise is None else self.noise
        return noise * observations.noise_gain <= _NEGLIGIBLE_NOISE * observations.size


class Process(Protocol):
    """The process g given each column y of some values. Derivatives are with respect to t / `unit`."""

    unit: float
    log_determinant: float  # of K
    sums: Array  # two rows: yᵀK⁻¹y, and yᵀK⁻¹(the last column)

    def mean(self, points: Array, order: int) -> Array: ...

    def variance(self, points: Array, order: int) -> Array: ...


@final
class Posterior:
    """The process given the observations: its mean, standard deviation and deviance, for each series.

    Without `keep` it serves for the likelihood alone, and has no mean or deviation.
    """

    def __init__(self, observations: Observations, hyper: Hyperparameters, known: Known, keep: bool = True) -> None:
        self.observations = observations
        self.hyper = hyper
        self._process = _condition(observations, hyper, keep)
        self._contrasts = observations.t.size - observations.unknown_mean
        squares, products = self._process.sums
        log_determinant = self._process.log_determinant
        if observations.unknown_mean:
            self._mean_precision = squares[-1]
            self._constant = products[:-1] / self._mean_precision
            squares = squares[:-1] - self._constant * products[:-1]
            log_determinant += math.log(self._mean_precision)

        self.likeliest_amplitude = observations.size * np.sqrt(np.maximum(squares / self._contrasts, ROUND_OFF**2))
        if known.amplitude is not None:
            self.amplitude = np.full(observations.series, known.amplitude)
        elif known.noise is not None:
            at_the_floor = known.has_negligible_noise(observations) & (hyper.noise_ratio == LEAST_NOISE_RATIO)
            self.amplitude = np.where(at_the_floor, self.likeliest_amplitude, known.noise / hyper.noise_ratio)
        else:
            self.amplitude = self.likeliest_amplitude
        self._log_determinant = log_determinant

    def deviance(self, unit: float = 1.0) -> Array:
        """-2 log(marginal likelihood) of y / unit."""
        misfit = np.square(self.likeliest_amplitude / self.amplitude)
        log_variance = 2 * np.log(self.amplitude / unit) + math.log(2 * math.pi)
        return self._contrasts * (log_variance + misfit) + self._log_determinant

    def mean(self, points: Array, order: int) -> Array:
        """The derivative's posterior mean: E g⁽ʳ⁾ given y, plus β times what g leaves of a constant's derivative."""
        means = self._process.mean(points, order)
        if self.observations.unknown_mean:
            means = means[:, :-1] + self._constant * (float(order == 0) - means[:, -1:])
        means = self.in_units(means, self.observations.size, order)
        if order == 0:
            means += self.observations.centre
        return means.reshape(points.size, *self.observations.samples.y.shape[1:])

    def deviation(self, points: Array, order: int, amplitude: Array) -> Array:
        """The posterior standard deviation, with the uncertainty of β."""
        variance = self._process.variance(points, order)
        if self.observations.unknown_mean:
            unexplained = float(order == 0) - self._process.mean(points, order)[:, -1]
            variance = variance + unexplained**2 / self._mean_precision
        deviations = self.in_units(np.sqrt(np.maximum(variance, 0.0))[:, None], amplitude, order)
        return deviations.reshape(points.size, *self.observations.samples.y.shape[1:])

    def in_units(self, values: Array, scale: Array, order: int) -> Array:
        """Derivatives of the process g, times `scale`, as derivatives with respect to t."""
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in range(order):  # a power of the unit alone could overflow
                scale = scale / self._process.unit
            values = values * scale
        if not np.isfinite(values).all():
            raise Declined(f"the derivative of order {order} overflows; lower the order or rescale the data")
        return values


def _condition(observations: Observations, hyper: Hyperparameters, keep: bool) -> Process:
    t = observations.t
    noise_ratio = hyper.noise_ratio * observations.noise_gain
    if hyper.nu == math.inf:
        return SquaredExponential(observations.domain, t, observations.columns, hyper.length_scale, noise_ratio)
    return Matern(hyper.nu, t, observations.columns, hyper.length_scale, noise_ratio, keep)
