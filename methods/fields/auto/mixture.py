"""The fitted field: the levels' derivatives and standard errors, mixed with their shares."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ndsbench import Declined
from ndsbench.toolkit import Array, FieldFit

from .cover import Cover
from .equations import Design, Posterior
from .levels import MOST_ORDER, Level, mix
from .priors import priors
from .scattered import PointTiling
from .series import TERMS, contract, polynomials
from .tiling import Tiling

type Order = tuple[int, ...]

_WIDENING = 1.2  # of the standard error, since the posterior takes the chosen prior as known
_NODES = {2: 25, 3: 11}  # along each axis of a patch, between which its standard error is interpolated


class Mixture(FieldFit):
    """Levels that were fitted to `values`, which are the field's less `offset`, over `noise`.

    Derivatives are mixed, and the mixture is not differentiated: the windows' own slopes would add only error.
    """

    def __init__(
        self,
        levels: Sequence[Level],
        values: Array,
        tile: Callable[[Sequence[Cover]], Tiling],
        offset: float,
        noise: float,
        params: dict[str, Any],
    ) -> None:
        self._levels = levels
        self._values = values
        self._tile = tile
        self._offset = offset
        self._noise = noise
        self.params = params

    def partial(self, order: Order) -> Array:
        return self._mean(order, self._tile)

    def partial_at(self, order: Order, points: Array) -> Array:
        return self._mean(order, partial(PointTiling, points=points))

    def deviation(self, orders: Sequence[Order], points: Array | None = None) -> Array:
        """The levels' mean standard error, and their disagreement."""
        tile = self._tile if points is None else partial(PointTiling, points=points)
        mean, error, disagreement = np.zeros((3, *(self._values.shape if points is None else (len(points),))))
        for level in self._levels:
            tiling = tile(level.covers)
            share = tiling.blend(level.shares(sum(orders[0])))
            own = level.mean(tiling, np.sum([_derivative(level, tiling, order) for order in orders], axis=0))
            if level is not self._levels[0]:
                # A level that a high derivative declines for its noise may still show the bias of the others.
                credence = tiling.blend(level.shares((1 + sum(orders[0])) / 2))
                disagreement = np.abs(1 - share) * (disagreement + credence * (own - mean) ** 2)
            mix(mean, own, share)
            errors = tiling.evaluate(
                level.patches, self._standard_errors(level, orders), partial(_hats, len(orders[0]))
            )
            mix(error, level.mean(tiling, errors), share)
        return self._noise * _WIDENING * np.sqrt(error**2 + disagreement)

    def _mean(self, order: Order, tile: Callable[[Sequence[Cover]], Tiling]) -> Array:
        coarsest, *finer = self._levels
        mean = coarsest.mean(tiling := tile(coarsest.covers), _derivative(coarsest, tiling, order))
        for level in finer:
            tiling = tile(level.covers)
            mix(mean, level.mean(tiling, _derivative(level, tiling, order)), tiling.blend(level.shares(sum(order))))
        mean *= self._noise
        return mean if any(order) else mean + self._offset

    def _standard_errors(self, level: Level, orders: Sequence[Order]) -> list[Array]:
        """For each patch, that of the sum of these derivatives at its nodes."""
        dimensions = len(level.covers)
        terms = TERMS[dimensions]
        tables = [[polynomials(_nodes(dimensions), terms, own) for own in order] for order in orders]
        tiling = self._tile(level.covers)
        known: dict[tuple[Design, int, int], Array] = {}  # even patches share a design, and many a choice
        errors = []
        data = tiling.observe(self._values, level.patches)
        for patch, observed, choice in zip(level.patches, data, level.fits.choices.tolist(), strict=True):
            key = (observed.design, choice[0], choice[1])
            if key in known:
                errors.append(known[key])
                continue
            root = Posterior(observed.design, choice).covariance_root().reshape(*[terms] * dimensions, -1)
            halves = np.array([cover.lengths[index] / 2 for cover, index in zip(level.covers, patch, strict=True)])
            summed = sum(
                contract(root, own) / np.prod(halves**order) for own, order in zip(tables, orders, strict=True)
            )
            errors.append(np.linalg.norm(summed, axis=0) * np.sqrt(priors(dimensions)[choice[0]].caution))
            if observed.is_even:
                known[key] = errors[-1]
        return [np.sqrt(loudness) * own for loudness, own in zip(level.fits.loudness, errors, strict=True)]


def _derivative(level: Level, tiling: Tiling, order: Order) -> Array:
    """The windowed sum of the patches' derivatives."""
    if max(order) > MOST_ORDER:
        raise Declined(f"the order along an axis must be {MOST_ORDER} or less; got {order}")
    intervals = np.array(level.patches).T
    factors = np.prod(
        [(2 / cover.lengths[own]) ** k for cover, own, k in zip(level.covers, intervals, order, strict=True)], axis=0
    )
    scaled = (factor * series for factor, series in zip(factors, level.fits.coefficients, strict=True))
    return tiling.evaluate(level.patches, scaled, lambda axis, t: polynomials(t, TERMS[len(order)], order[axis]))


def _nodes(dimensions: int) -> Array:
    """They crowd toward the ends, where the error grows fastest."""
    return -np.cos(np.linspace(0, np.pi, _NODES[dimensions]))


def _hats(dimensions: int, _: int, t: Array) -> Array:
    """The basis of linear interpolation between the nodes."""
    nodes = _nodes(dimensions)
    position = np.interp(t, nodes, np.arange(nodes.size))
    return np.maximum(1 - np.abs(position[:, None] - np.arange(nodes.size)), 0)
