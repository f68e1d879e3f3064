"""`ndsbench.differentiate` on each line of a grid."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import final

import numpy as np

from ndsbench import DataWarning, Field, FieldMethod, differentiate
from ndsbench.toolkit import Array

from .local_polynomials import filled_from_nearest
from .tuning import Order, require_grid

_SPARE_POINTS = 4  # beyond the order, that a line needs
_WRAPPED_SHARE = 0.25  # of a periodic line, repeated beyond each end


@final
@dataclass(frozen=True, kw_only=True)
class LineByLine(FieldMethod):
    """Run `differentiate` on every line along each axis in turn. Each line tunes itself.

    Like the other rivals it takes the field to have no outliers and no jumps, which makes it six times as quick.

    Parameters
    ----------
    across : bool, optional
        Whether to smooth along the axes of order 0 too, as it does by default. That takes twice as long.
    """

    parameter = "across"

    across: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.across not in (None, True, False):
            raise ValueError(f"across must be True or False; got {self.across!r}")

    def candidates(self, data: Field, order: Order) -> Sequence[bool]:
        return [True] if all(order) else [True, False]

    def choose(self, field: Field, order: Order | None) -> bool:
        return True

    def fit(self, field: Field) -> partial[Array]:
        require_grid(field, "differentiating line by line")
        return partial(self._partial, field)

    def _partial(self, field: Field, order: Order) -> Array:
        """Lines are fitted apart, so their errors are still independent along the next axis."""
        axes = [axis for axis, own in enumerate(order) if own or self.across] or [0]
        values = field.values
        for axis in sorted(axes, key=order.__getitem__, reverse=True):
            values = np.apply_along_axis(_line, axis, values, field.axes[axis], field.periods[axis], order[axis])
            values[field.masked] = np.nan
        return filled_from_nearest(values, field)


def _line(values: Array, points: Array, period: float | None, order: int) -> Array:
    """The derivative at the points that have values, or NaN if they are too few."""
    result = np.full(values.size, np.nan)
    known = ~np.isnan(values)
    y, t = values[known], points[known]
    if t.size < min(order + _SPARE_POINTS, max(values.size, order + 1)):
        return result
    if period:
        more = max(int(_WRAPPED_SHARE * t.size), 1)
        y, t = np.pad(y, more, "wrap"), np.r_[t[-more:] - period, t, t[:more] + period]
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # there would be one for each line
        result[known] = differentiate(y, t, order, outliers=False, breaks=[])(points[known])
    return result
