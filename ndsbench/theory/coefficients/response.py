"""A method seen from outside: its error on one input, and its response to each unit coefficient."""

from collections.abc import Callable
from typing import NamedTuple, final

import numpy as np

from ...common.types import Array, Curve
from ...data.approximation import Approximation, SeriesApproximation
from ...data.coefficients import Coefficients
from ...series.bases import orthonormal_scale, padded, scale_rows
from ...series.evaluate import evaluate
from ...series.quadrature import chebyshev_points, interpolate
from ...tuning.method import Method
from ..norms import class_weights, norm
from .panels import NODES, l2_norm_at_least
from .setting import Setting

# The grid on which a result that is not a series is sampled. Empirical.
_POINTS_PER_COEFFICIENT = 8
_FEWEST_INTERVALS = 2048
_PANELS_PER_COEFFICIENT = 2
_TYPICAL_DRAWS = 3  # random functions, and as many noises, that show where the output is rough

# The test of linearity. All empirical.
_PROBE_POINTS = 65
_LINEAR_WITHIN = 1e-9  # at order 0, relative to the size of the terms
_LOSS_PER_ORDER = 30.0  # a grid method loses digits with each order
_LAST_ORDER_WITH_SLACK = 4
_HUGE_PROBE = 1e8
_FAINT_PROBE = 1e-3


class Columns(NamedTuple):
    """For k = 0 … n, a linear method's output Λ_k for the data e_k, and its defect T_k^(r) - Λ_k."""

    output: Array
    defect: Array


def error_on(method: Method, setting: Setting, function: Array, noise: Array) -> float:
    """The method's error, given the first len(noise) coefficients of the function plus the noise.

    In C it is the largest on a grid, and so is attained. In L2 it is that of the result's interpolant.
    """
    return _error_of(_recovered(method, setting, function, noise), setting, function, noise.size)


def attained_error(method: Method, setting: Setting, function: Array, noise: Array) -> float:
    """The method's error as in `error_on`, but never above the true error, even if the result has kinks or jumps."""
    result = _recovered(method, setting, function, noise)
    if setting.metric == "C" or isinstance(result, SeriesApproximation):
        return _error_of(result, setting, function, noise.size)
    truth = _exact_derivative(function, setting.order)
    return l2_norm_at_least(lambda t: truth(t) - _finite(result(t)), first_panels(noise.size))


def first_panels(n: int) -> int:
    """The number of equal panels from which the quadrature of a result starts."""
    return max(_PANELS_PER_COEFFICIENT * n, _FEWEST_INTERVALS // (NODES - 1))


@final
class Response:
    """A linear method as a matrix, found by giving it the unit vectors e_0 … e_n as data."""

    def __init__(self, method: Method, order: int, n: int) -> None:
        self.n = n
        self.order = order
        self._method = method
        self._result = method.recover(Coefficients(np.eye(n + 1), "orthonormal"), order)
        self._exact = _exact_derivative(np.eye(n + 1), order)

    @property
    def degree(self) -> int | None:
        """The highest degree of the outputs; None if they are not series."""
        if isinstance(self._result, SeriesApproximation):
            return len(self._result.coefficients) - 1
        return None

    def in_basis(self) -> Columns:
        """The outputs and defects as orthonormal coefficients, one k a column. Non-series are only interpolated."""
        series = self._series()
        return Columns(_orthonormal(series.output), _orthonormal(series.defect))

    def at_points(self) -> Callable[[Array], Columns]:
        """A function that gives the outputs and defects at any points, one k a row."""
        if isinstance(self._result, SeriesApproximation):  # subtracting coefficients leaves exact zeros
            series = self._series()
            return lambda t: Columns(evaluate(series.output, t).T, evaluate(series.defect, t).T)

        def sampled(t: Array) -> Columns:
            output = _finite(self._result(t)).T
            return Columns(output, self._exact(t).T - output)

        return sampled

    def typical_errors(self, setting: Setting) -> Curve:
        """The errors on a few random functions and noises: rough wherever any column is, but cheap to evaluate."""
        draws = np.random.default_rng(0).standard_normal((self.n + 1, _TYPICAL_DRAWS))
        functions = scale_rows(draws, class_weights(setting.mu, self.n + 1))
        noises = setting.delta * draws
        result = self._method.recover(Coefficients(np.hstack([functions, noises]), "orthonormal"), self.order)
        truth = _exact_derivative(np.hstack([functions, np.zeros_like(noises)]), self.order)
        return lambda t: truth(t) - _finite(result(t))

    def predicts(self, c: Array) -> bool:
        """Whether the method's output for the data `c` is Σ c_k Λ_k, as linearity demands."""
        t = chebyshev_points(_PROBE_POINTS)
        sizes = (np.abs(_finite(self._result(t))) + np.abs(self._exact(t))).max(axis=0) + 1
        tolerance = _LINEAR_WITHIN * _LOSS_PER_ORDER ** min(self.order, _LAST_ORDER_WITH_SLACK)
        return bool((np.abs(self.round_off(c, t)) <= tolerance * (sizes @ np.abs(c))).all())

    def round_off(self, c: Array, t: Array) -> Array:
        """The method's output for the data `c` at the points t, less Σ c_k Λ_k(t)."""
        return self._method.recover(Coefficients(c, "orthonormal"), self.order)(t) - self._result(t) @ c

    def is_linear(self, setting: Setting) -> bool:
        """Whether the matrix predicts the method on noise, class members and their sums, of all signs and sizes."""
        rng = np.random.default_rng(0)
        signal = class_weights(setting.mu, self.n + 1) * rng.standard_normal(self.n + 1)
        noise = setting.delta * rng.standard_normal(self.n + 1)
        probes = (signal + noise, -_HUGE_PROBE * signal, _FAINT_PROBE * noise, noise / setting.delta, 0 * noise)
        return all(self.predicts(c) for c in probes)

    def _series(self) -> Columns:
        """The outputs and defects as standard coefficients, one k a column."""
        output = _as_series(self._result, _grid(self.n))
        terms = max(len(output), self.n + 1)
        output = padded(output, terms)
        return Columns(output, padded(self._exact.coefficients, terms) - output)


def _recovered(method: Method, setting: Setting, function: Array, noise: Array) -> Approximation:
    data = Coefficients(padded(function, noise.size) + noise, "orthonormal")
    return method.recover(data, setting.order)


def _error_of(result: Approximation, setting: Setting, function: Array, given: int) -> float:
    truth = _exact_derivative(function, setting.order)
    grid = _grid(given)
    if setting.metric == "C":
        return float(np.abs(truth(grid) - _finite(result(grid))).max())
    c = _as_series(result, grid)
    terms = max(len(c), len(truth.coefficients))
    return float(norm(_orthonormal(padded(truth.coefficients, terms) - padded(c, terms)), 2))


def _exact_derivative(c: Array, order: int) -> SeriesApproximation:
    return SeriesApproximation(Coefficients(c, "orthonormal").standard(), order, (-1.0, 1.0), {})


def _grid(coefficients: int) -> Array:
    return chebyshev_points(max(_POINTS_PER_COEFFICIENT * coefficients, _FEWEST_INTERVALS) + 1)


def _as_series(result: Approximation, grid: Array) -> Array:
    """A result's standard Chebyshev coefficients: its own, or those of its interpolant."""
    if isinstance(result, SeriesApproximation):
        return result.coefficients
    return interpolate(_finite(result(grid)))


def _orthonormal(standard: Array) -> Array:
    return scale_rows(standard, 1 / orthonormal_scale("chebyshev", len(standard)))


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise ValueError("the method returned NaN or infinity, so it has no worst case")
    return values
