"""Keeping BLAS to one thread, for methods whose dense matrices are small.

NumPy and SciPy each bring a pool of threads. Calls that alternate between them make one pool's idle threads spin on the
other's cores, which has tripled the time of a fit.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)  # it searches the loaded libraries
_lock = threading.Lock()
_limit = ExitStack()
_inside = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """The limit is the whole process's, so the first thread to enter sets it, and the last to leave lifts it."""
    global _inside
    with _lock:
        if not _inside:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _inside += 1
    try:
        yield
    finally:
        with _lock:
            _inside -= 1
            if not _inside:
                _limit.close()
