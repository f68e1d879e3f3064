"""The statistical model of one series of readings.

    y_i = f(u_i) + σ s_i e_i,    perhaps rounded, and but for outliers, which say nothing of f

The signal f is an integrated Wiener process: f^(m) is white noise, whose intensity may vary along u. So it may be
smooth, rough, or flat between sharp events. At a break, f or its slope jumps, and the higher derivatives may. The
noise e has variance 1, and is white or a stationary autoregression. Its innovations are Gaussian or Student's t, and
its scale s may vary.

Given all that, the posterior mean of f is a penalised spline, and REML gives the model's likelihood.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, final

import numpy as np

from ndsbench import Samples
from ndsbench.toolkit import ROUND_OFF, Array

from . import constants
from .autoregression import TWO_POLES, Autoregression
from .windows import fourth_differences, robust_scale, running_median

JUMP, KINK = 0, 1  # the lowest derivative that is discontinuous
ROUNDING_NOISE = 12**-0.5  # the standard deviation of an error that is uniform over a step of 1

_SPANS = 24  # of the record, whose lengths show whether its grid is graded


class Break(NamedTuple):
    """A place in (0, 1), JUMP or KINK, the standard error of a kink's place, and the deviance gained near it."""

    place: float
    kind: int
    spread: float = 0.0
    gain: float = math.inf


class Knowledge(NamedTuple):
    """What the user has stated; see `Auto`. In a `Model`, the frequency is in cycles of the whole record."""

    white: bool = False
    outliers: bool = True
    breaks: tuple[float, ...] | None = None
    highest_frequency: float | None = None


class Distribution(NamedTuple):
    """Noise that is not Gaussian of one scale, and the weighted least squares that stand in for its likelihood.

    `scale` is σ s at each point, and `freedom` that of Student's t; ∞ for Gaussian noise. The stand-in fits `values`,
    or y if they are None, with `weights`, and with σ equal to `noise` if that is set. `correction` turns its deviance
    into the distribution's own, with its penalties.
    """

    scale: Array
    varies: bool
    freedom: float
    weights: Array
    correction: float
    values: Array | None = None
    noise: float | None = None


def passing(cycles: float) -> float:
    """The widest bandwidth that passes this frequency: at penalty order 4, it keeps 96% of it."""
    return min(1 / (3 * np.pi * cycles), 1.0)


def long_gaps(u: Array) -> np.ndarray:
    """The index of each step between the points `u` that is far longer than those beside it."""
    steps = np.diff(u)
    if steps.max() <= constants.LONG_GAP * steps.min():
        return np.empty(0, int)
    return np.flatnonzero(steps > constants.LONG_GAP * running_median(steps))


@final
@dataclass(frozen=True, eq=False)
class Model:
    """Ascending points `u` of [0, 1], values `y` of size 1, and what is assumed of them."""

    u: Array
    y: Array
    precision: Array  # 1 / s², as far as it is known beforehand
    outliers: np.ndarray
    rough_noise: float  # a robust first estimate of σ, as if the noise were white
    order: int = 1  # of a derivative that the signal is known to have
    known: Knowledge = Knowledge()  # noqa: RUF009
    noise: float | None = None  # σ, if it is known
    least_noise: float = 0.0  # of an innovation
    rounding: float = 0.0  # the step between levels
    is_lattice: bool = True  # whether those levels are even and exact
    events: Array | float = 0.0  # the height of a recurring sharp peak at each point that one covers
    ripple: float | None = None  # the cycles of a sinusoid that was taken out of y
    oversampling: int = 1  # readings over which the noise is smooth; it then counts as white, of the same low power
    correlation: Autoregression | None = None
    distribution: Distribution | None = None
    breaks: tuple[Break, ...] = ()
    gaps: np.ndarray = field(default_factory=lambda: np.empty(0, int))  # see `long_gaps`
    widest: float = 1.0  # bandwidth, anywhere
    shared_degree: int | None = None  # for splines of all penalty orders, which then share their passes over the data
    smoothers: dict[tuple[int, bool], Any] = field(default_factory=dict, init=False)

    def replace(self, **changes: Any) -> Self:
        """A copy with other assumptions."""
        return replace(self, **changes)

    @cached_property
    def kept(self) -> np.ndarray | slice:
        """An index of the points that are no outliers."""
        return ~self.outliers if self.outliers.any() else slice(None)

    @property
    def targets(self) -> Array:
        """The values that least squares fit."""
        if self.distribution is None or self.distribution.values is None:
            return self.y
        return self.distribution.values

    @cached_property
    def samples(self) -> Samples:
        """The targets that are no outliers."""
        return Samples(self.u[self.kept], self.targets[self.kept], domain=(0, 1))

    @cached_property
    def spread(self) -> float:
        """The standard deviation of the readings about a line, so that adding one changes no verdict."""
        u, y = self.samples.t - self.samples.t.mean(), self.y[self.kept]
        return max(float(np.std(y - u * (u @ y) / (u @ u))), ROUND_OFF)

    @property
    def has_steep_noise(self) -> bool:
        """Whether the noise has a derivative of its own, so that only a far smoother signal can be told from it."""
        return self.correlation is not None and self.correlation.shape.kind == TWO_POLES

    @property
    def is_on_intervals(self) -> bool:
        """Whether the likelihood is that of rounded readings; see choosing/intervals.py."""
        return self.distribution is not None and self.distribution.values is not None

    @property
    def tails(self) -> float:
        """The degrees of freedom of the noise as Student's t; ∞ if it is Gaussian."""
        return self.distribution.freedom if self.distribution else math.inf

    @property
    def known_noise(self) -> float | None:
        """σ, unless a fit must estimate it."""
        return (self.distribution and self.distribution.noise) or self.noise

    @cached_property
    def places(self) -> Array:
        """The place of each break."""
        return np.array([item.place for item in self.breaks])

    @cached_property
    def is_kink(self) -> np.ndarray:
        """For each break, whether it is a kink."""
        return np.array([item.kind == KINK for item in self.breaks], bool)

    @cached_property
    def gradings(self) -> tuple[bool, ...]:
        """Whether a bandwidth follows the spacing: False, and on a grid such as a logarithmic one also True."""
        spans = np.diff(self.u[:: max(self.u.size // _SPANS, 1)])
        is_graded = spans.max() > constants.GRADED * spans.min() and not self.known.highest_frequency
        return (False, True) if is_graded else (False,)

    @cached_property
    def lags(self) -> np.ndarray:
        """How many of the samples before it predict each one's noise. A gap or an outlier starts afresh."""
        assert self.correlation
        is_start = np.r_[True, self.outliers[:-1]]
        is_start[self.gaps + 1] = True
        is_start = is_start[self.kept]
        count = np.arange(is_start.size)
        return np.minimum(count - np.maximum.accumulate(count * is_start), len(self.correlation.taps) - 1)

    def innovations(self, residuals: Array, *, transposed: bool = False) -> Array:
        """The part of each sample's residual that those before it do not predict, or that filter's transpose."""
        if self.correlation is None:
            return residuals
        filtered = residuals.copy()
        for k, taps in enumerate(self.correlation.taps.T[1:], start=1):
            source, target = (np.s_[k:], np.s_[:-k]) if transposed else (np.s_[:-k], np.s_[k:])
            filtered[target] += taps[self.lags[k:]] * residuals[source]
        return filtered

    @cached_property
    def innovation_precision(self) -> Array:
        """The precision of each sample's innovation, for σ = 1 and without the distribution's weights."""
        if self.correlation is None:
            return self.precision[self.kept]
        return self.precision[self.kept] / self.correlation.variances[self.lags]

    @cached_property
    def equation_precision(self) -> Array:
        """The precision of each sample's innovation, for σ = 1 and with the distribution's weights."""
        if self.distribution is None:
            return self.innovation_precision
        return self.innovation_precision * self.distribution.weights[self.kept]

    @cached_property
    def expected_noise(self) -> float:
        """About σ, without any fit: from differences of the whitened values."""
        if self.known_noise or (self.correlation is None and self.distribution is None):
            return self.known_noise or self.rough_noise
        differences = fourth_differences(self.samples.t, self.innovations(self.samples.y), self.equation_precision)
        return max(robust_scale(differences), self.least_noise, ROUND_OFF)
