"""Sharing a long list of small jobs with other processes. Threads would not help: the jobs hold Python's lock.

The caller works from the front of the list, and helpers from its back. Whatever a helper fails at, for whatever
reason, the caller does itself, so results and errors are those of a plain loop.
"""

import atexit
import math
import os
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle

from ..series.threads import thread_limit
from .sandbox import Sandbox

Result = TypeVar("Result")

WORTH_A_HELPER = 2.0  # seconds of work, about twice the time that one takes to start
LINGER = 20.0  # seconds for which an idle helper waits for the next call
_TIMED = 2  # jobs; the first may have to load kernels
_MOST_HELPERS = 7
_NO_TIMEOUT = 1e7  # seconds
_USER_S_FRAME = 7  # above `shared`, through `differentiate`

_idle: dict[Sandbox, threading.Timer] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they are the parent's


def shared(job: Callable[..., Result], arguments: Sequence[tuple]) -> list[Result]:
    """``job(*each)`` for each of the arguments, on all usable cores if that pays."""
    results = []
    quickest = math.inf
    for each in arguments[:_TIMED]:
        start = time.perf_counter()
        results.append(job(*each))
        quickest = min(quickest, time.perf_counter() - start)
    rest = arguments[_TIMED:]
    helpers = min(thread_limit() - 1, len(rest) - 1, _MOST_HELPERS)
    if quickest * len(rest) < WORTH_A_HELPER:
        helpers = min(helpers, len(_idle))
    if helpers < 1 or not _can_start_python():
        return results + [job(*each) for each in rest]

    pool = ThreadPoolExecutor(helpers)
    try:
        offers = [pool.submit(_by_a_helper, job, each) for each in reversed(rest)]
        for each, offer in zip(rest, reversed(offers), strict=True):
            if offer.cancel() or offer.exception():
                results.append(job(*each))
            else:
                results.append(_received(offer))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return results


def _can_start_python() -> bool:
    """Where Python is embedded or frozen, the executable is the application itself."""
    return Path(sys.executable or "").name.lower().startswith("python")


def _by_a_helper(job: Callable[..., Any], arguments: tuple) -> bytes:
    try:
        sandbox, timer = _idle.popitem()
        timer.cancel()
    except KeyError:
        sandbox = Sandbox()
    try:
        return sandbox.call(_NO_TIMEOUT, _with_its_warnings, job, arguments)
    finally:
        timer = threading.Timer(LINGER, _dismiss, [sandbox])
        timer.daemon = True
        _idle[sandbox] = timer
        timer.start()


def _dismiss(sandbox: Sandbox) -> None:
    if _idle.pop(sandbox, None):
        sandbox.close()


@atexit.register
def _dismiss_all() -> None:
    for sandbox in list(_idle):
        _dismiss(sandbox)


def _with_its_warnings(job: Callable[..., Any], arguments: tuple) -> bytes:
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = job(*arguments)
    return cloudpickle.dumps((result, [warning.message for warning in caught]))


def _received(offer: Future[bytes]) -> Any:
    result, messages = pickle.loads(offer.result())
    for message in messages:
        warnings.warn(message, stacklevel=_USER_S_FRAME)
    return result
