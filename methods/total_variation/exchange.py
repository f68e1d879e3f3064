"""Which knots enter and leave the active set. See face.py for the notation.

A fit minimises ½ Σ w (y - f)² + penalty Σ_j |v_j| if and only if |u_j| ≤ penalty at every j, and at the knots
u_j = penalty sign(v_j). The dual variable is u = -μ_k, the last of the residuals' moments

    μ_m(j) = Σ_{i ≤ j} w_i (y_i - f_i) N_m(t_i; j) = μ_m(j - 1) - (t_{j+m} - t_j) μ_{m-1}(j)   for m ≥ 1.
"""

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array, kernel

_LEAST_ROUND_OFF = 1e-10  # in u, as a share of the penalty; empirical


@kernel
def moments_at_knots(factors: Array, pieces: Array, count: int, moments: Array, sizes: Array) -> None:
    """μ_0 … μ_{k-1} at the start of each piece, as the gradient Rᵀ(z - Rx) - g of the pieces before it.

    Summed from the first point instead, u would lose every digit. `sizes` are those of the terms, for the round-off.
    """
    degree = pieces.shape[1] - 1
    for m in range(degree):
        moments[0, m] = 0.0
        sizes[0, m] = 0.0
    for p in range(count - 1):
        for i in range(degree):
            moments[p + 1, i] = -factors[p, degree + 1, i]
            sizes[p + 1, i] = abs(factors[p, degree + 1, i])
            residual = factors[p, i, degree + 1]
            size = abs(residual) + abs(factors[p, i, 0])
            for m in range(i + 1):
                residual -= factors[p, i, m] * pieces[p, m]
                size += abs(factors[p, i, m] * pieces[p, m])
            for m in range(i + 1):
                moments[p + 1, m] += factors[p, i, m] * residual
                sizes[p + 1, m] += abs(factors[p, i, m]) * size


@kernel
def enter(
    t: Array,
    y: Array,
    roots: Array,
    penalty: float,
    ends: Array,
    signs: Array,
    pieces: Array,
    moments: Array,
    sizes: Array,
    slack: float,
    new_ends: Array,
) -> tuple[int, float, float]:
    """Add a knot at the peak of each run of |u| above the penalty, for `y` of size 1.

    |u| may exceed it by `slack` times its round-off. Returns the number of `new_ends`, the weighted sum of squared
    residuals, and an estimate of the error that round-off could hide in the fit if no knot is added.
    """
    degree = pieces.shape[1] - 1
    count = 0
    squares = 0.0
    error = 0.0
    start = 0
    for p in range(ends.size):
        end = ends[p]
        moments[p, degree] = -penalty * signs[start - 1] if p else 0.0
        sizes[p, degree] = 0.0
        peak = 0
        highest = 0.0
        for j in range(start, end + 1 if p < ends.size - 1 else t.size):
            value = pieces[p, degree]
            size = abs(value)
            for m in range(degree - 1, -1, -1):
                value = value * (t[j] - t[end + 1 + m]) + pieces[p, m]
                size = size * abs(t[j] - t[end + 1 + m]) + abs(pieces[p, m])
            residual = roots[j] * (y[j] - value)
            squares += residual * residual
            if j > end:
                continue

            moment = moments[p, 0] + roots[j] * residual
            size = sizes[p, 0] + roots[j] * roots[j] * (size + 1.0)
            moments[p, 0] = moment
            sizes[p, 0] = size
            for m in range(1, degree + 1):
                moment = moments[p, m] - (t[j + m] - t[j]) * moment
                size = sizes[p, m] + (t[j + m] - t[j]) * size
                moments[p, m] = moment
                sizes[p, m] = size
            round_off = _LEAST_ROUND_OFF * penalty + ROUND_OFF * size
            violated = j < end and abs(moment) > penalty + slack * round_off

            # A u that is out by some share of the penalty moves the fit by about that share of the residual.
            uncertainty = 0.0
            if j == end:
                uncertainty = abs(moment + penalty * signs[end])
            elif abs(moment) + round_off > penalty:
                uncertainty = (1.0 + slack) * round_off
            if abs(residual) * uncertainty > error * (penalty + uncertainty):
                error = abs(residual) * uncertainty / (penalty + uncertainty)

            if highest != 0.0 and (not violated or (moment > 0.0) != (highest > 0.0)):
                signs[peak] = -1.0 if highest > 0.0 else 1.0
                new_ends[count] = peak
                count += 1
                highest = 0.0
            if violated and abs(moment) > abs(highest):
                peak = j
                highest = moment
        new_ends[count] = end
        count += 1
        start = end + 1
    return count, squares, error


@kernel
def leave(ends: Array, signs: Array, pieces: Array, jumps: Array, steps: Array, reach: int) -> int:
    """Move `jumps` towards those of `pieces` until one would change sign, and drop that knot from `ends`.

    Lawson and Hanson (1974) take one step length for all, and so drop one knot for each solve. Distant knots hardly
    interact, so here each takes the shortest step within `reach` knots of it. Returns how many ends are left.
    """
    degree = pieces.shape[1] - 1
    knots = ends.size - 1
    for p in range(knots):
        old = abs(jumps[ends[p]])
        new = signs[ends[p]] * (pieces[p + 1, degree] - pieces[p, degree])
        steps[p] = np.inf
        if new <= 0.0:
            steps[p] = old / (old - new) if old > 0.0 else 0.0
    kept = 0
    for p in range(knots):
        step = 1.0
        for other in range(p - reach, p + reach + 1):
            if 0 <= other < knots and steps[other] < step:
                step = steps[other]
        j = ends[p]
        if steps[p] <= step:
            jumps[j] = 0.0
            signs[j] = 0.0
        else:
            jumps[j] = (1.0 - step) * jumps[j] + step * (pieces[p + 1, degree] - pieces[p, degree])
            ends[kept] = j
            kept += 1
    ends[kept] = ends[knots]
    return kept + 1
