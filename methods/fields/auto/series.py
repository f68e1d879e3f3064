"""Tensor products of Legendre series on [-1, 1]^d, in which every patch's fit is held."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ndsbench.toolkit import Array

TERMS = {2: 28, 3: 12}  # of a series along each axis, by the number of variables
CELLS = {2: 16, 3: 8}  # along each axis of the smallest patch, and of the bins in which any patch picks its prior


def contract(tensor: Array, matrices: Sequence[Array]) -> Array:
    """Apply a matrix along each leading axis. A further axis of the tensor comes first in the result."""
    rest = tensor.shape[len(matrices) :]
    for matrix in matrices:
        tensor = tensor.reshape(matrix.shape[1], -1).T @ matrix.T
    return tensor.reshape(*rest, *(len(matrix) for matrix in matrices))


def polynomials(t: Array, terms: int, order: int = 0) -> Array:
    """Derivatives of the Legendre polynomials of mean square 1, with a row for each point."""
    return legendre.legvander(t, terms - 1) @ _derivative(terms, order)


@cache
def _derivative(terms: int, order: int) -> Array:
    matrix = np.zeros((terms, terms))
    matrix[: terms - order] = legendre.legder(np.diag(np.sqrt(2 * np.arange(terms) + 1)), order)
    return matrix


@cache
def interpolation(terms: int) -> tuple[Array, Array]:
    """The Gauss points, and the matrix from values there to coefficients."""
    nodes, weights = legendre.leggauss(terms)
    return nodes, polynomials(nodes, terms).T * weights / 2


def cardinal(t: Array, count: int) -> Array:
    """The Lagrange polynomials of so many Gauss points, with a row for each point of t."""
    return polynomials(t, count) @ interpolation(count)[1]


@cache
def cell_means(cells: int, terms: int) -> Array:
    """The matrix from coefficients to the means over equal cells."""
    integrals = legendre.legint(_derivative(terms, 0))
    return np.diff(legendre.legval(np.linspace(-1, 1, cells + 1), integrals)).T * cells / 2


@cache
def plane_terms(dimensions: int) -> np.ndarray:
    """The places of the constant and the linear terms among the flattened coefficients."""
    return np.r_[0, TERMS[dimensions] ** np.arange(dimensions)]
