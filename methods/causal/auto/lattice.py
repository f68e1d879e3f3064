"""Whether the samples lie on evenly spaced levels, give or take a little noise that was added after the rounding.

One hypothesis is kept at a time: y = level + n · quantum + jitter, for whole n. Recursive least squares refines the
level and the quantum. Page's cumulative sum of log likelihood ratios tests it against values that fall anywhere between
levels. When that sum is spent, the latest change is proposed as the quantum. But levels that were believed are first
shifted, as after a jump. If they fail again, what they left over is proposed, as in Euclid's algorithm.
"""

import math

import numpy as np

from ndsbench.toolkit import ROUND_OFF, Array, kernel

# The present level and the signed quantum, and their covariance in units of the jitter's variance. The jitter's
# deviation, the samples behind it, and the last residual.
_LEVEL, _QUANTUM, _P_LEVEL, _P_BOTH, _P_QUANTUM, _JITTER, _SEEN, _RESIDUAL = range(8)
# The last sample, and the size of the last change other than 0. The counts since the proposal, the cumulative sum,
# and whether the hypothesis is believed. The last change of level, or NaN if it did not fit. Whether the levels have
# been shifted since the last stair, and the stairs in a row that skipped levels.
_LAST, _MOVE, _COUNTS, _EVIDENCE, _BELIEVED, _STEPPED, _SHIFTED, _SKIPS = range(8, 16)

_MOST_JITTER = 0.24  # quanta; with more, the levels blur into each other
_LEAST_JITTER = 1e-9  # of the last change
_IRREGULARITY = 0.02  # quanta, by which a level may be out of place, as in a converter or in single precision
_JITTER_MEMORY = 64.0  # samples
_LEVEL_DRIFT = 1e-4  # the variance that a step adds, over the jitter's
_VAGUE = 0.6  # quanta; a level that is known no better tests nothing
_MOST_SKIPS = 2  # more show that the quantum is too fine
_EXACT = 1e-5  # of a change; with less noise than this, one change is enough for belief

# Log likelihood ratios.
_FIRST_EVIDENCE = 1.0
_BELIEF = 6.0
_MOST_EVIDENCE = 25.0
_MOST_FOR = 1.5  # from one sample
_MOST_AGAINST = 10.0  # so that an outlier does not end the belief

_SQRT_TWO_PI = math.sqrt(2 * math.pi)
_PER_MEAN_CHANGE = math.sqrt(math.pi) / 2  # a Gaussian's deviation, over the mean distance between two draws


def new_lattice() -> Array:
    """The state before any sample."""
    lattice = np.zeros(_SKIPS + 1)
    lattice[_LAST] = math.nan
    return lattice


@kernel(inner=True)
def count(lattice: Array, value: float, noise: float) -> tuple[float, float]:
    """The change of level in quanta, and the quantum if it is believed and explains this sample, or else 0.

    The change is NaN if the sample starts a new hypothesis. `noise` is the deviation of the filters' prediction errors.
    """
    change = value - lattice[_LAST]
    lattice[_LAST] = value
    if change:
        lattice[_MOVE] = abs(change)
    quantum = abs(lattice[_QUANTUM])
    if not quantum:
        if not abs(change) > 0:
            return 0.0, 0.0
        _propose(lattice, value, change, noise)
        return math.nan, 0.0

    counts = np.rint((value - lattice[_LEVEL]) / lattice[_QUANTUM])
    residual = value - lattice[_LEVEL] - counts * lattice[_QUANTUM]
    covariance = lattice[_P_BOTH] + counts * lattice[_P_QUANTUM]
    variance = lattice[_P_LEVEL] + counts * (lattice[_P_BOTH] + covariance) + _LEVEL_DRIFT
    jitter = lattice[_JITTER] + ROUND_OFF * abs(value) + _LEAST_JITTER * lattice[_MOVE]
    jitter = min(jitter, _MOST_JITTER * quantum)
    if counts or abs(lattice[_STEPPED]) > 0:
        variance += (_IRREGULARITY * quantum / jitter) ** 2
    deviation = jitter * math.sqrt(1 + variance)
    misfit = (residual / deviation) ** 2 / 2
    fits = misfit <= _MOST_AGAINST and deviation < _VAGUE * quantum
    support = min(math.log(quantum / (_SQRT_TWO_PI * deviation)), _MOST_FOR) - misfit if fits else -_MOST_AGAINST

    lattice[_EVIDENCE] = min(lattice[_EVIDENCE] + support, _MOST_EVIDENCE)
    if fits and counts:
        held = lattice[_STEPPED] == 0
        lattice[_SKIPS] = lattice[_SKIPS] + held if abs(counts) > 1 else 0.0
        lattice[_SHIFTED] *= not held
    lattice[_STEPPED] = counts if fits else math.nan
    is_broken = lattice[_EVIDENCE] <= 0 and lattice[_BELIEVED] > 0 and misfit > _MOST_AGAINST
    if is_broken and not lattice[_SHIFTED]:
        lattice[_LEVEL], lattice[_P_LEVEL], lattice[_P_BOTH] = value, 1.0, 0.0
        lattice[_EVIDENCE], lattice[_SHIFTED] = _BELIEF, 1.0
        return 0.0, 0.0
    if lattice[_EVIDENCE] <= 0 or lattice[_SKIPS] > _MOST_SKIPS:
        if is_broken:
            _propose(lattice, value, residual, jitter)
        else:
            _propose(lattice, value, change, noise)
        return math.nan, 0.0
    if not fits:
        return 0.0, 0.0

    _refine(lattice, value, residual, variance, covariance)
    lattice[_COUNTS] += counts
    is_third_level = not -1 <= lattice[_COUNTS] <= 0  # any two levels fit, as after a jump or an outlier
    if is_third_level and lattice[_EVIDENCE] >= _BELIEF:
        lattice[_BELIEVED] = 1.0
    return counts, quantum * lattice[_BELIEVED]


@kernel(inner=True)
def _refine(lattice: Array, value: float, residual: float, variance: float, covariance: float) -> None:
    """One step of least squares, given the predicted level's variance and its covariance with the quantum.

    The jitter is measured by the residual's changes, so that a drift off the level does not pass for jitter.
    """
    precision = 1 / (1 + variance)
    lattice[_LEVEL] = value - precision * residual
    lattice[_QUANTUM] += covariance * precision * residual
    lattice[_P_LEVEL], lattice[_P_BOTH] = variance * precision, covariance * precision
    lattice[_P_QUANTUM] -= covariance * covariance * precision

    residual *= math.sqrt(precision)
    size = _PER_MEAN_CHANGE * abs(residual - lattice[_RESIDUAL])
    lattice[_SEEN] = min(lattice[_SEEN] + 1, _JITTER_MEMORY)
    lattice[_JITTER] += (size - lattice[_JITTER]) / lattice[_SEEN]
    lattice[_RESIDUAL] = residual


@kernel(inner=True)
def _propose(lattice: Array, value: float, quantum: float, jitter: float) -> None:
    """Start from two levels: this value, and the one a quantum before it."""
    lattice[_LEVEL], lattice[_QUANTUM] = value, quantum
    lattice[_P_LEVEL], lattice[_P_BOTH], lattice[_P_QUANTUM] = 1.0, 1.0, 2.0
    lattice[_JITTER], lattice[_SEEN], lattice[_RESIDUAL] = min(jitter, _MOST_JITTER * abs(quantum)), 2.0, 0.0
    lattice[_COUNTS], lattice[_SKIPS], lattice[_EVIDENCE] = 0.0, 0.0, _FIRST_EVIDENCE
    lattice[_STEPPED], lattice[_SHIFTED] = math.nan, 1.0
    lattice[_BELIEVED] = jitter < _EXACT * abs(quantum)
