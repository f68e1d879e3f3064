"""A penalised spline (P-spline)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self, final

import numpy as np

from ndsbench import Approximation, Coefficients, Declined, Method
from ndsbench.toolkit import Data, Path, as_samples, check_whole_numbers, estimate_noise, positive_number, probed_path

from .psplines.smoother import Smoother

_CANDIDATES_PER_OCTAVE = 4
_WIDEST = 10  # bandwidth; the fit is a plain polynomial long before
_LEAST_USUAL_PENALTY = 4
_LEAST_USUAL_DEGREE = 5
_PENALTIES_ABOVE_THE_ORDER = (0, 1, 2, 3, 5)  # that an oracle tries
_MOST_DEGREE = 15  # beyond it B-splines are too ill-conditioned


@final
@dataclass(frozen=True, kw_only=True)
class Spline(Method):
    """A spline of `degree` whose derivative of order `penalty` is penalised; `bandwidth` sets how hard.

    Parameters
    ----------
    bandwidth : float, optional
        A fraction of the domain: wavelengths below 2π times it are damped.
    penalty : int, optional
        By default order + 2, and at least 4.
    degree : int, optional
        By default penalty + 1, and at least order + 2 and 5.
    """

    parameter = "bandwidth"
    linear = True
    vectorized = True

    bandwidth: float | None = None
    penalty: int | None = None
    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bandwidth is not None and positive_number("bandwidth", self.bandwidth) > _WIDEST:
            raise ValueError(f"bandwidth is a fraction of the domain, {_WIDEST} at most; got {self.bandwidth}")
        check_whole_numbers(self, penalty=1, degree=1)

    def fit(self, data: Data, order: int) -> Approximation:
        bandwidth = self.bandwidth or 1.0
        penalty, degree = self._penalty_and_degree(data, order)
        curve = Smoother(as_samples(data), degree).fit(bandwidth, penalty).derivative(order)
        params = {"bandwidth": bandwidth, "penalty": penalty, "degree": degree}
        return Approximation(curve, data.domain, params, method=self.replace(penalty=penalty, degree=degree))

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        _, degree = self._penalty_and_degree(data, order)
        return Smoother(as_samples(data), degree).bandwidths(_CANDIDATES_PER_OCTAVE)

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.penalty:
            return [self]
        usual, _ = self._penalty_and_degree(data, order)
        others = {max(order + excess, 1) for excess in _PENALTIES_ABOVE_THE_ORDER} - {usual}
        return [self, *(self.replace(penalty=penalty) for penalty in sorted(others))]

    def resolving(self, degree: int, data: Data, order: int) -> float:
        """The wavelength 2πh that it passes is 2/degree of the domain: the mean wavelength of T_degree."""
        return 1 / (np.pi * max(degree, 1))

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        """A copy whose penalty is of higher order than the degree, and so is zero on such polynomials."""
        usual, _ = self._penalty_and_degree(data, order)
        penalty = self.penalty or max(usual, degree + 1)
        if degree < penalty <= (self.degree or penalty):
            return self.at(1.0).replace(penalty=penalty)
        return None

    def path(self, data: Data, order: int) -> Path:
        penalty, degree = self._penalty_and_degree(data, order)
        if isinstance(data, Coefficients):  # the samples of their polynomial are not independent observations
            shared = cache(lambda probed: Smoother(as_samples(probed), degree))
            bandwidths = self.candidates(data, order)
            return probed_path(bandwidths, lambda h, probed: shared(probed).fit(h, penalty).derivative(0), data)
        smoother = Smoother(data, degree)
        scores = [  # the fits themselves would fill the memory
            (fit.bandwidth, fit.residual, fit.freedom, fit.deviance)
            for fit in smoother.scan(penalty, estimate_noise(data), _CANDIDATES_PER_OCTAVE)
        ]
        tried, residuals, freedom, deviance = np.transpose(scores)
        return Path(tried.tolist(), residuals, freedom, smoother.u.size, deviance)

    def _penalty_and_degree(self, data: Data, order: int) -> tuple[int, int]:
        penalty = self.penalty or max(order + 2, _LEAST_USUAL_PENALTY)
        if self.degree and not self.penalty:
            penalty = min(penalty, self.degree)
        if not isinstance(data, Coefficients) and (points := data.distinct(penalty)) < penalty:
            if self.penalty:
                raise Declined(f"penalty {penalty} needs {penalty} distinct points, but there are {points}")
            penalty = points
        degree = self.degree or max(penalty + 1, order + 2, _LEAST_USUAL_DEGREE)
        if not max(order, penalty) <= degree <= _MOST_DEGREE:
            raise Declined(
                f"a spline's degree must be at least its order and its penalty, and at most {_MOST_DEGREE}; "
                f"got degree {degree}, order {order} and penalty {penalty}"
            )
        return penalty, degree
