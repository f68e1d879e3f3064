"""Finite differences, regularised by their step."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Self, final

import numpy as np

from ndsbench import Approximation, Coefficients, Declined, Method, Samples
from ndsbench.toolkit import (
    Array,
    Curve,
    Data,
    Path,
    as_samples,
    check_whole_numbers,
    from_series,
    positive_number,
    probed_path,
)

from . import adjacent, regular, stencil

_DEFAULT_ACCURACY = 4
_OTHER_ACCURACIES = (1, 2, 3, 6, 8)
_POLYNOMIAL_STEPS_PER_OCTAVE = 3
_STRIDES_PER_OCTAVE = 5
_MOST_NODES = 256  # a point costs their square, and round-off ruins the ends long before
_MOST_HALVINGS = 12
_MEAN_STEPS = 1.25  # of the samples, and
_LEAST_STEPS = 4  # times their least, within which a step takes near neighbours; empirical
_ENDS = np.array([0, 1, -2, -1])  # rows that the quicker kernels always leave
_ROUNDING_SLACK = 1e-9
_EPS = float(np.finfo(float).eps)


@final
@dataclass(frozen=True, kw_only=True)
class FiniteDifference(Method):
    """Differentiate the polynomial through `order + accuracy` values that are about `step` apart.

    The stencil slides inwards at the ends, and its weights are exact for its own nodes.

    Parameters
    ----------
    step : float, optional
        In the units of t. It is never below the samples' spacing.
    accuracy : int, optional
        The error is O(step^accuracy) everywhere. By default 4, or less if the points are too few.
    """

    parameter = "step"
    parameter_has_units = True
    default_rule = "lepskii"
    linear = True
    vectorized = True

    step: float | None = None
    accuracy: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.step is not None:
            positive_number("step", self.step)
        check_whole_numbers(self, accuracy=1)

    def fit(self, data: Data, order: int) -> Approximation:
        step = float(self.step or 0)
        count = self._nodes(data, order)
        if step > self._widest(data, order) * (1 + _ROUNDING_SLACK):
            raise Declined(
                f"{count} nodes a step of {step:g} apart do not fit in the domain; "
                f"the step can be {self._widest(data, order):g} at most"
            )
        params = {"step": step, "accuracy": count - order}
        method = self if self.accuracy else self.replace(accuracy=count - order or None)
        if isinstance(data, Coefficients):
            curve = partial(_from_polynomial, data, step, count, order)
            return Approximation(curve, data.domain, params, method=method)
        t, y = data.ascending
        curve = partial(_anywhere, t, y, step, count, order)
        shortcut = t, partial(_at_samples, t, y, step, count, order)
        return Approximation(curve, data.domain, params, method=method, shortcut=shortcut)

    def possible_faults(self, data: Samples, order: int) -> Collection[str]:
        """The faults to check for: none for the shortest stencils, which are the differences that the check uses."""
        mean_step = (data.t[-1] - data.t[0]) / (data.t.size - 1)
        adjacent_step = min(_MEAN_STEPS * mean_step, _LEAST_STEPS * data.least_step)
        if self._nodes(data, order) <= order + 2 and (self.step or 0) <= adjacent_step:
            return ()
        return super().possible_faults(data, order)

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        widest = self._widest(data, order)
        if isinstance(data, Coefficients):
            return (widest * _polynomial_steps(max(data.degree, 2), self._nodes(data, order))).tolist()
        return np.minimum(_sample_steps(data.merged.t, widest), widest).tolist()

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.accuracy:
            return [self]
        return [self, *(self.replace(accuracy=accuracy) for accuracy in _OTHER_ACCURACIES)]

    def resolving(self, degree: int, data: Data, order: int) -> float:
        return min((data.domain[1] - data.domain[0]) / (2 * max(degree, 1)), self._widest(data, order))

    def exact_for(self, degree: int, data: Data, order: int) -> Self | None:
        nodes = order + degree + 1  # enough for the lower orders too
        accuracy = self.accuracy or (nodes if isinstance(data, Coefficients) else data.distinct(nodes)) - order
        method = self.replace(accuracy=accuracy)
        return method.at(method._widest(data, order)) if order + accuracy > degree else None

    def path(self, data: Data, order: int) -> Path:
        """The residuals at each step: those of the slope integrated back, since differences do not smooth values."""
        from scipy.interpolate import CubicSpline  # slow to import

        slope = self.replace(accuracy=max(self._nodes(data, order) - max(order, 1), 1))
        low, length = data.domain[0], data.domain[1] - data.domain[0]

        def integrated(step: float, probed: Data) -> Curve:
            t, y, _ = as_samples(probed).merged
            slopes = slope.at(min(step, slope._widest(probed, 1))).fit(probed, 1)(t)
            curve = CubicSpline((t - low) / length, length * slopes).antiderivative()
            level = (y - curve((t - low) / length)).mean(axis=0)
            return lambda points: curve((points - low) / length) + level

        return probed_path(self.candidates(data, order), integrated, data)

    def _nodes(self, data: Data, order: int) -> int:
        count = order + (self.accuracy or _DEFAULT_ACCURACY)
        if count > _MOST_NODES:
            raise Declined(f"order + accuracy can be {_MOST_NODES} at most; got {count}")
        available = count if isinstance(data, Coefficients) else data.distinct(count)
        if available < count and self.accuracy:
            raise Declined(
                f"order {order} at accuracy {self.accuracy} needs {count} distinct points, but there are {available}"
            )
        return available

    def _widest(self, data: Data, order: int) -> float:
        return (data.domain[1] - data.domain[0]) / max(self._nodes(data, order) - 1, 1)


def _polynomial_steps(degree: int, nodes: int) -> Array:
    """The steps to try on a polynomial, as fractions of the widest.

    They go down to 1/N², which resolves even the ends, or to where round-off takes over.
    """
    balanced = _EPS ** (1 / nodes) / degree  # truncation error equals round-off
    steps = np.geomspace(1, 1 / degree**2, int(_POLYNOMIAL_STEPS_PER_OCTAVE * np.log2(degree**2)))
    return np.r_[steps[steps > balanced], balanced]


def _sample_steps(t: Array, widest: float) -> Array:
    """The steps to try on samples: multiples of the mean spacing; then halves of it, while some points lie so close."""
    mean = float(t[-1] - t[0]) / (t.size - 1)
    most = max(int(widest / mean + 1e-6), 1)
    strides = np.unique(np.geomspace(1, most, int(_STRIDES_PER_OCTAVE * np.log2(most)) + 1).round())[::-1]
    halves = 0.5 ** np.arange(1, min(np.log2(mean / np.diff(t).min()) + 0.5, _MOST_HALVINGS))
    return mean * np.r_[strides, halves]


def _weights(offsets: Array, order: int, step: float) -> Array:
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        weights = stencil.weights(offsets, order) / np.float64(step) ** order
    if not np.isfinite(weights).all():
        raise _overflow(order, step)
    return weights


def _overflow(order: int, step: float) -> Declined:
    return Declined(f"differences of order {order} overflow at a step of {step:g}; rescale t, or widen the step")


def _combined(values: Iterable[Array], weights: Array) -> Array:
    """The stencil's sum, one node at a time, to keep memory low."""
    terms = ((weight * value.T).T for value, weight in zip(values, weights.T, strict=True))
    return reduce(np.add, terms)


def _anywhere(t: Array, y: Array, step: float, count: int, order: int, points: Array) -> Array:
    values = np.zeros((points.size, y.size // t.size))
    if not stencil.differences(t, y.reshape(t.size, -1), points, step, count, order, values):
        raise _overflow(order, step)
    return values.reshape(points.shape + y.shape[1:])


def _at_samples(t: Array, y: Array, step: float, count: int, order: int) -> Array:
    """The derivative at the samples themselves, by quicker kernels wherever the stencil is regular."""
    if order == 0 or y.ndim > 1:
        return _anywhere(t, y, step, count, order, t)
    values = np.empty(t.size)
    stride = max(round(step * (t.size - 1) / (t.item(-1) - t.item(0))), 1)
    if (count, order, stride) == (adjacent.NODES, 1, 1):
        undone = adjacent.slopes(t, y, step, values)
    else:
        undone = regular.derivatives(t, y, step, stride, count, order, values)
    rows = _ENDS if undone == _ENDS.size else np.flatnonzero(~np.isfinite(values))
    values[rows] = _anywhere(t, y, step, count, order, t[rows])
    return values


def _from_polynomial(data: Coefficients, step: float, count: int, order: int, points: Array) -> Array:
    """The derivative at `points`. The polynomial can be sampled anywhere, so each gets its own even stencil."""
    polynomial = from_series(data.standard(), 0, (-1.0, 1.0))
    low, high = data.domain
    stride = 2 * step / (high - low)
    span = stride * (count - 1)
    x = 2 * (points - low) / (high - low) - 1
    nodes = np.clip(np.clip(x - span / 2, -1, 1 - span)[:, None] + stride * np.arange(count), -1, 1)
    weights = _weights((nodes - x[:, None]) / stride, order, step)
    return _combined((polynomial(nodes[:, j].copy()) for j in range(count)), weights)
