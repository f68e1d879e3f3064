"""The optimal recovery of one linear functional (Smolyak 1965; Micchelli and Rivlin 1977).

    primal    max over x of  Σ d_k x_k    subject to  ‖x/w‖_s ≤ 1  and  ‖x_head‖_p ≤ δ
    dual      min over φ of  ‖w (1-φ) d‖_s′ + δ ‖φ d‖_p′

The dual splits each gain into a part φ_k d_k that is read from the data and a part that is left to the class. At
the optimum Hölder's inequality is an equality for both parts, so with a = s′ - 1 and b = p′ - 1

    x_k ∝ w_k (w_k (1-φ_k) d_k)^a = γ (φ_k d_k)^b

Given the multiplier γ, that is one equation for each φ_k; and γ makes both constraints tight. Everything is in
logarithms. Exponents 1 and ∞ are moved just inside, which makes the solution unique; both bounds are then evaluated
with the true exponents.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from ...common.types import Array
from ...series.jit import kernel
from ..norms import conjugate, log_norm

_INSIDE = 1e-7  # how far 1/s and 1/p are kept from 0 and 1

# The search for the level, log γ / (a + b).
_LEVEL_LIMIT = 4000.0  # beyond the logarithm of any product of a few floats
_LEVEL_TOLERANCE = 1e-15  # a and b, up to 1/_INSIDE, magnify an error in it
_MOST_LEVEL_STEPS = 300

_NEWTON_TOLERANCE = 1e-12
_MOST_NEWTON_STEPS = 100


class Split(NamedTuple):
    """The optimal filter, the function that attains its worst case, and that worst case."""

    factors: Array  # the filter φ
    head: Array  # the maximiser x, within the data
    tail_norm: float  # the class norm of the rest of x
    upper: float  # the filter's worst case


class _Stationary(NamedTuple):
    """The solution for one multiplier. x lacks a constant factor."""

    log_odds: Array  # log(φ / (1-φ))
    log_x: Array
    log_x_over_w: Array  # with one more entry, for the norm of the whole tail


def split(log_d: Array, log_w: Array, counts: Array, log_tail: float, s: float, p: float, delta: float) -> Split:
    """Solve the primal and the dual problem, given the logarithms of the gains d and the class weights w.

    Each head entry stands for `counts` terms. `log_tail` is log ‖w d‖_s′ over the terms outside the data.
    """
    factors = np.ones(log_d.size)
    head = np.zeros(log_d.size)
    has_gain = log_d > -np.inf
    if not has_gain.any():
        return Split(factors, head, tail_norm=1.0, upper=math.exp(log_tail))
    log_d = log_d[has_gain]
    log_w = log_w[has_gain]
    counts = counts[has_gain]
    counts_with_tail = np.r_[counts, 1.0]

    inner_s = max(s, 1 + _INSIDE)
    inner_p = min(max(p, 1 + _INSIDE), 1 / _INSIDE)
    a = 1 / (inner_s - 1)
    b = 1 / (inner_p - 1)
    offsets = (a * (log_d + log_w) + log_w - b * log_d) / (a + b)

    def stationary(level: float) -> _Stationary:
        log_odds = _log_odds(level - offsets, a / (a + b), b / (a + b))
        # The two sides of the equation are equal. The one with the larger of φ and 1 - φ is the more accurate.
        by_noise = (a + b) * level + b * (log_d + _log_expit(log_odds))
        by_class = a * (log_d + log_w + _log_expit(-log_odds)) + log_w
        log_x = np.where(log_odds > 0, by_noise, by_class)
        return _Stationary(log_odds, log_x, np.r_[log_x - log_w, a * log_tail])

    def log_constraint_ratio(level: float) -> float:
        """log of ‖x_head‖_p / δ over ‖x/w‖_s. It rises with the level."""
        point = stationary(level)
        log_class_norm = log_norm(point.log_x_over_w, inner_s, counts_with_tail)
        return log_norm(point.log_x, inner_p, counts) - log_class_norm - math.log(delta)

    best = stationary(_tight_level(log_constraint_ratio))

    # The primal: x, scaled to meet both constraints.
    log_scale = max(
        log_norm(best.log_x_over_w, s, counts_with_tail),
        log_norm(best.log_x, p, counts) - math.log(delta),
    )
    head[has_gain] = np.exp(best.log_x - log_scale)
    tail_norm = math.exp(best.log_x_over_w[-1] - log_scale)

    # The dual: the filter and its worst case.
    factors[has_gain] = expit(best.log_odds)
    log_bias = log_norm(np.r_[log_d + log_w + _log_expit(-best.log_odds), log_tail], conjugate(s), counts_with_tail)
    log_noise = log_norm(log_d + _log_expit(best.log_odds), conjugate(p), counts) + math.log(delta)
    return Split(factors, head, tail_norm, upper=math.exp(log_bias) + math.exp(log_noise))


def _log_expit(z: Array) -> Array:
    """log φ, from the log-odds of φ."""
    return -np.logaddexp(0, -z)


def _tight_level(log_ratio: Callable[[float], float]) -> float:
    """The root of a rising function; or an end of the range, where one constraint is always slack."""
    if log_ratio(_LEVEL_LIMIT) <= 0:
        return _LEVEL_LIMIT
    if log_ratio(-_LEVEL_LIMIT) >= 0:
        return -_LEVEL_LIMIT
    return brentq(
        lambda level: math.atan(log_ratio(level)),  # bounded, which suits Brent's interpolation
        -_LEVEL_LIMIT,
        _LEVEL_LIMIT,
        xtol=_LEVEL_TOLERANCE,
        maxiter=_MOST_LEVEL_STEPS,
        disp=False,
    )


@kernel
def _log_odds(targets: Array, a: float, b: float) -> Array:
    """Solve b log(1 + e^-z) - a log(1 + e^z) = target for z.

    The left side is monotone and of one curvature, so Newton's method converges. It starts from the asymptote,
    which is -b z on the left and -a z on the right.
    """
    roots = np.empty(targets.size)
    for i in range(targets.size):
        if targets[i] > 0:
            z = -targets[i] / b
        else:
            z = -targets[i] / a
        for _ in range(_MOST_NEWTON_STEPS):
            small = math.exp(-abs(z))
            if z > 0:
                asymptote = -a * z
                descent = a + b * small  # minus the derivative, times 1 + small
            else:
                asymptote = -b * z
                descent = a * small + b
            residual = (b - a) * math.log1p(small) + asymptote - targets[i]
            step = residual * (1 + small) / descent
            z += step
            if abs(step) <= _NEWTON_TOLERANCE * (1 + abs(z)):
                break
        roots[i] = z
    return roots
