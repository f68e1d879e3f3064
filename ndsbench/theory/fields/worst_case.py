"""A method's worst case in two variables. For a filter, which multiplies each c_kj by φ_kj, Hölder's inequality gives

    ‖(1 - φ) w d‖_s′ + δ ‖φ d‖_p′

the bias plus the noise, and its equality case gives the witness. A filter is a field method with `factors(shape)`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebgrid2d
from scipy.sparse import coo_array

from ...common.errors import Declined
from ...common.types import Array
from ...data.checks import whole_number
from ...data.field import Field
from ...plugins.registry import get_field_method
from ...series.bases import orthonormal_scale
from ...series.quadrature import chebyshev_points
from ..coefficients.bound import Witness
from ..norms import conjugate, log_norm
from .bound import FieldBound, unit_maximizer, witness_shape, witnessed
from .optimum import optimal_error
from .products import cross, log_tail, pair_logs, staircase
from .setting import FieldSetting, given_shape

# The search for a method that is not a filter. Both empirical.
_SEARCHED_SHAPE = (65, 65)
_SEARCHED_SIZES = (2, 4, 8, 16, 32, 64)  # of the crosses whose witnesses it tries


class _Filter(NamedTuple):
    """The factors on a staircase that holds all that are not zero, in the order of `staircase(lengths)`."""

    lengths: Array
    factors: Array


def worst_case(method: Any, setting: FieldSetting, n: Any = None) -> FieldBound:
    """A method's largest error, given c_kj for k, j ≤ n, or all. `ndsbench.worst_case` documents it."""
    method = get_field_method(method)
    given = given_shape(n)
    if (found := _filter_of(method, given)) is None:
        return _search(method, setting, given or _SEARCHED_SHAPE)
    bias, noise = _bias_and_noise(found, setting)
    return witnessed(_witness(found, setting, bias, given), bias + noise, _terms(found, setting), attained=True)


def least_worst_case(method: Any, setting: FieldSetting, terms: int | None = None) -> tuple[Any, FieldBound]:
    """A filter as tuned for its least worst case, reading `terms` coefficients or fewer; and that worst case."""
    method = get_field_method(method)
    if not hasattr(method, "for_setting"):
        raise Declined(
            f"{type(method).__name__} is not a filter on Chebyshev coefficients, so it has no exact worst case"
        )
    if terms is not None:
        terms = whole_number("terms", terms, 1)
    tuned = method.for_setting(
        setting, lambda tried: sum(_bias_and_noise(_on_staircase(tried.factors()), setting)), terms
    )
    bound = worst_case(tuned, setting)
    if terms is not None and (bound.terms or 0) > terms:
        raise Declined(f"this reads {bound.terms} coefficients, and may read only {terms}")
    return tuned, bound


def _filter_of(method: Any, given: tuple[int, int] | None) -> _Filter | None:
    factors = method.factors(given) if hasattr(method, "factors") else None
    return None if factors is None else _on_staircase(factors)


def _on_staircase(factors: Any) -> _Filter:
    matrix = coo_array(factors)
    k, j = matrix.coords
    lengths = np.zeros(matrix.shape[0], int)
    np.maximum.at(lengths, k, j + 1)
    flat = np.zeros(lengths.sum())
    flat[(np.cumsum(lengths) - lengths)[k] + j] = matrix.data
    return _Filter(lengths, flat)


def _terms(found: _Filter, setting: FieldSetting) -> int:
    k, j = staircase(found.lengths)
    return int(np.count_nonzero(found.factors[(k >= setting.order[0]) & (j >= setting.order[1])]))


def _log_parts(factors: Array, log_d: Array, log_w: Array) -> tuple[Array, Array]:
    """log |(1 - φ) w d| and log |φ d|: the gains of the function and of the noise."""
    with np.errstate(divide="ignore"):
        return np.log(np.abs(1 - factors)) + log_w + log_d, np.log(np.abs(factors)) + log_d


def _bias_and_noise(found: _Filter, setting: FieldSetting) -> tuple[float, float]:
    of_function, of_noise = _log_parts(found.factors, *pair_logs(setting, *staircase(found.lengths)))
    log_bias = log_norm(np.r_[of_function, log_tail(setting, found.lengths)], conjugate(setting.s))
    log_noise = log_norm(of_noise, conjugate(setting.p)) + math.log(setting.delta)
    with np.errstate(over="ignore"):
        return float(np.exp(log_bias)), float(np.exp(log_noise))


def _witness(found: _Filter, setting: FieldSetting, bias: float, given: tuple[int, int] | None) -> Witness:
    """The equality case of Hölder's inequality, for the function and for the noise, as far as a matrix may go."""
    rows, columns = witness_shape(setting, found.lengths, bias, given)
    k, j = staircase(found.lengths)
    inside = (k < rows) & (j < columns)
    factors = np.zeros((rows, columns))
    factors[k[inside], j[inside]] = found.factors[inside]
    log_d, log_w = pair_logs(setting, *np.ogrid[:rows, :columns])
    of_function, of_noise = _log_parts(factors, log_d, log_w)
    function = np.sign(1 - factors) * np.exp(log_w) * unit_maximizer(of_function, setting.s)
    noise = -setting.delta * np.sign(factors) * unit_maximizer(of_noise, setting.p)
    log_bias = log_norm(of_function, conjugate(setting.s))
    log_noise = log_norm(of_noise, conjugate(setting.p)) + math.log(setting.delta)
    with np.errstate(over="ignore"):
        error = float(np.exp(log_bias) + np.exp(log_noise))
    return Witness(error, function, noise[tuple(map(slice, given or noise.shape))])


def _search(method: Any, setting: FieldSetting, given: tuple[int, int]) -> FieldBound:
    """A lower bound for any other method: its largest error at the corner, on the sharpest adversaries.

    It gets the values of the data's polynomial: at Chebyshev points if it is a filter that tunes itself, which is the
    same as the coefficients, and else at even points.
    """
    sizes = np.maximum(given, 2).tolist()
    axes = [chebyshev_points(size) if hasattr(method, "factors") else np.linspace(-1, 1, size) for size in sizes]
    scale = np.outer(*(orthonormal_scale("chebyshev", terms) for terms in given))

    def trial(function: Array, noise: Array) -> Witness:
        values = chebgrid2d(axes[0], axes[1], scale * (function[: given[0], : given[1]] + noise))
        estimate = method.recover(Field(values, axes), setting.order).partial(setting.order)[-1, -1]
        if not np.isfinite(estimate):
            raise ValueError("the method returned NaN or infinity, so it has no worst case")
        log_d, _ = pair_logs(setting, *np.ogrid[: function.shape[0], : function.shape[1]])
        return Witness(abs(np.vdot(np.exp(log_d), function) - estimate), function, noise)

    sharpest = optimal_error(setting, np.subtract(given, 1))
    trials = [trial(sign * sharpest.function, sign * sharpest.noise) for sign in (1, -1)]
    for size in _SEARCHED_SIZES:
        lengths = cross(setting, size, given)
        truncation = _Filter(lengths, np.ones(lengths.sum()))
        _, function, noise = _witness(truncation, setting, sharpest.upper, given)
        trials.append(trial(function, noise))
    return witnessed(max(trials, key=lambda witness: witness.error), math.inf, None, attained=False)
