"""Patches laid over a grid. Those with one interval of the first axis, a strip, share the work along it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from ndsbench.toolkit import Array, is_even

from .cover import Cover, window_matrix
from .equations import Design
from .series import CELLS, TERMS, cardinal, contract, polynomials
from .tiling import Basis, Observed, Patch, at_gauss_nodes, node_count

_RESAMPLING_DEGREE = 5
_FEWEST_BLOCKS = 64  # along an axis of the coarse tiling
_BLOCKS_IN_A_PATCH = 4  # at least, along each axis


class GridTiling:
    """A `Tiling` at the points of a grid."""

    def __init__(self, covers: Sequence[Cover], axes: Sequence[Array]) -> None:
        self.covers = covers
        self._axes = axes
        self._shape = tuple(axis.size for axis in axes)
        self._terms = TERMS[len(axes)]
        self._spans = [cover.spans(axis) for cover, axis in zip(covers, axes, strict=True)]
        self._windows = [window_matrix(*own).toarray() for own in zip(self._spans, self._shape, strict=True)]
        longest = CELLS[len(axes)] // _BLOCKS_IN_A_PATCH
        self._block_starts = [np.arange(0, size, np.clip(size // _FEWEST_BLOCKS, 1, longest)) for size in self._shape]

    @cached_property
    def coarse(self) -> GridTiling:
        centres = [
            np.add.reduceat(axis, starts) / np.diff(starts, append=axis.size)
            for axis, starts in zip(self._axes, self._block_starts, strict=True)
        ]
        return GridTiling(self.covers, centres)

    def block_sums(self, at_points: Array) -> Array:
        for axis, starts in enumerate(self._block_starts):
            step = starts[1]
            lines = np.moveaxis(at_points, axis, 0)
            sums = lines[::step].copy(order="K")
            for offset in range(1, step):
                sums[: len(lines[offset::step])] += lines[offset::step]
            at_points = np.moveaxis(sums, 0, axis)
        return at_points

    def blend(self, by_patch: Array) -> Array:
        return contract(by_patch, self._windows)

    def pool(self, at_points: Array) -> Array:
        return contract(at_points, [own.T for own in self._windows])

    def evaluate(self, patches: Sequence[Patch], coefficients: Iterable[Array], basis: Basis) -> Array:
        tables = [
            [span.window[:, None] * table for span, table in zip(*own, strict=True)]
            for own in zip(self._spans, self._for_each_span(basis), strict=True)
        ]
        total = np.zeros(self._shape)
        for first, members in groupby(zip(patches, coefficients, strict=True), lambda pair: pair[0][0]):
            table = tables[0][first]
            strip = np.zeros((table.shape[1], *self._shape[1:]))
            for patch, series in members:
                strip[:, *self._block(patch, 1)] += _along_the_others(series, _picked(tables, patch))
            total[self._rows[0][first]] += np.tensordot(table, strip, 1)
        return total

    def observe(self, values: Array, patches: Sequence[Patch]) -> Iterator[Observed]:
        for first, members in groupby(patches, lambda patch: patch[0]):
            lines = values[self._rows[0][first]]
            energies = np.einsum("i...,i...->...", lines, lines)
            moments = np.tensordot(self._polynomials[0][first].T, lines, 1)
            sums = np.tensordot(self._binning[0][first], lines, 1)
            for patch in members:
                block = self._block(patch, 1)
                energy = energies[block].sum()
                if np.isnan(energy):
                    yield self._observe_masked(values[self._block(patch, 0)], patch)
                    continue
                tables, binning = _picked(self._polynomials, patch), _picked(self._binning, patch)
                yield Observed(
                    self._even_design or Design(tables, binning),
                    _along_the_others(moments[:, *block], [own.T for own in tables]).ravel(),
                    energy,
                    _along_the_others(sums[:, *block], binning).ravel(),
                    is_even=self._even_design is not None,
                )

    def _observe_masked(self, block: Array, patch: Patch) -> Observed:
        present = ~np.isnan(block)
        data = np.where(present, block, 0)
        tables, binning = _picked(self._polynomials, patch), _picked(self._binning, patch)
        movers = []
        for axis, span in enumerate(_picked(self._spans, patch)):
            if span.t.size > node_count(self._terms):
                tables[axis], binning[axis] = at_gauss_nodes(self._terms, self.covers[axis].bins)
                movers.append(cardinal(span.t, node_count(self._terms)).T)
            else:
                movers.append(np.eye(span.t.size))
        design = Design(tables, binning, contract(present.astype(float), movers))
        return Observed.from_nodes(design, contract(data, movers), float(np.vdot(data, data)))

    def _block(self, patch: Patch, start: int) -> Any:
        """The index of a patch's points, along the axes from `start` on."""
        rows = tuple(_picked(self._rows, patch)[start:])
        if all(type(own) is slice for own in rows):
            return rows
        return np.ix_(*(span.rows for span in _picked(self._spans, patch)[start:]))

    def _for_each_span(self, basis: Basis) -> list[list[Array]]:
        """The basis at the points of each interval of each axis."""
        tables = []
        for axis, spans in enumerate(self._spans):
            if self._is_even[axis]:
                tables.append([basis(axis, spans[0].t)] * len(spans))
            else:
                ends = np.cumsum([span.t.size for span in spans])
                tables.append(np.split(basis(axis, np.concatenate([span.t for span in spans])), ends[:-1]))
        return tables

    @cached_property
    def _rows(self) -> list[list[slice | np.ndarray]]:
        return [[_slice_if_possible(span.rows) for span in spans] for spans in self._spans]

    @cached_property
    def _is_even(self) -> list[bool]:
        return [
            is_even(np.append(axis, axis[0] + cover.period) if cover.period else axis)
            for axis, cover in zip(self._axes, self.covers, strict=True)
        ]

    @cached_property
    def _polynomials(self) -> list[list[Array]]:
        return self._for_each_span(lambda _, t: polynomials(t, self._terms))

    @cached_property
    def _binning(self) -> list[list[Array]]:
        return [[own.T for own in tables] for tables in self._for_each_span(self._bin_weights)]

    def _bin_weights(self, axis: int, t: Array) -> Array:
        bins = self.covers[axis].bins
        if self._is_even[axis]:
            return _even_binning(t.size, bins).T
        return 1.0 * (((t[:, None] + 1) * bins / 2).astype(int) == np.arange(bins))

    @cached_property
    def _even_design(self) -> Design | None:
        """The one that all whole patches have, if the grid is even."""
        first = (0,) * len(self._shape)
        return Design(_picked(self._polynomials, first), _picked(self._binning, first)) if all(self._is_even) else None


def _picked[Item](each_axis: Sequence[Sequence[Item]], patch: Patch) -> list[Item]:
    return [own[index] for own, index in zip(each_axis, patch, strict=True)]


def _along_the_others(tensor: Array, matrices: Sequence[Array]) -> Array:
    """Apply each axis's matrix but the first."""
    tensor = tensor @ matrices[-1].T
    return matrices[1] @ tensor if tensor.ndim == 3 else tensor


def _slice_if_possible(rows: np.ndarray) -> slice | np.ndarray:
    return slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows


@lru_cache(maxsize=64)
def _even_binning(points: int, cells: int) -> Array:
    """The matrix that sums even points in equal bins, and keeps white noise nearly white.

    A bin's edge may fall inside a point's cell. Sharing that point in proportion would put a ripple on a smooth field,
    so the running sum is interpolated instead.
    """
    if points % cells == 0:
        return np.repeat(np.eye(cells), points // cells, axis=1)
    edges = np.linspace(0, points, cells + 1)
    sums = 1.0 * (np.arange(points) < edges[:, None])
    reach = min(points, _RESAMPLING_DEGREE)
    for row, edge in zip(sums, edges, strict=True):
        first = int(np.clip(np.floor(edge) - reach // 2, 0, points - reach))
        running = np.tri(reach + 1, reach, -1)
        row[first : first + reach] = make_interp_spline(np.arange(reach + 1), running, reach)(edge - first)
    return np.diff(sums, axis=0)
