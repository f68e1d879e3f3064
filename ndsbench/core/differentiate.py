"""The one call for a user with noisy samples."""

from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from .abscissa import as_floats
from .approximation import Approximation
from .checks import positive_number, whole_number
from .registry import get_method
from .samples import Samples


def differentiate(y: Any, t: Any = None, order: int = 1, *, axis: int = 0) -> Approximation:
    """The derivative of noisy samples, with the method and its parameter chosen from the data.

    `t` holds the points, or is the step between them. It may be left out for a pandas object, whose index serves.

    >>> t = np.linspace(0, 2, 21)
    >>> float(differentiate(t**2, t)(1.5).round(9))
    3.0
    """
    if t is None:
        if not hasattr(y, "iloc"):
            raise TypeError("t is required: the sample points, or the step between them")
        t = y.axes[axis]
    elif isinstance(t, timedelta | np.timedelta64):
        return differentiate(y, float(as_floats(t, None)), order, axis=axis)
    elif isinstance(t, Real) and whole_number("axis", axis, -np.ndim(y)) < np.ndim(y):
        t = positive_number("the step t", t) * np.arange(np.shape(y)[axis])
    return get_method("auto").recover(Samples(t, y, axis=axis), order)
