"""The step to which values were rounded. choosing/intervals.py makes a likelihood of it."""

import numpy as np

from ndsbench.toolkit import Array

from .. import constants
from ..windows import robust_scale

_MOST_SAMPLED = 1000  # rises
_OCTAVES = 12  # under the largest rise that is tried, in which a step is looked for
_FEWEST_LEVELS = 4  # with fewer, the signal may as well switch between them


def rounding_step(t: Array, y: Array) -> float | None:
    """The largest q for which nine values in ten lie near a + b t + q k, with k whole.

    The line is there so that a change of baseline hides nothing. Its slope b is 0 or, on an even grid, that of any
    one rise up to a multiple of q.
    """
    if y.size <= _FEWEST_LEVELS + 2:
        return None
    t, y = t - t[0], y - y[0]
    steps, rises = np.diff(t), np.diff(y)
    slopes = np.sort(rises[steps > 0] / steps[steps > 0])
    found = [_largest_step(t, y, rises - slope * steps) for slope in {0.0, slopes[slopes.size // 2]}]
    return max(found) or None


def _largest_step(t: Array, y: Array, rises: Array) -> float:
    """The median rise of each octave of sizes is tried on a sample of the rises, and then on the values; 0 if none."""
    sizes = np.sort(np.abs(rises))
    top = sizes[-_FEWEST_LEVELS + 1]
    bounds = np.unique(np.searchsorted(sizes, 1.5 * top * 0.5 ** np.arange(_OCTAVES + 1), side="right"))
    candidates = sizes[(bounds[1:] + bounds[:-1]) // 2][::-1]
    rungs = sizes[:: 1 + sizes.size // _MOST_SAMPLED] / candidates[:, None]
    is_near = np.abs(rungs - rungs.round()) <= 2 * constants.LATTICE_TOLERANCE
    for step in candidates[is_near.mean(axis=1) >= 0.8]:
        moves = np.round(rises / step)
        levels = np.r_[0, np.cumsum(moves)]
        bends = np.diff(moves)
        # Rounding makes the rise flicker from row to row. Clean lines through whole numbers bend at corners only.
        flickers = np.count_nonzero(~np.isin(bends[1:] * bends[:-1], (0, 1)))
        if flickers < _FEWEST_LEVELS or np.ptp(levels) < _FEWEST_LEVELS - 1:
            continue
        design = np.column_stack([levels / np.ptp(levels), t / t[-1], np.ones(t.size)])
        fitted = np.linalg.lstsq(design, y / step)[0]
        if np.quantile(np.abs(y / step - design @ fitted), 0.9) <= constants.LATTICE_TOLERANCE:
            return float(step)
    return 0.0


def stair_height(u: Array, y: Array, places: Array) -> float | None:
    """The usual step of a sensor whose levels are uneven or noisy, if jumps at these places make a staircase.

    Its treads are flat, and most of its risers go the way of the one before.
    """
    if places.size < constants.FEWEST_REPEATS:
        return None
    treads = np.searchsorted(places, u)
    levels = np.bincount(treads, y) / np.bincount(treads)
    risers = np.diff(levels)
    heights = np.abs(risers)
    is_flat = robust_scale(y - levels[treads]) < constants.TREAD_SCATTER * np.median(heights)
    is_regular = np.ptp(np.quantile(heights, [0.2, 0.8])) < np.median(heights)
    if not (is_flat and is_regular and np.mean(np.sign(risers[1:] * risers[:-1])) > 0.5):
        return None
    return float(np.quantile(heights, 0.8))
