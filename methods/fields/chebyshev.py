"""Filters on a Chebyshev series in two variables: the hyperbolic cross, the rectangle, and Tikhonov's.

The cross for mixed derivatives is Semenova and Solodky's idea (arXiv:2407.03327).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, final

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.sparse import csr_array
from scipy.special import expit

from ndsbench import Declined, Field, FieldSetting
from ndsbench.toolkit import Array, FieldFit, positive_number

from .chebyshev_series import ChebyshevGrid
from .search import least_cost
from .series_filter import Cost, SeriesFilter
from .staircases import MOST_TERMS, Shape, cross_lengths, levels_within, on_staircase, whole_ladder
from .tuning import Order

_GAMMAS = tuple((2 ** (np.arange(-8, 9) / 8)).tolist())  # that are tried on data
_USUAL_MU = 5.0
_TRIED_MUS = (12.0, 9.0, 7.0, 5.0, 4.0, 3.0, 2.0)
_CUTOFFS_PER_OCTAVE = 8
_LEAST_FACTOR = 1e-8  # Tikhonov's filter drops a term that it would damp by more
_LARGEST_LOG = 700
_PAST_THE_NOISE = 3  # times the index at which the class meets the noise: the highest that a setting's search tries


def _check_level(level: Any) -> None:
    if level is not None and positive_number("level", level) < 1:
        raise ValueError(f"level must be 1 or more; got {level}")


def _highest_useful(setting: FieldSetting, axis: int) -> int:
    """An index along the axis well beyond that at which the class's weights fall below the noise."""
    log_index = min(-math.log(setting.delta) / (setting.mu[axis] - 1 / setting.p + 1 / setting.s), math.log(MOST_TERMS))
    return math.ceil(_PAST_THE_NOISE * (math.exp(log_index) + setting.order[axis]))


@final
@dataclass(frozen=True, kw_only=True)
class HyperbolicCross(SeriesFilter):
    """Keep the Chebyshev coefficients c_kj with max(1, k) max(1, j)^gamma ≤ level: about level · ln(level) of them.

    At Chebyshev points the coefficients come from quadrature. At others it fits those terms by least squares, without
    the degrees that the points do not determine well. `from_coefficients` takes the coefficients themselves.

    Parameters
    ----------
    level : float, optional
        1 or more. By default that with the least worst case in `setting`, or else chosen from the data.
    gamma : float, optional
        Above 1 for a field that is smoother in y than in x. It is μ_2/μ_1 if there is a `setting`; or else it is
        chosen with `level`, or is 1.
    setting : FieldSetting, optional
        The class and the noise, for those who know them.
    """

    parameter = "level"

    level: float | None = None
    gamma: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_level(self.level)
        if self.gamma is not None:
            positive_number("gamma", self.gamma)

    def for_setting(self, setting: FieldSetting, cost: Cost, terms: int | None = None) -> Self:
        gamma = self._gamma(setting)
        shaped = self.replace(gamma=gamma)
        levels = [self.level] if self.level else levels_within(_highest_useful(setting, 0), gamma, setting.order, terms)
        return shaped.at(*least_cost([levels], lambda tried: cost(shaped.at(*tried))))

    def _gamma(self, setting: FieldSetting | None) -> float:
        return self.gamma or (setting.mu[1] / setting.mu[0] if setting else 1.0)

    def _factors(self, shape: Shape) -> csr_array:
        return on_staircase(cross_lengths(self.level or 1, self._gamma(self.setting), shape))

    def _ladders(self, field: Field, order: Order) -> Sequence[Sequence[Any]]:
        """The search is in level^(1/√γ), which keeps about as many terms as γ changes."""
        is_shaped = self.gamma or self.setting
        return [
            whole_ladder(math.prod(max(own, 1) for own in order), math.prod(ChebyshevGrid(field).shape)),
            [self._gamma(self.setting)] if is_shaped else _GAMMAS,
        ]

    def _with(self, values: tuple[Any, ...], field: Field) -> Self:
        size, gamma = values
        return self.at(max(round(size ** math.sqrt(gamma)), 1)).replace(gamma=gamma)


@final
@dataclass(frozen=True, kw_only=True)
class Rectangle(SeriesFilter):
    """Keep the Chebyshev coefficients up to a degree in each variable. It takes data as the hyperbolic cross does.

    Parameters
    ----------
    degree : int or pair of int, optional
        One number gives a square. By default the pair with the least worst case in `setting`, or else chosen from
        the data.
    setting : FieldSetting, optional
        The class and the noise, for those who know them.
    """

    parameter = "degree"

    degree: int | tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_each("degree", least_whole=0)

    def for_setting(self, setting: FieldSetting, cost: Cost, terms: int | None = None) -> Self:
        if self._is_set():
            return self

        def within_budget(sides: tuple[int, ...]) -> Self:
            """The rectangle with this many live terms along each side, cut short in y to meet the budget."""
            width, height = sides
            height = min(height, (terms or MOST_TERMS) // max(width, 1))
            return self.at((max(setting.order[0] + width - 1, 0), max(setting.order[1] + height - 1, 0)))

        ladders = [whole_ladder(0, min(_highest_useful(setting, axis), terms or MOST_TERMS)) for axis in range(2)]
        return within_budget(least_cost(ladders, lambda sides: cost(within_budget(sides))))

    def _factors(self, shape: Shape) -> csr_array:
        rows, columns = np.minimum(np.add(self._each("degree", 2), 1), shape or MOST_TERMS + 1)
        return on_staircase(np.full(rows, columns))

    def _ladders(self, field: Field, order: Order) -> Sequence[Sequence[Any]]:
        return [whole_ladder(own, terms - 1) for own, terms in zip(order, ChebyshevGrid(field).shape, strict=True)]

    def _with(self, values: tuple[Any, ...], field: Field) -> Self:
        return self.at(values)


@final
@dataclass(frozen=True, kw_only=True)
class Tikhonov(SeriesFilter):
    """Minimise misfit² + alpha ‖c_kj / w_kj‖² over orthonormal coefficients, with w_kj = max(1, k)^-μ_1 max(1, j)^-μ_2.

    On coefficients this is the filter 1 / (1 + alpha / w²), which is the best of all methods for s = p = 2. On M
    samples the misfit is π²/M times the sum of squares, and their mean is not damped.

    Parameters
    ----------
    alpha : float, optional
        The weight of the penalty. By default that with the least worst case in `setting`, or else chosen from the data.
    mu : float or pair of float, optional
        That of `setting` if there is one; or else it is chosen with `alpha`, or is 5.
    level : float, optional
        For coefficients: read only the hyperbolic cross of this level. By default, all whose factor is over 1e-8.
    setting : FieldSetting, optional
        The class and the noise, for those who know them.
    """

    parameter = "alpha"

    alpha: float | None = None
    mu: float | tuple[float, ...] | None = None
    level: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_each("mu")
        _check_level(self.level)
        if self.alpha is not None:
            positive_number("alpha", self.alpha)

    def for_setting(self, setting: FieldSetting, cost: Cost, terms: int | None = None) -> Self:
        mu = self._mu(setting)
        shaped = self.replace(mu=mu)
        if terms is not None and self.level is None:
            shaped = shaped.replace(level=levels_within(MOST_TERMS // 2, mu[1] / mu[0], setting.order, terms)[-1])
        if self._is_set():
            return shaped
        # The cut-off is the k at which the filter halves c_k1.
        highest = min(math.log(_highest_useful(setting, 0) * _PAST_THE_NOISE), _LARGEST_LOG / (2 * mu[0]))
        if shaped.level is None:  # the terms that it reads must fit in memory
            most_level = levels_within(MOST_TERMS, mu[1] / mu[0], (0, 0), MOST_TERMS)[-1]
            highest = min(highest, math.log(most_level) + math.log(_LEAST_FACTOR) / (2 * mu[0]))
        found = minimize_scalar(
            lambda log_cutoff: cost(shaped.at(math.exp(-2 * mu[0] * log_cutoff))), bounds=(min(highest, 0) - 1, highest)
        )
        return shaped.at(math.exp(-2 * mu[0] * found.x))

    def _mu(self, setting: FieldSetting | None) -> tuple[float, ...]:
        if self.mu is not None:
            return self._each("mu", 2)
        return setting.mu if setting else (_USUAL_MU, _USUAL_MU)

    def _factors(self, shape: Shape) -> csr_array:
        in_x, in_y = self._mu(self.setting)
        log_alpha = math.log(self.alpha or 1.0)
        log_level = (-math.log(_LEAST_FACTOR) - log_alpha) / (2 * in_x)
        level = min(math.exp(np.clip(log_level, 0, _LARGEST_LOG)), self.level or math.inf)

        def factor(k: Array, j: Array) -> Array:
            return expit(-log_alpha - 2 * in_x * np.log(np.maximum(k, 1)) - 2 * in_y * np.log(np.maximum(j, 1)))

        return on_staircase(cross_lengths(level, in_y / in_x, shape), factor)

    def fit(self, field: Field) -> FieldFit:
        if self.level is not None:
            raise Declined("level limits the coefficients that are read; on samples leave it out")
        return ChebyshevGrid(field).penalized(self.alpha or 1.0, self._mu(self.setting))

    def _ladders(self, field: Field, order: Order) -> Sequence[Sequence[Any]]:
        octaves = math.log2(math.prod(ChebyshevGrid(field).shape))
        cutoffs = (2 ** np.arange(0, octaves, 1 / _CUTOFFS_PER_OCTAVE)).tolist()
        if self.mu or self.setting:
            return [cutoffs, *([own] for own in self._mu(self.setting))]
        return [cutoffs, _TRIED_MUS, _TRIED_MUS]

    def _with(self, values: tuple[Any, ...], field: Field) -> Self:
        cutoff, *mu = values
        return self.at(math.exp(-min(sum(mu) * math.log(cutoff), _LARGEST_LOG))).replace(mu=tuple(mu))
