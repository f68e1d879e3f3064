"""Penalised B-spline fits by banded QR, in O(M) time.

A spline of degree d has knots clamped d + 1 times at each end. A banded matrix stores in row j its entries in
columns j … j + d. Orthogonal transformations keep high penalty orders stable where normal equations are not.
"""

import numpy as np

from ndsbench.toolkit import Array, kernel

BLOCK = 256  # points in an inner loop: long enough to vectorise, short enough to stay in the L1 cache


@kernel
def thinned_knots(u: Array, spacing: float, degree: int) -> Array:
    """Knots on [0, 1] at those of the ascending points `u` that are `spacing` or more apart."""
    knots = np.zeros(min(u.size, int(1 / spacing) + 1) + 2 * degree + 2)
    count = degree + 1
    for point in u:
        if point - knots[count - 1] >= spacing and point <= 1 - spacing / 2:
            knots[count] = point
            count += 1
    knots[count : count + degree + 1] = 1.0
    return knots[: count + degree + 1]


@kernel(inner=True)
def _run(knots: Array, degree: int, u: Array, start: int) -> tuple[int, int]:
    """The knot interval of u[start], and where the points that share it end, a block at most."""
    span = degree
    beyond = knots.size - degree - 1
    while beyond - span > 1:  # np.searchsorted takes long to compile
        middle = (span + beyond) // 2
        if knots[middle] <= u[start]:
            span = middle
        else:
            beyond = middle
    stop, limit = start + 1, min(start + BLOCK, u.size)
    while stop < limit and knots[span] <= u[stop] < knots[span + 1]:
        stop += 1
    return span, stop


@kernel(inner=True)
def _basis(knots: Array, degree: int, span: int, order: int, u: Array, rows: Array) -> None:
    """De Boor's recurrence for the B-splines on one interval; its last `order` steps differentiate."""
    for i in range(u.size):
        rows[0, i] = 1.0
    for k in range(1, degree + 1):
        for i in range(u.size):
            rows[k, i] = 0.0
        for j in range(k - 1, -1, -1):
            low = knots[span - k + 1 + j]
            inverse = 1.0 / (knots[span + 1 + j] - low)
            kept, slope, offset = (1.0, inverse, 0.0) if k <= degree - order else (0.0, 0.0, k * inverse)
            for i in range(u.size):
                passed = rows[j, i] * ((u[i] - low) * slope + offset)
                rows[j + 1, i] += passed
                rows[j, i] = kept * rows[j, i] - passed


@kernel(inner=True)
def _absorb(factor: Array, rotated: Array, residual: Array, first: int, row: Array, target: Array) -> None:
    """Rotate in one equation that starts at column `first`. Equations must come in the order of `first`."""
    for j in range(min(row.size, len(factor) - first)):
        at = first + j
        radius = np.sqrt(factor[at, 0] ** 2 + row[j] ** 2)
        if row[j] == 0.0 or radius < 1e-150:
            continue
        cos, sin = factor[at, 0] / radius, row[j] / radius
        factor[at, 0] = radius
        for k in range(1, row.size - j):
            factor[at, k], row[j + k] = cos * factor[at, k] + sin * row[j + k], cos * row[j + k] - sin * factor[at, k]
        for s in range(target.size):
            rotated[at, s], target[s] = cos * rotated[at, s] + sin * target[s], cos * target[s] - sin * rotated[at, s]
    for s in range(target.size):
        residual[s] += target[s] ** 2


@kernel(reorder_sums=True, inner=True)
def _triangulate(columns: Array, count: int, width: int, triangle: Array, residual: Array) -> None:
    """Modified Gram–Schmidt on a block, stored a column a row: `count` equations become `width`."""
    for j in range(len(columns)):
        square = 0.0
        for i in range(count):
            square += columns[j, i] * columns[j, i]
        if j >= width:
            residual[j - width] += square
            continue
        triangle[j, :] = 0.0
        if square < 1e-290:
            continue
        norm = triangle[j, j] = np.sqrt(square)
        for k in range(j + 1, len(columns)):
            pivot, other, dot = columns[j], columns[k], 0.0
            for i in range(count):
                dot += pivot[i] * other[i]
            triangle[j, k] = dot / norm
            share = dot / square
            for i in range(count):
                other[i] -= share * pivot[i]


@kernel(inner=True)
def _absorb_block(
    factor: Array, rotated: Array, residual: Array, first: int, columns: Array, count: int, work: Array
) -> None:
    """Rotate in `count` equations that start at column `first`, stored a column a row with their targets last."""
    width = factor.shape[1]
    if count > 2 * width:  # the block vectorises; rotations do not
        _triangulate(columns, count, width, work, residual)
        for i in range(width):
            _absorb(factor, rotated, residual, first, work[i, :width], work[i, width:])
        return
    for i in range(count):
        for j in range(len(columns)):
            work[0, j] = columns[j, i]
        _absorb(factor, rotated, residual, first, work[0, :width], work[0, width:])


@kernel
def reduce_samples(knots: Array, degree: int, u: Array, y: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Banded R, Z and ρ with ‖weights (Bc - y)‖² = ‖Rc - Z‖² + ρ, for ascending `u` and each column of `y`."""
    width, series, size = degree + 1, y.shape[1], knots.size - degree - 1
    factor, rotated, residual = np.zeros((size, width)), np.zeros((size, series)), np.zeros(series)
    columns, work = np.empty((width + series, BLOCK + 8)), np.empty((width, width + series))
    start = 0
    while start < u.size:
        span, stop = _run(knots, degree, u, start)
        count, w, values = stop - start, weights[start:stop], y[start:stop]
        _basis(knots, degree, span, 0, u[start:stop], columns)
        for j in range(width):
            for i in range(count):
                columns[j, i] *= w[i]
        for s in range(series):
            for i in range(count):
                columns[width + s, i] = w[i] * values[i, s]
        _absorb_block(factor, rotated, residual, span - degree, columns, count, work)
        start = stop
    return factor, rotated, residual


@kernel
def design_rows(knots: Array, degree: int, order: int, u: Array) -> tuple[np.ndarray, Array]:
    """At each point, the index of the first B-spline that is not zero, and the derivatives of it and the next d."""
    firsts, rows = np.empty(u.size, np.int64), np.empty((u.size, degree + 1))
    block, start = np.empty((degree + 1, BLOCK + 8)), 0
    while start < u.size:
        span, stop = _run(knots, degree, u, start)
        _basis(knots, degree, span, order, u[start:stop], block)
        for i in range(start, stop):
            firsts[i] = span - degree
            for j in range(degree + 1):
                rows[i, j] = block[j, i - start]
        start = stop
    return firsts, rows


@kernel
def reduce_filtered(
    firsts: np.ndarray, rows: Array, y: Array, weights: Array, taps: Array, lags: np.ndarray, size: int, width: int
) -> tuple[Array, Array, Array]:
    """As `reduce_samples`, for one series whose equations are filtered first.

    Equation i is weights[i] Σ_k taps[lags[i], k] (B_{i-k} c - y_{i-k}), for k up to lags[i]. It must fit in `width`.
    """
    factor, rotated, residual = np.zeros((size, width)), np.zeros((size, 1)), np.zeros(1)
    columns, work = np.empty((width + 1, BLOCK + 8)), np.empty((width, width + 1))
    i = 0
    while i < y.size:
        first, count = firsts[i - lags[i]], 0
        while i < y.size and count < BLOCK and firsts[i - lags[i]] == first:
            for j in range(width + 1):
                columns[j, count] = 0.0
            for k in range(lags[i] + 1):
                tap, shift = weights[i] * taps[lags[i], k], firsts[i - k] - first
                for j in range(rows.shape[1]):
                    columns[shift + j, count] += tap * rows[i - k, j]
                columns[width, count] += tap * y[i - k]
            count += 1
            i += 1
        _absorb_block(factor, rotated, residual, first, columns, count, work)
    return factor, rotated, residual


@kernel
def penalty_rows(knots: Array, degree: int, order: int) -> tuple[Array, float]:
    """Banded P with ‖Pc‖² ≈ ∫ (f^(order))², from the derivative's coefficients and their B-splines' integrals.

    Also log |∂(f, f′, …)(1) / ∂(last coefficients)|, which puts the likelihoods of different knots on one scale.
    """
    size = knots.size - degree - 1
    rows, log_jacobian = np.zeros((size, degree + 1)), 0.0
    rows[:, 0] = 1.0
    for step in range(1, order + 1):
        log_jacobian += np.log(abs(rows[size - step, 0]))
        for j in range(size - step):
            scale = (degree - step + 1) / (knots[j + degree + 1] - knots[j + step])
            for k in range(step, -1, -1):
                rows[j, k] = scale * ((rows[j + 1, k - 1] if k else 0.0) - rows[j, k])
    for j in range(size - order):
        share = np.sqrt((knots[j + degree + 1] - knots[j + order]) / (degree - order + 1))
        for k in range(order + 1):
            rows[j, k] *= share
    return rows[: size - order], log_jacobian


@kernel
def solve(data: Array, data_rotated: Array, penalty: Array, strengths: Array) -> tuple[Array, Array, Array, float]:
    """Minimise ‖Rc - Z‖² + ‖strengths Pc‖².

    Returns c, the joint factor, the minimum, and log(det(joint factor) / det(leading block of strengths P)).
    """
    size, series = data_rotated.shape
    width = max(data.shape[1], penalty.shape[1])
    factor, c, minimum = np.zeros((size, width)), np.zeros((size, series)), np.zeros(series)
    row, target, log_ratio = np.empty(width), np.empty(series), 0.0
    for j in range(size):
        for source in range(2 if j < len(penalty) else 1):
            rows, scale = (penalty, strengths[j]) if source else (data, 1.0)
            for k in range(width):
                row[k] = scale * rows[j, k] if k < rows.shape[1] else 0.0
            for s in range(series):
                target[s] = 0.0 if source else data_rotated[j, s]
            _absorb(factor, c, minimum, j, row, target)
        log_ratio += np.log(factor[j, 0] / (abs(strengths[j] * penalty[j, 0]) if j < len(penalty) else 1.0))
    for j in range(size - 1, -1, -1):
        for k in range(1, min(width, size - j)):
            for s in range(series):
                c[j, s] -= factor[j, k] * c[j + k, s]
        for s in range(series):
            c[j, s] /= factor[j, 0]
    return c, factor, minimum, log_ratio


@kernel
def covariance_roots(factor: Array) -> Array:
    """For each j a triangular U with UUᵀ the block of (RᵀR)⁻¹ over coefficients j … j + d.

    Takahashi's recurrence for the blocks themselves is cheaper, but squares the condition number and fails on
    stiff fits.
    """
    size, width = factor.shape
    roots, spill, last = np.zeros((size + 1, width, width)), np.empty(width), width - 1
    for j in range(size - 1, -1, -1):
        root, after = roots[j], roots[j + 1]
        for i in range(last):
            spill[i] = after[i, last]
            for k in range(i, last):
                root[i + 1, k + 1] = after[i, k]
        for k in range(last, 0, -1):  # rotate the column of the coefficient that left into the others
            radius = np.sqrt(root[k, k] ** 2 + spill[k - 1] ** 2)
            if radius > 0.0:
                cos, sin = root[k, k] / radius, spill[k - 1] / radius
                for i in range(1, k + 1):
                    root[i, k], spill[i - 1] = (
                        cos * root[i, k] + sin * spill[i - 1],
                        cos * spill[i - 1] - sin * root[i, k],
                    )
        root[0, 0] = 1.0 / factor[j, 0]
        for k in range(1, width):
            for i in range(1, k + 1):
                root[0, k] -= root[0, 0] * factor[j, i] * root[i, k]
    return roots


@kernel(inner=True)
def _quadratic(roots: Array, first: int, row: Array) -> float:
    total = 0.0
    for k in range(roots.shape[2]):
        inner = 0.0
        for i in range(min(k + 1, row.size)):
            inner += row[i] * roots[first, i, k]
        total += inner * inner
    return total


@kernel
def row_moments(rows: Array, c: Array, roots: Array) -> tuple[Array, Array]:
    """The mean and variance of each banded row times coefficients of mean `c` and covariance from `roots`."""
    means, variances = np.zeros(len(rows)), np.empty(len(rows))
    for j in range(len(rows)):
        for k in range(min(rows.shape[1], c.size - j)):
            means[j] += rows[j, k] * c[j + k]
        variances[j] = _quadratic(roots, j, rows[j])
    return means, variances


@kernel
def evaluate(knots: Array, degree: int, c: Array, order: int, u: Array) -> Array:
    """The derivative of the splines in the columns of `c`; fastest where `u` is sorted."""
    out, rows, start = np.zeros((u.size, c.shape[1])), np.empty((degree + 1, BLOCK + 8)), 0
    while start < u.size:
        span, stop = _run(knots, degree, u, start)
        _basis(knots, degree, span, order, u[start:stop], rows)
        for j in range(degree + 1):
            for i in range(stop - start):
                for s in range(c.shape[1]):
                    out[start + i, s] += rows[j, i] * c[span - degree + j, s]
        start = stop
    return out


@kernel
def variance(knots: Array, degree: int, roots: Array, order: int, u: Array) -> Array:
    """The variance of the derivative, for coefficients of covariance from `roots`."""
    out, rows, row, start = np.empty(u.size), np.empty((degree + 1, BLOCK + 8)), np.empty(degree + 1), 0
    while start < u.size:
        span, stop = _run(knots, degree, u, start)
        _basis(knots, degree, span, order, u[start:stop], rows)
        for i in range(stop - start):
            for j in range(degree + 1):
                row[j] = rows[j, i]
            out[start + i] = _quadratic(roots, span - degree, row)
        start = stop
    return out
