"""A recovery problem stated in the user's own units."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, final

import numpy as np

from ...common.errors import Declined
from ...common.types import Array
from ...data.abscissa import as_array, as_floats, origin_of
from ...data.checks import first_position, positive_number, whole_number
from ...data.kinds import Data
from ...data.samples import Samples
from .grid import Grid
from .model import Model, check_scale

if TYPE_CHECKING:
    from ...tuning.method import Method

MOST_SMOOTHNESS = 6


@final
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SampleSetting:
    """A recovery problem: find a derivative from noisy samples, given a limit on a higher derivative.

    Everything is in the units of t and of the samples. Dates and durations count in seconds.

    Parameters
    ----------
    t : array_like, shape (M,)
        The sample points. They may be uneven, unsorted and repeated; at least `smoothness` must be distinct.
    order : int
        The order r of the derivative that is wanted; 0 is the function itself.
    smoothness : int
        The order m of the derivative that is limited, with r < m ≤ 6.
    limit : float
        The class is every function with |f^(m)| ≤ limit.
    delta : float, optional
        No sample is off by more than this. For a sensor that rounds, it is half the resolution.
    sigma : float, optional
        In place of `delta`: the noise is independent and Gaussian with this deviation. Errors are then RMS.

    Examples
    --------
    >>> SampleSetting(t=np.linspace(0, 2, 201), order=1, smoothness=3, limit=100, delta=0.01)
    SampleSetting(t=<201 points>, order=1, smoothness=3, limit=100, delta=0.01)
    """

    t: Any
    order: int = 1
    smoothness: int
    limit: float
    delta: float | None = None
    sigma: float | None = None

    def __post_init__(self) -> None:
        if (self.delta is None) == (self.sigma is None):
            given = "neither" if self.delta is None else "both"
            raise ValueError(f"give either delta, for bounded noise, or sigma, for Gaussian noise; got {given}")
        level = "sigma" if self.delta is None else "delta"
        checked = {
            "t": _own_copy(self.t),
            "order": whole_number("order", self.order),
            "smoothness": whole_number("smoothness", self.smoothness, 1),
            "limit": positive_number("limit", self.limit),
            level: positive_number(level, getattr(self, level)),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.smoothness <= self.order:
            raise ValueError(
                f"smoothness must exceed order: a limit on derivative {self.smoothness} leaves the error in "
                f"derivative {self.order} unbounded; limit a higher derivative"
            )
        if self.smoothness > MOST_SMOOTHNESS:
            raise ValueError(f"smoothness can be {MOST_SMOOTHNESS} at most; got {self.smoothness}")
        check_enough_points(self._grid, self.smoothness, "t has")
        check_scale(self._model, float(np.ptp(self._grid.t)) / (self._grid.t.size - 1))

    @cached_property
    def _origin(self) -> Any:
        return origin_of(self.t)

    @cached_property
    def _points(self) -> Array:
        """`t` as floats."""
        return as_floats(self.t, self._origin)

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self._points)

    @property
    def _model(self) -> Model:
        noise = self.delta or self.sigma or 0.0
        return Model(self.order, self.smoothness, self.limit, noise, bounded=self.sigma is None)

    def _located(self, at: Any) -> Array:
        """A user's points as floats within the range of t."""
        points = as_floats(at, self._origin)
        low, high = self._grid.t[[0, -1]]
        slack = self._grid.rounding
        outside = ~((points >= low - slack) & (points <= high + slack))
        if outside.any():
            raise ValueError(
                f"at = {np.asarray(at)[outside].flat[0]} is outside the range of t, "
                f"[{self.t.min()}, {self.t.max()}]; guarantees do not extrapolate"
            )
        return np.clip(points, low, high)

    def _one_point(self, at: Any) -> float:
        point = self._located(at)
        if point.ndim:
            raise TypeError("at must be one point; leave it out for the largest error over t")
        return float(point)

    def _tuned(self, method: Method, data: Data, order: int) -> Method:
        """The rule "a-priori": the parameter of least worst case on the data's own points."""
        from .parameter_scan import best_tuned  # slow to import, and most settings tune nothing

        if not isinstance(data, Samples):
            raise Declined("a SampleSetting describes samples; for coefficients pass setting=ndsbench.Setting(...)")
        if order != self.order:
            raise Declined(f"the setting is for order {self.order}, not {order}; change the setting")
        on_data = replace(self, t=data.t)
        return best_tuned(method, on_data._model, on_data._grid)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SampleSetting) and self._model == other._model and np.array_equal(self.t, other.t)

    def __hash__(self) -> int:
        return hash((self._model, self.t.size))

    def __repr__(self) -> str:
        noise = f"delta={self.delta:g}" if self.delta else f"sigma={self.sigma:g}"
        numbers = f"order={self.order}, smoothness={self.smoothness}, limit={self.limit:g}, {noise}"
        return f"SampleSetting(t=<{self.t.size} points>, {numbers})"


def check_enough_points(grid: Grid, smoothness: int, subject: str) -> None:
    """Refuse a grid of fewer than m nodes, since a polynomial of any size would vanish at all of them."""
    needed = max(smoothness, 2)
    if grid.t.size < needed:
        raise Declined(
            f"smoothness {smoothness} needs {needed} or more distinct points, but {subject} {grid.t.size}; "
            "add points or limit a lower derivative"
        )


def _own_copy(t: Any) -> np.ndarray:
    """A read-only array: of floats, unless they could not hold `t` exactly."""
    origin = origin_of(t)
    points = as_floats(t, origin)
    if points.ndim != 1 or not points.size:
        raise ValueError(f"t must be the sample points, with one axis and not empty; got shape {points.shape}")
    if not np.isfinite(points).all():
        raise ValueError(f"t must be finite, but t{first_position(~np.isfinite(points))} is not; drop that row")
    if origin is not None:
        points = as_array(t).copy()
    points.flags.writeable = False
    return points
