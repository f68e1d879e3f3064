"""How a method's fit to the data changes along its parameter: what the rules choose from."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..series.evaluate import evaluate
from ..series.jit import EPS, Array
from ..series.quadrature import gauss_points
from .approximation import Curve
from .coefficients import Coefficients
from .samples import Samples

Data = Coefficients | Samples

ROUND_OFF = 4 * EPS  # the noise in clean data of size 1
_PROBES = 24


class Path(NamedTuple):
    """Fits to `size` observations, from the smoothest to the roughest.

    `residuals` are sums of squares, in the units of the samples or of orthonormal coefficients. `freedom` is the
    trace of the smoother. `deviance` is -2 log(marginal likelihood), for a method that has a prior.
    """

    values: Sequence[Any]
    residuals: Array
    freedom: Array
    size: int
    deviance: Array | None = None


def first_exact(path: Path, data: Data) -> int | None:
    """Where the round-off plateau starts, for data of size 1; None unless it starts before interpolation."""
    level = EPS if isinstance(data, Coefficients) else ROUND_OFF
    spare = path.size - path.freedom
    if path.size >= 32 and (spare >= path.size / 4).any():  # computed data has a plateau some way above ε
        plateau = float(np.sqrt(path.residuals / np.maximum(spare, 1))[spare >= path.size / 4].min())
        level = max(level, 1.5 * plateau) if plateau <= 256 * EPS else level
    exact = (path.residuals <= level**2 * path.size) & (spare > 0.5)
    return int(exact.argmax()) if exact.any() else None


def from_unit(x: Array, domain: tuple[float, float]) -> Array:
    """Points of [-1, 1] mapped into `domain`."""
    low, high = domain
    return np.clip((low / 2 + high / 2) + (high - low) / 2 * x, low, high)


def with_probes(data: Data, cheap: bool) -> tuple[Data, int]:
    """One series, and beside it columns of unit white noise that are the same on every call; and their count.

    There are fewer where extra series are not `cheap`.
    """
    size = len(data.array)
    if size <= _PROBES:  # a scaled identity makes every trace exact
        probes = np.sqrt(size) * np.eye(size)
    else:
        probes = np.random.default_rng(0).choice([-1.0, 1.0], (size, _PROBES if cheap and size < 10_000 else 5))
    if isinstance(data, Coefficients):
        data = data.convert("orthonormal", data.basis)
    else:  # so that the order of the rows does not matter
        probes[np.argsort(data.t, kind="stable")] = probes.copy()
    return data.like(np.column_stack([data.array, probes])), probes.shape[1]


def probed_path(values: Sequence[Any], smooth: Callable[[Any, Data], Curve], data: Data, cheap: bool = True) -> Path:
    """The path of any linear smoother, with its trace estimated from the probes (Hutchinson 1989)."""
    probed, count = with_probes(data, cheap)
    size = len(data.array)
    if isinstance(probed, Coefficients):  # by Parseval, compare values at the Gauss points
        x = gauss_points(size)
        t, y, weight = from_unit(x, data.domain), evaluate(probed.standard(), x), np.pi / size
    else:
        t, y, weight = probed.t, probed.y, 1.0
    residuals, freedom = np.empty(len(values)), np.empty(len(values))
    for i, value in enumerate(values):
        fitted = smooth(value, probed)(t)
        residuals[i] = weight * np.square(fitted[:, 0] - y[:, 0]).sum()
        freedom[i] = weight * (fitted[:, 1:] * y[:, 1:]).sum() / count
    return Path(values, residuals, freedom, size)
