"""Savitzky and Golay's filter (1964), along each axis in turn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, final

import numpy as np

from ndsbench import Field
from ndsbench.toolkit import FieldFit

from .local_polynomials import LineFilter, SeparableFit
from .tuning import Order, Searched, require_grid

_USUAL_EXCESS = 2  # of the degree over the order
_MOST_TRIED_EXCESS = 7
_WINDOWS_PER_OCTAVE = 6


@final
@dataclass(frozen=True, kw_only=True)
class SavitzkyGolay(Searched):
    """Along each axis, fit a polynomial of `degree` to the `window` nearest points, and differentiate it.

    On an even grid with no mask this is SciPy's `savgol_filter` on each axis, with mode "interp" or "wrap".

    Parameters
    ----------
    window : int or tuple of int, optional
        The number of points in each fit, for all axes or for each.
    degree : int or tuple of int, optional
        It is chosen with `window`, or else is 2 above the order along each axis.
    """

    parameter = "window"

    window: int | tuple[int, ...] | None = None
    degree: int | tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_each("window", least_whole=1)
        self._check_each("degree", least_whole=0)

    def fit(self, field: Field) -> FieldFit:
        require_grid(field, "a Savitzky–Golay filter")
        windows = self._each("window", field.dimensions)
        degrees = self._each("degree", field.dimensions)
        if any(degree is not None and degree >= window for window, degree in zip(windows, degrees, strict=True)):
            raise ValueError(f"each window must exceed its degree; got {self.window} and {self.degree}")
        return SeparableFit(field, partial(self._line_filter, field))

    def _line_filter(self, field: Field, axis: int, order: int) -> LineFilter:
        window = min(self._each("window", field.dimensions)[axis], field.values.shape[axis])
        degree = self._each("degree", field.dimensions)[axis]
        if degree is None:
            degree = min(order + _USUAL_EXCESS, window - 1)
        return LineFilter(degree, np.ones(window))

    def _ladders(self, field: Field, order: Order) -> Sequence[Sequence[Any]]:
        """Windows are tried as multiples of degree + 1, so that another degree keeps about the same cut-off."""
        require_grid(field, "a Savitzky–Golay filter")
        multiples, degrees = [], []
        for size, own, given in zip(field.values.shape, order, self._each("degree", field.dimensions), strict=True):
            count = math.ceil(_WINDOWS_PER_OCTAVE * math.log2(size)) + 1
            multiples.append(np.geomspace(size, 1, count).tolist())
            highest = max(min(own + _MOST_TRIED_EXCESS, size - 1), own)
            degrees.append(range(own, highest + 1) if given is None else [given])
        return [*multiples, *degrees]

    def _with(self, values: tuple[Any, ...], field: Field) -> Self:
        multiples, degrees = values[: field.dimensions], values[field.dimensions :]
        windows = (
            max(min(2 * int(multiple * (degree + 1) / 2) + 1, size), degree + 1)
            for multiple, degree, size in zip(multiples, degrees, field.values.shape, strict=True)
        )
        return self.replace(window=tuple(windows), degree=degrees, rule=None)
