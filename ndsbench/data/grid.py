"""What methods that work on a grid share: sampling coefficients, and joining values into a curve."""

from functools import partial
from typing import Any

import numpy as np

from ..common.types import Array, Curve
from ..series.evaluate import evaluate
from ..series.quadrature import chebyshev_points
from .approximation import Approximation
from .kinds import Data
from .samples import Samples

_OVERSAMPLING = 4  # points for each degree of a sampled polynomial
_FEWEST_INTERVALS = 256


def from_unit(x: Array, domain: tuple[float, float]) -> Array:
    """Points of [-1, 1] mapped into `domain`."""
    low, high = domain
    return np.clip((low / 2 + high / 2) + (high - low) / 2 * x, low, high)


def as_samples(data: Data, *, even: bool = False) -> Samples:
    """Either kind of data as samples.

    Parameters
    ----------
    data : Coefficients or Samples
        Samples come back as they are. Coefficients c_0 … c_N become their polynomial at max(4N, 256) + 1 points.
    even : bool
        Whether those points are evenly spaced. Otherwise they are Chebyshev points.

    Returns
    -------
    Samples

    Examples
    --------
    >>> import ndsbench as nds
    >>> as_samples(nds.Coefficients([0, 1], "standard"), even=True).y[::128]
    array([-1.,  0.,  1.])
    """
    if isinstance(data, Samples):
        return data
    count = max(_OVERSAMPLING * data.degree, _FEWEST_INTERVALS) + 1
    x = np.linspace(-1, 1, count) if even else chebyshev_points(count).copy()
    return Samples(from_unit(x, data.domain), evaluate(data.standard(), x), domain=data.domain)


def check_values_at(t: Array, values: Array) -> None:
    """Refuse a method's result unless it has a real value for each point."""
    if values.shape[:1] != t.shape or values.ndim > 2 or values.dtype.kind not in "iuf":
        raise ValueError(
            f"the method must return {t.size} real values, one for each point; "
            f"got shape {values.shape} and type {values.dtype}"
        )


def through_points(
    t: Array, values: Array, domain: tuple[float, float], params: dict[str, Any] | None = None
) -> Approximation:
    """A result from a derivative that is known only at some points: the cubic spline through it.

    Parameters
    ----------
    t : ndarray, shape (M,)
        Distinct ascending points.
    values : ndarray, shape (M,) or (M, series)
        The derivative at those points.
    domain : (float, float)
        The data's domain.
    params : dict, optional
        The parameters to report.

    Returns
    -------
    Approximation

    Examples
    --------
    >>> t = np.arange(4.0)
    >>> float(through_points(t, t**2, (0, 3))(1.5).round(9))
    2.25
    """
    from scipy.interpolate import CubicSpline  # slow to import

    check_values_at(t, values)
    if not np.isfinite(values).all():
        raise ValueError(f"the method returned NaN or infinity at {np.count_nonzero(~np.isfinite(values))} points")
    low, high = domain
    spline = CubicSpline((t - low) / (high - low), values)
    return Approximation(partial(_on_unit_interval, spline, low, high), domain, params)


def _on_unit_interval(curve: Curve, low: float, high: float, points: Array) -> Array:
    return curve((points - low) / (high - low))
