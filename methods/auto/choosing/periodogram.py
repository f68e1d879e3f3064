"""The spectrum of the readings, and a ripple that stands alone in it."""

from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array

from .. import constants
from .pilot import Pilot

FEWEST_READINGS = 24

_TAPERED_SHARE = 0.15  # of the record, at each end
_LOBE = 4  # ordinates on each side, over which the taper spreads a line
_BELOW = 3.2  # a line stands alone down to this fraction of its frequency, so that it is no harmonic of another
_ZOOM = np.linspace(-0.6, 0.6, 25)  # of an ordinate


class Ripple(NamedTuple):
    """A sinusoid, by its cycles in the record and its value at each reading."""

    cycles: float
    values: Array


class Periodogram:
    """Of the readings, with outliers mended, and with the breaks and the unevenness of the grid taken out.

    `power` runs from one cycle in the record up. It is taken from first differences, which leak far less.
    """

    def __init__(self, pilot: Pilot) -> None:
        steps = _steps(pilot)
        self._readings = steps.size + 1
        size = steps.size - steps.size % 2
        from_an_end = np.minimum(np.arange(size), np.arange(size)[::-1]) + 0.5
        self._taper = np.sin(np.pi / 2 * np.minimum(from_an_end / (_TAPERED_SHARE * size), 1)) ** 2
        self._tapered = self._taper * (steps[:size] - steps.mean())
        power = np.abs(np.fft.rfft(self._tapered)[1:]) ** 2 / (self._taper @ self._taper)
        frequencies = 2 * np.pi * np.arange(1, power.size + 1) / size
        self.power = power / (2 * np.sin(frequencies / 2)) ** 2 + ROUND_OFF**2

    def ripple(self) -> Ripple | None:
        """The highest line whose power far exceeds that at every other frequency near or above its own."""
        power = self.power
        from_here = np.maximum.accumulate(power[::-1])[::-1]
        above = np.r_[from_here[_LOBE:], np.zeros(_LOBE)]
        is_peak = power == np.r_[np.full(_LOBE, from_here[0]), from_here[:-_LOBE]]
        for peak in np.flatnonzero(is_peak & (power > constants.LINE_CONTRAST * above))[::-1]:
            below = power[int(peak / _BELOW) : max(peak - _LOBE + 1, 0)]
            if below.size > 2 * _LOBE and power[peak] > constants.LINE_CONTRAST * below.max():
                return self._sinusoid(peak + 1)
        return None

    def _sinusoid(self, cycles: int) -> Ripple:
        """The sinusoid near this ordinate whose first differences fit the readings' best."""
        count = np.arange(self._tapered.size)
        frequencies = 2 * np.pi * (cycles + _ZOOM) / count.size
        sums = np.array([self._tapered @ np.exp(-1j * frequency * count) for frequency in frequencies])
        frequency = float(frequencies[np.abs(sums).argmax()])
        phases = frequency * np.arange(self._readings)
        waves = np.column_stack([np.cos(phases), np.sin(phases)])
        amplitudes = np.linalg.lstsq(np.diff(waves, axis=0)[: count.size] * self._taper[:, None], self._tapered, 0.1)[0]
        return Ripple(frequency * (self._readings - 1) / (2 * np.pi), waves @ amplitudes)


def _steps(pilot: Pilot) -> Array:
    model = pilot.model
    residuals = pilot.residuals
    if model.outliers.any():
        residuals = np.interp(model.u, model.samples.t, residuals[model.kept])
    lengths = np.diff(model.u)
    slopes = np.diff(pilot.values) / lengths
    broken = np.r_[np.searchsorted(model.u, model.places) - 1, model.gaps]
    if broken.size:
        broken = np.clip(broken, 0, lengths.size - 2)
        bends = np.diff(slopes, prepend=slopes[0])
        bends[broken] = bends[broken + 1] = 0.0
        slopes = np.cumsum(bends)
    return slopes * lengths.mean() + np.diff(residuals)
