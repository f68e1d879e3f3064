"""Sharing a long list of small jobs with forked copies of this process. Threads would not help: the jobs hold the GIL.

The caller works from the front of the list, and its copies from the back. It never waits for them: whatever has not
arrived, for whatever reason, it does itself. So results and errors are those of a plain loop, and a copy that a fork
left deadlocked does no harm. A fresh interpreter would take a second to start, and on Linux a fork takes a hundredth.
"""

import gc
import math
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NoReturn

import cloudpickle
from threadpoolctl import threadpool_limits

from ..series.threads import thread_limit

_Job = Callable[..., Any]

WORTH_A_FORK = 0.25  # seconds of work
_TIMED = 2  # jobs; the first may have to load kernels
_MOST_COPIES = 7
_USER_S_FRAME = 7  # above `_received`, through `differentiate`


def shared[Result](job: Callable[..., Result], arguments: Sequence[tuple]) -> list[Result]:
    """``job(*each)`` for each of the arguments, on all usable cores if that pays."""
    results = []
    quickest = math.inf
    for each in arguments[:_TIMED]:
        start = time.perf_counter()
        results.append(job(*each))
        quickest = min(quickest, time.perf_counter() - start)
    rest = arguments[_TIMED:]
    copies = min(thread_limit() - 1, len(rest) - 1, _MOST_COPIES)
    if copies < 1 or quickest * len(rest) < WORTH_A_FORK or sys.platform != "linux":
        return results + [job(*each) for each in rest]

    arrived: dict[int, bytes] = {}
    with threadpool_limits(1), ExitStack() as running:  # idle threads of BLAS would spin on the copies' cores
        for copy in range(copies):
            with suppress(OSError, RuntimeError):  # no memory, or no more processes or threads
                running.enter_context(_copy_at_work(job, rest, range(len(rest) - 1 - copy, 0, -copies), arrived))
        for index, each in enumerate(rest):
            if index in arrived:
                results.append(_received(arrived.pop(index)))
            else:
                results.append(job(*each))
    return results


@contextmanager
def _copy_at_work(job: _Job, arguments: Sequence[tuple], indices: range, arrived: dict[int, bytes]) -> Iterator[None]:
    """A context in which a forked copy does the jobs of these indices, and a thread collects its results."""
    reading, writing = os.pipe()
    with open(reading, "rb") as line:  # noqa: PTH123 (a descriptor)
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of deadlocks
                pid = os.fork()
            if pid == 0:
                _work(job, arguments, indices, reading, writing)
        finally:
            os.close(writing)

        def collect() -> None:
            with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
                for index in indices:
                    arrived[index] = pickle.load(line)

        try:
            threading.Thread(target=collect, daemon=True).start()
            yield
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # the program may reap its children itself
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _work(job: _Job, arguments: Sequence[tuple], indices: range, reading: int, writing: int) -> NoReturn:
    """Do a forked copy's jobs, and exit. Any fault ends it, as a write does once the caller has gone."""
    try:
        gc.freeze()  # finalisers of the caller's garbage must not run twice
        os.close(reading)
        with open(writing, "wb") as line:
            for index in indices:
                with warnings.catch_warnings(record=True, action="always") as caught:
                    result = job(*arguments[index])
                pickle.dump(cloudpickle.dumps((result, [warning.message for warning in caught])), line)
                line.flush()
    finally:
        os._exit(0)


def _received(sent: bytes) -> Any:
    result, messages = pickle.loads(sent)
    for message in messages:
        warnings.warn(message, stacklevel=_USER_S_FRAME)
    return result
