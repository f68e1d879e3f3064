"""The use of a delay: each filter's past estimate is revised by its innovations since, with its settled gains.

The filters are mixed with their present weights. Those say little about a time that the likely filters have forgotten,
so an estimate is made final by then, and waits out the rest of the delay.
"""

import numpy as np

from ndsbench.toolkit import Array, kernel

from .bank import FILTERS
from .weighting import NEGLIGIBLE

_HORIZON = 6.0  # steps, times the gain; about two time constants


@kernel(reorder_sums=True)
def finish(
    filtered: Array,
    innovations: Array,
    final: Array,
    first: int,
    now: int,
    lag_gains: Array,
    weights: Array,
    gain: float,
) -> int:
    """Put in the ring `final` each estimate from time `first` on that is due, and return the first that is not.

    `filtered` is a ring by time and filter, and `innovations` one by filter and time. Unsigned indices let the sums
    vectorise.
    """
    size = final.size
    horizon = int(min(_HORIZON / gain, size - 1))
    for time in range(first, now - horizon + 1):
        slot = time % size
        ages = now - time
        unwrapped = min(ages, size - 1 - slot)
        total = weighted = 0.0
        for i in range(FILTERS):
            weight = weights[i] - NEGLIGIBLE  # as in `weighting.mean`
            if weight > 0:
                revised = filtered[slot, i]
                for j in range(unwrapped):
                    revised += lag_gains[i, np.uint64(1 + j)] * innovations[i, np.uint64(slot + 1 + j)]
                for j in range(ages - unwrapped):
                    revised += lag_gains[i, np.uint64(unwrapped + 1 + j)] * innovations[i, j]
                total += weight
                weighted += weight * revised
        final[slot] = weighted / total
    return max(first, now - horizon + 1)
