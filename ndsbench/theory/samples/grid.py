"""Sample points, sorted and merged, and the even lattice that they may lie on."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.types import EPS, ROUND_OFF, Array

# How far points may lie from a lattice, in steps.
_ALWAYS_EVEN = 1e-6
_NEVER_EVEN = 1e-3  # even if the rounding of t explains it
_MOST_SITES_PER_NODE = 4
_PLACE_DIGITS = 11  # points between sites that agree so far share their weights


class Lattice(NamedTuple):
    """An even grid that holds the nodes: node i is within `jitter` of t_0 + step · sites[i]."""

    step: float
    sites: np.ndarray
    jitter: float

    @property
    def complete(self) -> bool:
        return bool(self.sites[-1] == self.sites.size - 1)


class Grid:
    """The distinct points `t`, ascending; the `counts` of samples at each; and the `node` of each sample.

    It counts as a lattice if it departs from one by no more than `even_within` steps and the rounding of t.
    """

    def __init__(self, points: Array, even_within: float = _ALWAYS_EVEN) -> None:
        self._even_within = even_within
        self._ranks = None
        if (points[1:] > points[:-1]).all():
            self.t = points
            self.node = np.arange(points.size)
            self.counts = np.ones(points.size)
        else:
            self.t, self.node, counts = np.unique(points, return_inverse=True, return_counts=True)
            self.counts = counts.astype(float)
            self._ranks = np.argsort(self.node, kind="stable")

    @cached_property
    def points(self) -> Array:
        """The point of each sample, in the order given and with its repeats."""
        return self.t[self.node]

    @cached_property
    def rounding(self) -> float:
        """Points that differ by this or less may be one point, computed in two ways."""
        return ROUND_OFF * float(np.abs(self.t[[0, -1]]).max())

    @cached_property
    def totals(self) -> Array:
        """How many samples lie before each node, and then in all."""
        return np.r_[0, np.cumsum(self.counts)]

    @cached_property
    def lattice(self) -> Lattice | None:
        """The even grid that this one is, apart from holes and rounding; or None."""
        gaps = np.diff(self.t)
        length = self.t[-1] - self.t[0]
        if length > _MOST_SITES_PER_NODE * gaps.size * gaps.min():
            return None
        rough_step = gaps[gaps < 1.5 * gaps.min()].mean()
        sites = np.r_[0, np.cumsum(np.rint(gaps / rough_step).astype(np.int64))]
        step = float(length / sites[-1])
        jitter = float(np.abs((self.t - self.t[0]) - step * sites).max() + EPS * length)
        if jitter > min(max(self._even_within, _ALWAYS_EVEN) * step + self.rounding, _NEVER_EVEN * step):
            return None
        return Lattice(step, sites, jitter)

    @property
    def even(self) -> bool:
        """Whether the nodes are evenly spaced, with as many samples at each."""
        return self.lattice is not None and self.lattice.complete and bool((self.counts == self.counts[0]).all())

    def nearest(self, points: Array) -> np.ndarray:
        """The node nearest each point."""
        after = np.clip(np.searchsorted(self.t, points), 1, self.t.size - 1)
        return after - (points - self.t[after - 1] <= self.t[after] - points)

    def snapped(self, points: Array) -> Array:
        """The points, with those that only rounding parts from a node moved onto it."""
        nodes = self.t[self.nearest(points)]
        reach = min(self.rounding, _ALWAYS_EVEN * (self.t[-1] - self.t[0]) / self.t.size)
        return np.where(np.abs(points - nodes) <= reach, nodes, points)

    def ideal_offsets(self, span: slice, x: float) -> Array:
        """The offsets of a lattice's sites from x, in which like windows are equal to the last bit."""
        assert self.lattice is not None
        step, sites, jitter = self.lattice
        node = int(self.nearest(np.array(x)))
        place = (x - self.t[node]) / step
        place = round(place, 0 if abs(place - round(place)) * step <= 2 * jitter else _PLACE_DIGITS)
        return (sites[span] - sites[node] - place) * step

    def reduced(self, operation: np.ufunc, values: Array) -> Array:
        """Values at the samples, along the first axis, combined into one at each node."""
        if self._ranks is not None:
            values = values[self._ranks]
        if self.t.size == self.node.size:
            return values
        return operation.reduceat(values, self.totals[:-1].astype(int))

    def means(self, values: Array) -> Array:
        """The mean of the samples' values at each node."""
        return (self.reduced(np.add, values).T / self.counts).T
