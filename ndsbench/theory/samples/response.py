"""What a method makes of samples: running it, finding its weights, and testing that it is linear."""

import warnings
from collections.abc import Iterator

import numpy as np

from ...common.errors import DataWarning, Declined
from ...common.types import Array
from ...data.grid import through_points
from ...data.samples import Samples
from ...plugins.function_method import FunctionMethod
from ...tuning.checking import Unchecked
from ...tuning.method import Method
from .grid import Grid
from .model import Model

MOST_PROBES = 8192  # a weight is found by a run on a unit vector

_BLOCK = 1 << 22  # values in one batch of unit vectors
_LINEAR_WITHIN = 1e-7  # of the sum of the terms' sizes; round-off in a stiff smoother comes near it
_SCALES = (1e-6, 1.0, 1e6, 1e18)  # of probes, against the noise; a threshold in a method shows at one of them
_SIGNAL = 100  # times the noise

# The search for the samples that a local filter reads.
_SEARCHED_FROM = 512  # samples
_FIRST_RADIUS = 32


class Response:
    """A method run on a grid as a black box: its estimates, its weights, and tests of its linearity."""

    def __init__(self, method: Method, model: Model, grid: Grid) -> None:
        self.method = method
        self.model = model
        self.grid = grid
        self.rng = np.random.default_rng(0)

    def __call__(self, y: Array, points: Array) -> Array:
        """The estimates at the points, with a column for each of `y`."""
        with Unchecked(), warnings.catch_warnings(action="ignore", category=DataWarning):  # these are not users' data
            if isinstance(self.method, FunctionMethod):
                values = self._of_function(self.method, y, points)
            else:
                values = self.method.recover(Samples(self.grid.points, y), self.model.order)(points)
        if not np.isfinite(values).all():
            point = points[~np.isfinite(values).all(axis=1)][0]
            raise ValueError(f"the method returned NaN or infinity at t = {point:g}; give `at` a point where it works")
        return values

    def superposes(self, points: Array) -> bool:
        """Whether the method passes a quick test of superposition, which spares most non-linear ones the probing."""
        first, second = self.model.noise * self.rng.standard_normal((2, self.grid.points.size))
        values = self(np.c_[first, second, first - 3 * second], points)
        return bool(np.abs(values @ [1, -3, -1]).max() <= _LINEAR_WITHIN * np.abs(values).sum(axis=1).max())

    def weights(self, points: Array) -> Array:
        """The method's weights, from runs on unit vectors, with a row for each point and a column for each sample."""
        count = self.grid.points.size
        read = self._samples_read(points)
        if read.size > MOST_PROBES:
            raise Declined(
                f"finding a method's weights takes a run for each sample that it reads, {MOST_PROBES} at most, and "
                f"here it reads {read.size}; give `at`, or a shorter stretch of t"
            )
        weights = np.zeros((points.size, count))
        for columns in np.array_split(read, -(-read.size * count // _BLOCK)):
            units = np.zeros((count, columns.size))
            units[columns, np.arange(columns.size)] = 1
            weights[:, columns] = self(units, points)
        return weights

    def is_predicted_by(self, weights: Array, points: Array, y: Array | None = None) -> bool:
        """Whether the weights predict the method on `y`, or else on rough, spiky, smooth and one-signed data."""
        if y is None:
            y = np.column_stack(list(self._probes()))
        sizes = np.outer(np.abs(weights).sum(axis=1), np.abs(y).max(axis=0))
        return bool((np.abs(self(y, points) - weights @ y) <= _LINEAR_WITHIN * sizes).all())

    def _probes(self) -> Iterator[Array]:
        t = self.grid.points
        noise = self.model.noise
        ramp = (t - t.min()) / np.ptp(t)
        wave = np.sin(7 * ramp + 1)
        for scale in _SCALES:
            yield scale * noise * self.rng.standard_normal(t.size)
        yield noise * self.rng.standard_cauchy(t.size)
        yield noise * (_SIGNAL * wave + self.rng.uniform(-1, 1, t.size))
        yield _SCALES[-1] * wave
        for sign in (1, -1):  # a method may treat positive or monotone data apart
            yield sign * _SIGNAL * noise * np.exp(ramp)
            yield sign * noise * (_SIGNAL + self.rng.uniform(-1, 1, t.size))

    def _samples_read(self, points: Array) -> np.ndarray:
        """The indices of the samples that affect the estimates: all, unless distant ones are seen not to."""
        grid = self.grid
        if grid.node.size < _SEARCHED_FROM or points.size > _FIRST_RADIUS:
            return np.arange(grid.node.size)
        distances = np.min([np.abs(grid.node - node) for node in grid.nearest(points)], axis=0)
        radius = _FIRST_RADIUS
        while (far := distances > radius).any() and radius <= MOST_PROBES:
            if not self((far * self.rng.standard_normal(far.size))[:, None], points).any():
                return np.flatnonzero(~far)
            radius *= 2
        return np.arange(grid.node.size)

    def _of_function(self, method: FunctionMethod, y: Array, points: Array) -> Array:
        """A plain function's estimates at the points, as `FunctionMethod.fit` would give them.

        The spline through the values costs more than most filters, so it is built only for points between samples.
        """
        grid = self.grid
        columns = [method.at_nodes(grid.t, column, self.model.order) for column in grid.means(y).T]
        values = np.column_stack(columns)
        nearest = grid.nearest(points)
        if (grid.t[nearest] == points).all():
            return values[nearest]
        return through_points(grid.t, values, (grid.t[0], grid.t[-1]))(points)
