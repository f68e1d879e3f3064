"""An adapter for the package `alprd`."""

from dataclasses import dataclass
from functools import partial
from typing import final

import numpy as np

from ndsbench import Approximation, Declined
from ndsbench.toolkit import Array, Data, through_points

from .adapter import USUAL_STEP, Peer, mean_step, peer_module

_differentiate = peer_module("alprd").robust_differentiation
_FEWEST_POINTS = 8


@final
@dataclass(frozen=True, kw_only=True)
class Alprd(Peer):
    """The package alprd's robust local polynomials, whose window and degree it chooses at each point."""

    linear = False

    def fit(self, data: Data, order: int) -> Approximation:
        if order != 1:
            raise Declined("this library gives first derivatives only")
        t, y = self.grid(data)
        if t.size < _FEWEST_POINTS:
            raise Declined(f"this library needs {_FEWEST_POINTS} or more distinct points, but there are {t.size}")
        unit = mean_step(t) / USUAL_STEP
        slopes, errors, _, _ = _differentiate((t - t[0]) / unit, y, check_resolution=False, return_details=True)
        result = through_points(t, slopes / unit, data.domain)
        result.deviation = partial(_joined, t, errors / unit)
        return result


def _joined(t: Array, errors: Array, points: Array) -> Array:
    """Standard errors between the samples, by straight lines, which stay positive."""
    return np.interp(points, t, errors)
