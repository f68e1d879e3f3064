"""The inside of a sandbox."""

import atexit
import os
import pickle
import queue
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from numba.core import event

from ..study.case import OK, Outcome, Task
from .plan import Plan
from .sandbox import DONE, FAILED, PAUSE, RESTART, RESUME


class _Connection(event.Listener):
    """The line to the parent. It stops the parent's clock while Numba compiles or loads a kernel."""

    replies: IO[bytes]
    plan: Plan

    def __init__(self) -> None:
        self.depth = self.compilations = 0
        self.warm: set[tuple[str, str]] = set()
        self._lock = threading.Lock()

    def send(self, kind: str, content: Any = None) -> None:
        with self._lock:
            self.replies.write(pickle.dumps((kind, content)))
            self.replies.flush()

    def on_start(self, _: Any) -> None:
        self.depth += 1
        self.compilations += 1
        if self.depth == 1:
            self.send(PAUSE)

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.send(RESUME)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)


_connection = _Connection()


def adopt(plan: Plan) -> None:
    """Remember the plan for the cases to come."""
    _connection.plan = plan


def run_task(task: Task) -> Outcome:
    """Measure a case. One that had to warm up is timed again, so that no runtime includes compilation."""
    plan = _connection.plan
    kind = task.case.method, task.case.information
    if kind not in _connection.warm:
        with _connection.off_the_clock(), suppress(Exception, SystemExit):  # `run` reports any failure
            plan.prepare(task.case)
    before = _connection.compilations
    outcome = plan.run(task)
    cold = kind not in _connection.warm or _connection.compilations > before
    if cold and outcome.row.status == OK:
        _connection.send(RESTART)
        outcome = plan.run(task)
    _connection.warm.add(kind)
    return outcome


def _listen(requests: IO[bytes], calls: queue.SimpleQueue) -> None:
    """Queue the parent's calls. When the parent goes, however it goes, end this process and all that it started."""
    with suppress(Exception):
        while True:
            calls.put(pickle.load(requests))
    atexit._run_exitfuncs()
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def serve() -> None:
    """Answer calls until the parent closes the line."""
    import scipy.fft
    import scipy.interpolate  # noqa: F401

    requests, _connection.replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDWR), 0)
    os.dup2(2, 1)  # what a method prints must not reach the line, nor the results on standard output
    event.register("numba:compiler_lock", _connection)
    calls: queue.SimpleQueue = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        call = calls.get()
        try:
            function, arguments = pickle.loads(call)
            _connection.send(RESUME)
            _connection.send(DONE, function(*arguments))
        except (Exception, SystemExit) as error:
            _connection.send(FAILED, str(error) if isinstance(error, ValueError | TypeError) else repr(error))
