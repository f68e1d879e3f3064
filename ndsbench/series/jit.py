"""Compiler options, in one place.

A kernel calls only kernels of its own file: Numba's cache does not notice a change to a callee in another.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

EPS = float(np.finfo(float).eps)
BLOCK = 256  # points in an inner loop: long enough to vectorise, short enough to stay in the L1 cache


def _compile(function: Function, fastmath: set[str]) -> Function:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can hold the cache
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile with fused multiply-add. Full fastmath would defeat the NaN checks."""
    return _compile(function, {"contract"})


def summing_kernel(function: Function) -> Function:
    """Compile with leave to reorder sums too, without which a reduction does not vectorise."""
    return _compile(function, {"contract", "reassoc"})
