"""Sums, differences, maxima and robust scales over neighbouring values."""

import numpy as np
from scipy.ndimage import median_filter

from ndsbench.toolkit import Array, kernel

NODES = 5  # of a fourth difference

_MAD_TO_DEVIATION = 1.4826  # for Gaussian noise
_MOST_SAMPLED = 20_000  # enough for 1%
_REACH = 8  # values on each side, which give a local scale
_NEARBY_ERROR = 1.17 / (2 * _REACH + 1) ** 0.5  # the relative standard error of that scale


@kernel
def pooled(values: Array, decay: Array) -> Array:
    """Sums of the rows of `values` under a two-sided exponential window that falls by `decay` between columns."""
    rows, columns = values.shape
    sums = np.empty((rows, columns))
    for row in range(rows):
        forward = backward = 0.0
        for j in range(columns):
            forward = values[row, j] + (decay[j - 1] * forward if j else 0.0)
            sums[row, j] = forward
        for j in range(columns - 2, -1, -1):
            backward = decay[j] * (values[row, j + 1] + backward)
            sums[row, j] += backward
    return sums


@kernel
def fourth_differences(u: Array, y: Array, precision: Array) -> Array:
    """Divided differences of five neighbours, scaled to the variance of one value of unit precision.

    The weight of node j is 1 / Π_{k≠j} (u_j - u_k).
    """
    differences = np.empty(u.size - NODES + 1)
    for i in range(differences.size):
        unit = 1 / (u[i + NODES - 1] - u[i])
        total = square = 0.0
        for j in range(NODES):
            product = 1.0
            for k in range(NODES):
                if k != j:
                    product *= (u[i + j] - u[i + k]) * unit
            total += y[i + j] / product
            square += 1 / (product**2 * precision[i + j])
        differences[i] = total / np.sqrt(square)
    return differences


def running_median(values: Array, reach: int = 3) -> Array:
    """The median of each value and those within `reach` on either side, mirrored at the ends."""
    return median_filter(values, 2 * reach + 1, mode="mirror")


def largest_beside(values: Array, offsets: tuple[int, ...]) -> Array:
    """The largest of the values at these offsets from each, or 0."""
    largest = np.zeros(values.size)
    for offset in offsets:
        here = slice(max(-offset, 0), values.size - max(offset, 0))
        there = slice(max(offset, 0), values.size - max(-offset, 0))
        np.maximum(largest[here], values[there], out=largest[here])
    return largest


def robust_scale(values: Array) -> float:
    """The standard deviation of values about 0, from their median size."""
    sizes = np.abs(values[:: 1 + values.size // _MOST_SAMPLED])
    return _MAD_TO_DEVIATION * float(np.partition(sizes, sizes.size // 2)[sizes.size // 2])


def local_scale(values: Array, least: float) -> Array:
    """A robust scale at each value, which rises where that of its neighbours clearly exceeds the record's."""
    nearby = _MAD_TO_DEVIATION * running_median(np.abs(values), _REACH)
    return np.maximum(nearby * (1 - _NEARBY_ERROR), max(robust_scale(values), least))
