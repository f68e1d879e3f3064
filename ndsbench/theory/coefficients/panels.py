"""Quadrature over 0 ≤ θ ≤ π for functions with kinks and jumps at unknown places.

With t = cos θ, the Chebyshev weight becomes dθ. A fixed rule converges only like 1/points across a jump. So this is
adaptive Gauss–Lobatto quadrature by bisection (Gander and Gautschi 2000): the rule includes the ends of a panel, so a
jump cannot hide beside one.

What is integrated is a product of two such functions. On a panel of width h, where f is at most F and differs from a
polynomial by ε, the error in ∫ f² is taken for 2hFε. ε is the size of the last two Legendre coefficients of f.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...common.types import EPS, Array, Curve
from ..norms import norm

NODES = 9  # on a panel

# The error in ∫ f², relative to it. All empirical.
_TOLERANCE = 1e-7
_ENOUGH_IF_STALLED = 1e-5  # round-off in f sets a floor, which no bisection lowers
_STALLED_AFTER = 3  # rounds that together fail to halve the error

# The bisection. All empirical.
_WORTH_BISECTING = 0.25  # of the mean error of the panels
_MOST_GROWTH = 128  # in the number of panels
_PINPOINTED = 32  # a panel this many times narrower than at first has a kink or a jump in it
_NARROWEST = 64 * EPS


def _lobatto_rule() -> tuple[Array, Array, Array]:
    """On [0, 1]: the nodes, the weights, and the matrix from values to the last two Legendre coefficients."""
    last = legendre.Legendre.basis(NODES - 1)
    x = np.r_[-1, last.deriv().roots().real, 1]
    weights = 1 / (NODES * (NODES - 1) * last(x) ** 2)
    to_coefficients = np.linalg.inv(legendre.legvander(x, NODES - 1))
    return (x + 1) / 2, weights, to_coefficients[-2:]


_NODES, _WEIGHTS, _TO_LAST_COEFFICIENTS = _lobatto_rule()


class Panels(NamedTuple):
    """The subintervals of θ on which the quadrature rule is applied."""

    left: Array
    right: Array

    @property
    def widths(self) -> Array:
        return self.right - self.left

    @property
    def points(self) -> Array:
        """The nodes as t = cos θ, panel after panel. Neighbours agree on their common end to the last bit."""
        return np.cos(np.outer(self.left, 1 - _NODES) + np.outer(self.right, _NODES)).ravel()

    @property
    def weights(self) -> Array:
        return np.outer(self.widths, _WEIGHTS).ravel()

    def where(self, kept: Array | slice) -> Panels:
        return Panels(self.left[kept], self.right[kept])


class Integral(NamedTuple):
    """For each panel, ∫ |f|² dθ and an estimate of its error."""

    value: Array
    error: Array


def roughness(values: Array) -> Array:
    """ε, the distance of a function from a polynomial on a panel: a row for each function, a column for each panel."""
    on_panels = values.reshape(len(values), -1, NODES)
    return np.abs(on_panels @ _TO_LAST_COEFFICIENTS.T).sum(axis=-1)


def largest(values: Array) -> Array:
    """F, the largest of one function's values on each panel."""
    return values.reshape(-1, NODES).max(axis=1)


def l2_norm_at_least(curve: Curve, count: int) -> float:
    """The weighted L2 norm of a function of t, less the error of the quadrature. It starts from `count` panels."""
    _, integral = _bisected(curve, np.linspace(0, np.pi, count + 1), _MOST_GROWTH * count, background=0.0)
    return math.sqrt(max(integral.value.sum() - integral.error.sum(), 0.0))


def fitted_panels(curve: Curve, count: int, background: float) -> Panels:
    """Panels on which a few functions of t are smooth, from `count` equal ones.

    They will also be multiplied by a smooth function of about the size `background`. Bisection leaves some twenty
    panels around each jump. Only the narrowest matter, so it starts again from those, which leaves about three.
    """
    edges = np.linspace(0, np.pi, count + 1)
    most = _MOST_GROWTH * count
    panels, _ = _bisected(curve, edges, most, background)
    widths = np.r_[np.inf, panels.widths, np.inf]
    is_narrowest = panels.widths < 1.5 * np.minimum(widths[:-2], widths[2:])  # widths differ by powers of two
    breaks = panels.where(is_narrowest & (panels.widths < np.pi / count / _PINPOINTED))
    if breaks.left.size:
        panels, _ = _bisected(curve, np.unique(np.r_[edges, breaks.left, breaks.right]), most, background)
    return panels


def _bisected(curve: Curve, edges: Array, most: int, background: float) -> tuple[Panels, Integral]:
    """Halve the panels of largest error until it is small, or there are `most`. They come back in order."""
    panels = Panels(edges[:-1], edges[1:])
    integral = _integrated(curve, panels, background)
    earlier_errors = deque([math.inf], maxlen=_STALLED_AFTER)
    while panels.left.size < most:
        error = integral.error.sum()
        has_stalled = error > earlier_errors[0] / 2
        tolerance = _ENOUGH_IF_STALLED if has_stalled else _TOLERANCE
        chosen = (integral.error > _WORTH_BISECTING * integral.error.mean()) & (panels.widths > _NARROWEST)
        if error <= tolerance * (integral.value.sum() + np.pi * background**2) or not chosen.any():
            break
        earlier_errors.append(error)
        parents = panels.where(chosen)
        middles = (parents.left + parents.right) / 2
        halves = Panels(np.r_[parents.left, middles], np.r_[middles, parents.right])
        on_halves = _integrated(curve, halves, background)
        kept = ~chosen
        panels = Panels(np.r_[panels.left[kept], halves.left], np.r_[panels.right[kept], halves.right])
        integral = Integral(np.r_[integral.value[kept], on_halves.value], np.r_[integral.error[kept], on_halves.error])
    order = panels.left.argsort()
    return panels.where(order), Integral(integral.value[order], integral.error[order])


def _integrated(curve: Curve, panels: Panels, background: float) -> Integral:
    points = panels.points
    values = curve(points).reshape(points.size, -1).T
    sizes = norm(values, 2)
    return Integral(
        value=(panels.weights * sizes**2).reshape(-1, NODES).sum(axis=1),
        error=2 * panels.widths * (largest(sizes) + background) * norm(roughness(values), 2),
    )
