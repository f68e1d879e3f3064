"""`Stream`: a causal method at work. It checks what goes in, so that no filter has to."""

import math
from typing import Any, final

import numpy as np

from ..common.errors import Declined
from ..common.types import ROUND_OFF, Array
from ..data.checks import positive_number, real_array, whole_number
from .base import is_free
from .causal_method import CausalMethod

ORDERS = (1, 2)
MOST_LAG = 100_000  # steps of delay

_STEP_RANGE = (1e-60, 1e60)  # in which powers of the step neither overflow nor vanish
_EVEN_WITHIN = 1e-6  # of a step


@final
class Stream:
    """A running differentiator, as `ndsbench.stream` returns it. It can be pickled or copied at any point.

    Parameters
    ----------
    method : CausalMethod
        With its parameters set.
    step, order, delay
        As for `stream`. All four are kept as attributes.

    Examples
    --------
    >>> import ndsbench as nds
    >>> live = nds.stream("difference", step=0.5, span=1)
    >>> live.run([0, 1, 3]), live.update(6)
    (array([0., 2., 4.]), 6.0)
    """

    def __init__(self, method: CausalMethod, step: float, order: int = 1, delay: float = 0.0) -> None:
        self.method = method
        self.step, self.order, self.delay = checked_timing(step, order, delay)
        if is_free(method):
            raise ValueError(
                f"{type(method).__name__} needs its {method.parameter}: pass {method.parameter}=..., "
                "or use the default method, which tunes itself"
            )
        self._filter = method.start(self.step, self.order, self.delay)
        if not callable(getattr(self._filter, "update", None)):
            raise TypeError(f"{type(method).__name__}.start must return an object with a method update(value)")
        self._started = False
        self._time = math.nan  # of the last sample, once one has come with a time
        self._line = _Line()

    def update(self, value: float, time: float | None = None) -> float:
        """Take the next sample.

        Parameters
        ----------
        value : float
            NaN or an infinity marks a missing sample, which is bridged.
        time : float, optional
            When it was taken; by default, one step after the last. Steps may be uneven if the method's `uneven` is
            true and there is no delay.

        Returns
        -------
        float
            The estimate of the derivative at now − delay. It is 0 until a sample has come.
        """
        if not isinstance(value, float):
            value = _one_number("value", value)
        if time is None:
            self._time += self.step
            return self._advance(value)
        elapsed = self._elapsed(np.array([_one_number("time", time)]))
        if elapsed is None:
            return self._advance(value)
        return self._advance(value, float(elapsed[0]))

    def run(self, values: Any, times: Any = None) -> Array:
        """Take many samples: the same as an `update` for each, and much faster. It goes on from those before.

        Parameters
        ----------
        values : array_like, shape (M,)
        times : array_like, shape (M,), optional

        Returns
        -------
        ndarray, shape (M,)
        """
        columns = [_series("values", values)]
        count = columns[0].size
        if times is None:
            self._time += count * self.step
        elif (times := _series("times", times)).size != count:
            raise ValueError(f"times must have an entry for each of the {count} values; got {times.size}")
        elif count and (elapsed := self._elapsed(times)) is not None:
            columns.append(elapsed)

        if not (self.method.takes_missing and hasattr(self._filter, "run")):
            rows = zip(*(column.tolist() for column in columns), strict=True)
            return np.array([self._advance(*row) for row in rows], dtype=float)
        first = 0 if self._started else _first_finite(columns[0])
        if first == count:
            return np.zeros(count)
        self._started = True
        estimates = self._filter.run(*(column[first:] for column in columns))
        return np.r_[np.zeros(first), estimates] if first else estimates

    def coefficients(self) -> tuple[Array, Array]:
        """A fixed linear filter's transfer function, for use elsewhere.

        Returns
        -------
        b, a : ndarray
            Once the start has died away, ``scipy.signal.lfilter(b, a, values)`` is ``run(values)``.

        Raises
        ------
        Declined
            If the method is not a fixed linear filter.
        """
        if not hasattr(self._filter, "coefficients"):
            raise Declined(f"{type(self.method).__name__} has no coefficients: only a fixed linear filter has")
        return self._filter.coefficients()

    def __repr__(self) -> str:
        return f"Stream({self.method!r}, step={self.step:g}, order={self.order}, delay={self.delay:g})"

    def _advance(self, value: float, *elapsed: float) -> float:
        if not self._started and not math.isfinite(value):
            return 0.0
        self._started = True
        if not self.method.takes_missing:
            value = self._line.bridged(value, elapsed[0] if elapsed else self.step)
        return float(self._filter.update(value, *elapsed))

    def _elapsed(self, times: Array) -> Array | None:
        """The time since the sample before each, or None if the filter takes even steps only. It moves the clock."""
        if not np.isfinite(times).all():
            raise ValueError("a time must be finite; for a missing sample give its time and a value of NaN")
        elapsed = np.diff(times, prepend=self._time)
        if math.isnan(self._time):
            elapsed[0] = self.step
        if (elapsed <= 0).any():
            late = int(np.argmax(elapsed <= 0))
            raise ValueError(f"times must increase, but {times[late]} follows {times[late] - elapsed[late]}")
        even = np.abs(elapsed - self.step) <= _EVEN_WITHIN * self.step + ROUND_OFF * np.abs(times)
        takes_uneven = self.method.uneven and not self.delay
        if not (takes_uneven or even.all()):
            subject = "a filter with a delay" if self.method.uneven else type(self.method).__name__
            raise Declined(
                f"{subject} needs even steps of {self.step:g}, and got one of {elapsed[~even][0]:.8g}; leave the "
                "times out, with NaN for each missing sample, or use the default method with no delay"
            )
        self._time = float(times[-1])
        return np.where(even, self.step, elapsed) if takes_uneven else None


class _Line:
    """The line through the last two finite samples, which stands in for missing ones."""

    def __init__(self) -> None:
        self.value = math.nan
        self.slope = 0.0
        self.age = 0.0

    def bridged(self, value: float, elapsed: float) -> float:
        """The sample if it is finite, and else the line's value."""
        self.age += elapsed
        if not math.isfinite(value):
            return self.value + self.slope * self.age
        if not math.isnan(self.value):
            self.slope = (value - self.value) / self.age
        self.value = value
        self.age = 0.0
        return value


def checked_timing(step: Any, order: Any, delay: Any) -> tuple[float, int, float]:
    """The step, the order and the delay of a causal problem as plain numbers, or an error that names the bad one."""
    step = positive_number("step", step)
    delay = positive_number("delay", delay, or_zero=True)
    order = whole_number("order", order)
    if order not in ORDERS:
        raise ValueError(f"order must be 1 or 2 in real time; got {order}")
    if not _STEP_RANGE[0] <= step <= _STEP_RANGE[1]:
        raise ValueError(f"a step of {step:g} is too extreme for double precision; choose another unit of time")
    if delay > MOST_LAG * step:
        raise ValueError(f"delay is a time, in the unit of step, and at most {MOST_LAG:,} steps; got {delay:g}")
    return step, order, delay


def _one_number(name: str, value: Any) -> float:
    if isinstance(value, int | float):
        return float(value)
    number = real_array(name, value)
    if number.ndim:
        raise TypeError(
            f"{name} must be one number; for many samples call run, and for many channels make many streams"
        )
    return float(number)


def _series(name: str, values: Any) -> Array:
    """A float array with one axis. It is not copied if it need not be: that would take as long as a fixed filter."""
    if not (type(values) is np.ndarray and values.dtype == float and values.flags.carray):
        values = real_array(name, values)
    if values.ndim != 1:
        raise ValueError(f"{name} must have one axis, not shape {values.shape}; make a stream for each channel")
    return values


def _first_finite(values: Array) -> int:
    """The index of the first finite value, or the length if there is none."""
    return next((index for index, value in enumerate(values) if math.isfinite(value)), values.size)
