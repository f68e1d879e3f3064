"""Plain differences of samples, and how a claimed derivative g of order r compares with them.

The divided difference D_i = r! y[t_i … t_{i+r}] is a mean of the true derivative over r cells, plus noise. The points
are distinct and ascending. A cell of weight 0 takes part in no difference.
"""

import numpy as np

from ..common.types import Array
from .jit import kernel

_HEAVIEST_CELL = 4  # times the mean width, so that a long gap, of which the data say little, does not decide
_GAP_DISCOUNT = 10  # an excursion inside a gap counts this much less, since the truth may oscillate there too


@kernel
def cells(t: Array) -> tuple[Array, Array, Array]:
    """Where to evaluate g; the weights of the cells between samples, which sum to 1 or less; and which are gaps.

    The samples' points alternate with the midpoints. Then come each gap's quarter points, since an oscillation across a
    gap is often odd about its middle.
    """
    count = t.size - 1
    points = np.empty(4 * count + 1)
    weights = np.empty(count)
    gaps = np.zeros(count, np.bool_)
    end = 2 * count + 1
    points[end - 1] = t[count]
    for i in range(count):
        width = t[i + 1] - t[i]
        weights[i] = width / (t[count] - t[0])
        points[2 * i] = t[i]
        points[2 * i + 1] = t[i] + width / 2
        if weights[i] > _HEAVIEST_CELL / count:
            weights[i] = _HEAVIEST_CELL / count
            gaps[i] = True
            points[end] = t[i] + width / 4
            points[end + 1] = t[i + 1] - width / 4
            end += 2
    return points[:end], weights, gaps


@kernel(inner=True)
def _differences(t: Array, y: Array, order: int, lag: int) -> Array:
    """D_i from samples `lag` apart. The last order · lag entries mean nothing."""
    out = y.copy()
    for level in range(1, order + 1):
        for i in range(t.size - level * lag):
            out[i] = level * (out[i + lag] - out[i]) / (t[i + level * lag] - t[i])
    return out


@kernel(inner=True)
def _simpson(left: float, middle: float, right: float) -> float:
    return (left + 4 * middle + right) / 6


@kernel(inner=True)
def _usable(weights: Array, first: int, count: int) -> bool:
    for i in range(first, first + count):  # noqa: SIM110 (Numba has no generator expressions)
        if weights[i] == 0:
            return False
    return True


@kernel
def inner_products(t: Array, y: Array, g: Array, weights: Array, order: int) -> tuple[float, float, float, Array]:
    """The weighted sums ‖g‖², ‖ḡ‖² and ⟨ḡ, D⟩, and the weight of each D_i in the last.

    `g` is at the points that `cells` gives, and ḡ_i is its mean over the cells of D_i. At order 0, D_i is the mean of
    a cell's two values.
    """
    means = np.empty(weights.size)
    square = 0.0
    for i in range(weights.size):
        means[i] = _simpson(g[2 * i], g[2 * i + 1], g[2 * i + 2])
        square += weights[i] * _simpson(g[2 * i] ** 2, g[2 * i + 1] ** 2, g[2 * i + 2] ** 2)
    plain = _differences(t, y, order, 1)
    span = max(order, 1)
    weighted_means = np.zeros(t.size - span)
    mean_square = product = 0.0
    for i in range(weighted_means.size):
        if _usable(weights, i, span):
            weight = 0.0
            for j in range(i, i + span):
                weighted_means[i] += weights[j] * means[j] / span
                weight += weights[j] / span
            mean_square += weighted_means[i] ** 2 / weight
            product += weighted_means[i] * (plain[i] if order else (y[i] + y[i + 1]) / 2)
    return square, mean_square, product, weighted_means


@kernel
def largest_excursion(
    t: Array, y: Array, g: Array, weights: Array, gaps: Array, order: int
) -> tuple[float, int, float]:
    """How far g leaves the range of the differences near it, at which of its points, and max |D|.

    That range is widened by its own width on each side, since a sound g overshoots where it is barely resolved.
    """
    plain = _differences(t, y, order, 1)
    furthest = peak = 0.0
    place = 0
    quarters = 2 * t.size - 1
    nearby = order + 2
    for i in range(weights.size):
        points = (2 * i, 2 * i + 1, 2 * i + 2, quarters, quarters + 1)
        quarters += 2 * gaps[i]
        low = np.inf
        high = -np.inf
        first = max(min(i - order, t.size - order - nearby), 0)
        for j in range(first, min(first + nearby, t.size - order)):
            if _usable(weights, j, order):
                low = min(low, plain[j])
                high = max(high, plain[j])
        if weights[i] == 0 or low > high:
            continue
        peak = max(peak, high, -low)
        for j in range(len(points) if gaps[i] else len(points) - 2):
            k = points[j]
            excursion = max(g[k] - high, low - g[k]) - (high - low)
            if gaps[i] and k not in (2 * i, 2 * i + 2):
                excursion /= _GAP_DISCOUNT
            if excursion > furthest:
                furthest = excursion
                place = k
    return furthest, place, peak


@kernel
def squared_norm_at_least(
    t: Array, y: Array, weights: Array, order: int, least_amplitude: float, least_agreement: float
) -> float:
    """A lower estimate of the true derivative's squared norm; 0 unless the data show it plainly.

    The even and the odd samples each give differences, at lags 2, 4, 8 and so on. Their mean product is free of
    independent noise and of lone outliers. A lag counts if the two agree (their correlation is `least_agreement`
    or more) and if they are large (in the units of y, their RMS is `least_amplitude` or more).
    """
    covered = np.zeros(t.size)
    left_out = np.zeros(t.size)
    for i in range(weights.size):
        covered[i + 1] = covered[i] + weights[i]
        left_out[i + 1] = left_out[i] + (weights[i] == 0)
    span = max(order, 1)
    best = 0.0
    lag = 2
    while 2 * span * lag <= t.size:
        reach = span * lag
        plain = _differences(t, y, order, lag)
        product = product_in_y = square_in_y = total = total_in_y = 0.0
        for i in range(0, t.size - reach - 1, 2):
            if left_out[i + reach + 1] == left_out[i]:
                weight = 2 * (covered[i + reach] - covered[i]) / reach
                in_y = weight * ((t[i + reach] - t[i]) / (2 * span)) ** (2 * order)
                product += weight * plain[i] * plain[i + 1]
                product_in_y += in_y * plain[i] * plain[i + 1]
                square_in_y += in_y * (plain[i] ** 2 + plain[i + 1] ** 2) / 2
                total += weight
                total_in_y += in_y
        if product_in_y >= max(least_agreement * square_in_y, least_amplitude**2):
            # On an uneven grid, correlated noise swells the first where samples crowd, and the second ignores that.
            best = max(best, min(product, product_in_y * total / total_in_y))
        lag *= 2
    return best
