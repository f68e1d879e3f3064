"""Bounds that hold although each sample point is known only to within ε.

A sample taken ε from its point is off by at most ε sup|f′| more, and the derivative there differs by at most
ε sup|f^(r+1)|. Both suprema are bounded from the samples. On nodes x_0 … x_k, some ξ among them has
f^(k)(ξ) = k! f[x_0, …, x_k]. So within a distance R of m adjacent nodes,

    sup|f^(k)| ≤ k! |f[x_0, …, x_k]| + R sup|f^(k+1)|,    down from sup|f^(m)| ≤ L.

This is crude, but it is multiplied by ε.
"""

import math

import numpy as np

from ...common.errors import Declined
from ...common.types import Array
from .enclosure import enclose_series
from .setting import SampleSetting

_MOST_DEVIATIONS = 10  # of Gaussian noise, which one sample in 10²² exceeds
_NEGLIGIBLE = 1e-6  # of the noise: an allowance that is not worth narrowing
_STRIDE_RATIO = 4


def enclose_rounded(y: Array, setting: SampleSetting, level: float, rounding: float) -> Array:
    """The bounds of `enclose` on one series, as two rows, if each point may be off by `rounding`."""
    model = setting._model
    noise = model.noise if model.bounded else _MOST_DEVIATIONS * model.noise
    slopes = _suprema(y, setting, 1, noise, rounding, feedback=rounding)
    added = rounding * slopes[~np.isnan(y)].max()
    if not math.isfinite(added):
        raise Declined(f"the points are known only to {rounding:.3g}, which is too near their spacing for any bounds")
    margin = rounding * _suprema(y, setting, model.order + 1, noise + added, rounding, feedback=0)
    lower, upper = enclose_series(y, setting, level, progress=True, added=added)
    return np.array([lower - margin, upper + margin])


def _suprema(y: Array, setting: SampleSetting, order: int, noise: float, rounding: float, feedback: float) -> Array:
    """For each point, a bound on this derivative within `rounding` of it.

    The samples are off by `noise`, plus `feedback` times the largest of these bounds, S. A window gives
    S ≤ a + b (noise + feedback S), which is solved for S.
    """
    smoothness, points = setting.smoothness, setting._points
    if order == smoothness:
        return np.full(points.size, setting.limit)
    present = ~np.isnan(y)
    t, firsts = np.unique(points[present], return_index=True)
    values = y[present][firsts]
    best = np.full(points.size, np.inf)
    stride = 1
    while t[::stride].size >= smoothness and rounding * best.max() > _NEGLIGIBLE * noise:
        nodes = t[::stride]
        terms = _divided_differences(nodes, values[::stride], smoothness)
        after = np.searchsorted(nodes, points)
        for start in (after, after - smoothness + 1):  # a window on either side, as one may span a gap
            first = np.clip(start, 0, nodes.size - smoothness)
            reach = np.maximum(points, nodes[first + smoothness - 1]) - np.minimum(points, nodes[first]) + rounding
            size, gain = np.full(points.size, setting.limit), np.zeros(points.size)
            for differences, gains in reversed(terms[order:]):
                size = np.abs(differences[first]) + reach * size
                gain = gains[first] + reach * gain
            slack = 1 - gain * feedback
            best = np.minimum(best, np.divide(size + gain * noise, slack, out=best.copy(), where=slack > 0))
        stride *= _STRIDE_RATIO
    return best


def _divided_differences(t: Array, y: Array, count: int) -> list[tuple[Array, Array]]:
    """For k below `count`: k! y[t_i, …, t_(i+k)] for each i, and the sum of the sizes of its weights."""
    terms = [(y, np.ones(y.size))]
    for k in range(1, count):
        differences, gains = terms[-1]
        widths = (t[k:] - t[:-k]) / k
        terms.append((np.diff(differences) / widths, (gains[1:] + gains[:-1]) / widths))
    return terms
