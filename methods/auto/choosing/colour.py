"""Proposals of correlated noise, by Whittle's likelihood of the periodogram.

Spectra come from a catalogue of low-pass shapes. A free autoregression would fit any spectrum, and so would also
take a real oscillation for a resonance of the noise.
"""

from functools import lru_cache

import numpy as np

from ndsbench.toolkit import Array

from .. import constants
from ..autoregression import MOVING_AVERAGE, ONE_POLE, TWO_POLES, Shape

_BANDS = 96  # of equal width up to Nyquist's frequency, but for the lowest tenth, which is split geometrically
_MOST_SIGNAL_SHARE = 0.6  # of the frequencies; the others must show the noise
_STRONG_POLES = (1 - np.geomspace(0.35, 0.01, 16)).tolist()
_FLOORS = (1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3)
_GROUPS = (  # white noise, and then ever less simple shapes
    [Shape(ONE_POLE, 0.0)],
    [Shape(ONE_POLE, pole) for pole in (np.r_[-5:0, 1:6.5:0.5] / 10).tolist() + _STRONG_POLES],
    [Shape(ONE_POLE, pole, floor) for pole in _STRONG_POLES[::2] for floor in _FLOORS]
    + [Shape(MOVING_AVERAGE, width, floor) for width in (*range(2, 17), 20, 25, 32, 50) for floor in _FLOORS],
    [Shape(TWO_POLES, pole, floor) for pole in (0.4, 0.5, 0.6, 0.7) for floor in _FLOORS[:4]],
)


def candidates(power: Array, highest: float | None) -> list[Shape]:
    """The likeliest shape of each group, if it beats white noise and those before it.

    The ordinates I_k of the periodogram `power` are about independent and exponential (Whittle 1953). Those below a
    cut K are the signal's, and are fitted exactly, at a penalty. The level of the spectrum S makes I_k / S_k average 1
    over the others, so that

        deviance = Σ_{k<K} (2 log I_k + penalty) + Σ_{k≥K} 2 log S_k

    K is searched, unless `highest` gives it in radians a sample.
    """
    starts, spectra = _banded_spectra(power.size)
    tried = starts <= _MOST_SIGNAL_SHARE * power.size
    if highest is not None:
        tried &= np.cumsum(starts >= min(highest / np.pi * power.size, starts[tried][-1])) == 1
    cuts, counts = starts[tried], np.diff(starts, append=power.size)
    signal = np.r_[0, np.cumsum(2 * np.log(power) + constants.ORDINATE_PENALTY)][cuts]

    def from_each_cut(terms: Array) -> Array:
        return np.cumsum(terms[:, ::-1], axis=1)[:, ::-1][:, tried]

    found, to_beat = [], np.inf
    for shapes, spectrum in zip(_GROUPS, spectra, strict=True):
        levels = from_each_cut(np.add.reduceat(power, starts) / spectrum) / (power.size - cuts)
        logs = (power.size - cuts) * np.log(levels) + from_each_cut(counts * np.log(spectrum))
        deviances = (signal + 2 * logs).min(axis=1) + shapes[0].penalty
        if deviances.min() < to_beat:
            to_beat = deviances.min()
            found.append(shapes[deviances.argmin()])
    return found[1:]


@lru_cache(maxsize=8)
def _banded_spectra(ordinates: int) -> tuple[np.ndarray, list[Array]]:
    """The first ordinate of each band, and for each group, each shape's mean power in each band."""
    even = np.linspace(0, ordinates, _BANDS + 1)[_BANDS // 10 : -1]
    starts = np.unique(np.r_[2 ** np.arange(0, np.log2(even[0] + 1), 1 / 6) - 1, even].astype(int))
    # The taper smears each ordinate over its neighbours, which fills the zeros of a moving average.
    frequencies = np.pi / ordinates * np.linspace(starts + 0.25, np.r_[starts[1:], ordinates] + 0.75, 4)
    return starts, [np.array([shape.spectrum(frequencies) for shape in shapes]).mean(axis=1) for shapes in _GROUPS]
