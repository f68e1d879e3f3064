"""One round of the program, for fixed knots and nodes, posed so that its scale and conditioning do not matter."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space, qr, solve_triangular

from ...common.types import Array
from .interior_point import minimise
from .model import Model
from .splines import basis
from .window import NOISE_FLOOR

_GAP_PER_TOLERANCE = 1e-3  # the interior-point method's; small, so that inactive nodes get negligible weights

# The penalty on widening δ. It keeps the program feasible on any data, and is far above any useful ‖w‖_1.
_ELASTIC_PENALTY = 1e3


class Tube(NamedTuple):
    """What bounded noise says of f at each node: it is within `radii` of `centres`."""

    centres: Array
    radii: Array


class Iterate(NamedTuple):
    """The solution of one round: the weights, ∫K over each cell, and the hardest function over L."""

    weights: Array
    cell_integrals: Array
    taylor: Array
    levels: Array


class SplineSpace:
    """The splines on some knots, in coordinates z where their values over the noise and their levels are orthonormal.

    That removes the units, and the ill conditioning of truncated powers. `q` @ z lists those values and then the
    levels, and f^(r)(x) is `size` times the unit vector `objective` @ z.
    """

    def __init__(self, model: Model, offsets: Array, counts: Array, knots: Array, clamps: Array) -> None:
        smoothness = model.smoothness
        distances = np.abs(offsets)
        least_useful = np.sort(distances)[min(model.order + 1, distances.size - 1)]
        floor = NOISE_FLOOR * model.remainder(np.maximum(distances, least_useful))
        self.model = model
        self.noise = np.maximum(model.noise / np.sqrt(counts), floor)

        values = basis(offsets, knots, smoothness) * (model.limit / self.noise)[:, None]
        identity = np.eye(values.shape[1])
        self.q, self.triangle = qr(np.vstack([values, identity[smoothness:]]), mode="economic", check_finite=False)
        objective = self._in_coordinates(identity[model.order])
        self.free = identity
        if clamps.size:
            conditions = self._in_coordinates(_derivatives_at(clamps, knots, smoothness).T)
            self.free = null_space((conditions / np.linalg.norm(conditions, axis=0)).T, rcond=0)
            self.q = self.q @ self.free
            objective = objective @ self.free
        self.size = float(np.linalg.norm(objective))
        self.objective = objective / self.size

    def bounded(self, tube: Tube, tolerance: float, *, feasibility: bool = False, below_floor: bool = False) -> Iterate:
        """Solve the linear program for bounded noise. Its last unknown is a penalised slack that widens every radius.

        With `feasibility` the slack is the only objective, and it may also narrow them. With `below_floor` the radii
        are kept even where the noise has been raised to its floor.
        """
        q = self.q
        cells = len(q) - self.noise.size
        radii = np.r_[tube.radii / (self.noise if below_floor else self.model.noise), np.ones(cells)]
        centres = np.r_[tube.centres / self.noise, np.zeros(cells)]
        fit = centres @ q  # start from the least-squares fit, since the data may be far larger than the noise
        centres -= q @ fit

        objective = np.zeros(self.objective.size) if feasibility else self.objective
        widening = np.r_[np.full(self.noise.size, 1.0 if feasibility else 1 / _ELASTIC_PENALTY), np.zeros(cells)]
        g = np.zeros((2 * len(q) + 1, objective.size + 1))
        g[:-1, :-1] = np.vstack([q, -q])
        g[:, -1] = -np.r_[widening, widening, 1]
        h = np.r_[radii + centres, radii - centres, float(feasibility)]
        z, multipliers = minimise(None, np.r_[objective, -1], g, h, _GAP_PER_TOLERANCE * tolerance)
        return self._iterate(multipliers[: len(q)] - multipliers[len(q) : -1], objective, self._unknowns(fit + z[:-1]))

    def gaussian(self, tolerance: float) -> Iterate:
        """Solve the quadratic program for Gaussian noise. Its last unknown is s, with |f^(m)| ≤ s L."""
        values, levels = np.split(self.q, [self.noise.size])
        cells = len(levels)
        hessian = np.eye(self.objective.size + 1)
        hessian[:-1, :-1] = values.T @ values
        g = np.full((2 * cells, len(hessian)), -1.0)
        g[:, :-1] = np.vstack([levels, -levels])
        z, multipliers = minimise(
            hessian, np.r_[self.objective, 0], g, np.zeros(2 * cells), _GAP_PER_TOLERANCE * tolerance
        )
        unknowns = self._unknowns(z[:-1])
        s = max(z[-1], np.abs(unknowns[self.model.smoothness :]).max())
        return self._iterate(
            np.r_[values @ z[:-1], multipliers[:cells] - multipliers[cells:]], self.objective, unknowns / s
        )

    def _iterate(self, multipliers: Array, objective: Array, unknowns: Array) -> Iterate:
        # Far nodes magnify any residual of the dual equations, so project it out.
        multipliers = self.size * (multipliers + self.q @ (objective - multipliers @ self.q))
        at_nodes, in_cells = np.split(multipliers, [self.noise.size])
        taylor, levels = np.split(unknowns, [self.model.smoothness])
        return Iterate(self.model.limit * at_nodes / self.noise, in_cells, taylor, levels)

    def _in_coordinates(self, functionals: Array) -> Array:
        return solve_triangular(self.triangle, functionals, trans="T", check_finite=False)

    def _unknowns(self, z: Array) -> Array:
        return solve_triangular(self.triangle, self.free @ z, check_finite=False)


def _derivatives_at(offsets: Array, knots: Array, smoothness: int) -> Array:
    """The rows that give a spline's derivatives below the m-th at these offsets."""
    return np.vstack([np.pad(basis(offsets, knots, smoothness - j), ((0, 0), (j, 0))) for j in range(smoothness)])
