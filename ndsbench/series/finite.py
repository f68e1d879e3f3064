"""One-pass checks of arrays, for validation that costs less than the work it guards."""

import numpy as np

from .jit import Array, kernel


@kernel
def all_finite(values: Array) -> bool:
    """Whether a C-ordered array holds no NaN and no infinity."""
    flat, finite = values.reshape(values.size), 0
    for i in range(flat.size):
        finite += abs(flat[i]) < np.inf
    return finite == flat.size
