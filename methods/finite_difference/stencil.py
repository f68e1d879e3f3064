"""Finite-difference stencils on any grid."""

import numpy as np

from ndsbench.toolkit import Array, kernel

_BLOCK = 256  # points whose weights are found together, so that the loops vectorise

# Margins, so that rounding in t cannot change the choice of nodes.
_MIDWAY = 0.50001
_HALF_A_STEP = 0.50123
AS_FAR = 1.00001
CLEARLY = 0.49  # of a cell: nearer than any margin
_SHRINK = 0.8  # of the step, where a gap leaves too few nodes


@kernel(inner=True)
def _nearest(t: Array, position: float, guess: int) -> int:
    """The index of the node nearest `position`; ties go left. It is an exponential search from `guess`."""
    last = t.size - 1
    high = min(max(guess, 1), last)
    low = high - 1
    stride = 1
    while low > 0 and t[low] >= position:
        high = low
        low = max(low - stride, 0)
        stride *= 2
    while high < last and t[high] < position:
        low = high
        high = min(high + stride, last)
        stride *= 2
    while high - low > 1:
        middle = (low + high) >> 1
        if t[middle] < position:
            low = middle
        else:
            high = middle
    return low + (position - t[low] > _MIDWAY * (t[high] - t[low]))


@kernel(inner=True)
def _choose_nodes(t: Array, points: Array, step: float, nodes: np.ndarray) -> None:
    """For each point, a column of nodes about `step` apart and as central as they can be. The nearest is first."""

    def neighbour(node: int, direction: int, reach: float, stride: int) -> int:  # inner, so that it is inlined
        """The node nearest to `reach` away, and over half that away; -1 if there is none."""
        other = node + direction * stride
        if 0 < other < t.size - 1:  # the last stride usually serves again
            gap = abs(t[other] - t[node])
            inward = abs(t[other] - t[other - direction])
            outward = abs(t[other + direction] - t[other])
            if (gap - reach < CLEARLY * inward or stride == 1) and reach - gap < CLEARLY * min(outward, reach):
                return other
        other = _nearest(t, t[node] + direction * reach, other)
        if abs(t[other] - t[node]) < _HALF_A_STEP * reach:
            other += direction
        return other if 0 <= other < t.size else -1

    count = len(nodes)
    centre = 0
    stride = 1  # in nodes, of the last step
    for i in range(points.size):
        point = points[i]
        centre = min(centre + 1, t.size - 1)
        if t[centre] != point:
            centre = _nearest(t, point, centre)
        nodes[0, i] = centre
        reach = step
        taken = 1
        while taken < count:
            before = neighbour(centre, -1, reach, stride)
            after = neighbour(centre, 1, reach, stride)
            stride = max(after - centre, 1)
            taken = 1
            while taken < count and max(before, after) >= 0:
                rightwards = after >= 0 and (before < 0 or t[after] - point <= AS_FAR * (point - t[before]))
                nodes[taken, i] = after if rightwards else before
                taken += 1
                if taken == count:
                    break
                if rightwards:
                    after = neighbour(after, 1, reach, stride)
                else:
                    before = neighbour(before, -1, reach, stride)
            reach *= _SHRINK


@kernel(inner=True)
def _weigh(offsets: Array, node: int, taylor: Array) -> None:
    """For each column of nodes, the derivatives at 0 of this node's Lagrange basis, one factor at a time."""
    order = len(taylor) - 2
    size = offsets.shape[1]
    inverse = taylor[order + 1]
    own = offsets[node]
    for k in range(order + 1):
        for i in range(size):
            taylor[k, i] = k == 0
    for other in range(len(offsets)):
        if other == node:
            continue
        root = offsets[other]
        for i in range(size):
            inverse[i] = 1.0 / (own[i] - root[i])
        for k in range(order, 0, -1):
            lower = taylor[k - 1]
            row = taylor[k]
            for i in range(size):
                row[i] = (k * lower[i] - root[i] * row[i]) * inverse[i]
        row = taylor[0]
        for i in range(size):
            row[i] *= -root[i] * inverse[i]


@kernel
def weights(offsets: Array, order: int) -> Array:
    """For each row of nodes, the weights of the derivative at 0."""
    size, count = offsets.shape
    columns = np.empty((count, size))
    for i in range(size):
        for j in range(count):
            columns[j, i] = offsets[i, j]
    out = np.empty((size, count))
    taylor = np.empty((order + 2, size))
    for j in range(count):
        _weigh(columns, j, taylor)
        for i in range(size):
            out[i, j] = taylor[order, i]
    return out


@kernel
def differences(t: Array, y: Array, points: Array, step: float, count: int, order: int, out: Array) -> bool:
    """Add to `out` the derivatives of the columns of `y`, given at ascending `t`. False if one overflows."""
    nodes = np.zeros((count, _BLOCK), np.int64)
    offsets = np.zeros((count, _BLOCK))
    taylor = np.empty((order + 2, _BLOCK))
    weight = taylor[order]
    scale = step**order
    overflows = 0
    for start in range(0, points.size, _BLOCK):
        block = points[start : start + _BLOCK]
        sums = out[start : start + _BLOCK]
        _choose_nodes(t, block, step, nodes)
        for j in range(count):
            for i in range(block.size):
                offsets[j, i] = (t[np.uint64(nodes[j, i])] - block[i]) / step
        # Differences from the nearest sample make a constant's derivative exactly zero.
        for j in range(1, count):
            _weigh(offsets, j, taylor)
            for i in range(block.size):
                weight[i] /= scale
            _accumulate(y, nodes[j], nodes[0], weight, sums)
        for i in range(block.size):
            for series in range(y.shape[1]):
                if order == 0:
                    sums[i, series] += y[nodes[0, i], series]
                overflows += not abs(sums[i, series]) < np.inf
    return overflows == 0


@kernel(inner=True)
def _accumulate(y: Array, rows: np.ndarray, centres: np.ndarray, weight: Array, sums: Array) -> None:
    """Add one node's weighted differences from the centres to `sums`.

    Unsigned indices spare the check for negative ones, and one series spares the inner loop.
    """
    if y.shape[1] == 1:
        for i in range(len(sums)):
            sums[i, 0] += weight[i] * (y[np.uint64(rows[i]), 0] - y[np.uint64(centres[i]), 0])
        return
    for i in range(len(sums)):
        for series in range(y.shape[1]):
            sums[i, series] += weight[i] * (y[rows[i], series] - y[centres[i], series])
