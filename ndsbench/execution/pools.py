"""Where cases run: a sandbox for each thread, here or on a worker of a cluster."""

import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import NamedTuple, Protocol, final

from ..study.case import CRASHED, ERROR, MEMORY, TIMEOUT, Outcome, Task, unmeasured
from .memory import MB, usual_limit
from .plan import Plan
from .sandbox import PATIENCE, Died, Hung, Killed, Overgrown, Raised, Sandbox
from .worker import adopt, run_task

Batch = list[Task]

_STATUSES = {Hung: TIMEOUT, Died: CRASHED, Killed: CRASHED, Overgrown: MEMORY, Raised: ERROR}
_MOST_LEAKED = 500 * MB  # since a process's first case; then it is replaced


class Limits(NamedTuple):
    """For one case: seconds, and bytes. Without `memory`, the cases under way share what there is."""

    timeout: float
    memory: float | None


class Pool(Protocol):
    """Something that measures batches of cases."""

    batch_size: int

    def has_room(self) -> bool:
        """Whether the pool wants another batch now."""

    def submit(self, batch: Batch) -> None:
        """Start on a batch."""

    def collect(self) -> Iterator[tuple[Batch, list[Outcome]]]:
        """The batches that end within about a second, each with the outcomes of its first cases: usually all."""


@final
class _ThreadSandbox:
    """One thread's sandbox. Its process serves one group of methods, and is replaced for the next."""

    def __init__(self, plan: Plan, limits: Limits) -> None:
        self.sandbox = Sandbox(limits.memory)
        self._plan = plan
        self._timeout = limits.timeout
        self._group: str | None = None
        self._settled = 0.0  # the memory that the process held after its first case

    def needs_process(self, task: Task) -> bool:
        return not self.sandbox.is_running or self._group != self._plan.group_of(task.case.method)

    def measure(self, task: Task) -> Outcome:
        is_new = self.needs_process(task)
        if is_new:
            self.sandbox.close()
            self._group = self._plan.group_of(task.case.method)
            try:
                self.sandbox.call(PATIENCE, adopt, self._plan)
            except Raised:
                self.sandbox.close()
                raise
        outcome = self.sandbox.call(self._timeout, run_task, task)
        if is_new:
            self._settled = self.sandbox.growth
        if outcome.row.status == MEMORY or self.sandbox.growth - self._settled > _MOST_LEAKED:
            self.sandbox.close()
        return outcome


@final
class Sandboxes:
    """One sandbox for each thread that runs cases."""

    def __init__(self, plan: Plan, limits: Limits) -> None:
        self._plan = plan
        self._limits = limits
        self._closed = False
        self._by_thread: dict[int, _ThreadSandbox] = {}

    def run(self, batch: Batch) -> list[Outcome]:
        """Measure a batch, up to a failure that costs a process, so that the runner can give up on a method in time."""
        if threading.get_ident() not in self._by_thread:
            self._by_thread[threading.get_ident()] = _ThreadSandbox(self._plan, self._limits)
        own = self._by_thread[threading.get_ident()]
        outcomes: list[Outcome] = []
        for task in batch:
            outcome = self._outcome(own, task)
            if self._closed:  # then a failure is our doing
                own.sandbox.close(wait=0)
                break
            outcomes.append(outcome)
            if outcome.row.status in (TIMEOUT, CRASHED, MEMORY):
                break
        return outcomes

    def _outcome(self, own: _ThreadSandbox, task: Task, *, is_retry: bool = False) -> Outcome:
        """Measure a case, a second time in a new process if the first may have failed through no fault of its own."""
        was_used = not own.needs_process(task)  # so earlier cases may have filled its memory
        was_killed = False  # as when a job is pre-empted, or the machine runs out of memory
        try:
            outcome = own.measure(task)
        except (Hung, Died, Overgrown, Raised) as error:
            was_killed = isinstance(error, Killed)
            outcome = unmeasured(task, _STATUSES[type(error)], str(error))
        if (was_killed or (was_used and outcome.row.status == MEMORY)) and not (is_retry or self._closed):
            return self._outcome(own, task, is_retry=True)
        return outcome

    def close(self) -> None:
        """End every sandbox, even in the middle of a case."""
        self._closed = True
        for own in list(self._by_thread.values()):
            own.sandbox.close()


@final
class _LocalPool:
    batch_size = 1  # so an interruption loses no case that was finished

    def __init__(self, sandboxes: Sandboxes, threads: ThreadPoolExecutor, jobs: int) -> None:
        self._sandboxes = sandboxes
        self._threads = threads
        self._jobs = jobs
        self._under_way: dict[Future, Batch] = {}

    def has_room(self) -> bool:
        return len(self._under_way) < 2 * self._jobs

    def submit(self, batch: Batch) -> None:
        self._under_way[self._threads.submit(self._sandboxes.run, batch)] = batch

    def collect(self) -> Iterator[tuple[Batch, list[Outcome]]]:
        for future in wait(self._under_way, timeout=1, return_when=FIRST_COMPLETED).done:
            yield self._under_way.pop(future), future.result()


@contextmanager
def local_pool(plan: Plan, limits: Limits, jobs: int) -> Iterator[Pool]:
    """A pool of `jobs` processes on this machine."""
    sandboxes = Sandboxes(plan, limits._replace(memory=limits.memory or usual_limit(jobs)))
    threads = ThreadPoolExecutor(jobs)
    try:
        yield _LocalPool(sandboxes, threads, jobs)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        sandboxes.close()
