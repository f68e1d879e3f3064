"""Which correlated noise is worth a trial, by Whittle's likelihood of the periodogram.

Spectra come from a catalogue of low-pass shapes. A free autoregression would fit any spectrum, and so would also
take a real oscillation for a resonance of the noise.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

from .. import constants
from ..autoregression import MOVING_AVERAGE, ONE_POLE, TWO_POLES, Shape

_BANDS = 96  # of equal width up to Nyquist's frequency
_SPLIT_BANDS = 9  # the lowest, which are split geometrically instead
_BANDS_PER_OCTAVE = 6
_MOST_SIGNAL_SHARE = 0.6  # of the frequencies; the others must show the noise


def candidates(power: Array, highest: float | None) -> list[Shape]:
    """The likeliest shape of each of three groups, ever less simple, if it beats white noise and those before.

    The ordinates I_k of the periodogram `power` are about independent and exponential (Whittle 1953). Those below a
    cut K are the signal's, and are fitted exactly, at a penalty. The level of the spectrum S makes I_k / S_k average 1
    over the others, so that

        deviance = Σ_{k<K} (2 log I_k + penalty) + Σ_{k≥K} 2 log S_k

    K is searched, unless `highest` gives it in radians a sample.
    """
    table = _table(power.size)
    tried = table.starts <= _MOST_SIGNAL_SHARE * power.size
    if highest is not None:
        tried &= np.cumsum(table.starts >= min(highest / np.pi * power.size, table.starts[tried][-1])) == 1
    cuts = table.starts[tried]

    levels = _tail_sums(np.add.reduceat(power, table.starts) * table.precisions)[:, tried] / (power.size - cuts)
    signal = np.r_[0, np.cumsum(2 * np.log(power) + constants.ORDINATE_PENALTY)][cuts]
    deviance = signal + 2 * (power.size - cuts) * np.log(levels) + table.log_sums[:, tried]
    deviance += constants.SHAPE_PENALTY * table.parameters[:, None]
    least = deviance.min(axis=1)
    to_beat = least[0] - constants.COLOUR_PENALTY
    found = []
    for group in (table.parameters == 1, (table.parameters > 1) & ~table.is_steep, table.is_steep):
        best = int(np.where(group, least, np.inf).argmin())
        if least[best] < to_beat:
            to_beat = least[best]
            found.append(_catalogue()[best])
    return found


def _tail_sums(terms: Array) -> Array:
    return np.cumsum(terms[:, ::-1], axis=1)[:, ::-1]


@cache
def _catalogue() -> list[Shape]:
    """White noise comes first."""
    weak_poles = np.r_[-5:0, 1:6.5:0.5] / 10
    strong_poles = 1 - np.geomspace(0.35, 0.01, 16)
    floors = (1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3)
    widths = (*range(2, 13), 14, 15, 16, 20, 24, 25, 30, 32, 40, 50)
    return [
        Shape(ONE_POLE, 0.0),
        *(Shape(ONE_POLE, float(pole)) for pole in (*weak_poles, *strong_poles)),
        *(Shape(ONE_POLE, float(pole), floor) for pole in strong_poles[::2] for floor in floors),
        *(Shape(TWO_POLES, pole, floor) for pole in (0.4, 0.5, 0.6, 0.7) for floor in (1e-4, *floors[:4])),
        *(Shape(MOVING_AVERAGE, width, floor) for width in widths for floor in floors),
    ]


@cache
def _fine_spectra() -> tuple[Array, Array]:
    """Frequencies that resolve every band, and each shape's power at them."""
    even = np.pi * (np.arange(4, 4 * _BANDS) + 0.5) / (4 * _BANDS)
    frequencies = np.r_[np.geomspace(1e-4, even[0], 24, endpoint=False), even]
    return frequencies, np.array([shape.spectrum(frequencies) for shape in _catalogue()])


class _Table(NamedTuple):
    """What depends on the number of ordinates alone. Shapes run along axis 0, and bands of ordinates along axis 1.

    `log_sums` are Σ 2 log S_k from each band's start on.
    """

    starts: np.ndarray
    precisions: Array
    log_sums: Array
    parameters: np.ndarray
    is_steep: np.ndarray


@lru_cache(maxsize=8)
def _table(ordinates: int) -> _Table:
    even = np.linspace(0, ordinates, _BANDS + 1)[_SPLIT_BANDS:-1]
    geometric = 2 ** np.arange(0, np.log2(even[0] + 1), 1 / _BANDS_PER_OCTAVE) - 1
    starts = np.unique(np.r_[geometric, even].astype(int))
    counts = np.diff(starts, append=ordinates)

    # The taper smears each ordinate over its neighbours, which fills the zeros of a moving average.
    frequencies, spectra = _fine_spectra()
    low = np.pi * (starts + 0.25) / ordinates
    high = np.pi * (starts + counts + 0.75) / ordinates
    inside = (frequencies[:, None] >= low) & (frequencies[:, None] <= high)
    inside[np.abs(frequencies[:, None] - (low + high) / 2).argmin(axis=0), np.arange(starts.size)] = True
    powers = spectra @ (inside / inside.sum(axis=0))

    parameters = np.array([shape.parameters for shape in _catalogue()])
    is_steep = np.array([shape.kind == TWO_POLES for shape in _catalogue()])
    return _Table(starts, 1 / powers, 2 * _tail_sums(counts * np.log(powers)), parameters, is_steep)
