"""Averaging over the signal's smoothness: fits of several penalty orders, weighted by how well each should predict."""

import math
from typing import final

import numpy as np
from scipy.special import ndtr, stdtrit

from ndsbench import Declined
from ndsbench.toolkit import Array

from .. import constants
from ..model import Model
from .members import Member, akaike

_PLACES = 129  # at which standard errors are compared
_LEAST_WEIGHT = 0.01
_ON_A_SAMPLE = 1e-9  # of the domain


@final
class Blend:
    """The posterior on [0, 1] under one model, as a mixture of `members`. `noise` is σ as they have it.

    The weights are Akaike's, with penalties for what fits well and differentiates badly. They are set for the `order`
    that was asked for. A derivative that one of those members lacks weights the smoother members afresh.
    """

    def __init__(self, members: list[Member], model: Model, order: int, residual_freedom: float) -> None:
        """`residual_freedom` is that with which the model's noise was estimated, or ∞."""
        size = model.samples.t.size
        self._members = members
        self._order = order
        self._places = model.samples.t[np.linspace(0, size - 1, _PLACES).round().astype(int)]
        self._misfits = np.array([akaike(member, size, model.known_noise) for member in members])
        self._weighted: dict[int, tuple[list[Member], Array]] = {}
        self._kinks = np.array([(item.place, item.spread) for item in model.breaks if item.spread]).reshape(-1, 2)

        members, weights = self.weighted(order)
        spent = np.array([member.freedom for member in members])
        left = np.maximum(size - spent, 1e-3)
        self.noise = model.known_noise or math.sqrt(weights @ ([member.residual for member in members] / left))
        self._widening = constants.BAND_FACTOR * (1 + constants.BAND_FREEDOM / (weights @ spent))
        if not model.known_noise:
            residual_freedom = weights @ left
        # As Student's t widens the 95% interval.
        self._widening *= stdtrit(max(residual_freedom, 2.0), 0.975) / stdtrit(np.inf, 0.975)
        self._widening *= math.sqrt(1 + 2 / (model.tails + 1))  # the weights overstate Fisher's information

    def weighted(self, order: int) -> tuple[list[Member], Array]:
        """The members that matter for this derivative, and their weights."""
        if self._order in self._weighted and all(member.degree > order for member in self._weighted[self._order][0]):
            order = self._order
        if order not in self._weighted:
            scores = np.array([self._penalty(member, order) for member in self._members]) + self._misfits
            if scores.min() == np.inf:
                raise Declined(f"this fit has no derivative of order {order}; differentiate again with order={order}")
            weights = np.exp((scores.min() - scores) / (2 * constants.TEMPERATURE))
            kept = np.flatnonzero(weights >= _LEAST_WEIGHT * weights.sum())
            self._weighted[order] = [self._members[i] for i in kept], weights[kept] / weights[kept].sum()
        return self._weighted[order]

    def _penalty(self, member: Member, order: int) -> float:
        if member.penalty <= order:
            return np.inf
        error = max(float(np.linalg.norm(member.deviation(self._places, order))), np.finfo(float).tiny)
        return (
            constants.ERROR_PENALTY * math.log(error)
            + constants.ORDER_PENALTY * max(order - 0.5, 0) * member.penalty
            + constants.STATIONARY_PENALTY * (member.params["model"] == "stationary")
            + constants.ADAPTIVE_PENALTY * member.params["model"].startswith("adaptive") * member.freedom
        )

    def mean(self, u: Array, order: int) -> Array:
        """The derivative, averaged over each kink's place too."""
        mean = self._average(u, order)
        if order and self._kinks.size:
            change, chance, is_past = self._kinks_near(u, order)
            mean += change * (chance - is_past)
        return mean

    def variance(self, u: Array, order: int) -> Array:
        """The variance of the derivative: within the fits, between them, and from each kink's place."""
        members, weights = self.weighted(order)
        curves = np.array([member.mean(u, order) for member in members])
        within = np.square([member.deviation(u, order) for member in members])
        variance = self._widening**2 * (weights @ (within + (curves - weights @ curves) ** 2))
        if order and self._kinks.size:
            change, chance, _ = self._kinks_near(u, order)
            variance += change**2 * chance * (1 - chance)
        return variance

    def draws(self, u: Array, order: int, count: int, rng: np.random.Generator) -> Array:
        """Derivatives with that mean and variance, one in each row."""
        members, weights = self.weighted(order)
        average = self._average(u, order)
        draws = np.empty((count, u.size))
        chosen = rng.choice(weights.size, count, p=weights)
        for i in np.unique(chosen):
            errors = members[i].errors(u, order, np.count_nonzero(chosen == i), rng)
            draws[chosen == i] = average + self._widening * (members[i].mean(u, order) - average + errors)
        quantiles = rng.random((count, len(self._kinks)))  # of each kink's place
        if order and self._kinks.size:
            change, chance, is_past = self._kinks_near(u, order)
            draws += change * ((quantiles[:, self._nearest_kink(u)] < chance) - is_past.astype(float))
        return draws

    def _average(self, u: Array, order: int) -> Array:
        members, weights = self.weighted(order)
        return weights @ [member.mean(u, order) for member in members]

    def _nearest_kink(self, u: Array) -> np.ndarray:
        places = self._kinks[:, 0]
        return np.searchsorted((places[1:] + places[:-1]) / 2, u)

    def _kinks_near(self, u: Array, order: int) -> tuple[Array, Array, np.ndarray]:
        """At the nearest kink: the derivative's change, the chance that u lies past it, and whether the fit says so.

        A point on a kink whose place is exact belongs to the piece that ends there.
        """
        places, spreads = self._kinks.T.copy()
        changes = self._average(places, order) - self._average(np.nextafter(places, 0), order)
        nearest = self._nearest_kink(u)
        past = u - places[nearest]
        return changes[nearest], ndtr((past - _ON_A_SAMPLE) / spreads[nearest]), past >= 0
