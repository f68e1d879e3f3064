"""The least worst-case error of any method, in two variables.

`split` solves the problem for the coefficients in a hyperbolic cross, with the rest left to the class. Its filter
bounds the optimum from above. Its function hides under the noise but for its terms outside the cross; scaled down
until those hide too, it bounds the optimum from below. The cross grows until the two meet.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...common.types import Array
from ..coefficients.bound import EXACT_WITHIN, Witness
from ..coefficients.gains import log_power_tail
from ..coefficients.split import Split, split
from ..norms import conjugate, log_norm, norm
from .bound import TOLERANCE, FieldBound, unit_maximizer, witness_shape, witnessed
from .products import Factor, axis_logs, cross, log_norm_outside, log_tail, pair_logs, staircase
from .setting import FieldSetting, given_shape

_FIRST_SIZE = 32
_GROWTH = 3
_MOST_TERMS = 1 << 20  # in the cross; they take a few seconds
_TAIL_OVER_OPTIMUM = 0.25  # the share of the optimum that is taken for its bias, in sizing the witness


class _Solution(NamedTuple):
    """The optimum given the staircase with these rows; and a factor by which that given all the data can be less."""

    lengths: Array
    split: Split
    slack: float


def optimal_error(setting: FieldSetting, n: Any = None) -> FieldBound:
    """The least worst case of any method, given c_kj for k, j ≤ n, or all. `ndsbench.optimal_error` documents it."""
    given = given_shape(n)
    if given is None and setting._axes[0].well_posed and setting._axes[1].well_posed:
        function = np.diag([0.0, setting.delta])  # summing everything adds only the noise, and δ T_1 T_1 hides
        error = 2 / math.pi * setting.delta
        return witnessed(Witness(error, function, -function), error, None, attained=True)
    solution = _converged(setting, given)
    terms = None if given is None else math.prod(max(own, 0) for own in np.subtract(given, setting.order).tolist())
    is_exact = solution.slack <= 1 + EXACT_WITHIN
    return witnessed(_witness(setting, solution, given), solution.split.upper, terms, attained=is_exact)


def _converged(setting: FieldSetting, given: tuple[int, int] | None) -> _Solution:
    solution = None
    size = float(_FIRST_SIZE)
    while solution is None or solution.slack > 1 + TOLERANCE:
        lengths = cross(setting, size, given)
        if solution is not None and lengths.sum() > _MOST_TERMS:
            break
        solution = _solved(setting, lengths, given)
        size *= _GROWTH
    return solution


def _solved(setting: FieldSetting, lengths: Array, given: tuple[int, int] | None) -> _Solution:
    log_d, log_w = pair_logs(setting, *staircase(lengths))
    found = split(log_d, log_w, np.ones(log_d.size), log_tail(setting, lengths), setting.s, setting.p, setting.delta)
    unconstrained = found.tail_norm * _largest_outside(setting, lengths, given)
    slack = float(norm([float(norm(found.head, setting.p)), unconstrained], setting.p)) / setting.delta
    return _Solution(lengths, found, max(slack, 1.0))


def _largest_outside(setting: FieldSetting, lengths: Array, given: tuple[int, int] | None) -> float:
    """The largest ℓ_p norm, over the class, of the live coefficients that are given and are outside the staircase.

    By Hölder's inequality it is ‖w‖_q there, with 1/q = 1/p - 1/s, or q = ∞ if that is negative.
    """
    q = conjugate(1 / (1 - max(1 / setting.p - 1 / setting.s, 0)))
    factors = []
    for axis, terms in zip(setting._axes, given or (lengths.size, int(lengths.max())), strict=True):
        log_d, log_w = axis_logs(axis, terms)
        rest = -math.inf if given else log_power_tail(0, "L2", axis.mu, q, terms)  # those gains are 1
        factors.append(Factor(np.where(log_d > -math.inf, log_w, -math.inf), rest))
    return math.exp(log_norm_outside(lengths, *factors, q=q))


def _witness(setting: FieldSetting, solution: _Solution, given: tuple[int, int] | None) -> Witness:
    """The function that hides, as far as a matrix may go, with the noise that cancels it."""
    lengths, found, _ = solution
    rows, columns = witness_shape(setting, lengths, _TAIL_OVER_OPTIMUM * found.upper, given)
    log_d, log_w = pair_logs(setting, *np.ogrid[:rows, :columns])
    k, j = staircase(lengths)
    inside = (k < rows) & (j < columns)
    head = k[inside], j[inside]

    log_tail_gains = log_d + log_w
    log_tail_gains[head] = -math.inf
    function = found.tail_norm * np.exp(log_w) * unit_maximizer(log_tail_gains, setting.s)
    function[head] = found.head[inside]
    seen = tuple(map(slice, given or function.shape))
    live = function > 0
    log_x = np.log(function[live])
    class_norm = math.exp(log_norm(log_x - log_w[live], setting.s))
    excess = max(float(norm(function[seen].ravel(), setting.p)) / setting.delta, class_norm, 1.0)
    function /= excess
    return Witness(math.exp(log_norm(log_d[live] + log_x, 1)) / excess, function, -function[seen])
