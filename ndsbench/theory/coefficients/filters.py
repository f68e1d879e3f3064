"""The optimal filters, and the optimal error that they certify."""

import math
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.special import expit

from ...common.types import Array
from ..norms import TINY, class_weights, conjugate, normalized
from .bound import RESOLUTION
from .forms import balance
from .gains import log_gains, log_power_tail, tail, terms_needed
from .operators import differentiated, transposed
from .setting import Setting
from .split import Split, split
from .weighted import MOST_TERMS

# High indices are taken in geometric bins. These sizes are empirical, and keep about six digits.
_LAST_UNBINNED = 4096
_BIN_RATIO = 1.0005
_MOST_BINS = 40_000

# In L2, the series is cut at a multiple of the effective degree, plus a margin, or later. All empirical.
_LEAST_CUT_RATIO = 4
_CUT_MARGIN = 8
_TAIL_OVER_BIAS = 4  # the optimal filter's bias is taken for truncation's over this

_LOG_ODDS_LIMIT = 40  # beyond it τ or 1 - τ is lost in round-off
_LANCZOS_VECTORS = 8
_LANCZOS_TOLERANCE = 1e-11
_LEAST_ALPHA = 1e-308  # spares Tikhonov's filter 0/0 where the weights underflow


class Binned(NamedTuple):
    """A `Split` over bins of indices: bin i runs from edges[i] up to edges[i + 1]."""

    edges: Array
    solution: Split

    def per_index(self, values: Array, terms: int) -> Array:
        """For each index below `terms`, the value of its bin."""
        bins = np.searchsorted(self.edges, np.arange(terms), side="right") - 1
        return values[bins]


class HilbertOptimum(NamedTuple):
    """The optimal error, the function that attains it, and the α of the optimal filter 1 / (1 + α/w_k²)."""

    error: float
    function: Array
    alpha: float


class _Eigenpair(NamedTuple):
    value: float
    vector: Array


def is_hilbert(setting: Setting) -> bool:
    """Whether this is differentiation in L2 with s = p = 2, where Melkman and Micchelli's formula is exact."""
    return setting.metric == "L2" and setting.order > 0 and setting.s == setting.p == 2


def is_summation_in_l2(setting: Setting) -> bool:
    """Whether this is order 0 in L2, where the squared error Σ x_k² is a linear functional of the squares."""
    return setting.metric == "L2" and setting.order == 0


def optimal_filter(setting: Setting, n: int) -> Array:
    """φ_0 … φ_n of the best method given c_0 … c_n, where that is known; otherwise of a good one."""
    if is_hilbert(setting):
        squares = class_weights(setting.mu, n + 1) ** 2
        return squares / (squares + max(hilbert_optimum(setting, n).alpha, _LEAST_ALPHA))
    binned = binned_split(setting, n)
    return binned.per_index(binned.solution.factors, n + 1)


@lru_cache(maxsize=64)
def binned_split(setting: Setting, n: int) -> Binned:
    """The optimal recovery of Σ d_k x_k, with d_k = ‖T_k^(r)‖.

    In C that is the whole problem, and in L2 it bounds the optimum by the triangle inequality. Summation in L2 is
    the same problem in the squares x_k², with 2μ, s/2, p/2 and δ²; exactly so for s, p ≥ 2.
    """
    power = 2 if is_summation_in_l2(setting) else 1
    mu = power * setting.mu
    s = max(setting.s / power, 1)
    p = max(setting.p / power, 1)
    edges = _bin_edges(n)
    centres = (edges[:-1] + edges[1:] - 1) / 2
    solution = split(
        log_d=log_gains(setting.order, setting.metric, centres),
        log_w=-mu * np.log(np.maximum(centres, 1)),
        counts=np.diff(edges),
        log_tail=log_power_tail(setting.order, setting.metric, mu, conjugate(s), float(n + 1)),
        s=s,
        p=p,
        delta=setting.delta**power,
    )
    root = 1 / power
    return Binned(edges, Split(solution.factors, solution.head**root, solution.tail_norm**root, solution.upper**root))


def _bin_edges(n: int) -> Array:
    singles = np.arange(min(n, _LAST_UNBINNED) + 2.0)
    if n <= _LAST_UNBINNED:
        return singles
    bins = min(int(math.log(n / _LAST_UNBINNED) / math.log(_BIN_RATIO)) + 2, _MOST_BINS)
    geometric = np.geomspace(_LAST_UNBINNED + 1, float(n + 1), bins).round()
    return np.unique(np.r_[singles, geometric])


@lru_cache(maxsize=16)
def hilbert_optimum(setting: Setting, n: int) -> HilbertOptimum:
    """The optimum in L2 for s = p = 2 (Melkman and Micchelli 1979):

        min over 0 < τ < 1 of  ‖D diag(τ/w² + (1-τ)/δ²)^(-1/2)‖_2

    where the noise term covers k ≤ n only. At the best τ the top singular vector makes both constraints tight, and
    Tikhonov's filter with α = δ² τ/(1-τ) attains the optimum. The search is over the log-odds z = log((1-τ)/τ).
    """
    effective_terms = min(n, setting.degree, MOST_TERMS // _LEAST_CUT_RATIO) + 1
    scale = tail(setting, effective_terms)  # near the answer; dividing by it keeps the squares in range
    least = _LEAST_CUT_RATIO * (effective_terms + setting.order) + _CUT_MARGIN
    terms = terms_needed(setting, least, scale / _TAIL_OVER_BIAS, MOST_TERMS, RESOLUTION)
    k = np.arange(terms)
    weights = class_weights(setting.mu, terms)
    signal_to_noise = (weights / setting.delta) ** 2 * (k <= n)

    @lru_cache(maxsize=4)
    def singular_pair(log_odds: float) -> _Eigenpair:
        """The spectral norm at these log-odds, and its maximiser x as the unit vector x/w."""
        damping = 1 / np.sqrt(expit(-log_odds) + expit(log_odds) * signal_to_noise)
        factors = weights * damping / scale
        by_parity = [_perron(factors * (k % 2 == parity), setting.order) for parity in (0, 1)]
        top = max(by_parity, key=attrgetter("value"))
        return _Eigenpair(scale * math.sqrt(top.value), normalized(top.vector * damping, 2))

    def log_noise_ratio(shape: Array) -> float:
        """log(‖x_head‖² / δ²) for x = w · shape: positive while the noise constraint binds first."""
        return math.log(max(float(signal_to_noise @ shape**2), TINY))

    log_odds, shape = balance(log_noise_ratio, lambda z: singular_pair(z).vector, _LOG_ODDS_LIMIT, slope=0.0)
    beyond_cut = tail(setting, terms) / math.sqrt(expit(-log_odds))
    return HilbertOptimum(
        error=math.hypot(singular_pair(log_odds).value, beyond_cut),
        function=weights * shape,
        alpha=math.exp(-log_odds) * setting.delta**2,
    )


def _perron(factors: Array, order: int) -> _Eigenpair:
    """The top eigenpair of (DF)ᵀ DF with F = diag(factors), by Lanczos.

    On one parity the matrix is positive, so the eigenvalue is simple and its vector positive (Perron–Frobenius).
    """

    def normal_matrix(x: Array) -> Array:
        return factors * transposed(differentiated(factors * x, order), order)

    operator = LinearOperator((factors.size, factors.size), normal_matrix, dtype=float)
    values, vectors = eigsh(operator, k=1, v0=normal_matrix(factors), ncv=_LANCZOS_VECTORS, tol=_LANCZOS_TOLERANCE)
    return _Eigenpair(values.item(), np.abs(vectors.ravel()))
