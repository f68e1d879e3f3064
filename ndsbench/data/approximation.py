"""What a method returns: a function that can be evaluated anywhere in the data's domain."""

import math
import reprlib
from collections.abc import Callable, Sequence
from typing import Any, final

import numpy as np
from numpy.polynomial import Chebyshev

from ..common.errors import Declined
from ..common.types import EPS, Array, Curve
from ..series.bases import padded
from ..series.derivative import derivative
from ..series.evaluate import OutsideDomain, evaluate
from ..series.finite import all_finite
from .abscissa import as_floats, check_zone
from .checks import positive_number

_FLOAT = np.dtype(float)
_BRIEF = reprlib.Repr()
_BRIEF.maxlevel = 1
_BRIEF.maxdict = 6


class Approximation:
    """A recovered function or derivative. Call it with points, in the data's own units.

    Parameters
    ----------
    function : callable
        Takes M points of `domain`, and returns shape (M,) or (M, series). It may be a `numpy.polynomial` series.
    domain : (float, float)
        Where the result can be evaluated.
    params : dict, optional
        Every parameter used.
    deviation : callable, optional
        The standard error, called like `function`. With it the result has a `band`.
    method : Method, optional
        A `fit` that filled in defaults which depend on the order passes a copy of its method with those set.
    shortcut : (ndarray, callable), optional
        Some points, usually the samples' own, and a quicker way to the values there: a function without arguments
        that returns a new array.

    Attributes
    ----------
    method : Method
        The method as tuned, ready to apply to other data or at another order. Where series were tuned apart it
        holds one method for each, as ``method[i]``. A method with no parameter to fix, such as `auto`, is itself.
    order : int
        The order of the derivative.
    params : dict
        As above, and the rule and the noise level where a rule chose.
    smoothed : Approximation or None
        The function itself, from the very fit that gave the derivative. A `fit` may set it, as that of `auto` does.

    Examples
    --------
    >>> import ndsbench as nds
    >>> t = np.linspace(0, 1, 11)
    >>> result = nds.get_method("chebyshev").recover(nds.Samples(t, t**2))
    >>> result.method.params, result.order, float(result(0.25).round(9))
    ({'degree': 2}, 1, 0.5)
    """

    # `Method.recover` sets these; the last four where the samples had dates, an `axis`, or more than two axes.
    method: Any = None
    order: int | None = None
    origin: Any = None
    zoned: bool | None = None
    axis = 0
    series_shape: tuple[int, ...] | None = None

    deviation: Curve | None = None
    smoothed: "Approximation | None" = None
    _shortcut: tuple[Array, Callable[[], Array]] | None = None

    def __init__(
        self,
        function: Curve,
        domain: tuple[float, float],
        params: dict[str, Any] | None = None,
        deviation: Curve | None = None,
        *,
        method: Any = None,
        shortcut: tuple[Array, Callable[[], Array]] | None = None,
    ) -> None:
        self._function = function
        self._shortcut = shortcut
        self.domain = domain
        self.params = params or {}
        self.deviation = deviation
        self.method = method

    def __call__(self, t: Any) -> Array:
        """Evaluate the derivative.

        Parameters
        ----------
        t : array_like
            Points of the domain, in the data's own units or dates.

        Returns
        -------
        ndarray
            Of shape t.shape, or t.shape + (series,).
        """
        points = self._points(t)
        return self._arranged(self._values(points.ravel()), points.shape)

    def band(self, t: Any, level: float = 0.95) -> tuple[Array, Array]:
        """A pointwise confidence band: the estimate, plus and minus a normal quantile times its standard error.

        Parameters
        ----------
        t : array_like
            Points of the domain.
        level : float
            The share of the points at which the band should hold the truth.

        Returns
        -------
        lower, upper : ndarray

        Raises
        ------
        Declined
            If the method has no model of its error.

        Examples
        --------
        >>> np.round(Approximation(np.zeros_like, (0, 1), deviation=np.ones_like).band(0.5), 2)
        array([-1.96,  1.96])
        """
        from statistics import NormalDist  # slow to import

        if positive_number("level", level) >= 1:
            raise ValueError(f"level must be a probability below 1, such as 0.95; got {level}")
        if self.deviation is None:
            raise Declined("this method has no model of its error, and so no band; use ndsbench.differentiate")
        points = self._points(t)
        inside = self._inside(points.ravel())
        centre = self._values(inside)
        half_width = NormalDist().inv_cdf((1 + level) / 2) * self.deviation(inside)
        return self._arranged(centre - half_width, points.shape), self._arranged(centre + half_width, points.shape)

    def to_numpy(self) -> Chebyshev | list[Chebyshev]:
        """A polynomial result in NumPy's form.

        Returns
        -------
        numpy.polynomial.Chebyshev, or a list of them for many series

        Raises
        ------
        TypeError
            If the result is not a polynomial.

        Examples
        --------
        >>> Approximation(np.polynomial.Polynomial([0, 0, 2]), (-1, 1)).to_numpy().coef
        array([1., 0., 1.])
        """
        function: Any = self._function
        if isinstance(function, _Stacked):
            return [part.to_numpy() for part in function.parts]
        if hasattr(function, "mapparms"):
            return function.convert(domain=self.domain, kind=Chebyshev, window=(-1, 1))
        raise TypeError("this result is not a polynomial; only a series method's converts to numpy.polynomial")

    def _values(self, t: Array) -> Array:
        if self._shortcut:
            points, values_there = self._shortcut
            if t.shape == points.shape and (t == points).all():
                return values_there()
        return np.asarray(self._function(self._inside(t)), dtype=float)

    def _points(self, t: Any) -> Array:
        if type(t) is np.ndarray and t.dtype is _FLOAT and self.origin is None:
            return t
        check_zone(t, self.zoned)
        return as_floats(t, self.origin)

    def _inside(self, t: Array) -> Array:
        """A copy of `t`, with points that rounding put just outside the domain moved onto its ends."""
        low, high = self.domain
        if t.size and low <= t.min() and t.max() <= high:
            return t.copy()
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
        low, high = self.domain
        params = _BRIEF.repr({name: _rounded(value) for name, value in self.params.items()})
        made_by = "" if self.method is None else f"{type(self.method).__name__}, order={self.order}, "
        return f"Approximation({made_by}domain=({low:g}, {high:g}), params={params})"


def _rounded(value: Any) -> Any:
    return float(f"{value:.3g}") if isinstance(value, float) else value


@final
class SeriesApproximation(Approximation):
    """The derivative of the given order of a series with standard Chebyshev coefficients `c`."""

    def __init__(self, c: Array, order: int, domain: tuple[float, float], params: dict[str, Any]) -> None:
        self.coefficients = derivative(c, order, domain[1] - domain[0])
        self.domain = domain
        self.params = params
        if _overflowed(self.coefficients):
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


def _overflowed(c: Array) -> bool:
    """Whether a derivative's coefficients overflowed. Anywhere in the recurrence, that reaches the first two."""
    if c.ndim == 1:
        return not math.isfinite(c.item(0) + c.item(1 % c.size))
    return not all_finite(c[:2])


def from_series(
    c: Any, order: int, domain: tuple[float, float], params: dict[str, Any] | None = None, *, method: Any = None
) -> Approximation:
    """A result from a Chebyshev series: its derivative, on the fast kernels.

    Parameters
    ----------
    c : array_like, shape (N+1,) or (N+1, series)
        Standard coefficients, as NumPy has them, of the function itself.
    order : int
        How often to differentiate it.
    domain : (float, float)
        The data's domain.
    params : dict, optional
        The parameters to report.
    method : Method, optional
        As for `Approximation`.

    Returns
    -------
    Approximation

    Examples
    --------
    >>> from_series([0, 0, 1], 1, (-1, 1)).to_numpy().coef
    array([0., 4.])
    """
    result = SeriesApproximation(np.ascontiguousarray(c, _FLOAT), order, domain, params or {})
    result.method = method
    return result


@final
class _Stacked:
    """Curves as the columns of one."""

    def __init__(self, parts: Sequence[Any]) -> None:
        self.parts = parts

    def __call__(self, t: Array) -> Array:
        return np.stack([part(t) for part in self.parts], axis=1)


def side_by_side(results: Sequence[Approximation]) -> Approximation:
    """One result from those of single series. Each parameter becomes a list with an entry a series."""
    domain = results[0].domain
    names = dict.fromkeys(name for result in results for name in result.params)
    params = {name: [result.params.get(name) for result in results] for name in names}
    series = [result.coefficients for result in results if isinstance(result, SeriesApproximation)]
    if len(series) == len(results):
        terms = max(map(len, series))
        whole = from_series(np.stack([padded(c, terms) for c in series], axis=1), 0, domain, params)
    else:
        whole = Approximation(_Stacked(results), domain, params)
    if all(result.deviation for result in results):
        whole.deviation = _Stacked([result.deviation for result in results])
    smoothed = [result.smoothed for result in results if result.smoothed]
    if len(smoothed) == len(results):
        whole.smoothed = side_by_side(smoothed)
    return whole
