"""How much data, and how little noise, an accuracy needs: root searches on the optimum, which is monotone in both."""

import math
from dataclasses import replace

from scipy.optimize import brentq

from ..rounding import rounded_down
from .optimum import optimal_upper, saturating_n
from .setting import Setting

NEAR = 1.1  # "within 10% of the best"

# The search for N, which may have hundreds of digits.
_SQUARING_FROM = 1000  # a bracket's end doubles, or is squared in this unit if that is more
_WIDE_RATIO = 4  # a wider bracket is halved in the logarithm
_RESOLVED = 10**6  # a bracket narrower than N over this is closed

# The search for δ.
_LARGEST_DELTA = 0.999
_FIRST_LOG_DELTA = -2.0
_SMALLEST_LOG_DELTA = -230.0  # δ = 1e-100
_LOG_TOLERANCE = 1e-6
_DIGITS = 3


def fewest_coefficients(setting: Setting, error: float) -> int | None:
    """The least N for which c_0 … c_N guarantee this error; None if no N does. Beyond 10^6, to five digits."""
    most = saturating_n(setting)
    too_few = -1
    enough = max(min(setting.degree, most), 1)
    while optimal_upper(setting, enough) > error:
        if enough >= most:
            return None
        too_few = enough
        enough = min(max(2 * enough, enough * enough // _SQUARING_FROM), most)
    while enough - too_few > max(enough // _RESOLVED, 1):
        middle = _middle(too_few, enough)
        if optimal_upper(setting, middle) > error:
            too_few = middle
        else:
            enough = middle
    return enough


def _middle(low: int, high: int) -> int:
    if low > _WIDE_RATIO and high > _WIDE_RATIO * low:
        return math.isqrt(low * high)
    return (low + high) // 2


def tolerable_noise(setting: Setting, error: float) -> float:
    """The largest δ, rounded down to three digits, at which the optimal error is within `error`."""

    def excess(log_delta: float) -> float:
        return math.log(optimal_upper(replace(setting, delta=math.exp(log_delta)), None) / error)

    high = math.log(_LARGEST_DELTA)
    if excess(high) <= 0:
        return _LARGEST_DELTA
    low = _FIRST_LOG_DELTA
    while excess(low) > 0:
        if low <= _SMALLEST_LOG_DELTA:
            raise ValueError(f"an error of {error:g} needs noise below 1e-100; raise the target or mu")
        high = low
        low = max(2 * low, _SMALLEST_LOG_DELTA)
    root = brentq(excess, low, high, xtol=_LOG_TOLERANCE)
    return rounded_down(math.exp(root - 2 * _LOG_TOLERANCE), _DIGITS)  # surely on the safe side of the root
