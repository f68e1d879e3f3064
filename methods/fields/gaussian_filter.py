"""Convolution with the derivatives of a Gaussian."""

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

_REACH = 5  # deviations
_LEAST_WEIGHT = 1e-8  # so that a narrow kernel still sees the points that a derivative needs
_NARROWEST = 0.3  # the filter is then a plain difference
_WIDEST = 0.5  # of the axis
_WIDTHS_PER_OCTAVE = 6


@final
@dataclass(frozen=True, kw_only=True)
class GaussianFilter(Searched):
    """Convolve with a derivative of a Gaussian, as SciPy's `gaussian_filter` does away from edges and masks.

    Near those it is normalised convolution (Knutsson and Westin 1993). The derivative of order r of a Gaussian is what
    a fit of degree r under Gaussian weights gives, and that fit can be made to whichever points there are.

    Parameters
    ----------
    sigma : float or tuple of float, optional
        The Gaussian's standard deviation in grid points, for all axes or for each.
    """

    parameter = "sigma"

    sigma: float | tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_each("sigma")

    def fit(self, field: Field) -> FieldFit:
        require_grid(field, "a Gaussian filter")
        return SeparableFit(field, partial(_line_filter, self._each("sigma", field.dimensions), field.values.shape))

    def _ladders(self, field: Field, order: Order) -> Sequence[Sequence[Any]]:
        require_grid(field, "a Gaussian filter")
        octaves = np.log2(_WIDEST / _NARROWEST * np.array(field.values.shape))
        return [(_NARROWEST * 2 ** np.arange(0, own, 1 / _WIDTHS_PER_OCTAVE))[::-1].tolist() for own in octaves]

    def _with(self, values: tuple[Any, ...], field: Field) -> Self:
        return self.at(values)


def _line_filter(sigmas: Sequence[float], shape: Sequence[int], axis: int, order: int) -> LineFilter:
    degree = max(order, 1)  # a line is the weighted mean inside, and has less bias at an edge
    radius = max(math.ceil(_REACH * sigmas[axis]), degree)
    offsets = np.arange(min(2 * radius + 1, shape[axis]))
    taper = np.exp(-0.5 * (offsets / sigmas[axis]) ** 2)
    return LineFilter(degree, np.maximum(taper, _LEAST_WEIGHT * (offsets <= degree)))
