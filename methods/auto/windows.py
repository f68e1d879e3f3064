"""Sums, maxima and robust scales over neighbouring values."""

import math

import numpy as np

from ndsbench.toolkit import Array, kernel

_MAD_TO_DEVIATION = 1.4826  # for Gaussian noise
_MOST_SAMPLED = 20_000  # enough for 1%
_BLOCK = 32  # values that give a local scale
_BLOCK_SLACK = 1.3  # such a scale is uncertain, so it counts only beyond this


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


def beyond_chance(count: int, margin: float, least: float) -> float:
    """A threshold in standard errors: `margin` above the largest of `count` Gaussian values, and `least` or more."""
    return max(least, math.sqrt(2 * math.log(count)) + margin)


def local_scale(values: Array, least: float) -> Array:
    """A robust scale at each value, which rises where the noise does."""
    scale = np.full(values.size, max(robust_scale(values), least))
    blocks = values.size // _BLOCK
    if blocks > 1:
        medians = np.sort(np.abs(values[: blocks * _BLOCK]).reshape(blocks, _BLOCK))[:, _BLOCK // 2]
        lengths = np.r_[np.full(blocks - 1, _BLOCK), _BLOCK + values.size % _BLOCK]
        np.maximum(scale, np.repeat(medians * (_MAD_TO_DEVIATION / _BLOCK_SLACK), lengths), out=scale)
    return scale
