"""Compiling a function with the best cache that this release of Numba allows.

Ours, in `store.py`, rests on Numba's internals, which any release may rename. Without them Numba's own cache serves:
it starts more slowly, and does not announce compiling, but needs only the public interface.
"""

from collections.abc import Callable
from typing import Any

import numba

try:
    from . import store
except Exception:  # a renamed module, class or attribute
    store = None  # type: ignore[assignment]


def private_options() -> dict[str, Any]:
    """Options that leave less to compile, but that Numba does not document."""
    return store.OPTIONS if store else {}


def remember_options(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Mark a plain function that kernels compile in, so that an edit to it is a miss for each of them."""
    if store:
        vars(function)[store.INNER_OPTIONS] = options


def cached_jit(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit`, with the code kept on disk if a folder can hold it."""
    compiled = numba.njit(**options)(function)
    if compiled is function:  # as it is under NUMBA_DISABLE_JIT
        return compiled
    if store and store.attach(compiled):
        return compiled
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable, or the function has no file
        return compiled
