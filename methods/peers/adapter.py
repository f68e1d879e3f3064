"""What adapters for other libraries share."""

import warnings
from abc import abstractmethod
from dataclasses import dataclass
from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from ndsbench import Approximation, Declined, Method, Samples
from ndsbench.toolkit import (
    Array,
    Data,
    Path,
    as_samples,
    check_whole_numbers,
    estimate_noise,
    is_even,
    positive_number,
    through_points,
)

_FEWEST_POINTS = 5
USUAL_STEP = 0.01  # PyNumDiff's defaults and its optimiser's loss have units, and suit a step near this


def peer_module(name: str) -> Any:
    """A module of an optional package."""
    try:
        with warnings.catch_warnings(action="ignore"):  # PyNumDiff warns of solvers that these adapters do not use
            return import_module(name)
    except ModuleNotFoundError as error:
        raise ImportError(f'the package {error.name} is not installed; install the "peers" extra') from None


def mean_step(t: Array) -> float:
    """The unit that libraries get t in, or a multiple of it, since their choices and round-off depend on the unit."""
    return float(t[-1] - t[0]) / (t.size - 1)


def check_at_most(method: Method, **most: int) -> None:
    """In `__post_init__`: these fields are whole numbers from 1 to their limits, or None."""
    check_whole_numbers(method, **dict.fromkeys(most, 1))
    for name, limit in most.items():
        if (value := getattr(method, name) or 0) > limit:
            raise ValueError(f"{name} can be {limit:,} at most; got {value}")


@dataclass(frozen=True, kw_only=True)
class Peer(Method):
    """Another library's method. Left alone, it is tuned by that library's own means."""

    default_rule = "own"
    linear = True
    needs_even_grid: ClassVar[bool] = False

    def grid(self, data: Data) -> tuple[Array, Array]:
        """Distinct ascending points and their values, checked for what the library assumes."""
        t, y, _ = as_samples(data, even=True).merged
        if t.size < _FEWEST_POINTS:
            raise Declined(f"this library needs {_FEWEST_POINTS} or more distinct points, but there are {t.size}")
        if self.needs_even_grid and not is_even(t):
            raise Declined("this library assumes evenly spaced samples with none missing, and these are not")
        return t, y

    def log_penalties(self, data: Data, order: int) -> Array:
        """log10 of the λ in Σ residual² + λ ∫ (f^(order))², for smoothing over the domain down to under a step."""
        t, _ = self.grid(data)
        lengths = (t[-1] - t[0]) * np.geomspace(1, 0.2 / t.size, int(3 * np.log2(5 * t.size)))
        return 2 * order * np.log10(lengths) + np.log10(t.size / (t[-1] - t[0]))


@dataclass(frozen=True, kw_only=True)
class SampledPeer(Peer):
    """A peer that gives values and first derivatives at its samples only."""

    @abstractmethod
    def smooth(self, t: Array, y: Array) -> tuple[Array, Array]:
        """The smoothed values and their derivative."""

    def fit(self, data: Data, order: int) -> Approximation:
        if order > 1:
            raise Declined("this library gives first derivatives only")
        t, y = self.grid(data)
        params = {name: value for name, value in self.params.items() if name not in ("setting", "noise")}
        return through_points(t, self.smooth(t - t[0], y)[order], data.domain, params)


@dataclass(frozen=True, kw_only=True)
class NonlinearPeer(SampledPeer):
    """A peer that is not linear at any parameter."""

    linear = False

    def path(self, data: Data, order: int) -> Path:
        raise Declined('this rule needs a linear method, and this is not; leave out rule, or give rule="lepskii"')


def pynumdiff_choice(
    function: Any, t: Array, y: Array, bandlimit: float | None, fixed: dict[str, Any]
) -> dict[str, Any]:
    """PyNumDiff's own optimiser. It asks for the signal's band limit, to be read off the power spectrum.

    What it finds is for samples `USUAL_STEP` apart.
    """
    if not is_even(t):
        raise Declined("PyNumDiff's optimiser assumes evenly spaced samples with none missing; choose another rule")
    if bandlimit is None:
        limit = _band_limit(y, USUAL_STEP)
    else:
        limit = positive_number("bandlimit", bandlimit) * mean_step(t) / USUAL_STEP
    optimize = peer_module("pynumdiff.optimize").optimize
    return optimize(function, y, USUAL_STEP, bandlimit=limit, search_space_updates=fixed, parallel=False)[0]


def _band_limit(y: Array, step: float) -> float:
    """The highest frequency that stands clear of the noise and holds a thousandth of the peak's power."""
    from scipy.signal import periodogram  # slow to import

    frequencies, power = periodogram(y, 1 / step, window="hann", detrend="linear")
    floor = 2 * step * estimate_noise(Samples(np.arange(y.size), y)) ** 2
    return float(frequencies[power > max(15 * floor, 1e-3 * power.max())].max(initial=frequencies[1]))
