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

__all__ = ["f1", "f2"]

_MOST_TERMS = 10**7
_ROUNDING_SLACK = 1e-14  # a whole number that round-off has raised is not rounded up to the next
_SIGN_RATIOS = {"same": 1.0, "alternating": -1.0}  # of each term to the one before


def f1(setting: Setting, *, signs: Any = "same", shift: int = 0) -> Coefficients:
    """The adversary that hides under the noise.

    It is 3^-μ N^(-μ-1/s) Σ T_k over k = N+r … 2N+r-1, for the least N at which its ℓ_p norm is within δ.

    Parameters
    ----------
    setting : Setting
        The class, the noise and the order r.
    signs : {"same", "alternating"} or array_like
        The signs of the terms. "same" is worst at t = 1 and "alternating" at t = -1. An array has ±1 for each term.
    shift : int
        Moves the block by this many indices, -N at least. A block that then leaves the class is scaled back into it.

    Returns
    -------
    Coefficients
        Orthonormal, from k = 0 to the end of the block.

    Examples
    --------
    >>> import ndsbench as nds
    >>> np.flatnonzero(nds.adversaries.f1(nds.Setting(order=1, mu=5.4, delta=1e-6)).values)
    array([ 6,  7,  8,  9, 10])
    """
    checked_setting(setting)
    size = max(_size_to_hide(setting), setting.order - 1)  # a shorter block would leave the class
    first = size + setting.order + whole_number("shift", shift, -size)
    height = 3.0**-setting.mu * size ** (-setting.mu - 1 / setting.s)
    return _block(setting, np.arange(first, first + size), height, signs)


def f2(setting: Setting, known: Iterable[int], *, signs: Any = "same", shift: int = 0) -> Coefficients:
    """The adversary that hides outside the indices that a method reads.

    It is 4^-μ N^(-μ-1/s) Σ T_k over the N lowest indices of [N+r, 3N+r] that are not in `known`.

    Parameters
    ----------
    setting : Setting
        The class and the order r.
    known : iterable of int
        The indices that the method reads. N is their number, and at least r and 1.
    signs : {"same", "alternating"} or array_like
        As for `f1`.
    shift : int
        How many of the lowest free indices to pass over.

    Returns
    -------
    Coefficients
        Orthonormal, from k = 0 to the last index used.

    Examples
    --------
    >>> import ndsbench as nds
    >>> np.flatnonzero(nds.adversaries.f2(nds.Setting(order=1, mu=5.4, delta=1e-6), known=[1, 2, 5]).values)
    array([4, 6, 7])
    """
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
    if isinstance(signs, str):
        signs = _SIGN_RATIOS[one_of("signs", signs, tuple(_SIGN_RATIOS))] ** indices
    signs = real_array("signs", signs)
    if signs.shape != indices.shape or (np.abs(signs) != 1).any():
        raise ValueError(f"signs must hold +1 or -1 for each of the {indices.size} terms")
    c = np.zeros(indices[-1] + 1)
    c[indices] = height * signs
    return Coefficients(c / max(class_norm(c, setting.mu, setting.s), 1), "orthonormal")
