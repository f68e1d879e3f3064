"""The method behind `ndsbench.differentiate`. model.py states its model of samples, and samples.py applies it."""

from dataclasses import dataclass
from typing import Any, final

import numpy as np

from ndsbench import Approximation, Coefficients, Declined, Method, Samples
from ndsbench.toolkit import ROUND_OFF, Array, Data, Spectrum, positive_number

from ..blas import one_thread
from .model import Knowledge
from .samples import from_samples
from .series import from_coefficients, polynomial

_MOST_ORDER = 8
_MOST_CLEAN_DEGREE = 256
_SPARE_POINTS = 3  # beyond the order, without which no noise shows
_WIDEST_NOISE_RATIO = 1e12  # between two samples


@final
@dataclass(frozen=True, kw_only=True)
class Auto(Method):
    """Choose everything from the data, and give an error band.

    Samples are a smooth signal with jumps and kinks, under noise that may be correlated, uneven or heavy-tailed, and
    with outliers. Coefficients are shrunk by their own decay. Clean polynomials come back to round-off.

    Parameters
    ----------
    noise, white, outliers, breaks, highest_frequency : optional
        What is known of samples, as for `ndsbench.differentiate`.
    """

    noise: Any = None
    white: bool | None = None
    outliers: bool | None = None
    breaks: Any = None
    highest_frequency: float | None = None

    def __post_init__(self) -> None:
        noise = self.noise
        if np.ndim(noise):  # the base class checks a single level
            object.__setattr__(self, "noise", None)
            noise = tuple(_numbers("noise", noise).tolist())
        super().__post_init__()
        object.__setattr__(self, "noise", noise)
        for name in ("white", "outliers"):
            if not isinstance(getattr(self, name), bool | np.bool_ | None):
                raise TypeError(f"{name} must be True or False; got {getattr(self, name)!r}")
        if self.highest_frequency is not None:
            positive_number("highest_frequency", self.highest_frequency)
        if self.breaks is not None:
            places = _numbers("breaks", np.atleast_1d(self.breaks))
            if not np.isfinite(places).all():
                raise ValueError(f"breaks must be finite; got {self.breaks!r}")
            object.__setattr__(self, "breaks", tuple(np.unique(places).tolist()))

    @one_thread()
    def fit(self, data: Data, order: int) -> Approximation:
        if isinstance(data, Coefficients):
            if isinstance(self.noise, tuple) or self.breaks or self.highest_frequency:
                raise Declined("breaks, highest_frequency and a noise for each point are for samples, not coefficients")
            return from_coefficients(data, order, self.noise)
        noise = self._noise_of_each(data)
        if noise is None and not (self.breaks or self.highest_frequency):
            size = float(np.abs(data.y).max()) or 1.0
            degree = Spectrum(data.like(data.y / size)).clean_degree(_MOST_CLEAN_DEGREE)
            if degree is not None and data.distinct(degree + 2) > degree + 1:  # a repeated row confirms nothing
                return polynomial(data, order, degree, size * ROUND_OFF)
        if (points := data.distinct(order + _SPARE_POINTS)) < order + _SPARE_POINTS:
            if self.breaks:
                raise Declined(f"breaks need {order + _SPARE_POINTS} distinct points or more, but there are {points}")
            return polynomial(data, order, points - 1, None if noise is None else float(noise.max()))
        if order > _MOST_ORDER:
            raise Declined(f"auto differentiates noisy samples {_MOST_ORDER} times at most; use a series method")
        known = Knowledge(bool(self.white), self.outliers in (None, True), self.breaks, self.highest_frequency)
        return from_samples(data, order, noise, known)

    def _noise_of_each(self, data: Samples) -> Array | None:
        if not isinstance(self.noise, tuple):
            return np.full(data.t.size, float(self.noise)) if self.noise else None
        given = data.t.size if data.present is None else data.present.size
        if len(self.noise) != given:
            raise ValueError(f"noise must be one number, or one for each of the {given} samples; got {len(self.noise)}")
        noise = np.array(self.noise)
        is_bad = ~((noise > 0) & (noise < np.inf))
        if data.present is not None:
            is_bad &= data.present
        if is_bad.any():
            raise ValueError(f"noise must be positive and finite, but noise[{is_bad.argmax()}] is {noise[is_bad][0]}")
        noise = noise if data.present is None else noise[data.present]
        return np.maximum(noise, noise.max() / _WIDEST_NOISE_RATIO)


def _numbers(name: str, values: Any) -> Array:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iuf"):
        raise TypeError(f"{name} must be a number or a list of numbers; got {array.dtype} of shape {array.shape}")
    return array.astype(float)
