"""Saying what a long run is busy with. A short one says nothing."""

import threading
import time
from typing import Self, final

from ...tables.notes import note

QUIET_SECONDS = 2.0
_LONGEST_WAIT = 15.0  # seconds between two lines


@final
class Progress:
    """A context in which `task`, unless it is empty, is reported on standard error, ever less often.

    One fit may be the whole run, and it has no steps to count, so a thread keeps the time. It writes whole lines
    rather than a bar, since notes come between them.
    """

    def __init__(self, task: str) -> None:
        self.task = task
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._report, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _report(self) -> None:
        start = time.monotonic()
        wait = QUIET_SECONDS
        while not self._done.wait(wait):
            try:
                if task := self.task:
                    note(f"progress, after {time.monotonic() - start:.0f} s: {task}")
            except OSError, ValueError:  # nobody listens
                return
            wait = min(2 * wait, _LONGEST_WAIT)
