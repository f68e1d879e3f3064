"""Spreading a kernel over threads.

Threads live for one call only, so there is no pool to survive a fork or to share between callers. Numba's own
layers each fail one of those two.
"""

import os
from collections import deque
from collections.abc import Callable

WORTH_A_THREAD = 8_000_000  # multiply-adds; empirical: a few times the cost of starting one
MEMORY_COST = 16  # of passing one number through main memory, in multiply-adds
_MOST_PIECES = 16


def thread_limit() -> int:
    """The usable cores, limited by NUMBA_NUM_THREADS and OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    settings = (os.environ.get(name, "").split(",")[0].strip() for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"))
    return min([cores, *(int(text) for text in settings if text.isdecimal() and int(text) > 0)])


def over_slices[Result](task: Callable[[slice], Result], points: int, cost: int) -> list[Result]:
    """Run `task` on slices that cover `points`, each point costing `cost` multiply-adds.

    The slices do not depend on the number of threads, so neither does a sum of the results.
    """
    affordable = min(points * cost // WORTH_A_THREAD, _MOST_PIECES)
    if affordable < 2:
        return [task(slice(None))]
    pieces = 1 << (affordable.bit_length() - 1)
    slices = [slice(points * i // pieces, points * (i + 1) // pieces) for i in range(pieces)]
    if (threads := min(thread_limit(), pieces)) == 1:
        return list(map(task, slices))
    from concurrent.futures import ThreadPoolExecutor  # slow to import

    waiting, done = deque(enumerate(slices)), {}

    def work() -> None:  # each takes the next piece, so a thread that starts late holds nobody up
        while True:
            try:
                index, part = waiting.popleft()
            except IndexError:
                return
            done[index] = task(part)

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        work()
        for other in others:
            other.result()
    return [done[index] for index in range(pieces)]
