"""The last samples, in a row, with missing ones filled in.

During a gap a line or a parabola through earlier samples goes on. When a sample comes again, the gap is tilted to meet
it, so that a filter sees no jump. Before its first sample the signal is taken to have been at rest.
"""

import math
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array, kernel

_LEAST_ROOM = 512  # for new samples, before the old ones are moved back

END, GAP, LENGTH, DEGREE = range(4)
_LEVEL, _SLOPE, _CURVATURE = range(3)


class History(NamedTuple):
    """`samples[:END]` end with the latest, and LENGTH or more are valid. The last GAP of them follow `trend`."""

    samples: Array
    counters: Array
    trend: Array


def new_history(length: int, degree: int) -> History:
    """A history of `length` samples, which continues a polynomial of this degree, or at most a parabola."""
    length = max(length, 3)
    return History(np.zeros(length + max(length, _LEAST_ROOM)), np.array([0, 0, length, degree]), np.zeros(3))


@kernel
def extend(samples: Array, counters: Array, trend: Array, values: Array, first: int) -> int:
    """Append values from index `first` on, and return how many. At a gap that is one, since its end revises it."""
    end = counters[END]
    length = counters[LENGTH]
    if end == 0:
        for i in range(length):
            samples[i] = values[first]
        end = length
    elif end == samples.size:
        for i in range(length):
            samples[i] = samples[end - length + i]
        end = length

    count = 1
    gap = counters[GAP]
    if not math.isfinite(values[first]):
        if gap == 0:
            _fit_trend(samples, end - 1, (length - 1) // 2, counters[DEGREE], trend)
        counters[GAP] = gap + 1
        samples[end] = _continued(trend, gap + 1)
    elif gap:
        surprise = values[first] - _continued(trend, gap + 1)
        for age in range(1, min(gap, length) + 1):
            samples[end - age] += surprise * (1 - age / (gap + 1))
        counters[GAP] = 0
        samples[end] = values[first]
    else:
        count = 0
        while count < min(samples.size - end, values.size - first) and math.isfinite(values[first + count]):
            samples[end + count] = values[first + count]
            count += 1
    counters[END] = end + count
    return count


@kernel(inner=True)
def _fit_trend(samples: Array, last: int, spacing: int, degree: int, trend: Array) -> None:
    """The value and two derivatives at the last sample, from it and two earlier ones."""
    new, middle, old = samples[last], samples[last - spacing], samples[last - 2 * spacing]
    curvature = 0.0
    if degree > 1:
        curvature = ((new - middle) - (middle - old)) / spacing**2
    trend[_LEVEL] = new
    trend[_SLOPE] = (new - old) / (2 * spacing) + curvature * spacing
    trend[_CURVATURE] = curvature


@kernel(inner=True)
def _continued(trend: Array, steps: int) -> float:
    return trend[_LEVEL] + steps * (trend[_SLOPE] + steps * trend[_CURVATURE] / 2)
