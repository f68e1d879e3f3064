"""Peano's formula, which certifies every guarantee.

If Σ w_i f(t_i) = f^(r)(x) for polynomials of degree below m, then for any f the difference is ∫ K(u) f^(m)(x + u) du:

    K(u) =        Σ_{v_i > u} w_i (v_i - u)^(m-1) / (m-1)!     for u > 0
    K(u) = (-1)^m Σ_{v_i < u} w_i (u - v_i)^(m-1) / (m-1)!     for u < 0

So the largest bias is L ∫|K|, at f^(m) = L sign K. Each side sums only the nodes beyond u, which avoids cancellation.

K is a polynomial between nodes. In Bernstein's form the mean of its coefficients is its integral, and the mean of their
sizes is at least the integral of its size. The two agree unless the coefficients change sign, and such pieces are
subdivided. Wherever that stops, the result is an upper bound, which quadrature would not give.
"""

from functools import cache
from itertools import pairwise
from math import comb, factorial

import numpy as np
from numpy.polynomial.polynomial import polyroots, polyval

from ...common.types import Array

_PARTS = 16  # of a subdivided piece; the bound's excess falls by the square of this
_MOST_SUBDIVISIONS = 6
_NEGLIGIBLE = 1e-12  # a piece's excess, as a share of the integral


def kernel_norm(offsets: Array, weights: Array, smoothness: int) -> Array:
    """∫|K| for each row of ascending offsets and their weights."""
    return piece_norms(offsets, weights, smoothness).sum(axis=-1)


def piece_norms(offsets: Array, weights: Array, smoothness: int) -> Array:
    """∫|K| between each node and the next on its way to x, or x itself if that comes first."""
    coefficients, lengths = _pieces(offsets, weights, smoothness)
    bernstein = (coefficients * lengths[..., None]) @ _to_bernstein(smoothness)
    norms = _means(np.abs(bernstein))
    negligible = np.broadcast_to(_NEGLIGIBLE * norms.sum(axis=-1, keepdims=True), norms.shape).ravel()

    parts = bernstein.reshape(-1, smoothness)
    sizes = norms.ravel()
    owners = np.arange(sizes.size)
    gained = np.zeros(sizes.size)
    for _ in range(_MOST_SUBDIVISIONS):
        mixed = np.flatnonzero(sizes - np.abs(_means(parts)) > negligible[owners])
        if not mixed.size:
            break
        before = sizes[mixed]
        parts = (parts[mixed] @ _subdivision(smoothness)).reshape(-1, smoothness)
        sizes = _means(np.abs(parts))
        np.add.at(gained, owners[mixed], before - sizes.reshape(-1, _PARTS).sum(axis=1))
        owners = np.repeat(owners[mixed], _PARTS)
    return norms - gained.reshape(norms.shape)


def kernel_signs(offsets: Array, weights: Array, smoothness: int) -> tuple[Array, Array]:
    """Ascending knots, among them 0, and the sign of K between each and the next."""
    coefficients, lengths = _pieces(offsets, weights, smoothness)
    bernstein = coefficients @ _to_bernstein(smoothness)
    inward = -np.sign(offsets) * lengths
    knots = [0.0, *offsets]
    for i in np.flatnonzero((bernstein.min(axis=1) < 0) & (bernstein.max(axis=1) > 0)):
        roots = polyroots(coefficients[i]).real  # a spare knot does no harm
        knots.extend(offsets[i] + inward[i] * roots[(roots > 0) & (roots < 1)])
    edges = np.unique(knots)
    if edges.size == 1:
        return edges, np.zeros(0)

    middles = (edges[:-1] + edges[1:]) / 2
    piece = np.clip(np.searchsorted(offsets, middles) - (middles < 0), 0, offsets.size - 1)
    along = (middles - offsets[piece]) / inward[piece]
    signs = np.sign(polyval(along, coefficients[piece].T, tensor=False)) * np.sign(middles) ** smoothness
    changes = np.r_[True, signs[1:] != signs[:-1], True] | (edges == 0)
    return edges[changes], signs[changes[:-1]]


def moment_errors(offsets: Array, weights: Array, order: int | None, smoothness: int) -> tuple[Array, Array]:
    """The error Σ w_i v_i^j - r! [j = r] for each j < m, along a new first axis; and the size Σ |w_i v_i^j|.

    With no order, the weights are meant to annihilate those powers.
    """
    errors = []
    sizes = []
    terms = weights
    for degree in range(smoothness):
        errors.append(terms.sum(axis=-1) - factorial(degree) * (degree == order))
        sizes.append(np.abs(terms).sum(axis=-1))
        terms = terms * offsets
    return np.array(errors), np.array(sizes)


def _pieces(offsets: Array, weights: Array, smoothness: int) -> tuple[Array, Array]:
    """K without its (-1)^m, in powers of the fraction of the way from each node towards x; and the pieces' lengths."""
    left, left_lengths = _side(np.maximum(-offsets, 0), weights, smoothness)
    right, right_lengths = _side(np.maximum(offsets, 0)[..., ::-1], weights[..., ::-1], smoothness)
    coefficients = np.where((offsets < 0)[..., None], left, right[..., ::-1, :])
    return coefficients, left_lengths + right_lengths[..., ::-1]


def _side(distances: Array, weights: Array, smoothness: int) -> tuple[Array, Array]:
    """The pieces of K on one side of x, from its far end inwards, and their lengths.

    The moments Σ_{i ≤ k} w_i (d_i - d_k)^j / j! follow from node to node by Taylor's formula.
    """
    lengths = distances.copy()
    lengths[..., :-1] -= distances[..., 1:]
    powers = [np.ones_like(lengths)]
    moments = [np.cumsum(weights, axis=-1)]
    for j in range(1, smoothness):
        powers.append(powers[-1] * lengths / j)
        growth = sum(moments[low] * powers[j - low] for low in range(j))
        moments.append(np.zeros_like(lengths))
        np.cumsum(np.asarray(growth)[..., :-1], axis=-1, out=moments[j][..., 1:])
    return np.stack([power * moment for power, moment in zip(powers, moments[::-1], strict=True)], axis=-1), lengths


def _means(coefficients: Array) -> Array:
    count = coefficients.shape[-1]
    return coefficients @ np.full(count, 1 / count)  # several times quicker than a mean along so short an axis


@cache
def _to_bernstein(count: int) -> Array:
    """The matrix that takes a row of monomial coefficients on [0, 1] to Bernstein coefficients."""
    return np.array([[comb(k, p) / comb(count - 1, p) for k in range(count)] for p in range(count)])


@cache
def _subdivision(count: int) -> Array:
    """The matrix that takes a piece's Bernstein coefficients to those of its equal parts, each times its length."""
    to_powers = np.linalg.inv(_to_bernstein(count))
    blocks = []
    for start, end in pairwise(np.linspace(0, 1, _PARTS + 1)):
        shift = [[comb(p, q) * start ** max(p - q, 0) * (end - start) ** q for q in range(count)] for p in range(count)]
        blocks.append(to_powers @ np.array(shift) @ _to_bernstein(count) / _PARTS)
    return np.hstack(blocks)
