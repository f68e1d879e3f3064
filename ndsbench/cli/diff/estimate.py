"""Running a method on one curve: its value, its derivative and a band."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import DataWarning, Declined
from ...common.types import Array, Curve
from ...data.approximation import Approximation
from ...data.kinds import Data
from ...plugins.registry import get_method
from ...tuning.checking import Unchecked
from ...tuning.method import Method
from ...tuning.smoothed import smoothed
from .choice import in_flags

Tell = Callable[[str], None]
BORROWED_BAND = "this method has no band of its own; the band is that of auto, widened to hold this derivative"


class Estimate(NamedTuple):
    """A method's result, with its `value` and `derivative` at the points asked for, and the smoothed `function`."""

    result: Approximation
    function: Curve
    value: Array
    derivative: Array


class Band(NamedTuple):
    """The bounds on a derivative. `borrowed` has the `params` of auto, if they are auto's and not the method's own."""

    lower: Array
    upper: Array
    borrowed: dict[str, Any] | None = None


@contextmanager
def relayed(tell: Tell) -> Iterator[None]:
    """Pass on a method's warnings once each, in terms of flags. A plug-in's prints are not results."""
    with warnings.catch_warnings(record=True) as caught, redirect_stdout(sys.stderr):
        warnings.simplefilter("always", DataWarning)
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        tell(f"warning: {in_flags(message)}")


def estimate(method: Method, name: str, data: Data, order: int, t: Array) -> Estimate:
    """The derivative at `t`, with the function that it is the derivative of."""
    try:
        result = method.recover(data, order)
        derivative = result(t)
    except ValueError, TypeError:
        raise
    except Exception as error:
        raise ValueError(f"{name} failed: {error!r}") from error
    if np.isfinite(derivative).all():
        function = smoothed(result, data)
        value = function(t)
        if np.isfinite(value).all():
            return Estimate(result, function, value, derivative)
    raise ValueError(f"{name} gave NaN or infinity; rescale the data, or try another method")


def band(found: Estimate, data: Data, t: Array, level: float, noise: Any, tell: Tell) -> Band:
    """The method's own band, or else that of auto at the stated `noise`, widened to hold the estimate."""
    if found.result.deviation:
        return Band(*found.result.band(t, level))
    try:
        # Its warnings would name flags that this method lacks.
        with warnings.catch_warnings(action="ignore", category=DataWarning), Unchecked():
            auto_result = get_method("auto", noise=noise).recover(data, found.result.order or 0)
            lower, upper = auto_result.band(t, level)
    except Declined as reason:
        tell(f"there is no band: {reason}")
        return Band(np.full(t.size, np.nan), np.full(t.size, np.nan))
    return Band(np.minimum(lower, found.derivative), np.maximum(upper, found.derivative), auto_result.params)
