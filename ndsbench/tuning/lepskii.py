"""Lepskii's (1990) balancing principle: choose among estimates of the derivative by how they differ from each other.

Estimates g_i run from the smoothest to the roughest, and se_i are their standard errors, which come from probes. Let

    d_ij = RMS((g_j - g_i) / se_j),    j > i.

The errors are taken point by point, or the ends alone would decide. The principle takes the first g_i with every
d_ij ≤ 1.5. It assumes that a rougher estimate has less bias. A fit to samples may break that: a polynomial of high
degree gains in the middle, but magnifies whatever it does not resolve near the ends or in a gap, be that noise or
signal, and d_ij hardly sees those places. Let v_i be the RMS of se_i, and m_i its median. On samples, a choice with
v_i > 2 m_i moves back to the estimate of least risk,

    R_i = v_i² + 3 (v_i / m_i) max_j m_j² (d_ij² - 1.5²)₊.

The maximum estimates the squared bias at a typical point, after Goldenshluger and Lepski (2011), and v_i / m_i stands
for its growth elsewhere.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common.ties import first_least
from ..common.types import ROUND_OFF, Array
from ..data.grid import from_unit
from ..data.kinds import Data
from ..data.samples import Samples
from .interface import Interface
from .noise_level import untrimmed_noise
from .path import with_probes

# All empirical.
_AGREEMENT = 1.5  # the theory's 4 oversmooths
_EVEN_ENOUGH = 2  # the RMS standard error over the median
_BIAS_WEIGHT = 3
_LEAST_ERROR = 0.1  # of the median standard error; at an end that a method pins, there is none
_POINTS = 257
_DIFFERENCES = (2, 3, 6)  # the orders that the noise is read from
_LEAST_PROBE = 1e-6  # for data of size 1; a smaller one would drown in a solver's tolerance


def balanced(method: Interface, values: Sequence[Any], data: Data, order: int, noise: float) -> Any:
    """The one of `values` that the principle chooses, for one series whose largest value is 1."""
    if isinstance(data, Samples) and method.noise is None:
        noise = max(noise, _noise_with_outliers(data))
    estimates, errors = _estimates_and_errors(method, values, data, order, noise)
    if not isinstance(data, Samples):
        return values[_first_to_agree(_distances(estimates, errors))]

    typical = np.median(errors, axis=1)
    distances = _distances(estimates, np.maximum(errors, _LEAST_ERROR * typical[:, None]))
    first = _first_to_agree(distances)
    variance = np.square(errors).mean(axis=1)
    growth = np.sqrt(variance) / typical
    if growth[first] <= _EVEN_ENOUGH:
        return values[first]
    squared_bias = (np.maximum(distances**2 - _AGREEMENT**2, 0) * typical**2).max(axis=1)
    risk = variance + _BIAS_WEIGHT * growth * squared_bias
    return values[first_least(risk[: first + 1])]


def _noise_with_outliers(data: Samples) -> float:
    """A linear method passes outliers on like any other noise, and they must not be taken for detail."""
    t, y = data.ascending
    return min((untrimmed_noise(t, y, order) for order in _DIFFERENCES if t.size >= 3 * order - 2), default=0.0)


def _estimates_and_errors(
    method: Interface, values: Sequence[Any], data: Data, order: int, noise: float
) -> tuple[Array, Array]:
    """A row for each value, and a column for each of some even points."""
    # What a non-linear method makes of noise depends on the signal, so its probes are added to the data.
    on_signal = isinstance(data, Samples) and not method.linear
    probed, _ = with_probes(data, method.vectorized or isinstance(data, Samples))
    size = max(noise, _LEAST_PROBE)
    if on_signal:
        probed = data.like(np.column_stack([data.array, data.array[:, None] + size * probed.array[:, 1:]]))
    t = from_unit(np.linspace(-1, 1, _POINTS), data.domain)
    curves = np.array([method.at(value).recover(probed, order)(t) for value in values])
    if on_signal:
        curves[:, :, 1:] = (curves[:, :, 1:] - curves[:, :, :1]) / size
    curves /= np.abs(curves).max() or 1.0
    gains = np.sqrt(np.square(curves[:, :, 1:]).mean(axis=2))
    return curves[:, :, 0], max(noise, ROUND_OFF) * gains + ROUND_OFF**2


def _distances(estimates: Array, errors: Array) -> Array:
    """d_ij, and 0 where j ≤ i."""
    return np.triu([np.sqrt(np.square((estimates - estimate) / errors).mean(axis=1)) for estimate in estimates])


def _first_to_agree(distances: Array) -> int:
    """The last estimate has no rougher one, so there always is one."""
    return int((distances <= _AGREEMENT).all(axis=1).argmax())
