"""A tensor-product penalised spline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, final

from ndsbench import Field
from ndsbench.toolkit import FieldFit, check_whole_numbers

from .splines import MOST_PENALTY, TensorSplines, bandwidth_ladders
from .tuning import Order, Searched

_USUAL_PENALTY = 4
_LEAST_TRIED_PENALTY = 2


@final
@dataclass(frozen=True, kw_only=True)
class TensorSpline(Searched):
    """A spline of degree 7 in each variable, with a penalty along each axis. It also takes scattered points.

    Parameters
    ----------
    bandwidth : float or tuple of float, optional
        A fraction of each axis's length: wavelengths below 2π times it are damped.
    penalty : int, optional
        The order of the derivative that is penalised, 6 at most. It is chosen with `bandwidth`, or else is 4.
    """

    parameter = "bandwidth"

    bandwidth: float | tuple[float, ...] | None = None
    penalty: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_each("bandwidth")
        check_whole_numbers(self, penalty=1)
        if (self.penalty or 0) > MOST_PENALTY:
            raise ValueError(f"penalty can be {MOST_PENALTY} at most; got {self.penalty}")

    def fit(self, field: Field) -> FieldFit:
        return TensorSplines(field, self.penalty or _USUAL_PENALTY).fit(self._each("bandwidth", field.dimensions))

    def _ladders(self, field: Field, order: Order) -> Sequence[Sequence[Any]]:
        penalties = [self.penalty] if self.penalty else range(_LEAST_TRIED_PENALTY, MOST_PENALTY + 1)
        return [*bandwidth_ladders(field), penalties]

    def _with(self, values: tuple[Any, ...], field: Field) -> Self:
        return self.at(values[:-1]).replace(penalty=values[-1])
