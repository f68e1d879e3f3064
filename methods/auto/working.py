"""The one adaptive spline by which a model is judged and its residuals are taken."""

from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import final

import numpy as np

from ndsbench.toolkit import Array

from ..psplines.smoother import Fit
from .adaptive import adapt, penalty_moments
from .model import Model
from .smoother import ModelSmoother, smoother_of
from .windows import largest_beside

LINES, MEDIUM, SMOOTH = 2, 3, 5  # penalty orders

_PLACES = 64  # at which the size of a derivative is taken
_NEARBY = (-2, -1, 0, 1, 2)
_MOST_LEVERAGE = 0.95

# All empirical. Prices are in units of -2 log(likelihood), for each degree of freedom.
_EXACT = 1e-10  # a noise under this is round-off
_UNEXPLAINED = 3.0  # a fit whose noise is this many times the rough estimate has missed something
_PRICE_OF_ADAPTING = 0.75  # the local penalties are fitted too
_PRICE_OF_CROWDING = 2.0  # more, times the share of the samples that the fit spends
_LOCAL_PRICE = 4.0


def likeliest(model: Model, penalty: int, *, graded: bool) -> tuple[ModelSmoother, Fit]:
    """The uniform spline that REML chooses."""
    smoother = smoother_of(model, penalty + 1, graded=graded)
    best = min(smoother.scan(penalty, model.expected_noise, 1), key=attrgetter("deviance"))
    # The prior variance goes with the bandwidth's power 2m, so high orders need finer steps.
    for ratio in (2**0.5, 2**0.25) if penalty > MEDIUM else (2**0.5,):
        for bandwidth in (best.bandwidth / ratio, best.bandwidth * ratio):
            fit = smoother.fit(smoother.allowed(bandwidth), penalty)
            if fit.deviance < best.deviance:
                best = fit
                break
    return smoother, best


def _proper_deviance(fit: Fit) -> float:
    """REML leaves f … f^(m-1) free at one end. With priors as wide as those vary, penalty orders compare."""
    places = fit.smoother.u[:: 1 + fit.smoother.u.size // _PLACES].copy()
    squares = [np.square(fit.derivative(k)(places)).sum() / places.size + fit.variance for k in range(1, fit.penalty)]
    return fit.deviance + float(np.log(squares).sum()) + fit.penalty


def _usual_penalties(model: Model) -> Sequence[int]:
    if model.has_smooth_noise:
        return (SMOOTH,)
    if model.breaks or len(model.rulers) > 1:
        return LINES, MEDIUM, SMOOTH
    return MEDIUM, SMOOTH


def _adaptive(model: Model, penalty: int | None) -> tuple[ModelSmoother, Fit]:
    penalties = (penalty,) if penalty else _usual_penalties(model)
    uniform = [likeliest(model, order, graded=graded) for graded in model.rulers for order in penalties]
    if len(uniform) > 1:
        uniform.sort(key=lambda pair: _proper_deviance(pair[1]))
    smoother, fit = uniform[0]
    return smoother, adapt(smoother, fit)


@final
class Working:
    """A model with its fit, of the given penalty order or of the likeliest."""

    def __init__(self, model: Model, penalty: int | None = None) -> None:
        self.model = model
        self.smoother, self.fit = _adaptive(model, penalty)
        if self.fit.variance > (_UNEXPLAINED * model.expected_noise) ** 2:
            # A sharp feature was taken for noise. Told the noise, the fit starts rough enough to find it.
            _, told = _adaptive(model.replace(noise=model.expected_noise), penalty)
            smoother = smoother_of(model, told.smoother.degree, graded=told.smoother.graded)
            fit = Fit(smoother, told.index, told.penalty, told.bandwidth, told.strengths)
            if _proper_deviance(fit) < _proper_deviance(self.fit):
                self.smoother, self.fit = smoother, fit

    @property
    def is_exact(self) -> bool:
        """Whether the fit leaves round-off alone."""
        return self.fit.mean_square < _EXACT**2

    @cached_property
    def deviance(self) -> float:
        """REML's, with prices for what was fitted, on a scale that all models of the same samples share."""
        price = _PRICE_OF_ADAPTING + _PRICE_OF_CROWDING * self.freedom / self.model.u.size
        whitening = float(np.log(self.model.equation_precision).sum())
        correction = self.model.law.correction if self.model.law else 0.0
        return _proper_deviance(self.fit) - whitening + correction + price * self.freedom

    @cached_property
    def values(self) -> Array:
        """The fit at every point, outliers too."""
        return self.fit.derivative(0)(self.model.u)

    @cached_property
    def residuals(self) -> Array:
        """At every point, outliers too."""
        return self.model.y - self.values

    @cached_property
    def innovations(self) -> Array:
        """Of the residuals that are no outliers."""
        return self.model.innovations(self.residuals[self.model.kept])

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
    def bends(self) -> Array:
        """What the samples may not resolve near each point: the fit's second differences, or its fourth if less."""
        u = self.model.u
        steps = np.diff(u)
        bends = np.zeros(u.size)
        bends[1:-1] = np.diff(np.diff(self.values) / steps) * np.minimum(steps[1:], steps[:-1])
        after_jumps = np.searchsorted(u, self.model.places[~self.model.is_kink])
        bends[after_jumps] = bends[after_jumps - 1] = 0.0
        fourth = np.pad(np.diff(bends[1:-1], 2), 2, mode="edge")
        return np.minimum(largest_beside(np.abs(bends), _NEARBY), largest_beside(np.abs(fourth), _NEARBY))

    def costs(self, edges: Array, variance: float) -> Array:
        """Akaike's criterion, at a higher price of freedom, in each of the cells between `edges`."""
        squares = np.concatenate([[0], np.cumsum(self.model.equation_precision * self.innovations**2)])
        misfit = np.diff(squares[np.searchsorted(self.model.samples.t, edges)]) / variance
        return misfit + _LOCAL_PRICE * np.diff(np.interp(edges, *self.spending))
