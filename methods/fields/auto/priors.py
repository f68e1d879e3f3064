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

from .series import TERMS, contract, interpolation, plane_terms, polynomials

# Lengths are in half-widths of the patch, by the number of variables. Anything shorter is left to a smaller patch.
_LENGTHS = {2: (0.19, 0.25, 0.33, 0.44, 0.6, 0.85, 1.25, 2, 4, 12), 3: (0.4, 0.7, 1.3, 3, 12)}
_ACROSS_FRONT = {2: (0.22, 0.33, 0.5, 0.75, 1.1), 3: (0.45, 0.9)}
_ALONG_FRONT = {2: (1.5, 4, 12), 3: (5,)}
_ANGLES = 16  # of a front in the plane, over half a turn
_POWERS = {2: (1.5, 2.2, 3, 4, 5.5, 8), 3: (2.5, 4.5)}  # λ ∝ |i|^(-2 × this)
_ROUGH_ASPECTS = (1, 2.5)
_HIGHEST_FREQUENCY = {2: 16, 3: 8}  # of a rough prior, in radians per half-width
_KNEE = 1.0  # and the frequency from which its spectrum falls
_CAUTION = 3.0
_LEAST_VARIANCE = 1e-14  # of a term, over that of the first
_MOST_TERMS = 220
_SPECTRUM_REACH = 9  # standard deviations of a Gaussian spectrum
_QUADRATURE = 48  # points on which eigenfunctions are computed


class Prior(NamedTuple):
    """The lengths along each direction. The first direction is `normal`, if that is given.

    With a `power` the prior is rough, and the lengths give only its proportions.
    """

    lengths: tuple[float, ...]
    normal: tuple[float, ...] | None = None
    power: float | None = None

    @property
    def caution(self) -> float:
        """The factor on its posterior variance. A patch that takes the shortest length may have needed a shorter."""
        shortest = (_ACROSS_FRONT if self.normal else _LENGTHS)[len(self.lengths)][0]
        return _CAUTION if min(self.lengths) == shortest else 1.0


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
    rough = [Prior(lengths, power=power) for lengths, power in product(proportions, _POWERS[dimensions])]
    return smooth + fronts + rough


def _normals(dimensions: int) -> list[tuple[float, ...]]:
    """Directions over half of the sphere, without the axes."""
    if dimensions == 2:
        angles = [np.pi * step / _ANGLES for step in range(_ANGLES) if 2 * step % _ANGLES]
        return [(np.cos(angle), np.sin(angle)) for angle in angles]
    on_a_cube = [step for step in product(range(-2, 3), repeat=3) if step > (0, 0, 0) and 2 in np.abs(step)]
    return [step for step in on_a_cube if np.count_nonzero(step) > 1]


def expansion(prior: Prior) -> tuple[Array, Array]:
    """The λ_i, descending from 1, and the Legendre coefficients of each term √λ_i Π φ, as columns.

    The terms have no constant or linear part, since that has a flat prior of its own.
    """
    return _REMEMBERED[len(prior.lengths)](prior)


def _expand(prior: Prior) -> tuple[Array, Array]:
    dimensions = len(prior.lengths)
    to_coefficients = interpolation(TERMS[dimensions])[1]
    directions = np.eye(dimensions)
    if prior.normal:
        directions = np.linalg.qr(np.array(prior.normal, float)[:, None], mode="complete").Q.T
    reaches = np.abs(directions).sum(axis=1)

    if prior.power:
        factors = [_rough_functions(prior.power, _HIGHEST_FREQUENCY[dimensions])] * dimensions
        squared_frequencies = factors[0][0] ** (-1 / prior.power)
        variances = sum(np.ix_(*[own**2 * squared_frequencies for own in prior.lengths])) ** -prior.power
        variances /= variances.max()
    else:
        factors = [_smooth_functions(round(own / reach, 9)) for own, reach in zip(prior.lengths, reaches, strict=True)]
        variances = np.prod(np.meshgrid(*[values for values, _ in factors], indexing="ij"), axis=0)

    kept = np.argsort(-variances, axis=None, kind="stable")[:_MOST_TERMS]
    kept = kept[variances.flat[kept] > _LEAST_VARIANCE]
    indices = np.unravel_index(kept, variances.shape)
    terms = np.sqrt(variances.flat[kept])
    for (_, series), index, direction, reach in zip(factors, indices, directions, reaches, strict=True):
        terms = terms * np.take(_along(tuple(direction / reach)) @ series, index, axis=1)
    columns = contract(terms.reshape(*[TERMS[dimensions]] * dimensions, -1), [to_coefficients] * dimensions)
    columns = columns.reshape(kept.size, -1).T
    columns[plane_terms(dimensions)] = 0
    return variances.flat[kept], columns


_REMEMBERED = {2: lru_cache(200)(_expand), 3: lru_cache(50)(_expand)}  # about 130 MB of each


@lru_cache(maxsize=32)
def _along(direction: tuple[float, ...]) -> Array:
    """The Legendre polynomials of e · t, with a row for each point t of the Gauss grid."""
    nodes = interpolation(TERMS[len(direction)])[0]
    return polynomials(np.ravel(sum(np.ix_(*np.outer(direction, nodes)))), _QUADRATURE)


@cache
def _smooth_functions(length: float) -> tuple[Array, Array]:
    """The eigenvalues and eigenfunctions of the squared-exponential kernel, whose spectrum is a Gaussian."""
    frequencies = np.linspace(-_SPECTRUM_REACH, _SPECTRUM_REACH, 4 * _QUADRATURE)
    return _eigenfunctions(frequencies / length, np.exp(-(frequencies**2) / 2))


@cache
def _rough_functions(power: float, highest: float) -> tuple[Array, Array]:
    """Those of a Matérn kernel without its highest frequencies."""
    frequencies = np.linspace(-highest, highest, 3 * _QUADRATURE)
    return _eigenfunctions(frequencies, (_KNEE**2 + frequencies**2) ** -power)


def _eigenfunctions(frequencies: Array, masses: Array) -> tuple[Array, Array]:
    """The eigenvalues over the first, and the Legendre series of the eigenfunctions, for a symmetric spectrum.

    They come from the SVD of the kernel's Fourier features, since its own small eigenvalues drown in round-off.
    """
    nodes, to_coefficients = interpolation(_QUADRATURE)
    weights = to_coefficients[0]
    features = np.cos(np.outer(nodes, frequencies) - np.pi / 4) * np.sqrt(masses)
    vectors, singular, _ = np.linalg.svd(np.sqrt(weights)[:, None] * features, full_matrices=False)
    variances = (singular / singular[0]) ** 2
    count = np.count_nonzero(variances > _LEAST_VARIANCE)
    functions = vectors[:, :count] / np.sqrt(weights)[:, None]
    return variances[:count], to_coefficients @ functions
