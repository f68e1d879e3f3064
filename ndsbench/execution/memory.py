"""How much memory a case may take, and how much a process has taken."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import final

import psutil

from ..data.checks import positive_number

MB, GB = 10**6, 10**9
_UNITS = {"mb": MB, "gb": GB, "tb": 10**12, "mib": 2**20, "gib": 2**30, "tib": 2**40, "m": MB, "g": GB}
_LEAST_LIMIT = 10 * MB  # a smaller number was meant in another unit
_LEAST_USUAL_LIMIT = GB
_USUAL_SHARE = 0.8  # of all memory; the rest is for the processes' libraries, and for the system
_CHILDREN_INTERVAL = 1.0  # seconds; finding a process's children means reading every process of the machine


def checked_limit(given: float | str) -> float:
    """Bytes, from a number of them or from text such as "4GB"."""
    size = given
    if isinstance(given, str):
        found = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([a-z]+)", given.strip().lower())
        size = float(found[1]) * _UNITS.get(found[2], 0) if found else 0
    if size == 0 or positive_number("the memory limit", size) < _LEAST_LIMIT:
        raise ValueError(
            f"the memory limit must be {size_text(_LEAST_LIMIT)} or more, with its unit, as in 500MB or 4GB; "
            f"got {given!r}"
        )
    return float(size)


def usual_limit(processes: int, total: float | None = None) -> float:
    """An even share of `total`, which is this machine's memory by default."""
    total = total or min([psutil.virtual_memory().total, *_control_group_limits(Path("/"))])
    return max(_USUAL_SHARE * total / processes, _LEAST_USUAL_LIMIT)


def _control_group_limits(root: Path) -> Iterator[int]:
    """What Linux allows a container or a batch job: the limits of its control group, and of those above it."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controller else "memory.max"  # versions 1 and 2
            for folder in (Path(group), *Path(group).parents):
                with suppress(OSError, ValueError):  # no limit reads "max"
                    yield int((root / "sys/fs/cgroup" / controller / folder.relative_to("/") / name).read_text())


def size_text(size: float) -> str:
    """A number of bytes as text with a unit, to three digits."""
    return f"{size / GB:.3g} GB" if size >= GB else f"{size / MB:.3g} MB"


@final
class Gauge:
    """The resident memory of a process and its children.

    A limit on address space would need no watching, but macOS ignores it, and libraries reserve much that they never
    touch.
    """

    def __init__(self, pid: int) -> None:
        self._process: psutil.Process | None = None
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            self._at_first = process.memory_info().rss
            self._process = process
        self._in_children = 0
        self._children_due = time.monotonic() + _CHILDREN_INTERVAL

    def growth(self) -> float:
        """The bytes taken since the gauge was made; none once the process has ended."""
        with suppress(psutil.Error):
            if self._process:
                return self._process.memory_info().rss - self._at_first + self._held_by_children(self._process)
        return 0

    def _held_by_children(self, process: psutil.Process) -> int:
        if time.monotonic() > self._children_due:
            self._children_due = time.monotonic() + _CHILDREN_INTERVAL
            self._in_children = 0
            for child in process.children(recursive=True):
                with suppress(psutil.Error):
                    self._in_children += child.memory_full_info().uss  # without the pages that a fork shares
        return self._in_children
