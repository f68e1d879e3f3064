"""Values that stand for a gap, such as -99.99."""

import re

import numpy as np

from ndsbench.toolkit import Array

from .. import constants

_CUSTOMARY = re.compile(r"-?9{2,}\.(0|9+)|-?9\.9+(e\+\d+)?|-?3276[78]\.0|65535\.0|-?1e\+[23]\d")
_MOST_KINDS = 2  # of marker, at each extreme


def markers(y: Array, fewest_left: int) -> list[float]:
    """Extreme values far from all others that are customary markers, or that come again and again."""
    found: list[float] = []
    for extreme in (np.min, np.max) * _MOST_KINDS:
        value = float(extreme(y))
        if _is_marker(value, y, fewest_left):
            found.append(value)
            y = y[y != value]
    return found


def _is_marker(value: float, y: Array, fewest_left: int) -> bool:
    is_it = y == value
    count = np.count_nonzero(is_it)
    is_customary = bool(_CUSTOMARY.fullmatch(repr(value)))
    if (count < 2 and not is_customary) or y.size - count < max(y.size / 3, fewest_left):
        return False
    others = y[~is_it]
    low, high = np.quantile(others, [0.01, 0.99], method="nearest")
    if np.abs(others - value).min() <= constants.MARKER_DISTANCE * (high - low):
        return False
    if is_customary:
        return True
    runs = np.count_nonzero(is_it[1:] > is_it[:-1]) + is_it[0]
    is_switched = 2 * np.count_nonzero(others[1:] == others[:-1]) > others.size  # between clean levels
    return bool(runs > 1 and count < y.size / 4 and not is_switched)
