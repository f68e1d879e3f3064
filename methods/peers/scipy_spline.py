"""An adapter for SciPy's smoothing spline."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, final

import numpy as np
from scipy.interpolate import make_smoothing_spline

from ndsbench import Approximation, Declined
from ndsbench.toolkit import Array, Data, probed_path

from .adapter import Peer, mean_step

_SEARCH_UNITS = (1, 100)  # mean steps


@final
@dataclass(frozen=True, kw_only=True)
class ScipySpline(Peer):
    """SciPy's cubic `make_smoothing_spline`.

    Parameters
    ----------
    lam : float, optional
        The weight of the penalty. SciPy's search for it by GCV depends on the unit of t, so that runs with t in steps
        and in hundreds of steps, and the lower GCV score wins.
    """

    parameter = "lam"
    parameter_has_units = True

    lam: float | None = None

    def fit(self, data: Data, order: int) -> Approximation:
        if order > 2:
            raise Declined("a cubic spline has two continuous derivatives only")
        t, y = self.grid(data)
        step = mean_step(t)
        spline = make_smoothing_spline((t - t[0]) / step, y, lam=(self.lam or 0) / step**3)
        curve = partial(_derivative, spline, t[0], step, order)
        return Approximation(curve, data.domain, {"lam": self.lam})

    def candidates(self, data: Data, order: int) -> Sequence[float]:
        return (10 ** self.log_penalties(data, 2)).tolist()

    def own_choice(self, data: Data, order: int) -> Self:
        t, y = self.grid(data)
        units = [steps * mean_step(t) for steps in _SEARCH_UNITS]
        found = [_chosen_lam((t - t[0]) / unit, y) * unit**3 for unit in units]
        path = probed_path(found, lambda lam, probed: self.at(lam).recover(probed, 0), data, cheap=False)
        return self.at(found[int(np.argmin(path.residuals / np.maximum(path.size - path.freedom, 1e-9) ** 2))])


def _chosen_lam(t: Array, y: Array) -> float:
    """SciPy does not return it, but each residual is lam times the jump in the third derivative there."""
    spline = make_smoothing_spline(t, y)
    jumps = np.diff(spline((t[1:] + t[:-1]) / 2, 3), prepend=0, append=0)
    return max(float((y - spline(t)) @ jumps / (jumps @ jumps or 1.0)), 0.0)


def _derivative(spline: Any, start: float, step: float, order: int, points: Array) -> Array:
    """The derivative, in the units of t, of a spline whose variable counts steps from `start`."""
    return spline((points - start) / step, order) / step**order
