"""Splines whose penalty follows the roughness of the signal."""

import math

import numpy as np

from ndsbench.toolkit import Array

from ..psplines import bspline
from ..psplines.smoother import Fit
from . import constants
from .smoother import ModelSmoother
from .windows import pooled

_PASSES = 8  # and up to three times as many, while each gains much
_MUCH = 4.0  # in deviance
_LEAST_FREEDOM = 1e-9
# These keep the equations well conditioned.
_LIMITS = (1e-10, 1e5)  # of the local prior variance, relative to the uniform one
_MOST_TIGHTENING = 1e-4  # of the prior variance of a jump, in one pass
_TIED = 1e-3  # degrees of freedom, under which it need not be tightened further


def penalty_moments(fit: Fit) -> tuple[Array, Array]:
    """The posterior mean of each row of the penalty, and the degrees of freedom that the row lets the fit spend."""
    means, variances = bspline.row_moments(fit.rows, fit.c.ravel(), fit.roots)
    return means, np.maximum(1 - fit.strengths**2 * variances, _LEAST_FREEDOM)


def adapt(smoother: ModelSmoother, uniform: Fit) -> Fit:
    """Rescale each penalty row's prior variance by the ratio of observed to expected roughness near it.

    This is the fixed-point update of Fellner (1986) and Schall (1991), pooled locally. At a break, the jump of each
    higher derivative has a variance of its own. The knots are two octaves finer than the uniform fit's, to leave
    room for sharp features.
    """
    index = max(min(uniform.index + 2, int(math.log2(smoother.u.size)) + 1), uniform.index)
    fit = smoother.fit(uniform.bandwidth, uniform.penalty, index)
    strengths = fit.strengths
    relative = np.ones(strengths.size)
    least, most = _LIMITS
    if smoother.widest < 1:
        least = max(least, (uniform.bandwidth / smoother.widest) ** (2 * fit.penalty))
    if smoother.least:
        most = min(most, (uniform.bandwidth / smoother.least) ** (2 * fit.penalty))
    jumps = smoother.jump_rows(index, fit.penalty)
    higher = jumps[np.arange(fit.penalty) > smoother.is_kink[:, None]]
    smooth = np.delete(np.arange(strengths.size), jumps.ravel()) if jumps.size else slice(None)
    for count in range(1, 3 * _PASSES):
        before = fit.deviance
        means, freedom = penalty_moments(fit)
        observed = (means * fit.strengths) ** 2 / fit.variance
        updated = _pooled_update(relative[smooth], observed[smooth], freedom[smooth])
        relative[smooth] = np.minimum(np.maximum(updated, least), most)
        if higher.size:
            ratio = observed[higher] / (constants.CAUTION_AT_BREAKS * freedom[higher])
            relative[higher] *= np.maximum(ratio, np.where(freedom[higher] > _TIED, _MOST_TIGHTENING, 1))
        fit = Fit(smoother, index, fit.penalty, fit.bandwidth, strengths / np.sqrt(relative))
        if count >= _PASSES and before - fit.deviance < _MUCH + _MUCH * smoother.u.size / 1000:
            break
    return fit


def _pooled_update(relative: Array, observed: Array, freedom: Array) -> Array:
    decay = np.exp(-(freedom[1:] + freedom[:-1]) / 2)  # by a factor of e for each degree of freedom
    seen, expected, logs = pooled(np.array([observed, freedom, freedom * np.log(relative)]), decay)
    return np.exp(logs / expected) * (seen + constants.INERTIA) / (constants.CAUTION * expected + constants.INERTIA)
