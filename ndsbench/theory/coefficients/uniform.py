"""The worst case of a linear method in C. Hölder's inequality is sharp at each point, so it is

    sup over t of  ‖w_k (T_k^(r)(t) - Λ_k(t))‖_s′ + δ ‖Λ_k(t)‖_p′

the bias plus the noise, with Λ_k = 0 for k > n. At t = ±1 the infinite tail is summed analytically. Inside, it is
cut and its remainder bounded. Points are given as angles, t = cos θ; `supremum` searches among them.
"""

import math
from functools import partial
from typing import NamedTuple, final

import numpy as np

from ...common.types import Array
from ...series.bases import scale_rows
from ...series.clenshaw import derivative_rows
from ..norms import LARGEST_LOG, TINY, class_weights, conjugate, maximizer, norm
from .bound import MOST_TERMS, RESOLUTION, Bound, Witness, witnessed
from .gains import log_gains, log_power_tail, tail, terms_needed
from .response import Response
from .setting import Setting
from .supremum import PARTS, bound_cells, branch_and_bound, whole_grid

_ENDS = np.array([0.0, np.pi])
_BLOCK_ENTRIES = 1 << 22  # basis values in one pass
_TOLERANCE = 1e-7  # the relative change that cutting a series may make

# The grid in θ has this many intervals for each coefficient, and at least so many. All empirical.
_ESTIMATE_DENSITY = 2
_ESTIMATE_INTERVALS = 128
_SERIES_DENSITY = 4
_SERIES_INTERVALS = 512
_PIECEWISE_DENSITY = 16  # a grid method's output has up to 4n pieces, and at least 256; each needs a few points
_PIECEWISE_INTERVALS = 2048

_CONTENDING = 0.9  # of the best so far: the estimate adds the tail only at points above it; empirical

# Limits on the search. All empirical.
_MOST_WORK = 1 << 24  # basis values in one round
_OPEN_CELLS_PER_INTERVAL = 2
_FEWEST_POINTS = 128  # a cut so long that it affords fewer is not tried

# Inside the interval the tail is first cut at a multiple of n, plus a margin; then ever later by that multiple.
_CUT_RATIO = 4
_CUT_MARGIN = 64


class _Parts(NamedTuple):
    """The two terms of the worst case at each of some points."""

    bias: Array
    noise: Array


class _Bracket(NamedTuple):
    """The worst case at each angle, without the terms beyond a cut and with a bound on them."""

    low: Array
    high: Array


class _WorstPoint(NamedTuple):
    """Where a witness errs most, and how many terms it has."""

    angle: float
    terms: int


@final
class UniformCase:
    """The worst case in C of the method with this response."""

    def __init__(self, response: Response, setting: Setting) -> None:
        self.setting = setting
        self.n = response.n
        self._response = response
        self._columns_at = response.at_points()
        self._dual_s = conjugate(setting.s)
        self._weights = class_weights(setting.mu, self.n + 1)
        self._first_cut = _CUT_RATIO * self.n + _CUT_MARGIN
        head = self._head(_ENDS)
        self._end_biases = norm([head.bias, np.full(2, tail(setting, self.n + 1))], self._dual_s)
        self._end_errors = self._end_biases + head.noise

    def estimate(self) -> float:
        """The worst case to about a percent, for comparing parameters."""
        angles = np.linspace(0, np.pi, max(_ESTIMATE_DENSITY * self.n, _ESTIMATE_INTERVALS) + 1)
        without_tail = self._bracket(angles, self.n + 1)
        highest = max(self._end_errors.max(), without_tail.low.max())
        contenders = angles[without_tail.high >= _CONTENDING * highest]
        return float(self._at_most(contenders, self._first_cut).max(initial=self._end_errors.max()))

    def bound(self) -> Bound:
        """The worst case, with its witness."""
        worst, upper = self._search()
        witness = self._witness(worst)

        # The columns are rounded otherwise than a run on the witness, so what counts is that run.
        data = witness.function[: self.n + 1] + witness.noise
        round_off = self._response.round_off(data, np.cos([worst.angle])).item()
        if abs(round_off) > RESOLUTION * witness.error:
            return witnessed(witness._replace(error=abs(witness.error - round_off)), upper + abs(round_off))
        worst_at_an_end = bool(upper <= self._end_errors.max() * (1 + RESOLUTION))
        return witnessed(witness, upper, attained=worst_at_an_end)

    def _search(self) -> tuple[_WorstPoint, float]:
        """The worst point that is found, and an upper bound on the supremum."""
        end = self._end_errors.argmax()
        end_terms = terms_needed(self.setting, self.n + 2, self._end_biases[end], MOST_TERMS, _TOLERANCE)
        worst = _WorstPoint(_ENDS[end], end_terms)
        lower = float(self._end_errors[end])
        upper = math.inf

        # Most cells are ruled out without summing any of the tail.
        intervals = self._intervals()
        cells = whole_grid(intervals)
        cell_bounds = bound_cells(partial(self._at_most, terms=self.n + 1), cells)
        terms = self._first_cut
        most_cells = _OPEN_CELLS_PER_INTERVAL * intervals
        while True:  # lengthen the cut, in the cells that might still hold the worst point
            cells = cells.where(cell_bounds.uppers > lower * (1 + _TOLERANCE))
            if not cells.indices.size:
                return worst, lower
            if terms > self._first_cut:
                affordable = _MOST_WORK // terms
                if affordable < max(cells.indices.size, _FEWEST_POINTS):
                    break
                most_cells = min(most_cells, affordable // PARTS)
            at_most = partial(self._at_most, terms=terms)
            cell_bounds = bound_cells(at_most, cells)
            peak = branch_and_bound(at_most, cells, cell_bounds, lower, _TOLERANCE, most_cells)
            upper = min(upper, peak.upper)
            attained = self._bracket(np.array([peak.angle]), terms).low.item()
            if attained > lower * (1 + _TOLERANCE):
                lower = attained
                worst = _WorstPoint(peak.angle, terms)
            if peak.value <= lower * (1 + RESOLUTION):
                break
            terms *= _CUT_RATIO
        return worst, upper

    def _intervals(self) -> int:
        """The number of intervals in the first grid: odd, lest the grid meet a method's knots and see no error."""
        degree = self._response.degree
        if degree is None:
            return max(_PIECEWISE_DENSITY * self.n, _PIECEWISE_INTERVALS) + 1
        return max(_SERIES_DENSITY * max(self.n, degree), _SERIES_INTERVALS) + 1

    def _at_most(self, angles: Array, terms: int) -> Array:
        return self._bracket(angles, terms).high

    def _bracket(self, angles: Array, terms: int) -> _Bracket:
        bias, noise = self._head(angles)
        if terms > self.n + 1:
            blocks = np.array_split(angles, 1 + angles.size * terms // _BLOCK_ENTRIES)
            unseen = np.concatenate([norm(self._tail_gains(block, terms), self._dual_s) for block in blocks])
            bias = norm([bias, unseen], self._dual_s)
        whole_bias = norm([bias, self._beyond_cut(angles, terms)], self._dual_s)
        return _Bracket(low=bias + noise, high=whole_bias + noise)

    def _head(self, angles: Array) -> _Parts:
        """The bias and the noise that come through the coefficients that the method is given."""
        bias = np.empty(angles.size)
        amplification = np.empty(angles.size)
        step = max(_BLOCK_ENTRIES // (self.n + 1), 1)
        for start in range(0, angles.size, step):
            block = slice(start, start + step)
            columns = self._columns_at(np.cos(angles[block]))
            bias[block] = norm(scale_rows(columns.defect, self._weights), self._dual_s)
            amplification[block] = norm(columns.output, conjugate(self.setting.p))
        return _Parts(bias, self.setting.delta * amplification)

    def _tail_gains(self, angles: Array, terms: int) -> Array:
        """w_k T_k^(r) for n < k < terms, one k a row."""
        unseen = slice(self.n + 1, terms)
        standard = derivative_rows(np.cos(angles), terms, self.setting.order)[unseen]
        return scale_rows(standard, math.sqrt(2 / math.pi) * class_weights(self.setting.mu, terms)[unseen])

    def _beyond_cut(self, angles: Array, terms: int) -> Array:
        """A bound on ‖w_k T_k^(r)‖_s′ over k ≥ terms.

        |T_k^(r)| is at most its value at t = 1, and by Bernstein's inequality at most (k √r / sin θ)^r max |T_k|.
        """
        order = self.setting.order
        log_sum = log_power_tail(0, "C", self.setting.mu - order, self._dual_s, terms)
        log_bernstein = log_sum + order * np.log(math.sqrt(max(order, 1)) / np.maximum(np.sin(angles), TINY))
        return np.minimum(np.exp(np.minimum(log_bernstein, LARGEST_LOG)), tail(self.setting, terms))

    def _witness(self, worst: _WorstPoint) -> Witness:
        """The equality case of Hölder's inequality, for the function and for the noise."""
        setting = self.setting
        columns = self._columns_at(np.cos([worst.angle]))
        output = columns.output.ravel()
        if worst.angle in _ENDS:
            tail_gains = self._end_tail_gains(worst)
        else:
            tail_gains = self._tail_gains(np.array([worst.angle]), worst.terms).ravel()
        gains = np.r_[columns.defect.ravel() * self._weights, tail_gains]
        shape = maximizer(gains, setting.s)
        noise = -setting.delta * maximizer(output, setting.p)
        return Witness(gains @ shape - output @ noise, class_weights(setting.mu, worst.terms) * shape, noise)

    def _end_tail_gains(self, worst: _WorstPoint) -> Array:
        """`_tail_gains` at t = ±1, in closed form: the recurrence loses digits there."""
        k = np.arange(self.n + 1.0, worst.terms)
        gains = np.exp(log_gains(self.setting.order, "C", k) - self.setting.mu * np.log(k))
        if worst.angle == np.pi:
            gains[(k + self.setting.order) % 2 == 1] *= -1
        return gains
