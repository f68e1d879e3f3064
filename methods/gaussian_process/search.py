"""The length scale and the noise ratio of greatest marginal likelihood, for one series and one kernel.

The likelihood often has two peaks: a fast ripple is either signal or noise. So a scan over all length scales, at the
noise ratio that differences of the samples suggest, finds the starts for Newton's method.
"""

import math
from typing import NamedTuple, final

import numpy as np

from ndsbench import Samples
from ndsbench.toolkit import Array, estimate_noise

from . import newton
from .observations import Observations
from .posterior import LEAST_NOISE_RATIO, Hyperparameters, Known, Posterior
from .squared_exponential import shortest_length_scale

# The bounds. Below the spacing of the points, signal cannot be told from noise.
_LONGEST = 1e4  # length scale, over the domain
_NOISIEST = 1e3  # noise ratio

# All empirical.
_LONGEST_SCANNED = 2  # length scale, over the domain
_LENGTH_STRIDE = math.log(2)
_RATIO_STRIDE = math.log(10)
_PAST_THE_PEAK = 100  # a rise in the deviance that ends a scan, once the fit leaves no more than the noise
_MOST_STARTS = 2
_RESTART_FACTOR = 30  # of the noise ratio, up and down
_ROUGHNESS_PENALTY = 10  # in the deviance
_LOOSE_TOLERANCE = 0.5  # in the deviance. Convergence is quadratic, so far less than the last step's gain is left.
_TIGHT_TOLERANCE = 1e-4


class Score(NamedTuple):
    """The deviance at some hyper-parameters, and the noise level that they imply."""

    deviance: float
    noise: float  # the likeliest, whatever the user gave


@final
class Search:
    """One kernel's search, in x = (log(length scale / domain), log(noise ratio) / slope).

    A Matérn fit depends mostly on ratio · length^ν, so with slope ν the likelihood's valley is diagonal.
    """

    def __init__(self, problem: Problem, nu: float) -> None:
        self._problem = problem
        self._nu = nu
        self._slope = float(np.clip(nu, 1, 3))
        self._scores: dict[bytes, Score] = {}
        observations = problem.observations
        shortest = problem.close_gap
        if nu == math.inf:
            shortest = max(shortest, shortest_length_scale(observations.width, observations.t.size))
        self._low = self._x(problem.length_scale or shortest, problem.noise_ratio or LEAST_NOISE_RATIO)
        self._high = self._x(problem.length_scale or observations.width, problem.noise_ratio or _NOISIEST)
        if problem.length_scale is None:
            self._high[0] = math.log(_LONGEST)
        self._best = min((self._descend(start, _LOOSE_TOLERANCE) for start in self._starts()), key=self._deviance)

    def criterion(self, order: int) -> float:
        """What ranks the kernels: the deviance, with a penalty if the derivative is as rough as Brownian motion.

        The likelihood judges the values. Where it barely prefers such a kernel, a smoother one differentiates better.
        """
        deviance = self._deviance(self._best)
        if order and self._nu < order + 1:
            deviance += _ROUGHNESS_PENALTY
        return deviance

    @property
    def best(self) -> Hyperparameters:
        return self._hyperparameters(self._best)

    def polish(self) -> None:
        """Converge fully, which is worth its time for the chosen kernel only."""
        if self._nu == math.inf:  # its valley has a dip for each basis function that the data can take up
            shift = np.array([0, math.log(_RESTART_FACTOR) / self._slope])
            others = [self._descend(self._best + sign * shift, _LOOSE_TOLERANCE) for sign in (1, -1)]
            self._best = min([self._best, *others], key=self._deviance)
        self._best = self._descend(self._best, _TIGHT_TOLERANCE)

    def _descend(self, start: Array, tolerance: float) -> Array:
        return newton.minimize(self._deviance, start, self._low, self._high, tolerance)

    def _starts(self) -> list[Array]:
        """The starting points for Newton's method: the lowest local minima of the scan."""
        scanned: list[Array] = []
        deviances: list[float] = []
        for x in self._scan_points():
            score = self._score(x)
            scanned.append(x)
            deviances.append(score.deviance)
            if score.deviance > min(deviances) + _PAST_THE_PEAK and score.noise < self._problem.noise_guess:
                break
        padded = [math.inf, *deviances, math.inf]
        minima = [x for i, x in enumerate(scanned) if padded[i] > padded[i + 1] <= padded[i + 2]]
        return sorted(minima or scanned, key=self._deviance)[:_MOST_STARTS]

    def _scan_points(self) -> list[Array]:
        """The x to scan, from smooth fits to rough: along the length scale, or the ratio if the user fixed that."""
        problem = self._problem
        if problem.length_scale is None:
            top = self._x(problem.observations.width, problem.ratio_guess)
            top[0] = math.log(_LONGEST_SCANNED)
            axis = 0
            stride = _LENGTH_STRIDE
        else:
            top = self._high
            axis = 1
            stride = _RATIO_STRIDE / self._slope
        count = 1 + math.ceil((top[axis] - self._low[axis]) / stride)
        down = stride * np.eye(2)[axis]
        return [np.clip(top - k * down, self._low, self._high) for k in range(count)]

    def _x(self, length_scale: float, noise_ratio: float) -> Array:
        width = self._problem.observations.width
        return np.array([math.log(length_scale / width), math.log(noise_ratio) / self._slope])

    def _hyperparameters(self, x: Array) -> Hyperparameters:
        problem = self._problem
        length_scale = problem.length_scale or problem.observations.width * math.exp(x[0])
        noise_ratio = problem.noise_ratio or max(math.exp(self._slope * x[1]), LEAST_NOISE_RATIO)
        return Hyperparameters(self._nu, length_scale, noise_ratio)

    def _deviance(self, x: Array) -> float:
        return self._score(x).deviance

    def _score(self, x: Array) -> Score:
        key = x.tobytes()
        if key not in self._scores:
            observations = self._problem.observations
            hyper = self._hyperparameters(x)
            posterior = Posterior(observations, hyper, self._problem.known, keep=False)
            deviance = posterior.deviance(observations.size[0]).item()
            self._scores[key] = Score(deviance, hyper.noise_ratio * posterior.likeliest_amplitude.item())
        return self._scores[key]


@final
class Problem:
    """What the searches for all kernels share. `length_scale` and `noise_ratio` are None where they are free."""

    def __init__(
        self, observations: Observations, known: Known, length_scale: float | None, noise_ratio: float | None
    ) -> None:
        self.observations = observations.without_copies()
        self.known = known
        self.length_scale = length_scale
        self.noise_ratio = noise_ratio
        if noise_ratio is None and known.has_negligible_noise(observations).all():
            self.noise_ratio = LEAST_NOISE_RATIO
        self.close_gap = self.observations.close_gap()
        size = float(self.observations.size[0])
        y = self.observations.columns[:, 0]
        noise = estimate_noise(Samples(self.observations.t, y)) / self.observations.noise_gain
        self.noise_guess = size * noise
        spread = y.std() if observations.unknown_mean else np.sqrt(np.mean(y**2))
        self.ratio_guess = max(noise / spread, LEAST_NOISE_RATIO)
