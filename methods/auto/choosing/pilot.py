"""The pilot fit of a model, and the one criterion by which models are judged.

The pilot is one spline with a locally adaptive penalty. The criterion is its restricted (REML) deviance, plus a
penalty for each thing that the model assumes:

    deviance = -2 log p(y | model) + Σ penalties
"""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple, final

import numpy as np
from scipy.special import expit

from ndsbench.toolkit import Array

from ...psplines.smoother import Fit
from .. import constants
from ..adaptive import adapt, penalty_moments
from ..model import JUMP, Model
from ..smoother import ModelSmoother, smoother_of
from ..windows import largest_beside

ROUGH, MEDIUM, SMOOTH = 2, 3, 5  # penalty orders
LEAST_WEIGHT = 0.03  # of a rival that is worth a fit

_EXACT = 1e-10  # a noise under this is round-off
_PLACES = 64  # at which the size of a derivative is taken
_NEARBY = (-2, -1, 0, 1, 2)
_MOST_LEVERAGE = 0.95


def break_penalty(kind: int, size: int) -> float:
    """What a JUMP or a KINK among so many readings must gain in deviance."""
    return (constants.JUMP_PENALTY if kind == JUMP else constants.KINK_PENALTY) * math.log(size)


def outlier_penalty(size: int) -> float:
    """What leaving out one of so many readings must gain in deviance: its squared studentised residual."""
    return constants.OUTLIER_PENALTY + 2 * math.log(size)


def _proper_deviance(fit: Fit) -> float:
    """REML leaves f … f^(m-1) free at one end. With priors as wide as those vary, penalty orders compare."""
    places = fit.smoother.u[:: 1 + fit.smoother.u.size // _PLACES].copy()
    squares = [np.square(fit.derivative(k)(places)).sum() / places.size + fit.variance for k in range(1, fit.penalty)]
    return fit.deviance + float(np.log(squares).sum()) + fit.penalty


def _fitted(model: Model, penalty: int | None, start: float | None) -> tuple[ModelSmoother, Fit, Fit]:
    """The likeliest uniform spline near the bandwidth `start`, or anywhere, and the adaptive one that follows it."""
    usual = (MEDIUM, SMOOTH, ROUGH) if model.order < ROUGH else (MEDIUM, SMOOTH)
    penalty = SMOOTH if model.has_steep_noise else penalty
    uniform = []
    for graded in model.gradings:
        near = start
        if near is None or len(model.gradings) > 1:
            scan = smoother_of(model, MEDIUM + 1, graded=graded).scan(MEDIUM, model.expected_noise, 1)
            near = min(scan, key=attrgetter("deviance")).bandwidth
        for order in (penalty,) if penalty else usual:
            smoother = smoother_of(model, order + 1, graded=graded)
            uniform.append((smoother, smoother.descended(near, order)))
    if len(uniform) > 1:
        uniform.sort(key=lambda pair: _proper_deviance(pair[1]))
    # Without adapting, a smooth signal with sharp events looks like a rough one.
    is_rough = uniform[0][1].penalty == ROUGH
    tried = uniform[:1] + [pair for pair in uniform[1:] if is_rough and pair[1].penalty == MEDIUM][:1]
    fits = [(smoother, fit, adapt(smoother, fit)) for smoother, fit in tried]
    return fits[0] if len(fits) == 1 else min(fits, key=lambda triple: _proper_deviance(triple[2]))


@final
class Pilot:
    """A model with its adaptive `fit`, and the `uniform` one before it, of the given penalty order or the likeliest."""

    def __init__(self, model: Model, penalty: int | None = None, start: float | None = None) -> None:
        self.model = model
        self.smoother, self.uniform, self.fit = _fitted(model, penalty, start)
        ratio = math.sqrt(self.fit.variance) / model.expected_noise
        is_misled = ratio > constants.UNEXPLAINED or ratio < constants.UNEXPLAINED**-3
        if is_misled and not (self.is_exact or model.known_noise):
            # Sharp events made the fit take them for noise, or the noise for signal. Told the noise, it does neither.
            smoother, uniform, told = _fitted(model.replace(noise=model.expected_noise), penalty, None)
            smoother = smoother_of(model, smoother.degree, graded=smoother.graded)
            fit = Fit(smoother, told.index, told.penalty, told.bandwidth, told.strengths)
            saved = max(self.fit.freedom - fit.freedom, 0) * constants.FREEDOM_PENALTY
            if _proper_deviance(fit) < _proper_deviance(self.fit) + saved:
                self.smoother, self.uniform, self.fit = smoother, uniform, fit

    def under(self, model: Model, penalty: int | None = None) -> Pilot:
        """The pilot of a model that differs little from this one's, so that its bandwidth is near too."""
        return Pilot(model, penalty, self.uniform.bandwidth)

    @property
    def is_exact(self) -> bool:
        """Whether the fit leaves round-off alone."""
        return self.fit.mean_square < _EXACT**2

    @cached_property
    def deviance(self) -> float:
        """The criterion, on a scale that all models of the same readings share."""
        model, size = self.model, self.model.u.size
        total = _proper_deviance(self.fit) - float(np.log(model.equation_precision).sum())
        total += self.freedom * (constants.FREEDOM_PENALTY + constants.CROWDING_PENALTY * self.freedom / size)
        total += np.count_nonzero(model.outliers) * (math.log(self.fit.variance) + outlier_penalty(size))
        total += sum(break_penalty(item.kind, size) for item in model.breaks)
        if model.ripple:  # it too was picked from about n
            total += outlier_penalty(size)
        if model.distribution:
            total += model.distribution.correction
        if model.correlation:
            total += model.correlation.shape.penalty
        return total

    def chance_against(self, other: Pilot) -> float:
        """This pilot's weight, if the other is its only rival."""
        return float(expit((other.deviance - self.deviance) / (2 * constants.TEMPERATURE)))

    @cached_property
    def values(self) -> Array:
        """The fit at every point, outliers too."""
        return self.fit.derivative(0)(self.model.u)

    @cached_property
    def residuals(self) -> Array:
        """The readings less the fit, outliers too."""
        return self.model.y - self.values

    @cached_property
    def scatter(self) -> float:
        """The standard deviation of what the pilot takes for noise."""
        return float(self.residuals[self.model.kept].std())

    @cached_property
    def spending(self) -> tuple[Array, Array]:
        """Places, and the degrees of freedom that the fit spends up to each."""
        _, freedom = penalty_moments(self.fit)
        knots = self.fit.octave.knots
        penalty = self.fit.penalty
        # Row j holds the coefficient of f^(m) whose B-spline runs from knot j + m to knot j + d + 1.
        centres = (knots[penalty:][: freedom.size] + knots[self.smoother.degree + 1 :][: freedom.size]) / 2
        spent = penalty * centres + np.cumsum(freedom) - freedom / 2
        return np.concatenate([[0], centres, [1]]), np.concatenate([[0], spent, [freedom.sum() + penalty]])

    @property
    def freedom(self) -> float:
        """The degrees of freedom in all."""
        return float(self.spending[1][-1])

    @cached_property
    def leverages(self) -> Array:
        """About the share of a degree of freedom that each sample takes."""
        u = self.model.samples.t
        cells = np.concatenate([[0], (u[1:] + u[:-1]) / 2, [1]])
        return np.clip(np.diff(np.interp(cells, *self.spending)), 0, _MOST_LEVERAGE)

    @cached_property
    def unresolved(self) -> Array:
        """The error that too coarse a sampling may cause at each point, from the fit's second or fourth differences."""
        u = self.model.u
        steps = np.diff(u)
        bends = np.zeros(u.size)
        bends[1:-1] = np.diff(np.diff(self.values) / steps) * np.minimum(steps[1:], steps[:-1])
        after_jumps = np.searchsorted(u, self.model.places[~self.model.is_kink])
        bends[after_jumps] = bends[after_jumps - 1] = 0.0
        fourth = np.pad(np.diff(bends[1:-1], 2), 2, mode="edge")
        sizes = np.minimum(largest_beside(np.abs(bends), _NEARBY), largest_beside(np.abs(fourth), _NEARBY))
        return constants.UNRESOLVED * sizes + self.model.events

    def local_deviances(self, edges: Array, variance: float) -> Array:
        """About the share of the deviance in each cell between `edges`: the misfit, and a penalty on the freedom."""
        model = self.model
        innovations = model.innovations(model.samples.y - self.values[model.kept])
        squares = np.concatenate([[0], np.cumsum(model.equation_precision * innovations**2)])
        misfit = np.diff(squares[np.searchsorted(model.samples.t, edges)]) / variance
        return misfit + constants.LOCAL_FREEDOM_PENALTY * np.diff(np.interp(edges, *self.spending))


class Rival(NamedTuple):
    """One explanation of the readings, and its share in the result."""

    weight: float
    pilot: Pilot


def weighed(pilots: Sequence[Pilot]) -> list[Rival]:
    """The pilots with weights by the criterion, the heaviest first."""
    if len(pilots) == 1:
        return [Rival(1.0, pilots[0])]
    deviances = np.array([pilot.deviance for pilot in pilots])
    weights = np.exp((deviances.min() - deviances) / (2 * constants.TEMPERATURE))
    return pruned(list(map(Rival, weights.tolist(), pilots, strict=True)))


def pruned(rivals: Sequence[Rival]) -> list[Rival]:
    """The rivals that matter, with weights that sum to 1, the heaviest first."""
    least = LEAST_WEIGHT * sum(rival.weight for rival in rivals)
    kept = sorted((rival for rival in rivals if rival.weight >= least), key=attrgetter("weight"), reverse=True)
    total = sum(rival.weight for rival in kept)
    return [Rival(rival.weight / total, rival.pilot) for rival in kept]
