"""Averaging over the signal's smoothness: fits of several penalty orders, weighted by how well each should predict."""

import heapq
import math
from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.special import stdtrit

from ndsbench.toolkit import ROUND_OFF, Array, Curve, Spectrum, from_series

from ..psplines import bspline
from ..psplines.smoother import Basis, Fit
from .adaptive import adapt
from .model import Bandwidths, Model
from .shrinkage import series_deviation, shrink
from .smoother import smoother_of
from .stationary import stationary

_ORDERS = 5  # of the penalty
_PLACES = 129  # at which standard errors are compared
_CHEBYSHEV_PLACES = np.sin(np.linspace(0, np.pi / 2, 257)) ** 2
_LEAST_RESIDUAL_FREEDOM = 1e-3

# All empirical. Prices are in units of -2 log(likelihood).
_PRICE_OF_FREEDOM = 2.5  # Akaike's is 2; tuning on the same data spends some more
_PRICE_OF_ERROR = 6.0  # of the log of the derivative's own standard error
_PRICE_OF_PENALTY_ORDER = 4.0  # high orders fit well, and then extrapolate the derivative at the ends
_PRICE_OF_STATIONARITY = 2.0  # where that assumption is slightly wrong, it extrapolates too boldly
_SHARE_OF_REML = 0.3  # in choosing a bandwidth; the rest is AICc
_TEMPERATURE = 1.5
_LEAST_WEIGHT = 0.01
_CALIBRATION = 0.9  # the priors are rougher than smooth signals, which makes their bands too wide
_BANDWIDTHS_PER_OCTAVE = 4
_JUDGED_IN_FULL = 8  # the likeliest bandwidths
_LEAST_ORDER_IN_SMOOTH_NOISE = 4  # a rougher prior would claim the noise
_MISSED = 4.0  # the ratio of variances from which all fits have missed what the working one found
_MOST_ERROR_RATIO = 1.5  # of the polynomial's to the best spline's: it can fit best and differentiate far worse
_MOST_NOISE_GROWTH = 2.5  # of a polynomial's coefficient; beyond it the ends blow up
_STATIONARY_FREEDOM = (5, 90)
_STATIONARY_SHARE = 0.25  # of the samples, for that freedom
_KNOTS_FOR_A_DEGREE = 2.0  # of freedom, at least
_MOST_DEGREE = 128
_MANY_KNOTS = 2048  # past these only one penalty order goes on, for speed
_MOST_ADAPTED = 16 * _MANY_KNOTS


class Member(NamedTuple):
    """One fit. `residual` is its weighted sum of squares, and `freedom` its degrees of freedom."""

    params: dict[str, Any]
    values: Curve
    derivative: Curve
    standard_error: Curve
    residual: float
    freedom: float


class Blend(NamedTuple):
    """Fits and their weights, the noise σ, and the factor on the standard error."""

    members: list[Member]
    weights: Array
    noise: float
    widening: float

    def values(self, u: Array) -> Array:
        """The signal."""
        return self.weights @ [member.values(u) for member in self.members]

    def derivative(self, u: Array) -> Array:
        """Its derivative."""
        return self.weights @ [member.derivative(u) for member in self.members]

    def standard_error(self, u: Array) -> Array:
        """The derivative's, from the variance within the fits and between them."""
        curves = np.array([member.derivative(u) for member in self.members])
        within = np.square([member.standard_error(u) for member in self.members])
        return self.widening * np.sqrt(self.weights @ (within + (curves - self.weights @ curves) ** 2))


def highest_degree(order: int) -> int:
    """A true smoothing spline has degree 2m - 1; above the highest penalty order's need, that only costs time."""
    return _least_penalty(order) + _ORDERS


def _least_penalty(order: int) -> int:
    return max(order + 1, 2)


def blend(model: Model, order: int, working: Fit | None) -> Blend:
    """Akaike's weights, with prices for what fits well and differentiates badly. `working` chose the model."""
    size = model.samples.t.size
    splines = [member for graded in model.rulers for member in _splines(model, order, graded=graded)]
    if working and order < working.penalty:
        least_variance = min(member.residual / max(size - member.freedom, 1) for member in splines)
        if least_variance > _MISSED * working.variance:
            splines.append(_spline_member(working, order, adaptive=True))
    splines += _stationary(model, order, splines)
    members = splines + _polynomial(model, order)

    places = model.samples.t[np.linspace(0, size - 1, _PLACES).round().astype(int)]
    errors = np.array([np.linalg.norm(member.standard_error(places)) for member in members])
    penalties = np.array([member.params.get("penalty", order + 3) for member in members])
    scores = (
        np.array([_aicc(member, size, model.noise) for member in members])
        + _PRICE_OF_ERROR * np.log(np.maximum(errors, np.finfo(float).tiny))
        + _PRICE_OF_PENALTY_ORDER * max(order - 0.5, 0) * penalties
        + _PRICE_OF_STATIONARITY * np.array([member.params["model"] == "stationary" for member in members])
    )
    if errors[-1] > _MOST_ERROR_RATIO * errors[scores[: len(splines)].argmin()]:
        scores[len(splines) :] = np.inf
    weights = np.exp((scores.min() - scores) / (2 * _TEMPERATURE))
    kept = np.flatnonzero(weights >= _LEAST_WEIGHT * weights.sum())
    return _with_noise(model, [members[i] for i in kept], weights[kept] / weights[kept].sum())


def _with_noise(model: Model, members: list[Member], weights: Array) -> Blend:
    widening = 1.0 if model.breaks or model.correlation else _CALIBRATION
    if model.law and model.law.freedom < np.inf:  # Fisher's information is less than the weights say
        widening *= np.sqrt((model.law.freedom + 3) / (model.law.freedom + 1))
    if model.noise:
        return Blend(members, weights, model.noise, widening)
    spent = np.array([member.freedom for member in members])
    residual_freedom = np.maximum(model.samples.t.size - spent, _LEAST_RESIDUAL_FREEDOM)
    noise = np.sqrt(weights @ ([member.residual for member in members] / residual_freedom))
    # As Student's t widens the 95% interval when the noise is estimated.
    widening *= stdtrit(max(weights @ residual_freedom, 2.0), 0.975) / stdtrit(np.inf, 0.975)
    return Blend(members, weights, float(noise), widening)


def _aicc(fit: Member | Fit, size: int, noise: float | None) -> float:
    """Akaike's criterion; with the noise unknown, corrected after Hurvich, Simonoff and Tsai (1998)."""
    if noise:
        return fit.residual / noise**2 + _PRICE_OF_FREEDOM * fit.freedom
    residual_freedom = max(size - fit.freedom, _LEAST_RESIDUAL_FREEDOM)
    misfit = size * np.log(max(fit.residual, ROUND_OFF**2 * size))
    return misfit + _PRICE_OF_FREEDOM * fit.freedom * size / max(residual_freedom - 1, residual_freedom / 2)


def _splines(model: Model, order: int, *, graded: bool) -> Iterator[Member]:
    """For each penalty order its best spline, and but for the highest, one that adapts to local roughness."""
    least = _least_penalty(order)
    penalties = [m for m in range(least, least + _ORDERS) if m == least or m <= model.samples.t.size - 3]
    if model.has_smooth_noise or model.bandwidths.least:
        penalties = [m for m in penalties if m >= min(_LEAST_ORDER_IN_SMOOTH_NOISE, penalties[-1])]
    for penalty in penalties:
        smoother = smoother_of(model, min(2 * penalty - 1, highest_degree(order)), graded=graded)
        most_knots = np.inf if penalty == penalties[len(penalties) // 2] else _MANY_KNOTS
        best = _best(smoother.scan(penalty, model.expected_noise, _BANDWIDTHS_PER_OCTAVE, most_knots), order)
        yield _spline_member(best, order, adaptive=False)
        is_affordable = len(best.c) < _MOST_ADAPTED and best.bandwidth * most_knots > 2
        if penalty < least + _ORDERS - 1 and is_affordable:
            yield _spline_member(adapt(smoother, best), order, adaptive=True)


def _best(fits: Iterator[Fit], order: int) -> Fit:
    """Counting a fit's freedom is the slow part, so only the likeliest fits are judged in full."""
    likeliest = heapq.nsmallest(_JUDGED_IN_FULL, fits, key=attrgetter("deviance"))
    if len(likeliest[0].c) > _MANY_KNOTS:
        return likeliest[0]

    def score(fit: Fit) -> float:
        log_error = (order + 0.5) * np.log(fit.freedom)  # the derivative's standard error grows like this power
        predictive = _aicc(fit, fit.smoother.u.size, fit.smoother.noise) + _PRICE_OF_ERROR * log_error
        return _SHARE_OF_REML * fit.deviance + (1 - _SHARE_OF_REML) * predictive

    return min(likeliest, key=score)


def _spline_member(fit: Fit, order: int, *, adaptive: bool) -> Member:
    params = {
        "model": "adaptive " * adaptive + "graded " * fit.smoother.graded + "spline",
        "penalty": fit.penalty,
        "bandwidth": fit.bandwidth,
    }
    return Member(params, fit.derivative(0), fit.derivative(order), fit.deviation(order), fit.residual, fit.freedom)


def _stationary(model: Model, order: int, splines: list[Member]) -> list[Member]:
    """Offered where it is quick, and where nothing is known against it."""
    size = model.samples.t.size
    freedom = min(splines, key=lambda member: _aicc(member, size, model.noise)).freedom
    if model.breaks or model.has_smooth_noise or model.bandwidths.least or model.bandwidths.widest < 1:
        return []
    least, most = _STATIONARY_FREEDOM
    if not least < freedom < min(most, _STATIONARY_SHARE * size):
        return []
    smoother = smoother_of(model, highest_degree(order))
    fit = stationary(smoother, math.ceil(math.log2(_KNOTS_FOR_A_DEGREE * freedom)), freedom)
    c = np.ascontiguousarray(fit.c[:, None])
    values, derivative = (partial(Basis(fit.knots, smoother.degree, k).values, c, (), 0.0) for k in (0, order))
    modes = np.ascontiguousarray(fit.modes)
    errors = np.linalg.norm(bspline.evaluate(fit.knots, smoother.degree, modes, order, _CHEBYSHEV_PLACES), axis=1)
    params = {"model": "stationary", "length_scale": float(fit.length_scale)}
    error: Any = partial(np.interp, xp=_CHEBYSHEV_PLACES, fp=errors)
    return [Member(params, values, derivative, error, fit.residual, fit.freedom)]


def _polynomial(model: Model, order: int) -> list[Member]:
    """The shrunk series in the points' own orthogonal polynomials, up to the degree at which its ends blow up.

    It is fitted by ordinary least squares, so it is offered only where that is the model.
    """
    precision = model.equation_precision
    if model.breaks or model.correlation or model.bandwidths != Bandwidths() or np.ptp(precision):
        return []
    data = model.samples
    factor, z, beyond = Spectrum(data).factored(min(_MOST_DEGREE, data.t.size - 2), stable=True)
    inverse = lapack.dtrtri(factor)[0]
    growth = np.maximum.accumulate(abs(factor[0, 0]) * np.linalg.norm(inverse, axis=0))
    terms = int(np.count_nonzero(growth <= _MOST_NOISE_GROWTH))
    if terms <= max(order, 1):
        return []
    noise = model.noise and model.noise / np.sqrt(precision[0])
    factors, variances, _ = shrink(z[:terms], float(beyond + z[terms:] @ z[terms:]), data.t.size, noise)
    basis = inverse[: factors.size, : factors.size]
    c = basis @ (factors * z[: factors.size])
    values = from_series(c, 0, data.domain, {})
    member = Member(
        {"model": "chebyshev", "degree": int(np.count_nonzero(factors > 0.5)) - 1},
        values,
        from_series(c, order, data.domain, {}),
        series_deviation(basis * np.sqrt(variances), order, data.domain),
        float(precision @ (data.y - values(data.t)) ** 2),
        factors.sum(),
    )
    return [member]
