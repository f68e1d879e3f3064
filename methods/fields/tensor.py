"""Penalised least squares in a tensor product of bases, each orthonormal on the points of its axis.

With A the product basis at the data, and a penalty that is diagonal in it, the coefficients solve

    (AᵀA + 1/S - 1) c = Aᵀy

On a whole grid AᵀA = I, so each coefficient is the data's own times its factor 0 ≤ S ≤ 1 (Demmler and Reinsch).
With a mask, or at scattered points, that solution preconditions conjugate gradients. No matrix is formed.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, final

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ndsbench import Declined, Field
from ndsbench.toolkit import Array

# Of the residual in the equations, relative to their right side.
_TOLERANCE = 1e-9
_SCORING_TOLERANCE = 1e-5
_TRACE_TOLERANCE = 1e-2
_ACCEPTED_RESIDUAL = 1e-6  # where the iterations run out

_MOST_ITERATIONS = 1000
_QUANTILES = 400  # so many that a basis is orthonormal between them too
_SCATTERED_RESOLUTION = 0.6  # terms along an axis, over the root of the number of points
_MOST_SCATTERED_TERMS = 48  # each iteration costs their square for each point
_MOST_FREEDOM = 0.9  # of the number of data; beyond it the score of cross-validation is 0/0


class AxisBasis(NamedTuple):
    """`values` has a column for each function, at the points of the axis; `transform` gives their coefficients.

    The columns are orthonormal under `weights`.
    """

    values: Array
    transform: Array
    weights: Array


def along_each_axis(matrices: Sequence[Array], array: Array) -> Array:
    """The array, with each axis multiplied by its matrix."""
    for matrix in matrices:
        array = np.tensordot(array, matrix, (0, 1))  # which moves that axis to the end
    return array


def representative_axes(field: Field) -> tuple[Array, ...]:
    """A grid's axes; or those of a grid whose points are spread as the scattered ones are."""
    if field.points is None:
        return field.axes
    shares = np.linspace(0, 1, _QUANTILES)
    axes = tuple(np.unique(np.quantile(own, shares, method="nearest")) for own in field.coordinates)
    if min(map(len, axes)) < 2:
        raise Declined("the scattered points lie on one line; use differentiate")
    return axes


def check_enough_points(field: Field, order: Sequence[int]) -> None:
    """Decline a derivative that the points cannot show. A penalty would make it zero."""
    for axis, own in enumerate(order):
        if field.points is None:
            others = tuple(other for other in range(field.dimensions) if other != axis)
            count = int(np.count_nonzero(~field.masked.all(axis=others)))
        else:
            count = np.unique(field.points[~field.masked, axis]).size
        if count <= own:
            raise Declined(f"order {own} needs {own + 1} points along {field.names[axis]}, but there are {count}")


def most_terms(field: Field) -> float:
    """The number of functions along an axis that scattered points can support. On a grid each axis says."""
    if field.points is None:
        return math.inf
    return min(math.ceil(_SCATTERED_RESOLUTION * math.sqrt(field.values.size)), _MOST_SCATTERED_TERMS)


@final
class TensorRegression:
    """The fits to one field. `design(axis, points)` gives the functions that a basis's `transform` mixes."""

    def __init__(self, field: Field, bases: Sequence[AxisBasis], design: Callable[[int, Array], Array]) -> None:
        self._bases = bases
        self._is_grid = field.points is None
        self._is_whole = self._is_grid and not field.masked.any()
        self._count = int(np.count_nonzero(~field.masked))
        if self._is_grid:
            self._matrices = [basis.values for basis in bases]
            self._weights = math.prod(np.ix_(*(basis.weights for basis in bases))) * ~field.masked
        else:
            self._matrices = [design(i, own) @ bases[i].transform for i, own in enumerate(field.coordinates)]
            self._weights = ~field.masked * (math.prod(basis.weights.sum() for basis in bases) / self._count)
        self.mean = float(np.nanmean(field.values))  # taken out, so that no penalty acts on it
        self._data = np.where(field.masked, 0.0, field.values - self.mean)
        self._projection = self._analysis(self._data)

    def coefficients(self, factors: Array) -> Array:
        """The fit to the data less their mean, as coefficients of the functions that the transforms mix."""
        solution = self._solve(factors, self._projection, _TOLERANCE)
        return along_each_axis([basis.transform for basis in self._bases], solution)

    def _residual_and_freedom(self, factors: Array) -> tuple[float, float]:
        """The weighted mean square of the residuals, and the fit's degrees of freedom as a share of the data.

        Off a whole grid the trace is estimated from one vector of random signs (Hutchinson 1989).
        """
        residuals = self._data - self._synthesis(self._solve(factors, self._projection, _SCORING_TOLERANCE))
        mean_square = float(np.average(residuals**2, weights=self._weights))
        if self._is_whole:
            return mean_square, float(factors.sum()) / self._count
        probe = np.random.default_rng(0).choice([-1.0, 1.0], self._data.shape) * (self._weights > 0)
        fitted = self._synthesis(self._solve(factors, self._analysis(probe), _TRACE_TOLERANCE))
        return mean_square, float(np.vdot(probe, fitted)) / self._count

    def cross_validation(self, factors: Array) -> float:
        """The score of generalised cross-validation (Craven and Wahba 1979)."""
        mean_square, freedom = self._residual_and_freedom(factors)
        if freedom > _MOST_FREEDOM:
            return math.inf
        return mean_square / (1 - freedom) ** 2

    def noise(self, factors: Array) -> float:
        """The standard deviation of the noise, from the residuals. Zero if the fit interpolates."""
        mean_square, freedom = self._residual_and_freedom(factors)
        return math.sqrt(mean_square / (1 - freedom)) if freedom < 1 else 0.0

    def _solve(self, factors: Array, projection: Array, tolerance: float) -> Array:
        """With c = √S v the equations are (√S AᵀA √S + 1 - S) v = √S Aᵀy, in which a factor may be zero."""
        if self._is_whole:
            return factors * projection
        root = np.sqrt(factors)

        def normal_matrix(flat: Array) -> Array:
            v = flat.reshape(root.shape)
            return (root * self._analysis(self._synthesis(root * v)) + (1 - factors) * v).ravel()

        size = np.abs(projection).max() or 1.0  # divided out, lest squares overflow
        right = (root * projection / size).ravel()
        operator = LinearOperator((root.size, root.size), normal_matrix, dtype=float)
        v, failed = cg(operator, right, rtol=tolerance, maxiter=_MOST_ITERATIONS)
        if failed and np.linalg.norm(normal_matrix(v) - right) > _ACCEPTED_RESIDUAL * np.linalg.norm(right):
            raise Declined("the points that are not masked do not determine so rough a fit; smooth more")
        return size * root * v.reshape(root.shape)

    def _synthesis(self, c: Array) -> Array:
        """Ac."""
        if self._is_grid:
            return along_each_axis(self._matrices, c)
        in_x, in_y = self._matrices
        return np.vecdot(in_x @ c, in_y)

    def _analysis(self, values: Array) -> Array:
        """Aᵀy, under the weights."""
        weighted = self._weights * values
        if self._is_grid:
            return along_each_axis([matrix.T for matrix in self._matrices], weighted)
        in_x, in_y = self._matrices
        return in_x.T @ (weighted[:, None] * in_y)
