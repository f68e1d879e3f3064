"""The likelihood of rounded readings, by expectation propagation (Minka 2001).

A reading y with the step q says that the signal, plus a dither of size d, lay within half a step of it:

    p(y | f) = Φ((y + q/2 - f) / d) - Φ((y - q/2 - f) / d)

So the errors along one stair are not independent, and the readings beside a riser say the most. Each factor is replaced
by a Gaussian one that gives f the same posterior mean and variance there, and the rest of `auto` fits those.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from ndsbench.toolkit import Array

from ...psplines.smoother import Fit
from .. import constants
from ..model import ROUNDING_NOISE, Distribution
from ..smoother import smoother_of
from .pilot import Pilot

_PASSES = 5
_DAMPING = 0.6  # the share of an update that is taken; all factors move at once, and would overshoot
_LEAST_SHARE = 1e-4  # of a precision, where it would vanish


def rounded(pilot: Pilot, scale: Array | None) -> Distribution:
    """The Gaussian stand-in under the pilot's prior. `scale` is that of all the noise together, if it varies."""
    model, fit = pilot.model, pilot.fit
    step, varies = model.rounding, scale is not None
    of_rounding = (ROUNDING_NOISE * step) ** 2
    stated = model.noise if scale is None else scale
    dither: Array | float
    if stated is not None:
        dither = np.square(stated) / model.precision - of_rounding
    else:  # a dither d carries a reading beyond its interval by d² / 2q on average
        dither = 2 * step * np.maximum(np.abs(pilot.residuals[model.kept]) - step / 2, 0).mean()
    dither = np.maximum(dither, np.full(model.u.size, (constants.LEAST_DITHER * step) ** 2))
    scale = np.sqrt((dither + of_rounding) * model.precision)
    noise = math.sqrt(np.mean(scale**2))
    strengths = fit.strengths * noise / math.sqrt(fit.variance)
    values, precision = model.targets, np.zeros(model.u.size)
    precision[model.kept] = model.equation_precision / fit.variance
    for _ in range(_PASSES):
        # The cavity: the posterior without each reading's own factor.
        own = precision * ~model.outliers
        mean, variance = fit.derivative(0)(model.u), fit.deviation(0)(model.u) ** 2
        variance /= np.maximum(1 - own * variance, _LEAST_SHARE)
        mean += variance * own * (mean - values)

        log_mass, slope, curvature = _log_mass(model.y - mean, step, np.sqrt(variance + dither))
        curvature = np.clip(curvature, _LEAST_SHARE / (variance + dither + step**2), 1 / (variance + dither))
        fresh = _DAMPING / (1 / curvature - variance)
        stale = (1 - _DAMPING) * precision
        precision = fresh + stale
        values = (fresh * (mean + slope / curvature) + stale * values) / precision

        spread = variance + 1 / precision
        excess = -2 * (log_mass - np.log(step)) - (values - mean) ** 2 / spread - np.log(2 * np.pi * spread)
        correction = float(excess[model.kept].sum()) + constants.VARYING_PENALTY * varies
        weights = precision * noise**2 / model.precision
        found = Distribution(scale, varies, math.inf, weights, correction, values, noise)
        smoother = smoother_of(model.replace(distribution=found), fit.smoother.degree, graded=fit.smoother.graded)
        fit = Fit(smoother, fit.index, fit.penalty, fit.bandwidth, strengths)
    return found


def _log_mass(offset: Array, step: float, deviation: Array) -> tuple[Array, Array, Array]:
    """log Z for the mass Z of N(m, deviation²) within step / 2 of m + offset, and d/dm and -d²/dm² of log Z."""
    near = (step / 2 - np.abs(offset)) / deviation  # mirrored into the lower tail, where Φ keeps its digits
    far = near - step / deviation
    log_near = log_ndtr(near)
    log_mass = log_near + np.log1p(-np.exp(np.minimum(log_ndtr(far) - log_near, -1e-15)))
    at_near, at_far = (np.exp(np.minimum(-(x**2) / 2 - log_mass, 50)) / math.sqrt(2 * math.pi) for x in (near, far))
    slope = (at_near - at_far) / deviation
    return log_mass, np.sign(offset) * slope, slope**2 + (near * at_near - far * at_far) / deviation**2
