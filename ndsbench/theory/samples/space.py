"""One round of the program, for fixed knots and nodes, posed so that its scale and conditioning do not matter."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space, qr, solve_triangular

from ...common.types import Array
from .interior_point import minimise
from .model import Model
from .splines import basis
from .window import NOISE_FLOOR

_GAP_PER_TOLERANCE = 1e-3  # the interior-point method's; small, so that idle nodes get negligible weights

# The price of widening δ. It keeps the program feasible on any data, and is far above any useful ‖w‖_1.
_ELASTIC_PRICE = 1e3


class Tube(NamedTuple):
    """What bounded noise says of f at each node: it is within `radii` of `centres`."""

    centres: Array
    radii: Array


class Round(NamedTuple):
    """The weights, ∫K over each cell, and the hardest function over L."""

    weights: Array
    cell_integrals: Array
    taylor: Array
    levels: Array


class Space:
    """The splines on some knots, in coordinates z where their values over the noise and their levels are orthonormal.

    That removes the units, and the ill conditioning of truncated powers. `q` @ z lists those values and then the
    levels, and f^(r)(x) is `size` times the unit vector `aim` @ z.
    """

    def __init__(self, model: Model, offsets: Array, counts: Array, knots: Array, rests: Array) -> None:
        smoothness = model.smoothness
        distances = np.abs(offsets)
        least_useful = np.sort(distances)[min(model.order + 1, distances.size - 1)]
        floor = NOISE_FLOOR * model.remainder(np.maximum(distances, least_useful))
        self.model = model
        self.noise = np.maximum(model.noise / np.sqrt(counts), floor)

        values = basis(offsets, knots, smoothness) * (model.limit / self.noise)[:, None]
        identity = np.eye(values.shape[1])
        self.q, self.triangle = qr(np.vstack([values, identity[smoothness:]]), mode="economic", check_finite=False)
        aim = self._in_coordinates(identity[model.order])
        self.free = identity
        if rests.size:
            conditions = self._in_coordinates(_derivatives_at(rests, knots, smoothness).T)
            self.free = null_space((conditions / np.linalg.norm(conditions, axis=0)).T, rcond=0)
            self.q = self.q @ self.free
            aim = aim @ self.free
        self.size = float(np.linalg.norm(aim))
        self.aim = aim / self.size

    def bounded(self, tube: Tube, tolerance: float, *, feasibility: bool = False, below_floor: bool = False) -> Round:
        """The linear program. Its last unknown widens every radius, at a price.

        With `feasibility` that is the only aim, and it may also narrow them. With `below_floor` the radii are kept
        even where the noise has been raised to its floor.
        """
        q = self.q
        cells = len(q) - self.noise.size
        radii = np.r_[tube.radii / (self.noise if below_floor else self.model.noise), np.ones(cells)]
        centres = np.r_[tube.centres / self.noise, np.zeros(cells)]
        fit = centres @ q  # start from the least-squares fit, since the data may be far larger than the noise
        centres -= q @ fit

        aim = np.zeros(self.aim.size) if feasibility else self.aim
        widening = np.r_[np.full(self.noise.size, 1.0 if feasibility else 1 / _ELASTIC_PRICE), np.zeros(cells)]
        g = np.zeros((2 * len(q) + 1, aim.size + 1))
        g[:-1, :-1] = np.vstack([q, -q])
        g[:, -1] = -np.r_[widening, widening, 1]
        h = np.r_[radii + centres, radii - centres, float(feasibility)]
        z, multipliers = minimise(None, np.r_[aim, -1], g, h, _GAP_PER_TOLERANCE * tolerance)
        return self._round(multipliers[: len(q)] - multipliers[len(q) : -1], aim, self._unknowns(fit + z[:-1]))

    def gaussian(self, tolerance: float) -> Round:
        """The quadratic program. Its last unknown is s."""
        values, levels = np.split(self.q, [self.noise.size])
        cells = len(levels)
        hessian = np.eye(self.aim.size + 1)
        hessian[:-1, :-1] = values.T @ values
        g = np.full((2 * cells, len(hessian)), -1.0)
        g[:, :-1] = np.vstack([levels, -levels])
        z, multipliers = minimise(hessian, np.r_[self.aim, 0], g, np.zeros(2 * cells), _GAP_PER_TOLERANCE * tolerance)
        unknowns = self._unknowns(z[:-1])
        s = max(z[-1], np.abs(unknowns[self.model.smoothness :]).max())
        return self._round(np.r_[values @ z[:-1], multipliers[:cells] - multipliers[cells:]], self.aim, unknowns / s)

    def _round(self, multipliers: Array, aim: Array, unknowns: Array) -> Round:
        # Far nodes magnify any residual of the dual equations, so project it out.
        multipliers = self.size * (multipliers + self.q @ (aim - multipliers @ self.q))
        at_nodes, in_cells = np.split(multipliers, [self.noise.size])
        taylor, levels = np.split(unknowns, [self.model.smoothness])
        return Round(self.model.limit * at_nodes / self.noise, in_cells, taylor, levels)

    def _in_coordinates(self, functionals: Array) -> Array:
        return solve_triangular(self.triangle, functionals, trans="T", check_finite=False)

    def _unknowns(self, z: Array) -> Array:
        return solve_triangular(self.triangle, self.free @ z, check_finite=False)


def _derivatives_at(offsets: Array, knots: Array, smoothness: int) -> Array:
    """The rows that give a spline's derivatives below the m-th at these offsets."""
    return np.vstack([np.pad(basis(offsets, knots, smoothness - j), ((0, 0), (j, 0))) for j in range(smoothness)])
