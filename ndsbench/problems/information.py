"""The kinds of information: where a method's N + 1 data lie. To add one, list it in `INFORMATION`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..common.types import Array
from ..series.quadrature import chebyshev_points

COEFFICIENTS = "coefficients"
SAMPLES = "samples"

_GAPS = 3
_GAP_SHARE = 0.05  # of the samples, for each gap
_GRADING = 100  # the last step over the first


class Information(NamedTuple):
    """A kind of data. `points(n, rng)` gives its n + 1 ascending points from -1 to 1; coefficients have none."""

    description: str
    points: Callable[[int, Generator], Array] | None
    random: bool = False


def _even(n: int, rng: Generator) -> Array:
    return np.linspace(-1, 1, n + 1)


def _chebyshev(n: int, rng: Generator) -> Array:
    return chebyshev_points(n + 1)


def _uniformly_random(n: int, rng: Generator) -> Array:
    return np.r_[-1, np.sort(rng.uniform(-1, 1, n - 1)), 1]


def _gappy(n: int, rng: Generator) -> Array:
    """An even clock that drops a run of ticks somewhere in each third of the record."""
    ticks = np.ones(n)
    places = (np.arange(_GAPS) + rng.uniform(0.1, 0.9, _GAPS)) / _GAPS
    ticks[(places * n).astype(int)] += round(_GAP_SHARE * n)
    return _spanning(ticks)


def _graded(n: int, rng: Generator) -> Array:
    return _spanning(np.geomspace(1, _GRADING, n))


def _spanning(steps: Array) -> Array:
    positions = np.r_[0, np.cumsum(steps)]
    return 2 * positions / positions[-1] - 1


INFORMATION = {
    COEFFICIENTS: Information("the Chebyshev coefficients c_0 … c_N", None),
    SAMPLES: Information("evenly spaced samples", _even),
    "chebyshev-samples": Information("samples at Chebyshev points", _chebyshev),
    "random-samples": Information("samples at uniformly random points", _uniformly_random, random=True),
    "gappy-samples": Information("even samples with three gaps, each as long as 5% of them", _gappy, random=True),
    "graded-samples": Information("samples whose spacing grows geometrically, 100-fold", _graded),
}
