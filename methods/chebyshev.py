"""Chebyshev truncation (Semenova and Solodky, arXiv:2405.20020)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self, TypeGuard, final

import numpy as np

from ndsbench import Approximation, Method, Samples
from ndsbench.toolkit import Data, Path, Spectrum, check_whole_numbers, from_series

from . import broken_line

_EVERY_DEGREE_UP_TO = 48
_RATIO_BEYOND = 1.04


@dataclass(frozen=True, kw_only=True)
class Truncation(Method):
    """The base of methods that keep a series in `basis` up to a degree.

    From coefficients or Chebyshev points it cuts the full series. At other points it fits by least squares.
    """

    basis: ClassVar[str]
    parameter = "degree"
    linear = True
    vectorized = True

    degree: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole_numbers(self, degree=0)

    def fit(self, data: Data, order: int) -> Approximation:
        degree = self.degree or 0
        return from_series(Spectrum(data).truncated(degree, self.basis), order, data.domain, {"degree": degree})

    def candidates(self, data: Data, order: int) -> Sequence[int]:
        """The degrees to try: every low one, then steps of 4%, up to the highest that is well determined."""
        highest = self._highest_degree(data)
        low = range(min(max(order - 1, 0), highest), min(highest, _EVERY_DEGREE_UP_TO))
        steps = np.log(max(highest / _EVERY_DEGREE_UP_TO, 1)) / np.log(_RATIO_BEYOND)
        high = _EVERY_DEGREE_UP_TO * _RATIO_BEYOND ** np.arange(steps)
        return sorted({*low, *high.astype(int).tolist(), highest})

    def resolving(self, degree: int, data: Data, order: int) -> int:
        return min(degree, self._highest_degree(data))

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        return self.at(degree)

    def path(self, data: Data, order: int) -> Path:
        return Spectrum(data).path(self.basis)

    def _highest_degree(self, data: Data) -> int:
        return Spectrum(data).highest_degree()


@final
@dataclass(frozen=True, kw_only=True)
class Chebyshev(Truncation):
    """Keep the Chebyshev coefficients up to `degree`, and differentiate that polynomial.

    Parameters
    ----------
    degree : int, optional
        The last term that is kept. On samples that are not at Chebyshev points, the degree of a least-squares fit.
    delta : float, optional
        In place of `degree`: the noise in the orthonormal coefficients has ‖ξ‖_p ≤ `delta`. The discrepancy principle
        then chooses the degree, and `worst_case` proves a bound on the error.
    p : float, optional
        The exponent of that norm; 2 by default.
    quadrature : bool, optional
        For samples that are not at Chebyshev points: in place of least squares, truncate the series of the broken
        line through them. That is stable at every degree, but is not exact on polynomials.
    """

    basis = "chebyshev"
    takes_delta = True

    delta: float | None = None
    p: float | None = None
    quadrature: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.quadrature not in (None, True, False):
            raise ValueError(f"quadrature must be True or False; got {self.quadrature!r}")

    def fit(self, data: Data, order: int) -> Approximation:
        if not (self.quadrature and self._joins(data)):  # a small fit takes microseconds, so even a call would show
            return super().fit(data, order)
        degree = self.degree or 0
        params = {"degree": degree, "quadrature": True}
        return from_series(broken_line.truncated(data, degree), order, data.domain, params)

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        return None if self._joins(data) and degree > 1 else self.at(degree)

    def path(self, data: Data, order: int) -> Path:
        if self._joins(data):
            return broken_line.path(data, self.candidates(data, 0))
        return super().path(data, order)

    def _highest_degree(self, data: Data) -> int:
        return broken_line.highest_degree(data) if self._joins(data) else super()._highest_degree(data)

    def _joins(self, data: Data) -> TypeGuard[Samples]:
        """Whether the series is that of the broken line through the samples."""
        return bool(self.quadrature) and Spectrum(data).full is None
