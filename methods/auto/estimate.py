"""The derivative and its standard error: the blend's, mended where a spline is too sure of itself or too wild."""

from typing import NamedTuple, final

import numpy as np
from scipy.special import ndtr

from ndsbench.toolkit import Array

from .blend import Blend
from .gaps import Gaps
from .model import Model
from .windows import robust_scale

_CLEAN = 1e-14  # of the values' size: the round-off of a fit to exact data
_ON_A_SAMPLE = 1e-9  # of the domain
_PLACES = 64  # at which the derivative's usual variation is taken

# All empirical.
_LONE = 2  # samples at an end, at most
_LONG_GAP = 5.0  # times the median of the steps beside it
_STEPS_BESIDE = 9


class _Bridge(NamedTuple):
    """A long gap with the lone samples beyond it, and a prior for the derivative there."""

    start: float
    stop: float
    mean: float
    variance: float


@final
class Estimate:
    """Both are curves on [0, 1]."""

    def __init__(self, blend: Blend, model: Model, order: int) -> None:
        self._blend = blend
        is_interpolated = blend.noise < _CLEAN
        self._round_off = _CLEAN * model.u.size**order * is_interpolated
        kinks = [item for item in model.breaks if item.spread and order]
        self._places = np.array([item.place for item in kinks])
        self._spreads = np.array([item.spread for item in kinks])
        if kinks:
            self._changes = blend.derivative(self._places) - blend.derivative(np.nextafter(self._places, 0))
        self._bridges = _bridges(blend, model.samples.t, order) if order else []
        self.gaps = Gaps(model.samples.t, blend.derivative)

    def derivative(self, u: Array) -> Array:
        """The posterior mean."""
        mean = self._blend.derivative(u)
        if self._places.size:
            change, chance, is_past = self._kinks_near(u)
            mean += change * (chance - is_past)
        for bridge in self._bridges:
            inside = (u >= bridge.start) & (u <= bridge.stop)
            if inside.any():
                share = bridge.variance / (bridge.variance + self._blend.standard_error(u[inside]) ** 2)
                mean[inside] = bridge.mean + share * (mean[inside] - bridge.mean)
        return mean

    def standard_error(self, u: Array) -> Array:
        """The posterior deviation. Beside a lone point it stays the spline's, which is the larger."""
        error = np.maximum(self._blend.standard_error(u), self._round_off)
        if self.gaps.starts.size:
            error = np.sqrt(error**2 + self.gaps.added_variance(u))
        if self._places.size:
            change, chance, _ = self._kinks_near(u)
            error = np.sqrt(error**2 + change**2 * chance * (1 - chance))
        return error

    def _kinks_near(self, u: Array) -> tuple[Array, Array, np.ndarray]:
        """At the nearest kink: the derivative's change, the chance that u lies past it, and whether the fit says so.

        A point on a kink whose place is exact belongs to the piece that ends there.
        """
        nearest = np.searchsorted((self._places[1:] + self._places[:-1]) / 2, u)
        past = u - self._places[nearest]
        return self._changes[nearest], ndtr((past - _ON_A_SAMPLE) / self._spreads[nearest]), past >= 0


def _bridges(blend: Blend, u: Array, order: int) -> list[_Bridge]:
    """A spline carries its last bend across a gap, but a lone point beyond it tells only the secant."""
    if u.size <= 2 * (_LONE + _STEPS_BESIDE):
        return []
    bridges = []
    for end in (u[: _LONE + _STEPS_BESIDE + 1], u[::-1][: _LONE + _STEPS_BESIDE + 1]):
        steps = np.abs(np.diff(end))
        gap = int(steps[:_LONE].argmax())
        if steps[gap] > _LONG_GAP * np.median(steps[_LONE:]) and steps[gap] < np.ptp(u) / 2:
            start, stop = sorted((end[0], end[gap + 1]))
            bridges.append(_bridge(blend, u, start, stop, order))
    return [bridge for bridge in bridges if bridge.variance]


def _bridge(blend: Blend, u: Array, start: float, stop: float, order: int) -> _Bridge:
    """The prior's variance is that of the same guess elsewhere in the record."""
    length = stop - start
    places = np.clip(u[:: 1 + u.size // _PLACES], 0, 1 - length)

    def guess(starts: Array) -> Array:
        if order > 1:
            return np.zeros(starts.size)
        return (blend.values(np.minimum(starts + length, 1)) - blend.values(starts)) / length

    spread = robust_scale(blend.derivative(places) - guess(places))
    return _Bridge(start, stop, float(guess(np.array([start]))[0]), spread**2)
