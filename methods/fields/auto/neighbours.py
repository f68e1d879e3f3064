"""Polynomials through a point's neighbours, which tell the noise of scattered points, and which values are strays.

A stray differs from that polynomial by far more than the noise, and by far more than its neighbours do once the worst
few are left out. A narrow peak, a ridge or a front moves many neighbours with it, and so is kept.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ndsbench import Field
from ndsbench.toolkit import Array

from .robust import robust_deviation

NEIGHBOURS = 24  # of a scattered point; on a grid, the others in a block of this side:
_SIDE = {2: 5, 3: 4}
_DEGREES = ((3, 20), (2, 14), (1, 8))  # each with the neighbours that it needs
_COMPANIONS = 3  # other strays that may lie among the neighbours, as in a blot of 2 × 2
_SUSPECT = 3.5  # standard deviations, from which a point is looked at
_STRAY = 5.0  # standard deviations, from which it may be a stray
_ISOLATION = 8.0  # and times as much as the largest residual of its neighbours exceeds
_USUAL_RESIDUAL = 2.0  # standard deviations
_CURVATURE = 0.5  # and times their largest residual from a plane
_GROSS = 8.0  # median distances from the neighbours' median
_SMOOTH = 3.0  # standard deviations: with residuals below this, the polynomial can stand in for the stray
_CHUNK = 10_000  # points at a time


class Neighbourhoods(NamedTuple):
    """For each of some points: monomials at its neighbours, with itself as origin; their values; and its own."""

    monomials: Array
    values: Array
    centres: Array
    dimensions: int = 2

    def as_planes(self) -> Neighbourhoods:
        """With only the constant and the linear monomials."""
        return self._replace(monomials=self.monomials[..., : 1 + self.dimensions])

    def fit(self) -> tuple[Array, Array, Array]:
        """Each centre's departure from the polynomial, its standard deviation over the noise's, and the residuals."""
        present = ~np.isnan(self.values)
        design = self.monomials * present[..., None]
        gram = design.mT @ design + 1e-10 * np.eye(design.shape[-1])
        inverse = np.linalg.inv(gram)
        values = np.where(present, self.values - self.centres[:, None], 0)
        coefficients = np.matvec(inverse, np.vecmat(values, design))
        leverages = np.vecdot(design @ inverse, design)
        residuals = (values - np.matvec(design, coefficients)) / np.sqrt(np.maximum(1 - leverages, 1e-6))
        return -coefficients[:, 0], np.sqrt(1 + inverse[:, 0, 0]), residuals


def scattered_departures(points: Array, values: Array, rows: np.ndarray) -> Array:
    """For these rows, the departure from the neighbours' polynomial, scaled to have the variance of the noise."""
    tree = _tree(points)
    departures = []
    for chunk in np.array_split(rows, -(-rows.size // _CHUNK)):
        departure, deviation, _ = _around_points(tree, values, chunk).fit()
        departures.append(departure / deviation)
    return np.concatenate(departures)


def find_strays(field: Field, noise: float) -> tuple[np.ndarray, Array]:
    """The flat indices of the strays, and a value to stand in for each: NaN where the field is too rough to tell."""
    if field.values.size - np.count_nonzero(field.masked) <= 2 * NEIGHBOURS:
        return np.zeros(0, int), np.zeros(0)
    if field.points is None:
        return _among(_suspects(field.values, noise), partial(_around_cells, field), noise)
    present = np.flatnonzero(~field.masked)
    points, values = field.points[present], field.values[present]
    departures = scattered_departures(points, values, np.arange(present.size))
    suspects = np.flatnonzero(np.abs(departures) > _SUSPECT * noise)
    strays, stand_ins = _among(suspects, partial(_around_points, _tree(points), values), noise)
    return present[strays], stand_ins


def _among(
    suspects: np.ndarray, around: Callable[[np.ndarray], Neighbourhoods], noise: float
) -> tuple[np.ndarray, Array]:
    is_stray, stand_ins = np.zeros(suspects.size, bool), np.zeros(suspects.size)
    for start in range(0, suspects.size, _CHUNK):
        chunk = slice(start, start + _CHUNK)
        is_stray[chunk], stand_ins[chunk] = _judge(around(suspects[chunk]), noise)
    return suspects[is_stray], stand_ins[is_stray]


def _judge(around: Neighbourhoods, noise: float) -> tuple[np.ndarray, Array]:
    """Which centres are strays, and the value to stand in for each."""
    # A polynomial bends toward a blot, so the grossly wrong are told by their distance from the median.
    ordered = np.sort(around.values, axis=1)
    middle = np.count_nonzero(~np.isnan(ordered), axis=1, keepdims=True) // 2
    distances = np.abs(around.values - np.take_along_axis(ordered, middle, axis=1))
    usual = np.maximum(np.take_along_axis(np.sort(distances, axis=1), middle, axis=1), noise)
    gross = np.where(distances > _GROSS * usual, distances, 0)
    rows = np.arange(len(gross))
    departure, deviation, residuals = around.fit()
    for _ in range(_COMPANIONS):
        worst = np.where(gross.any(axis=1), gross.argmax(axis=1), np.abs(residuals).argmax(axis=1))
        around.values[rows, worst] = np.nan
        gross[rows, worst] = 0
        departure, deviation, residuals = around.fit()
    roughness = np.abs(residuals).max(axis=1)
    is_determined = (~np.isnan(around.values)).sum(axis=1) > around.monomials.shape[-1] + 1
    allowed = np.maximum(_STRAY * noise, _ISOLATION * (roughness - _USUAL_RESIDUAL * noise))
    # Leaving out neighbours can make a narrow peak look like a stray, but the rest still curve toward it.
    curvature = np.abs(around.as_planes().fit()[2]).max(axis=1)
    allowed = np.maximum(allowed, _CURVATURE * curvature)
    is_stray = is_determined & (np.abs(departure) > deviation * allowed)
    return is_stray, np.where(roughness < _SMOOTH * noise, around.centres - departure, np.nan)


def _suspects(values: Array, noise: float) -> np.ndarray:
    """The cells whose second difference is large along every axis along which they have one."""
    is_plain = np.isnan(values)
    for axis in np.flatnonzero(np.array(values.shape) > 2):
        before, middle, after = ((slice(None),) * axis + (own,) for own in np.s_[:-2, 1:-1, 2:])
        bends = values[before] + values[after]
        bends -= values[middle]
        bends -= values[middle]
        is_plain[middle] |= np.abs(bends, out=bends) < _SUSPECT * max(np.sqrt(6) * noise, robust_deviation(bends))
    return np.flatnonzero(~is_plain)


def _around_cells(field: Field, cells: np.ndarray) -> Neighbourhoods:
    shape = np.array(field.values.shape)
    centres = np.stack(np.unravel_index(cells, field.values.shape), axis=-1)[:, None]
    sides = np.minimum(_SIDE[field.dimensions], shape)
    block = np.clip(centres - sides // 2, 0, shape - sides) + np.array(list(np.ndindex(*sides)))
    values = field.values[*np.moveaxis(block, -1, 0)]
    values[(block == centres).all(axis=-1)] = np.nan
    offsets = np.stack([axis[block[..., i]] - axis[centres[..., i]] for i, axis in enumerate(field.axes)], axis=-1)
    return Neighbourhoods(_monomials(offsets), values, field.values.flat[cells], field.dimensions)


def _tree(points: Array) -> KDTree:
    """Each axis is scaled by its range, since its unit is its own."""
    return KDTree((points - points.min(axis=0)) / np.ptp(points, axis=0))


def _around_points(tree: KDTree, values: Array, rows: np.ndarray) -> Neighbourhoods:
    nearest = tree.query(tree.data[rows], min(NEIGHBOURS + 1, tree.n))[1]
    around = np.where(nearest == rows[:, None], np.nan, values[nearest])
    return Neighbourhoods(_monomials(tree.data[nearest] - tree.data[rows, None]), around, values[rows])


def _monomials(offsets: Array) -> Array:
    """Those up to the degree that so many neighbours allow, by ascending degree."""
    _, count, dimensions = offsets.shape
    degree = next((degree for degree, needed in _DEGREES if count > needed * (dimensions - 1)), 0)
    scaled = offsets / np.maximum(np.abs(offsets).max(axis=1, keepdims=True), np.finfo(float).tiny)
    powers = np.polynomial.polynomial.polyvander(scaled, degree)
    exponents = sorted((own for own in product(range(degree + 1), repeat=dimensions) if sum(own) <= degree), key=sum)
    return powers[:, :, np.arange(dimensions), np.array(exponents)].prod(axis=-1)
