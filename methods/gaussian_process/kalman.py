"""The Kalman filter and smoother of a Matérn process of variance 1, with time in units of length_scale / √(2ν).

The process is white noise passed through d = ν + 1/2 equal first-order lags (Hartikainen and Särkkä 2010). The state
is their outputs, z_k' = z_{k+1} - z_k with z_0 = f, and not f's derivatives: the transition is then triangular, and the
process noise has a formula free of cancellation.

The usual filter subtracts covariances, and has no digits left once the noise is 10⁻⁸ of the amplitude. This one keeps
them as L D Lᵀ, and propagates the factors by weighted Gram–Schmidt (Thornton and Bierman). A `factor` holds D on its
diagonal and the unit triangle L below it. `stationary` is the state's prior covariance.
"""

import math

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array, kernel

Matrix = Array | tuple[tuple[float, ...], ...]  # the compiler knows a tuple's size, and unrolls the loops over it

_SHORTEST_GAP = 1e-30  # its ninth power must not underflow
_LONGEST_GAP = 1e3  # e^-gap is 0
_SAME_GAP = 1e-10  # gaps this near in ratio share a transition, as those of an even grid should in spite of rounding
_SAFE_PRODUCT = 1e150  # one more factor cannot overflow it
_RECIPROCALS = 1 / np.arange(1.0, 65.0)  # for more terms than any series below takes


@kernel(inner=True)
def _discretize(stationary: Matrix, gap: float, transition: Array, disturbance: Array, tails: Array) -> None:
    """The transition A over a gap τ, by its first row, and the factor of the process noise Q:

        A_ij = e^-τ τ^(j-i) / (j-i)!        Q_ij = stationary_ij · P(Poisson(2τ) > 2d - 2 - i - j)

    The textbook Q = stationary - A stationary Aᵀ cancels entirely over short gaps.
    """
    size = len(stationary)
    gap = min(max(gap, _SHORTEST_GAP), _LONGEST_GAP)
    transition[0] = math.exp(-gap)
    for k in range(size - 1):
        transition[k + 1] = transition[k] * (gap * _RECIPROCALS[k])

    # The Poisson probabilities, their sum beyond the last, and from it each tail.
    count = 2 * size - 1
    term = transition[0] * transition[0]
    tail = 1.0
    for k in range(count):
        tails[k] = term
        tail -= term
        term *= 2 * gap * _RECIPROCALS[k]
    if 2 * gap < count:
        tail = 0.0
        k = count
        while term > ROUND_OFF * tail:
            tail += term
            term *= 2 * gap * _RECIPROCALS[k]
            k += 1
    for k in range(count - 1, -1, -1):
        term = tails[k]
        tails[k] = tail
        tail += term

    # Cholesky's method. The upper triangle holds D Lᵀ.
    for i in range(size):
        for j in range(i, size):
            entry = stationary[i][j] * tails[count - 1 - i - j]
            for k in range(i):
                entry -= disturbance[j, k] * disturbance[k, i]
            disturbance[i, j] = entry
        inverse = 1 / disturbance[i, i]
        for j in range(i + 1, size):
            disturbance[j, i] = disturbance[i, j] * inverse


@kernel(inner=True)
def _predict(transition: Array, mean: Array) -> None:
    """Multiply each series' state by A."""
    size = len(transition)
    for s in range(len(mean)):
        for i in range(size):
            entry = 0.0
            for k in range(i, size):
                entry += transition[k - i] * mean[s, k]
            mean[s, i] = entry


@kernel(inner=True)
def _propagate(transition: Array, disturbance: Array, factor: Array, rows: Array, weights: Array, count: int) -> None:
    """Replace the top d rows of `factor` by the factor of A L D Lᵀ Aᵀ + Q, by orthogonalising the rows of [A L, L_Q].

    With `count` = 2d the rows [L, 0] of the earlier state follow. The lower half of `factor` then receives the gain
    G, the regression of that state on the later one, and the lower half of `rows` what G does not explain.
    """
    size = len(transition)
    for j in range(size):
        weights[j] = factor[j, j]
        weights[size + j] = disturbance[j, j]
        factor[j, j] = 1.0
        for i in range(size):
            entry = 0.0
            for k in range(max(i, j), size):
                entry += transition[k - i] * factor[k, j]
            rows[i, j] = entry
            rows[i, size + j] = disturbance[i, j] * (i > j)
        rows[j, size + j] = 1.0
        for i in range(count - size):
            rows[size + i, j] = factor[i, j] * (i >= j)
            rows[size + i, size + j] = 0.0
    for i in range(size):
        filled = size + i + 1
        square = 0.0
        for k in range(filled):
            square += weights[k] * rows[i, k] * rows[i, k]
        factor[i, i] = square
        inverse = 1 / square
        for j in range(i + 1, count):
            product = 0.0
            for k in range(filled):
                product += weights[k] * rows[i, k] * rows[j, k]
            multiplier = product * inverse
            factor[j, i] = multiplier
            for k in range(filled):
                rows[j, k] -= multiplier * rows[i, k]
    for i in range(size, count):  # their multipliers are G L
        for j in range(size - 1, 0, -1):
            for k in range(j):
                factor[i, k] -= factor[i, j] * factor[j, k]


@kernel(inner=True)
def _store(matrix: Array, stack: Array, index: int) -> None:
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            stack[index, i, j] = matrix[i, j]


@kernel
def run_filter(
    stationary: Matrix, gaps: Array, y: Array, noise_variance: float, sums: Array, kept: tuple[Array, Array, Array]
) -> float:
    """Return log det K, and add yᵀK⁻¹y and yᵀK⁻¹(the last column) to the two rows of `sums`, for each column y.

    `gaps[n]` leads to sample n, so the first is infinite. Unless the arrays in `kept` are empty, their entries n + 1
    receive the factor at sample n with the gain below it, and the means after and before that sample is seen.
    """
    factors, means, predicted = kept
    size = len(stationary)
    series = y.shape[1]
    transition = np.zeros(size)
    tails = np.zeros(2 * size)
    weights = np.zeros(2 * size)
    disturbance = np.zeros((size, size))
    factor = np.zeros((2 * size, size))
    rows = np.zeros((2 * size, 2 * size))
    mean = np.zeros((series, size))
    gap = -1.0
    log_determinant = 0.0
    determinant = 1.0  # of the samples since the last logarithm, which is too slow to take for each
    for n in range(len(gaps)):
        if not abs(gaps[n] - gap) <= _SAME_GAP * gaps[n] < math.inf:
            gap = gaps[n]
            _discretize(stationary, gap, transition, disturbance, tails)
        _predict(transition, mean)
        if len(factors):  # two calls, so that the compiler knows each one's count
            _propagate(transition, disturbance, factor, rows, weights, 2 * size)
            _store(mean, predicted, n + 1)
        else:
            _propagate(transition, disturbance, factor, rows, weights, size)

        # A sample sees z_0 alone, so it changes only the first entry of D.
        variance = factor[0, 0] + noise_variance
        precision = 1 / variance
        share = factor[0, 0] * precision
        factor[0, 0] = share * noise_variance
        determinant *= variance
        if not _SAFE_PRODUCT > determinant > 1 / _SAFE_PRODUCT:
            log_determinant += math.log(determinant)
            determinant = 1.0
        last_innovation = 0.0
        for s in range(series - 1, -1, -1):
            innovation = y[n, s] - mean[s, 0]
            if s == series - 1:
                last_innovation = innovation
            sums[0, s] += precision * innovation * innovation
            sums[1, s] += precision * innovation * last_innovation
            mean[s, 0] += share * innovation
            for i in range(1, size):
                mean[s, i] += factor[i, 0] * share * innovation

        if len(factors):
            _store(factor, factors, n + 1)
            _store(mean, means, n + 1)
    return log_determinant + math.log(determinant)


@kernel
def smooth_means(stationary: Matrix, factors: Array, predicted: Array, means: Array) -> None:
    """Turn filtered means into smoothed ones, with the gains that the filter kept; see `run_smoother`."""
    size = len(stationary)
    for n in range(len(factors) - 2, 0, -1):
        for s in range(means.shape[1]):
            for i in range(size):
                mean = means[n, s, i]
                for k in range(size):
                    mean += factors[n + 1, size + i, k] * (means[n + 1, s, k] - predicted[n + 1, s, k])
                means[n, s, i] = mean


@kernel
def run_smoother(
    stationary: Matrix,
    preceding: Array,
    since: Array,
    until: Array,
    filtered: tuple[Array, Array],
    smoothed: tuple[Array, Array],
    found: tuple[Array, Array],
) -> None:
    """One step of Rauch, Tung and Striebel's smoother to each point, from the last point to the first.

    Point n lies `since[n]` after the filtered state `preceding[n]`, and `until[n]` before the next smoothed state. With
    G the regression of the state at the point on that next state, and C the covariance that G leaves,

        mean = m + G (next mean - A m)        covariance = C + G (next covariance) Gᵀ

    The three pairs hold factors or covariances, and means. Covariances are skipped if `found` has no room for them.
    The sweep for the samples' own covariances passes one pair as both `smoothed` and `found`.
    """
    filtered_factors, filtered_means = filtered
    next_covariances, next_means = smoothed
    covariances, means = found
    size = len(stationary)
    series = means.shape[1]
    transition = np.zeros(size)
    tails = np.zeros(2 * size)
    weights = np.zeros(2 * size)
    disturbance = np.zeros((size, size))
    factor = np.zeros((2 * size, size))
    rows = np.zeros((2 * size, 2 * size))
    mean = np.zeros((series, size))
    gap = -1.0
    for n in range(len(preceding) - 1, -1, -1):
        state = preceding[n]
        for i in range(size):
            for j in range(i + 1):
                factor[i, j] = filtered_factors[state, i, j]
            for s in range(series):
                mean[s, i] = filtered_means[state, s, i]

        # Predict to the point unless it is a sample, and then on to the next state. One loop halves the compiling.
        for leg in range(int(since[n] == 0), 2):
            step = until[n] if leg else since[n]
            if not abs(step - gap) <= _SAME_GAP * step < math.inf:
                gap = step
                _discretize(stationary, gap, transition, disturbance, tails)
            _propagate(transition, disturbance, factor, rows, weights, size + leg * size)
            _store(mean, means, n)
            _predict(transition, mean)

        for s in range(series):
            for k in range(size):
                correction = next_means[state + 1, s, k] - mean[s, k]
                for i in range(size):
                    means[n, s, i] += factor[size + i, k] * correction

        if len(covariances):
            for i in range(size):
                for j in range(i + 1):
                    entry = 0.0
                    for k in range(2 * size):
                        entry += weights[k] * rows[size + i, k] * rows[size + j, k]
                    for k in range(size):
                        for m in range(size):
                            entry += factor[size + i, k] * next_covariances[state + 1, k, m] * factor[size + j, m]
                    covariances[n, i, j] = entry
                    covariances[n, j, i] = entry
