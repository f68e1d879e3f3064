"""Estimating the noise in one series, without fitting any method to it."""

import numpy as np
import scipy  # its subpackages load on first use

from ..common.types import EPS, ROUND_OFF, Array
from ..data.coefficients import Coefficients
from ..data.kinds import Data
from .floor import floor_evidence

_MOST_WINDOWS = 20_000  # enough for 1%

# All empirical.
_HIGHER_ORDERS = (3, 6)  # of the differences that are tried beside the second
_TRIM = 4.5  # times the RMS
_TRIMMINGS = 3
_SHORTEST_TAIL = 3
_SPARSE_QUANTILE = 0.4  # a tail is spikes, not noise, if this share of it is below
_SPARSE_LEVEL = 0.01  # this much of its RMS
_STEEP_FALL = 10  # onto a short plateau
_SAME_LEVEL = 1.5  # two blocks this close are pooled
_LONG_SERIES = 32  # terms from which a series that never falls is all noise; a shorter one is a polynomial,
_CLEAR_SIGNAL = 20  # unless a term stands this far above its tail
_NOISE_OVER_ZEROS = 2.0  # the evidence of a floor that outweighs trailing zeros: Akaike's penalty for one parameter,
_FAINT_NOISE_OVER_ZEROS = 6.0  # or this much
_FAINT_SIGNAL = 4  # if no term is this many times the floor
_WITHIN_STATED = 3  # a tail is noise if its RMS is at most this many times the stated level
_TYPED_TERMS = 13  # a series this short was typed, not measured,
_TYPED_DIGITS = 3  # if no term has more digits


def estimate_noise(data: Data) -> float:
    """The level of white noise, from differences of samples or from the plateau of the last coefficients.

    Parameters
    ----------
    data : Coefficients or Samples
        One series, with no missing value. Zeros that pad noisy coefficients are passed over, as are those that
        alternate with them in an even or odd series.

    Returns
    -------
    float
        The standard deviation of one sample or orthonormal coefficient; 0 if no noise shows.

    Examples
    --------
    >>> import ndsbench as nds
    >>> t = np.linspace(0, 3, 2000)
    >>> round(estimate_noise(nds.Samples(t, np.random.default_rng(0).normal(np.sin(t), 0.1))), 2)
    0.1
    """
    size = float(np.abs(data.array).max())
    if size == 0:
        return 0.0
    if isinstance(data, Coefficients):
        return size * _plateau(_of_one_parity(_orthonormal(without_padding(data)) / size))
    t, y, counts = data.merged
    if t.size <= 2:
        return 0.0
    orders = [2, *(order for order in _HIGHER_ORDERS if t.size - order >= 2 * (order - 1))]
    return size * min(_trimmed_rms(_contrasts(t, y / size, counts, order)) for order in orders)


def without_padding(data: Coefficients, noise: float | None = None) -> Coefficients:
    """One series without its trailing zeros, if they follow noise. `noise` is its level, if the user stated one.

    Such zeros were not measured, and a rule would take them for proof that there is no noise. After a clean
    polynomial they are that proof, so they stay.
    """
    if data.array[-1] != 0 or noise == 0 or not data.array.any():
        return data
    head = data.like(data.array[: np.flatnonzero(data.array)[-1] + 1])
    if head.array.size <= _TYPED_TERMS and all(float(f"{term:.{_TYPED_DIGITS}g}") == term for term in head.array):
        return data
    c = _orthonormal(head)
    size = float(np.abs(c).max())
    c = _of_one_parity(c / size)
    within_stated = noise is not None and _rms(c[-_SHORTEST_TAIL:]) <= _WITHIN_STATED * noise / size
    return head if within_stated or _ends_in_noise(c) else data


def _ends_in_noise(c: Array) -> bool:
    """Whether a series ends in noise. It is stricter than `_plateau`, which a decaying series can pass by chance."""
    level = _plateau(c)
    if level == 0:
        return False
    needed = _NOISE_OVER_ZEROS if np.abs(c).max() > _FAINT_SIGNAL * level else _FAINT_NOISE_OVER_ZEROS
    if c.size <= _LONG_SERIES:  # a large constant would pass for a steep fall
        c = c[1:] / np.abs(c[1:]).max()
    return floor_evidence(c) > needed


def _orthonormal(data: Coefficients) -> Array:
    return data.convert("orthonormal", data.basis).array


def _of_one_parity(c: Array) -> Array:
    """The even or the odd terms of a series of size 1, if the others vanish in its last half; else all."""
    degrees = np.flatnonzero(np.abs(c) > ROUND_OFF)
    parities = degrees[degrees >= c.size // 2] % 2
    if parities.size >= _SHORTEST_TAIL and parities.min() == parities.max():
        return c[parities[0] :: 2]
    return c


def untrimmed_noise(t: Array, y: Array, order: int) -> float:
    """The RMS noise at distinct ascending points, outliers included, from differences of this order."""
    return _rms(_contrasts(t, y, np.ones(t.size), order))


def _contrasts(t: Array, y: Array, counts: Array, order: int) -> Array:
    """Divided differences scaled to the variance of one sample (Gasser, Sroka and Jennen-Steinmetz 1986).

    They cancel polynomials below `order`. The weight of node j is 1 / Π_{i≠j} (t_j - t_i).
    """
    windows = t.size - order
    stride = -(-windows // _MOST_WINDOWS)
    index = np.arange(order + 1)[:, None] + np.arange(0, windows, stride)
    nodes = (t[index] - t[index[0]]) / (t[index[-1]] - t[index[0]])
    products = np.ones_like(nodes)
    for j in range(order + 1):
        gaps = nodes - nodes[j]
        gaps[j] = 1.0
        products *= gaps
    weights = np.abs(products).min(axis=0) / products
    return (weights * y[index]).sum(axis=0) / np.sqrt((weights**2 / counts[index]).sum(axis=0))


def _rms(values: Array) -> float:
    return float(np.sqrt(values @ values / values.size))


def _trimmed_rms(values: Array) -> float:
    """Kinks and steps make a few large contrasts; a median would ignore them too, but is 0 on quantised data."""
    for _ in range(_TRIMMINGS):
        values = values[np.abs(values) <= _TRIM * _rms(values)]
    return _rms(values)


def _plateau(c: Array) -> float:
    """The level of the last quarter of the coefficients, if an F test finds it no lower than the quarter before."""
    length = max(c.size // 4, _SHORTEST_TAIL)
    if c.size <= 2 * length + 1:
        return 0.0
    tail = c[-length:]
    last = _rms(tail)
    before = _rms(c[-2 * length : -length])
    if last <= EPS * np.abs(c).max():
        return last
    if np.quantile(np.abs(c[-max(length, 2 * _SHORTEST_TAIL) :]), _SPARSE_QUANTILE) < _SPARSE_LEVEL * last:
        return 0.0
    if _exceeds(before, last, length, confidence=0.99):
        # Still falling, or so near the end that only the last few could be noise.
        return last if _is_flat(tail) and before > _STEEP_FALL * last else 0.0
    level = _rms(c[-2 * length :]) if before < _SAME_LEVEL * last else last
    if c.size > _LONG_SERIES or _CLEAR_SIGNAL * level < np.abs(c[1:]).max():
        return level
    return 0.0


def _is_flat(tail: Array) -> bool:
    half = tail.size // 2
    return half >= _SHORTEST_TAIL and not _exceeds(_rms(tail[:-half]), _rms(tail[-half:]), half, confidence=0.9)


def _exceeds(first: float, second: float, terms: int, confidence: float) -> bool:
    """The F test, on two RMS values of this many terms each."""
    return bool(first**2 > scipy.special.fdtri(terms, terms, confidence) * second**2)
