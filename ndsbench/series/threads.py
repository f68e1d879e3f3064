"""Spreading a kernel over threads.

Threads live for one call only, so there is no pool to survive a fork or to share between callers. Numba's own
layers each fail one of those two.
"""

import os
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

WORTH_A_THREAD = 8_000_000  # multiply-adds; empirical: about five times the cost of starting one
MEMORY_COST = 16  # of passing one number through main memory, in multiply-adds
_MOST_PIECES = 16


def thread_limit() -> int:
    """The usable cores, limited by NUMBA_NUM_THREADS and OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    settings = (os.environ.get(name, "").split(",")[0].strip() for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"))
    return min([cores, *(int(text) for text in settings if text.isdecimal() and int(text) > 0)])


def over_slices(task: Callable[[slice], Result], points: int, cost: int) -> list[Result]:
    """Run `task` on slices that cover `points`, each point costing `cost` multiply-adds.

    The slices do not depend on the number of threads, so neither does a sum of the results.
    """
    affordable = min(points * cost // WORTH_A_THREAD, _MOST_PIECES)
    if affordable < 2:
        return [task(slice(None))]
    from concurrent.futures import ThreadPoolExecutor  # slow to import

    pieces = 1 << (affordable.bit_length() - 1)
    slices = [slice(points * i // pieces, points * (i + 1) // pieces) for i in range(pieces)]
    threads = min(thread_limit(), pieces)

    def share(thread: int) -> list[Result]:
        return [task(part) for part in slices[pieces * thread // threads : pieces * (thread + 1) // threads]]

    with ThreadPoolExecutor(threads) as pool:
        others = pool.map(share, range(1, threads))
        return share(0) + [result for results in others for result in results]
