"""What runs on a Dask worker. The scheduler imports this too, and must not stall on Numba, so imports are late."""

from __future__ import annotations

import pickle
import threading
import time
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..study.case import Outcome
    from .pools import Limits, Sandboxes

_WATCH_INTERVAL = 0.2  # seconds

_sandboxes: dict[tuple[str, str], Sandboxes] = {}  # by worker, as a process can hold several, and by plan
_lock = threading.Lock()


class Run(NamedTuple):
    """The key under which Dask holds a run's plan, the client's environment, and the limits of a case."""

    key: str
    environment: dict[str, str]
    limits: Limits


class Refusal(NamedTuple):
    """A worker that cannot measure cases, and why."""

    address: str
    reason: str


def run_batch(plan: bytes, run: bytes, batch: bytes) -> list[Outcome] | Refusal:
    """Measure a batch on a worker. The arguments travel as bytes, which Dask does not search for task keys."""
    from distributed import get_worker

    from .memory import usual_limit
    from .pools import Sandboxes
    from .source import environment, mismatch

    worker = get_worker()
    key, wanted, limits = pickle.loads(run)
    with _lock:
        sandboxes = _sandboxes.get((worker.address, key))
        if sandboxes is None:
            if reason := mismatch(wanted, environment()):  # another worker may have taken a checked one's address
                return Refusal(worker.address, reason)
            memory = limits.memory or usual_limit(worker.state.nthreads, worker.memory_manager.memory_limit)
            sandboxes = _sandboxes[worker.address, key] = Sandboxes(pickle.loads(plan), limits._replace(memory=memory))
            threading.Thread(target=_close_with_the_plan, args=(worker, key), daemon=True).start()
    try:
        return sandboxes.run(pickle.loads(batch))
    except OSError as error:
        return Refusal(worker.address, f"it cannot start a process: {error}")


def _close_with_the_plan(worker: Any, key: str) -> None:
    """Close a run's sandboxes once its plan is gone. The scheduler drops it when the client goes."""
    while key in worker.data and worker.status.name not in ("closing", "closed", "failed"):
        time.sleep(_WATCH_INTERVAL)
    with _lock:
        sandboxes = _sandboxes.pop((worker.address, key))
    sandboxes.close()
