"""What a method returns: a function that can be evaluated anywhere in the data's domain."""

import math
import reprlib
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, final

import numpy as np
from numpy.polynomial import Chebyshev

from ..common.errors import DataWarning, Declined
from ..common.types import EPS, Array, Curve
from ..series.derivative import derivative
from ..series.evaluate import OutsideDomain, evaluate
from ..series.finite import all_finite
from .abscissa import check_zone
from .checks import positive_number, whole_number
from .draws import pointwise_factor, simultaneous_factor
from .extent import Extent, named
from .peaks import Peak, peaks
from .posterior import Posterior, posteriors_in
from .samples import Samples
from .timescale import PLAIN, Timescale

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLOAT = np.dtype(float)
_BRIEF = reprlib.Repr()
_BRIEF.maxlevel = 1
_BRIEF.maxdict = 6
_LAYOUT = ("origin", "zoned", "axis", "series_shape", "_given_samples", "_given_extent")


class _NoSamples(Declined, AttributeError):
    """So that `hasattr(result, "values")` answers."""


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
    posterior : ndsbench.toolkit.Posterior, list of them, or None
        What `sample`, `peak`, `derivative` and a simultaneous band come from. A `fit` may set it. Where there are many
        series it is a list, with one for each.

    Examples
    --------
    >>> import ndsbench as nds
    >>> t = np.linspace(0, 1, 11)
    >>> result = nds.get_method("chebyshev").recover(nds.Samples(t, t**2))
    >>> result.method.params, result.order, float(result(0.25).round(9))
    ({'degree': 2}, 1, 0.5)
    """

    # `Method.recover` sets these; all but the first two only for samples.
    method: Any = None
    order: int | None = None
    origin: Any = None
    zoned: bool | None = None
    axis = 0
    series_shape: tuple[int, ...] | None = None
    _given_samples: Samples | None = None
    _given_extent: Extent | None = None  # where values are missing at an end

    smoothed: Approximation | None = None
    posterior: Any = None
    _series_results: Sequence[Approximation] = ()  # where series were fitted apart,
    _of_order: Callable[[int], Approximation] | None = None  # and their derivatives side by side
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

        Warns
        -----
        DataWarning
            If values were missing at an end of a series, and some points lie there.
        """
        points = self._points(t)
        values = self._values(points.ravel())
        if self._given_extent:
            self._warn_if_extrapolated(points)
        return self._arranged(values, points.shape)

    @cached_property
    def values(self) -> Any:
        """The result at the samples, shaped like y, and with its labels if it came from pandas, polars or xarray.

        A missing value between two others is filled in. Before a series' first value and after its last, this is NaN.

        Examples
        --------
        >>> import ndsbench as nds, pandas as pd
        >>> nds.differentiate(pd.Series([0, 1, 4, 9], index=[10, 11, 12, 13])).values.round(6).abs().to_dict()
        {10: 0.0, 11: 2.0, 12: 4.0, 13: 6.0}
        """
        if self._given_samples is None:
            raise _NoSamples("this result did not come from samples, so it has no values at them; call it with points")
        t = self._given_samples.t
        values = self._values(t)
        if self._given_extent:
            values = np.where(self._given_extent.beyond(t).reshape(values.shape), np.nan, values)
        return self._given_samples._labels.like_y(self._arranged(values, t.shape))

    @property
    def deviation(self) -> Curve | None:
        """The standard error, as a function of points or dates; None if the method has no model of its error.

        It returns the shape t.shape, followed by one axis for the series if there are several.
        """
        curve = vars(self).get("deviation")
        if curve is None and self.order is not None and posteriors_in(self.posterior):
            curve = self._of_each_posterior("deviation", self.order)
        return None if curve is None else partial(self._at_any_points, curve)

    @deviation.setter
    def deviation(self, curve: Curve | None) -> None:
        vars(self)["deviation"] = curve

    def band(self, t: Any, level: float = 0.95, *, simultaneous: bool = False) -> tuple[Array, Array]:
        """A confidence band: the estimate, plus and minus a multiple of its standard error.

        Parameters
        ----------
        t : array_like
            Points of the domain.
        level : float
            The share of the points at which the band should hold the truth.
        simultaneous : bool
            If True, `level` is the probability that the band holds the truth at all these points at once, for each
            series. That band is wider.

        Returns
        -------
        lower, upper : ndarray

        Raises
        ------
        Declined
            If the method has no model of its error, or for a simultaneous band no posterior.

        Examples
        --------
        >>> np.round(Approximation(np.zeros_like, (0, 1), deviation=np.ones_like).band(0.5), 2)
        array([-1.96,  1.96])
        """
        factor: Any = pointwise_factor(_probability(level))
        if self.deviation is None:
            raise Declined("this method has no model of its error, and so no band; use ndsbench.differentiate")
        points = self._points(t)
        inside = self._inside(points.ravel())
        self._warn_if_extrapolated(inside)
        if simultaneous:
            posteriors, order = self._posteriors("simultaneous band")
            factor = np.array([simultaneous_factor(posterior, inside, order, level) for posterior in posteriors])
        centre = self._values(inside)
        half_width = factor * self._unwarned_deviation(inside)
        return self._arranged(centre - half_width, points.shape), self._arranged(centre + half_width, points.shape)

    def sample(self, t: Any, count: int, seed: Any = None) -> Array:
        """Random curves from the posterior. The spread of anything computed from them is its uncertainty.

        Parameters
        ----------
        t : array_like
            Points of the domain.
        count : int
            The number of curves.
        seed : int or numpy.random.Generator, optional
            The same seed and count give the same signals, at any points and for any `derivative` of this result.

        Returns
        -------
        ndarray
            Of shape (count, len(t)), or in general (count,) + result(t).shape.

        Raises
        ------
        Declined
            If the method has no posterior.

        Examples
        --------
        >>> import ndsbench as nds
        >>> t = np.linspace(0, 6, 100)
        >>> noisy = nds.Samples(t, np.sin(t) + np.random.default_rng(0).normal(0, 0.01, t.size))
        >>> nds.get_method("gaussian-process").recover(noisy).sample(t, 1000, seed=0).shape
        (1000, 100)
        """
        count = whole_number("count", count, 1)
        posteriors, order = self._posteriors("draws")
        try:
            rng = np.random.default_rng(seed)
        except (TypeError, ValueError) as error:
            raise type(error)(f"seed must be a whole number from 0, or NumPy's Generator; got {seed!r}") from None
        points = self._points(t)
        inside = self._inside(points.ravel())
        self._warn_if_extrapolated(inside)
        seeds = rng.integers(2**63, size=len(posteriors))
        draws = [
            posterior.draws(inside, order, count, np.random.default_rng(own))
            for posterior, own in zip(posteriors, seeds, strict=True)
        ]
        curves = np.stack(draws, axis=-1) if isinstance(self.posterior, list) else draws[0]
        return np.array([self._arranged(curve, points.shape) for curve in curves])

    def peak(self, between: Any = None, *, level: float = 0.95, trough: bool = False) -> Peak:
        """The result's greatest value and its place, each with an interval.

        Parameters
        ----------
        between : (start, end), optional
            Where to search, in the terms of t. None leaves an end open. By default, wherever the series has values.
        level : float
            The probability that each interval holds the truth.
        trough : bool
            True for the least value instead, such as the steepest fall.

        Returns
        -------
        Peak
            With `location`, `height`, `location_interval` and `height_interval`.

        Raises
        ------
        Declined
            If the method has no posterior.

        Warns
        -----
        DataWarning
            If the peak may be at an end of the range, or another may be the higher. The interval allows for both.

        Examples
        --------
        >>> import ndsbench as nds
        >>> t = np.linspace(0, 10, 200)
        >>> noisy = nds.Samples(t, np.tanh(t - 4) + np.random.default_rng(0).normal(0, 0.005, t.size))
        >>> steepest = nds.get_method("gaussian-process").recover(noisy).peak()
        >>> round(steepest.location, 1), round(steepest.height, 1)
        (4.0, 1.0)
        """
        _probability(level)
        if not isinstance(trough, bool | np.bool_):
            raise TypeError(f"trough must be True or False; got {trough!r}")
        posteriors, order = self._posteriors("intervals for a peak")
        search = posteriors, order, self._window(between), level, bool(trough)
        return peaks(*search, self._given_samples, self._given_extent, is_many=isinstance(self.posterior, list))

    def derivative(self, order: int) -> Approximation:
        """The signal's derivative of any order, from the same fit.

        The fit was tuned for this result's order. Fitting afresh for a higher one usually smooths more.

        Parameters
        ----------
        order : int
            Counted from the signal, and not from this result: 0 is the signal, and 2 its second derivative.

        Returns
        -------
        Approximation

        Raises
        ------
        Declined
            If the method has neither a posterior nor a polynomial, or its fit has no derivative of this order.

        Examples
        --------
        >>> import ndsbench as nds
        >>> t = np.linspace(0, 2, 21)
        >>> float(nds.differentiate(t**3, t).derivative(2)(1.5).round(6))
        9.0
        """
        order = whole_number("order", order)
        if order == self.order:
            return self
        other = self._from_the_same_fit(order)
        other.params = dict(self.params)
        other.method = self.method
        other.order = order
        other.smoothed = self.smoothed
        for name in _LAYOUT:
            setattr(other, name, getattr(self, name))
        return other

    def plot(self, path: Any = None, *, level: float = 0.95) -> "Figure":  # noqa: UP037 (or `inspect` fails on it)
        """Draw each series as ``ndsbench diff --plot`` does: the data and the fit, the residuals, and the derivative.

        Parameters
        ----------
        path : str or pathlib.Path, optional
            A PNG, SVG or PDF file to write. Without it the figure is pyplot's, for a notebook or ``pyplot.show()``.
        level : float
            That of the pointwise band, which is drawn if the method has one.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .picture import picture  # Matplotlib is slow to import

        return picture(self, path, _probability(level))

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
        if isinstance(function, Stacked):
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
        return self._timescale.floats(t, self.origin)

    @property
    def _timescale(self) -> Timescale:
        return PLAIN if self._given_samples is None else self._given_samples._timescale

    def _window(self, between: Any) -> tuple[float, float]:
        """The part of the domain between two points, of which None is an open end."""
        low, high = self.domain
        if between is None:
            return low, high
        if isinstance(between, str) or not hasattr(between, "__len__") or len(between) != 2:
            raise TypeError(f"between must be two points, (start, end); got {reprlib.repr(between)}")
        start, end = (
            open_end if point is None else float(self._points(point))
            for point, open_end in zip(between, (-np.inf, np.inf), strict=True)
        )
        if not start < end:
            raise ValueError(f"between must have its start below its end; got {between}")
        if end <= low or start >= high:
            extent = " to ".join(map(self._timescale.text, self.domain))
            raise ValueError(f"between must overlap the domain, from {extent}; got {between}")
        return max(start, low), min(end, high)

    def _warn_if_extrapolated(self, t: Array) -> None:
        if self._given_extent and self._given_samples and (series := self._given_extent.exceeded(t)).size:
            warnings.warn(
                f"the result is extrapolated at some of these points: of the {self._given_samples.missing} missing "
                f"values, some are at an end of {named(self._given_samples, series)}; result.values is NaN there",
                DataWarning,
                stacklevel=3,
            )

    def _at_any_points(self, curve: Curve, t: Any) -> Array:
        points = self._points(t)
        try:
            self._warn_if_extrapolated(self._inside(points))
        except ValueError:  # unlike the result itself, its deviation may be asked beyond the domain
            message = f"the deviation is extrapolated at points outside the domain {self.domain}"
            warnings.warn(message, DataWarning, stacklevel=2)
        values = np.asarray(curve(points.ravel()))
        if points.ndim == 1:
            return values
        return values.reshape(points.shape + values.shape[1:])[()]

    def _unwarned_deviation(self, t: Array) -> Array:
        """The standard error, for a caller that has seen to the warning of extrapolation."""
        curve: Any = self.deviation
        if getattr(curve, "func", None) == self._at_any_points:  # a subclass may have a `deviation` of its own
            (curve,) = curve.args
        return curve(t)

    def _posteriors(self, wanted: str) -> tuple[list[Posterior], int]:
        """The posterior of each series, and the order."""
        posteriors = posteriors_in(self.posterior)
        if not posteriors or self.order is None:
            raise Declined(
                f"this result has no posterior, and so no {wanted}; "
                "use ndsbench.differentiate or the method gaussian-process, on samples"
            )
        return posteriors, self.order

    def _of_each_posterior(self, name: str, order: int) -> Curve:
        """The "mean" or the "deviation", as a curve."""
        curves = [partial(_in_order, getattr(own, name), order) for own in posteriors_in(self.posterior)]
        return Stacked(curves) if isinstance(self.posterior, list) else curves[0]

    def _from_the_same_fit(self, order: int) -> Approximation:
        """A new result, without its labels."""
        if posteriors_in(self.posterior):
            other = Approximation(self._of_each_posterior("mean", order), self.domain)
            other.posterior = self.posterior
            other(sum(self.domain) / 2)  # an order that is beyond the fit is declined now
            return other
        if self._of_order:
            return self._of_order(order)
        if other_series := self._series_of_order(order):
            return other_series
        if order == 0 and self.smoothed:
            return Approximation(self.smoothed._values, self.domain)
        raise Declined(
            f"this method's fit gives no derivative of order {order}; "
            f"fit again with result.method.recover(data, {order}), or use ndsbench.differentiate"
        )

    def _series_of_order(self, order: int) -> Approximation | None:
        """The derivative of that order, if the result is a polynomial that it follows from."""
        function: Any = self._function
        if hasattr(function, "mapparms") and self.order is not None and order >= self.order:
            return Approximation(function.deriv(order - self.order), self.domain)
        return None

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

    def _repr_html_(self) -> str:
        from .summary import summary

        params = [part.params for part in self._series_results] or [self.params]
        return summary(self.method, self.order, self.domain, self._given_samples, params)

    def __repr__(self) -> str:
        low, high = self.domain
        params = _BRIEF.repr({name: _rounded(value) for name, value in self.params.items()})
        made_by = "" if self.method is None else f"{type(self.method).__name__}, order={self.order}, "
        return f"Approximation({made_by}domain=({low:g}, {high:g}), params={params})"


def _probability(level: float) -> float:
    if positive_number("level", level) >= 1:
        raise ValueError(f"level must be a probability below 1, such as 0.95; got {level}")
    return level


def _in_order(function: Callable[[Array, int], Array], order: int, t: Array) -> Array:
    return function(t, order)


def _rounded(value: Any) -> Any:
    return float(f"{value:.3g}") if isinstance(value, float) else value


@final
class SeriesApproximation(Approximation):
    """The derivative of the given order of a series with standard Chebyshev coefficients `c`."""

    def __init__(self, c: Array, order: int, domain: tuple[float, float], params: dict[str, Any]) -> None:
        self.coefficients = derivative(c, order, domain[1] - domain[0])
        self._series = c, order
        self.domain = domain
        self.params = params
        if _overflowed(self.coefficients):
            raise Declined(f"the derivative of order {order} overflows; lower the order or rescale the data")

    def to_numpy(self) -> Chebyshev | list[Chebyshev]:
        if self.coefficients.ndim == 1:
            return Chebyshev(self.coefficients, self.domain)
        return [Chebyshev(column, self.domain) for column in self.coefficients.T]

    def _series_of_order(self, order: int) -> Approximation | None:
        if self.order is None:
            return None
        c, taken = self._series
        to_take = taken + order - self.order  # a method may have given a series that was a derivative already
        return SeriesApproximation(c, to_take, self.domain, {}) if to_take >= 0 else None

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
class Stacked:
    """Curves as the columns of one."""

    def __init__(self, parts: Sequence[Any]) -> None:
        self.parts = parts

    def __call__(self, t: Array) -> Array:
        return np.stack([part(t) for part in self.parts], axis=1)
