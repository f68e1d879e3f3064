"""Noise that is smooth from one reading to the next, as behind a steep filter or after resampling.

High differences of a smooth curve grow as a high power of their lag. Those of such noise do too, until the lag at which
its values are independent, and then stay level. Thinned to that lag, the readings are a signal under white noise.
"""

import math

import numpy as np
from scipy.special import ndtri

from ndsbench.toolkit import ROUND_OFF

from .. import constants
from ..model import JUMP, Model, long_gaps
from .pilot import ROUGH, SMOOTH, Pilot

_FEWEST_THINNED = 20  # readings
_MOST_SAMPLED = 4000  # differences
_QUANTILE = 0.7  # of their sizes; the median would miss noise that is absent from half the record
_ORDER = 8  # of the differences; a high one hardly sees the signal
_WEIGHTS = np.diff(np.eye(_ORDER + 1), _ORDER)[:, 0] / math.sqrt(math.comb(2 * _ORDER, _ORDER))
_LAGS = np.unique(np.round(2 ** np.arange(0, 12, 0.5))).astype(int)


def smooth_noise(model: Model) -> tuple[int, float] | None:
    """The lag at which such noise is white, and its standard deviation; None if the readings show none."""
    y = model.y[model.kept]
    lags = _LAGS[y.size >= _FEWEST_THINNED * _LAGS]
    sizes = np.maximum([_size_at(y, lag) for lag in lags], max(model.least_noise, ROUND_OFF))
    powers = np.diff(np.log(sizes)) / np.diff(np.log(lags))
    is_level = (powers < constants.LEVEL_POWER) & (powers[:2].max(initial=0) > constants.STEEP_POWER)
    for lag in lags[1:-1][is_level[1:] & ~is_level[:-1]][:2].tolist():
        thinned = Pilot(_thinned(model, lag))
        # The detail of a rough signal levels off too. Noise stands apart from a smooth, slow signal, and has no lines.
        is_apart = thinned.fit.penalty > ROUGH and thinned.freedom < SMOOTH + constants.THINNED_LEVERAGE * y.size / lag
        power = np.sort(np.abs(np.fft.rfft(thinned.residuals)) ** 2)
        if is_apart and power[-2:].sum() < power.sum() / 2:
            return lag, math.sqrt(thinned.fit.variance)
    return None


def _size_at(y: np.ndarray, lag: int) -> float:
    starts = np.arange(0, y.size - _ORDER * lag, 1 + y.size // _MOST_SAMPLED)
    differences = y[starts[:, None] + lag * np.arange(_ORDER + 1)] @ _WEIGHTS
    return float(np.quantile(np.abs(differences), _QUANTILE) / ndtri((1 + _QUANTILE) / 2))


def _thinned(model: Model, lag: int) -> Model:
    u, y, precision = (values[model.kept][::lag].copy() for values in (model.u, model.y, model.precision))
    jumps = tuple(item for item in model.breaks if item.kind == JUMP)
    rough_noise = max(_size_at(y, 1), ROUND_OFF)
    return Model(u, y, precision, np.zeros(u.size, bool), rough_noise, breaks=jumps, gaps=long_gaps(u))
