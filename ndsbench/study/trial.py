"""The data of a case, and the truth beside it."""

import copy
from typing import NamedTuple

import numpy as np

from ..common.types import Array
from ..data.coefficients import Coefficients
from ..data.grid import from_unit
from ..data.kinds import Data
from ..data.samples import Samples
from ..problems.information import INFORMATION
from ..problems.noise_model import NoiseModel
from ..problems.problem import Problem, Recording, generator
from ..series.quadrature import chebyshev_points
from .case import Case
from .metrics import Metric, Truth

_FEWEST_INTERVALS = 512
_MOST_INTERVALS = 1 << 15
_OVER_OWN_NOISE = 3  # added noise is then nine tenths of the variance, or more


class Trial(NamedTuple):
    """The truth on a fine grid, and at the samples. Coefficients have no samples, so even points stand in."""

    data: Data
    on_grid: Truth
    at_samples: Truth

    def truth_for(self, metric: Metric) -> Truth:
        """The truth at the points where this metric is taken."""
        return self.at_samples if metric.at_samples else self.on_grid

    def own_data(self) -> Data:
        """A copy of the data for one method, which could write to it."""
        return copy.deepcopy(self.data)


def checkpoints(domain: tuple[float, float], n: int) -> Array:
    """The fine grid: Chebyshev points, twice as many as the data, within limits."""
    return from_unit(chebyshev_points(min(max(2 * n, _FEWEST_INTERVALS), _MOST_INTERVALS) + 1), domain)


def trial_of(problem: Problem, data: Data, order: int, resolution: int) -> Trial:
    """Data beside its problem's derivative, on a grid that resolves polynomials of degree `resolution`."""
    grid = checkpoints(problem.domain, resolution)
    if isinstance(data, Samples):
        samples = np.sort(data.t)
    else:
        samples = np.linspace(*problem.domain, grid.size)
    return Trial(data, *(Truth(t, problem(t, order), problem.domain) for t in (grid, samples)))


def simulate(problem: Problem, noise: NoiseModel, case: Case, p: float) -> Trial:
    """Noisy data. The same case gives every method the same, and its noise is one draw, scaled, at every δ."""
    rng = generator_of(case)
    delta = case.delta * problem.unit
    points = INFORMATION[case.information].points
    data: Data
    if points is None:
        c = problem.coefficients(case.n)
        errors, _ = noise.draw(problem, c, None, delta, p, rng)
        data = Coefficients(c + errors, "orthonormal", domain=problem.domain)
    else:
        t = from_unit(points(case.n, rng), problem.domain)
        y = problem(t)
        errors, stamp_errors = noise.draw(problem, y, t, delta, p, rng)
        data = Samples(np.clip(t + stamp_errors, *problem.domain), y + errors, domain=problem.domain)
    return trial_of(problem, data, case.order, case.n)


def replay(recording: Recording, case: Case) -> Trial:
    """Recorded samples. Every metric is taken where their truth is known."""
    y = recording.y
    if recording.scatter is not None:
        y = y + recording.scatter * generator_of(case).choice([-1, 1], y.size)
    return _beside_its_truth(Samples(recording.t, y), recording)


def add_noise(recording: Recording, noise: NoiseModel, case: Case, p: float) -> Trial:
    """A clean record with noise of δ times its deviation, or more if that would not swamp the noise that it has."""
    t, y = recording.t, recording.y
    domain = float(t.min()), float(t.max())
    level = max(case.delta * float(y.std()), _OVER_OWN_NOISE * recording.own_noise)
    broken_line = Problem(lambda points, order: np.interp(points, t, y), domain, highest_order=0)
    errors, stamp_errors = noise.draw(broken_line, y, t, level, p, generator_of(case))
    return _beside_its_truth(Samples(np.clip(t + stamp_errors, *domain), y + errors, domain=domain), recording)


def _beside_its_truth(data: Samples, recording: Recording) -> Trial:
    known = np.flatnonzero(np.isfinite(recording.truth))
    known = known[np.argsort(recording.t[known], kind="stable")]
    truth = Truth(recording.t[known], recording.truth[known], data.domain, recording.floor)
    return Trial(data, truth, truth)


def generator_of(case: Case) -> np.random.Generator:
    """The source of a case's random points and noise."""
    return generator(case.problem, case.information, case.noise, case.n, case.seed)
