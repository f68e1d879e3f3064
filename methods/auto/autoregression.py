"""Correlated noise: white noise behind a low-pass filter, on a white floor; and the filter that whitens it again."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

from . import constants

ONE_POLE, TWO_POLES, MOVING_AVERAGE = "one pole", "two poles", "moving average"

_MOST_LAGS = 16
_FREQUENCIES = 8192
_NEGLIGIBLE_PARTIAL = 0.03  # a partial autocorrelation


class Shape(NamedTuple):
    """A filter, by its pole or its width in samples, and the white floor under it, as a share of its power at 0."""

    kind: str
    size: float
    floor: float = 0.0

    @property
    def penalty(self) -> float:
        """What it must gain in deviance over white noise."""
        return constants.COLOUR_PENALTY * (self.size != 0) + constants.FLOOR_PENALTY * (self.floor > 0)

    def spectrum(self, frequencies: Array) -> Array:
        """The power at frequencies in (0, π], in radians a sample."""
        half_sines = np.sin(frequencies / 2)
        if self.kind == MOVING_AVERAGE:
            return (np.sin(self.size * frequencies / 2) / (self.size * half_sines)) ** 2 + self.floor
        poles = 1 if self.kind == ONE_POLE else 2
        return (1 + 4 * self.size * (half_sines / (1 - self.size)) ** 2) ** -poles + self.floor


class Autoregression(NamedTuple):
    """Row k of `taps` leaves the error of predicting a value from the k before it; `variances[k]` is that error's.

    The process itself has variance 1.
    """

    taps: Array
    variances: Array
    shape: Shape

    @property
    def correlation(self) -> float:
        """Between neighbours."""
        return float(-self.taps[1, 1])

    def precision(self, frequencies: Array | float) -> Array:
        """The inverse of its spectrum, which is 1 for white noise."""
        waves = np.exp(1j * np.multiply.outer(frequencies, np.arange(len(self.taps))))
        return np.abs(waves @ self.taps[-1]) ** 2 / self.variances[-1]


@cache
def autoregression(shape: Shape) -> Autoregression:
    """The process of few lags with the same first autocorrelations, by the recursion of Levinson and Durbin."""
    frequencies = np.linspace(np.finfo(float).tiny ** 0.5, np.pi, _FREQUENCIES + 1)
    covariances = np.fft.irfft(shape.spectrum(frequencies))[: _MOST_LAGS + 1]
    correlations = covariances / covariances[0]
    taps = np.zeros((_MOST_LAGS + 1, _MOST_LAGS + 1))
    taps[:, 0] = 1.0
    variances = np.ones(_MOST_LAGS + 1)
    for k in range(1, _MOST_LAGS + 1):
        partial = taps[k - 1, :k] @ correlations[k:0:-1] / variances[k - 1]
        taps[k, 1 : k + 1] = taps[k - 1, 1 : k + 1] - partial * taps[k - 1, k - 1 :: -1]
        variances[k] = variances[k - 1] * (1 - partial**2)
    lags = max(np.flatnonzero(np.abs(np.diag(taps)) > _NEGLIGIBLE_PARTIAL)[-1], 1)
    return Autoregression(taps[: lags + 1, : lags + 1].copy(), variances[: lags + 1], shape)
