"""Compiler options, in one place.

A kernel calls only kernels of its own file: Numba's cache does not notice a change to a callee in another.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numpy.typing import NDArray

Array = NDArray[Any]  # float64; NumPy's stubs lose that through most arithmetic
Function = TypeVar("Function", bound=Callable[..., Any])

EPS = float(np.finfo(float).eps)
BLOCK = 256  # points in an inner loop: long enough to vectorise, short enough to stay in the L1 cache
_QUICK_CACHE_VERSIONS = {(0, 68)}  # it leans on Numba's internals, so other versions get the ordinary cache


class _QuickCache(FunctionCache):
    """Loads machine code without first importing Numba's whole compiler, which would double the start-up time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


def _compile(function: Function, fastmath: set[str]) -> Function:
    compiled: Any = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath)(function)
    with suppress(RuntimeError):  # no folder can hold the cache
        if numba.version_info.short in _QUICK_CACHE_VERSIONS and hasattr(compiled, "_cache"):
            compiled._cache = _QuickCache(function)
        elif hasattr(compiled, "enable_caching"):  # it is a plain function under NUMBA_DISABLE_JIT
            compiled.enable_caching()
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile with fused multiply-add. Full fastmath would defeat the NaN checks."""
    return _compile(function, {"contract"})


def summing_kernel(function: Function) -> Function:
    """Compile with leave to reorder sums too, without which a reduction does not vectorise."""
    return _compile(function, {"contract", "reassoc"})
