"""From the program's approximate weights to a certified stencil."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...common.types import EPS, Array
from .model import Model
from .peano import kernel_norm, moment_errors
from .program import Solution, solve
from .window import Window, window_at

TOLERANCE = 4e-5  # of the optimal weights' error

_EXACT_WITHIN = 64 * EPS  # a moment's error, over its size
_ROUND_OFF = 1e-13  # of the largest weight
_CORRECTIONS = 4
_PRUNINGS = (1.0, 1e-3)  # of the tolerance: a node that can move the error by less is dropped

# Solutions are kept, since an even grid repeats its windows and a user repeats a setting.
_SMALL_WINDOW = 1024
_SMALL_KEPT = 4096
_LARGE_KEPT = 4


class Stencil(NamedTuple):
    """Weights on the means at some ascending nodes, with the two parts of their worst case."""

    nodes: np.ndarray
    weights: Array
    bias: float
    noise_term: float

    def error(self, model: Model) -> float:
        """The worst-case error of these weights."""
        return float(model.error(self.bias, self.noise_term))

    def applied(self, values: Array, order: int | None) -> Any:
        """The estimate from values at all the nodes. Differences from one of them keep an offset's round-off out."""
        level = values[self.nodes[np.abs(self.weights).argmax()]]
        return self.weights @ (values[self.nodes] - level) + level * (order == 0)


def optimal_stencil(model: Model, offsets: Array, counts: Array) -> Stencil:
    """The weights of least worst case on a window's nodes. A window and its mirror image share one solution."""
    if model.bounded:
        counts = np.ones(offsets.size)  # the noise may be the same in every repeat
    solver = _solve_small if offsets.size <= _SMALL_WINDOW else _solve_large
    forwards = (offsets + 0.0).tobytes(), counts.tobytes()  # adding zero turns -0.0 into 0.0
    backwards = (0.0 - offsets[::-1]).tobytes(), counts[::-1].tobytes()
    if forwards <= backwards:
        return solver(model, *forwards)
    nodes, weights, bias, noise_term = solver(model, *backwards)
    return Stencil(offsets.size - 1 - nodes[::-1], (-1) ** model.order * weights[::-1], bias, noise_term)


def _solve(model: Model, offset_bytes: bytes, count_bytes: bytes) -> Stencil:
    totals = np.r_[0, np.cumsum(np.frombuffer(count_bytes))]
    span, window = window_at(model, np.frombuffer(offset_bytes), totals, 0.0)
    stencil = (
        _sample_itself(model, window)
        or pruned_and_certified(model, window, solve(model, window, TOLERANCE), TOLERANCE, model.order)
        or _least_squares(model, window)
    )
    return stencil._replace(nodes=stencil.nodes + span.start)


def _sample_itself(model: Model, window: Window) -> Stencil | None:
    """The stencil that returns the sample at x, where that is optimal: for order 0 under bounded noise. Else None."""
    node = np.flatnonzero(window.offsets == 0)
    if model.order or not model.bounded or not node.size:
        return None
    return Stencil(node, np.ones(1), 0.0, model.noise)


_solve_small = lru_cache(_SMALL_KEPT)(_solve)
_solve_large = lru_cache(_LARGE_KEPT)(_solve)


def forget_solutions() -> None:
    """Clear the cache of solved windows, so that a timing measures the solver."""
    _solve_small.cache_clear()
    _solve_large.cache_clear()


def pruned_and_certified(
    model: Model, window: Window, solution: Solution, tolerance: float, order: int | None
) -> Stencil | None:
    """A solution as a stencil without negligible weights, made exact on polynomials; None if that cannot be done."""
    nodes, weights, _, error = solution
    offsets = window.offsets[nodes]
    stencils = []
    for kept in _prunings(model, offsets, weights, tolerance * error):
        if stencil := certified(model, offsets[kept], window.counts[nodes[kept]], weights[kept], order):
            stencils.append(stencil._replace(nodes=nodes[kept]))
            if stencil.error(model) <= error * (1 + tolerance):
                break
    return min(stencils, key=lambda stencil: stencil.error(model), default=None)


def _prunings(model: Model, offsets: Array, weights: Array, allowed: float) -> Iterator[np.ndarray]:
    """Ever larger sets of nodes to keep, each dropping those that add least to the error. The last keeps all."""
    sizes = np.abs(weights)
    if not sizes.any():
        return
    # A node near x adds little bias itself, but exactness may hang on it; so it counts as no nearer than is usual.
    distances = np.maximum(np.abs(offsets), sizes @ np.abs(offsets) / sizes.sum())
    impact = sizes * (model.noise + model.remainder(distances))
    impact[sizes < _ROUND_OFF * sizes.max()] = 0
    ranks = np.argsort(impact)
    dropped = np.cumsum(impact[ranks])
    for share in _PRUNINGS:
        if (kept := ranks[dropped > share * allowed]).size:
            yield np.sort(kept)
    yield np.arange(weights.size)


def certified(model: Model, offsets: Array, counts: Array, weights: Array, order: int | None) -> Stencil | None:
    """Nearly exact weights made exact to round-off, by the least relative change; None if that fails."""
    smoothness = model.smoothness
    for _ in range(_CORRECTIONS):
        errors, sizes = moment_errors(offsets, weights, order, smoothness)
        if not np.isfinite(sizes).all():
            return None
        if (np.abs(errors) <= _EXACT_WITHIN * sizes).all():
            bias = model.limit * float(kernel_norm(offsets, weights, smoothness))
            return Stencil(np.arange(offsets.size), weights, bias, float(model.noise_term(weights, counts)))
        sizes[sizes == 0] = 1.0
        terms = np.vander(offsets, smoothness, increasing=True).T * weights / sizes[:, None]
        weights = weights * (1 - np.linalg.lstsq(terms, errors / sizes, rcond=EPS)[0])
    return None


def _least_squares(model: Model, window: Window) -> Stencil:
    """A stencil for when round-off defeats the program: the best of the polynomial fits on the nearest nodes."""
    nearest = np.argsort(np.abs(window.offsets))
    stencils = []
    for count in np.unique(np.geomspace(model.smoothness, nearest.size, 2 * nearest.size.bit_length()).round()):
        nodes = np.sort(nearest[: int(count)])
        offsets = window.offsets[nodes]
        fits = np.polynomial.Chebyshev.identity([offsets[0], offsets[-1] if nodes.size > 1 else offsets[0] + 1])
        shift, scale = fits.mapparms()
        design = np.polynomial.chebyshev.chebvander(shift + scale * offsets, model.smoothness - 1)
        derivatives = np.polynomial.chebyshev.chebder(np.eye(model.smoothness), model.order, scale)
        weights = np.polynomial.chebyshev.chebval(shift, derivatives) @ np.linalg.pinv(design, rtol=EPS)
        if stencil := certified(model, offsets, window.counts[nodes], weights, model.order):
            stencils.append(stencil._replace(nodes=nodes))
    if not stencils:
        raise ValueError("the points are too tightly clustered for weights in double precision; merge the closest")
    return min(stencils, key=lambda stencil: stencil.error(model))
