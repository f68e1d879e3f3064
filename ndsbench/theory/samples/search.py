"""A lower bound on the worst case of a non-linear method, by trying adversaries."""

import math
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...common.ties import first_of_largest
from ...common.types import Array
from .bound import SampleBound
from .estimator import Estimator
from .grid import Grid
from .linear import Witness, witness
from .model import Model
from .optimum import fooling_function
from .response import Response
from .splines import Spline
from .window import half_wave, window_at

# All empirical.
_NOISE_FACTORS = (1 / 64, 1 / 8, 1, 8, 64)  # the filters that are optimal for these are narrower or wider
_WAVE_FACTORS = (0.7, 1, 1.5, 2.5, 4)  # of the half-wave
_MOST_HALF_WAVES = 64  # on each side
_MOST_PERTURBATIONS = 48  # runs of samples, each moved in turn
_PERTURBATION = 0.1  # of δ
_SCREENING_DRAWS = 2
_DRAWS = 64

_STANDARD_ERRORS = 3  # by which a sampled mean square is lowered, to be a bound


class _Trial(NamedTuple):
    error: float
    x: float
    function: Spline
    noise: Array


def search(response: Response, points: Array, why: str) -> SampleBound:
    """A lower bound on the method's worst case over the points: its largest error on a set of adversaries.

    They are fooling functions, the witnesses of a range of linear filters, and waves of about the noise's size. `why`
    says why no upper bound can be given.
    """
    model = response.model
    grid = response.grid
    adversaries = [adversary for x in _targets(grid, points) for adversary in _adversaries(model, grid, x)]
    if model.bounded:
        worst = _under_bounded_noise(response, points, adversaries)
    else:
        worst = _under_gaussian_noise(response, points, [adversary.function for adversary in adversaries])
    return SampleBound(
        lower=worst.error,
        upper=math.inf,
        exact=False,
        at=worst.x,
        reason=f"{why}; only a lower bound can be found, by search",
        function=worst.function,
        noise=worst.noise,
    )


def _targets(grid: Grid, points: Array) -> list[float]:
    """The points for which adversaries are built: the ends, and beside the widest gap, which are the hardest places."""
    if points.size == 1:
        return points.tolist()
    targets = {points[0], points[-1]}
    if not grid.even:
        targets.add(points[first_of_largest(np.diff(points))])
    return sorted(targets)


def _adversaries(model: Model, grid: Grid, x: float) -> Iterator[Witness]:
    t = grid.points

    function = fooling_function(model, grid, x, Estimator(model, grid).stencil(x)).function
    for sign in (1, -1):  # whatever a method makes of zero data, it is wrong for one of the two
        yield Witness(function.times(sign), np.clip(-sign * function(t), -model.noise, model.noise))

    for factor in _NOISE_FACTORS:
        estimator = Estimator(replace(model, noise=factor * model.noise), grid)
        yield witness(model, grid, x, estimator.sample_weights(estimator.stencil(x)))

    length = half_wave(model, t.size / np.ptp(t))
    for factor in _WAVE_FACTORS:
        wave = _wave(model, grid, x, factor * length)
        values = wave(t)
        yield Witness(wave, np.clip(-values, -model.noise, model.noise))  # it hides as far as it can
        yield Witness(wave, model.noise * np.sign(values))  # or the noise passes for signal


def _wave(model: Model, grid: Grid, x: float, length: float) -> Spline:
    """Euler's spline: f^(m) = ±L in turn, and the r-th derivative peaks at x. Far off, it goes on as a polynomial."""
    smoothness = model.smoothness
    length = max(length, np.ptp(grid.t) / (2 * _MOST_HALF_WAVES))
    phase = (smoothness - model.order + 1) % 2 / 2
    ranks = np.arange(math.floor((grid.t[0] - x) / length) - 1, math.ceil((grid.t[-1] - x) / length) + 2)
    knots = np.union1d((ranks + phase) * length, 0.0)
    middles = (knots[:-1] + knots[1:]) / 2
    levels = model.limit * (-1) ** np.floor(middles / length - phase)

    # Each antiderivative is periodic if its integral's values a half-wave apart are opposite.
    taylor = np.zeros(smoothness)
    for order in reversed(range(smoothness)):
        taylor[order] = -Spline(0.0, taylor.copy(), knots, levels)(length, order) / 2
    return Spline(x, taylor, knots, levels)


def _errors(response: Response, points: Array, function: Spline, noises: Array) -> Array:
    """The method's absolute errors on the function, with a row for each point and a column for each noise."""
    estimates = response(function(response.grid.points)[:, None] + noises, points)
    return np.abs(estimates - function(points, response.model.order)[:, None])


def _under_bounded_noise(response: Response, points: Array, adversaries: list[Witness]) -> _Trial:
    def trial(function: Spline, noise: Array) -> _Trial:
        errors = _errors(response, points, function, noise[:, None])
        return _Trial(float(errors.max()), float(points[errors.argmax()]), function, noise)

    first, second, *_ = sorted((trial(*pair) for pair in adversaries), key=attrgetter("error"), reverse=True)
    crossings = [
        trial(first.function, second.noise),
        trial(second.function, first.noise),
        trial(first.function, -first.noise),
    ]
    worst = max([first, *crossings], key=attrgetter("error"))
    function, noise = _against_linearisation(response, worst)
    return max([worst, trial(function, noise), trial(function.times(-1), -noise)], key=attrgetter("error"))


def _against_linearisation(response: Response, trial: _Trial) -> Witness:
    """The witness of the method's linearisation about a trial's data, found by finite differences near its point."""
    model = response.model
    grid = response.grid
    span, _ = window_at(model, grid.t, grid.totals, trial.x)
    runs = np.array_split(np.arange(span.start, span.stop), min(span.stop - span.start, _MOST_PERTURBATIONS))
    perturbed = np.column_stack([np.isin(grid.node, run) for run in runs])
    y = trial.function(grid.points) + trial.noise
    base, *others = response(np.c_[y, y[:, None] + _PERTURBATION * model.noise * perturbed], np.array([trial.x]))[0]
    slopes = (np.array(others) - base) / (_PERTURBATION * model.noise)
    return witness(model, grid, trial.x, perturbed @ (slopes / perturbed.sum(axis=0)))


def _under_gaussian_noise(response: Response, points: Array, functions: list[Spline]) -> _Trial:
    """The trial of largest RMS error: picked on a few draws, and measured on fresh ones to avoid selection bias."""

    def draws(count: int) -> Array:
        return response.model.noise * response.rng.standard_normal((response.grid.points.size, count))

    few = draws(_SCREENING_DRAWS)
    distinct = list({id(function): function for function in functions}.values())
    screened = np.array([(_errors(response, points, function, few) ** 2).mean(axis=1) for function in distinct])
    which, place = np.unravel_index(screened.argmax(), screened.shape)

    noises = draws(_DRAWS)
    squares = _errors(response, points[[place]], distinct[which], noises)[0] ** 2
    least, typical = least_mean_square(squares)
    return _Trial(math.sqrt(least), float(points[place]), distinct[which], noises[:, typical].copy())


def least_mean_square(squares: Array) -> tuple[float, int]:
    """A lower confidence limit on the mean of these squared errors, and the index of the least that reaches it."""
    least = _lower_confidence_limit(squares) or _lower_confidence_limit(np.minimum(squares, np.median(squares)))
    return least, int(np.argmin(np.where(squares >= least, squares, math.inf)))


def _lower_confidence_limit(values: Array) -> float:
    """A lower confidence limit on the mean. A few huge values make it 0, and then the caller caps them."""
    return max(float(values.mean() - _STANDARD_ERRORS * values.std(ddof=1) / math.sqrt(values.size)), 0)
