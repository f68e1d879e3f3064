"""Repeating the paper's experiments: its two kinds of noise, its method, and the errors."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..common.types import Array
from ..data.approximation import Approximation
from ..data.coefficients import Coefficients
from ..plugins.registry import get_method
from ..problems.catalog import FIXED
from ..problems.noise import proportional
from .printed import Column, Experiment

DRAWS = 200
_TERMS = 256  # of the exact coefficients; they matter only through ‖c‖_2
_ANGLES = np.linspace(0, np.pi, 2049)  # t = cos θ; the count is odd, to meet the kink of |t|
_EVEN_POINTS = np.linspace(-1, 1, 101)
_EVEN_STEP = 0.02


class Errors(NamedTuple):
    """A result's error in C, in the paper's weighted L2, and as √(0.02 Σ e²) on the points −1, −0.98, … 1."""

    uniform: float
    weighted: float
    unweighted: float


def clenshaw_curtis(function: Callable[[Array], Array], n: int, degree: int) -> Array:
    """c_0 … c_degree by the formula of Example 3 as it is printed: the trapezoidal rule in θ, on n + 1 nodes."""
    angles = np.linspace(0, np.pi, n + 1)
    basis = np.sqrt(2 / np.pi) * np.cos(np.outer(np.arange(degree + 1), angles))
    basis[0] /= np.sqrt(2)
    return np.trapezoid(basis * function(np.cos(angles)), angles)


def without_random_noise(experiment: Experiment, column: Column) -> Array:
    """The exact coefficients, or those of the column's quadrature rule."""
    problem = FIXED[experiment.problem]
    if column.n:
        return clenshaw_curtis(problem, column.n, column.degree)
    return problem.coefficients(_TERMS)


def draws(experiment: Experiment, column: Column) -> list[Array]:
    """The data of a column: many draws of the random noise, or the one result of the quadrature rule."""
    c = without_random_noise(experiment, column)
    if column.n:
        return [c]
    rng = np.random.default_rng(0)
    return [c + proportional(c, column.delta, rng) for _ in range(DRAWS)]


def recovered(experiment: Experiment, c: Array, degree: int) -> Approximation:
    """The result of the paper's method, truncation at `degree`, on these orthonormal coefficients."""
    return get_method("chebyshev", degree=degree).recover(Coefficients(c, "orthonormal"), experiment.order)


@cache
def _truth(problem: str, order: int) -> tuple[Array, Array]:
    return FIXED[problem](np.cos(_ANGLES), order), FIXED[problem](_EVEN_POINTS, order)


def errors(experiment: Experiment, c: Array, degree: int) -> Errors:
    """The errors of truncation at `degree`, given the orthonormal coefficients `c` of the experiment's function."""
    result = recovered(experiment, c, degree)
    truth_by_angle, truth_at_even_points = _truth(experiment.problem, experiment.order)
    # With t = cos θ, the weighted integral over t is a plain one over θ.
    by_angle = result(np.cos(_ANGLES)) - truth_by_angle
    at_even_points = result(_EVEN_POINTS) - truth_at_even_points
    return Errors(
        uniform=float(np.abs(by_angle).max()),
        weighted=float(np.sqrt(np.trapezoid(by_angle**2, _ANGLES))),
        unweighted=float(np.sqrt(_EVEN_STEP * np.sum(at_even_points**2))),
    )
