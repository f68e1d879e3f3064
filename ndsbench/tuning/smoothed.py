"""The smoothed function that goes with a derivative."""

import warnings

import numpy as np
import scipy  # its subpackages load on first use
from numpy.polynomial import Chebyshev
from numpy.polynomial.legendre import leggauss

from ..common.types import Array, Curve
from ..data.approximation import Approximation, SeriesApproximation
from ..data.grid import as_samples
from ..data.kinds import Data
from .checking import Unchecked

_GAUSS_NODES = 3  # in each interval, which integrates quintics exactly
_FEWEST_INTERVALS = 1024
_MOST_COMPARED = 20_000  # samples
# A fit at order 0 is the derivative's own if it is this near the derivative's integral. Both are empirical.
_QUADRATURE_ERROR = 1e-7  # of the fit's range
_RESIDUALS = 2  # times the fit's own, more if it is tuned: a local fit's slope is not quite that of its values


def smoothed(result: Approximation, data: Data) -> Curve:
    """The function from the very fit that gave `result`, or else the integral of `result` that best fits the data.

    A method as tuned usually gives that function at order 0, but not always: differences return the data unsmoothed,
    and a plug-in may tune itself afresh. So its answer is checked against the integral.
    """
    order = result.order
    if not order:
        return result
    if result.smoothed is not None:
        return result.smoothed
    samples = as_samples(data)
    stride = 1 + samples.t.size // _MOST_COMPARED
    t, y = samples.t[::stride], samples.y[::stride]

    def constants(rest: Array) -> Chebyshev:
        """The constants of integration, as the polynomial nearest to the `rest` that an integral leaves."""
        return Chebyshev.fit(t, rest, order - 1, domain=result.domain, full=True)[0]  # full: no warning

    def agrees(values: Array, integrated: Array) -> bool:
        allowed = _QUADRATURE_ERROR * np.ptp(values)
        if result.method.parameter:
            allowed += _RESIDUALS * np.std(y - values)
        rest = values - integrated
        return bool(np.std(rest - constants(rest)(t)) <= allowed)

    refit, values = _at_order_zero(result, data, t) or (None, y)
    if refit and result.method._cuts_at_jumps and result.params.get("breaks"):  # an integral has no jumps
        return refit
    # On a long record the trapezoidal rule usually settles it, and saves three evaluations between each two samples.
    if refit and stride > 1 and agrees(values, _by_trapezoids(result, order, samples.merged.t)(t)):
        return refit
    integral = _antiderivative(result, order, samples.merged.t)
    integrated = integral(t)
    if refit and agrees(values, integrated):
        return refit
    to_data = constants(y - integrated)
    return lambda points: integral(points) + to_data(points)


def _at_order_zero(result: Approximation, data: Data, t: Array) -> tuple[Approximation, Array] | None:
    """The method's fit of the function itself, and its values at `t`."""
    if result.method._only_at_samples:  # a plain function; nothing promises that it takes order 0
        return None
    try:
        with warnings.catch_warnings(action="ignore"), Unchecked():  # they were given for the derivative
            refit = result.method.recover(data, 0)
            values = refit(t)
            return (refit, values) if np.isfinite(values).all() else None
    except Exception:  # a plug-in written for derivatives may fail in any way
        return None


def _by_trapezoids(result: Approximation, order: int, t: Array) -> Curve:
    values = result(t)
    for _ in range(order):
        values = np.r_[0, np.cumsum(np.diff(t) * (values[1:] + values[:-1]) / 2)]
    return lambda points: np.interp(points, t, values)


def _antiderivative(result: Approximation, order: int, t: Array) -> Curve:
    """The result integrated `order` times: exactly for a series, else as polynomial pieces between the samples `t`."""
    if isinstance(result, SeriesApproximation):
        return Chebyshev(result.coefficients, result.domain).integ(order)
    low, high = result.domain
    length = high - low
    u = (t - low) / length
    if result.method._only_at_samples or result.method.needs_setting:
        # The first is known only at the samples, and its spline overshoots between uneven ones. The second solves a
        # program for each new point.
        pieces = scipy.interpolate.PchipInterpolator(u, result(t))
    else:
        edges = np.union1d(u, np.linspace(0, 1, _FEWEST_INTERVALS + 1))
        pieces = _through_gauss_nodes(lambda points: result(low + length * points), edges)
    integral = pieces.antiderivative(order)
    return lambda points: integral((points - low) / length) * length**order


def _through_gauss_nodes(curve: Curve, edges: Array) -> scipy.interpolate.PPoly:
    widths = np.diff(edges)
    nodes = (leggauss(_GAUSS_NODES)[0] + 1) / 2
    points = edges[:-1, None] + widths[:, None] * nodes
    values = curve(points.ravel()).reshape(points.shape)
    powers = np.arange(_GAUSS_NODES)[::-1, None]
    return scipy.interpolate.PPoly(np.linalg.solve(np.vander(nodes), values.T) / widths**powers, edges)
