"""Methods on the same cases: who beats whom, by how much, and how surely.

Every statistic is a mean of log errors, first within each problem and then over the problems. A method's score
and a pair's ratio involve no other method, so adding one never reorders the rest.

A measured record's reference has an error of its own, its floor. No error counts as less than the floor, and two
errors that are within the floor of each other count as equal: the reference alone could make such a difference.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple, final

import numpy as np

from ..common.types import EPS, Array
from ..study.case import FAILURES, OK, Row, draw_of
from ..study.metrics import METRICS, RELATIVE
from .intervals import general_half_width, pseudo_values, seeds_half_width

TIE = 1e-6  # errors this close, relatively, differ by round-off
_LARGEST_LOG = 700  # keeps a ratio finite
_WORTH_EXPLAINING = np.log(1.1)  # no problem is blamed for a smaller gap, unless it reverses the order


def grouped[Key: Hashable](rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    """Rows by key, in order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def geometric_mean(values: Iterable[float]) -> float:
    """The geometric mean of positive values; NaN if there are none."""
    logs = np.log(np.maximum(np.fromiter(values, float), 1e-300))
    return float(np.exp(logs.mean())) if logs.size else np.nan


class Decisive(NamedTuple):
    """A problem that decides a comparison, and the ratio without it."""

    problem: str
    ratio_without: float


class Paired(NamedTuple):
    """One method's error over another's: the geometric mean, its 95% interval, and the median over cases.

    The interval `is_general` if it allows for other problems. With too few families or sources for that, it allows
    only for other seeds; and its ends are NaN if there is one seed. `holds_here` is whether the ratio differs from 1
    on these very problems: by the interval over seeds, or else in `every_case`.
    """

    ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    median: float = np.nan
    decided_by: Decisive | None = None
    is_general: bool = False
    holds_here: bool = False
    every_case: bool = False

    @property
    def differs(self) -> bool:
        """Whether the interval leaves out 1."""
        return bool(self.low > 1 + TIE or self.high < 1 - TIE)


@final
class ErrorMatrix:
    """Methods, and the cases that any of them was given.

    `errors` has a row for each case and a column for each method. It is infinite for a failure, and NaN for a case
    that the method skipped or was not given. `clusters` names the family or the source of each problem that has one.
    """

    def __init__(self, rows: Iterable[Row], metric: str, clusters: Mapping[str, str] | None = None) -> None:
        cases = list(grouped(rows, draw_of).values())
        self.metric = metric
        self.clusters = clusters or {}
        self.rows = [row for case in cases for row in case]
        self.methods = list(dict.fromkeys(row.method for row in self.rows))
        self.problems = np.array([case[0].problem for case in cases])
        self.seeds = np.array([case[0].seed for case in cases])
        self.floors = np.array([max(map(self._floor, case)) for case in cases])
        self._measured = np.full((len(cases), len(self.methods)), np.nan)
        for errors, case in zip(self._measured, cases, strict=True):
            for row in case:
                errors[self.methods.index(row.method)] = self._measured_error(row)
        self.errors = np.maximum(self._measured, self.floors[:, None])

    def error(self, row: Row) -> float:
        """A row's error in this matrix's metric, and at least its floor."""
        return float(np.maximum(self._measured_error(row), self._floor(row)))

    def _measured_error(self, row: Row) -> float:
        """The error against the truth as given. An exact zero counts as round-off, or it would decide every mean."""
        if row.status in FAILURES:
            return np.inf
        error = getattr(row, METRICS[self.metric].column)
        if row.status != OK or error is None:
            return np.nan
        size = 1.0 if self.metric == RELATIVE else row.truth_rms or row.delta or 1.0
        return max(error, EPS * size)

    def _floor(self, row: Row) -> float:
        if not (row.floor and row.truth_rms):
            return 0.0
        return row.floor / row.truth_rms if self.metric == RELATIVE else row.floor

    def of(self, method: str) -> Array:
        """One method's errors."""
        if method not in self.methods:
            return np.full(len(self.errors), np.nan)
        return self.errors[:, self.methods.index(method)]

    def solved(self, method: str) -> np.ndarray:
        """For each case, whether the method has an error."""
        return np.isfinite(self.of(method))

    def solved_rows(self, method: str) -> list[Row]:
        """The rows of the cases that the method solved."""
        return [row for row in self.rows if row.method == method and row.status == OK]

    def median_seconds(self, method: str) -> float:
        """The method's median time, over the cases that it solved."""
        return float(np.median([row.seconds or np.nan for row in self.solved_rows(method)]))

    def score(self, method: str) -> float:
        """The geometric mean of a method's errors, with each problem weighing the same; NaN if it has none."""
        if not self.solved(method).any():
            return np.nan
        solved = self.solved(method)
        by_problem = self._by_seed(np.log(self.of(method)[solved]), solved)
        return float(np.exp(np.mean([means.mean() for means in by_problem.values()])))

    @cached_property
    def ranking(self) -> list[str]:
        """The methods, best first: by failures, then cases unsolved, then score, so that giving up earns nothing."""

        def rank(method: str) -> tuple[bool, int, float]:
            failed = bool(np.isinf(self.of(method)).any())
            return failed, int(np.sum(~self.solved(method))), round(np.log(self.score(method)), 9)

        return sorted((method for method in self.methods if self.solved(method).any()), key=rank)

    def ratios(self, method: str) -> Array:
        """A method's error over the least in each case. No ranking uses this, since it depends on who else ran."""
        least = self.errors.min(axis=1, where=np.isfinite(self.errors), initial=np.finfo(float).max)
        return np.where(self.within_floor(method, self._least_measured), 1.0, self.of(method) / least)

    @cached_property
    def _least_measured(self) -> Array:
        return self._measured.min(axis=1, where=np.isfinite(self._measured), initial=np.finfo(float).max)

    def within_floor(self, method: str, other: str | Array) -> np.ndarray:
        """For each case, whether a method's error is within the floor of another method's, or of the errors given."""
        own, others = (self._measured_of(item) if isinstance(item, str) else item for item in (method, other))
        with np.errstate(invalid="ignore"):  # two failures
            return np.abs(own - others) < self.floors

    def _measured_of(self, method: str) -> Array:
        return self._measured[:, self.methods.index(method)] if method in self.methods else self.of(method)

    def paired(self, first: str, second: str) -> Paired:
        """The first's error over the second's, on the cases that both solved."""
        by_problem = self._log_ratios(first, second)
        if not by_problem:
            return Paired()
        means = {problem: float(logs.mean()) for problem, logs in by_problem.items()}
        mean = float(np.mean(list(means.values())))
        over_seeds = seeds_half_width(list(by_problem.values()))
        in_general = general_half_width(list(by_problem.values()), list(map(self.cluster_of, by_problem)))
        half_width = over_seeds if np.isnan(in_general) else in_general
        by_case = self._by_case(first, second)[self.solved(first) & self.solved(second)]
        logs = [mean, mean - half_width, mean + half_width, np.median(by_case)]
        ratio, low, high, median = np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG)).tolist()
        every_case = by_case.size > 1 and bool((np.sign(mean) * by_case > TIE).all())
        holds_here = every_case or abs(mean) > over_seeds + TIE
        return Paired(ratio, low, high, median, _decisive(means), not np.isnan(in_general), holds_here, every_case)

    def cluster_of(self, problem: str) -> tuple[bool, str]:
        """What a problem counts as in an interval: its family or source, or else itself."""
        cluster = self.clusters.get(problem)
        return (True, cluster) if cluster else (False, problem)

    def beats_throughout(self, first: str, second: str, margin: float = 1.0) -> bool:
        """Whether the second errs over `margin` times as much, also with any one problem, or any one seed, left out."""
        everything = np.ones(len(self.errors), bool)
        subsets = [everything]
        for labels in (self.problems, self.seeds):
            if len(distinct := np.unique(labels)) > 1:
                subsets += [labels != left_out for left_out in distinct]
        for subset in subsets:
            by_problem = self._log_ratios(first, second, subset)
            if not by_problem or np.mean([logs.mean() for logs in by_problem.values()]) >= -np.log(margin):
                return False
        return True

    def split[Key: Hashable](self, key: Callable[[Row], Key]) -> dict[Key, ErrorMatrix]:
        """A smaller matrix for each value of `key`."""
        return {name: self.on(rows) for name, rows in grouped(self.rows, key).items()}

    def on(self, rows: Iterable[Row], metric: str | None = None) -> ErrorMatrix:
        """The matrix of other rows of the same study, or in another metric."""
        return ErrorMatrix(rows, metric or self.metric, self.clusters)

    def _by_case(self, first: str, second: str) -> Array:
        """The log of the first's error over the second's in each case; zero where they are within its floor."""
        with np.errstate(invalid="ignore"):  # two failures
            return np.where(self.within_floor(first, second), 0.0, np.log(self.of(first)) - np.log(self.of(second)))

    def _log_ratios(self, first: str, second: str, among: np.ndarray | bool = True) -> dict[str, Array]:
        both = self.solved(first) & self.solved(second) & among
        return self._by_seed(self._by_case(first, second)[both], both)

    def _by_seed(self, values: Array, chosen: np.ndarray) -> dict[str, Array]:
        """For each problem, a value for each seed. Cases that share a seed share their signal, and count as one."""
        problems = self.problems[chosen]
        seeds = self.seeds[chosen]
        return {
            problem: pseudo_values(values[problems == problem], seeds[problems == problem].tolist())
            for problem in np.unique(problems).tolist()
        }


def _decisive(means: dict[str, float]) -> Decisive | None:
    """The problem without which the order reverses, or over half of the gap in log error goes."""
    total = sum(means.values())
    gap = total / len(means)
    if len(means) < 2 or abs(gap) <= TIE:
        return None
    problem = max(means, key=lambda name: means[name] / gap)
    gap_without = (total - means[problem]) / (len(means) - 1)
    share_left = gap_without / gap
    if share_left <= 0 or (share_left < 0.5 and abs(gap) > _WORTH_EXPLAINING):
        return Decisive(problem, float(np.exp(gap_without)))
    return None
