"""Sliding one stencil along a lattice, so that a million points cost a few passes over the data."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg.blas import daxpy

from ...common.types import Array
from .grid import Grid
from .model import Model
from .peano import kernel_norm
from .weights import Stencil

_MOST_SPARSE = 32  # weights; more are applied by FFT
_BLOCK = 8192  # sites at a time, to stay in the cache
_SURE_DEVIATIONS = 8  # Gaussian noise exceeds so many once in 10^15 samples

_TOLERABLE = 5e-3  # of the noise: an allowance for jitter that hardly widens the bounds
_DISPLACEMENT = 3  # times the jitter: the sample's, and twice that for the point's
_MOST_CORRECTED = 1 << 15  # sites; correcting the weights for jitter takes a millisecond at each


def tolerable_jitter(model: Model, means: Array) -> float:
    """About how far, in steps, sample points may lie from a lattice before treating them as on it widens bounds."""
    largest_step = max(float(np.abs(np.diff(means)).max()), model.noise)
    return _TOLERABLE * model.noise / (_DISPLACEMENT * largest_step)


class Slider:
    """Values at the nodes of a lattice, laid out on its sites with NaN in the holes; and points to estimate at."""

    def __init__(self, grid: Grid, values: Array, points: Array) -> None:
        assert grid.lattice is not None
        self.step, sites, self.jitter = grid.lattice
        self.level = np.nanmean(values, axis=0)  # differences from it keep an offset's round-off out
        self.values = np.full((sites[-1] + 1, *values.shape[1:]), math.nan)
        self.values[sites] = values - self.level

        places = np.clip(np.rint((points - grid.t[0]) / self.step), 0, sites[-1])
        self.on_site = np.abs((points - grid.t[0]) - self.step * places) <= 2 * self.jitter
        self.sites = places.astype(np.intp)

    def at_points(self, sums: Array, order: int) -> Array:
        """Estimates at the points from a stencil's sums at the sites. NaN where it lacked a sample."""
        estimates = sums[self.sites] + self.level * (order == 0)
        estimates[~self.on_site] = math.nan
        return estimates

    def sums(self, stencil: Stencil) -> Array:
        """The weighted sum at each site. The stencil's nodes count sites from there."""
        sums = np.full(self.values.shape, math.nan)
        start, stop = self._fitting(stencil, 0, len(sums))
        if start >= stop:
            return sums
        if stencil.nodes.size <= _MOST_SPARSE:
            sums[start:stop] = self._sparse_sums(stencil, start, stop)
            return sums

        from scipy.signal import oaconvolve  # slow to import

        first, last = stencil.nodes[[0, -1]]
        taps = np.zeros((last - first + 1, *[1] * (self.values.ndim - 1)))
        taps.flat[last - stencil.nodes] = stencil.weights
        read = self.values[start + first : stop + last]
        holes = np.isnan(read)
        sums[start:stop] = oaconvolve(np.where(holes, 0, read), taps, "valid", axes=0)
        if holes.any():
            sums[start:stop][oaconvolve(1.0 * holes, 1.0 * (taps != 0), "valid", axes=0) > 0.5] = math.nan
        return sums

    def intersection(self, stencils: Sequence[Stencil], radius: float) -> tuple[Array, Array]:
        """The lower and upper ends, at each site, of the intersection of the stencils' intervals for noise `radius`."""
        lower = np.full(self.values.size, -math.inf)
        upper = np.full(self.values.size, math.inf)
        half_widths = [stencil.bias + radius * np.abs(stencil.weights).sum() for stencil in stencils]
        for block in range(0, self.values.size, _BLOCK):
            for stencil, half_width in zip(stencils, half_widths, strict=True):
                start, stop = self._fitting(stencil, block, block + _BLOCK)
                if start < stop:
                    sums = self._sparse_sums(stencil, start, stop)
                    np.fmax(lower[start:stop], sums - half_width, out=lower[start:stop])
                    np.fmin(upper[start:stop], sums + half_width, out=upper[start:stop])
        return lower, upper

    def allow_for_jitter(self, model: Model) -> float:
        """The extra noise that accounts for the nodes' distance from their sites: that distance times a bound on |f′|.

        The bound comes from one-sided differences. Samples in runs too short for those are withdrawn.
        """
        displacement = _DISPLACEMENT * self.jitter
        if model.smoothness == 1:
            return displacement * model.limit
        nodes = np.arange(model.smoothness)
        powers = np.vander(nodes, increasing=True).T
        weights = np.linalg.solve(powers, nodes == 1) / self.step
        bias = model.limit * float(kernel_norm(nodes * self.step, weights, model.smoothness))
        forwards = self.sums(Stencil(nodes, weights, bias, 0))
        backwards = self.sums(Stencil(-nodes[::-1], -weights[::-1], bias, 0))
        slopes = np.fmin(np.abs(forwards), np.abs(backwards))
        self.values[np.isnan(slopes)] = math.nan

        gain = np.abs(weights).sum()
        noise = model.noise if model.bounded else _SURE_DEVIATIONS * model.noise
        steepest = (np.fmax.reduce(slopes, initial=0) + bias + gain * noise) / (1 - gain * displacement)
        return displacement * float(steepest)

    def is_too_crude(self, model: Model, allowance: float) -> bool:
        """Whether the allowance for jitter is worth avoiding, and the record short enough for that."""
        return allowance > _TOLERABLE * model.noise and len(self.values) <= _MOST_CORRECTED

    def _fitting(self, stencil: Stencil, start: int, stop: int) -> tuple[int, int]:
        """The part of a range of sites from which the stencil stays on the lattice."""
        return max(start, -stencil.nodes[0]), min(stop, len(self.values) - max(stencil.nodes[-1], 0))

    def _sparse_sums(self, stencil: Stencil, start: int, stop: int) -> Array:
        sums = np.zeros(self.values[start:stop].size)
        for node, weight in zip(stencil.nodes.tolist(), stencil.weights.tolist(), strict=True):
            sums = daxpy(self.values[start + node : stop + node].ravel(), sums, a=weight)
        return sums.reshape(-1, *self.values.shape[1:])
