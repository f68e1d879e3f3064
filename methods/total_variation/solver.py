"""Trend filtering of one series by an active-set method, which finds the knots themselves and so counts them exactly.

Each round adds knots where the dual constraint is violated, then drops knots until every jump has its sign, as
Lawson and Hanson's (1974) non-negative least squares does. A solve takes 10 to 100 rounds of O(M) time from no knots,
and fewer from those of a nearby alpha. It ends only when the optimality conditions hold.
"""

import math
from typing import NamedTuple, final

import numpy as np

from ndsbench import Declined, Samples
from ndsbench.toolkit import ROUND_OFF, Array

from . import exchange, face

# All empirical.
_FIRST_REACH = 1  # knots on either side that share a step length
_FIRST_SLACK = 1e-2  # the share of its worst-case round-off by which the dual constraint may be violated,
_SLACK_GROWTH = 4.0  # and its growth whenever round-off stalls the method
_MOST_ERROR = 1e-3  # of the RMS residual: a cautious estimate of what round-off hides in a fit may reach this,
_NEGLIGIBLE = 1e-9  # plus this share of the standard deviation of y
_MOST_ROUNDS = 2000
_MOST_RESTARTS = 3


@final
class Standardised:
    """Samples at distinct points, with y of standard deviation 1 and t of a range near 1.

    t is only divided by 2^`exponent`: a shift or another factor would round away the gaps between close points.
    """

    def __init__(self, data: Samples) -> None:
        t, y, counts = data.merged
        self.length, self.exponent = math.frexp(t[-1] - t[0])
        self.t = np.ldexp(t, -self.exponent)
        self.offset = float(y[t.size // 2])  # taken out, so that it costs no digits
        centred = data.y - self.offset
        size = float(np.abs(centred).max()) or 1.0  # so that no square overflows
        self.spread = size * float(np.std(centred / size)) or 1.0
        self.y = (y - self.offset) / self.spread
        self.roots = np.sqrt(counts)
        self.size = data.t.size
        self.scatter = 0.0  # the sum of squares about the means at repeated points
        if t.size < self.size:
            self.scatter = float(np.square(centred / self.spread - self.y[np.searchsorted(t, data.t)]).sum())

    def without_knots(self, degree: int) -> float:
        """An alpha so large that the fit has no knots, and is the least-squares polynomial.

        It exceeds every |u|: Σ |y - f| ≤ M, and a polynomial is within this over M of each basis function.
        """
        return self.size * 0.5 ** (degree + 1) / math.factorial(degree)


class Fit(NamedTuple):
    """The optimum at one alpha, in standardised units. See face.py for `ends` and `pieces`."""

    alpha: float
    ends: Array
    pieces: Array
    residual: float

    @property
    def degree(self) -> int:
        return self.pieces.shape[1] - 1

    @property
    def freedom(self) -> int:
        """Knots + degree + 1, whose mean is the degrees of freedom (Tibshirani and Taylor 2011)."""
        return self.ends.size + self.degree


@final
class TrendFilter:
    """The active-set solver for one series and degree. Each solve starts from the knots of the one before."""

    def __init__(self, series: Standardised, degree: int) -> None:
        points = series.t.size
        self.series = series
        self.degree = degree
        self._penalty_per_alpha = math.factorial(degree) * series.length**degree
        self._ends = np.array([points - degree - 1])
        self._signs = np.zeros(points)
        self._jumps = np.zeros(points)
        # Room for a knot at every point; the pages that no knot uses are never touched.
        self._steps = np.empty(points)
        self._work = np.empty((degree + 2, points + degree))
        self._factors = np.empty((points, degree + 2, degree + 2))
        self._pieces = np.empty((points, degree + 1))
        self._moments = np.empty((points, degree + 1))
        self._sizes = np.empty((points, degree + 1))

    def solve(self, alpha: float) -> Fit:
        """The optimal fit at this alpha. Raises `Declined` if round-off keeps its optimality from being shown."""
        # No larger alpha changes the fit, and a huge one would overflow.
        penalty = min(alpha, self.series.size) * self._penalty_per_alpha
        reach = _FIRST_REACH
        slack = _FIRST_SLACK
        previous = math.inf
        restarts = 0
        for _ in range(_MOST_ROUNDS):
            self._drop_wrong_signs(penalty, reach)
            ends = self._ends
            squares, error = self._add_violators(penalty, slack)
            if self._ends.size == ends.size:
                allowed = _MOST_ERROR * math.sqrt(squares / self.series.size) + _NEGLIGIBLE
                if math.isfinite(squares) and error <= allowed:
                    return Fit(alpha, ends, self._pieces[: ends.size].copy(), squares + self.series.scatter)
                if slack == _FIRST_SLACK or restarts == _MOST_RESTARTS:
                    break
                # Stalls far from the optimum can loosen the test more than these knots need.
                restarts += 1
                slack = _FIRST_SLACK
                previous = math.inf
                continue
            # With a reach over all the knots every round descends, but for round-off. So the method cannot cycle.
            objective = squares / 2 + penalty * np.abs(self._jumps[ends]).sum()
            round_off = ROUND_OFF * (objective + math.sqrt(self.series.size * squares))
            if objective > previous + round_off and reach < ends.size:
                reach = 2 * reach + 1
            elif objective >= previous:
                slack *= _SLACK_GROWTH
            previous = objective
        raise Declined(
            f"round-off hides the optimum of degree {self.degree} at alpha {alpha:.3g} on these points; "
            "lower the degree or raise alpha"
        )

    def _drop_wrong_signs(self, penalty: float, reach: int) -> None:
        """Fit with the present knots, and with ever fewer, until every jump has its knot's sign."""
        series = self.series
        while True:
            ends = self._ends
            face.eliminate(series.t, series.y, series.roots, penalty, ends, self._signs, self._work, self._factors)
            face.substitute(series.t, ends, self._factors, self._pieces)
            count = exchange.leave(ends, self._signs, self._pieces, self._jumps, self._steps, reach)
            if count == ends.size:
                return
            self._ends = ends[:count]

    def _add_violators(self, penalty: float, slack: float) -> tuple[float, float]:
        """Add knots where the dual constraint is violated.

        Returns the sum of squares of the present fit, and the error that round-off could hide in it.
        """
        series = self.series
        new_ends = np.empty(series.t.size, self._ends.dtype)
        exchange.moments_at_knots(self._factors, self._pieces, self._ends.size, self._moments, self._sizes)
        count, squares, error = exchange.enter(
            series.t,
            series.y,
            series.roots,
            penalty,
            self._ends,
            self._signs,
            self._pieces,
            self._moments,
            self._sizes,
            slack,
            new_ends,
        )
        self._ends = new_ends[:count]
        return squares, error
