"""The one call for a user with a noisy field."""

from typing import Any

from .data.field import Field
from .data.field_approximation import FieldApproximation
from .plugins.registry import DEFAULT_METHOD, get_field_method


def differentiate_field(
    values: Any,
    axes: Any = None,
    *,
    points: Any = None,
    periodic: Any = None,
    per: str | None = None,
    noise: float | None = None,
    outliers: bool = True,
) -> FieldApproximation:
    """The partial derivatives of a noisy field, whose smoothness is chosen from the data, place by place.

    Parameters
    ----------
    values : array_like or xarray.DataArray
        A grid in two or three variables, in which ``values[i, j]`` belongs to ``(x[i], y[j])``; or one value for each
        of `points`. NaN is masked, and stays NaN in every result.
    axes : sequence, optional
        The points of each axis, or their step; or one step for all. Points may be uneven, may descend, and may be
        dates. Each axis has its own unit. An xarray.DataArray brings its own.
    points : array_like, shape (n, 2), optional
        Scattered points, in place of `axes`.
    periodic : bool, sequence or dict, optional
        The axes that wrap around: by number or name, as True or False for each, or as ``{axis: period}``. Without a
        period, the axis must be even, and wraps one step after its last point.
    per : {"second", "minute", "hour", "day", "week", "year"}, optional
        The unit of time for an axis of dates or durations, by default the second.
    noise : float, optional
        The standard deviation of the noise, if that is known.
    outliers : bool
        False if no value is a stray, so that every spike is signal.

    Returns
    -------
    FieldApproximation
        It gives each `partial` derivative up to order 4, the `gradient`, the `laplacian`, a `band` for any of them,
        the `smoothed` field, and a `plot`. Its `params` give the "noise", and the indices of the "outliers".

    Raises
    ------
    Declined
        For a grid of more than 2²⁴ cells (4096 × 4096, or 256³), or more than 2,000,000 scattered points.

    Warns
    -----
    DataWarning
        If the noise looks correlated between neighbours.

    Examples
    --------
    >>> import numpy as np
    >>> x, y = np.linspace(0, 3, 60), np.linspace(0, 1, 40)
    >>> u = np.outer(np.sin(x), y**2) + np.random.default_rng(0).normal(0, 0.01, (60, 40))
    >>> field = differentiate_field(u, (x, y))
    >>> field.partial((1, 1)).shape, round(field.params["noise"], 2)
    ((60, 40), 0.01)
    >>> np.round(field.gradient(at=(1.0, 0.5)), 1)
    array([0.1, 0.8])
    """
    method = get_field_method(DEFAULT_METHOD, noise=noise, outliers=outliers)
    return method.recover(Field(values, axes, points=points, periodic=periodic, per=per))
