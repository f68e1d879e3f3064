"""The measures of error. To add one, list it in `METRICS`, and give `Row` its column."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, final

import numpy as np

from ..common.types import Array
from ..theory.norms import norm

RELATIVE = "relative"
INTERIOR = 0.9  # of the half-length: the outer 5% on each side are the ends


@final
class Truth:
    """The true derivative's `values` at ascending points `t`, and the quadrature weights of those points.

    If the values were themselves measured, `floor` is their RMS error.
    """

    def __init__(self, t: Array, values: Array, domain: tuple[float, float], floor: float = 0.0) -> None:
        low, high = domain
        self.t = t
        self.values = values
        self.floor = floor
        self._x = np.clip(2 * (t - low) / (high - low) - 1, -1, 1)
        self.ends = np.abs(self._x) > INTERIOR

    @cached_property
    def rms(self) -> float:
        """The error of answering zero, with every point weighing the same."""
        return rms(self.values)

    @cached_property
    def chebyshev_roots(self) -> Array:
        """Square roots of the weights for ∫ · (1 - x²)^(-1/2) dx: the trapezoidal rule in arcsin x."""
        return np.sqrt(_trapezoidal(np.arcsin(self._x)))

    @cached_property
    def mean_roots(self) -> Array:
        """Square roots of the weights for a mean over x."""
        return np.sqrt(_trapezoidal(self._x) / np.ptp(self._x))

    def error_of(self, estimate: Array) -> Array:
        """The estimate less the truth, once the estimate is seen to be usable."""
        if estimate.shape != self.values.shape:
            raise ValueError(f"the method returned shape {estimate.shape} for {self.t.size} points")
        if not np.isfinite(estimate).all():
            raise ValueError(f"the method returned NaN or infinity at {np.sum(~np.isfinite(estimate))} points")
        return estimate - self.values


def rms(values: Array) -> float:
    """The root mean square."""
    return float(norm(values, 2) / np.sqrt(values.size))


def _trapezoidal(x: Array) -> Array:
    return np.diff(np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]]))


def _uniform(error: Array, truth: Truth) -> float:
    return float(norm(error, np.inf))


def _weighted(error: Array, truth: Truth) -> float:
    return float(norm(truth.chebyshev_roots * error, 2))


def _mean_square(error: Array, truth: Truth) -> float:
    return float(norm(truth.mean_roots * error, 2))


def _relative(error: Array, truth: Truth) -> float | None:
    return rms(error) / truth.rms if truth.rms else None


Norm = Callable[[Array, Truth], float | None]


def _at_the_ends(whole: Norm) -> Norm:
    return lambda error, truth: whole(error * truth.ends, truth)


def _inside(whole: Norm) -> Norm:
    return lambda error, truth: whole(error * ~truth.ends, truth)


class Metric(NamedTuple):
    """A measure of error: `norm(error, truth)` fills the column, or gives None where it is undefined.

    It is taken on a fine grid over the domain, unless it is `at_samples`.
    """

    column: str
    description: str
    norm: Norm
    at_samples: bool = False


METRICS = {
    "C": Metric("error_c", "the largest error at any point", _uniform),
    "L2": Metric(
        "error_l2", "the L2 error with the Chebyshev weight (1 − t²)^(−1/2), which stresses the ends", _weighted
    ),
    "RMS": Metric("error_rms", "the root-mean-square error over the interval", _mean_square),
    RELATIVE: Metric(
        "error_relative",
        "the RMS error at the samples over the true derivative's RMS there, so that answering zero scores 1",
        _relative,
        at_samples=True,
    ),
    "C-ends": Metric("error_c_ends", "the largest error in the outer 5% on each side", _at_the_ends(_uniform)),
    "C-interior": Metric("error_c_interior", "the largest error away from the ends", _inside(_uniform)),
    "L2-ends": Metric("error_l2_ends", "the Chebyshev-weighted L2 error at the ends", _at_the_ends(_weighted)),
    "L2-interior": Metric("error_l2_interior", "the Chebyshev-weighted L2 error inside", _inside(_weighted)),
}
