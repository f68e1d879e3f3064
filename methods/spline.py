"""A penalised spline."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self, final

import numpy as np

from ndsbench.core.approximation import Approximation
from ndsbench.core.checks import positive_number
from ndsbench.core.coefficients import Coefficients
from ndsbench.core.errors import Declined
from ndsbench.core.grid import as_samples
from ndsbench.core.method import Method
from ndsbench.core.noise_level import estimate_noise
from ndsbench.core.path import Data, Path, probed_path

from ._smoother import Smoother

_PER_OCTAVE = 4
_MOST_DEGREE = 15  # beyond it B-splines are too ill-conditioned


@final
@dataclass(frozen=True, kw_only=True)
class Spline(Method):
    """A spline of `degree` whose derivative of order `penalty` is penalised; `bandwidth` sets how hard.

    `bandwidth` is a fraction of the domain: wavelengths below 2π times it are damped. By default `penalty` is
    order + 2 and at least 4, and `degree` is penalty + 1: a quintic up to the second derivative.
    """

    parameter = "bandwidth"
    linear = True
    vectorized = True

    bandwidth: float | None = None
    penalty: int | None = None
    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bandwidth is not None and positive_number("bandwidth", self.bandwidth) > 10:
            raise ValueError(f"bandwidth is a fraction of the domain, 10 at most; got {self.bandwidth}")
        self._check_whole_numbers(penalty=1, degree=1)

    def fit(self, data: Data, order: int) -> Approximation:
        bandwidth, (penalty, degree) = self.bandwidth or 1.0, self._shape(data, order)
        curve = Smoother(as_samples(data), degree).fit(bandwidth, penalty).derivative(order)
        return Approximation(curve, data.domain, {"bandwidth": bandwidth, "penalty": penalty, "degree": degree})

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        return Smoother(as_samples(data), self._shape(data, order)[1]).bandwidths(_PER_OCTAVE)

    def resolving(self, degree: int, data: Data, order: int) -> float:
        return 1 / (np.pi * max(degree, 1))

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        usual = self._shape(data, order)[0]
        penalty = self.penalty or max(usual, degree + 1)
        return self.at(1.0).replace(penalty=penalty) if degree < penalty <= (self.degree or penalty) else None

    def path(self, data: Data, order: int) -> Path:
        penalty, degree = self._shape(data, order)
        if isinstance(data, Coefficients):  # the samples of their polynomial are not independent observations
            shared = cache(lambda probed: Smoother(as_samples(probed), degree))
            bandwidths = self.candidates(data, order)
            return probed_path(bandwidths, lambda h, probed: shared(probed).fit(h, penalty).derivative(0), data)
        smoother = Smoother(data, degree)
        scores = [
            (fit.bandwidth, fit.residual, fit.freedom, fit.deviance)
            for fit in smoother.scan(penalty, estimate_noise(data), _PER_OCTAVE)
        ]
        tried, residuals, freedom, deviance = np.transpose(scores)
        return Path(tried.tolist(), residuals, freedom, smoother.u.size, deviance)

    def _shape(self, data: Data, order: int) -> tuple[int, int]:
        """The penalty order and the degree."""
        wanted = self.penalty or min(max(order + 2, 4), self.degree or order + 4)
        penalty = wanted if isinstance(data, Coefficients) else data.distinct(wanted)
        if self.penalty and penalty < wanted:
            raise Declined(f"penalty {wanted} needs {wanted} distinct points, but there are {penalty}")
        degree = self.degree or max(penalty + 1, order + 2, 5)
        if not max(order, penalty) <= degree <= _MOST_DEGREE:
            raise Declined(
                f"a spline's degree must be at least its order and its penalty, and at most {_MOST_DEGREE}; "
                f"got degree {degree}, order {order} and penalty {penalty}"
            )
        return penalty, degree
