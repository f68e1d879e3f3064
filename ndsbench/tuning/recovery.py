"""The steps of `Method.recover`: split the series, drop missing values, tune, fit, and label the result."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from itertools import starmap
from typing import Any

import numpy as np

from ..common.errors import DataWarning, Declined
from ..data.approximation import Approximation
from ..data.coefficients import Coefficients
from ..data.extent import Extent, extent_of, named
from ..data.kinds import Data
from ..data.samples import Samples
from ..data.side_by_side import empty, side_by_side
from .absurdity import MOST_SERIES, absurdity
from .base import is_free
from .checking import Unchecked
from .dispatch import tune
from .interface import Interface
from .noise_level import without_padding

_Step = Callable[[Interface, Any, int], Approximation]
_Loop = Callable[[_Step, Sequence[tuple]], list[Approximation]]


def _in_turn(step: _Step, arguments: Sequence[tuple]) -> list[Approximation]:
    return list(starmap(step, arguments))


def recover(method: Interface, data: Data, order: int, loop: _Loop = _in_turn) -> Approximation:
    """The derivative of any data that a user may pass. `loop` runs over samples' series that are fitted apart."""
    if type(data) is Coefficients:
        if method.linear and (method.vectorized or data.array.ndim == 1) and not is_free(method):
            return _fitted(method, data, order)  # so quick that even deciding not to check would show
        return _of_complete(method, data, order)
    if not isinstance(data, Samples):
        raise TypeError(f"data must be ndsbench.Coefficients or ndsbench.Samples, not {type(data).__name__}")
    extent = None
    if data.missing:
        result, extent = _of_gappy(method, data, order, loop)
    else:
        result = _of_samples(method, data, order, loop)
    _lay_out(result, data, extent)
    if result.smoothed:
        _lay_out(result.smoothed, data, extent)
        if result.smoothed.order is None:
            result.smoothed.order = 0
            result.smoothed.posterior = result.posterior
    return result


def _lay_out(result: Approximation, data: Samples, extent: Extent | None) -> None:
    """Make the result take the data's dates, and give values along the data's axes and with its labels."""
    result.origin = data.origin
    result.zoned = data.zoned
    result.axis = data.axis
    result._given_samples = data
    result._given_extent = extent
    if data.axis or len(data.series_shape) > 1:
        result.series_shape = data.series_shape


def _of_gappy(method: Interface, data: Samples, order: int, loop: _Loop) -> tuple[Approximation, Extent | None]:
    """The derivative of samples with missing values. Each series has its own gaps, so it is fitted alone."""
    is_missing = np.isnan(data.y.reshape(data.t.size, -1))
    if data.y.ndim == 1:
        result = _of_samples(method, data.like(data.y), order)
        fitted = np.array([True])
    else:
        fitted = np.array([np.unique(data.t[~rows]).size >= _points_needed(order) for rows in is_missing.T])
        step = _of_samples_or_empty if fitted.any() else _of_samples
        result = _series_by_series(step, method, data, order, loop)
    result.params["missing"] = data.missing
    extent = extent_of(data, fitted)

    if not fitted.all():
        lack = "no values" if is_missing[:, ~fitted].all() else f"too few values for order {order}"
        message = f"the result is NaN for {named(data, np.flatnonzero(~fitted))}, with {lack}"
        warnings.warn(message, DataWarning, stacklevel=4)
    if left_out := np.count_nonzero(is_missing[:, fitted]):
        message = f"left out {left_out} missing (NaN) of {is_missing[:, fitted].size} values"
        if extent:
            message += (
                f"; some are at an end of {named(data, extent.exceeded(data.t))}, "
                "where the result is extrapolated, and result.values is NaN"
            )
        warnings.warn(message, DataWarning, stacklevel=4)
    return result, extent


def _points_needed(order: int) -> int:
    return max(order + 1, 2)


def _of_samples_or_empty(method: Interface, data: Samples, order: int) -> Approximation:
    if data.t.size and data.distinct(_points_needed(order)) == _points_needed(order):
        return _of_complete(method, data, order)
    result = empty(data.domain, order)
    result.method = method
    return result


def _of_samples(method: Interface, data: Samples, order: int, loop: _Loop = _in_turn) -> Approximation:
    needed = _points_needed(order)
    if (points := data.distinct(needed)) < needed:
        raise Declined(f"order {order} needs samples at {needed} or more distinct points, but there are {points}")
    return _of_complete(method, data, order, loop)


def _of_complete(method: Interface, data: Data, order: int, loop: _Loop = _in_turn) -> Approximation:
    if data.array.ndim == 2 and (method.adaptive or not method.vectorized):
        many_linear = method.linear and not method.adaptive and data.array.shape[1] > MOST_SERIES
        with Unchecked() if many_linear else nullcontext():
            return _series_by_series(_of_complete, method, data, order, loop)
    with Unchecked() as inside:
        result = _at_once(method, data, order)
        # A method built from a setting has a guarantee, and may solve a program for each new point.
        wanted = inside.outermost and not inside.warned and not method.needs_setting
        seen = None
        if wanted and isinstance(data, Samples):
            tuned = result.method if type(result.method) is type(method) else method
            seen = absurdity(result, data, order, tuned.possible_faults(data, order))
    if seen and not inside.warned:  # a result may first warn when it is evaluated
        warnings.warn(seen, DataWarning, stacklevel=5)
    return result


def _at_once(method: Interface, data: Data, order: int) -> Approximation:
    if is_free(method):
        return _tuned_and_fitted(method, data, order)
    if method.linear or method.parameter:
        return _fitted(method, data, order)
    # With no parameter and no claim to be linear, the method may tune itself inside `fit`.
    return _unpadded(_fitted, method, data, order)


def _tuned_and_fitted(method: Interface, data: Data, order: int) -> Approximation:
    if method.adaptive:
        tuned, report = _unpadded(tune, method, data, order)
        result = _unpadded(_fitted, tuned, data, order)
    else:
        tuned, report = tune(method, data, order)
        result = _fitted(tuned, data, order)
    name = str(method.parameter)
    result.params = {name: getattr(tuned, name), **result.params, **report}
    return result


def _unpadded[Outcome](
    step: Callable[[Interface, Data, int], Outcome], method: Interface, data: Data, order: int
) -> Outcome:
    """The step on coefficients without their padding, unless a degree that the user gave reaches into it."""
    if isinstance(data, Coefficients) and data.array.ndim == 1:
        measured = without_padding(data, method.noise)
        if measured is not data:
            with suppress(ValueError, IndexError):  # any other fault shows again below
                return step(method, measured, order)
    return step(method, data, order)


def _series_by_series(step: _Step, method: Interface, data: Data, order: int, loop: _Loop) -> Approximation:
    columns = data.array.T
    methods = method._for_series(len(columns))
    parts = loop(step, [(own, data.like(column), order) for own, column in zip(methods, columns, strict=True)])
    result = side_by_side(parts)
    result.method = method._joined([part.method for part in parts])
    result.order = order
    return result


def _fitted(method: Interface, data: Data, order: int) -> Approximation:
    result = method.fit(data, order)
    if not isinstance(result, Approximation):
        raise TypeError(f"{type(method).__name__}.fit must return an ndsbench.Approximation, not {type(result)}")
    # A fit may pass on a result that `recover` has already labelled with another method.
    if result.method is None or result.order is not None:
        result.method = method
    if result.order not in (None, order):
        result.posterior = None  # that of another signal, such as the differences of this one
    result.order = order
    return result
