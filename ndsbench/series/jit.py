"""Compiler options, in one place."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast, overload

from numba.extending import register_jitable

from .cache import cached_jit, private_options, remember_options

BLOCK = 256  # points in an inner loop: long enough to vectorise, short enough to stay in the L1 cache


def _compile[Function: Callable[..., Any]](function: Function, reorder_sums: bool, inner: bool) -> Function:
    options: dict[str, Any] = {
        "error_model": "numpy",
        "fastmath": {"contract", "reassoc"} if reorder_sums else {"contract"},
        **private_options(),
    }
    if inner:
        remember_options(function, options)
        return cast(Function, register_jitable(forceinline=True, **options)(function))
    return cast(Function, cached_jit(function, nogil=True, **options))


@overload
def kernel[Function: Callable[..., Any]](function: Function) -> Function: ...
@overload
def kernel[Function: Callable[..., Any]](
    *, reorder_sums: bool = False, inner: bool = False
) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, *, reorder_sums: bool = False, inner: bool = False) -> Any:
    """A decorator that compiles with Numba as the built-in kernels are: cached, and without the GIL.

    It allows fused multiply-add. Full fastmath would defeat the checks for NaN.

    Parameters
    ----------
    function : callable
        In the subset of Python that Numba compiles. It may call other kernels.
    reorder_sums : bool
        Whether sums may be reordered, without which a reduction does not vectorise.
    inner : bool
        Whether only kernels call it. It is then compiled into each of them, which is quicker to compile and to run.

    Returns
    -------
    callable

    Examples
    --------
    >>> @kernel(reorder_sums=True)
    ... def square(x):
    ...     return x * x
    >>> square(3.0)
    9.0
    """
    compiler = partial(_compile, reorder_sums=reorder_sums, inner=inner)
    return compiler if function is None else compiler(function)
