"""The least worst-case error that any method can have.

A function of the class that hides under the noise bounds it from below, since zero is valid data for it and for
its negative. A filter's worst case bounds it from above. The sharpest such function solves

    max ‖f^(r)‖  subject to  ‖c_k / w_k‖_s ≤ 1  and  ‖(c_0 … c_n)‖_p ≤ δ

In C, and in L2 for s = p = 2, the two bounds meet (Micchelli and Rivlin 1977).
"""

import math
from functools import lru_cache

import numpy as np

from ...common.types import Array
from ...data.checks import whole_number
from ...series.bases import padded
from ..norms import TINY, class_norm, class_weights, conjugate, maximizer, norm
from . import weighted
from .bound import MOST_TERMS, Bound, Witness, witnessed
from .filters import binned_split, hilbert_optimum, is_hilbert, is_summation_in_l2, optimal_filter
from .gains import log_gains, tail, terms_needed
from .operators import differentiated, transposed
from .setting import Setting, checked_setting
from .split import split

_TOLERANCE = 1e-7  # the relative change that cutting a series may make
_WORTH_SHARPENING = 1e-5  # a relative gap between the ends
_MOST_NOISE_TERMS = 16 * MOST_TERMS

# All empirical. A series in L2 is followed to a multiple of the a-priori degree, plus a margin.
_CUT_RATIO = 8
_CUT_MARGIN = 64
_HIGHEST_FILTERED_DEGREE = weighted.MOST_TERMS // (2 * _CUT_RATIO)
_TAIL_OVER_BIAS = 4  # the optimal filter's bias is taken for truncation's over this
_TAIL_TERMS_PER_ORDER = 64  # at least, since w_k d_k can rise at first
_SHARPENING_STEPS = 3

# For `saturating_n`: a safety factor and a margin on its estimate, both empirical, and limits that keep it a float.
_SATURATION_FACTOR = 4
_SATURATION_MARGIN = 16
_SLOWEST_DECAY = 0.05
_LARGEST_N = 10**305


def optimal_error(setting: Setting, n: int | None = None) -> Bound:
    """The least worst case of any method, given c_0 … c_n or all. `ndsbench.optimal_error` documents it."""
    checked_setting(setting)
    if n is not None:
        n = whole_number("n", n)
    if n is None and setting.well_posed:  # summing everything adds only the noise, and δT_1 hides
        function = np.array([0.0, setting.delta])
        upper = optimal_upper(setting, None)
    elif is_hilbert(setting):
        optimum = hilbert_optimum(setting, saturating_n(setting) if n is None else n)
        function = optimum.function
        upper = optimum.error
    else:
        function = _adversary(setting, n)
        upper = optimal_upper(setting, n)
    function = _scaled_to_hide(function, setting, n)

    is_bracket = setting.metric == "L2" and not is_hilbert(setting)
    if is_bracket and derivative_size(function, setting) < upper * (1 - _WORTH_SHARPENING):
        function = _sharpened(function, setting, n)

    given = function.size if n is None else min(n + 1, _MOST_NOISE_TERMS)
    function = padded(function, max(function.size, given))
    witness = Witness(derivative_size(function, setting), function, noise=-function[:given])
    return witnessed(witness, upper, attained=setting.metric == "C")


@lru_cache(maxsize=256)
def proved_optimum(setting: Setting, n: int) -> float:
    """The optimum, or the lower end of its bracket, so that a ratio to it is never too small."""
    best = optimal_error(setting, n)
    return best.upper if best.exact else best.lower


def optimal_upper(setting: Setting, n: int | None) -> float:
    """The upper end of `optimal_error`, without the cost of a witness."""
    if n is None and setting.well_posed:  # δ max ‖T_k‖
        largest_gain = math.sqrt(2 / math.pi) if setting.metric == "C" else 1.0
        return setting.delta * largest_gain
    n = _capped(n, saturating_n(setting))
    if is_hilbert(setting):
        return hilbert_optimum(setting, n).error
    upper = binned_split(setting, n).solution.upper
    if setting.metric == "C" or is_summation_in_l2(setting):
        return upper
    if min(setting.degree, n) > _HIGHEST_FILTERED_DEGREE:
        return upper
    # `upper` rests on the triangle inequality; its filter's own worst case in L2 is usually less.
    factors = optimal_filter(setting, min(n, _CUT_RATIO * setting.degree + _CUT_MARGIN))
    return min(upper, weighted.WeightedCase(factors, setting).bound().upper)


def saturating_n(setting: Setting) -> int:
    """An n beyond which more coefficients change the optimum by under 1e-7.

    With N the a-priori degree, that change is estimated as (N/n)^decay.
    """
    decay = max(setting.bias_exponent + setting.noise_exponent, _SLOWEST_DECAY) * min(setting.p, 2)
    multiple = int(_SATURATION_FACTOR * (1 / _TOLERANCE) ** (1 / decay) + _SATURATION_MARGIN)
    return min(multiple * (setting.degree + setting.order + 1), _LARGEST_N)


def derivative_size(function: Array, setting: Setting) -> float:
    """‖f^(r)‖ in the setting's metric, for orthonormal coefficients of which none is negative."""
    if setting.metric == "L2":
        return float(norm(differentiated(function, setting.order), 2))
    k = np.flatnonzero(function)
    log_terms = log_gains(setting.order, "C", k.astype(float)) + np.log(function[k])
    return float(np.exp(log_terms).sum())  # every term peaks at t = 1


def _capped(n: int | None, most: int) -> int:
    """min(n, most), where None is infinity."""
    return most if n is None else min(n, most)


def _scaled_to_hide(function: Array, setting: Setting, n: int | None) -> Array:
    """The largest multiple of the function that is in the class, and whose given coefficients are within the noise."""
    head = function[: _capped(n, function.size) + 1]
    size = max(class_norm(function, setting.mu, setting.s), float(norm(head, setting.p)) / setting.delta)
    return function / (size or 1.0)


def _adversary(setting: Setting, n: int | None) -> Array:
    """The maximiser of `binned_split`, term by term, as far as a witness may go."""
    n = _capped(n, saturating_n(setting))
    binned = binned_split(setting, n)
    most = MOST_TERMS if setting.metric == "C" else weighted.MOST_TERMS
    head = binned.per_index(binned.solution.head, min(n + 1, most))
    if n + 1 >= most:
        return head

    # No noise constrains the tail, so it is Hölder's equality case.
    bias = tail(setting, min(n, setting.degree) + 1) / _TAIL_OVER_BIAS
    terms = terms_needed(setting, n + 2, bias, most, _TOLERANCE)
    terms = max(terms, min(n + _TAIL_TERMS_PER_ORDER * setting.order, most))
    k = np.arange(n + 1.0, terms)
    gains = np.exp(log_gains(setting.order, setting.metric, k) - setting.mu * np.log(k))
    if is_summation_in_l2(setting):
        shape = np.sqrt(maximizer(gains**2, max(setting.s / 2, 1)))
    else:
        shape = maximizer(gains, setting.s)
    return np.r_[head, binned.solution.tail_norm * shape * k**-setting.mu]


def _sharpened(function: Array, setting: Setting, n: int | None) -> Array:
    """A hidden function with a larger ‖Dx‖_2, if one is found. The problem has local maxima, hence several starts."""
    degree = min(_capped(n, setting.degree), weighted.MOST_TERMS // _CUT_RATIO)
    block = degree + setting.order + 2
    terms = _CUT_RATIO * block + _CUT_MARGIN
    given = _capped(n, terms - 1) + 1
    k = np.arange(terms)
    log_w = np.log(np.maximum(class_weights(setting.mu, terms), TINY))

    whole = padded(function, terms)
    odd_part = whole * (k % 2)
    even_part = whole * (1 - k % 2)
    flat_block = (k < block).astype(float)
    first_seen_and_unseen = np.isin(k, (1, given)).astype(float)
    candidates = [function]
    for x in (whole, odd_part, even_part, flat_block, first_seen_and_unseen):
        for _ in range(_SHARPENING_STEPS):
            x = _ascent_step(x, setting, log_w, given)
        candidates.append(_scaled_to_hide(x, setting, n))
    return max(candidates, key=lambda candidate: derivative_size(candidate, setting))


def _ascent_step(x: Array, setting: Setting, log_w: Array, given: int) -> Array:
    """The hidden y that maximises (DᵀDx) · y. Since ‖Dx‖ is convex, this conditional-gradient step raises it."""
    gradient = transposed(differentiated(x / (x.max() or 1.0), setting.order), setting.order)
    tail_weights = np.exp(log_w[given:])
    tail_gains = gradient[given:] * tail_weights
    with np.errstate(divide="ignore"):
        log_d = np.log(gradient[:given])
        log_tail = float(np.log(norm(tail_gains, conjugate(setting.s))))
    solution = split(log_d, log_w[:given], np.ones(given), log_tail, setting.s, setting.p, setting.delta)
    return np.r_[solution.head, solution.tail_norm * maximizer(tail_gains, setting.s) * tail_weights]
