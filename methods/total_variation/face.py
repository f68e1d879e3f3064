"""The best fit of degree k with given knots and signs of the jumps, where the penalty is linear, in O(M k²) time.

With N_m(t; j) = (t - t_{j+1}) … (t - t_{j+m}), a knot j adds v_j N_k(t; j) to f at the points after t_j: the falling
factorial basis (Tibshirani 2014). The piece that ends at knot j is kept as its coefficients in the Newton basis
N_0 … N_k, so the knot changes the last one alone. Nothing is divided by a gap between points. The usual banded
solvers form the difference operator, whose condition number is (points between knots)^(k+1).

`ends` lists the knots and then M - k - 1, where the last piece has its nodes; that piece takes the last k points too.
`signs` has an entry for each point, which is 0 except at knots. `roots` are the square roots of the weights.
"""

import numpy as np

from ndsbench.toolkit import Array, kernel


@kernel
def _shift(t: Array, degree: int, old: int, new: int, step: int, m: int) -> float:
    """The multiple of N_{m-1} that N_m gains in this `step` of moving the nodes of knot `old` to those of `new`."""
    last = old + 1 + step + m
    if step + m >= degree and new - old > degree:
        last += new - old - degree
    return t[old + 1 + step] - t[last]


@kernel(reorder_sums=True)
def eliminate(
    t: Array, y: Array, roots: Array, penalty: float, ends: Array, signs: Array, work: Array, factors: Array
) -> None:
    """Left to right, reduce the objective with these knots and signs to ½ ‖Rx - z‖² + g·x for each piece x.

    This is a square-root information filter (Bierman 1977) by modified Gram–Schmidt. R is lower triangular, so
    dropping its last row frees the last coefficient at a knot. `factors[p]` gets the rows (R, z) and then g.
    """
    count = ends.size
    degree = factors.shape[1] - 2
    target = degree + 1  # the column of z, and the row of g
    start = 0
    for p in range(count):
        end = ends[p]

        # What the earlier pieces hand on says nothing of the last coefficient. Put it in this piece's basis.
        for i in range(target + 1):
            for m in range(target + 1):
                factors[p, i, m] = factors[p - 1, i, m] if p and i != degree and m != degree else 0.0
        if p:
            for step in range(min(degree, end - start + 1)):
                for m in range(1, target):
                    shift = _shift(t, degree, start - 1, end, step, m)
                    for i in range(target + 1):
                        factors[p, i, m] += shift * factors[p, i, m - 1]
            factors[p, target, degree] += penalty * signs[start - 1]
        factors[p, target, degree] -= penalty * signs[end]

        # The equations, a column a row: those of the piece's own points, then those handed on.
        points = (end + 1 if p < count - 1 else t.size) - start
        first = np.uint64(start)  # unsigned indices need no wrapping, so the loops vectorise
        for i in range(points):
            work[0, i] = roots[first + np.uint64(i)]
            work[target, i] = work[0, i] * y[first + np.uint64(i)]
        for m in range(degree):
            node = t[end + 1 + m]
            for i in range(points):
                work[m + 1, i] = work[m, i] * (t[first + np.uint64(i)] - node)
        for m in range(target + 1):
            for i in range(degree):
                work[m, points + i] = factors[p, i, m]

        for m in range(degree, -1, -1):
            square = 0.0
            for i in range(points + degree):
                square += work[m, i] * work[m, i]
            inverse = 1.0 / np.sqrt(square) if square > 0.0 else 0.0
            factors[p, m, m] = square * inverse
            for other in range(m + 1, target):
                factors[p, m, other] = 0.0
            for index in range(m + 1):
                other = index if index < m else target
                dot = 0.0
                for i in range(points + degree):
                    dot += work[m, i] * work[other, i]
                factors[p, m, other] = dot * inverse
                share = dot * inverse * inverse
                for i in range(points + degree):
                    work[other, i] -= share * work[m, i]

        # Complete the square in each coefficient that no later piece shares.
        for m in range(degree, degree - 1 if p < count - 1 else -1, -1):
            share = factors[p, target, m] / factors[p, m, m]
            factors[p, m, target] -= share
            for other in range(m):
                factors[p, target, other] -= share * factors[p, m, other]
        start = end + 1


@kernel
def substitute(t: Array, ends: Array, factors: Array, pieces: Array) -> None:
    """Fill in the coefficients of each piece, by back substitution from right to left in the `factors`."""
    count = ends.size
    degree = pieces.shape[1] - 1
    for p in range(count - 1, -1, -1):
        shared = 0
        if p < count - 1:
            shared = degree
            for m in range(degree + 1):
                pieces[p, m] = pieces[p + 1, m]
            for step in range(min(degree, ends[p + 1] - ends[p]) - 1, -1, -1):
                for m in range(degree, 0, -1):
                    pieces[p, m - 1] += _shift(t, degree, ends[p], ends[p + 1], step, m) * pieces[p, m]
        for m in range(shared, degree + 1):
            rest = factors[p, m, degree + 1]
            for other in range(m):
                rest -= factors[p, m, other] * pieces[p, other]
            pieces[p, m] = rest / factors[p, m, m]
