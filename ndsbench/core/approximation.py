"""What a method returns: a function that can be evaluated anywhere in the data's domain."""

import math
from collections.abc import Callable, Sequence
from typing import Any, final

import numpy as np
from numpy.polynomial import Chebyshev

from ..series.derivative import derivative
from ..series.evaluate import OutsideDomain, evaluate
from ..series.finite import all_finite
from ..series.jit import EPS, Array
from .abscissa import as_floats
from .checks import positive_number
from .errors import Declined

Curve = Callable[[Array], Array]

_FLOAT = np.dtype(float)


class Approximation:
    """A recovered function or derivative. Call it with points, in the data's own units.

    `function` takes M points of `domain` and returns shape (M,) or (M, series). `deviation`, if given, returns
    the standard deviation of the error in the same way. `params` holds every parameter used.
    """

    # `Method.recover` sets these three where the samples had dates, an `axis`, or more than two axes.
    origin: Any = None
    axis = 0
    series_shape: tuple[int, ...] | None = None

    deviation: Curve | None = None

    def __init__(
        self,
        function: Curve,
        domain: tuple[float, float],
        params: dict[str, Any] | None = None,
        deviation: Curve | None = None,
    ) -> None:
        self._function, self.domain, self.params, self.deviation = function, domain, params or {}, deviation

    def __call__(self, t: Any) -> Array:
        """Values of shape t.shape, or t.shape + (series,)."""
        points = self._points(t)
        return self._arranged(self._values(points.ravel()), points.shape)

    def band(self, t: Any, level: float = 0.95) -> tuple[Array, Array]:
        """Lower and upper curves that hold the truth at about the fraction `level` of the points."""
        from statistics import NormalDist  # slow to import

        if positive_number("level", level) >= 1:
            raise ValueError(f"level must be a probability below 1, such as 0.95; got {level}")
        if self.deviation is None:
            raise Declined("this method has no model of its error, and so no band; use ndsbench.differentiate")
        points = self._points(t)
        inside = self._inside(points.ravel())
        centre, reach = self._values(inside), NormalDist().inv_cdf((1 + level) / 2) * self.deviation(inside)
        return self._arranged(centre - reach, points.shape), self._arranged(centre + reach, points.shape)

    def to_numpy(self) -> Chebyshev | list[Chebyshev]:
        """A series result as a `numpy.polynomial.Chebyshev`, or a list of them for many series."""
        raise TypeError("this result is not a polynomial; only a series method's converts to numpy.polynomial")

    def _values(self, t: Array) -> Array:
        return np.asarray(self._function(self._inside(t)), dtype=float)

    def _points(self, t: Any) -> Array:
        plain = type(t) is np.ndarray and t.dtype is _FLOAT and self.origin is None
        return t if plain else as_floats(t, self.origin)

    def _inside(self, t: Array) -> Array:
        """A copy of `t`, with points that rounding put just outside the domain moved onto its ends."""
        low, high = self.domain
        slack = 4 * EPS * max(abs(low), abs(high))
        outside = ~((t >= low - slack) & (t <= high + slack))
        if outside.any():
            raise ValueError(f"t = {t[outside][0]} is outside the domain [{low}, {high}]; results do not extrapolate")
        return np.clip(t, low, high)

    def _arranged(self, values: Array, shape: tuple[int, ...]) -> Array:
        if len(shape) == 1 and self.series_shape is None:
            return values
        values = values.reshape(shape + (self.series_shape or values.shape[1:]))
        if self.axis:
            values = np.moveaxis(values, range(len(shape)), range(self.axis, self.axis + len(shape)))
        return values[()]

    def __repr__(self) -> str:
        return f"Approximation(domain={self.domain}, params={self.params})"


@final
class SeriesApproximation(Approximation):
    """The derivative of the given order of a series with standard Chebyshev coefficients `c`."""

    def __init__(self, c: Array, order: int, domain: tuple[float, float], params: dict[str, Any]) -> None:
        self.coefficients = d = derivative(c, order, domain[1] - domain[0])
        self.domain, self.params = domain, params
        # An overflow anywhere in the recurrence reaches the first two rows.
        if not (math.isfinite(d.item(0) + d.item(1 % d.size)) if d.ndim == 1 else all_finite(d[:2])):
            raise Declined(f"the derivative of order {order} overflows; lower the order or rescale the data")

    def to_numpy(self) -> Chebyshev | list[Chebyshev]:
        if self.coefficients.ndim == 1:
            return Chebyshev(self.coefficients, self.domain)
        return [Chebyshev(column, self.domain) for column in self.coefficients.T]

    def _values(self, t: Array) -> Array:
        try:  # the kernel checks the domain as it goes, which spares a pass over the points
            return evaluate(self.coefficients, t, self.domain)
        except OutsideDomain:
            return evaluate(self.coefficients, self._inside(t), self.domain)


def side_by_side(results: Sequence[Approximation]) -> Approximation:
    """One result from those of single series. Each parameter becomes a list with an entry a series."""

    def stacked(curves: list[Curve]) -> Curve:
        return lambda t: np.stack([curve(t) for curve in curves], axis=1)

    domain = results[0].domain
    names = dict.fromkeys(name for result in results for name in result.params)
    params = {name: [result.params.get(name) for result in results] for name in names}
    series = [result.coefficients for result in results if isinstance(result, SeriesApproximation)]
    whole: Approximation
    if len(series) == len(results):
        terms = max(map(len, series))
        padded = np.stack([np.pad(c, (0, terms - len(c))) for c in series], axis=1)
        whole = SeriesApproximation(padded, 0, domain, params)
    else:
        whole = Approximation(stacked(list(results)), domain, params)
    deviations = [result.deviation for result in results if result.deviation]
    if len(deviations) == len(results):
        whole.deviation = stacked(deviations)
    return whole
