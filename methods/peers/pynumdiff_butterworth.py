"""An adapter for PyNumDiff's Butterworth filter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, final

import numpy as np

from ndsbench.toolkit import Array, Data

from .adapter import SampledPeer, check_at_most, mean_step, peer_module, pynumdiff_choice

_butterdiff = peer_module("pynumdiff.smooth_finite_difference").butterdiff
_MOST_FILTER_ORDER = 50
_MOST_ITERATIONS = 10_000  # both several times what its own optimiser tries


@final
@dataclass(frozen=True, kw_only=True)
class Butterworth(SampledPeer):
    """PyNumDiff's zero-phase Butterworth filter followed by differences, `butterdiff`.

    Parameters
    ----------
    cutoff_freq : float, optional
        As a share of the Nyquist frequency.
    filter_order, num_iterations : int, optional
        The library's own optimiser chooses these too; otherwise they are 2 and 1.
    bandlimit : float, optional
        The signal's, in cycles per unit of t. It guides the optimiser, and by default is read off the power spectrum.
    """

    parameter = "cutoff_freq"
    needs_even_grid = True

    cutoff_freq: float | None = None
    filter_order: int | None = None
    num_iterations: int | None = None
    bandlimit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_at_most(self, filter_order=_MOST_FILTER_ORDER, num_iterations=_MOST_ITERATIONS)

    def smooth(self, t: Array, y: Array) -> tuple[Array, Array]:
        return _butterdiff(y, mean_step(t), self.filter_order or 2, self.cutoff_freq, self.num_iterations or 1)

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        points = self.grid(data)[0].size
        return np.geomspace(1 / points, 0.99, int(4 * np.log2(points))).tolist()

    def tuning_variants(self, data: Data, order: int) -> Sequence[Self]:
        if self.filter_order:
            return [self]
        return [self, *(self.replace(filter_order=other) for other in (1, 3, 4))]

    def own_choice(self, data: Data, order: int) -> Self:
        fixed = {name: value for name, value in self.params.items() if name in ("filter_order", "num_iterations")}
        found = pynumdiff_choice(_butterdiff, *self.grid(data), self.bandlimit, fixed)
        return self.at(float(found.pop("cutoff_freq"))).replace(**found)
