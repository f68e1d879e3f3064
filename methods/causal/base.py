"""What the built-in causal methods share."""

import math
from dataclasses import dataclass

import numpy as np

from ndsbench import CausalMethod, Samples
from ndsbench.toolkit import Array, estimate_noise, positive_number

MOST_SAMPLES = 1_000_000  # that a filter may keep
EVEN = np.zeros(0)  # in place of the steps, if all are 1

_SPAN_RATIO = 2**0.25  # between neighbouring candidates
_WHOLE_WITHIN = 1e-9
_LEAST_NOISE = 1e-9  # of the data's range


@dataclass(frozen=True, kw_only=True)
class BuiltIn(CausalMethod):
    """A causal method whose filter bridges missing samples itself."""

    takes_missing = True

    def _check_positive(self, *names: str) -> None:
        """Turn these fields into floats above zero, or refuse them. A field that is None is left so."""
        for name in names:
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, positive_number(name, value))


class Filter:
    """A filter with one kernel for one sample and for many, so that `update` and `run` agree to the last bit."""

    def __init__(self, step: float) -> None:
        self.step = step

    def update(self, value: float, elapsed: float | None = None) -> float:
        """The estimate after one more sample."""
        return self.run(np.array([value]), None if elapsed is None else np.array([elapsed]))[0]

    def run(self, values: Array, elapsed: Array | None = None) -> Array:
        """The estimate after each sample. `elapsed` is the time since the one before, if steps are uneven."""
        estimates = np.empty(values.size)
        self.advance(values, EVEN if elapsed is None else elapsed / self.step, estimates)
        return estimates

    def advance(self, values: Array, steps: Array, estimates: Array) -> None:
        """Take the values, and fill in the estimates."""
        raise NotImplementedError


def lag_of(delay: float, step: float) -> float:
    """The delay in steps. One that only round-off parts from a whole number is made whole."""
    lag = delay / step
    if abs(lag - round(lag)) <= _WHOLE_WITHIN * lag:
        return float(round(lag))
    return lag


def check_memory(name: str, samples: float) -> None:
    """Refuse a parameter that would make a filter keep too many samples."""
    if samples > MOST_SAMPLES:
        raise ValueError(f"{name} would need {samples:.3g} samples, and a filter keeps {MOST_SAMPLES:,} at most")


def spans(data: Samples, shortest: float = 1) -> Array:
    """Lengths of time in steps, falling geometrically from half the record to `shortest`."""
    count = math.floor(math.log(max(len(data.t) / 2 / shortest, 1), _SPAN_RATIO))
    return shortest * _SPAN_RATIO ** np.arange(count, -1, -1)


def whole_spans(data: Samples, shortest: int = 1) -> list[int]:
    """Those lengths, rounded."""
    return list(dict.fromkeys(round(span) for span in spans(data, shortest).tolist()))


def step_of(t: Array) -> float:
    """The step of evenly spaced times. Dates and durations count in seconds."""
    length = np.ptp(t)
    if isinstance(length, np.timedelta64):
        length = length / np.timedelta64(1, "s")
    return float(length) / (len(t) - 1)


def noise_of(data: Samples) -> float:
    """A rough size of the noise, above zero, about which candidates are laid out.

    A rounded signal that is mostly at rest shows no noise to a robust estimate, so its smallest change counts too.
    """
    changes = np.abs(np.diff(data.y))
    smallest = changes[changes > 0].min() if changes.any() else 1.0
    return max(float(estimate_noise(data)), smallest / math.sqrt(12), _LEAST_NOISE * float(np.ptp(data.y)))


def limits(data: Samples, smoothness: int, noise: float) -> list[float]:
    """Limits on a derivative, ascending: those at which the signal strays as far as the noise in each of `spans`."""
    return (noise / (spans(data, 0.25) * step_of(data.t)) ** smoothness).tolist()
