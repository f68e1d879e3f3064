"""The probability that each filter is the right one now.

Which one is right is taken to be a hidden Markov chain. At each sample it may move to the next bandwidth or model, and
more rarely to any filter. So strong evidence moves the weights at once, and weak evidence is gathered for long.
Prediction errors follow Student's distribution, with one scale for all filters.
"""

from ndsbench.toolkit import Array, kernel

from . import rounding
from .bank import BANDWIDTHS, FILTERS, MODELS, mean_gain

NEGLIGIBLE = 0.01  # a weight; below 1 / FILTERS, so that some weight is always above it

_TO_A_NEIGHBOUR = 3e-4  # the probability of each such move
_TO_ANY = 1e-3
_LEAP = 4.0  # moves to a gain that is more than so many times the present one are rarer still
_FULL_PACE = 0.03  # a gain; among slower filters, moves are rarer
_AT_A_CORNER = 0.9  # of the move to the fastest filter with two states
_RECALL = 0.01  # the probability, at an edge, of going back to a filter that was likely at earlier edges
_HABIT_MEMORY = 50.0  # edges
_TINY = 1e-290  # whose reciprocal does not overflow
_DEGREES = 15  # of freedom; the density's exponent is then −8


@kernel(inner=True, reorder_sums=True)
def reweigh(
    weights: Array, work: Array, states: Array, covariances: Array, value: float, scale: float, staircase: Array
) -> None:
    """Bayes' rule for one sample, and then one step of the chain."""
    if scale > _TINY:
        per_scale = 1 / scale
        quantum = rounding.quantum(staircase) * per_scale
    else:  # every prediction has been exact, as on one long stair of unknown height
        per_scale, quantum = 0.0, 1.0
    repeats = rounding.repeats(staircase)
    per_quantum = 1 / quantum if quantum else 0.0
    total = 0.0
    for i in range(FILTERS):
        error = (value - states[i]) * per_scale
        square = error * error
        if quantum and repeats:
            square += rounding.optimism(covariances[i], quantum, repeats)
            square += rounding.straying(abs(error) * per_quantum, repeats)
        root = _DEGREES / (_DEGREES + square)
        root *= root
        root *= root
        work[i] = weights[i] * (root * root)
        total += work[i]
    if not total > _TINY:  # every prediction is so far off that the densities underflow
        return

    gain = mean_gain(covariances, weights)
    pace = min(gain / _FULL_PACE, 1.0)
    near = (pace * _TO_A_NEIGHBOUR + rounding.drift(staircase)) / total
    anywhere = pace * pace * _TO_ANY / FILTERS
    per_total, per_leap = 1 / total, 1 / (_LEAP * gain)
    for i in range(FILTERS):
        own_gain = covariances[i] / (covariances[i] + 1)
        weights[i] = work[i] * per_total + anywhere / (1 + (own_gain * per_leap) ** 2) ** 2
    for model in range(MODELS):
        _exchange(weights, work, near, model * BANDWIDTHS, BANDWIDTHS - 1, 1)
    _exchange(weights, work, near, 0, FILTERS - BANDWIDTHS, BANDWIDTHS)


@kernel(inner=True)
def _exchange(weights: Array, posterior: Array, rate: float, first: int, count: int, apart: int) -> None:
    """Let probability flow both ways between `count` pairs of filters."""
    for i in range(first, first + count):
        weights[i] += rate * (posterior[i + apart] - posterior[i])
    for i in range(first, first + count):
        weights[i + apart] += rate * (posterior[i] - posterior[i + apart])


@kernel(inner=True, reorder_sums=True)
def recall(weights: Array, habit: Array) -> None:
    """At a new edge, mix in the mean of past weights (Bousquet and Warmuth 2002): a move is often like earlier ones."""
    total = 0.0
    for i in range(FILTERS):
        total += habit[i]
    for i in range(FILTERS):
        weight = weights[i]
        weights[i] += _RECALL * (habit[i] - total * weight)
        habit[i] += (weight - habit[i]) / _HABIT_MEMORY


@kernel(inner=True)
def favour_the_fastest(weights: Array) -> None:
    """At a corner all filters are surprised alike, so no evidence would show yet that a fast one is needed."""
    for i in range(FILTERS):
        weights[i] *= 1 - _AT_A_CORNER
    weights[BANDWIDTHS - 1] += _AT_A_CORNER


@kernel(inner=True, reorder_sums=True)
def mean(weights: Array, estimates: Array) -> float:
    """The mixture. The least likely filters are left out: a fast one is so noisy that even a trace of it would show."""
    total = weighted = 0.0
    for i in range(FILTERS):
        weight = max(weights[i] - NEGLIGIBLE, 0.0)
        total += weight
        weighted += weight * estimates[i]
    return weighted / total
