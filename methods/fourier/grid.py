"""The even grid that a digital filter needs: from any samples onto it, and from it to any points."""

import math
import sys
from functools import cached_property
from typing import Any

import numpy as np

from ndsbench import Declined, Samples
from ndsbench.toolkit import Array

from .local import Pilot, interpolated, interpolation

MARGIN = 3  # nodes beyond each end that interpolation reads

_EVEN_WITHIN = 1e-6  # of a step, as in `toolkit.is_even`
_LEAST_STEP = 8 * sys.float_info.epsilon  # of the points' size

# All empirical.
_NEIGHBOURS = 8  # gaps that are pooled to see past nearly repeated points
_MOST_NODES_PER_SAMPLE = 16
_AFFORDABLE_NODES = 20_000  # however few the samples
_MOST_COARSENING = 4  # of the usual spacing, to stay within those
_LONGEST_BRIDGE = 8  # wavelengths
_KNOTS_PER_WAVELENGTH = 8  # at least
_PILOT_CUTOFF = 1.25  # times the filter's


class Grid:
    """Samples, and `size` nodes `step` apart from `start` that cover their domain. `y` has a column a series."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self.t, y = samples.ascending
        self.even = samples.even and _is_resolved(self.t)
        self.y = y.reshape(len(y), -1)
        self.series_shape = y.shape[1:]
        first = float(self.t[0])
        last = float(self.t[-1])
        low, high = samples.domain
        if self.even:
            self.step = (last - first) / (self.t.size - 1)
        else:
            self.step = _usual_step(self.t, high - low)
        if high - low > self.step * _MOST_COARSENING * _most_nodes(self.t.size):
            raise Declined("the samples fill too little of their domain for a filter; narrow the domain")
        before = math.ceil((first - low) / self.step - _EVEN_WITHIN)
        after = math.ceil((high - last) / self.step - _EVEN_WITHIN)
        self.start = first - before * self.step
        self.size = before + round((last - first) / self.step) + after + 1
        self.is_samples = self.even and self.size == self.t.size
        self._splines: dict[int, Pilot] = {}

    def resampled(self, y: Array, wavelength: float) -> Array:
        """Values at the nodes, linear in `y`, for a filter that cuts off at `wavelength` steps.

        Interpolation would waste crowded samples and magnify the noise between near neighbours. So this is a step of
        the EM algorithm for missing data: a least-squares pilot curve about as smooth as the filter's output, plus
        the local mean of its residuals. A node that has a sample keeps its value, and one in a gap gets the pilot's.
        """
        if self.is_samples:
            return y
        at_samples, at_nodes = self._pilot(y, wavelength / _PILOT_CUTOFF)
        return at_nodes + self._binning @ (y - at_samples)

    def at(self, points: Array, table: Array) -> Array:
        """A function anywhere, from its values at the nodes and at `MARGIN` more on each side."""
        if self.is_samples and np.array_equal(points, self.t):
            return table[MARGIN:-MARGIN].copy()
        return interpolated(table, (points - self.start) / self.step + MARGIN, MARGIN)

    def interpolation(self, points: Array) -> Any:
        """The sparse matrix of `at`."""
        return interpolation((points - self.start) / self.step + MARGIN, self.size + 2 * MARGIN, MARGIN)

    def at_samples(self, table: Array) -> Array:
        """A function at the distinct sample points, from its values at the nodes. It is quick for repeated use."""
        if self.is_samples:
            return table[MARGIN:-MARGIN]
        return self._to_samples @ table

    def _pilot(self, y: Array, wavelength: float) -> tuple[Array, Array]:
        """The pilot curve at the samples and at the nodes. Across a long gap it only corrects a smoother one."""
        stride = 1 << max(math.floor(math.log2(wavelength / _KNOTS_PER_WAVELENGTH)), 0)
        if stride not in self._splines:
            self._splines[stride] = Pilot(self._positions, self.weights, self.size, stride)
        if self._longest_gap <= _LONGEST_BRIDGE * max(wavelength, _KNOTS_PER_WAVELENGTH):
            return self._splines[stride].fit(y, wavelength / stride)
        coarse_at_samples, coarse_at_nodes = self._pilot(y, _LONGEST_BRIDGE * wavelength)
        at_samples, at_nodes = self._splines[stride].fit(y - coarse_at_samples, wavelength / stride)
        return coarse_at_samples + at_samples, coarse_at_nodes + at_nodes

    @cached_property
    def _longest_gap(self) -> float:
        return float(np.diff(self._positions, prepend=0, append=self.size - 1).max())

    @cached_property
    def _positions(self) -> Array:
        return np.clip((self.t - self.start) / self.step, 0, self.size - 1)

    @cached_property
    def weights(self) -> Array:
        """The number of samples at each point."""
        return self._samples.merged.counts

    @cached_property
    def _to_samples(self) -> Any:
        return self.interpolation(self.t)

    @cached_property
    def _binning(self) -> Any:
        """Linear binning. A node with less than one sample's weight takes the rest as zero."""
        shares = interpolation(self._positions, self.size, 1)
        shares.data *= np.repeat(self.weights, 2)
        shares.data /= np.maximum(shares.sum(axis=0), 1)[shares.indices]
        return shares.T


def _is_resolved(t: Array) -> bool:
    """Whether the mean step is well above the points' rounding, within which any grid passes for even."""
    return bool(t[-1] - t[0] > _LEAST_STEP * (t.size - 1) * max(abs(t[0]), abs(t[-1])))


def _most_nodes(points: int) -> int:
    return max(_MOST_NODES_PER_SAMPLE * points, _AFFORDABLE_NODES)


def _usual_step(t: Array, length: float) -> float:
    """About the median gap, and a divisor of the span. Even samples with some left out get their own step back."""
    span = t[-1] - t[0]
    finest = length / _most_nodes(t.size)
    usual = _usual_gap(t)
    if _MOST_COARSENING * usual < finest:  # tight clusters, which count as repeated points
        _, firsts = np.unique((t - t[0]) // finest, return_index=True)
        if firsts.size <= _NEIGHBOURS:
            raise Declined("the samples are too clustered for one even grid; split them at the gaps, or use a spline")
        usual = _usual_gap(t[firsts])
    steps = np.diff(t) / max(usual, finest)
    count = float(steps.round().sum())
    if count < steps.sum() / 2:  # most gaps were rounded away
        count = math.ceil(steps.sum())
    return float(span / count)


def _usual_gap(t: Array) -> float:
    pooled = min(_NEIGHBOURS, t.size - 1)
    pooled_gap = np.median(t[pooled:] - t[:-pooled]) / pooled
    return float(max(np.quantile(np.diff(t), 0.5, method="lower"), pooled_gap / 2))
