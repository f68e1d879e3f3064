"""Staircases of indices, and norms of the infinite sequences a_k b_j outside them.

A staircase holds the first `lengths[k]` pairs (k, j) of each row. Outside it lie the rest of each of those rows,
and all the later rows. Each is a product of sums in one variable, so nothing is cut short and nothing cancels.
"""

import math
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from ..coefficients.gains import log_gains, log_power_tail
from ..coefficients.setting import Setting
from ..norms import conjugate, log_norm
from .setting import FieldSetting


class Factor(NamedTuple):
    """A sequence in one variable: the logarithms of its first terms, and of the norm of all the others."""

    logs: Array
    log_rest: float


def staircase(lengths: Array) -> tuple[Array, Array]:
    """The k and the j of each pair, row by row."""
    k = np.repeat(np.arange(lengths.size), lengths)
    return k, np.arange(k.size) - (np.cumsum(lengths) - lengths)[k]


def cross(setting: FieldSetting, size: float, given: tuple[int, int] | None = None) -> Array:
    """The rows of the pairs of largest weight, out to `size` times the first live index along the rougher axis."""
    rows, columns = given or (math.inf, math.inf)
    first_k, first_j = (max(order, 1) for order in setting.order)
    in_x, in_y = (min(setting.mu) / mu for mu in setting.mu)
    k = np.maximum(np.arange(int(min(first_k * size**in_x + 1, rows))), first_k)
    return np.minimum(first_j * (size / (k / first_k) ** (1 / in_x)) ** in_y + 1, columns).astype(int)


def axis_logs(axis: Setting, terms: int) -> tuple[Array, Array]:
    """log d_k and log w_k in one variable, for k < terms."""
    k = np.arange(terms, dtype=float)
    return log_gains(axis.order, "C", k), -axis.mu * np.log(np.maximum(k, 1))


def pair_logs(setting: FieldSetting, k: Array, j: Array) -> tuple[Array, Array]:
    """log d_kj and log w_kj, for indices that broadcast against each other."""
    gains_x, weights_x = axis_logs(setting._axes[0], k.max(initial=0) + 1)
    gains_y, weights_y = axis_logs(setting._axes[1], j.max(initial=0) + 1)
    return gains_x[k] + gains_y[j], weights_x[k] + weights_y[j]


def log_tail(setting: FieldSetting, lengths: Array) -> float:
    """log ‖w d‖_s′ outside the staircase: the most that those terms can add to the derivative, over the class."""
    q = conjugate(setting.s)
    factors = []
    for axis, terms in zip(setting._axes, (lengths.size, int(lengths.max())), strict=True):
        terms = max(terms, 1)
        factors.append(Factor(np.add(*axis_logs(axis, terms)), log_power_tail(axis.order, "C", axis.mu, q, terms)))
    return log_norm_outside(lengths, *factors, q=q)


def log_norm_outside(lengths: Array, in_x: Factor, in_y: Factor, *, q: float) -> float:
    """log ‖a_k b_j‖_q outside the staircase. The factors list at least the terms that it reaches."""
    row_tails = _log_tails(in_y, q)
    later_rows = _log_tails(in_x, q)[lengths.size] + row_tails[0]
    return log_norm(np.r_[in_x.logs[: lengths.size] + row_tails[lengths], later_rows], q)


def _log_tails(factor: Factor, q: float) -> Array:
    """For each index, the logarithm of the norm of the terms from there on."""
    backwards = np.r_[factor.logs, factor.log_rest][::-1]
    if q == math.inf:
        return np.maximum.accumulate(backwards)[::-1]
    return np.logaddexp.accumulate(q * backwards)[::-1] / q
