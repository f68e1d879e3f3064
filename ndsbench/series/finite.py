"""Copying and checking arrays, for validation that costs less than the work it guards."""

import numpy as np

from ..common.types import Array
from .jit import kernel
from .threads import MEMORY_COST, over_slices

LARGE = 1 << 19  # entries from which threads pay
_CHUNK = 4096  # entries that a loop takes between two chances to stop


@kernel
def all_finite(values: Array) -> bool:
    """Whether a C-ordered array holds no NaN and no infinity."""
    flat, finite = values.reshape(values.size), 0
    for i in range(flat.size):
        finite += abs(flat[i]) < np.inf
    return finite == flat.size


@kernel
def least_step(values: Array) -> float:
    """The least rise from one value to the next, or 0 unless each is a rise.

    Positive floats are ordered as their bits are, and a minimum of integers vectorises.
    """
    least = np.float64(np.inf).view(np.int64)
    for start in range(0, values.size - 1, _CHUNK):
        chunk = values[start : start + _CHUNK + 1]
        rises = 0
        for i in range(chunk.size - 1):
            step = np.float64(chunk[i + 1] - chunk[i])
            rises += int(step > 0)
            least = min(least, step.view(np.int64))
        if rises < chunk.size - 1:
            return 0.0
    return np.int64(least).view(np.float64)


@kernel
def near_a_ramp(values: Array, allowed: float) -> bool:
    """Whether all values are within `allowed` of the straight line from the first to the last."""
    first = values[0]
    step = (values[-1] - first) / (values.size - 1)
    near = 0
    for i in range(values.size):
        near += abs(values[i] - (first + i * step)) <= allowed
    return near == values.size


def threaded_copy(values: Array) -> Array:
    """A copy of a large array, made in threads, since most of its time goes on mapping new memory."""
    out = np.empty(values.shape)
    over_slices(lambda part: np.copyto(out[part], values[part]), len(values), MEMORY_COST * out[0].size)
    return out


def extent(values: Array) -> tuple[float, float]:
    """The least and the greatest value; NaN if there is one."""
    if values.size < LARGE:
        return float(values.min()), float(values.max())
    ends = np.array(over_slices(lambda part: (values[part].min(), values[part].max()), values.size, MEMORY_COST))
    return float(ends.min()), float(ends.max())
