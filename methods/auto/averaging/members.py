"""The fits that are averaged under one model. Each is a spline whose coefficients have a Gaussian posterior."""

import math
from collections.abc import Iterator
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array

from ...psplines import bspline
from ...psplines.covariance import Banded, Modal
from ...psplines.smoother import Fit
from .. import constants
from ..adaptive import adapt
from ..model import Model
from ..smoother import ModelSmoother, smoother_of
from .stationary import stationary

_ORDERS = 5  # of the penalty
_FEWEST_LEFT = 4  # degrees of freedom in the residuals, for Akaike's correction to hold
_LEAST_ORDER_FOR_A_CUT_OFF = 4  # lower ones leak beyond a stated highest frequency, or follow steep noise
# These save time.
_NEAR = 2.0 ** (np.array([-2, -1, 1, 2, 3, 4]) / 4)  # times the likeliest bandwidth
_STATIONARY_FREEDOM = (3, 90)
_MANY_KNOTS = 2048  # past these only one penalty order goes on
_MOST_ADAPTED = 16 * _MANY_KNOTS


class Member(NamedTuple):
    """One fit on [0, 1]. It has derivatives of the orders under `penalty`, and `residual` is its sum of squares."""

    params: dict[str, Any]
    penalty: int
    knots: Array
    degree: int
    c: Array
    covariance: Banded | Modal
    residual: float
    freedom: float

    def mean(self, u: Array, order: int) -> Array:
        """The derivative."""
        return bspline.evaluate(self.knots, self.degree, self.c, order, u)[:, 0]

    def deviation(self, u: Array, order: int) -> Array:
        """The standard error of the derivative."""
        return self.covariance.deviation(self.knots, self.degree, order, u)

    def errors(self, u: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        """Draws of the derivative's error, one in each row."""
        c = np.ascontiguousarray(self.covariance.errors(count, rng))
        return bspline.evaluate(self.knots, self.degree, c, order, u).T


def highest_degree(order: int) -> int:
    """A true smoothing spline has degree 2m - 1; above the highest penalty order's need, that only costs time."""
    return _least_penalty(order) + _ORDERS


def _least_penalty(order: int) -> int:
    return max(order + 1, 2)


def members_of(model: Model, order: int, start: float | None, *, adaptive: bool = True) -> list[Member]:
    """Splines of five penalty orders, uniform and perhaps `adaptive` too, and a stationary Gaussian process.

    `start` is a bandwidth that is about right.
    """
    splines: list[Member] = []
    for graded in model.gradings:
        splines += _splines(model, order, start, graded=graded, adaptive=adaptive)
    best = min(splines, key=lambda member: akaike(member, model.samples.t.size, model.known_noise))
    if best is splines[-1] and not model.shared_degree and 2 * best.penalty < best.freedom < _STATIONARY_FREEDOM[1]:
        smoother = smoother_of(model, best.degree + 2)  # the signal is smoother still
        likeliest = smoother.descended(best.params["bandwidth"], best.penalty + 2)
        splines.append(spline_member(_best_near(smoother, likeliest, order), adaptive=False))
    return splines + _stationary(model, order, best.freedom)


def akaike(fit: Member | Fit, size: int, noise: float | None) -> float:
    """Akaike's criterion; with the noise unknown, corrected after Hurvich, Simonoff and Tsai (1998)."""
    if noise:
        return fit.residual / noise**2 + constants.AKAIKE_PENALTY * fit.freedom
    left = max(size - fit.freedom, 1e-3)
    # Near interpolation the residual vanishes as left², and the correction grows without limit. Neither says anything.
    misfit = size * np.log(max(fit.residual, ROUND_OFF**2 * size) / min(left / _FEWEST_LEFT, 1) ** 2)
    return misfit + constants.AKAIKE_PENALTY * fit.freedom * size / max(left - 1, _FEWEST_LEFT)


def _splines(model: Model, order: int, start: float | None, *, graded: bool, adaptive: bool) -> Iterator[Member]:
    """For each penalty order its best spline, and but for the highest, one that adapts to local roughness."""
    least = _least_penalty(order)
    penalties = [m for m in range(least, least + _ORDERS) if m == least or m <= model.samples.t.size - 3]
    if model.known.highest_frequency or model.has_steep_noise:
        penalties = [m for m in penalties if m >= min(_LEAST_ORDER_FOR_A_CUT_OFF, penalties[-1])]
    if start and min(1 / start, model.u.size) > _MANY_KNOTS:
        penalties = [penalties[len(penalties) // 2]]
    for penalty in penalties:
        smoother = smoother_of(model, min(2 * penalty - 1, highest_degree(order)), graded=graded)
        if start is None or len(model.gradings) > 1:
            start = min(smoother.scan(penalty, model.expected_noise, 1), key=attrgetter("deviance")).bandwidth
        likeliest = smoother.descended(start, penalty)
        start = likeliest.bandwidth
        best = _best_near(smoother, likeliest, order)
        yield spline_member(best, adaptive=False)
        if adaptive and penalty < least + _ORDERS - 1 and len(best.c) < _MOST_ADAPTED:
            yield spline_member(adapt(smoother, best), adaptive=True)


def _best_near(smoother: ModelSmoother, likeliest: Fit, order: int) -> Fit:
    """The spline near the likeliest that should give the best derivative."""

    def score(fit: Fit) -> float:
        log_error = (order + 0.5) * np.log(fit.freedom)  # the derivative's standard error grows like this power
        predictive = akaike(fit, smoother.u.size, smoother.noise) + constants.ERROR_PENALTY * log_error
        return constants.REML_SHARE * fit.deviance + (1 - constants.REML_SHARE) * predictive

    if len(likeliest.c) > _MANY_KNOTS:
        return likeliest
    bandwidths = {smoother.allowed(likeliest.bandwidth * ratio) for ratio in _NEAR} - {likeliest.bandwidth}
    return min([likeliest, *(smoother.fit(width, likeliest.penalty) for width in sorted(bandwidths))], key=score)


def spline_member(fit: Fit, *, adaptive: bool) -> Member:
    """A penalised spline as a member. It keeps none of the samples alive."""
    smoother = fit.smoother
    name = "adaptive " * adaptive + "graded " * smoother.graded + "spline"
    params = {"model": name, "penalty": fit.penalty, "bandwidth": float(fit.bandwidth)}
    roots = np.ascontiguousarray(fit.roots[:, : smoother.degree + 1])  # the equations' band may be wider
    covariance = Banded(fit.factor, roots, math.sqrt(max(fit.variance, fit.mean_square)))
    c = fit.c + smoother.offset
    return Member(params, fit.penalty, fit.octave.knots, smoother.degree, c, covariance, fit.residual, fit.freedom)


def _stationary(model: Model, order: int, freedom: float) -> list[Member]:
    """Offered where it is quick, and where nothing is known against it."""
    if model.breaks or model.has_steep_noise or model.known.highest_frequency or model.widest < 1:
        return []
    least, most = _STATIONARY_FREEDOM
    if not least < freedom < min(most, model.samples.t.size / 4):
        return []
    smoother = smoother_of(model, highest_degree(order))
    fit = stationary(smoother, math.ceil(math.log2(2 * freedom)), freedom)
    params = {"model": "stationary", "length_scale": float(fit.length_scale)}
    c, covariance = np.ascontiguousarray(fit.c[:, None]), Modal(np.ascontiguousarray(fit.modes))
    return [Member(params, order + 3, fit.knots, smoother.degree, c, covariance, fit.residual, fit.freedom)]
