"""Iteratively reweighted least squares: the noise's distribution, and the outliers, from a pilot's residuals."""

import math

import numpy as np

from ndsbench.toolkit import Array

from .. import constants
from ..model import Distribution, Model
from ..windows import NODES, fourth_differences, largest_beside
from .intervals import rounded
from .pilot import Pilot, outlier_penalty
from .scales import gaussian, likeliest_scale, student

_ROUNDS = 3
_OVERLAP = 3  # every third of the fourth differences is about independent of the others
COARSE = 2.0  # a step of this many times the noise; the errors of a finer one are as good as independent


def reweighted(pilot: Pilot, *, outliers: bool) -> list[Pilot]:
    """The iterates from this pilot to the likeliest distribution, and if there may be `outliers`, to those."""
    pilots = [pilot]
    for count in range(_ROUNDS):
        before = pilot.model
        distribution = _distribution(pilot, tails=outliers)
        is_outlier = _outliers(pilot, distribution) if outliers else before.outliers
        is_settled = np.array_equal(is_outlier, before.outliers)
        if is_settled and distribution is before.distribution:
            break
        model = before.replace(distribution=distribution, outliers=is_outlier)
        # A fit that traced the stairs of rounding had to be rough.
        pilot = pilot.under(model, None if model.is_on_intervals else pilot.fit.penalty)
        pilots.append(pilot)
        if is_settled and count:
            break
    return pilots


def from_differences(model: Model) -> Model | None:
    """The model with a varying scale that the fourth differences of the readings propose, if they do.

    An adaptive fit takes a noisy stretch for a rough signal, and then its residuals show nothing. Differences of
    noise alternate in sign; those that do not are the signal's.
    """
    u, y = model.samples.t, model.y[model.kept]
    differences = fourth_differences(u, y, model.precision[model.kept])
    is_clear = np.searchsorted(model.places, u[: differences.size]) == np.searchsorted(model.places, u[NODES - 1 :])
    differences = differences[is_clear]
    if differences.size < NODES * _OVERLAP or model.noise:
        return None
    if differences[1:] @ differences[:-1] >= -constants.ALTERNATION * (differences @ differences):
        return None
    centres = NODES // 2 + np.flatnonzero(is_clear)
    scale, varies, _ = likeliest_scale(differences, np.ones(centres.size), y[centres], model.least_noise, _OVERLAP)
    return model.replace(distribution=gaussian(np.interp(model.u, u[centres], scale))) if varies else None


def _distribution(pilot: Pilot, *, tails: bool) -> Distribution | None:
    """None for Gaussian noise of one scale."""
    model = pilot.model
    found = model.distribution
    is_shown = not pilot.is_exact and pilot.leverages.mean() < constants.MOST_LEVERAGE
    if is_shown and not model.noise:
        found = _from_residuals(pilot, tails=tails)
    if not (model.rounding and model.is_lattice) or model.correlation or (found and found.freedom < math.inf):
        return found
    if found:
        scale = found.scale
    else:
        squares = (model.precision * pilot.residuals**2)[model.kept].sum() / max(model.samples.t.size - pilot.freedom, 1)
        scale = np.full(model.u.size, max(model.noise or math.sqrt(squares), model.least_noise))
    if (model.rounding > COARSE * scale / np.sqrt(model.precision)).any():
        return rounded(pilot, scale, varies=bool(found and found.varies))
    return found


def _from_residuals(pilot: Pilot, *, tails: bool) -> Distribution | None:
    model = pilot.model
    roots = np.sqrt(model.innovation_precision)
    whitened = model.innovations(pilot.residuals[model.kept]) * roots
    shares, levels = np.sqrt(1 - pilot.leverages), pilot.values[model.kept]
    least = model.least_noise * float(np.median(roots))
    scale, varies, freedom = likeliest_scale(whitened, shares, levels, least)
    if freedom < math.inf and model.correlation is None:  # the tip of a sharp peak is no heavy tail
        whitened *= scale / np.hypot(scale, pilot.unresolved[model.kept] * roots)
        scale, varies, freedom = likeliest_scale(whitened, shares, levels, least)

    def everywhere(values: Array) -> Array:
        return np.interp(model.u, model.samples.t, values)

    if tails and freedom < math.inf:
        found = student(whitened, scale, freedom, varies=varies)
        return found._replace(scale=everywhere(found.scale), weights=everywhere(found.weights))
    return gaussian(everywhere(scale), freedom) if varies else None


def _outliers(pilot: Pilot, distribution: Distribution | None) -> np.ndarray:
    """A reading is an outlier if the others predict it so badly that leaving it out gains in deviance.

    A new one must stand alone: large residuals side by side are a feature that the fit has missed.
    """
    model = pilot.model
    variance = (distribution.scale**2 if distribution else pilot.fit.variance) / model.precision
    if distribution and distribution.freedom < math.inf:  # the variance of its Gaussian core
        variance *= (distribution.freedom + 3) / (distribution.freedom + 1)
    variance[model.kept] *= 1 - np.minimum(pilot.leverages, constants.MOST_LEVERAGE)  # they are overstated at breaks
    if model.outliers.any():
        variance[model.outliers] += pilot.fit.deviation(0)(model.u[model.outliers]) ** 2
    squares = pilot.residuals**2 / (variance + pilot.unresolved**2)
    is_large = squares > outlier_penalty(model.u.size)
    if not is_large.any():
        return is_large
    stands_alone = largest_beside(np.where(is_large, np.inf, squares), (-1, 1)) < squares / 2
    return is_large & (model.outliers | stands_alone)
