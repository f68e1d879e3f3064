"""Separable filters: along each axis in turn, a polynomial is fitted around each point and differentiated.

Near an edge or a hole the window slides inwards, and masked points are left out of each fit. So the filter stays exact
on polynomials there, which padding by zeros or by reflection is not.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, final

import numpy as np
from scipy.ndimage import distance_transform_edt

from ndsbench import Declined, Field
from ndsbench.toolkit import Array, FieldFit, kernel

_HOLE = 4  # masked points in a row, which a window does not reach across if it has room on its own side


class LineFilter(NamedTuple):
    """A fit of `degree` to `window` points. The point k places from the centre has the weight `taper[k]`."""

    window: int
    degree: int
    taper: Array


@final
class SeparableFit(FieldFit):
    """`line_filter(axis, order)` gives the filter for a derivative of that order along that axis."""

    def __init__(self, field: Field, line_filter: Callable[[int, int], LineFilter]) -> None:
        self._field = field
        self._line_filter = line_filter

    def partial(self, order: tuple[int, ...]) -> Array:
        field = self._field
        values = field.values
        for axis, own in enumerate(order):
            lines = np.moveaxis(values, axis, 0)
            line_filter = self._line_filter(axis, own)
            if not own <= line_filter.degree < len(lines):
                raise Declined(
                    f"along {field.names[axis]} this needs order ≤ degree < points; "
                    f"got {own}, {line_filter.degree} and {len(lines)}"
                )
            flat = _filtered(lines.reshape(len(lines), -1), field.axes[axis], field.periods[axis], line_filter, own)
            values = np.where(field.masked, np.nan, np.moveaxis(flat.reshape(lines.shape), 0, axis))
        return filled_from_nearest(values, field)


def filled_from_nearest(values: Array, field: Field) -> Array:
    """The values, where those on lines too short for a fit are taken from the nearest point that has one."""
    lacking = np.isnan(values)
    if lacking.all():
        raise Declined("no line of the grid has enough points that are not masked; use differentiate_field")
    if not (lacking & ~field.masked).any():
        return values
    return values[tuple(distance_transform_edt(lacking, return_distances=False, return_indices=True))]


def _filtered(lines: Array, points: Array, period: float | None, line_filter: LineFilter, order: int) -> Array:
    """Each column, filtered. One with too few values gives NaN, which the next axis treats as masked."""
    size = len(points)
    window = min(line_filter.window, size)
    fewest = max(window // 2, line_filter.degree + 1)
    result = np.full(lines.shape, np.nan)
    groups = list(_alike_in_their_masks(lines))
    fewest = max(min(fewest, max(rows.size for rows, _ in groups)), line_filter.degree + 1)
    for rows, columns in groups:
        if rows.size < fewest:
            continue
        own_window = min(window, rows.size)
        if period:
            rows = np.concatenate([rows - size, rows, rows + size])
        sources = points[rows % size] + rows // size * (period or 0.0)
        centres, starts, ends = _windows(rows, size, own_window, fewest)
        values = lines[np.ix_(rows % size, columns)]
        result[:, columns] = _fits(
            sources, values, points, centres, starts, ends, line_filter.taper, line_filter.degree, order
        )
    return result


def _alike_in_their_masks(lines: Array) -> Iterator[tuple[Array, list[int]]]:
    """The rows that hold values, and the columns that have just those. They share their weights."""
    known = ~np.isnan(lines)
    groups: dict[bytes, list[int]] = {}
    for column, pattern in enumerate(np.ascontiguousarray(np.packbits(known, axis=0).T)):
        groups.setdefault(pattern.tobytes(), []).append(column)
    for columns in groups.values():
        yield np.flatnonzero(known[:, columns[0]]), columns


def _windows(rows: Array, size: int, window: int, fewest: int) -> tuple[Array, Array, Array]:
    """For each point of the axis: the nearest of `rows`, and the start and the end of its window among them."""
    centres = np.searchsorted((rows[1:] + rows[:-1]) / 2, np.arange(size))
    cuts = np.concatenate([[0], np.flatnonzero(rows[1:] - rows[:-1] > _HOLE) + 1, [rows.size]])
    piece = np.searchsorted(cuts, centres, side="right")
    has_room = cuts[piece] - cuts[piece - 1] >= fewest
    first = np.where(has_room, cuts[piece - 1], 0)
    last = np.where(has_room, cuts[piece], rows.size)
    starts = np.maximum(np.minimum(centres - window // 2, last - window), first)
    return centres, starts, np.minimum(starts + window, last)


@kernel(reorder_sums=True)
def _fits(
    sources: Array,
    values: Array,
    targets: Array,
    centres: Array,
    starts: Array,
    ends: Array,
    taper: Array,
    degree: int,
    order: int,
) -> Array:
    """The derivative of each column's weighted least-squares polynomial, at each target.

    With p_k orthonormal on the window, the weight of a value is its taper times Σ_k p_k(its point) p_k^(r)(target).
    The p_k follow Stieltjes's recurrence β_{k+1} p_{k+1} = (x - α_k) p_k - β_k p_{k-1}, as do their Taylor
    coefficients at the target, which is x = 0. Normal equations would lose digits at a high degree.
    """
    result = np.zeros((targets.size, values.shape[1]))
    work = np.empty((5, taper.size))
    x, mass, weights = work[0], work[1], work[2]
    for i in range(targets.size):
        start, count = starts[i], ends[i] - starts[i]
        width = max(sources[start + count - 1] - sources[start], 1e-300)
        current, previous = work[3], work[4]
        for j in range(count):
            x[j] = (sources[start + j] - targets[i]) / width
            mass[j] = taper[abs(start + j - centres[i])]
            current[j], previous[j], weights[j] = 1.0, 0.0, 0.0
        taylor, previous_taylor = np.zeros(order + 2), np.zeros(order + 2)  # that of x^n is entry n + 1
        taylor[1] = 1.0
        for _ in range(degree + 1):
            square = moment = 0.0
            for j in range(count):
                square += mass[j] * current[j] ** 2
                moment += mass[j] * current[j] ** 2 * x[j]
            alpha, beta = moment / square, math.sqrt(square)
            inverse = 1 / beta
            for n in range(1, order + 2):
                taylor[n] *= inverse
                previous_taylor[n] = taylor[n - 1] - alpha * taylor[n] - beta * previous_taylor[n]
            at_target = taylor[order + 1]
            for j in range(count):
                current[j] *= inverse
                weights[j] += current[j] * at_target
                previous[j] = (x[j] - alpha) * current[j] - beta * previous[j]
            current, previous = previous, current
            taylor, previous_taylor = previous_taylor, taylor
        scale = math.gamma(order + 1.0) / width**order
        for j in range(count):
            weight = scale * mass[j] * weights[j]
            for column in range(values.shape[1]):
                result[i, column] += weight * values[start + j, column]
    return result
