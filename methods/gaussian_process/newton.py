"""Newton's method in a box, for a smooth function of one or two variables that is costly to evaluate.

SciPy's L-BFGS-B takes three times the evaluations on a likelihood's long valley, and its tiny differences make the
answer depend on round-off, and so on the units of the data.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ndsbench.toolkit import Array

# All empirical, for variables that are logarithms.
_DIFFERENCE = 0.005
_LONGEST_STEP = 1.5  # along each axis of curvature
_SHRINK = 0.3  # of a step that fails
_MOST_SHRINKS = 4
_MOST_STEPS = 40


def minimize(cost: Callable[[Array], float], start: Array, low: Array, high: Array, tolerance: float) -> Array:
    """A local minimum between `low` and `high`, which may agree. It stops once a step gains less than `tolerance`."""
    x = np.clip(start, low, high)
    value = cost(x)
    axes = np.eye(x.size)[low < high]
    for _ in range(_MOST_STEPS):
        gradient, hessian = _differences(cost, x, value, axes)
        blocked = np.where(gradient > 0, axes @ (x - low), axes @ (high - x)) <= 0
        if blocked.all():
            break
        step = _downhill(gradient[~blocked], hessian[~blocked][:, ~blocked]) @ axes[~blocked]
        for _ in range(_MOST_SHRINKS + 1):
            trial = _toward(x, step, low, high)
            gain = value - cost(trial)
            if gain > 0:
                x = trial
                value = cost(x)
                break
            step *= _SHRINK
        if not gain > tolerance:
            break
    return x


def _toward(x: Array, step: Array, low: Array, high: Array) -> Array:
    """x + step, cut short at the first bound that it meets: clipping alone would leave the valley."""
    room = np.where(step > 0, high - x, x - low)
    cut = (room > 0) & (room < np.abs(step))
    if not cut.any():
        return np.clip(x + step, low, high)
    end = x + step * (room[cut] / np.abs(step[cut])).min()
    end = np.where(end < low + _DIFFERENCE, low, end)
    return np.where(end > high - _DIFFERENCE, high, end)


def _downhill(gradient: Array, hessian: Array) -> Array:
    """Newton's step, with each curvature raised until the step along its axis is downhill and not too long."""
    curvatures, directions = np.linalg.eigh(hessian)
    slopes = gradient @ directions
    curvatures = np.maximum(curvatures, np.abs(slopes) / _LONGEST_STEP + np.finfo(float).tiny)
    return -directions @ (slopes / curvatures)


def _differences(cost: Callable[[Array], float], x: Array, value: float, axes: Array) -> tuple[Array, Array]:
    """The gradient and the Hessian along `axes`, to second order."""
    steps = _DIFFERENCE * axes
    ahead = np.array([cost(x + step) for step in steps])
    behind = np.array([cost(x - step) for step in steps])
    hessian = np.diag(ahead - 2 * value + behind)
    for i, j in combinations(range(len(axes)), 2):
        across = steps[i] - steps[j]
        bend = cost(x + across) - 2 * value + cost(x - across)
        hessian[i, j] = hessian[j, i] = (hessian[i, i] + hessian[j, j] - bend) / 2
    return (ahead - behind) / (2 * _DIFFERENCE), hessian / _DIFFERENCE**2
