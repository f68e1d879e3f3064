"""What the method `optimal` needs for samples: its weights, and its result."""

from functools import partial
from typing import Any

import numpy as np

from ...common.types import Array, Curve
from ...data.samples import Samples
from .estimator import Estimator
from .grid import Grid
from .progress import with_progress
from .setting import SampleSetting, check_enough_points

_MOST_WEIGHTS = 1 << 27  # a gigabyte


def optimal_weights(setting: SampleSetting, at: Any) -> Array:
    """The weights of least worst case at each point of `at`, with the samples along a new last axis."""
    points = setting._points if at is None else setting._grid.snapped(setting._located(at))
    if points.size * setting.t.size > _MOST_WEIGHTS:
        raise ValueError(
            f"{points.size} × {setting.t.size} weights would fill the memory; give `at` fewer points "
            "(inside an even grid all points share one set)"
        )
    estimator = Estimator(setting._model, setting._grid)
    weights = np.empty((points.size, setting.t.size))
    for row, x in enumerate(with_progress(points.ravel(), "optimal weights")):
        weights[row] = estimator.sample_weights(estimator.stencil(float(x)))
    return weights.reshape(*points.shape, setting.t.size)


def optimal_curve(setting: SampleSetting, samples: Samples) -> Curve:
    """The optimal method's estimate as a function of t, with the weights that are best for these samples' points."""
    grid = Grid(samples.t)
    check_enough_points(grid, setting.smoothness, "the data has")
    estimator = Estimator(setting._model, grid, progress=False)  # a method may run inside a study, with its own bar
    return partial(_estimates, estimator, grid, grid.means(samples.y))


def _estimates(estimator: Estimator, grid: Grid, means: Array, points: Array) -> Array:
    distinct, places = np.unique(grid.snapped(points), return_inverse=True)
    return estimator.estimate(distinct, means).values[places]
