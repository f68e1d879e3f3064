"""Running a study to its end, whatever its methods do."""

import itertools
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from typing import final

from tqdm import tqdm

from ..study.case import ABANDONED, CRASHED, MEMORY, TIMEOUT, Case, Outcome, Task, unmeasured
from ..study.design import Design
from .journal import Journal
from .plan import Plan
from .pools import Pool
from .source import digest, library_fingerprint

_MOST_IN_A_ROW = {TIMEOUT: 3, CRASHED: 6, MEMORY: 6}
_VERBS = {TIMEOUT: "hung", CRASHED: "crashed", MEMORY: "ran out of memory"}
_MOST_TIMEOUTS = 10


@final
class _FailureCounts:
    """Decides when a method has cost a process often enough to be given up, from some size on."""

    def __init__(self) -> None:
        self._in_a_row: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._timeouts: dict[str, list[int]] = defaultdict(list)
        self._given_up: dict[str, tuple[int, str]] = {}

    def note(self, case: Case, status: str) -> None:
        if status == TIMEOUT:
            self._timeouts[case.method].append(case.n)
        for kind, most in _MOST_IN_A_ROW.items():
            sizes = self._in_a_row[case.method, kind]
            sizes[:] = [*sizes, case.n] if status == kind else []
            if len(sizes) >= most:
                self._give_up(case.method, sizes, kind)
        if len(self._timeouts[case.method]) >= _MOST_TIMEOUTS:
            self._give_up(case.method, self._timeouts[case.method], TIMEOUT)

    def _give_up(self, method: str, sizes: list[int], kind: str) -> None:
        earlier, _ = self._given_up.get(method, (sizes[0], ""))
        least = min(*sizes, earlier)
        self._given_up[method] = least, f"not tried: it {_VERBS[kind]} too often from N = {least} on"
        sizes.clear()

    def reason_against(self, case: Case) -> str:
        """Why the case is not to be tried; empty if it is."""
        least, reason = self._given_up.get(case.method, (0, ""))
        return reason if case.n >= least else ""


def task_keys(plan: Plan) -> Callable[[Task], str]:
    """The function that gives a task's key in the journal. The key covers all that the outcome depends on."""
    libraries = library_fingerprint()

    def key(task: Task) -> str:
        case = task.case
        code = [entry.fingerprint for entry in plan.entries(case)]
        return digest(libraries, tuple(case), task.track, task.rank_by, code, plan.class_of(case))

    return key


def _by_group(design: Design, plan: Plan) -> Iterator[Task]:
    """The tasks, one group of methods after another, so that a sandbox starts one process for each."""
    groups = {method: plan.group_of(method) for method in plan.methods}
    for group in dict.fromkeys(groups.values()):
        yield from (task for task in design.tasks() if groups[task.case.method] == group)


def run(
    design: Design, plan: Plan, key: Callable[[Task], str], journal: Journal, pool: Pool, *, fresh: bool, progress: bool
) -> int:
    """Measure every case that the journal lacks. Returns how many it already had."""
    failures = _FailureCounts()
    reused = settled = 0
    returned: deque[Task] = deque()  # the unstarted rest of batches that ended early

    def record(task: Task, outcome: Outcome) -> None:
        nonlocal settled
        journal.put(key(task), outcome)
        settled += 1
        bar.update()

    def missing() -> Iterator[Task]:
        nonlocal reused
        for task in _by_group(design, plan):
            if fresh or not journal.is_finished(key(task), with_curves=task.drawn):
                yield task
            else:
                reused += 1
                bar.update()

    def wanted(tasks: Iterator[Task]) -> Iterator[Task]:
        while task := returned.popleft() if returned else next(tasks, None):
            if reason := failures.reason_against(task.case):
                record(task, unmeasured(task, ABANDONED, reason))
            else:
                yield task

    with tqdm(total=len(design), unit="case", disable=not progress, mininterval=_refresh(), smoothing=0.02) as bar:
        tasks = missing()
        if first := next(tasks, None):  # a study that is complete needs no worker
            returned.append(first)
        while True:
            while pool.has_room() and (batch := list(itertools.islice(wanted(tasks), pool.batch_size))):
                pool.submit(batch)
            if reused + settled == len(design):
                return reused
            for batch, outcomes in pool.collect():
                for task, outcome in zip(batch, outcomes, strict=False):
                    record(task, outcome)
                    failures.note(task.case, outcome.row.status)
                returned.extend(batch[len(outcomes) :])


def _refresh() -> float:
    """Seconds between drawings of the progress bar. A log file should not fill with them."""
    return 0.2 if sys.stderr.isatty() else 10.0
