"""Bounds on the true derivative that hold for every function of the class."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ...common.types import EPS, Array
from ...data.checks import positive_number
from ...data.samples import Samples
from .anchors import Estimates
from .contradiction import check_bounded, check_gaussian
from .estimator import LONG, NEGLIGIBLE_JITTER, Estimator
from .grid import Grid
from .setting import SampleSetting, check_enough_points
from .sliding import tolerable_jitter
from .space import Tube
from .tightening import Tightening

_ARITHMETIC = 64 * EPS  # of the samples' range: the round-off in weights and in their sums
_BISECTIONS = 50


def enclose(
    y: Any, setting: SampleSetting, level: float = 0.95, *, axis: int = 0, progress: bool = True
) -> tuple[Array, Array]:
    """Bounds on the true derivative at each sample point, for every function of the class.

    Under bounded noise they are certain, and use the data to be narrower than the optimal method's worst case. Under
    Gaussian noise each holds with probability `level` or more, with the largest possible bias allowed for.

    Parameters
    ----------
    y : array_like
        The samples, at ``setting.t``. NaN marks a missing one; its point still gets bounds.
    setting : SampleSetting
        The points, the order, the limit and the noise.
    level : float
        The probability for each point. It matters only under Gaussian noise.
    axis : int
        The axis of `y` that runs along t. Each series along the others is enclosed on its own.
    progress : bool
        Whether work that takes over two seconds shows a bar on standard error.

    Returns
    -------
    lower, upper : ndarray
        Of the shape of `y`.

    Raises
    ------
    ValueError
        If no function of the class could have given the samples. The message, and the error's `limit`, give a limit
        below which that is so.

    Examples
    --------
    >>> import ndsbench as nds
    >>> t = np.linspace(0, 2, 41)
    >>> setting = nds.SampleSetting(t=t, order=1, smoothness=3, limit=100, delta=0.005)
    >>> lower, upper = nds.enclose(np.sin(4 * t).round(2), setting)
    >>> bool(np.all((lower <= 4 * np.cos(4 * t)) & (4 * np.cos(4 * t) <= upper)))
    True
    """
    if not isinstance(setting, SampleSetting):
        raise TypeError(f"setting must be an ndsbench.SampleSetting, not {type(setting).__name__}")
    if positive_number("level", level) >= 1:
        raise ValueError(f"level must be a probability below 1, such as 0.95; got {level}")
    samples = Samples(setting._points, y, axis=axis)
    series = samples.y.reshape(setting.t.size, -1).T
    bounds = np.stack([enclose_series(column, setting, level, progress) for column in series], axis=-1)
    lower, upper = (np.moveaxis(side.reshape(-1, *samples.series_shape), 0, samples.axis) for side in bounds)
    return lower, upper


def enclose_series(y: Array, setting: SampleSetting, level: float, progress: bool, added: float = 0.0) -> Array:
    """The lower and upper bounds for one series, as two rows. Each sample may be off by `added` beyond the noise."""
    model = setting._model
    points = setting._grid.t
    present = ~np.isnan(y)
    grid = setting._grid
    if not present.all():
        grid = Grid(setting._points[present])
        check_enough_points(grid, model.smoothness, "without its missing values y has")
        y = y[present]

    means = grid.means(y)
    if grid.t.size > LONG and grid.lattice is None:  # even time stamps may have been rounded, as in a text file
        grid = Grid(setting._points[present], tolerable_jitter(model, means))
    round_off = added + _round_off(y, means, _displacement(grid, points))
    estimator = Estimator(model, grid, progress=progress)
    if model.bounded:
        tube = _tube(grid, y, model.noise + round_off)
        widened = replace(model, noise=model.noise + round_off)
        check_bounded(setting, widened, grid, tube)
        bounds = Tightening(estimator, tube, round_off, points).bounds()
        crossed = bounds[0] - bounds[1]
        if crossed.max() > 0:
            check_bounded(setting, widened, grid, tube, crossing=float(points[crossed.argmax()]))
    else:
        check_gaussian(setting, grid, means, round_off)
        bounds = _intervals(estimator, means, round_off, points, level)
    return bounds[:, setting._grid.node]


def _round_off(y: Array, means: Array, displacement: float) -> float:
    """What arithmetic adds to the noise of a sample: in storing it, in weighing it, and in taking t to be even."""
    largest_step = np.abs(np.diff(means)).max()
    return float(EPS * np.abs(y).max() + _ARITHMETIC * np.ptp(y) + 2 * displacement * largest_step)


def _displacement(grid: Grid, points: Array) -> float:
    """The most, in steps, by which an offset is changed in taking t to be even, where that is not corrected for."""
    if grid.lattice is None:
        return 0.0
    step, _, jitter = grid.lattice
    places = (points - grid.t[0]) / step
    return min(2 * jitter / step + float(np.abs(places - np.rint(places)).max()), NEGLIGIBLE_JITTER)


def _tube(grid: Grid, y: Array, delta: float) -> Tube:
    """The interval that holds f at each node. f is within δ of every sample there, so repeats that differ narrow it."""
    highest = grid.reduced(np.maximum, y)
    half_range = (highest - grid.reduced(np.minimum, y)) / 2
    return Tube(highest - half_range, delta - half_range)


def _intervals(estimator: Estimator, means: Array, round_off: float, points: Array, level: float) -> Array:
    """Confidence intervals under Gaussian noise, as two rows (Armstrong and Kolesár 2018).

    Each is the optimal estimate, plus and minus the quantile of |N(bias, noise_term²)|.
    """
    (values, bias, noise_term, gain), allowance = _estimates(estimator, means, points)
    bias += (round_off + allowance) * gain
    ratios, places = np.unique(bias / noise_term, return_inverse=True)
    half_width = bias + noise_term * _deviations_beyond_bias(ratios, level)[places]
    return np.array([values - half_width, values + half_width])


def _estimates(estimator: Estimator, means: Array, points: Array) -> tuple[Estimates, float]:
    """The optimal estimates, and what taking the points to be even adds to the error of each sample."""
    if points.size <= LONG or not estimator.interior:
        return estimator.estimate(points, means), 0.0
    slider = estimator.slider(points, means)
    allowance = slider.allow_for_jitter(estimator.model)
    if slider.is_too_crude(estimator.model, allowance):
        return estimator.one_by_one(points, means), 0.0
    return estimator.estimate(points, means, slider), allowance


def _deviations_beyond_bias(ratios: Array, level: float) -> Array:
    """The least d ≥ 0 with P(|Z + b| > b + d) ≤ 1 - level, for each b. With d ≥ 0 the noise may be overstated."""
    low = np.zeros(ratios.size)
    high = np.full(ratios.size, -ndtri((1 - level) / 2))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        enough = ndtr(-middle) + ndtr(-middle - 2 * ratios) <= 1 - level
        high = np.where(enough, middle, high)
        low = np.where(enough, low, middle)
    return high
