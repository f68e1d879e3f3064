"""What the field methods with parameters for each axis share: how those are given, and how they are chosen."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from ndsbench import Declined, Field, FieldMethod
from ndsbench.toolkit import FieldFit, positive_number

from .search import diagonal, least_cost
from .splines import TensorSplines, bandwidth_ladders
from .tensor import check_enough_points

type Order = tuple[int, ...]

_PILOT_PENALTY = 4
_CANDIDATES = 24


@dataclass(frozen=True, kw_only=True)
class Searched(FieldMethod, ABC):
    """A linear method that is tuned by a search over several parameters."""

    linear = True

    @abstractmethod
    def _ladders(self, field: Field, order: Order) -> Sequence[Sequence[Any]]:
        """The values to try for each thing that is free, from the most smoothing to the least."""

    @abstractmethod
    def _with(self, values: tuple[Any, ...], field: Field) -> Self:
        """A copy with one value from each ladder."""

    def best(self, field: Field, order: Order, cost: Callable[[Self], float]) -> Self:
        """The copy of least cost, over all the parameters that are free. An oracle's cost is the true error."""
        values = least_cost(self._ladders(field, order), lambda values: cost(self._with(values, field)))
        return self._with(values, field)

    def candidates(self, data: Field, order: Order) -> Sequence[Any]:
        """The values that smooth every axis alike. `best` also tries the others."""
        copies = (self._with(values, data) for values in diagonal(self._ladders(data, order), _CANDIDATES))
        return list(dict.fromkeys(getattr(copy, str(self.parameter)) for copy in copies))

    def choose(self, field: Field, order: Order | None) -> Self:
        """The copy that best recovers the derivative of a pilot fit, from that fit plus simulated noise.

        This is double smoothing (Härdle, Hall and Marron 1992). Cross-validation would tune for the field itself, which
        needs less smoothing than a derivative. With no order given, it tunes for ∂²/∂x∂y.
        """
        order = order or (1,) * field.dimensions
        check_enough_points(field, order)
        self._ladders(field, order)  # which declines a field that the method cannot take
        pilot, noise = _pilot_fit(standardized(field))
        values = pilot.partial((0,) * field.dimensions) + np.random.default_rng(0).normal(0, noise, field.masked.shape)
        simulated = field.with_values(np.where(field.masked, np.nan, values))
        truth = pilot.partial(order)

        def error(method: Any) -> float:
            return float(np.linalg.norm((method.fit(simulated).partial(order) - truth)[~field.masked]))

        return self.best(field, order, error)

    def at(self, value: Any) -> Self:
        """As for any method. `choose` sets several parameters, so its value is the tuned copy itself."""
        return value if isinstance(value, type(self)) else super().at(value)

    def _check_each(self, name: str, *, least_whole: int | None = None) -> None:
        """In `__post_init__`: check a parameter that is one positive or whole number, or one for each axis."""
        given = getattr(self, name)
        if given is None:
            return
        is_single = isinstance(given, Real | str) or not np.iterable(given)
        numbers: list[Any] = [
            positive_number(name, value, or_zero=least_whole == 0) for value in ([given] if is_single else given)
        ]
        if least_whole is not None:
            if not all(number.is_integer() and number >= least_whole for number in numbers):
                raise ValueError(f"{name} takes whole numbers, {least_whole} or more; got {given!r}")
            numbers = list(map(int, numbers))
        object.__setattr__(self, name, numbers[0] if is_single else tuple(numbers))

    def _each(self, name: str, dimensions: int) -> tuple[Any, ...]:
        """A parameter's value for each axis."""
        value = getattr(self, name)
        if not isinstance(value, tuple):
            return (value,) * dimensions
        if len(value) != dimensions:
            raise ValueError(f"{name} must be one number, or one for each of the {dimensions} axes; got {value}")
        return value


def standardized(field: Field) -> Field:
    """The field with values of size 1, whose squares neither overflow nor underflow."""
    centred = field.values - np.nanmean(field.values)
    return field.with_values(centred / (np.nanmax(np.abs(centred)) or 1.0))


def require_grid(field: Field, what: str) -> None:
    """Decline scattered points."""
    if field.points is not None:
        raise Declined(f"{what} needs a grid; for scattered points use differentiate_field or tensor-spline")


def _pilot_fit(field: Field) -> tuple[FieldFit, float]:
    """The tensor-product spline that cross-validation picks, and the deviation of the noise about it."""
    splines = TensorSplines(field, _PILOT_PENALTY)
    ladders = [ladder[::2] for ladder in bandwidth_ladders(field)]
    bandwidths = least_cost(ladders, lambda tried: splines.regression.cross_validation(splines.factors(tried)))
    return splines.fit(bandwidths), splines.regression.noise(splines.factors(bandwidths))
