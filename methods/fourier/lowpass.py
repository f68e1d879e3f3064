"""What the Fourier and Butterworth filters share: their parameters, and the range of their cut-off."""

import warnings
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import scipy  # its subpackages load on first use
from numpy.polynomial.chebyshev import chebpts1

from ndsbench import Coefficients, DataWarning, Declined, Method, Samples
from ndsbench.toolkit import Array, Data, Path, as_samples, check_whole_numbers, estimate_noise, positive_number

from .grid import MARGIN, Grid
from .local import interpolation
from .search import Trial, passed_freedom, scan

MOST_END_DEGREE = 6  # higher polynomials grow too fast beyond the ends

_CANDIDATES_PER_OCTAVE = 4
_LOWEST_CANDIDATE = 0.5  # cycles in the domain; below it the fit is hardly more than the ends' polynomial
_LOWEST_CUTOFF = 0.05  # likewise; the padding is then hundreds of times the data
_HIGHEST_CANDIDATE = 0.45  # cycles a step

# All empirical.
_CROWDED = 0.25  # steps between samples. A warning needs
_FEWEST_CROWDED = 10  # this many such samples,
_UNRESOLVED_NOISES = 10  # missed by this many times the noise (which correlation alone does not reach),
_UNRESOLVED_SHARE = 0.005  # and by this share of the data's standard deviation
_USUAL_END_DEGREE = 3
_OTHER_END_DEGREES = (-1, 1, 2)  # beside the usual one
_RAISE = 1.25  # of the cut-off: criteria that ask only for noise-like residuals smooth too much
_LOWERING = 0.97  # for each derivative. It is slight since the ends, where the error is largest, gain little from it


@dataclass(frozen=True, kw_only=True)
class LowPass(Method):
    """A zero-phase filter that halves waves of `cutoff` cycles per unit of t. `filter_order` sets how sharply."""

    parameter = "cutoff"
    parameter_has_units = True
    default_rule = "own"
    linear = True
    vectorized = True

    filter_orders: ClassVar[tuple[int, ...]]  # the usual one, and those that an oracle tries too
    most_filter_order: ClassVar[int]

    cutoff: float | None = None
    filter_order: int | None = None
    end_degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cutoff is not None:
            object.__setattr__(self, "cutoff", positive_number("cutoff", self.cutoff))
        check_whole_numbers(self, filter_order=1, end_degree=0)
        for name, most in (("filter_order", self.most_filter_order), ("end_degree", MOST_END_DEGREE)):
            if (getattr(self, name) or 0) > most:
                raise ValueError(f"{name} must be {most} at most; got {getattr(self, name)}")

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        lowest, highest = self._cutoff_range(data)
        count = int(_CANDIDATES_PER_OCTAVE * np.log2(highest / lowest)) + 1
        return np.geomspace(lowest, highest, count).tolist()

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        """The method, and copies that each change the filter's order or the ends' degree."""
        variants = [self]
        if self.filter_order is None:
            variants += [self.replace(filter_order=other) for other in self.filter_orders[1:]]
        if self.end_degree is None:
            samples = as_samples(data, even=True)
            degrees = [self._end_degree(samples, order) + change for change in _OTHER_END_DEGREES]
            most = samples.distinct(MOST_END_DEGREE + 1) - 1
            variants += [self.replace(end_degree=degree) for degree in degrees if order <= degree <= most]
        return variants

    def resolving(self, degree: int, data: Data, order: int) -> float:
        """The cut-off at the mean frequency of T_degree, which makes degree / 2 cycles in the domain."""
        low, high = data.domain
        return float(np.clip(_RAISE * degree / 2 / (high - low), *self._cutoff_range(data)))

    def own_choice(self, data: Data, order: int) -> Self:
        samples = unit_sized(as_samples(data, even=True))
        if not isinstance(data, Coefficients):
            chosen = self._chosen(samples, order, None)
            chosen._warn_if_too_coarse(samples)
            return chosen
        if estimate_noise(data) == 0:
            return self.at(self._cutoff_range(data)[1])
        # The samples of their polynomial are not independent observations; its values at the Gauss points are.
        low, high = data.domain
        return self._chosen(samples, order, low + (high - low) * (chebpts1(data.degree + 1) + 1) / 2)

    def path(self, data: Data, order: int) -> Path:
        """The path of fits of order 0, with the ends that this order would have."""
        return Method.path(self.replace(end_degree=self._end_degree(as_samples(data, even=True), order)), data, order)

    @abstractmethod
    def _chosen(self, samples: Samples, order: int, observed: Array | None) -> Self:
        """The method as tuned on one series of size 1, by its residuals at `observed`, or else at the samples."""

    def _warn_if_too_coarse(self, samples: Samples) -> None:
        """Where samples crowd, as on a logarithmic grid, they may hold detail that the even grid cannot."""
        grid = Grid(samples)
        crowded = np.r_[False, np.diff(grid.t) < _CROWDED * grid.step]
        if crowded.sum() < _FEWEST_CROWDED:
            return
        misfit = np.sqrt(np.mean(np.square(self.fit(samples, 0)(grid.t[crowded]) - grid.y[crowded, 0])))
        if misfit > max(_UNRESOLVED_NOISES * estimate_noise(samples), _UNRESOLVED_SHARE * samples.y.std()):
            warnings.warn(
                "this filter cannot follow the data where the samples crowd, since it works on an even grid; "
                "use ndsbench.differentiate",
                DataWarning,
                stacklevel=2,
            )

    def _cutoff_range(self, data: Data) -> tuple[float, float]:
        grid = Grid(as_samples(data, even=True))
        return cutoff_range(grid.step, grid.size - 1)

    def _end_degree(self, samples: Samples, order: int) -> int:
        if self.end_degree is None:
            if order > MOST_END_DEGREE:
                raise Declined(f"the ends are fitted for orders up to {MOST_END_DEGREE}; got order {order}")
            usual = min(max(_USUAL_END_DEGREE, order + 1), MOST_END_DEGREE)
            return samples.distinct(usual + 1) - 1
        if (points := samples.distinct(self.end_degree + 1)) <= self.end_degree:
            raise Declined(f"end_degree must be below the number of distinct points, {points}; got {self.end_degree}")
        return self.end_degree

    def _wavelength(self, grid: Grid) -> float:
        """The wavelength of the cut-off, in steps."""
        lowest = _LOWEST_CUTOFF / (grid.step * (grid.size - 1))
        if not self.cutoff or self.cutoff < lowest:
            raise Declined(f"cutoff is in cycles per unit of t, and must be {lowest:.3g} or more; got {self.cutoff}")
        return 1 / (self.cutoff * grid.step)


def unit_sized(samples: Samples) -> Samples:
    """The samples scaled to size 1, where no square overflows and a choice cannot depend on the unit of y."""
    return samples.like(samples.y / (np.abs(samples.y).max() or 1.0))


def cutoff_range(step: float, steps: int) -> tuple[float, float]:
    """The lowest and the highest cut-off worth trying on a domain of so many steps."""
    highest = _HIGHEST_CANDIDATE / step
    return min(_LOWEST_CANDIDATE / (step * steps), highest), highest


def scan_grid(
    grid: Grid, y: Array, smooth: Callable[[float], Array], end_degree: int, observed: Array | None
) -> list[Trial]:
    """`scan` for a filter with polynomial ends. `smooth` takes a wavelength in steps, and returns a table for `at`."""
    if observed is None:
        gaps = np.diff(grid.t)
        weighting = scipy.sparse.diags_array(np.sqrt(grid.weights))
    else:
        gaps = np.diff(observed)
        weighting = interpolation((observed - grid.start) / grid.step, grid.size, MARGIN)

    def residuals(cutoff: float) -> Array:
        return weighting @ (y - grid.at_samples(smooth(1 / (cutoff * grid.step))))[:, 0]

    def freedom(cutoff: float) -> float:
        return passed_freedom(gaps, cutoff) + (end_degree + 1) / 2

    return scan(residuals, freedom, *cutoff_range(grid.step, grid.size - 1))


def for_derivative(cutoff: float, order: int, step: float) -> float:
    """The cut-off to use, from the one that a criterion on the residuals chose."""
    return min(cutoff * _RAISE * _LOWERING**order, _HIGHEST_CANDIDATE / step)


def per_unit(values: Array, unit: float, order: int) -> Array:
    """Divide in place by unit^order, a power that may itself overflow."""
    try:
        with np.errstate(over="raise"):
            for _ in range(order):
                values *= 1 / unit
    except FloatingPointError:
        raise Declined("the derivative overflows; lower the order or rescale the data") from None
    return values
