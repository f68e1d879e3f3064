"""A pool on a Dask cluster, whose workers may come, go, or be unfit for the study."""

import asyncio
import logging
import pickle
import sys
import time
import warnings
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, final

import cloudpickle
from tqdm import tqdm

from ..common.errors import ClusterLost
from ..study.case import CRASHED, Outcome, Task, unmeasured
from .plan import Plan
from .pools import Batch, Limits, Pool
from .remote import Refusal, Run, run_batch
from .source import environment, mismatch

# In seconds.
_CONNECTING_TIME = 10
_ANSWERING_TIME = 60  # a scheduler that is silent for so long is lost
_REPLACEMENT_TIME = 30  # for another worker to join, once the last has gone
_CENSUS_INTERVAL = 1

_MOST_GIVEN_UP = 3  # times that Dask may give up on a case, each after losing four workers to it
_CHATTY_LOGGERS = ("distributed.client", "distributed.batched", "distributed.core", "distributed.comm")
_CANCELLED = (CancelledError, asyncio.CancelledError)


def _note(text: str) -> None:
    tqdm.write(" ".join(text.split()), file=sys.stderr)


def _lost(cause: str) -> ClusterLost:
    return ClusterLost(
        f"{cause}. Finished cases are kept: run the same command again to resume, on any cluster or none"
    )


def _in_background(client: Any, call: Callable[..., Awaitable[Any]]) -> Future:
    """The answer to a call of the client's, or its error. Dask's own waits could outlast a lost worker for ever."""

    async def answer() -> Any:
        try:
            return await call(asynchronous=True)
        except (Exception, asyncio.CancelledError) as error:
            return error

    return asyncio.run_coroutine_threadsafe(answer(), client.loop.asyncio_loop)


@final
class _Workers:
    """Which workers are there, and fit. None gets a case before it has shown its environment."""

    def __init__(self, client: Any, wanted: dict[str, str]) -> None:
        self.fit: dict[str, int] = {}  # their threads, by address
        self.checks: dict[str, Future] = {}
        self._client = client
        self._wanted = wanted
        self._present: dict[str, int] = {}
        self._unfit: set[str] = set()
        self._census_due = 0.0
        self._has_seen_any = False
        self._last_hope = time.monotonic()  # when a worker was last fit, or might have been
        self._said = ""

    def update(self) -> None:
        """Note who has come and gone. Raises `ClusterLost` if there is no hope left."""
        if time.monotonic() >= self._census_due:
            self._take_census()
            self._census_due = time.monotonic() + _CENSUS_INTERVAL
        if self.fit or self.checks:
            self._last_hope = time.monotonic()
        for address in [address for address, check in self.checks.items() if check.done()]:
            self._judge(address, self.checks.pop(address).result())
        if self.fit:
            self._said = ""
        elif not self.checks:
            self._wait_for_one()

    def leave_out(self, address: str, reason: str) -> None:
        if address not in self._unfit:
            _note(f"going on without the worker {address}: {reason}")
        self._unfit.add(address)
        self.fit.pop(address, None)

    def _take_census(self) -> None:
        try:
            if self._client.status != "running":
                raise ConnectionError
            self._present = self._client.nthreads(callback_timeout=_ANSWERING_TIME)
        except Exception:
            raise _lost("the scheduler was lost") from None
        self._has_seen_any |= bool(self._present)
        self._unfit &= self._present.keys()
        self.fit = {address: threads for address, threads in self.fit.items() if address in self._present}
        self.checks = {address: check for address, check in self.checks.items() if address in self._present}
        for address in self._present.keys() - {*self.fit, *self._unfit, *self.checks}:
            ask = partial(self._client.run, environment, workers=[address])
            self.checks[address] = _in_background(self._client, ask)

    def _judge(self, address: str, answer: Any) -> None:
        if isinstance(answer, (OSError, *_CANCELLED)):
            return  # it is gone, or the next census asks again
        if isinstance(answer, Exception):
            self.leave_out(address, f"it cannot load ndsbench: {answer}")
        elif reason := mismatch(self._wanted, answer[address]):
            self.leave_out(address, reason)
        else:
            self.fit[address] = self._present[address]

    def _wait_for_one(self) -> None:
        """Wait for a worker. The first may sit in a queue for hours, so only the wait for a replacement has an end."""
        cause = "no worker can run this study" if self._unfit else "no workers are left"
        if not self._has_seen_any:
            self._say("the cluster has no workers yet; waiting for one")
        elif time.monotonic() - self._last_hope > _REPLACEMENT_TIME:
            raise _lost(cause)
        else:
            self._say(f"{cause}; waiting {_REPLACEMENT_TIME} s for another")

    def _say(self, text: str) -> None:
        if text != self._said:
            _note(text)
        self._said = text


class _Sent(NamedTuple):
    """A batch, Dask's future for it, and the workers that may run it."""

    batch: Batch
    future: Any
    workers: list[str]


@final
class _ClusterPool:
    batch_size = 16

    def __init__(self, client: Any, plan: Plan, limits: Limits) -> None:
        self._client = client
        self._pickled_plan = cloudpickle.dumps(plan)
        self._limits = limits
        self._environment = environment()
        self._workers = _Workers(client, self._environment)
        self._under_way: dict[Future, _Sent] = {}
        self._given_up = Counter[Task]()
        self._share_the_plan()

    def _share_the_plan(self) -> None:
        """Send the plan once, as a task, which also tells a cluster that scales itself to start a worker."""
        self._plan = self._client.submit(bytes, self._pickled_plan, pure=False)
        self._run = pickle.dumps(Run(self._plan.key, self._environment, self._limits))

    def has_room(self) -> bool:
        return len(self._under_way) < 2 * sum(self._workers.fit.values())

    def submit(self, batch: Batch) -> None:
        workers = list(self._workers.fit)
        cases = pickle.dumps(batch[:1] if self._given_up[batch[0]] else batch)  # alone, a culprit shows itself
        with self._talking_to_the_scheduler():
            if self._plan.status in ("error", "cancelled"):
                self._share_the_plan()
            future = self._client.submit(run_batch, self._plan, self._run, cases, workers=workers, pure=False)
        answer = _in_background(self._client, partial(self._client.gather, future, direct=False))
        self._under_way[answer] = _Sent(batch, future, workers)

    def collect(self) -> Iterator[tuple[Batch, list[Outcome]]]:
        if awaited := [*self._under_way, *self._workers.checks.values()]:
            wait(awaited, timeout=_CENSUS_INTERVAL, return_when=FIRST_COMPLETED)
        else:
            time.sleep(_CENSUS_INTERVAL / 10)
        for answer in [answer for answer in self._under_way if answer.done()]:
            batch = self._under_way.pop(answer).batch
            yield batch, self._outcomes(batch, answer.result())
        self._workers.update()
        for answer, sent in list(self._under_way.items()):
            if self._workers.fit.keys().isdisjoint(sent.workers):  # Dask would wait for them to come back
                del self._under_way[answer]
                sent.future.release()
                yield sent.batch, []

    def _outcomes(self, batch: Batch, answer: Any) -> list[Outcome]:
        from distributed import KilledWorker

        if isinstance(answer, Refusal):
            self._workers.leave_out(*answer)
        elif isinstance(answer, KilledWorker):
            first = batch[0]
            self._given_up.update([first] if self._given_up[first] else batch)
            if self._given_up[first] >= _MOST_GIVEN_UP:
                return [unmeasured(first, CRASHED, "each worker that tried it was lost")]
        elif isinstance(answer, list):
            return answer
        elif not isinstance(answer, (OSError, *_CANCELLED)):  # those come of a lost connection, which a census finds
            raise _lost(f"the cluster failed with {type(answer).__name__}: {answer}")
        return []

    @contextmanager
    def _talking_to_the_scheduler(self) -> Iterator[None]:
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            if self._client.status == "running" and not isinstance(error, (OSError, *_CANCELLED)):
                raise
            raise _lost("the scheduler was lost") from None


@contextmanager
def cluster_pool(plan: Plan, limits: Limits, address: str) -> Iterator[Pool]:
    """A pool that runs cases on the workers of a Dask scheduler."""
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise ValueError('a scheduler needs Dask: install the "cluster" extra, or pip install distributed') from None
    with ExitStack() as stack:
        for logger in map(logging.getLogger, _CHATTY_LOGGERS):  # they tell of each loss with a traceback
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        try:
            # Dask's warning names no worker, and counts a patch version of Python.
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                client = Client(address, timeout=_CONNECTING_TIME, set_as_default=False)
        except OSError:
            raise OSError(f"no Dask scheduler answers at {address}; check the address, and that it runs") from None
        try:
            yield _ClusterPool(client, plan, limits)
        finally:
            with suppress(Exception, asyncio.CancelledError):
                client.close()
