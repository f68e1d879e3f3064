"""A child process in which foreign code may hang or crash. It is a plain subprocess, so Dask workers can own one."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, final

import cloudpickle

from .memory import Gauge, size_text

PATIENCE = 120.0  # seconds for starting, importing and compiling, or the time limit if that is longer
PAUSE, RESUME, RESTART = "pause", "resume", "restart"  # what the child may ask of the clock
DONE, FAILED = "done", "failed"

# One thread each: workers must not compete, and results must not depend on their number.
_THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")),
    "VECLIB_MAXIMUM_THREADS",  # Accelerate, the BLAS of macOS
)
_WATCH_INTERVAL = 0.02  # seconds, in which a process can fill about 100 MB
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from ndsbench.execution.worker import serve; serve()"
# A child in a compiled loop cannot notice that its parent was killed, so a third, tiny process waits for that.
# It allows the child a second to tidy up.
_WARDEN = """
import os, signal, sys, time
sys.stdin.read()
time.sleep(1)
os.killpg(int(sys.argv[1]), signal.SIGKILL) if hasattr(os, "killpg") else os.kill(int(sys.argv[1]), signal.SIGTERM)
"""


class Hung(ChildProcessError):
    """The call ran out of time, and its process was killed."""


class Died(ChildProcessError):
    """The call ended its process."""


class Killed(Died):
    """The sandbox's process was ended by a signal that is usually sent from outside."""


class Overgrown(ChildProcessError):
    """The process took too much memory, and was killed."""


class Raised(ChildProcessError):
    """The call raised; this holds its message."""


def _pump(stream: IO[bytes], messages: queue.SimpleQueue) -> None:
    with suppress(Exception), stream:
        while True:
            messages.put(pickle.load(stream))
    messages.put(None)


@final
class Sandbox:
    """A subprocess to call functions in, by one thread at a time. It starts on first use, and again if killed.

    `memory` limits its `growth`: the bytes that it holds beyond those of Python and the libraries.
    """

    def __init__(self, memory: float | None = None) -> None:
        self._memory = memory
        self._processes: tuple[subprocess.Popen[bytes], subprocess.Popen[bytes]] | None = None  # child and warden
        self._messages: queue.SimpleQueue = queue.SimpleQueue()
        self._gauge: Gauge | None = None
        self._reading_due = 0.0
        self.growth = 0.0

    @property
    def is_running(self) -> bool:
        """Whether the next call goes to the process of the last."""
        return self._processes is not None

    def call(self, timeout: float, function: Callable[..., Any], *arguments: Any) -> Any:
        """The value of ``function(*arguments)``, computed in the subprocess."""
        process, _ = self._processes or self._start()
        assert process.stdin
        with suppress(OSError, ValueError):  # a dead child shows below, with its exit code
            process.stdin.write(cloudpickle.dumps(cloudpickle.dumps((function, arguments))))
            process.stdin.flush()
        patience = max(PATIENCE, timeout)
        left, running = timeout, False
        while True:
            start = time.monotonic()
            try:
                message = self._next_message(start + (left if running else patience))
            except queue.Empty:
                self.close(wait=0)
                raise Hung(f"stopped after {timeout if running else patience:g} s") from None
            if message is None:
                self.close()
                raise _death(process.wait())
            kind, content = message
            if self._gauge is None:  # its first word: the libraries are loaded
                self._gauge = Gauge(process.pid)
            if kind == FAILED:
                raise Raised(content)
            if kind == DONE:
                self._watch_memory()
                return content
            left = timeout if kind == RESTART else left - running * (time.monotonic() - start)
            running = kind != PAUSE

    def _next_message(self, deadline: float) -> Any:
        while deadline - time.monotonic() > _WATCH_INTERVAL:
            with suppress(queue.Empty):
                return self._messages.get(timeout=_WATCH_INTERVAL)
            self._watch_memory()
        return self._messages.get(timeout=max(deadline - time.monotonic(), 0))

    def _watch_memory(self) -> None:
        if self._gauge and self._memory and time.monotonic() >= self._reading_due:  # quick cases share a reading
            self._reading_due = time.monotonic() + _WATCH_INTERVAL
            self.growth = self._gauge.growth()
            if self.growth > self._memory:
                self.close(wait=0)
                raise Overgrown(f"stopped at the memory limit of {size_text(self._memory)}")

    def close(self, wait: float = 2.0) -> None:
        """End the child and whatever it started."""
        processes, self._processes = self._processes, None
        if processes is None:
            return
        process, warden = processes
        with suppress(OSError, subprocess.TimeoutExpired):
            if wait and process.stdin:
                process.stdin.close()
                process.wait(wait)
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
        warden.kill()
        for ended in processes:
            ended.wait()
            with suppress(OSError):
                ended.stdin and ended.stdin.close()

    def _start(self) -> tuple[subprocess.Popen[bytes], subprocess.Popen[bytes]]:
        self._messages = queue.SimpleQueue()
        self._gauge = None
        self.growth = 0.0
        process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            start_new_session=True,
        )
        warden = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _WARDEN, str(process.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        threading.Thread(target=_pump, args=(process.stdout, self._messages), daemon=True).start()
        self._processes = process, warden
        return process, warden


def _death(code: int) -> Died:
    if code >= 0:
        return Died(f"its process ended with exit code {code}")
    kind = Killed if -code in (signal.SIGKILL, signal.SIGTERM) else Died
    return kind(f"its process ended with signal {-code} ({signal.strsignal(-code)})")
