"""Differentiation of orthonormal Chebyshev coefficients, and its transpose, in O(K) a column.

For k - j odd and positive, D_jk = 2k, except that D_0k = √2 k. All other entries are zero.
"""

import numpy as np

from ...common.types import Array
from ...series.bases import padded, scale_rows
from ...series.derivative import derivative


def differentiated(c: Array, order: int) -> Array:
    """The orthonormal coefficients D^r c of the derivative, with as many rows as `c`."""
    result = padded(derivative(np.ascontiguousarray(c), order), len(c))
    if order:
        result[0] *= np.sqrt(2)  # the kernel is for the standard basis, which differs only in the scale of T_0
    return result


def transposed(v: Array, order: int) -> Array:
    """(D^r)ᵀ v. In each step, entry k becomes 2k times the sum of the earlier entries of the other parity."""
    for _ in range(order):
        source = v.copy()
        source[0] *= np.sqrt(0.5)
        sums = np.zeros_like(source)
        sums[1::2] = source[:-1:2].cumsum(axis=0)
        sums[2::2] = source[1:-1:2].cumsum(axis=0)
        v = scale_rows(sums, 2.0 * np.arange(len(sums)))
    return v
