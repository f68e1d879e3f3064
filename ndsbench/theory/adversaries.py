"""The two functions of the paper's lower-bound proofs. No method can tell either from its negative."""

from collections.abc import Iterable
from typing import Any

from .coefficients import adversaries as in_one_variable
from .coefficients.setting import Setting
from .fields import adversaries as in_two_variables
from .fields.setting import FieldSetting

__all__ = ["f1", "f2"]


def f1(setting: Setting | FieldSetting, *, signs: Any = "same", shift: int = 0) -> Any:
    """The adversary that hides under the noise.

    It is 3^-μ N^(-μ-1/s) Σ T_k over k = N+r … 2N+r-1, for the least N at which its ℓ_p norm is within δ.
    In two variables it is such a block of pairs (k, j), as high as the class allows: along x, along y or across the
    hyperbolic cross, whichever has the largest derivative.

    Parameters
    ----------
    setting : Setting or FieldSetting
        The class, the noise and the order r.
    signs : {"same", "alternating"} or array_like
        The signs of the terms. "same" is worst at t = 1 and "alternating" at t = -1. An array has ±1 for each term.
    shift : int
        Moves the block by this many indices, -N at least. A block that then leaves the class is scaled back into it.

    Returns
    -------
    Coefficients or ndarray
        Orthonormal, from k = 0 to the end of the block. In two variables, the matrix of the c_kj.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> np.flatnonzero(nds.adversaries.f1(nds.Setting(order=1, mu=5.4, delta=1e-6)).values)
    array([ 6,  7,  8,  9, 10])
    """
    if isinstance(setting, FieldSetting):
        return in_two_variables.f1(setting, signs, shift)
    return in_one_variable.f1(setting, signs=signs, shift=shift)


def f2(setting: Setting | FieldSetting, known: Iterable[Any], *, signs: Any = "same", shift: int = 0) -> Any:
    """The adversary that hides outside the indices that a method reads.

    It is 4^-μ N^(-μ-1/s) Σ T_k over the N lowest indices of [N+r, 3N+r] that are not in `known`.
    In two variables it is a block of N pairs that are not in `known`, chosen as for `f1`.

    Parameters
    ----------
    setting : Setting or FieldSetting
        The class and the order r.
    known : iterable of int, or of pairs (k, j)
        The indices that the method reads. N is their number, and at least r and 1.
    signs : {"same", "alternating"} or array_like
        As for `f1`.
    shift : int
        How many of the lowest free indices to pass over.

    Returns
    -------
    Coefficients or ndarray
        Orthonormal, from k = 0 to the last index used. In two variables, the matrix of the c_kj.

    Examples
    --------
    >>> import numpy as np, ndsbench as nds
    >>> np.flatnonzero(nds.adversaries.f2(nds.Setting(order=1, mu=5.4, delta=1e-6), known=[1, 2, 5]).values)
    array([4, 6, 7])
    """
    if isinstance(setting, FieldSetting):
        return in_two_variables.f2(setting, known, signs, shift)
    return in_one_variable.f2(setting, known, signs=signs, shift=shift)
