"""The discrepancy principle for coefficients whose noise has a known norm (Morozov 1966).

Given orthonormal Chebyshev coefficients y_0 … y_n with noise ‖ξ‖_p ≤ δ, the degree is the least N with

    ‖(y_{N+1} … y_n)‖_p ≤ τδ

Unlike the rules of `rules.py` it estimates nothing, so its worst case can be proved; `theory` does so.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import Declined
from ..common.types import Array
from ..data.checks import norm_exponent, positive_number
from ..data.coefficients import Coefficients
from ..data.kinds import Data

DISCREPANCY = "discrepancy"
TAU = 1.5  # nearer 1, noise can raise the degree further; above it, more of the function is dropped
_USUAL_P = 2.0


class Discrepancy(NamedTuple):
    """The discrepancy principle, for noise with ‖ξ‖_p ≤ δ."""

    delta: float
    p: float

    @property
    def threshold(self) -> float:
        """τδ, the norm of the tail that may be dropped."""
        return TAU * self.delta

    def degree(self, y: Array) -> int:
        """The least degree N whose tail is within the threshold, for one series."""
        sizes = np.abs(y)
        # A term above the threshold is kept in any norm. Those after the last such have powers that cannot overflow.
        least = int(np.flatnonzero(sizes > self.threshold).max(initial=0))
        if self.p == math.inf:
            return least
        from_the_end = sizes[:least:-1] / self.threshold
        droppable = np.count_nonzero(np.cumsum(from_the_end**self.p) <= 1)
        return y.size - 1 - int(droppable)


def discrepancy_of(method: Any) -> Discrepancy | None:
    """The rule of a method that was given `delta`."""
    if not method.takes_delta or method.delta is None:
        return None
    p = _USUAL_P if method.p is None else method.p
    return Discrepancy(positive_number("delta", method.delta), norm_exponent("p", p))


def check_delta(method: Any) -> None:
    """Refuse a bad `delta` or `p`, and whatever else would choose the parameter."""
    if discrepancy_of(method) is None:
        if method.p is not None:
            raise ValueError("p names the norm that delta bounds; give delta too, or leave out p")
    elif getattr(method, method.parameter) is not None:
        raise ValueError(f"give {method.parameter} or delta to choose it, not both")
    elif method.rule not in (None, DISCREPANCY):
        raise ValueError(f"delta is for the discrepancy principle; leave out delta or rule={method.rule!r}")
    elif method.noise is not None:
        raise ValueError("give delta, the norm of all the noise, or noise, the deviation of one datum, not both")


def orthonormal_chebyshev(data: Data) -> Array:
    """The coefficients whose noise δ bounds. A change of basis would change the noise's norm."""
    if not isinstance(data, Coefficients):
        raise Declined(
            "delta bounds the noise in coefficients, and these are samples; give the deviation of one sample as "
            'noise=, with rule="discrepancy"'
        )
    if data.basis != "chebyshev":
        raise Declined(
            "delta bounds the noise in Chebyshev coefficients, and these are Legendre's; pass "
            'data.convert("orthonormal") and the norm of its noise, or give noise= with rule="discrepancy"'
        )
    return data.convert("orthonormal").array
