"""The Gaussian priors among which a patch chooses, on [-1, 1]^d and up to their amplitude.

Each is a sum of products of functions of one variable, with independent normal weights:

    f(t) = Σ_i ξ_i √λ_i Π_a φ_{i_a}(e_a · t),        ξ_i ~ N(0, 1).

With the Karhunen-Loève functions φ and the products of their eigenvalues, this is the squared-exponential process with
a length along each direction e_a. The directions are the axes, or are turned to follow a front. With λ falling as a
power of |i| instead, it is a rough field, as measured ones are.
"""

from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ndsbench.toolkit import Array

from .series import TERMS, contract, interpolation, plane_terms

# Lengths are in half-widths of the patch, by the number of variables. Anything shorter is left to a smaller patch.
_LENGTHS = {2: (0.19, 0.25, 0.33, 0.44, 0.6, 0.85, 1.25, 2, 4, 12), 3: (0.4, 0.7, 1.3, 3, 12)}
_ACROSS_FRONT = {2: (0.22, 0.33, 0.5, 0.75, 1.1), 3: (0.45, 0.9)}
_ALONG_FRONT = {2: (1.5, 4, 12), 3: (5,)}
_ANGLES = 16  # of a front in the plane, over half a turn
_POWERS = (2, 3, 4.5)  # λ ∝ |i|^(-2 × this)
_ROUGH_ASPECTS = (1, 2.5)
_ROUGH_FUNCTIONS = {2: (0.25, 15), 3: (0.5, 7)}  # the length that they are taken from, and how many along each axis
_LEAST_VARIANCE = 1e-14  # of a term, over that of the first
_MOST_TERMS = 220
_QUADRATURE = 64  # points on which eigenfunctions are computed


class Prior(NamedTuple):
    """The lengths along each direction. The first direction is `normal`, if that is given.

    With a `power` the prior is rough, and the lengths give only its proportions.
    """

    lengths: tuple[float, ...]
    normal: tuple[float, ...] | None = None
    power: float | None = None


@cache
def priors(dimensions: int) -> list[Prior]:
    """All the priors in so many variables."""
    smooth = [Prior(lengths) for lengths in product(_LENGTHS[dimensions], repeat=dimensions)]
    fronts = [
        Prior((across,) + (along,) * (dimensions - 1), normal)
        for across, along, normal in product(_ACROSS_FRONT[dimensions], _ALONG_FRONT[dimensions], _normals(dimensions))
        if along > 2 * across
    ]
    proportions = [lengths for lengths in product(_ROUGH_ASPECTS, repeat=dimensions) if min(lengths) == 1]
    rough = [Prior(lengths, power=power) for lengths, power in product(proportions, _POWERS)]
    return smooth + fronts + rough


def _normals(dimensions: int) -> list[tuple[float, ...]]:
    """Directions over half of the sphere, without the axes."""
    if dimensions == 2:
        angles = [np.pi * step / _ANGLES for step in range(_ANGLES) if 2 * step % _ANGLES]
        return [(np.cos(angle), np.sin(angle)) for angle in angles]
    on_a_cube = [step for step in product(range(-2, 3), repeat=3) if step > (0, 0, 0) and 2 in np.abs(step)]
    return [step for step in on_a_cube if np.count_nonzero(step) > 1]


@lru_cache(maxsize=160)
def expansion(prior: Prior) -> tuple[Array, Array]:
    """The λ_i, descending from 1, and the Legendre coefficients of each term √λ_i Π φ, as columns.

    The terms have no constant or linear part, since that has a flat prior of its own.
    """
    dimensions = len(prior.lengths)
    nodes, to_coefficients = interpolation(TERMS[dimensions])
    points = np.stack(np.meshgrid(*[nodes] * dimensions, indexing="ij"), axis=-1).reshape(-1, dimensions)
    directions = np.eye(dimensions)
    if prior.normal:
        directions = np.linalg.qr(np.array(prior.normal, float)[:, None], mode="complete").Q.T
    reaches = np.abs(directions).sum(axis=1)

    if prior.power:
        length, count = _ROUGH_FUNCTIONS[dimensions]
        factors = [_eigenfunctions(length)] * dimensions
        radius_squared = sum(np.ix_(*[(own * np.arange(count)) ** 2 for own in prior.lengths]))
        variances = np.maximum(radius_squared, 1.0) ** -prior.power
    else:
        factors = [_eigenfunctions(round(own / reach, 9)) for own, reach in zip(prior.lengths, reaches, strict=True)]
        variances = np.prod(np.meshgrid(*[values for values, _ in factors], indexing="ij"), axis=0)

    kept = np.argsort(-variances, axis=None, kind="stable")[:_MOST_TERMS]
    kept = kept[variances.flat[kept] > _LEAST_VARIANCE]
    terms = np.sqrt(variances.flat[kept])
    indices = np.unravel_index(kept, variances.shape)
    for (_, series), index, direction, reach in zip(factors, indices, directions, reaches, strict=True):
        terms = (
            terms * (np.polynomial.legendre.legvander(points @ direction / reach, len(series) - 1) @ series)[:, index]
        )
    columns = contract(terms.reshape(*[nodes.size] * dimensions, -1), [to_coefficients] * dimensions)
    columns = columns.reshape(kept.size, -1).T
    columns[plane_terms(dimensions)] = 0
    return variances.flat[kept], columns


@cache
def _eigenfunctions(length: float) -> tuple[Array, Array]:
    """The eigenvalues of the squared-exponential kernel on [-1, 1] over the first, and its functions' Legendre series.

    They come from the SVD of a square root of the kernel, its Fourier features, since the kernel's own small
    eigenvalues drown in round-off.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE)
    frequencies, masses = np.polynomial.hermite_e.hermegauss(3 * _QUADRATURE)
    root = np.cos(np.outer(nodes, frequencies) / length - np.pi / 4) * np.sqrt(masses)
    vectors, singular, _ = np.linalg.svd(np.sqrt(weights)[:, None] * root, full_matrices=False)
    variances = (singular / singular[0]) ** 2
    count = np.count_nonzero(variances > _LEAST_VARIANCE)
    functions = vectors[:, :count] / np.sqrt(weights / 2)[:, None]
    series = np.sqrt(2 * np.arange(_QUADRATURE) + 1)[:, None] * (interpolation(_QUADRATURE)[1] @ functions)
    return variances[:count], series
