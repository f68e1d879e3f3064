"""Piecewise polynomials that carry values between samples and an even grid."""

import math
from typing import Any

import numpy as np
import scipy  # its subpackages load on first use

from ndsbench.toolkit import Array, kernel

_SPLINE_DEGREE = 3
_PENALTY = 3  # the order of the differences; empirical
_FEW_VALUES = 1024  # empirical, and for speed alone
_RIDGE = 1e-14  # of the diagonal: it keeps the normal equations definite across a very long gap


def interpolation(positions: Array, size: int, reach: int) -> Any:
    """The sparse matrix of Lagrange interpolation from the nodes 0 … size - 1, with `reach` of them on each side."""
    first, weights = _lagrange(positions, size, reach)
    return _banded_rows(weights, first, size)


def interpolated(table: Array, positions: Array, reach: int) -> Array:
    """`interpolation` times a table. For a few points that is quicker without the matrix."""
    if positions.size * table[0].size > _FEW_VALUES:
        return interpolation(positions, len(table), reach) @ table
    first, weights = _lagrange(positions, len(table), reach)
    return np.einsum("pk,pk...->p...", weights, table[first[:, None] + np.arange(2 * reach)])


@kernel
def _lagrange(positions: Array, size: int, reach: int) -> tuple[np.ndarray, Array]:
    """Each position's first node, and its weights Π_{k≠j} (x - k) / (j - k), with x counted from that node."""
    count = 2 * reach
    scales = np.ones(count)
    for j in range(count):
        for k in range(count):
            if k != j:
                scales[j] *= j - k
    first = np.empty(positions.size, np.int64)
    weights = np.empty((positions.size, count))
    for i in range(positions.size):
        first[i] = min(max(math.floor(positions[i]) - reach + 1, 0), size - count)
        x = positions[i] - first[i]
        product = 1.0
        for j in range(count):
            weights[i, j] = product
            product *= x - j
        product = 1.0
        for j in range(count - 1, -1, -1):
            weights[i, j] = weights[i, j] * product / scales[j]
            product *= x - j
    return first, weights


def _banded_rows(weights: Array, first: Array, size: int) -> Any:
    rows, width = weights.shape
    columns = first[:, None] + np.arange(width)
    return scipy.sparse.csr_array((weights.ravel(), columns.ravel(), width * np.arange(rows + 1)), (rows, size))


class Pilot:
    """A cubic P-spline (Eilers and Marx 1996) with a knot at every `stride`-th node.

    Its coefficients solve (BᵀWB + λDᵀD) c = BᵀWy. With ρ samples between knots, it halves a wave w knots long when
    λ = ρ (w / 2π)^(2m), for differences D of order m. Knots that follow the wavelength keep λ moderate.
    """

    def __init__(self, positions: Array, weights: Array, nodes: int, stride: int) -> None:
        intervals = math.ceil((nodes - 1) / stride)
        size = intervals + _SPLINE_DEGREE
        first, values = _cubic_splines(positions / stride, intervals)
        self.to_samples = _banded_rows(values, first, size)
        self.from_samples = _banded_rows(values * weights[:, None], first, size).T
        node_first, node_values = _cubic_splines(np.arange(nodes) / stride, intervals)
        self.to_nodes = _banded_rows(node_values, node_first, size)
        self.density = weights.sum() * stride / (positions[-1] - positions[0])
        self.penalty = min(_PENALTY, positions.size)

        bands = max(self.penalty, _SPLINE_DEGREE) + 1
        self.gram = np.zeros((bands, size))
        for i in range(_SPLINE_DEGREE + 1):
            for j in range(i + 1):
                self.gram[i - j] += np.bincount(first + j, weights * values[:, i] * values[:, j], size)
        difference = np.diff(np.eye(self.penalty + 1), self.penalty)[:, 0]
        self.roughness = np.zeros((bands, size))
        for i in range(self.penalty + 1):
            for j in range(i + 1):
                self.roughness[i - j, j : j + size - self.penalty] += difference[i] * difference[j]

    def fit(self, y: Array, wavelength: float) -> tuple[Array, Array]:
        """The curve at the samples and at the nodes."""
        level = y[len(y) // 2]  # differences from it keep a constant exact
        normal = self.gram + self.density * (wavelength / (2 * np.pi)) ** (2 * self.penalty) * self.roughness
        normal[0] *= 1 + _RIDGE
        c = scipy.linalg.solveh_banded(normal, self.from_samples @ (y - level), lower=True, check_finite=False)
        return self.to_samples @ c + level, self.to_nodes @ c + level


def _cubic_splines(x: Array, intervals: int) -> tuple[Array, Array]:
    """On whole-number knots: the first of the four B-splines that are not zero at each point, and their values."""
    first = np.minimum(x.astype(int), intervals - 1)
    u = x - first
    v = 1 - u
    return first, np.column_stack([v**3, 4 - 3 * u**2 * (1 + v), 4 - 3 * v**2 * (1 + u), u**3]) / 6
