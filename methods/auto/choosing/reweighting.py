"""Iteratively reweighted least squares: the noise's distribution, and the outliers, from a pilot's residuals."""

import math

import numpy as np

from ndsbench.toolkit import Array

from .. import constants
from ..model import Distribution, Model
from ..windows import NODES, fourth_differences, largest_beside, running_median
from .intervals import rounded
from .pilot import Pilot, outlier_penalty, weighed
from .scales import gaussian, likeliest_scale, student
from .screening import steps_of, suspects_of

_ROUNDS = 3
_CLUSTER = 3  # outliers
_OVERLAP = 3  # every third of the fourth differences is about independent of the others
_CLIP, _CLIP_REACH = 5.0, 10  # times the median of the differences within so many places


def settled(first: Pilot) -> Pilot:
    """The pilot with the distribution and the outliers that suit its model."""
    pilots = [first]
    if not (first.is_exact or first.model.distribution):
        models = [model := first.model]
        if model.outliers.sum() >= _CLUSTER:  # screening may have taken a noisy stretch for outliers and jumps
            stated = model.breaks if model.known.breaks else ()
            models.append(model.replace(outliers=np.zeros_like(model.outliers), breaks=stated))
        pilots += [Pilot(varying) for varying in map(from_differences, models) if varying]
    pilot = weighed(pilots)[0].pilot
    for count in range(_ROUNDS):
        before = pilot.model
        distribution = _distribution(pilot, tails=before.known.outliers)
        is_outlier = _outliers(pilot, distribution) if before.known.outliers else before.outliers
        has_settled = np.array_equal(is_outlier, before.outliers)
        if has_settled and distribution is before.distribution:
            break
        model = before.replace(distribution=distribution, outliers=is_outlier)
        # A fit that traced the stairs of rounding had to be rough.
        pilot = pilot.under(model, None if model.is_on_intervals else pilot.fit.penalty)
        pilots.append(pilot)
        if has_settled and count and not model.is_on_intervals:
            break
    if pilot.model.is_on_intervals:  # beside which a Gaussian density is no probability
        return pilot
    return weighed([other for other in pilots if (other.model.outliers <= pilot.model.outliers).all()])[0].pilot


def with_spikes(pilot: Pilot) -> Pilot:
    """The pilot without the readings that stand out from its uniform fit. A fast signal hides them from screening."""
    model = pilot.model
    if pilot.is_exact or not model.known.outliers or pilot.freedom < model.u.size / 100:
        return pilot
    u, y = model.samples.t, model.samples.y
    steps = steps_of(u, y - pilot.uniform.derivative(0)(u), model.precision[model.kept], model.rough_noise)
    outliers = model.outliers.copy()
    outliers[model.kept] = suspects_of(steps, longest=1, tolerance=0.5)
    outliers &= model.events == 0
    return pilot if np.array_equal(outliers, model.outliers) else pilot.under(model.replace(outliers=outliers))


def from_differences(model: Model) -> Model | None:
    """The model with a varying scale that the fourth differences of the readings propose, if they do.

    An adaptive fit takes a noisy stretch for a rough signal, and then its residuals show nothing. Differences of
    noise alternate in sign; those that do not are the signal's.
    """
    u, y = model.samples.t, model.y[model.kept]
    differences = fourth_differences(u, y, model.precision[model.kept])
    is_clear = np.searchsorted(model.places, u[: differences.size]) == np.searchsorted(model.places, u[NODES - 1 :])
    is_clear &= np.broadcast_to(model.events, model.u.shape)[model.kept][NODES // 2 : -(NODES // 2)] == 0
    differences = differences[is_clear]
    if differences.size < NODES * _OVERLAP or model.noise:
        return None
    most = _CLIP * running_median(np.abs(differences), _CLIP_REACH)  # a kink or a narrow peak is no burst of noise
    differences = np.clip(differences, -most, most)
    if differences[1:] @ differences[:-1] >= -constants.ALTERNATION * (differences @ differences):
        return None
    centres = NODES // 2 + np.flatnonzero(is_clear)
    scale, varies, _ = likeliest_scale(differences, np.ones(centres.size), y[centres], _least_scale(model), _OVERLAP)
    return model.replace(distribution=gaussian(np.interp(model.u, u[centres], scale))) if varies else None


def _distribution(pilot: Pilot, *, tails: bool) -> Distribution | None:
    """None for Gaussian noise of one scale."""
    model = pilot.model
    found = model.distribution
    may_be_coarse = model.rounding and model.is_lattice and not model.correlation
    if not (model.noise or pilot.is_exact) and pilot.leverages.mean() < constants.MOST_LEVERAGE:
        # The flicker at the risers of stairs is no heavy tail.
        found = _from_residuals(pilot, tails=tails and not (may_be_coarse and is_coarse(model, model.rough_noise)))
    if may_be_coarse:
        scale = found.scale if found and found.varies else None
        if is_coarse(model, model.noise or (math.sqrt(pilot.fit.variance) if scale is None else scale.min())):
            return rounded(pilot, scale)
    return found


def is_coarse(model: Model, noise: float) -> bool:
    """Whether rounding errors depend on each other under a noise of this size, which includes them."""
    return model.rounding > 2 * noise


def _least_scale(model: Model) -> float:
    """The errors of rounding alone vary up to this size, with the place on a stair."""
    return math.sqrt(2) * model.least_noise


def _from_residuals(pilot: Pilot, *, tails: bool) -> Distribution | None:
    model = pilot.model
    roots = np.sqrt(model.innovation_precision)
    whitened = model.innovations(pilot.residuals[model.kept]) * roots
    shares, levels = np.sqrt(1 - pilot.leverages), pilot.values[model.kept]
    least = _least_scale(model) * float(np.median(roots))
    scale, varies, freedom = likeliest_scale(whitened, shares, levels, least)
    if (freedom < math.inf and not model.correlation) or np.any(model.events):  # the tip of a peak is no heavy tail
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
    if distribution:  # that of the Gaussian core of Student's t
        variance *= 1 + 2 / (distribution.freedom + 1)
    variance[model.kept] *= 1 - np.minimum(pilot.leverages, constants.MOST_LEVERAGE)  # they are overstated at breaks
    if model.outliers.any():
        variance[model.outliers] += pilot.fit.deviation(0)(model.u[model.outliers]) ** 2
    squares = pilot.residuals**2 / (variance + pilot.unresolved**2)
    left = max(model.u.size - pilot.freedom, model.u.size / 2)  # σ is uncertain, so the prediction is Student's t
    is_large = left * np.log1p(squares / left) > outlier_penalty(model.u.size)
    stands_alone = largest_beside(np.where(is_large, np.inf, squares), (-1, 1)) < squares / 4
    return is_large & (model.outliers | stands_alone)
