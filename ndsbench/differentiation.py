"""The one call for a user with noisy samples."""

import warnings
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from .common.errors import DataWarning
from .data.abscissa import as_floats, check_zone
from .data.approximation import Approximation
from .data.checks import positive_number, whole_number
from .data.samples import Samples
from .plugins.registry import DEFAULT_METHOD, get_method
from .tuning.recovery import recover

_FEWEST_TO_TELL = 8  # points, since fewer may be in order by chance


def differentiate(
    y: Any,
    t: Any = None,
    order: int = 1,
    *,
    axis: int = 0,
    noise: Any = None,
    white: bool = False,
    outliers: bool = True,
    breaks: Any = None,
    highest_frequency: float | None = None,
) -> Approximation:
    """The derivative of noisy samples, under a model of signal and noise that is chosen from the data.

    Parameters
    ----------
    y : array_like
        The values. NaN marks a missing one.
    t : array_like, float or duration, optional
        The points, or the step between them. It may be left out for a pandas object, whose index serves.
        With dates or durations, derivatives are per second.
    order : int
        The order of the derivative; 0 smooths.
    axis : int
        The axis of `y` that runs along `t`. Each series along the others is tuned on its own. On Linux, forked
        processes share that work, on as many cores as ``OMP_NUM_THREADS`` allows.
    noise : float or array_like, optional
        The standard deviation of the noise, or that of each point along `t`.
    white : bool
        True if the noise is known to be independent from point to point, so that every ripple is signal.
    outliers : bool
        False if no point is an outlier, so that every spike is signal.
    breaks : array_like, optional
        The points of `t` where the signal jumps or turns a corner. No others are looked for, so ``[]`` means none.
    highest_frequency : float, optional
        That of the signal, in cycles per unit of `t`, or per second for dates. Faster wiggles are noise.

    Returns
    -------
    Approximation
        Call it with points. It also has a `band`, and the signal itself as `smoothed`. Its `params` give the "noise",
        the "outliers" as indices along `t`, and the jumps and corners as "breaks" and "kinks", in the terms of `t`.

    Warns
    -----
    DataWarning
        Where the data cannot confirm an assumption, such as correlated noise. It names the argument that states it.

    Examples
    --------
    >>> t = np.linspace(0, 2, 21)
    >>> float(differentiate(t**2, t)(1.5).round(9))
    3.0
    >>> t = np.arange(100.0)
    >>> y = np.sin(t / 9) + 5 * (t > 60) + 3 * (t == 20) + np.random.default_rng(0).normal(0, 0.01, t.size)
    >>> found = differentiate(y, t).params
    >>> found["outliers"], np.round(found["breaks"], 1)
    ([20], array([60.5]))
    """
    data = Samples(_points(y, t, axis), y, axis=axis)
    _warn_if_swapped(data)
    if breaks is not None and np.size(breaks):
        check_zone(breaks, data.zoned)
        breaks = as_floats(np.atleast_1d(breaks), data.origin)
    known = {"noise": noise, "breaks": breaks, "highest_frequency": highest_frequency}
    if white is not False:
        known["white"] = white
    if outliers is not True:
        known["outliers"] = outliers
    method = get_method(DEFAULT_METHOD, **known)
    if data.y.ndim == 1:
        result = method.recover(data, order)
    else:
        from .execution.sharing import shared  # slow to import

        result = recover(method, data, whole_number("order", order), shared)
    if data.origin is not None:
        for name in ("breaks", "kinks"):
            result.params[name] = _from_origin(result.params[name], data.origin)
    return result


def _points(y: Any, t: Any, axis: int) -> Any:
    if t is None:
        if not hasattr(y, "iloc"):
            raise TypeError("t is required: the sample points, or the step between them")
        return y.axes[axis]
    if isinstance(t, timedelta | np.timedelta64):
        t = float(as_floats(t, None))
    if isinstance(t, Real) and whole_number("axis", axis, -np.ndim(y)) < np.ndim(y):
        return positive_number("the step t", t) * np.arange(np.shape(y)[axis])
    return t


def _warn_if_swapped(data: Samples) -> None:
    """Warn if y and t look swapped. `Samples` takes t first, and `np.gradient` y, so the mistake is easy."""
    if data.least_step or data.y.ndim > 1 or data.missing or data.t.size < _FEWEST_TO_TELL:
        return
    steps = np.diff(data.t)
    turns_back = steps.min() < 0 < steps.max()
    if turns_back and (np.diff(data.y) > 0).all():
        warnings.warn(
            "y rises from each point to the next while t goes up and down; if they are swapped, pass the values "
            "first: differentiate(y, t)",
            DataWarning,
            stacklevel=3,
        )


def _from_origin(place: Any, origin: Any) -> Any:
    """Places, in lists at any depth, as dates or as the huge integers that t was."""
    if isinstance(place, list):
        return [_from_origin(item, origin) for item in place]
    if isinstance(origin, np.datetime64):
        return origin + np.timedelta64(round(place * 1e6), "us")
    return int(origin) + round(place)
