"""The base of the field methods that damp the coefficients of a Chebyshev series."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from ndsbench import Coefficients, Field, FieldApproximation, FieldSetting, worst_case
from ndsbench.toolkit import FieldFit

from .chebyshev_series import ChebyshevGrid, SeriesFit
from .staircases import Shape
from .tuning import Order, Searched, standardized
from .wiener import wiener_factors

type Cost = Callable[[Any], float]

_FAINT = 3e-3  # noise over the field's size, at which the two rules do about equally well; empirical


@dataclass(frozen=True, kw_only=True)
class SeriesFilter(Searched):
    """The base of methods that multiply each coefficient c_kj by a factor. `worst_case` is exact for them."""

    setting: FieldSetting | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.setting, FieldSetting | None):
            raise TypeError(f"setting must be an ndsbench.FieldSetting, not {self.setting!r}")
        if self.setting and self.rule:
            raise ValueError("give a setting or a rule to choose the parameter, not both")

    @abstractmethod
    def _factors(self, shape: Shape) -> csr_array:
        """`factors`, with the parameter set."""

    @abstractmethod
    def for_setting(self, setting: FieldSetting, cost: Cost, terms: int | None = None) -> Self:
        """The copy of least cost, which is its worst case in the setting, among those that read `terms` or fewer."""

    def factors(self, shape: Shape = None) -> csr_array | None:
        """The factor of each coefficient in an array of this shape, or of any size. None if they depend on the data."""
        if self._is_set():
            return self._factors(shape)
        return _a_priori(self)._factors(shape) if self.setting else None

    def fit(self, field: Field) -> FieldFit:
        grid = ChebyshevGrid(field)
        return grid.truncated(self._factors(grid.shape).toarray())

    def choose(self, field: Field, order: Order | None) -> Self:
        """The copy with the least worst case in its setting; without one, that which the data suggest.

        A pilot spline cannot follow a series with faint noise. There it is the copy nearest to Wiener's filter.
        """
        if self.setting:
            return _a_priori(self)
        c = ChebyshevGrid(standardized(field)).coefficients()
        if c is None:
            return super().choose(field, order)
        wiener, noise = wiener_factors(c)
        if noise * math.sqrt(c.size) / math.pi > _FAINT:  # the noise in a sample
            return super().choose(field, order)
        order = order or (1, 1)
        # A derivative of order r magnifies T_k by about k^2r, and kills it for k < r.
        gains = (
            (np.arange(terms) / terms) ** (2 * r) * (np.arange(terms) >= r)
            for terms, r in zip(c.shape, order, strict=True)
        )
        effects = np.outer(*gains) * c

        def distance(method: SeriesFilter) -> float:
            factors = method._factors(c.shape)
            factors.resize(c.shape)
            return float(np.linalg.norm((factors.toarray() - wiener) * effects))

        return self.best(field, order, distance)

    def from_coefficients(
        self, c: Any, normalization: str, order: Order | None = None, *, domain: Any = ((-1, 1), (-1, 1))
    ) -> FieldApproximation:
        """Recover a field from the noisy coefficients of its series Σ c[k, j] T_k(x) T_j(y).

        Parameters
        ----------
        c : array_like, shape (K, J)
            The coefficients.
        normalization : {"orthonormal", "standard"}
            As for `Coefficients`. NumPy's are standard.
        order : pair of int, optional
            The derivative to choose the parameter for, if it is free.
        domain : pair of (float, float)
            The intervals of x and y.

        Returns
        -------
        FieldApproximation
            Its own points are the Chebyshev points; pass `at` for others.

        Examples
        --------
        >>> import ndsbench as nds
        >>> result = nds.get_method("hyperbolic-cross", level=2).from_coefficients(np.ones((3, 3)), "standard")
        >>> float(result.partial((1, 1), at=(1, 1)))  # of xy + T_2(x) y + x T_2(y)
        9.0
        """
        if np.ndim(c) != 2 or np.shape(domain) != (2, 2):
            raise ValueError(
                f"c must be a matrix and domain two intervals; got shapes {np.shape(c)} and {np.shape(domain)}"
            )
        intervals, axes = [], []
        for interval in domain:
            series = Coefficients(c, normalization, domain=interval)
            c = series.convert("standard").values.T
            low, high = series.domain
            intervals.append((low, high))
            axes.append(np.interp(-np.cos(np.linspace(0, np.pi, max(c.shape[1], 2))), (-1, 1), (low, high)))
        grid = Field(np.zeros([len(points) for points in axes]), axes)
        field = grid.with_values(SeriesFit(grid, c, tuple(intervals)).partial((0, 0)))
        tuned = self if self._is_set() else self.choose(field, order)
        factors = tuned._factors(c.shape).toarray()
        kept = factors * c[: factors.shape[0], : factors.shape[1]]
        return FieldApproximation(field, SeriesFit(field, kept, tuple(intervals)), tuned)

    def _is_set(self) -> bool:
        return getattr(self, str(self.parameter)) is not None


@lru_cache(maxsize=32)
def _a_priori(method: Any) -> Any:
    return method.for_setting(method.setting, lambda tried: worst_case(tried, method.setting).upper)
