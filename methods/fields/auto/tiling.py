"""Patches laid over a grid or over scattered points: the data of each, and sums over them with their windows."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse
from scipy.interpolate import make_interp_spline

from ndsbench.toolkit import Array, is_even

from .cover import Cover, Span
from .equations import Design
from .series import CELLS, TERMS, cardinal, contract, interpolation, polynomials

type Patch = tuple[int, ...]  # its interval along each axis
type Basis = Callable[[int, Array], Array]  # from an axis and places on [-1, 1], to functions' values in columns

_RESAMPLING_DEGREE = 5


class Observed(NamedTuple):
    """The data of a patch less their `mean`. A whole block of an even grid has `bins` too, with noise of variance 1."""

    design: Design
    mean: float
    moments: Array
    bins: Array | None = None


class Tiling(Protocol):
    """The products of some covers, at some points. An array "by patch" has the shape of the covers' lengths."""

    covers: Sequence[Cover]

    def blend(self, by_patch: Array) -> Array:
        """Σ window × number, at each point."""

    def pool(self, at_points: Array) -> Array:
        """Σ window × value over the points, by patch."""

    def evaluate(self, patches: Sequence[Patch], coefficients: Sequence[Array], basis: Basis) -> Array:
        """Σ window × series over these patches, at each point."""

    def observe(self, values: Array, patch: Patch) -> Observed:
        """The data of a patch that has some. NaN is masked."""


class GridTiling:
    """A `Tiling` at the points of a grid."""

    def __init__(self, covers: Sequence[Cover], axes: Sequence[Array]) -> None:
        self.covers = covers
        self._axes = axes
        self._shape = tuple(axis.size for axis in axes)
        self._terms = TERMS[len(axes)]
        self._spans = [cover.spans(axis) for cover, axis in zip(covers, axes, strict=True)]
        self._rows = [[_slice_if_possible(span.rows) for span in spans] for spans in self._spans]
        self._windows = [_window_matrix(*own).toarray() for own in zip(self._spans, self._shape, strict=True)]
        self._is_even = [_is_even(*own) for own in zip(axes, covers, strict=True)]

    def _block(self, patch: Patch) -> Any:
        rows = tuple(own[index] for own, index in zip(self._rows, patch, strict=True))
        if all(type(own) is slice for own in rows):
            return rows
        return np.ix_(*(spans[index].rows for spans, index in zip(self._spans, patch, strict=True)))

    def _for_each_span(self, basis: Basis) -> list[list[Array]]:
        """The basis at the points of each interval of each axis."""
        tables = []
        for axis, spans in enumerate(self._spans):
            if self._is_even[axis]:
                tables.append([basis(axis, spans[0].t)] * len(spans))
            else:
                tables.append(np.split(basis(axis, np.concatenate([span.t for span in spans])), len(spans)))
        return tables

    def blend(self, by_patch: Array) -> Array:
        return contract(by_patch, self._windows)

    def pool(self, at_points: Array) -> Array:
        return contract(at_points, [own.T for own in self._windows])

    def evaluate(self, patches: Sequence[Patch], coefficients: Sequence[Array], basis: Basis) -> Array:
        tables = [
            [span.window[:, None] * table for span, table in zip(*own, strict=True)]
            for own in zip(self._spans, self._for_each_span(basis), strict=True)
        ]
        total = np.zeros(self._shape)
        for patch, series in zip(patches, coefficients, strict=True):
            total[self._block(patch)] += contract(series, _picked(tables, patch))
        return total

    def observe(self, values: Array, patch: Patch) -> Observed:
        block = values[self._block(patch)]
        tables = _picked(self._polynomials, patch)
        mean = block.mean()
        if np.isnan(mean):
            present = ~np.isnan(block)
            mean = block[present].mean()
            moments = contract(np.where(present, block - mean, 0), [own.T for own in tables])
            return Observed(self._masked_design(present, patch), mean, moments.ravel())
        moments = contract(block - mean, [own.T for own in tables]).ravel()
        if not all(self._is_even):
            return Observed(Design(tables), mean, moments)
        return Observed(self._even_design, mean, moments, contract(block, self._binning).ravel())

    @cached_property
    def _polynomials(self) -> list[list[Array]]:
        return self._for_each_span(lambda _, t: polynomials(t, self._terms))

    @cached_property
    def _even_design(self) -> Design:
        return Design([tables[0] for tables in self._polynomials])

    @cached_property
    def _binning(self) -> list[Array]:
        return [_binning(cover.width, min(cover.width, CELLS[len(self.covers)])) for cover in self.covers]

    def _masked_design(self, present: np.ndarray, patch: Patch) -> Design:
        """Along an axis with many points, their weights move to Gauss points, which is exact for the Gram matrix."""
        nodes = interpolation(2 * self._terms - 1)[0]
        tables = _picked(self._polynomials, patch)
        movers = []
        for axis, span in enumerate(_picked(self._spans, patch)):
            if span.t.size > nodes.size:
                tables[axis] = polynomials(nodes, self._terms)
                movers.append(cardinal(span.t, nodes.size).T)
            else:
                movers.append(np.eye(span.t.size))
        return Design(tables, contract(present.astype(float), movers))


class PointTiling:
    """A `Tiling` at scattered points."""

    def __init__(self, covers: Sequence[Cover], points: Array) -> None:
        self.covers = covers
        self._points = points
        self._shape = tuple(map(len, covers))
        each = [_window_matrix(cover.spans(own), own.size) for cover, own in zip(covers, points.T, strict=True)]
        windows = each[0]
        for other in each[1:]:
            windows = sparse.hstack([other.multiply(windows[:, [column]]) for column in range(windows.shape[1])], "csc")
        self._windows = windows

    def _inside(self, patch: Patch) -> tuple[np.ndarray, Array, list[Array]]:
        """The points in a patch: their indices, the window there, and their places on [-1, 1] along each axis."""
        column = np.ravel_multi_index(patch, self._shape)
        entries = slice(*self._windows.indptr[column : column + 2])
        rows = self._windows.indices[entries]
        places = [
            cover.places(index, own) for cover, index, own in zip(self.covers, patch, self._points[rows].T, strict=True)
        ]
        return rows, self._windows.data[entries], places

    def blend(self, by_patch: Array) -> Array:
        return self._windows @ by_patch.ravel()

    def pool(self, at_points: Array) -> Array:
        return (at_points @ self._windows).reshape(self._shape)

    def evaluate(self, patches: Sequence[Patch], coefficients: Sequence[Array], basis: Basis) -> Array:
        total = np.zeros(len(self._points))
        for patch, series in zip(patches, coefficients, strict=True):
            rows, window, places = self._inside(patch)
            if rows.size:
                values = np.tensordot(basis(0, places[0]), series, 1)
                for axis in range(1, len(places)):
                    values = np.einsum("ij...,ij->i...", values, basis(axis, places[axis]))
                total[rows] += window * values
        return total

    def observe(self, values: Array, patch: Patch) -> Observed:
        rows, _, places = self._inside(patch)
        present = ~np.isnan(values[rows])
        data = values[rows][present]
        # Each point's weight moves to Gauss points, enough of them to be exact for the product of two polynomials.
        nodes = interpolation(2 * TERMS[2] - 1)[0]
        table = polynomials(nodes, TERMS[2])
        across, along = (cardinal(t[present], nodes.size) for t in places)
        moments = table.T @ (across.T * (data - data.mean()) @ along) @ table
        return Observed(Design([table, table], across.T @ along), data.mean(), moments.ravel())


def _picked[Item](each_axis: Sequence[Sequence[Item]], patch: Patch) -> list[Item]:
    return [own[index] for own, index in zip(each_axis, patch, strict=True)]


def _slice_if_possible(rows: np.ndarray) -> slice | np.ndarray:
    return slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows


def _is_even(axis: Array, cover: Cover) -> bool:
    return is_even(np.append(axis, axis[0] + cover.period) if cover.period else axis)


def _window_matrix(spans: Sequence[Span], size: int) -> sparse.csc_array:
    """A row for each point, and a column for each interval."""
    starts = np.cumsum([0] + [span.rows.size for span in spans])
    rows, _, windows = map(np.concatenate, zip(*spans, strict=True))
    return sparse.csc_array((windows, rows, starts), shape=(size, len(spans)))


def _binning(points: int, cells: int) -> Array:
    """The matrix that sums even points in equal bins, and keeps white noise of variance 1 nearly so.

    A bin's edge may fall inside a point's cell. Sharing that point in proportion would put a ripple on a smooth field,
    so the running sum is interpolated instead.
    """
    running = np.tri(points + 1, points, -1)
    edges = np.linspace(0, points, cells + 1)
    if points % cells == 0:
        sums = running[edges.round().astype(int)]
    else:
        sums = make_interp_spline(np.arange(points + 1), running, _RESAMPLING_DEGREE)(edges)
    return np.diff(sums, axis=0) * np.sqrt(cells / points)
