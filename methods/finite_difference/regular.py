"""Differences at the samples themselves, where every stencil takes each `stride`-th sample.

There the stencils of neighbouring samples share their divided differences, and Newton's form

    p(x) = Σ_l y[z_0 … z_l] (x - z_0) … (x - z_{l-1})

costs one division for each node, where Lagrange's weights cost one for each pair. The nodes z_l alternate right and
left of the sample z_0. A sample for which `stencil.py` might choose other nodes gets NaN, and is left to it.
"""

import numpy as np

from ndsbench.toolkit import Array, kernel

from .stencil import AS_FAR, CLEARLY

_BLOCK = 512  # samples, whose work arrays stay in the L1 cache


@kernel
def derivatives(t: Array, y: Array, step: float, stride: int, count: int, order: int, out: Array) -> int:
    """Fill `out` with the derivatives of order 1 or more, and return how many of them are not finite."""
    margin = (count // 2 + 1) * stride + 1  # the samples on each side that decide a stencil
    length = max(_BLOCK, margin)
    table = np.empty(length + 2 * margin)
    spare = np.empty(table.size)  # a loop that works in place does not vectorise
    taylor = np.empty((order + 1, length))  # the derivatives at z_0 of the product, in steps
    scale = 1 / step**order
    for i in range(min(margin, t.size)):
        out[i] = out[-1 - i] = np.nan
    for start in range(margin, t.size - margin, length):
        size = min(length, t.size - margin - start)
        near = t[start - margin : start + size + margin]
        here = near[margin:]
        sums = out[start : start + size]
        _first_differences(near, y[start - margin :], step, stride, table)
        for k in range(order + 1):
            for i in range(size):
                taylor[k, i] = k == 1
        for i in range(size):
            sums[i] = 0.0
        for level in range(1, count):
            if level > 1:
                _next_differences(near, table, step, stride, level, spare)
                table, spare = spare, table
                _multiply(taylor, near[margin + (-1) ** level * (level // 2) * stride :], here, 1 / step, size)
            left = margin - (level // 2) * stride
            product = taylor[order]
            if level < count - 1:
                coefficient = table[left:]
                for i in range(size):
                    sums[i] += coefficient[i] * product[i]
            else:
                _finish(near, table, product, margin, stride, level, scale, sums)
    finite = 0
    for i in range(out.size):
        finite += abs(out[i]) < np.inf
    return out.size - finite


@kernel(inner=True)
def _first_differences(t: Array, y: Array, step: float, stride: int, table: Array) -> None:
    """y[t_i, t_{i+stride}] in steps; NaN unless each of the two is clearly the node a step from the other."""
    later = t[stride:]
    ahead = y[stride:]
    before_later = t[stride - 1 :]
    after = t[1:]
    after_later = t[stride + 1 :]
    table[0] = table[t.size - stride - 1] = np.nan
    for i in range(t.size - stride - 2):
        gap = later[i + 1] - after[i]
        inward = min(later[i + 1] - before_later[i + 1], after[i + 1] - after[i])
        outward = min(after_later[i + 1] - later[i + 1], after[i] - t[i])
        is_clear = ((gap - step < CLEARLY * inward) | (stride == 1)) & (step - gap < CLEARLY * min(outward, step))
        slope = (ahead[i + 1] - y[i + 1]) * (step / gap)
        table[i + 1] = slope if is_clear else np.nan


@kernel(inner=True)
def _next_differences(t: Array, table: Array, step: float, stride: int, level: int, out: Array) -> None:
    """Fill `out` with the divided differences on `level` + 1 nodes, from those on `level` nodes in `table`."""
    last = t[level * stride :]
    later = table[stride:]
    for i in range(last.size):
        out[i] = (later[i] - table[i]) * (step / (last[i] - t[i]))


@kernel(inner=True)
def _multiply(taylor: Array, nodes: Array, here: Array, per_step: float, size: int) -> None:
    """Multiply Newton's product, held as its derivatives at z_0, by one more factor (x - z), with Leibniz's rule."""
    for k in range(len(taylor) - 1, 0, -1):
        row = taylor[k]
        lower = taylor[k - 1]
        for i in range(size):
            row[i] = k * lower[i] + (here[i] - nodes[i]) * per_step * row[i]


@kernel(inner=True)
def _finish(
    t: Array, table: Array, product: Array, margin: int, stride: int, level: int, scale: float, sums: Array
) -> None:
    """Add the last term of Newton's form to `sums`, and scale them; NaN where the stencil is not regular.

    If the nodes are even in number, the last is the nearer of the next on each side.
    """
    within = level // 2 * stride
    beyond = within + stride
    here = t[margin:]
    first = t[margin - within :]
    last = t[margin + within :]
    before = t[margin - beyond :]
    after = t[margin + beyond :]
    centred = table[margin - within :]
    leftmost = table[margin - beyond :]
    rightmost = table[margin + beyond - level * stride :]
    for i in range(sums.size):
        to_before = here[i] - before[i]
        to_after = after[i] - here[i]
        left = leftmost[i]
        usual = centred[i]
        coefficient = left if (level % 2 == 1) & (to_after > AS_FAR * to_before) else usual
        is_central = AS_FAR * max(last[i] - here[i], here[i] - first[i]) < min(to_before, to_after)
        is_clear = not np.isnan(left + rightmost[i])
        value = (sums[i] + coefficient * product[i]) * scale
        sums[i] = value if is_central & is_clear else np.nan
