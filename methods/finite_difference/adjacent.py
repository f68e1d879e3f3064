"""The commonest case in one pass: the slope at each sample, of the parabola through it and its two nearest neighbours.

With the neighbours at offsets u and v, and their values higher by Y and Z, that slope is

    (Y v² - Z u²) / (u v (v - u))

A sample for which `stencil.py` might choose other nodes is left to it.
"""

import numpy as np

from ndsbench.toolkit import Array, kernel

from .stencil import AS_FAR, CLEARLY

NODES = 3


@kernel
def slopes(t: Array, y: Array, step: float, out: Array) -> int:
    """Fill `out`, and return how many of its entries are not finite. Those left to `stencil.py` are NaN."""
    per_step = 1 / step
    for i in range(NODES - 1):
        out[i] = out[-1 - i] = np.nan
    finite = 0
    for i in range(t.size - 2 * (NODES - 1)):
        here = t[i + 2]
        far_left = (here - t[i]) * per_step
        left = (here - t[i + 1]) * per_step
        right = (t[i + 3] - here) * per_step
        far_right = (t[i + 4] - here) * per_step
        y_far_left, y_left, y_here, y_right, y_far_right = y[i], y[i + 1], y[i + 2], y[i + 3], y[i + 4]

        # Selections, and no branches, so that the loop vectorises.
        both_right = far_right <= AS_FAR * left
        both_left = right > AS_FAR * far_left
        u = far_right if both_right else -left
        v = -far_left if both_left else right
        rise_u = (y_far_right if both_right else y_left) - y_here
        rise_v = (y_far_left if both_left else y_right) - y_here
        slope = (rise_u * v * v - rise_v * u * u) * per_step / (u * v * (v - u))

        is_clear = (1 - left < CLEARLY * min(far_left - left, 1)) & (1 - right < CLEARLY * min(far_right - right, 1))
        is_clear &= (not both_right) | (far_right - right >= 1)
        is_clear &= (not both_left) | (far_left - left >= 1)
        out[i + 2] = slope if is_clear else np.nan
        finite += is_clear & (abs(slope) < np.inf)
    return out.size - finite
