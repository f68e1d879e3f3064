"""The two functions of the paper's lower-bound proofs. No method can tell either from its negative."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...common.types import Array
from ...data.checks import one_of, real_array, whole_number
from ...data.coefficients import Coefficients
from ..norms import class_norm
from .setting import Setting, checked_setting

_MOST_TERMS = 10**7
_ROUNDING_SLACK = 1e-14  # a whole number that round-off has raised is not rounded up to the next
_SIGN_RATIOS = {"same": 1.0, "alternating": -1.0}  # of each term to the one before


def f1(setting: Setting, *, signs: Any = "same", shift: int = 0) -> Coefficients:
    """The adversary that hides under the noise. `ndsbench.adversaries.f1` documents it."""
    checked_setting(setting)
    size = max(_size_to_hide(setting), setting.order - 1)  # a shorter block would leave the class
    first = size + setting.order + whole_number("shift", shift, -size)
    height = 3.0**-setting.mu * size ** (-setting.mu - 1 / setting.s)
    return _block(setting, np.arange(first, first + size), height, signs)


def f2(setting: Setting, known: Iterable[int], *, signs: Any = "same", shift: int = 0) -> Coefficients:
    """The adversary that hides outside the indices that a method reads. `ndsbench.adversaries.f2` documents it."""
    order = checked_setting(setting).order
    if not isinstance(known, Iterable):
        raise TypeError(f"known must list the indices that a method reads, such as range(14); got {known!r}")
    read = {whole_number("each index in known", k) for k in known}
    size = max(len(read), order, 1)
    free = np.array([k for k in range(size + order, 3 * size + order + 1) if k not in read])
    skipped = whole_number("shift", shift)
    if skipped > free.size - size:
        raise ValueError(f"shift can be {free.size - size} at most for these indices; got {shift}")
    height = 4.0**-setting.mu * size ** (-setting.mu - 1 / setting.s)
    return _block(setting, free[skipped : skipped + size], height, signs)


def _size_to_hide(setting: Setting) -> int:
    """The number of terms of f1: the least N with ‖f1‖_p = 3^-μ N^-(μ - 1/p + 1/s) ≤ δ."""
    exponent = setting.mu - 1 / setting.p + 1 / setting.s
    log_excess = -setting.mu * math.log(3) - math.log(setting.delta)  # of the norm over δ, at N = 1
    if log_excess <= 0:
        return 1
    if log_excess > exponent * math.log(_MOST_TERMS):
        raise ValueError(
            f"f1 would need over {_MOST_TERMS:,} terms to hide under delta = {setting.delta:g}; raise delta or mu"
        )
    return math.ceil(math.exp(log_excess / exponent) * (1 - _ROUNDING_SLACK))


def _block(setting: Setting, indices: Array, height: float, signs: Any) -> Coefficients:
    """height Σ ±T_k over the indices, scaled down if that is outside the class."""
    c = np.zeros(indices[-1] + 1)
    c[indices] = height * signs_of(signs, indices)
    return Coefficients(c / max(class_norm(c, setting.mu, setting.s), 1), "orthonormal")


def signs_of(signs: Any, indices: Array) -> Array:
    """+1 or -1 for each index, from the argument of that name."""
    if isinstance(signs, str):
        signs = _SIGN_RATIOS[one_of("signs", signs, tuple(_SIGN_RATIOS))] ** indices
    signs = real_array("signs", signs)
    if signs.shape != indices.shape or (np.abs(signs) != 1).any():
        raise ValueError(f"signs must hold +1 or -1 for each of the {indices.size} terms")
    return signs
