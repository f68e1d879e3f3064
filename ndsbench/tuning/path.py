"""How a method's fit to the data changes along its parameter: what the rules choose from."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..common.types import EPS, ROUND_OFF, Array, Curve
from ..data.coefficients import Coefficients
from ..data.grid import from_unit
from ..data.kinds import Data
from ..series.evaluate import evaluate
from ..series.quadrature import gauss_points

_PROBES = 24
_FEW_PROBES = 5  # where each costs a fit of its own, or where the data is so long that few suffice
_LONG = 10_000

# Computed data has its round-off plateau some way above ε. All empirical.
_FEWEST_FOR_A_PLATEAU = 32
_HIGHEST_PLATEAU = 256 * EPS
_PLATEAU_MARGIN = 1.5


class Path(NamedTuple):
    """Fits to one series along the parameter, from the smoothest to the roughest.

    Parameters
    ----------
    values : sequence
        The parameter at each fit.
    residuals : ndarray
        Residual sums of squares, in the units of the samples or of orthonormal coefficients.
    freedom : ndarray
        Degrees of freedom: the trace of each smoother.
    size : int
        The number of observations.
    deviance : ndarray, optional
        -2 log(marginal likelihood), for a method that has a prior.

    Examples
    --------
    The mean of (0, 2), and their interpolant:

    >>> Path([0, 1], residuals=np.array([2.0, 0.0]), freedom=np.array([1.0, 2.0]), size=2).size
    2
    """

    values: Sequence[Any]
    residuals: Array
    freedom: Array
    size: int
    deviance: Array | None = None


def first_exact(path: Path, data: Data) -> int | None:
    """Where the round-off plateau starts, for data of size 1; None unless it starts before interpolation."""
    level: Array | float = EPS if isinstance(data, Coefficients) else ROUND_OFF
    residual_freedom = path.size - path.freedom
    far_from_interpolation = residual_freedom >= path.size / 4
    if path.size >= _FEWEST_FOR_A_PLATEAU and far_from_interpolation.any():
        noise_estimates = np.sqrt(path.residuals / np.maximum(residual_freedom, 1))
        plateau = float(noise_estimates[far_from_interpolation].min())
        if plateau <= _HIGHEST_PLATEAU:
            level = np.maximum(level, _PLATEAU_MARGIN * plateau)
    elif not isinstance(data, Coefficients):
        level *= np.sqrt(np.maximum(path.freedom, 1))  # each term of the sum that made a sample adds its round-off
    exact = (path.residuals <= level**2 * path.size) & (residual_freedom > 0.5)
    return int(exact.argmax()) if exact.any() else None


def with_probes(data: Data, cheap: bool) -> tuple[Data, int]:
    """One series, and beside it columns of unit white noise that are the same on every call; and their count.

    There are fewer where extra series are not `cheap`.
    """
    size = len(data.array)
    if size <= _PROBES:  # a scaled identity makes every trace exact
        probes = np.sqrt(size) * np.eye(size)
    else:
        count = _PROBES if cheap and size < _LONG else _FEW_PROBES
        probes = np.random.default_rng(0).choice([-1.0, 1.0], (size, count))
    if isinstance(data, Coefficients):
        data = data.convert("orthonormal", data.basis)
    else:  # so that the order of the rows does not matter
        probes[np.argsort(data.t, kind="stable")] = probes.copy()
    return data.like(np.column_stack([data.array, probes])), probes.shape[1]


def probed_path(values: Sequence[Any], smooth: Callable[[Any, Data], Curve], data: Data, cheap: bool = True) -> Path:
    """The path of any linear smoother S, with trace(S) estimated as the mean of zᵀSz (Hutchinson 1989).

    Parameters
    ----------
    values : sequence
        The parameter's candidates.
    smooth : callable
        ``smooth(value, data)`` is the fit of order 0 to data that has several series.
    data : Coefficients or Samples
        One series.
    cheap : bool
        Whether further series cost `smooth` little. If not, there are 5 probes z in place of 24.

    Returns
    -------
    Path

    Examples
    --------
    >>> import ndsbench as nds
    >>> def smooth(degree, data):
    ...     return nds.get_method("chebyshev", degree=degree).recover(data, 0)
    >>> probed_path([0, 1], smooth, nds.Samples([0, 1, 2], [0, 1, 4])).freedom.round(9)
    array([1., 2.])
    """
    probed, count = with_probes(data, cheap)
    size = len(data.array)
    if isinstance(probed, Coefficients):  # by Parseval, compare values at the Gauss points
        x = gauss_points(size)
        t = from_unit(x, data.domain)
        y = evaluate(probed.standard(), x)
        weight = np.pi / size
    else:
        t = probed.t
        y = probed.y
        weight = 1.0
    residuals = np.empty(len(values))
    freedom = np.empty(len(values))
    for i, value in enumerate(values):
        fitted = smooth(value, probed)(t)
        residuals[i] = weight * np.square(fitted[:, 0] - y[:, 0]).sum()
        freedom[i] = weight * (fitted[:, 1:] * y[:, 1:]).sum() / count
    return Path(values, residuals, freedom, size)
