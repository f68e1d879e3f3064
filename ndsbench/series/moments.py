"""The normal equations of a Chebyshev fit from moments, in O(Mn) time and without a Vandermonde matrix."""

import numpy as np

from ..common.types import Array
from .clenshaw import basis_rows
from .evaluate import MANY_SERIES, blocks
from .jit import BLOCK, kernel
from .threads import over_slices


@kernel(reorder_sums=True)
def _moments(x: Array, weights: Array, terms: int) -> Array:
    """Σ_i w_i T_k(x_i), eight k a pass; w T_k obeys the recurrence of T_k. Empty weights stand for ones."""
    sums = np.zeros(terms + 7)
    current, previous = np.empty(2 * BLOCK), np.empty(2 * BLOCK)
    for start in range(0, x.size, 2 * BLOCK):
        points, w = x[start : start + 2 * BLOCK], weights[start : start + 2 * BLOCK]
        for i in range(points.size):
            current[i] = w[i] if weights.size else 1.0
            previous[i] = current[i] * points[i]  # T_{-1} = T_1
        for k in range(0, terms, 8):
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0.0
            for i in range(points.size):
                twice, t0 = points[i] + points[i], current[i]
                t1 = twice * t0 - previous[i]
                t2 = twice * t1 - t0
                t3 = twice * t2 - t1
                t4 = twice * t3 - t2
                t5 = twice * t4 - t3
                t6 = twice * t5 - t4
                t7 = twice * t6 - t5
                previous[i], current[i] = t7, twice * t7 - t6
                s0, s1, s2, s3 = s0 + t0, s1 + t1, s2 + t2, s3 + t3
                s4, s5, s6, s7 = s4 + t4, s5 + t5, s6 + t6, s7 + t7
            for j, total in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
                sums[k + j] += total
    return sums[:terms]


def _threaded(x: Array, weights: Array, terms: int) -> Array:
    return np.sum(over_slices(lambda part: _moments(x[part], weights[part], terms), x.size, terms), axis=0)


def gram_matrix(x: Array, terms: int) -> Array:
    """VᵀV for the Chebyshev–Vandermonde matrix V at `x`, by T_j T_k = (T_{j+k} + T_{|j-k|}) / 2."""
    moments, k = _threaded(x, np.empty(0), 2 * terms - 1), np.arange(terms)
    return (moments[k[:, None] + k] + moments[abs(k[:, None] - k)]) / 2


def project(x: Array, y: Array, terms: int) -> Array:
    """Vᵀy for the Chebyshev–Vandermonde matrix V at `x`: the right side of the normal equations."""
    if y.ndim == 1:
        return _threaded(x, y, terms)
    if y.shape[1] < MANY_SERIES:
        return np.stack([_threaded(x, column, terms) for column in np.ascontiguousarray(y.T)], axis=1)
    total = np.zeros((terms, y.shape[1]))
    for part in blocks(x.size, terms):
        total += basis_rows(x[part], terms) @ y[part]
    return total
