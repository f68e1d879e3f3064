"""Worst cases from formulas, which reach degrees and noise levels where a run of the method cannot go."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..theory.coefficients.adversaries import f1, f2
from ..theory.coefficients.gains import log_gains, tail
from ..theory.coefficients.optimum import derivative_size, optimal_upper
from ..theory.coefficients.setting import Setting
from ..theory.coefficients.weighted import WeightedCase
from ..theory.norms import conjugate, norm

_SLOW_TAIL = 1.0  # a margin of μ below which cutting the tail in L2 bends a slope; empirical
_EIGENVALUE_TOLERANCE = 1e-4


class Bracket(NamedTuple):
    """A lower and an upper bound on a quantity. They are equal where it is known exactly."""

    lower: float
    upper: float


def is_exact(setting: Setting) -> bool:
    """Whether worst cases and the optimum are known exactly.

    For differentiation in L2 that takes s = p = 2, and a tail that falls fast enough to be summed term by term.
    """
    if setting.metric == "C" or setting.order == 0:
        return True
    return setting.s == setting.p == 2 and setting.bias_exponent >= _SLOW_TAIL


def under_the_noise(setting: Setting) -> float:
    """The lower bound ‖f_1^(r)‖ on every method's worst case, since zero is valid data for both f_1 and −f_1."""
    return derivative_size(f1(setting).values, setting)


def outside_the_data(setting: Setting, known: Iterable[int]) -> float:
    """The lower bound ‖f_2^(r)‖ for every method that reads only the `known` indices, on which f_2 vanishes."""
    return derivative_size(f2(setting, known).values, setting)


def truncation_error(setting: Setting, degree: int) -> Bracket:
    """The worst case of truncation at this degree."""
    if setting.metric == "C":
        exact = _by_holder(setting, degree)
        return Bracket(exact, exact)
    if setting.order == 0:
        # Bias and noise lie in orthogonal terms, and for p ≥ 2 the worst noise is flat.
        noise = setting.delta * (degree + 1) ** (1 / 2 - 1 / setting.p)
        exact = math.hypot(tail(setting, degree + 1), noise)
        return Bracket(exact, exact)
    if not is_exact(setting):
        return Bracket(_by_flat_blocks(setting, degree), _by_holder(setting, degree))
    bound = WeightedCase(np.ones(degree + 1), setting, _EIGENVALUE_TOLERANCE).bound()
    return Bracket(bound.lower, bound.upper)


def attainable(setting: Setting, n: int | None) -> float:
    """An error that some method guarantees, from c_0 … c_n or all coefficients. It is the optimum if that is known."""
    if is_exact(setting):
        return optimal_upper(setting, n)
    return _by_holder(setting, min(n or setting.degree, setting.degree))


def _by_holder(setting: Setting, degree: int) -> float:
    """‖(w_k ‖T_k^(r)‖) over k > N‖_s′ + δ ‖(‖T_k^(r)‖) over k ≤ N‖_p′, with the tail summed analytically.

    It bounds truncation's error by the triangle and Hölder inequalities. In C both are equalities at t = 1.
    """
    gains = np.exp(log_gains(setting.order, setting.metric, np.arange(degree + 1.0)))
    return tail(setting, degree + 1) + setting.delta * float(norm(gains, conjugate(setting.p)))


def _by_flat_blocks(setting: Setting, degree: int) -> float:
    """Truncation's error on f_2 without noise, or on zero with flat noise, whichever is larger."""
    flat = np.ones(degree + 1)
    noise = setting.delta * flat / norm(flat, setting.p)
    return max(outside_the_data(setting, range(degree + 1)), derivative_size(noise, setting))
