"""The use of a delay: each filter's past estimate is revised by its innovations since, with its settled gains.

The filters are mixed with their present weights. Those say little about a time that the likely filters have forgotten,
so an estimate is made final by then, and waits out the rest of the delay.
"""

import numpy as np

from ndsbench.toolkit import Array, kernel

from . import weighting
from .bank import FILTERS

ESTIMATE, INNOVATION = range(2)  # the rings in `past`, each by filter and time

_HORIZON = 6.0  # steps, times the gain; about two time constants


@kernel(inner=True, reorder_sums=True)
def finish(
    past: Array, final: Array, first: int, now: int, lag_gains: Array, weights: Array, gain: float, work: Array
) -> int:
    """Put in the ring `final` each estimate from time `first` on that is due, and return the first that is not."""
    size = final.size
    horizon = int(min(_HORIZON / gain, size - 1))
    for time in range(first, now - horizon + 1):
        slot = time % size
        ages = now - time
        unwrapped = min(ages, size - 1 - slot)
        for i in range(FILTERS):
            work[i] = past[ESTIMATE, i, slot]
            if weights[i] > weighting.NEGLIGIBLE:
                work[i] += _revision(lag_gains, past, i, 1, slot + 1, unwrapped)
                work[i] += _revision(lag_gains, past, i, unwrapped + 1, 0, ages - unwrapped)
        final[slot] = weighting.mean(weights, work)
    return max(first, now - horizon + 1)


@kernel(inner=True, reorder_sums=True)
def _revision(lag_gains: Array, past: Array, i: int, age: int, slot: int, count: int) -> float:
    """What `count` innovations in a row add to filter i's estimate. Unsigned indices let the loop vectorise."""
    total = 0.0
    for j in range(count):
        total += lag_gains[i, np.uint64(age + j)] * past[INNOVATION, i, np.uint64(slot + j)]
    return total
