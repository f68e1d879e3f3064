"""One-pass checks of arrays, for validation that costs less than the work it guards."""

import numpy as np

from .jit import Array, kernel
from .threads import MEMORY_COST, over_slices

_LARGE = 1 << 20  # entries from which threads pay


@kernel
def all_finite(values: Array) -> bool:
    """Whether a C-ordered array holds no NaN and no infinity."""
    flat, finite = values.reshape(values.size), 0
    for i in range(flat.size):
        finite += abs(flat[i]) < np.inf
    return finite == flat.size


def extent(values: Array) -> tuple[float, float]:
    """The least and the greatest value; NaN if there is one."""
    if values.size < _LARGE:
        return float(values.min()), float(values.max())
    ends = np.array(over_slices(lambda part: (values[part].min(), values[part].max()), values.size, MEMORY_COST))
    return float(ends.min()), float(ends.max())
