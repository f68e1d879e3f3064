"""A differentiation method for PySINDy."""

from typing import Any

import numpy as np
from pysindy.differentiation import BaseDifferentiation

from ..common.types import Array
from ..data.checks import real_array
from ..data.signal import signals
from .fitting import fitted


class SINDyDifferentiation(BaseDifferentiation):
    """A `differentiation_method` for PySINDy, with nothing to tune. Each variable is fitted on its own.

    Parameters
    ----------
    method : str, Method or callable
        Anything that `ndsbench.get_method` takes. To set its parameters, pass what `get_method` returns.
    d : int
        The order of the derivative, under PySINDy's name for it.
    axis : int, optional
        The axis of time. By default the last but one, where PySINDy keeps it, or the only one.
    save_smooth : bool
        Whether PySINDy builds its library from the smoothed variables, and not from the noisy ones.

    Attributes
    ----------
    smoothed_x_ : ndarray
        The variables of the last call, smoothed by the fit that gave their derivatives.

    Examples
    --------
    >>> t = np.linspace(0, 2, 21)
    >>> SINDyDifferentiation()(np.column_stack([t**2, 3 * t]), t)[10].round(6)
    array([2., 3.])
    """

    def __init__(self, method: Any = "auto", *, d: int = 1, axis: int | None = None, save_smooth: bool = True) -> None:
        self.method = method
        self.d = d
        self.axis = axis
        self.save_smooth = save_smooth

    def _differentiate(self, x: Any, t: Any = 1) -> Array:
        values = real_array("x", np.asarray(x))  # PySINDy's own arrays redefine reshaping
        axis = max(values.ndim - 2, 0) if self.axis is None else self.axis
        points = np.asarray(t)
        if points.ndim > 1:  # a column
            points = points.squeeze()
        result = fitted(self.method, values, points[()], self.d, axis)
        self.smoothed_x_ = _smoothed(result) if self.save_smooth else values
        return result.values


def _smoothed(result: Any) -> Array:
    """The signal of every series at the samples, laid out as they were."""
    data = result._given_samples
    columns = signals(result, data.t, range(data.y.size // data.t.size))
    return result._arranged(columns.reshape(data.y.shape), data.t.shape)
