"""Separable filters: along each axis in turn, a polynomial is fitted around each point and differentiated.

Near an edge or a hole the window slides inwards, and masked points are left out of each fit. So the filter stays exact
on polynomials there, which padding by zeros or by reflection is not.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, final

import numpy as np
from scipy.ndimage import distance_transform_edt

from ndsbench import Declined, Field
from ndsbench.toolkit import Array, FieldFit, kernel

_HOLE = 4  # masked points in a row, which a window does not reach across if it has room on its own side


class LineFilter(NamedTuple):
    """A fit of `degree` to as many points as `taper` has. The point k places from the centre has the mass taper[k]."""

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
    known = np.ascontiguousarray(~np.isnan(lines.T))
    patterns = np.packbits(known, axis=1)
    ranks = np.lexsort(patterns.T)  # columns with the same mask share their weights, so they are put side by side
    changes = np.flatnonzero((patterns[ranks[1:]] != patterns[ranks[:-1]]).any(axis=1)) + 1
    degree, taper = line_filter
    fewest = max(min(taper.size // 2, int(known.sum(axis=1).max())), degree + 1)
    result = np.empty(lines.shape)
    result[:, ranks] = _filter_groups(
        np.ascontiguousarray(lines[:, ranks]),
        np.r_[0, changes, ranks.size],
        np.array(points),
        period or 0.0,
        taper,
        degree,
        order,
        fewest,
    )
    return result


@kernel(reorder_sums=True)
def _filter_groups(
    lines: Array, groups: Array, points: Array, period: float, taper: Array, degree: int, order: int, fewest: int
) -> Array:
    """Filter each column. Those from one entry of `groups` to the next have the same mask."""
    size = points.size
    result = np.zeros(lines.shape)
    rows, sources = np.empty(3 * size, np.int64), np.empty(3 * size)
    work, taylor = np.empty((5, taper.size)), np.empty((2, order + 2))
    copies = 3 if period else 1  # a periodic line is laid between two copies of itself
    for group in range(groups.size - 1):
        left, right = groups[group], groups[group + 1]
        count = 0
        for row in range(-size * (copies // 2), size * (copies // 2 + 1)):
            if not math.isnan(lines[row % size, left]):
                rows[count], sources[count] = row, points[row % size] + row // size * period
                count += 1
        window = min(taper.size, count // copies)
        centre = first = last = 0
        for i in range(size):
            outputs = result[i, left:right]
            if count // copies < fewest:
                outputs.fill(np.nan)
                continue
            while centre + 1 < count and rows[centre + 1] - i < i - rows[centre]:
                centre += 1
            while last <= centre:  # on to the piece between holes that holds the centre
                first = last
                last += 1
                while last < count and rows[last] - rows[last - 1] <= _HOLE:
                    last += 1
            low, high = (first, last) if last - first >= fewest else (0, count)
            start = max(min(centre - window // 2, high - window), low)
            used = min(window, high - start)
            for j in range(used):
                work[0, j] = sources[start + j] - points[i]
                work[1, j] = taper[abs(start + j - centre)]
            _fill_weights(work, taylor, used, degree, order)
            for j in range(used):
                row = rows[start + j]
                inputs, weight = lines[row - size if row >= size else row, left:right], work[2, j]
                for column in range(outputs.size):
                    outputs[column] += weight * inputs[column]
    return result


@kernel(reorder_sums=True, inner=True)
def _fill_weights(work: Array, taylor: Array, count: int, degree: int, order: int) -> None:
    """From the points x in row 0 of `work` and their masses in row 1: in row 2, their weights in the derivative at 0.

    With p_k orthonormal under the masses, the weight of a point is its mass times Σ_k p_k(x) p_k^(r)(0). The p_k follow
    Stieltjes's recurrence β_{k+1} p_{k+1} = (x - α_k) p_k - β_k p_{k-1}, as do their Taylor coefficients at 0. Normal
    equations would lose digits at a high degree.
    """
    x, mass, weights, current, previous = work[0], work[1], work[2], work[3], work[4]
    inverse_width = 1 / (x[count - 1] - x[0]) if count > 1 else 1.0
    for j in range(count):
        x[j] *= inverse_width
        current[j], previous[j], weights[j] = 1.0, 0.0, 0.0
    taylor.fill(0.0)  # of the current and the previous polynomial; that of x^n is entry n + 1
    taylor[0, 1] = 1.0
    for _ in range(degree + 1):
        square = moment = 0.0
        for j in range(count):
            square += mass[j] * current[j] ** 2
            moment += mass[j] * current[j] ** 2 * x[j]
        alpha, beta = moment / square, math.sqrt(square)
        inverse = 1 / beta
        for n in range(order + 1, 0, -1):
            own = taylor[0, n] * inverse
            taylor[0, n] = taylor[0, n - 1] * inverse - alpha * own - beta * taylor[1, n]
            taylor[1, n] = own
        at_zero = taylor[1, order + 1]
        for j in range(count):
            own = current[j] * inverse
            weights[j] += own * at_zero
            current[j] = (x[j] - alpha) * own - beta * previous[j]
            previous[j] = own
    scale = math.gamma(order + 1.0) * inverse_width**order
    for j in range(count):
        weights[j] *= scale * mass[j]
