"""Broken lines without noise, whose breaks can be read off. The values have size 1."""

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array

from ..model import JUMP, KINK, Break

_EXACT = 1e-12  # of the values' size


def between_lines(u: Array, y: Array) -> tuple[Break, ...]:
    """The breaks of a clean broken line, between runs of three or more samples in line. Other data have none."""
    steps = np.diff(u)
    slopes = np.diff(y) / steps
    bends = np.diff(slopes) * np.minimum(steps[1:], steps[:-1])
    middles = 1 + np.flatnonzero(np.abs(bends) <= _EXACT)
    if middles.size < bends.size / 3 or np.diff(middles, prepend=0, append=u.size - 1).max() > 12:
        return ()
    breaks = []
    for i in np.flatnonzero(np.isin(np.diff(middles), (2, 3))):
        last, first = middles[i] + 1, middles[i + 1] - 1  # of the line before, and of the one after
        turn = slopes[first] - slopes[last - 1]
        gap = y[first] - y[last] - slopes[first] * (u[first] - u[last])  # between the lines, at the last sample
        if turn and 0 <= -gap / turn <= u[first] - u[last]:
            breaks.append(Break(float(u[last] - gap / turn), KINK, ROUND_OFF))
        else:
            breaks.append(Break(float(u[last] + u[first]) / 2, JUMP))
    return tuple(breaks)
