"""The nodes near a point that the best weights can use.

The hardest functions oscillate as fast as the limit allows while they hide in the noise. A half-wave is about
π (noise / L)^(1/m) long, or reaches the next node if that is further, and the best weights fall by a constant factor
with each. So a window is counted in half-waves, which follows clusters and gaps.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from .model import Model

# On each side, for each m. Empirical: twice as many lower no optimum by 0.01%.
HALF_WAVES = {1: 2, 2: 3, 3: 4, 4: 6, 5: 8, 6: 10}
_SPARSE_SHARE = 0.6  # what a step from one node to the very next counts for; weights fall more slowly there

# Noise below this share of a sample's Taylor remainder is lost in round-off, and the search for weights raises it.
NOISE_FLOOR = 1e-13

_PER_HALF_WAVE = 3  # cells and nodes, before any refinement


class Window(NamedTuple):
    """Ascending `offsets` of nodes from x, their `counts` of samples, and the `edges` of the half-waves, with 0."""

    offsets: Array
    counts: Array
    edges: Array

    def knots(self, per_half_wave: int = _PER_HALF_WAVE) -> Array:
        """The offsets that divide each half-wave into equal parts."""
        steps = np.arange((self.edges.size - 1) * per_half_wave + 1) / per_half_wave
        return np.unique(np.interp(steps, np.arange(self.edges.size), self.edges))

    def thinned(self, per_half_wave: int = _PER_HALF_WAVE) -> np.ndarray:
        """The indices of a subset of the nodes, spaced by position and also by rank, so that a cluster keeps a few."""
        last = self.offsets.size - 1
        knots = self.knots(per_half_wave)
        if last < 2 * knots.size:
            return np.arange(last + 1)
        after = np.minimum(np.searchsorted(self.offsets, knots), last)
        before = np.maximum(after - 1, 0)
        beside_a_gap = self.offsets[after] - self.offsets[before] > np.gradient(knots)
        by_rank = np.linspace(0, last, 4 * per_half_wave).round().astype(int)
        return np.unique(np.r_[after, before[beside_a_gap], by_rank])


def window_at(model: Model, t: Array, totals: Array, x: float, half_waves: int | None = None) -> tuple[slice, Window]:
    """Which of the nodes `t` lie in the window at x, and the window. `totals` counts the samples before each node."""
    half_waves = half_waves or HALF_WAVES[model.smoothness]
    split = int(np.searchsorted(t, x))
    past = split + int(split < t.size and t[split] == x)
    left = _walk(model, t, totals, x, range(split - 1, -1, -1), half_waves)
    right = _walk(model, t, totals, x, range(past, t.size), half_waves)
    span = slice(min(left, default=split), max(right, default=past - 1) + 1)
    edges = np.r_[t[left[::-1]] - x, 0.0, t[right] - x]
    return span, Window(t[span] - x, np.diff(totals[span.start : span.stop + 1]), edges)


def _walk(model: Model, t: Array, totals: Array, x: float, nodes: range, half_waves: float) -> list[int]:
    """The node that ends each half-wave, going outwards from x."""
    ends: list[int] = []
    start = x

    def stands_out(node: int) -> bool:
        noise = model.noise
        if not model.bounded:
            low, high = sorted((nodes[0], node))
            noise /= math.sqrt(totals.item(high + 1) - totals.item(low))
        noise = max(noise, NOISE_FLOOR * model.remainder(t.item(node) - x))
        return model.limit * (abs(t.item(node) - start) / math.pi) ** model.smoothness >= noise

    while nodes and half_waves > 0:
        found = min(bisect_left(nodes, True, key=stands_out), len(nodes) - 1)
        half_waves -= 1 if found else _SPARSE_SHARE
        ends.append(nodes[found])
        start = t.item(nodes[found])
        nodes = nodes[found + 1 :]
    return ends


def half_wave(model: Model, density: float) -> float:
    """The length of a half-wave among closely spaced samples, of which there are `density` in a unit of t."""
    smoothness = model.smoothness
    length = math.pi * (model.noise / model.limit) ** (1 / smoothness)
    if model.bounded:
        return length
    return length * max(length * density, 1) ** (-1 / (2 * smoothness + 1))  # Gaussian noise averages out


def lattice_reach(model: Model, step: float, repeats: float) -> int:
    """The number of sites of an even grid that is enough to hold one side of a window."""
    per_half_wave = int(half_wave(model, repeats / step) / step) + 2
    return HALF_WAVES[model.smoothness] * per_half_wave
