"""A note on standard error about a step that turns out to be slow."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

from tqdm import tqdm

QUIET_SECONDS = 1.5


@contextmanager
def announced_if_slow(task: str) -> Iterator[None]:
    """Name the task while it runs. A progress bar would not do, as one item can be the whole wait."""
    timer = Timer(QUIET_SECONDS, tqdm.write, [f"{task} ...", sys.stderr])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
