"""How much differentiation magnifies each basis function, and the infinite tails of those gains."""

import math

import numpy as np
from scipy.special import beta

from ...common.types import Array
from ..norms import conjugate, log_norm
from .setting import Setting

# Terms of a tail that are added one by one before an integral takes over.
_FEWEST_SUMMED = 4096
_MOST_SUMMED = 1 << 21

_LARGEST_CUT_SHARE = 0.99  # of the bias; what is cut must stay below the bias, however loose the tolerance


def log_gains(order: int, metric: str, k: Array) -> Array:
    """log ‖T_k^(r)‖, for the orthonormal T_k; -inf where k < r. In L2, for r ≥ 2, it is an upper bound."""
    if metric == "C":
        logs = _log_uniform_gains(order, k)
    else:
        logs = _log_l2_gains(order, k)
    return np.where(k >= order, logs, -np.inf)


def _log_uniform_gains(order: int, k: Array) -> Array:
    """log max |T_k^(r)|, which is at t = 1 (V. Markov):  T_k^(r)(1) = √(2/π) Π_{j<r} (k² - j²)/(2j + 1)."""
    log_height = np.where(k > 0, math.log(2 / math.pi), -math.log(math.pi)) / 2
    logs = log_height + 2 * order * np.log(np.maximum(k, 1))
    for j in range(1, order):
        logs += np.log1p(-((j / np.maximum(k, order)) ** 2)) - math.log(2 * j + 1)
    return logs


def _log_l2_gains(order: int, k: Array) -> Array:
    """log ‖T_k^(r)‖ in L2, by its leading term in k.

    That is 2^(1-r) / (r-1)! · √B(1/2, 2r - 1) · k^(2r - 1/2), with Euler's beta function.
    """
    if order == 0:
        return np.zeros(np.shape(k))
    log_constant = (2 - order) * math.log(2) - math.lgamma(order) + math.log(beta(0.5, 2 * order - 1) / 4) / 2
    return log_constant + (2 * order - 0.5) * np.log(np.maximum(k, 1))


def log_power_tail(order: int, metric: str, mu: float, q: float, start: float) -> float:
    """log ‖(k^-μ d_k) over k ≥ start‖_q.

    The terms go like k^-decay (1 - correction/k² + …). They are summed directly until past their peak. The rest of
    the sum of their q-th powers g(k) is Euler–Maclaurin's, in its midpoint form:

        Σ_{k > x} g(k) ≈ ∫_x^∞ g + g′(x)/24,    for x midway between two indices
    """
    decay = mu - 2 * order
    correction = 0
    if metric == "C":
        correction = sum(j * j for j in range(order))
    elif order:
        decay += 0.5
    peak = math.sqrt(2 * correction / decay)
    summed = int(min(max(_FEWEST_SUMMED, 2 * peak), _MOST_SUMMED))

    def log_terms(k: Array) -> Array:
        return log_gains(order, metric, k) - mu * np.log(k)

    direct = log_terms(start + np.arange(summed, dtype=float))
    if q == math.inf:
        return log_norm(direct, q)
    x = start + (summed - 0.5)
    power = q * decay
    integral = x / (power - 1) * (1 + 2 * q * correction / x / x / (power + 1))  # this and the next are over g(x)
    remainder = max(integral - power / x / 24, integral / 2)  # the expansion fails for steep terms, which are nil
    log_remainder = log_terms(np.array([x])) + math.log(remainder) / q
    return log_norm(np.r_[direct, log_remainder], q)


def tail(setting: Setting, start: float) -> float:
    """The most that the terms from `start` on can add to f^(r), over the class: ‖w_k d_k‖_s′, by Hölder.

    That is exact in C, and an upper bound for r ≥ 1 in L2. Summation in L2 has orthogonal terms, so Hölder's
    inequality applies to their squares, and is exact.
    """
    q = conjugate(setting.s)
    if setting.metric == "L2" and setting.order == 0:
        q = 2 * conjugate(max(setting.s / 2, 1))
    return math.exp(log_power_tail(setting.order, setting.metric, setting.mu, q, start))


def terms_needed(setting: Setting, least: int, bias: float, most: int, tolerance: float) -> int:
    """How many terms a function needs, for those beyond to change a bias of this size by only `tolerance`.

    With q = s′, a cut tail ε raises the bias to (bias^q + ε^q)^(1/q), a relative change of (ε/bias)^q / q.
    """
    q = conjugate(setting.s)
    if q == math.inf:
        share = 1.0
    elif q * tolerance < 1:
        share = (q * tolerance) ** (1 / q)
    else:
        share = _LARGEST_CUT_SHARE
    terms = least
    while terms < most and tail(setting, terms) >= bias * share:
        terms = min(2 * terms, most)
    return terms
