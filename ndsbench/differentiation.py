"""The one call for a user with noisy samples."""

import warnings
from typing import Any

import numpy as np

from .common.errors import DataWarning
from .data.abscissa import check_zone
from .data.approximation import Approximation
from .data.arguments import noise_of_each, samples_from
from .data.checks import whole_number
from .data.samples import Samples
from .plugins.registry import DEFAULT_METHOD, get_method
from .tuning.method import Method, PerSeries
from .tuning.recovery import recover

_FEWEST_TO_TELL = 8  # points, since fewer may be in order by chance


def differentiate(
    y: Any,
    t: Any = None,
    order: int = 1,
    *,
    axis: int | str = 0,
    per: str | None = None,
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
        The values, which may be a pandas, polars or xarray object. NaN marks a missing one.
    t : array_like, float, duration or str, optional
        The points, the step between them, or the name of their column in `y`. It may be left out for a pandas or
        xarray object, whose index or coordinate serves.
    order : int
        The order of the derivative; 0 smooths.
    axis : int or str
        The axis of `y` that runs along `t`, by number or by name. Each series along the others is tuned on its own.
        On Linux, forked processes share that work, on as many cores as ``OMP_NUM_THREADS`` allows.
    per : {"second", "minute", "hour", "day", "week", "year"}, optional
        For dates and durations: the unit of time, by default the second. A year is 365.25 days.
    noise : float, array_like or dict, optional
        The standard deviation of the noise: one number, one for each point along `t`, one for each series, or an
        array shaped like `y`. A list as long as `t` is along `t`. Columns may be given by name.
    white : bool
        True if the noise is known to be independent from point to point, so that every ripple is signal.
    outliers : bool
        False if no point is an outlier, so that every spike is signal.
    breaks : array_like, optional
        The points of `t` where the signal jumps or turns a corner. No others are looked for, so ``[]`` means none.
    highest_frequency : float, optional
        That of the signal, in cycles per unit of `t`, which for dates is `per`. Faster wiggles are noise.

    Returns
    -------
    Approximation
        Call it with points, or take its `values` at the samples. It also has a `band`, a `peak`, a `plot`, and the
        signal itself as `smoothed`. Its `params` give the "noise", the "outliers" as indices along `t`, and the jumps
        and corners as "breaks" and "kinks", in the terms of `t`.

    Warns
    -----
    DataWarning
        Where the data cannot confirm an assumption, such as correlated noise. It names the argument that states it.
        And where values are missing. A series that has none, among others that do, gets NaN.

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
    data = samples_from(y, t, axis, per)
    _warn_if_swapped(data)
    if breaks is not None and np.size(breaks):
        check_zone(breaks, data.zoned)
        breaks = data._timescale.floats(np.atleast_1d(breaks), data.origin)
    known = {"breaks": breaks, "highest_frequency": highest_frequency}
    if white is not False:
        known["white"] = white
    if outliers is not True:
        known["outliers"] = outliers
    if levels := noise_of_each(noise, data):
        method: Method = PerSeries(methods=tuple(get_method(DEFAULT_METHOD, noise=own, **known) for own in levels))
    else:
        method = get_method(DEFAULT_METHOD, noise=noise, **known)
    if data.y.ndim == 1:
        result = method.recover(data, order)
    else:
        from .execution.sharing import shared  # slow to import

        result = recover(method, data, whole_number("order", order), shared)
    if data.origin is not None:
        for name in ("breaks", "kinks"):
            result.params[name] = _in_terms_of_t(result.params[name], data)
    return result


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


def _in_terms_of_t(place: Any, data: Samples) -> Any:
    """Places, in lists at any depth, as dates or as the huge integers that t was. An empty series has None."""
    if isinstance(place, list):
        return [_in_terms_of_t(item, data) for item in place]
    return None if place is None else data._timescale.in_numpy(place)[()]
