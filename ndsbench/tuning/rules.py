"""Rules that choose a regularisation parameter from the data, shared by every method.

Each takes a method, one series whose largest value is 1, the order and the noise level, and returns a candidate.
Below, n is the number of observations, RSS the residual sum of squares, and df the trace of the smoother.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..common.ties import first_least
from ..common.types import EPS, ROUND_OFF, Array
from ..data.coefficients import Coefficients
from ..data.kinds import Data
from ..data.samples import Samples
from .checking import warn_of_result
from .interface import Interface
from .lepskii import balanced
from .path import Path, first_exact

# All empirical.
_DISCREPANCY_MARGIN = 2  # standard deviations of the RSS
_GCV_LEAST_RESIDUAL_SHARE = 0.1  # of the degrees of freedom
_UNDERFIT = 3  # an RMS residual of this many times the noise, on coefficients
_UNRESOLVED_NOISES = 4  # a fit to samples gets a warning if its RMS residual is this many times the noise,
_UNRESOLVED_SHARE = 0.1  # and this share of the data's standard deviation,
_UNRESOLVED_FEWEST = 50  # and there are this many samples to tell by


def _discrepancy(path: Path, noise: float) -> int:
    """Morozov (1966): the smoothest fit with RSS ≤ σ² (n + 2√(2n)), the mean of χ²_n plus two deviations.

    If σ was underestimated no fit passes, so one that comes as near to the least RSS passes too.
    """
    allowed = noise**2 * (path.size + _DISCREPANCY_MARGIN * np.sqrt(2 * path.size))
    reachable = path.residuals.min() * (1 + _DISCREPANCY_MARGIN * np.sqrt(2 / path.size))
    return _first_or_last(path.residuals <= max(allowed, reachable))


def _gcv(path: Path) -> Array:
    """Craven and Wahba (1979): RSS / (n - df)². Near interpolation that is 0/0, so those fits are left out."""
    residual_freedom = path.size - path.freedom
    usable = residual_freedom >= max(_GCV_LEAST_RESIDUAL_SHARE * path.size, 0.99)
    return np.where(usable, path.residuals / _positive(residual_freedom) ** 2, np.inf)


def _deviance(path: Path) -> Array:
    """-2 log(marginal likelihood). Without a prior, Schwarz's (1978) approximation to it:

    n log RSS + df log n · n / (n - df - 1/2), whose last factor corrects for small samples as in AICc.
    """
    if path.deviance is not None:
        return path.deviance
    misfit = path.size * np.log(np.maximum(path.residuals, ROUND_OFF**2))
    return misfit + np.log(path.size) * path.freedom * path.size / _positive(path.size - path.freedom - 0.5)


def _along_path(score: Callable[[Path], Array] | None, method: Interface, data: Data, order: int, noise: float) -> Any:
    """The candidate of least score; with no score, that of the discrepancy principle."""
    path = method.path(data, order)
    if _nothing_to_smooth(data, order, noise):
        return path.values[_first_or_last(path.residuals <= EPS**2)]
    if (exact := first_exact(path, data)) is not None:
        return path.values[exact]
    if score is None:
        chosen = _discrepancy(path, noise)
    else:
        chosen = first_least(score(path))
        # Both scores shun fits near interpolation, which a spline may need to follow a whole spectrum.
        if isinstance(data, Coefficients) and path.residuals[chosen] > path.size * (_UNDERFIT * noise) ** 2:
            chosen = _discrepancy(path, noise)
    _warn_if_unresolved(np.sqrt(path.residuals[chosen] / path.size), data, noise)
    return path.values[chosen]


def _lepskii(method: Interface, data: Data, order: int, noise: float) -> Any:
    values = method.candidates(data, order)
    if _nothing_to_smooth(data, order, noise):
        return values[-1]
    return balanced(method, values, data, order, noise)


DATA_RULES: dict[str, Callable[[Interface, Data, int, float], Any]] = {
    "discrepancy": partial(_along_path, None),
    "gcv": partial(_along_path, _gcv),
    "lepskii": _lepskii,
    "likelihood": partial(_along_path, _deviance),
}


def _nothing_to_smooth(data: Data, order: int, noise: float) -> bool:
    if isinstance(data, Coefficients):
        return noise == 0
    enough_to_show_noise = order + 3
    return data.distinct(enough_to_show_noise) < enough_to_show_noise


def _warn_if_unresolved(rms_residual: float, data: Data, noise: float) -> None:
    if not isinstance(data, Samples) or data.t.size < _UNRESOLVED_FEWEST:
        return
    if rms_residual > max(_UNRESOLVED_NOISES * noise, _UNRESOLVED_SHARE * data.y.std()):
        warn_of_result(
            f"this method cannot follow the data: its fit misses {rms_residual / data.y.std():.0%} of the variation, "
            "far more than the noise; use ndsbench.differentiate",
            stacklevel=2,
        )


def _first_or_last(mask: np.ndarray) -> int:
    return int(mask.argmax()) if mask.any() else -1


def _positive(freedom: Array) -> Array:
    return np.maximum(freedom, 1e-9)
