"""Noise whose scale varies, or whose tails are heavy, by the leave-one-out likelihood of residuals."""

import itertools
import math

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array

from .. import constants
from ..model import Distribution
from ..windows import pooled

_MOST_JUDGED = 3000  # residuals
_LEAST_SCALE = 0.01  # of the mean
# What is tried.
_FREEDOMS = (math.inf, 8.0, 4.0, 2.5)  # of Student's t
_WIDTH_RATIO = 2.5
_FEWEST_WINDOWS = 8  # in the record


def likeliest_scale(
    residuals: Array, shares: Array, levels: Array, least: float, overlap: int = 1
) -> tuple[Array, bool, float]:
    """The scale at each residual, whether it varies, and the degrees of freedom of Student's t.

    A residual keeps its `shares` of the noise, and every `overlap`-th is independent. The scale is a mean over a
    window, and `least` or more. The window runs along the record, or along the signal's `levels`, as for noise that
    is proportional to them.
    """
    sizes = np.abs(residuals)
    least *= _mean_size(math.inf)
    stride = max(1 + sizes.size // _MOST_JUDGED, overlap)
    rows = np.arange(0, sizes.size, stride)
    count = math.log(max(rows.size / (_FEWEST_WINDOWS * constants.SCALE_WINDOW), 1), _WIDTH_RATIO) + 1
    widths = constants.SCALE_WINDOW / overlap * _WIDTH_RATIO ** np.arange(count)
    orders = {False: rows, True: rows[np.argsort(levels[rows], kind="stable")]}
    deviances = {}
    for is_by_level, width in [(False, math.inf), *itertools.product(orders, widths)]:
        judged = orders[is_by_level]
        expected = _expected_sizes(sizes[judged], shares[judged], width, least)
        squares = (np.maximum(sizes[judged] / shares[judged], least) / expected) ** 2
        common = 2 * np.log(expected).sum() + constants.VARYING_PENALTY * (width < math.inf)
        for freedom in _FREEDOMS:
            deviances[is_by_level, width, freedom] = common + _deviance(squares, freedom)
    is_by_level, width, freedom = min(deviances, key=deviances.__getitem__)
    ranks = np.argsort(levels, kind="stable") if is_by_level else slice(None)
    scale = np.empty(sizes.size)
    scale[ranks] = _expected_sizes(sizes[ranks], shares[ranks], width * stride, least) / _mean_size(freedom)
    return scale, bool(width < math.inf), freedom


def gaussian(scale: Array, freedom: float = math.inf) -> Distribution:
    """Gaussian noise of a varying scale, with the mean size that Student's t would have on it."""
    scale = scale * (_mean_size(freedom) / _mean_size(math.inf))
    return Distribution(scale, True, math.inf, np.mean(scale**2) / scale**2, constants.VARYING_PENALTY)


def student(residuals: Array, scale: Array, freedom: float, *, varies: bool) -> Distribution:
    """Student's t, with the weights of iteratively reweighted least squares (Lange, Little and Taylor 1989)."""
    squares = (residuals / scale) ** 2
    weights = (freedom + 1) / (freedom + squares)
    own = (freedom + 1) * np.log1p(squares / freedom) - math.log(2 * math.pi * _peak_density(freedom) ** 2)
    of_least_squares = weights * squares - np.log(weights)
    correction = float((own - of_least_squares).sum()) + constants.TAILS_PENALTY + constants.VARYING_PENALTY * varies
    return Distribution(scale, varies, freedom, weights * np.mean(scale**2) / scale**2, correction)


def _expected_sizes(sizes: Array, shares: Array, width: float, least: float) -> Array:
    """The mean size near each residual, without itself."""
    mean = max(float(sizes.sum() / shares.sum()), least, ROUND_OFF)
    if width == math.inf:
        return np.full(sizes.size, mean)
    least = max(least, _LEAST_SCALE * mean)
    decay = np.full(sizes.size - 1, math.exp(-1 / width))
    # A geometric mean follows a scale that changes by orders of magnitude, and a plain mean then sharpens it.
    logs = np.array([shares * np.log(np.maximum(sizes / shares, least)), shares])
    total, count = pooled(logs, decay) - logs
    rough = np.exp(total / count)
    ratios = (sizes / rough)[None]
    (total,) = pooled(ratios, decay) - ratios
    return np.maximum(rough * total / count, least)


def _deviance(squares: Array, freedom: float) -> float:
    """The deviance of values with these squares, under a distribution whose mean size is 1, with its penalty."""
    size = _mean_size(freedom)
    if freedom == math.inf:
        return size**2 * float(squares.sum()) + squares.size * math.log(2 * math.pi / size**2)
    misfit = (freedom + 1) * float(np.log1p(squares * (size**2 / freedom)).sum())
    return misfit - 2 * squares.size * math.log(size * _peak_density(freedom)) + constants.TAILS_PENALTY


def _mean_size(freedom: float) -> float:
    """E|t|."""
    if freedom == math.inf:
        return math.sqrt(2 / math.pi)
    return 2 * freedom / (freedom - 1) * _peak_density(freedom)


def _peak_density(freedom: float) -> float:
    return math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(freedom * math.pi)
