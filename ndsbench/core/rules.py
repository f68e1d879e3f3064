"""Rules that choose a regularisation parameter from the data, shared by every method."""

import warnings
from collections.abc import Sequence
from typing import Any, ClassVar, Protocol

import numpy as np

from ..series.jit import EPS, Array
from .approximation import Approximation
from .coefficients import Coefficients
from .errors import DataWarning
from .path import ROUND_OFF, Data, Path, first_exact, from_unit, with_probes
from .samples import Samples

DATA_RULES = ("discrepancy", "gcv", "lepskii", "likelihood")
_BALANCE = 1.5  # Lepskii's constant. The theory's 4 oversmooths; this is empirical.


class Tunable(Protocol):
    """The part of `Method` that the rules use."""

    vectorized: ClassVar[bool]

    def candidates(self, data: Data, order: int) -> Sequence[Any]: ...

    def path(self, data: Data, order: int) -> Path: ...

    def at(self, value: Any) -> "Tunable": ...

    def recover(self, data: Data, order: int) -> Approximation: ...


def choose(method: Tunable, rule: str, data: Data, order: int, noise: float) -> Any:
    """The parameter for one series whose largest value is 1."""
    if rule == "lepskii":
        return _lepskii(method, data, order, noise)
    path = method.path(data, order)
    if _nothing_to_smooth(data, order, noise):
        return path.values[_first(path.residuals <= EPS**2, otherwise=-1)]
    if (exact := first_exact(path, data)) is not None:
        return path.values[exact]
    if rule == "discrepancy":
        chosen = _discrepancy(path, noise)
    else:
        chosen = int(np.argmin(_gcv(path) if rule == "gcv" else _likelihood(path)))
        # Both scores shun fits with little freedom to spare, which a spline may need to follow a whole spectrum.
        if isinstance(data, Coefficients) and path.residuals[chosen] > path.size * (3 * noise) ** 2:
            chosen = _discrepancy(path, noise)
    _warn_if_unresolved(np.sqrt(path.residuals[chosen] / path.size), data, noise)
    return path.values[chosen]


def _nothing_to_smooth(data: Data, order: int, noise: float) -> bool:
    return noise == 0 if isinstance(data, Coefficients) else data.distinct(order + 3) < order + 3


def _warn_if_unresolved(left: float, data: Data, noise: float) -> None:
    if isinstance(data, Samples) and data.t.size >= 50 and left > max(4 * noise, 0.1 * data.y.std()):
        warnings.warn(
            f"this method cannot follow the data: its fit misses {left / data.y.std():.0%} of the variation, "
            "far more than the noise; use ndsbench.differentiate",
            DataWarning,
            stacklevel=2,
        )


def _first(mask: np.ndarray, otherwise: int) -> int:
    return int(mask.argmax()) if mask.any() else otherwise


def _spare(path: Path, margin: float) -> Array:
    """The residual degrees of freedom less a margin, kept positive."""
    return np.maximum(path.size - path.freedom - margin, 1e-9)


def _discrepancy(path: Path, noise: float) -> int:
    """Morozov: the smoothest fit whose residual the noise explains, within two standard deviations."""
    allowed = noise**2 * (path.size + 2 * np.sqrt(2 * path.size))
    reachable = path.residuals.min() * (1 + 2 * np.sqrt(2 / path.size))
    return _first(path.residuals <= max(allowed, reachable), otherwise=-1)


def _gcv(path: Path) -> Array:
    """Craven and Wahba 1979. Near interpolation the score is 0/0, so a tenth of the freedom must stay spare."""
    usable = path.size - path.freedom >= max(0.1 * path.size, 0.99)
    return np.where(usable, path.residuals / _spare(path, 0) ** 2, np.inf)


def _likelihood(path: Path) -> Array:
    """The marginal likelihood; without a prior, Schwarz's criterion corrected for small samples."""
    if path.deviance is not None:
        return path.deviance
    fit = path.size * np.log(np.maximum(path.residuals, ROUND_OFF**2))
    return fit + np.log(path.size) * path.freedom * path.size / _spare(path, 0.5)


def _lepskii(method: Tunable, data: Data, order: int, noise: float) -> Any:
    """Lepskii's balancing: the smoothest derivative that is within the noise of every rougher one."""
    values = method.candidates(data, order)
    if _nothing_to_smooth(data, order, noise):
        return values[-1]
    probed, _ = with_probes(data, method.vectorized)
    t = from_unit(np.linspace(-1, 1, 257), data.domain)
    curves = np.array([method.at(value).recover(probed, order)(t) for value in values])
    curves /= np.abs(curves).max() or 1.0
    spread = max(noise, ROUND_OFF) * np.sqrt(np.square(curves[:, :, 1:]).mean(axis=2)) + ROUND_OFF**2
    for i, curve in enumerate(curves[:, :, 0]):
        # Each point is measured against its own noise, or the ends alone would decide.
        distances = np.sqrt(np.square((curves[i:, :, 0] - curve) / spread[i:]).mean(axis=1))
        if (distances <= _BALANCE).all():
            return values[i]
    return values[-1]
