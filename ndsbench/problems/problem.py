"""A function whose derivatives are known, and the exact information that can be drawn from it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, final

import numpy as np

from ..common.types import Array
from ..data.approximation import SeriesApproximation
from ..data.coefficients import Coefficients
from ..data.grid import from_unit
from ..series.bases import orthonormal_scale, padded
from ..series.quadrature import chebyshev_points, interpolate

QUADRATURE_POINTS = (1 << 17) + 1  # aliasing stays near 1e-10 even for a kink


def generator(*names: object) -> np.random.Generator:
    """A generator seeded from names, so that a draw depends on nothing else in a study."""
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(names).encode()).digest()[:16]))


@final
@dataclass(frozen=True)
class Problem:
    """A test function: `function(t, order)` is its derivative of that order, up to `highest_order`.

    `series`, where given, is the function itself. Noise levels are multiples of `unit`.
    """

    function: Callable[[Array, int], Array]
    domain: tuple[float, float] = (-1.0, 1.0)
    highest_order: float = np.inf
    unit: float = 1.0
    series: Coefficients | None = None

    def __call__(self, t: Array, order: int = 0) -> Array:
        values = np.asarray(self.function(t.copy(), order), dtype=float)
        if values.shape not in ((), t.shape) or not np.isfinite(values).all():
            raise ValueError(f"the problem must give one finite value for each point, at order {order}")
        return np.broadcast_to(values, t.shape)

    def by_quadrature(self, points: int) -> Array:
        """Orthonormal coefficients by Clenshaw–Curtis quadrature on this many points."""
        values = self(from_unit(chebyshev_points(points), self.domain))
        return interpolate(values) / orthonormal_scale("chebyshev", points)

    @cached_property
    def spectrum(self) -> Array:
        """All the orthonormal coefficients that matter."""
        return self.series.convert("orthonormal").array if self.series else self.by_quadrature(QUADRATURE_POINTS)

    def coefficients(self, n: int) -> Array:
        """The orthonormal c_0 … c_n."""
        return padded(self.spectrum, n + 1)


def from_series(series: Coefficients, unit: float = 1.0) -> Problem:
    """The polynomial with these coefficients."""

    def function(t: Array, order: int) -> Array:
        return SeriesApproximation(series.standard(), order, series.domain, {})(t)

    return Problem(function, series.domain, unit=unit, series=series)


class Recording(NamedTuple):
    """Fixed samples, with the true derivative at their points (NaN where unknown).

    A twin has `scatter`: each draw adds it to `y` with random signs, which keeps uneven noise uneven.
    A measured record has a `floor`, the RMS error of its truth; and `own_noise`, the deviation of the noise in `y`.
    """

    t: Array
    y: Array
    truth: Array
    scatter: Array | None = None
    floor: float = 0.0
    own_noise: float = 0.0
