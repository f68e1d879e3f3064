"""Maximising a concave, increasing function of two quadratic forms over unit vectors:

    max over ‖v‖ = 1 of  g(vᵀPv) + h(vᵀQv)

The pairs (a, b) = (vᵀPv, vᵀQv) fill a convex set (Brickman 1961). So the maximiser is a top eigenvector of the
mixture g′(a) P + h′(b) Q, and the tangent plane at any (a, b) bounds the maximum from above:

    max ≤ g(a) + h(b) + λ_max(g′(a) P + h′(b) Q) - g′(a) a - h′(b) b

The eigenproblems stay small by Rayleigh–Ritz on a subspace that grows by the residuals, as in Davidson's method.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...common.types import Array
from ..norms import TINY

_MOST_ROUNDS = 20
_RITZ_PAIRS = 3  # whose residuals join the subspace in each round; empirical
_DEPENDENT = 1e-7  # a vector with less than this share outside the subspace adds nothing to it
_LEAST_SQUARE = 1e-60  # keeps a slope finite where a form vanishes

_LOG_ODDS_LIMIT = 300
_LOG_ODDS_TOLERANCE = 1e-9
_EITHER_SIDE = 10 * _LOG_ODDS_TOLERANCE  # a step from a computed root that surely passes the true one
_MOST_ROOT_STEPS = 200
_SHARE_TOLERANCES = {"xtol": 1e-30, "rtol": 1e-12}  # relative, since a tiny share of one vector can be the answer


class Term(NamedTuple):
    """scale · ((vᵀHv)^inner + offset)^outer, where `form` applies H, whose diagonal is at least `diagonal`."""

    form: Callable[[Array], Array]
    diagonal: Array
    scale: float
    inner: float
    offset: float
    outer: float

    def value(self, square: float) -> float:
        """The term's value at vᵀHv = square."""
        return self.scale * (max(square, _LEAST_SQUARE) ** self.inner + self.offset) ** self.outer

    def slope(self, square: float) -> float:
        """The derivative of `value`."""
        square = max(square, _LEAST_SQUARE)
        share = square**self.inner / (square**self.inner + self.offset)
        return max(self.value(square) * self.outer * self.inner * share / square, TINY)


class Balance(NamedTuple):
    """The log-odds of a mixture of two forms, and a top eigenvector of that mixture."""

    log_odds: float
    vector: Array


class Maximum(NamedTuple):
    """An upper bound on a maximum over unit vectors, and the vector that came nearest to it."""

    upper: float
    vector: Array


def balance(
    excess: Callable[[Array], float], top_vector: Callable[[float], Array], limit: float, slope: float = 1.0
) -> Balance:
    """Solve excess(top_vector(z)) = slope · z for the log-odds |z| ≤ limit. The left side falls as z rises.

    Where two eigenvalues cross, `top_vector` jumps, and the answer is a mixture of the vectors on either side.
    """

    def gap(z: float) -> float:
        return math.atan(excess(top_vector(z)) - slope * z)  # bounded, which suits Brent's interpolation

    if gap(-limit) <= 0:
        return Balance(-limit, top_vector(-limit))
    if gap(limit) >= 0:
        return Balance(limit, top_vector(limit))
    root = brentq(gap, -limit, limit, xtol=_LOG_ODDS_TOLERANCE, maxiter=_MOST_ROOT_STEPS)
    left = top_vector(root - _EITHER_SIDE)
    right = top_vector(root + _EITHER_SIDE)
    right = right * math.copysign(1, left @ right)  # an eigenvector's sign is arbitrary

    def mixed(share: float) -> Array:
        vector = (1 - share) * left + share * right
        return vector / np.linalg.norm(vector)

    def mixed_gap(share: float) -> float:
        return excess(mixed(share)) - slope * root

    if mixed_gap(0) * mixed_gap(1) >= 0:
        return Balance(root, left)
    return Balance(root, mixed(brentq(mixed_gap, 0, 1, disp=False, **_SHARE_TOLERANCES)))


def maximize(first: Term, second: Term, starts: Array, tolerance: float) -> Maximum:
    """The maximum of first + second, to a relative tolerance, from the subspace of the columns of `starts`."""
    dimension = len(starts)
    basis = np.empty((dimension, 0))
    p_basis = np.empty((dimension, 0))  # P @ basis
    q_basis = np.empty((dimension, 0))
    directions = starts
    for _ in range(_MOST_ROUNDS):
        directions = _orthonormal_to(basis, directions)
        if not directions.size:
            break
        basis = np.hstack([basis, directions])
        p_basis = np.hstack([p_basis, first.form(directions)])
        q_basis = np.hstack([q_basis, second.form(directions)])

        # The maximum within the subspace.
        p = basis.T @ p_basis
        q = basis.T @ q_basis
        best = _dense_maximizer(first, second, p, q)
        a = float(best @ p @ best)
        b = float(best @ q @ best)
        value = first.value(a) + second.value(b)

        # The tangent plane there. λ_max is taken for the highest of the Ritz values plus their residuals' norms.
        slope_p = first.slope(a)
        slope_q = second.slope(b)
        eigenvalues, eigenvectors = np.linalg.eigh(slope_p * p + slope_q * q)
        ritz_values = eigenvalues[-_RITZ_PAIRS:]
        ritz_vectors = eigenvectors[:, -_RITZ_PAIRS:]
        images = p_basis @ (slope_p * ritz_vectors) + q_basis @ (slope_q * ritz_vectors)
        residuals = (images - basis @ (ritz_vectors * ritz_values)) / value  # relative, lest their squares underflow
        diagonal = slope_p * first.diagonal + slope_q * second.diagonal
        top_eigenvalue = max((ritz_values + np.linalg.norm(residuals, axis=0) * value).max(), diagonal.max())
        found = Maximum(value + top_eigenvalue - slope_p * a - slope_q * b, basis @ best)
        if found.upper <= value * (1 + tolerance):
            break

        # Summation's forms are nearly diagonal, with clusters that Krylov vectors resolve slowly.
        top_axis = np.arange(dimension) == diagonal.argmax()
        directions = np.column_stack([residuals, top_axis])
    return found


def _dense_maximizer(first: Term, second: Term, p: Array, q: Array) -> Array:
    """The maximiser for small matrices: the top eigenvector of e^z P + Q, at the z where e^z = g′(a) / h′(b)."""

    def log_slope_ratio(v: Array) -> float:
        return math.log(first.slope(float(v @ p @ v))) - math.log(second.slope(float(v @ q @ v)))

    def top_vector(z: float) -> Array:
        mixture = math.exp(min(z, 0)) * p + math.exp(-max(z, 0)) * q  # scaled so that neither weight exceeds 1
        return np.linalg.eigh(mixture).eigenvectors[:, -1]

    return balance(log_slope_ratio, top_vector, _LOG_ODDS_LIMIT).vector


def _orthonormal_to(basis: Array, vectors: Array) -> Array:
    """Orthonormal columns for what the vectors add to the basis, by Gram–Schmidt with one reorthogonalisation."""
    kept = np.empty((len(basis), 0))
    for vector in vectors.T:
        length = np.linalg.norm(vector)
        for _ in range(2):
            vector = vector - basis @ (vector @ basis) - kept @ (vector @ kept)
        remaining = np.linalg.norm(vector)
        if remaining > _DEPENDENT * length:
            kept = np.column_stack([kept, vector / remaining])
    return kept
