"""A fit's derivative at and between the samples.

The objective sees f only at the samples. There it lies on polynomial pieces, and those on either side of knot j agree
at t_{j+1} … t_{j+k}. The derivative is that of a piece, not a difference of fitted values, so it has no half-sample
shift and is as good at the ends as inside. Pieces change over at the mean of the points that they share, where their
derivatives of order k - 1 meet.
"""

from typing import final

import numpy as np

from ndsbench.toolkit import Array

from .solver import Fit, Standardised

# Both empirical.
_KINK = 1.5  # two adjacent jumps are one kink if each is this many times the jumps beside them
_ON_A_SAMPLE = 1e-4  # of a gap: a break this near to a sample is on it, so that rounding does not pick its side


@final
class Derivative:
    """A fit's derivative of one order, as a function of t in the data's units."""

    def __init__(self, series: Standardised, fit: Fit, order: int) -> None:
        self.series = series
        self.order = order
        self.degree = fit.degree
        nodes = series.t[fit.ends[:, None] + np.arange(1, self.degree + 1)]
        kept, self.breaks = _breaks(series.t, fit, nodes)
        self.nodes = nodes[kept]
        self.pieces = fit.pieces[kept]

    def __call__(self, t: Array) -> Array:
        series = self.series
        x = np.ldexp(t, -series.exponent)
        if self.order >= self.degree - 1:
            values = self._of_piece_at(x, x)
        else:  # these orders would jump a little at a break, so they pass from one sample's piece to the next's
            left, share = _locate(series.t, x)
            values = (1 - share) * self._of_piece_at(series.t[left], x)
            values += share * self._of_piece_at(series.t[left + 1], x)
        if self.order == 0:
            return values * series.spread + series.offset
        mantissa, exponent = np.frexp(series.spread)
        return np.ldexp(values * mantissa, exponent - self.order * series.exponent)

    def _of_piece_at(self, where: Array, x: Array) -> Array:
        """At x, the derivative of the piece that holds at `where`; on a break, the mean of the two."""
        before = np.searchsorted(self.breaks, where, side="left")
        after = np.searchsorted(self.breaks, where, side="right")
        values = self._of_piece(before, x)
        if (on_break := before != after).any():
            values[on_break] = (values[on_break] + self._of_piece(after[on_break], x[on_break])) / 2
        return values

    def _of_piece(self, piece: Array, x: Array) -> Array:
        """The derivative of each given piece at its x, by Horner's rule for the Newton form.

        Each step uses (p (x - c))^(r) = p^(r) (x - c) + r p^(r-1).
        """
        derivatives = np.zeros((self.order + 1, x.size))
        derivatives[0] = self.pieces[piece, self.degree]
        for m in reversed(range(self.degree)):
            distance = x - self.nodes[piece, m]
            for r in range(self.order, 0, -1):
                derivatives[r] = derivatives[r] * distance + r * derivatives[r - 1]
            derivatives[0] = derivatives[0] * distance + self.pieces[piece, m]
        return derivatives[self.order]


def _breaks(t: Array, fit: Fit, nodes: Array) -> tuple[Array, Array]:
    """Which pieces are used, and the points at which one gives way to the next.

    Knots lie only on the grid, so a kink between two samples comes out as two adjacent knots of one sign. The piece
    between such a pair is left out and its neighbours meet, which changes neither the fitted values nor the variation.
    """
    knots = fit.ends[:-1]
    kept = np.ones(fit.ends.size, bool)
    if not nodes.size:  # steps
        return kept, (t[knots] + t[knots + 1]) / 2
    centres = nodes[:-1].mean(axis=1)
    left, share = _locate(t, centres)
    breaks = np.where(np.minimum(share, 1 - share) < _ON_A_SAMPLE, t[left + share.round().astype(int)], centres)

    jumps = np.diff(fit.pieces[:, -1])
    sizes = np.zeros(t.size + 1)  # the spare entry serves as the neighbour before the first point too
    sizes[knots] = np.abs(jumps)
    stands_out = np.minimum(sizes[knots], sizes[knots + 1]) > _KINK * np.maximum(sizes[knots - 1], sizes[knots + 2])
    first = np.flatnonzero(stands_out[:-1] & (np.sign(jumps[:-1]) == np.sign(jumps[1:])))
    second = first + 1
    fraction = jumps[second] / (jumps[first] + jumps[second])
    breaks[first] = centres[first] + fraction * (centres[second] - centres[first])
    kept[second] = False
    return kept, breaks[kept[:-1]]


def _locate(t: Array, x: Array) -> tuple[Array, Array]:
    """The interval between samples that holds each x, and the share of it that lies before x."""
    left = np.clip(np.searchsorted(t, x) - 1, 0, t.size - 2)
    return left, np.clip((x - t[left]) / (t[left + 1] - t[left]), 0, 1)
