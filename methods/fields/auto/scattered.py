"""Patches laid over scattered points."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import sparse

from ndsbench.toolkit import Array

from .cover import Cover, window_matrix
from .equations import Design
from .series import CELLS, TERMS, cardinal
from .tiling import Basis, Observed, Patch, at_gauss_nodes

_CHUNK = 8192  # points at a time, which keeps their tables in the cache


class PointTiling:
    """A `Tiling` at scattered points. Only those in a plane can be observed."""

    def __init__(self, covers: Sequence[Cover], points: Array) -> None:
        self.covers = covers
        self._points = points
        self._shape = tuple(map(len, covers))
        windows, *others = (
            window_matrix(cover.spans(own), own.size) for cover, own in zip(covers, points.T, strict=True)
        )
        for other in others:
            windows = _row_products(windows.tocsr(), other.tocsr())
        self._windows = windows

    @property
    def coarse(self) -> PointTiling:
        return self

    def block_sums(self, at_points: Array) -> Array:
        return at_points

    def blend(self, by_patch: Array) -> Array:
        return self._windows @ by_patch.ravel()

    def pool(self, at_points: Array) -> Array:
        return (at_points @ self._windows).reshape(self._shape)

    def evaluate(self, patches: Sequence[Patch], coefficients: Iterable[Array], basis: Basis) -> Array:
        total = np.zeros(len(self._points))
        for patch, series in zip(patches, coefficients, strict=True):
            for rows, window, places in self._inside(patch):
                values = np.tensordot(basis(0, places[0]), series, 1)
                for axis in range(1, len(places)):
                    values = np.einsum("ij...,ij->i...", values, basis(axis, places[axis]))
                total[rows] += window * values
        return total

    def observe(self, values: Array, patches: Sequence[Patch]) -> Iterator[Observed]:
        table, binning = at_gauss_nodes(TERMS[2], CELLS[2])
        for patch in patches:
            weights, at_nodes = np.zeros((2, len(table), len(table)))
            energy = 0.0
            for rows, _, places in self._inside(patch):
                present = ~np.isnan(values[rows])
                data = values[rows][present]
                across, along = (cardinal(t[present], len(table)) for t in places)
                weights += across.T @ along
                at_nodes += across.T * data @ along
                energy += data @ data
            yield Observed.from_nodes(Design([table, table], [binning, binning], weights), at_nodes, energy)

    def _inside(self, patch: Patch) -> Iterator[tuple[np.ndarray, Array, list[Array]]]:
        """The points in a patch, in chunks: their indices, the window there, and their places along each axis."""
        column = np.ravel_multi_index(patch, self._shape)
        first, end = self._windows.indptr[column : column + 2]
        for start in range(first, end, _CHUNK):
            entries = slice(start, min(start + _CHUNK, end))
            rows = self._windows.indices[entries]
            each_axis = zip(self.covers, patch, self._points[rows].T, strict=True)
            yield rows, self._windows.data[entries], [cover.places(index, own) for cover, index, own in each_axis]


def _row_products(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csc_array:
    """The matrix whose rows are the Kronecker products of those of two others."""
    entries = left.tocoo()
    paired = right[entries.row].tocoo()  # a row of the right for each entry of the left
    columns = entries.col[paired.row].astype(np.int64) * right.shape[1] + paired.col
    shape = left.shape[0], left.shape[1] * right.shape[1]
    return sparse.csc_array((entries.data[paired.row] * paired.data, (entries.row[paired.row], columns)), shape)
