"""Telling the user of a command, once, why its first run is slow. The library itself says nothing.

A command's subprocesses compile too. They inherit the name of a file, and the one that creates it speaks.
"""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

NOTICE = "compiling kernels for this machine; later runs start faster"

_MARKER = "NDSBENCH_COMPILING_MARKER"
_UNREMARKED = 2  # kernels: checking the input may take these, and its refusal must stay one line
_ALLOCATIONS = 50_000  # between garbage collections; at the usual 700 they are a tenth of the compiler's time
_CLEAR_LINE = "\r\033[K"  # of a progress bar, which draws itself again

_compiled = count()


@contextmanager
def announced() -> Iterator[None]:
    """A context in which compiling is announced on standard error, once."""
    global _compiled
    _compiled = count()
    name = os.environ[_MARKER] = f"ndsbench-compiling-{os.urandom(8).hex()}"
    thresholds = gc.get_threshold()
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        os.environ.pop(_MARKER, None)
        with suppress(OSError):
            _temporary(name).unlink()


def report() -> None:
    """Note that a kernel is about to be compiled, and announce it if that is due."""
    if _MARKER in os.environ and next(_compiled) == _UNREMARKED:
        gc.set_threshold(_ALLOCATIONS)
        with suppress(OSError, ValueError):
            _temporary(os.environ[_MARKER]).touch(exist_ok=False)
            print(_CLEAR_LINE * sys.stderr.isatty() + NOTICE, file=sys.stderr, flush=True)


def _temporary(name: str) -> Path:
    from tempfile import gettempdir  # slow to import

    return Path(gettempdir(), name)
