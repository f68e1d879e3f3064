"""u_t = Lu - u u_x on a periodic interval, to spectral accuracy in both x and t.

In x the solution is a Fourier series, on which L is diagonal. In each time step it is a polynomial that meets the
equation at the Radau points, which damps stiff modes (Hairer and Wanner, section IV.5). With S the matrix that
integrates from the start of the step to those points, each mode solves

    (I - L_k S) û_k = û_k(start) - S (ik/2) (u²)^_k

by iteration on the right side. A Runge–Kutta method would give neither values between its steps nor derivatives in t.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import final

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft
from scipy.special import roots_jacobi

from ...common.types import Array
from .problem import Order

_NODES = 10  # in a step
_TOLERANCE = 1e-14  # on the change in a mode, over the largest mode
_MOST_ITERATIONS = 60


@final
@dataclass(frozen=True)
class PeriodicSolution:
    """`series[n, m, k]` multiplies T_m in step n, and the mode with `wavenumbers[k]`."""

    series: Array
    wavenumbers: Array
    step: float

    def __call__(self, x: Array, t: Array, order: Order) -> Array:
        """The partial derivative at points that broadcast against each other."""
        steps = np.clip(np.floor(t / self.step).astype(int), 0, len(self.series) - 1)
        slopes = chebyshev.chebder(np.eye(_NODES + 1), order[1], scl=2 / self.step)
        basis = np.moveaxis(chebyshev.chebval(2 * (t / self.step - steps) - 1, slopes), 0, -1)
        modes = sum(basis[..., m, None] * self.series[steps, m] for m in range(_NODES + 1))
        factors = (1j * self.wavenumbers) ** order[0] * np.where(self.wavenumbers > 0, 2, 1)
        waves = factors * np.exp(1j * np.multiply.outer(x, self.wavenumbers))
        return np.einsum("...k,...k->...", waves, modes, optimize=True).real


def solve(
    symbol: Callable[[Array], Array], start: Array, period: float, duration: float, steps: int
) -> PeriodicSolution:
    """The solution from the values `start` at even points of [0, period). L multiplies the mode k by `symbol(k)`."""
    step = duration / steps
    kept = start.size // 3  # so that the square has no aliasing (Orszag 1971)
    k = 2 * np.pi * np.arange(kept) / period
    nodes = np.r_[roots_jacobi(_NODES - 1, 1, 0)[0], 1.0]
    lagrange = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))
    integration = chebyshev.chebval(nodes, chebyshev.chebint(lagrange, lbnd=-1, scl=step / 2)).T
    inverses = np.linalg.inv(np.eye(_NODES) - symbol(k)[:, None, None] * integration)
    from_start = inverses.sum(axis=2)
    from_square = -0.5j * k[:, None, None] * (inverses @ integration)
    to_series = np.linalg.inv(chebyshev.chebvander(np.r_[-1.0, nodes], _NODES))

    series = []
    current = fft.rfft(start, norm="forward")[:kept]
    for _ in range(steps):
        modes = linear_part = from_start * current[:, None]
        for _ in range(_MOST_ITERATIONS):
            u = fft.irfft(modes, start.size, axis=0, norm="forward")
            square = fft.rfft(u * u, axis=0, norm="forward")[:kept]
            previous, modes = modes, linear_part + np.matvec(from_square, square)
            if np.abs(modes - previous).max() <= _TOLERANCE * np.abs(modes).max():
                break
        else:
            raise ArithmeticError("the iteration did not converge; take more steps")
        series.append(to_series @ np.vstack([current, modes.T]))
        current = modes[:, -1]
    return PeriodicSolution(np.array(series), k, step)
