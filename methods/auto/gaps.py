"""Long gaps. A spline crosses one in a single piece, so its own standard error there ignores all that it may hide."""

from typing import final

import numpy as np

from ndsbench.toolkit import Array, Curve

_MOST_SAMPLED = 2000  # steps

# All empirical.
_LEAST_STEPS = 5.0  # median ones, in a gap
_LEAST_SCALES = 3.0  # in a long gap: half the period of a wave
_MOST_SCALES = 7.0  # in a gap that hides everything
_WILD = 1.0  # times the range of the values: how far a fit may leave it


@final
class Gaps:
    """Those between the points `u` that are long beside the scale on which the curve varies, std(g) / RMS(g′)."""

    def __init__(self, u: Array, curve: Curve) -> None:
        steps = np.diff(u)
        is_gap = steps > _LEAST_STEPS * np.median(steps[:: 1 + steps.size // _MOST_SAMPLED])
        self.starts = self.stops = np.empty(0)
        if not is_gap.any():
            return
        rows = np.flatnonzero(~is_gap)[:: 1 + steps.size // _MOST_SAMPLED]
        values = curve(u[rows])
        rate = np.sqrt(np.mean(np.square((curve(u[rows + 1]) - values) / steps[rows])))
        self._curve = curve
        self._mean = values.mean()
        self._variance = values.var()
        self._scale = np.sqrt(self._variance) / rate if self._variance and rate else np.inf
        is_long = is_gap & (steps > _LEAST_SCALES * self._scale)
        self.starts = u[:-1][is_long]
        self.stops = u[1:][is_long]

    def added_variance(self, u: Array) -> Array:
        """For one gap or more. Deep in the longest, the truth is as if drawn from the rest of the record."""
        added = np.zeros(u.size)
        own = np.maximum(np.searchsorted(self.starts, u) - 1, 0)
        depth = np.minimum(u - self.starts[own], self.stops[own] - u)
        inside = depth > 0
        forgotten = 1 - np.exp(-np.square(depth[inside] / self._scale))
        scales = (self.stops - self.starts)[own[inside]] / self._scale
        forgotten *= np.interp(scales, [_LEAST_SCALES, _MOST_SCALES], [0, 1]) ** 2
        added[inside] = forgotten**2 * (self._variance + np.square(self._curve(u[inside]) - self._mean))
        return added

    def wildest(self, values: Curve, y: Array) -> tuple[float, float] | None:
        """The gap in which the fit of the values `y` swings furthest outside their range, if that is far."""
        if not self.starts.size:
            return None
        inside = np.linspace(self.starts, self.stops, 5, axis=1)[:, 1:-1]
        fitted = values(inside.ravel()).reshape(inside.shape)
        beyond = np.maximum(fitted - y.max(), y.min() - fitted).max(axis=1)
        at = beyond.argmax()
        return (self.starts[at], self.stops[at]) if beyond[at] > _WILD * np.ptp(y) else None
