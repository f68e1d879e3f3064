"""The worst case of truncation at the degree of the discrepancy principle.

The rule has its own norm q and threshold h = τδ, which need not suit the setting. It stops at a degree N at which the
data y = c + ξ have ‖(y_{N+1} … y_n)‖_q ≤ h. Two facts bound its error.

1. N ≤ N*, the least degree beyond which every function of the class and every noise together stay within h.
2. Take any factors φ_k, with φ_k = 1 for k ≤ N and 0 for k > n. The error's coefficients are -ξ_k up to N, and
   beyond it c_k = (1 - φ_k) c_k + φ_k y_k - φ_k ξ_k. So by Hölder's inequality the error is at most

       ‖w (1 - φ) d‖_s′  +  h ‖(φ_k d_k) over k > N‖_q′  +  δ ‖φ d‖_p′

The bound is the largest over N ≤ N* of the least over a few φ. With q = p and the optimal filter for noise h + δ, it
is below δ ‖(d_0 … d_N*)‖_p′ + optimum(h + δ), which follows from the same facts by the triangle inequality.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...common.types import ROUND_OFF, Array
from ...data.approximation import from_series
from ...data.coefficients import Coefficients
from ...series.quadrature import chebyshev_points
from ...tuning.discrepancy import Discrepancy
from ...tuning.method import Method
from ..norms import LARGEST_LOG, TINY, class_norm, maximizer, norm, normalized
from .bound import Bound
from .filters import binned_split, is_summation_in_l2
from .gains import log_gains, tail
from .optimum import optimal_error
from .search import Adversary, search
from .setting import Setting

# The shares of δ that noise spends on hiding the function; the rest goes into the terms that are kept. Empirical.
_HIDING_SHARES = (1.0, 0.8, 0.5)
_LARGEST_DELTA = 0.999  # of a setting
_JUST_BELOW = 1 - 1e-9  # keeps a witness on its side of the threshold, whatever the round-off
_PROBED_DEGREES = 4
_PROBE_TOLERANCE = 1e3 * ROUND_OFF


def truncates(method: Method, order: int, n: int) -> bool:
    """Whether the method is Chebyshev truncation at each of a few degrees, as the proof assumes."""
    data = Coefficients(np.random.default_rng(0).standard_normal(n + 1), "orthonormal")
    t = chebyshev_points(n + 2)
    for degree in np.linspace(0, n, _PROBED_DEGREES).astype(int).tolist():
        found = method.at(method.resolving(degree, data, order)).recover(data, order)(t)
        expected = from_series(data.standard()[: degree + 1], order, data.domain)(t)
        if not np.abs(found - expected).max() <= _PROBE_TOLERANCE * np.abs(expected).max():
            return False
    return True


def discrepancy_bound(method: Method, rule: Discrepancy, setting: Setting, n: int) -> Bound:
    """The rule's worst case: the proved bound above, and the worst of the usual and of its own adversaries below."""
    filters = [np.zeros(n + 1)]
    for share in _HIDING_SHARES:
        binned = binned_split(_hiding(rule, setting, share), n)
        filters.append(binned.per_index(binned.solution.factors, n + 1))
    by_degree = np.min([_error_bounds(factors, rule, setting) for factors in filters], axis=0)
    reachable = by_degree[: highest_degree(rule, setting, n) + 1]
    adversaries = _adversaries(rule, setting, n, degrees={0, int(reachable.argmax())})
    round_off = ROUND_OFF * tail(setting, 1)  # of the largest derivative in the class
    return search(method, setting, n, adversaries, upper=float(reachable.max()) + round_off)


def highest_degree(rule: Discrepancy, setting: Setting, n: int) -> int:
    """N*, the highest degree that the rule can choose for any function of the class and any noise."""
    function = _norms_beyond(_log_weights(setting, n), _multiplier_exponent(setting.s, rule.p))
    noise = setting.delta * _norms_beyond(np.zeros(n + 1), _multiplier_exponent(setting.p, rule.p))
    return int(np.argmax(function + noise <= _JUST_BELOW * rule.threshold))  # true at n, beyond which is nothing


def _error_bounds(factors: Array, rule: Discrepancy, setting: Setting) -> Array:
    """The bound of the module's docstring on the error for each N = 0 … n, with φ_k = factors[k] for N < k ≤ n."""
    n = factors.size - 1
    # The terms of an error add up, but for summation in L2, where they are orthogonal.
    error_norm = 2 if is_summation_in_l2(setting) else 1
    for_class, for_data, for_noise = (_multiplier_exponent(p, error_norm) for p in (setting.s, rule.p, setting.p))
    log_d = log_gains(setting.order, setting.metric, np.arange(n + 1.0))
    with np.errstate(divide="ignore"):
        log_read = np.log(factors) + log_d
        log_left = np.log1p(-factors) + log_d + _log_weights(setting, n)
    bias = norm([_norms_beyond(log_left, for_class), np.full(n + 1, tail(setting, n + 1))], for_class)
    residual = rule.threshold * _norms_beyond(log_read, for_data)
    noise = setting.delta * norm([_norms_up_to(log_d, for_noise), _norms_beyond(log_read, for_noise)], for_noise)
    return bias + residual + noise


def _adversaries(rule: Discrepancy, setting: Setting, n: int, degrees: set[int]) -> Iterator[Adversary]:
    """Adversaries for the rule: a function that it just drops beyond each degree, and noise in the terms it keeps."""
    log_d = log_gains(setting.order, setting.metric, np.arange(n + 1.0))
    gains = np.exp(log_d - log_d.max(initial=0))
    for share in _HIDING_SHARES:
        sharpest = optimal_error(_hiding(rule, setting, share), n).function.values
        rest = 1.0 if setting.p == math.inf else (1 - share**setting.p) ** (1 / setting.p)
        for degree in sorted(degrees):
            shape = sharpest * (np.arange(sharpest.size) > degree)
            given = shape[: n + 1]
            hiding = -share * setting.delta * normalized(given, setting.p)
            room = _JUST_BELOW * rule.threshold + float(norm(hiding, rule.p))
            size = max(class_norm(shape, setting.mu, setting.s), float(norm(given, rule.p)) / room, TINY)
            kept = -rest * setting.delta * maximizer(gains * (np.arange(n + 1) <= degree), setting.p)
            yield Adversary(shape / size, hiding + kept)


def _hiding(rule: Discrepancy, setting: Setting, share: float) -> Setting:
    """The setting whose noise covers what the rule drops, when this share of δ helps to hide it."""
    return replace(setting, delta=min(rule.threshold + share * setting.delta, _LARGEST_DELTA), p=rule.p)


def _multiplier_exponent(source: float, target: float) -> float:
    """The e for which ‖a x‖_target ≤ ‖a‖_e ‖x‖_source is sharp. For the target 1 it is the conjugate."""
    gap = 1 / target - 1 / source
    return 1 / gap if gap > 0 else math.inf


def _log_weights(setting: Setting, n: int) -> Array:
    return -setting.mu * np.log(np.maximum(np.arange(n + 1.0), 1))


def _norms_up_to(logs: Array, p: float) -> Array:
    """‖(x_0 … x_N)‖_p for each N, from log |x_k|."""
    if p == math.inf:
        log_norms = np.maximum.accumulate(logs)
    else:
        log_norms = np.logaddexp.accumulate(p * logs) / p
    return np.exp(np.minimum(log_norms, LARGEST_LOG))


def _norms_beyond(logs: Array, p: float) -> Array:
    """‖(x_{N+1} … x_n)‖_p for each N, from log |x_k|."""
    return np.r_[_norms_up_to(logs[:0:-1], p)[::-1], 0.0]
