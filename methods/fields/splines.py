"""Tensor-product P-splines (Eilers and Marx 2003), with a difference penalty along each axis.

In each axis's Demmler–Reinsch basis the penalty is diagonal. With ω the frequency of a basis function, in radians for
each length of its axis, and h that axis's bandwidth, a penalty of order m damps a product of them by

    1 / (1 + Σ over the axes of (h ω)^2m)
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, final

import numpy as np
from scipy.interpolate import BSpline, NdBSpline
from scipy.linalg import solve_triangular, svd

from ndsbench import Declined, Field
from ndsbench.toolkit import Array, FieldFit

from .tensor import AxisBasis, TensorRegression, along_each_axis, check_enough_points, most_terms, representative_axes

DEGREE = 7  # leaves fourth derivatives smooth
MOST_PENALTY = 6

_INTERVALS_PER_POINT = 0.75
_MOST_INTERVALS = 320
_UNSEEN = 1e-7  # a combination of B-splines that is this small at the points is left out
_BANDWIDTHS_PER_OCTAVE = 4
_WIDEST = 0.5  # the fit is then all but a polynomial
_NARROWEST = 0.15  # in knot intervals; the penalty then all but vanishes


class Knots(NamedTuple):
    """Even knots from `low` to `high`. On a periodic axis the last B-splines are the first ones again."""

    low: float
    high: float
    intervals: int
    periodic: bool

    @property
    def vector(self) -> Array:
        """The knots, with those beyond the ends."""
        return self.low + (self.high - self.low) / self.intervals * np.arange(-DEGREE, self.intervals + DEGREE + 1)

    @property
    def free(self) -> Array:
        """The matrix from the free coefficients to those of the B-splines."""
        count = self.intervals + DEGREE
        if self.periodic:
            return np.eye(self.intervals)[np.arange(count) % self.intervals]
        return np.eye(count)

    def design(self, points: Array) -> Array:
        """Each B-spline at each point, one point a row."""
        return BSpline.design_matrix(points, self.vector, DEGREE, extrapolate=True).toarray()


@final
class TensorSplines:
    """The splines that fit one field, under a penalty of one order."""

    def __init__(self, field: Field, penalty: int) -> None:
        self._field = field
        axes = representative_axes(field)
        self._knots = _knots(field)
        # An axis must determine the polynomials that its penalty leaves free.
        self._penalties = [min(penalty, len(points)) for points in axes]
        self._diagonalized = [
            _demmler_reinsch(points.tobytes(), knots, own)
            for points, knots, own in zip(axes, self._knots, self._penalties, strict=True)
        ]

    @cached_property
    def regression(self) -> TensorRegression:
        """The least-squares problem."""
        bases = [basis for basis, _ in self._diagonalized]
        return TensorRegression(self._field, bases, lambda axis, points: self._knots[axis].design(points))

    def factors(self, bandwidths: Sequence[float]) -> Array:
        """The damping of each product of basis functions."""
        penalties = [
            bandwidth ** (2 * penalty) * roughness
            for bandwidth, penalty, (_, roughness) in zip(bandwidths, self._penalties, self._diagonalized, strict=True)
        ]
        return 1 / sum(np.ix_(*penalties), np.ones(()))

    def fit(self, bandwidths: Sequence[float]) -> SplineFit:
        """The spline with these bandwidths."""
        coefficients = self.regression.coefficients(self.factors(bandwidths))
        return SplineFit(self._field, self._knots, coefficients, self.regression.mean)


def bandwidth_ladders(field: Field) -> list[list[float]]:
    """For each axis, the bandwidths to try, from the widest."""
    ladders = []
    for knots in _knots(field):
        octaves = math.log2(_WIDEST * knots.intervals / _NARROWEST)
        ladders.append((_WIDEST * 0.5 ** np.arange(0, octaves, 1 / _BANDWIDTHS_PER_OCTAVE)).tolist())
    return ladders


@final
class SplineFit(FieldFit):
    """A tensor-product spline, plus a constant."""

    def __init__(self, field: Field, knots: Sequence[Knots], coefficients: Array, constant: float) -> None:
        self._field = field
        self._knots = knots
        self._coefficients = coefficients
        self._constant = constant

    def partial(self, order: tuple[int, ...]) -> Array:
        if self._field.points is not None:
            return self.partial_at(order, self._field.points)
        _check_order(self._field, order)
        matrices = map(_derivatives, (axis.tobytes() for axis in self._field.axes), self._knots, order, strict=True)
        return along_each_axis(list(matrices), self._coefficients) + self._constant * (not any(order))

    def partial_at(self, order: tuple[int, ...], points: Array) -> Array:
        _check_order(self._field, order)
        spline = NdBSpline(tuple(knots.vector for knots in self._knots), self._coefficients, DEGREE)
        return spline(points, nu=order) + self._constant * (not any(order))


def _check_order(field: Field, order: tuple[int, ...]) -> None:
    check_enough_points(field, order)
    if max(order) >= DEGREE:
        raise Declined(f"a spline of degree {DEGREE} has no continuous derivative of order {max(order)}")


def _knots(field: Field) -> list[Knots]:
    knots = []
    for points, period in zip(representative_axes(field), field.periods, strict=True):
        intervals = min(math.ceil(_INTERVALS_PER_POINT * len(points)), _MOST_INTERVALS, most_terms(field))
        high = points[0] + period if period else points[-1]
        knots.append(Knots(float(points[0]), float(high), int(intervals), bool(period)))
    return knots


# The caches take an axis as bytes, which can be hashed. Tuning makes a hundred fits on the same axes.


@lru_cache(maxsize=16)
def _derivatives(axis: bytes, knots: Knots, order: int) -> Array:
    return BSpline(knots.vector, np.eye(knots.intervals + DEGREE), DEGREE)(np.frombuffer(axis), order)


@lru_cache(maxsize=16)
def _demmler_reinsch(axis: bytes, knots: Knots, penalty: int) -> tuple[AxisBasis, Array]:
    """The basis that is orthonormal at the points and diagonalises the penalty; and ω^2m for each function.

    It is the generalised SVD of the design B and the differences D. Eigenvalues of DᵀD would span 30 decades.
    """
    design = knots.design(np.frombuffer(axis)) @ knots.free
    differences = np.diff(knots.free, penalty, axis=0)
    if knots.periodic:
        differences = differences[: knots.intervals]
    orthogonal, triangular = np.linalg.qr(np.vstack([design, differences]))
    upper, lower = np.split(orthogonal, [len(design)])
    _, singular_values, rotation = svd(lower, lapack_driver="gesvd")
    sines = np.r_[singular_values, np.zeros(len(rotation) - singular_values.size)]
    cosines = np.linalg.norm(upper @ rotation.T, axis=0)
    seen = cosines > _UNSEEN
    mixing = rotation.T[:, seen] / cosines[seen]
    basis = AxisBasis(upper @ mixing, knots.free @ solve_triangular(triangular, mixing), np.ones(len(design)))
    roughness = (sines[seen] / cosines[seen]) ** 2 * len(design) * float(knots.intervals) ** (2 * penalty - 1)
    return basis, roughness
