"""Running a study to its end, whatever its methods do."""

import itertools
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import final

from tqdm import tqdm

from .case import ABANDONED, CRASHED, TIMEOUT, Case, Outcome, unmeasured
from .description import Study
from .pools import Batch, Pool
from .source import digest, library_fingerprint
from .store import Journal

_MOST_IN_A_ROW = {TIMEOUT: 3, CRASHED: 6}
_MOST_TIMEOUTS = 10


@final
class _Strikes:
    """Decides when a method has hung or crashed often enough to be given up."""

    def __init__(self) -> None:
        self._in_a_row: Counter[tuple[str, str]] = Counter()
        self._timeouts: Counter[str] = Counter()
        self.given_up: dict[str, str] = {}

    def note(self, method: str, status: str) -> None:
        self._timeouts[method] += status == TIMEOUT
        for kind, most in _MOST_IN_A_ROW.items():
            run = self._in_a_row[method, kind] = self._in_a_row[method, kind] + 1 if status == kind else 0
            if run >= most or (kind == TIMEOUT and self._timeouts[method] >= _MOST_TIMEOUTS):
                self.given_up.setdefault(
                    method, f"not tried: the method {'hung' if kind == TIMEOUT else 'crashed'} too often"
                )


def case_keys(study: Study) -> Callable[[Case], str]:
    """A case's key covers all that its outcome depends on, so a change to any of it is a new case."""
    plan, libraries = study.plan, library_fingerprint()
    methods, problems = (
        {label: digest(entry.source.fingerprint, sorted(entry.keywords.items())) for label, entry in entries.items()}
        for entries in (plan.methods, plan.problems)
    )
    shared = {order: digest(libraries, plan.rank_by, keywords) for order, keywords in plan.classes.items()}
    return lambda case: digest(tuple(case), methods[case.method], problems[case.problem], shared[case.order])


def run(study: Study, key: Callable[[Case], str], journal: Journal, pool: Pool, *, fresh: bool, progress: bool) -> int:
    """Measure every case that the journal lacks. Returns how many it already had."""
    strikes, reused = _Strikes(), 0
    returned: deque[Case] = deque()  # the unstarted rest of batches that ended early

    def record(case: Case, outcome: Outcome) -> None:
        journal.put(key(case), outcome)
        bar.update()

    def missing() -> Iterator[Case]:
        nonlocal reused
        for case in study.cases():
            if fresh or not journal.is_finished(key(case), with_curves=study.is_drawn(case)):
                yield case
            else:
                reused += 1
                bar.update()

    def wanted(cases: Iterator[Case]) -> Iterator[tuple[Case, bool]]:
        while case := returned.popleft() if returned else next(cases, None):
            if case.method in strikes.given_up:
                record(case, unmeasured(case, ABANDONED, strikes.given_up[case.method]))
            else:
                yield case, study.is_drawn(case)

    with tqdm(total=len(study), unit="case", disable=not progress, mininterval=_refresh(), smoothing=0.02) as bar:
        cases, under_way = missing(), dict[Future, Batch]()
        while True:
            while len(under_way) < pool.room() and (batch := list(itertools.islice(wanted(cases), pool.batch_size))):
                under_way[pool.submit(batch)] = batch
            if not under_way:
                return reused
            for future in wait(under_way, timeout=1, return_when=FIRST_COMPLETED).done:
                batch, outcomes = under_way.pop(future), future.result()
                for (case, _), outcome in zip(batch, outcomes, strict=False):
                    record(case, outcome)
                    strikes.note(case.method, outcome.row.status)
                returned.extend(case for case, _ in batch[len(outcomes) :])


def _refresh() -> float:
    """A log file should not fill with redrawn bars."""
    return 0.2 if sys.stderr.isatty() else 10.0
