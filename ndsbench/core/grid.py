"""What methods that work on a grid share: sampling coefficients, and joining values into a curve."""

from typing import Any

import numpy as np

from ..series.evaluate import evaluate
from ..series.jit import EPS, Array
from ..series.quadrature import chebyshev_points
from .approximation import Approximation
from .path import Data, from_unit
from .samples import Samples


def as_samples(data: Data, *, even: bool = False) -> Samples:
    """Samples as they are; coefficients as their polynomial on a grid fine enough to lose nothing."""
    if isinstance(data, Samples):
        return data
    count = max(4 * data.degree, 256) + 1
    x = np.linspace(-1, 1, count) if even else chebyshev_points(count).copy()
    return Samples(from_unit(x, data.domain), evaluate(data.standard(), x), domain=data.domain)


def is_even(t: Array) -> bool:
    """Whether ascending points are evenly spaced, up to a millionth of a step or their own rounding."""
    allowed = 1e-6 * (t[-1] - t[0]) / (t.size - 1) + 4 * EPS * max(abs(t[0]), abs(t[-1]))
    return bool(np.abs(t - np.linspace(t[0], t[-1], t.size)).max() <= allowed)


def through_points(
    t: Array, values: Array, domain: tuple[float, float], params: dict[str, Any] | None = None
) -> Approximation:
    """The cubic spline through a derivative that is known only at the points `t`."""
    from scipy.interpolate import CubicSpline  # slow to import

    if values.shape[:1] != t.shape or values.ndim > 2 or values.dtype.kind not in "iuf":
        raise ValueError(
            f"the method must return {t.size} real values, one for each point; "
            f"got shape {values.shape} and type {values.dtype}"
        )
    if not np.isfinite(values).all():
        raise ValueError(f"the method returned NaN or infinity at {np.count_nonzero(~np.isfinite(values))} points")
    low, length = domain[0], domain[1] - domain[0]
    spline = CubicSpline((t - low) / length, values)
    return Approximation(lambda points: spline((points - low) / length), domain, params)
