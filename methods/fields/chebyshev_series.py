"""Chebyshev series in two variables: fitting one to a field, and evaluating it."""

import math
from functools import lru_cache
from typing import Any, final

import numpy as np
from scipy.linalg import solve_triangular, svd

from ndsbench import Declined, Field, Samples
from ndsbench.toolkit import Array, FieldFit, Spectrum, from_series, kernel

from .tensor import AxisBasis, TensorRegression, along_each_axis, most_terms, representative_axes

type Domain = tuple[tuple[float, float], ...]

_BLOCK = 256  # points, whose recurrences run side by side


def orthonormal_scale(terms: int) -> Array:
    """The factors that turn orthonormal coefficients into standard ones, along one axis."""
    return np.sqrt(np.where(np.arange(terms), 2, 1) / np.pi)


@final
class ChebyshevGrid:
    """A field's polynomials, orthonormal along each axis, up to the highest degree that its points determine well.

    The k-th has degree k. So wherever a set of terms holds each one's lower neighbours, as a cross and a rectangle do,
    dropping the others is least squares. At Chebyshev points the weights make it Clenshaw–Curtis quadrature.
    """

    def __init__(self, field: Field) -> None:
        if field.dimensions != 2:
            raise Declined("a Chebyshev method takes a field of two variables; pass a slice")
        self._field = field
        axes = representative_axes(field)
        self._domain = tuple((float(points[0]), float(points[-1])) for points in axes)
        self._bases = [_orthonormalized(points.tobytes(), most_terms(field)) for points in axes]
        self.shape = (len(self._bases[0].transform), len(self._bases[1].transform))

    def coefficients(self) -> Array | None:
        """The orthonormal coefficients, up to sign; or None unless the field is whole, at Chebyshev points."""
        field = self._field
        if field.points is not None or field.masked.any() or not all(map(_is_chebyshev, field.axes)):
            return None
        return along_each_axis([basis.values.T * basis.weights for basis in self._bases], field.values)

    def truncated(self, factors: Array) -> SeriesFit:
        """The fit with the terms whose factor is 1, and without those whose factor is 0."""
        bases = [
            AxisBasis(basis.values[:, :terms], basis.transform[:terms, :terms], basis.weights)
            for basis, terms in zip(self._bases, factors.shape, strict=True)
        ]
        return self._fit(bases, factors)

    def penalized(self, alpha: float, mu: tuple[float, ...]) -> SeriesFit:
        """The minimiser of misfit² + α ‖c/w‖², over the orthonormal coefficients c.

        The weights w are a product, so an SVD along each axis makes the problem diagonal.
        """
        bases, squares = [], []
        for basis, own in zip(self._bases, mu, strict=True):
            vectors, singular_values = _in_the_class_norm(basis.transform.tobytes(), own)
            bases.append(AxisBasis(basis.values @ vectors, basis.transform @ vectors, basis.weights))
            squares.append(singular_values**2)
        strengths = np.outer(*squares)
        return self._fit(bases, strengths / (strengths + alpha))

    def _fit(self, bases: list[AxisBasis], factors: Array) -> SeriesFit:
        def design(axis: int, points: Array) -> Array:
            return from_series(np.eye(factors.shape[axis]), 0, self._domain[axis])(points)

        regression = TensorRegression(self._field, bases, design)
        c = regression.coefficients(factors)
        c[0, 0] += regression.mean
        return SeriesFit(self._field, c, self._domain)


def _spectrum(points: Array) -> Spectrum:
    return Spectrum(Samples(points, np.zeros(points.size)))


def _is_chebyshev(points: Array) -> bool:
    return _spectrum(points).full is not None


@lru_cache(maxsize=8)
def _orthonormalized(axis: bytes, most: float) -> AxisBasis:
    """The QR factorisation of the Chebyshev polynomials at these points, under weights that sum to π."""
    points = np.frombuffer(axis)
    weights = np.ones(points.size)
    if _is_chebyshev(points):
        weights[[0, -1]] = 0.5
    weights *= np.pi / weights.sum()
    identity = np.eye(int(min(_spectrum(points).highest_degree() + 1, most + 1)))
    root = np.sqrt(weights)[:, None]
    orthogonal, triangular = np.linalg.qr(root * from_series(identity, 0, (points[0], points[-1]))(points))
    return AxisBasis(orthogonal / root, solve_triangular(triangular, identity), weights)


@lru_cache(maxsize=16)
def _in_the_class_norm(transform: bytes, mu: float) -> tuple[Array, Array]:
    """The left singular vectors and values of the map from c/w to the coefficients in an axis's own basis."""
    entries = np.frombuffer(transform)
    terms = math.isqrt(entries.size)
    scales = orthonormal_scale(terms) * np.maximum(np.arange(terms), 1.0) ** -mu
    vectors, values, _ = svd(solve_triangular(entries.reshape(terms, terms), np.diag(scales)), lapack_driver="gesvd")
    return vectors, values


@final
class SeriesFit(FieldFit):
    """Σ c_kj T_k(x) T_j(y), with standard coefficients."""

    def __init__(self, field: Field, c: Array, domain: Domain) -> None:
        self._field = field
        self._c = c
        self._domain = domain

    def partial(self, order: tuple[int, ...]) -> Array:
        if self._field.points is not None:
            return self.partial_at(order, self._field.points)
        values = self._c
        for own, interval, points in zip(order, self._domain, self._field.axes, strict=True):
            values = from_series(values, own, interval)(points).T
        return values

    def partial_at(self, order: tuple[int, ...], points: Array) -> Array:
        c = self._c
        for own, interval in zip(order, self._domain, strict=True):
            derivative: Any = from_series(c, own, interval).to_numpy()
            c = np.array([series.coef for series in derivative])  # which transposes it
        lows, highs = np.transpose(self._domain)
        x, y = np.ascontiguousarray((2 * (points - lows) / (highs - lows) - 1).T)
        lengths = np.where(c != 0, np.arange(1, c.shape[1] + 1), 0).max(axis=1)
        return _nested_clenshaw(c, lengths, x, y)


@kernel
def _nested_clenshaw(c: Array, lengths: Array, x: Array, y: Array) -> Array:
    """The series at the points (x, y). Row k has only `lengths[k]` terms, so a cross costs n ln n for each point.

    Clenshaw's recurrence b_j = c_j + 2y b_{j+1} - b_{j+2} sums each row, and the same recurrence in x sums the rows.
    """
    result = np.empty(x.size)
    for start in range(0, x.size, _BLOCK):
        u, v = x[start : start + _BLOCK], y[start : start + _BLOCK]
        a1, a2, b1, b2 = np.zeros(u.size), np.zeros(u.size), np.zeros(u.size), np.zeros(u.size)
        for k in range(len(c) - 1, -1, -1):
            for j in range(lengths[k] - 1, -1, -1):
                term = c[k, j]
                for i in range(u.size):
                    b1[i], b2[i] = term + 2 * v[i] * b1[i] - b2[i], b1[i]
            for i in range(u.size):
                row = b1[i] - v[i] * b2[i]
                a1[i], a2[i] = row + 2 * u[i] * a1[i] - a2[i], a1[i]
                b1[i] = b2[i] = 0.0
        for i in range(u.size):
            result[start + i] = a1[i] - u[i] * a2[i]
    return result
