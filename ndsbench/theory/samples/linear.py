"""The worst case of given weights, and the function and noise that attain it."""

import math
from typing import NamedTuple

import numpy as np

from ...common.types import EPS, Array
from .grid import Grid
from .model import Model
from .peano import kernel_norm, kernel_signs, moment_errors
from .splines import Spline, polynomial

_EXACT_WITHIN = 1e-9  # a moment's error over its size; SciPy's filters of high degree come near it
_ROUND_OFF = 64 * EPS  # of the largest weight; any other may be off by so much
_BLOCK = 1 << 15  # weights that are certified together, to stay in the cache
_WITNESS_MARGIN = 1e6  # how far a polynomial witness's error is set above the noise's part
_POWERS = ("constants", "straight lines", "parabolas", "cubics", "quartics", "quintics")


class Certificate(NamedTuple):
    """For each point: the worst case, and the lowest degree that the weights miss, which is m if there is none."""

    errors: Array
    missed_degrees: np.ndarray


class Witness(NamedTuple):
    """A function of the class, and a noise with an entry for each sample."""

    function: Spline
    noise: Array


def certify(model: Model, grid: Grid, points: Array, weights: Array) -> Certificate:
    """The worst case at each point by Peano's formula, from a row of weights with a column for each sample."""
    errors = np.empty(points.size)
    missed = np.empty(points.size, int)
    for rows in np.array_split(np.arange(points.size), min(-(-weights.size // _BLOCK), points.size)):
        offsets, merged = _at_nodes(grid, points[rows], weights[rows])
        missed[rows] = _missed_degrees(model, grid, offsets, merged)
        bias = model.limit * kernel_norm(offsets, merged, model.smoothness)
        errors[rows] = model.error(bias, model.noise_term(weights[rows]))
    errors[missed < model.smoothness] = math.inf
    return Certificate(errors, missed)


def witness(model: Model, grid: Grid, x: float, weights: Array) -> Witness:
    """The function and noise on which these weights err most: f^(m) = L sign K, and noise that adds to the bias."""
    offsets, merged = _at_nodes(grid, np.array([x]), weights[None])
    knots, signs = kernel_signs(offsets[0], merged[0], model.smoothness)
    function = Spline(x, np.zeros(model.smoothness), knots, model.limit * signs)
    if model.bounded:
        return Witness(function, model.noise * np.sign(weights))
    bias = model.limit * kernel_norm(offsets, merged, model.smoothness)[0]
    shortfall = model.error(bias, model.noise_term(weights)) - bias
    return Witness(function, shortfall * weights / (weights @ weights))


def polynomial_witness(model: Model, grid: Grid, x: float, weights: Array, degree: int) -> Witness:
    """A witness for weights that are not exact on t^degree: a large multiple of it, which is in the class."""
    errors, _ = moment_errors(grid.t[grid.node] - x, weights, model.order, model.smoothness)
    usual = model.noise * (model.limit / model.noise) ** (model.order / model.smoothness)
    taylor = np.zeros(model.smoothness)
    taylor[degree] = _WITNESS_MARGIN * (usual + model.noise_term(weights)) * math.factorial(degree) / errors[degree]
    return Witness(polynomial(x, taylor), np.zeros(weights.size))


def why_unbounded(model: Model, degree: int, where: str = "") -> str:
    """The reason why weights that miss this degree have no guarantee."""
    return (
        f"the method is not exact on {_POWERS[degree]} (polynomials of degree {degree}){where}, "
        f"and a limit on derivative {model.smoothness} allows them at any size"
    )


def _at_nodes(grid: Grid, points: Array, weights: Array) -> tuple[Array, Array]:
    """Offsets and weights at the nodes, from the first that any row uses to the last."""
    merged = grid.reduced(np.add, weights.T).T
    used = np.flatnonzero(merged.any(axis=0))
    span = slice(used[0], used[-1] + 1) if used.size else slice(1)
    return grid.t[span] - points[:, None], np.ascontiguousarray(merged[:, span])


def _missed_degrees(model: Model, grid: Grid, offsets: Array, weights: Array) -> np.ndarray:
    """For each row of weights, the lowest degree of polynomial on which it is not exact; m if there is none.

    Round-off is allowed for only out to the last weight that stands above it.

    A recursive filter's tails, or an FFT's, cover the whole record. Times high powers of their offsets, an allowance
    for them would excuse any error.
    """
    round_off = _ROUND_OFF * np.abs(weights).max(axis=1, keepdims=True)
    stands_out = np.abs(weights) > round_off
    core = np.logical_or.accumulate(stands_out, axis=1) & np.logical_or.accumulate(stands_out[:, ::-1], axis=1)[:, ::-1]
    _, allowance = moment_errors(offsets, round_off * (core & (weights != 0)), None, model.smoothness)
    missed = _excess(model, grid, offsets, weights * core) > allowance
    if missed.any():  # tiny weights may be meant, if they are very far off
        missed &= _excess(model, grid, offsets, weights) > 0
    return np.where(missed.any(axis=0), missed.argmax(axis=0), model.smoothness)


def _excess(model: Model, grid: Grid, offsets: Array, weights: Array) -> Array:
    """By how much each moment's error is more than counts as exact."""
    errors, sizes = moment_errors(offsets, weights, model.order, model.smoothness)
    allowed = _EXACT_WITHIN * sizes
    if grid.lattice:  # a filter for even points is not blamed for the rounding of t
        degrees = np.arange(1, model.smoothness)[:, None]
        allowed[1:] += 2 * grid.lattice.jitter * degrees * sizes[:-1]
    return np.abs(errors) - allowed
