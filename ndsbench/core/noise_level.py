"""Estimating the noise in one series, without fitting any method to it."""

import numpy as np
import scipy  # its subpackages load on first use

from ..series.jit import EPS, Array
from .coefficients import Coefficients
from .samples import Samples

_MOST_WINDOWS = 20_000  # enough for 1%


def estimate_noise(data: Coefficients | Samples) -> float:
    """The standard deviation of white noise in one sample or orthonormal coefficient; 0 if none shows."""
    size = float(np.abs(data.array).max())
    if size == 0:
        return 0.0
    if isinstance(data, Coefficients):
        return size * _plateau(data.convert("orthonormal", data.basis).array / size)
    t, y, counts = data.merged
    if t.size < 3:
        return 0.0
    orders = [order for order in (2, 3, 6) if order == 2 or t.size >= 3 * order - 2]
    return size * min(_trimmed_rms(contrasts(t, y / size, counts, order, _MOST_WINDOWS)) for order in orders)


def contrasts(t: Array, y: Array, counts: Array, order: int, most: int) -> Array:
    """Divided differences scaled to the variance of one sample (Gasser, Sroka and Jennen-Steinmetz 1986).

    They cancel polynomials below `order`. At most `most` are taken, spread evenly.
    """
    windows = t.size - order
    index = np.arange(order + 1)[:, None] + np.arange(0, windows, -(-windows // most))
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
    for _ in range(3):
        values = values[np.abs(values) <= 4.5 * _rms(values)]
    return _rms(values)


def _plateau(c: Array) -> float:
    """The level of the last coefficients, if they are flat and below the first ones."""
    length = max(c.size // 4, 3)
    if c.size <= 2 * length + 1:
        return 0.0
    last, before = _rms(c[-length:]), _rms(c[-2 * length : -length])
    if last <= EPS * np.abs(c).max():
        return last
    if np.quantile(np.abs(c[-max(length, 6) :]), 0.4) < 0.01 * last:  # noise fills every coefficient; spikes do not
        return 0.0
    if before**2 > scipy.special.fdtri(length, length, 0.99) * last**2:
        # Still falling, or so near the end that only the last few could be noise.
        quarter = length // 2
        flat = (
            quarter >= 3
            and _rms(c[-length:-quarter]) ** 2 < scipy.special.fdtri(quarter, quarter, 0.9) * _rms(c[-quarter:]) ** 2
        )
        return last if flat and before > 10 * last else 0.0
    # A short series that never falls is a polynomial; a long one is all noise. Both limits are empirical.
    level = _rms(c[-2 * length :]) if before < 1.5 * last else last
    return level if c.size > 32 or 20 * level < np.abs(c[1:]).max() else 0.0
