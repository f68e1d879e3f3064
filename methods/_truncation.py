"""What truncation is in either basis."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from ndsbench.core import spectrum
from ndsbench.core.approximation import Approximation, SeriesApproximation
from ndsbench.core.method import Method
from ndsbench.core.path import Data, Path
from ndsbench.core.samples import Samples
from ndsbench.series.jit import Array


@dataclass(frozen=True, kw_only=True)
class Truncation(Method):
    """From coefficients or Chebyshev points, cut the full series; at other points, fit by least squares."""

    basis: ClassVar[str]
    parameter = "degree"
    linear = True
    vectorized = True

    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_whole_numbers(degree=0)

    @abstractmethod
    def truncate(self, c: Array, terms: int) -> Array:
        """The first `terms` of a series in this basis, with Chebyshev coefficients in and out."""

    def fit(self, data: Data, order: int) -> Approximation:
        degree = self.degree or 0
        c = spectrum.full_series(data)
        if c is None or degree >= len(c):
            spectrum.check_degree(data, degree)
            assert isinstance(data, Samples)
            c = spectrum.fit_series(data, degree)
        elif degree + 1 < len(c):
            c = self.truncate(c, degree + 1)
        return SeriesApproximation(c, order, data.domain, {"degree": degree})

    def candidates(self, data: Data, order: int) -> Sequence[int]:
        return spectrum.truncation_degrees(data, order)

    def resolving(self, degree: int, data: Data, order: int) -> int:
        return min(degree, spectrum.highest_degree(data))

    def exact_for(self, degree: int, data: Data, order: int) -> Self:
        return self.at(degree)

    def path(self, data: Data, order: int) -> Path:
        return spectrum.truncation_path(data, self.basis)
