"""Methods on the same cases: who beats whom, by how much, and how surely.

Every statistic is a mean of log errors, first within each problem and then over the problems. A method's score
and a pair's ratio involve no other method, so adding one never reorders the rest.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import NamedTuple, TypeVar, final

import numpy as np
from scipy.special import stdtrit

from ..common.types import EPS, Array
from ..study.case import FAILURES, OK, Row, draw_of
from ..study.metrics import METRICS, RELATIVE

Key = TypeVar("Key", bound=Hashable)

TIE = 1e-6  # errors this close, relatively, differ by round-off
_CONFIDENCE = 0.95
_LARGEST_LOG = 700  # keeps a ratio finite
_WORTH_EXPLAINING = np.log(1.1)  # no problem is blamed for a smaller gap, unless it reverses the order


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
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

    The interval's ends are NaN where there is only one problem and one seed.
    """

    ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    median: float = np.nan
    decided_by: Decisive | None = None

    @property
    def differs(self) -> bool:
        """Whether the interval leaves out 1."""
        return bool(self.low > 1 + TIE or self.high < 1 - TIE)


@final
class ErrorMatrix:
    """Methods, and the cases that any of them was given.

    `errors` has a row for each case and a column for each method. It is infinite for a failure, and NaN for a case
    that the method skipped or was not given.
    """

    def __init__(self, rows: Iterable[Row], metric: str) -> None:
        cases = list(grouped(rows, draw_of).values())
        self.metric = metric
        self.rows = [row for case in cases for row in case]
        self.methods = list(dict.fromkeys(row.method for row in self.rows))
        self.problems = np.array([case[0].problem for case in cases])
        self.seeds = np.array([case[0].seed for case in cases])
        self.errors = np.full((len(cases), len(self.methods)), np.nan)
        for errors, case in zip(self.errors, cases, strict=True):
            for row in case:
                errors[self.methods.index(row.method)] = self.error(row)

    def error(self, row: Row) -> float:
        """A row's error in this matrix's metric. An exact zero counts as round-off, or it would decide every mean."""
        if row.status in FAILURES:
            return np.inf
        error = getattr(row, METRICS[self.metric].column)
        if row.status != OK or error is None:
            return np.nan
        size = 1.0 if self.metric == RELATIVE else row.truth_rms or row.delta or 1.0
        return max(error, EPS * size)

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
        return self.of(method) / least

    def paired(self, first: str, second: str) -> Paired:
        """The first's error over the second's, on the cases that both solved."""
        by_problem = self._log_ratios(first, second)
        if not by_problem:
            return Paired()
        means = {problem: float(logs.mean()) for problem, logs in by_problem.items()}
        mean = float(np.mean(list(means.values())))
        half_width = _half_width(list(by_problem.values()))
        both = self.solved(first) & self.solved(second)
        logs = [
            mean,
            mean - half_width,
            mean + half_width,
            np.median(np.log(self.of(first)[both] / self.of(second)[both])),
        ]
        ratio, low, high, median = np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG)).tolist()
        return Paired(ratio, low, high, median, _decisive(means))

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

    def split(self, key: Callable[[Row], Key]) -> dict[Key, "ErrorMatrix"]:
        """A smaller matrix for each value of `key`."""
        return {name: ErrorMatrix(rows, self.metric) for name, rows in grouped(self.rows, key).items()}

    def _log_ratios(self, first: str, second: str, among: np.ndarray | bool = True) -> dict[str, Array]:
        both = self.solved(first) & self.solved(second) & among
        return self._by_seed(np.log(self.of(first)[both]) - np.log(self.of(second)[both]), both)

    def _by_seed(self, values: Array, chosen: np.ndarray) -> dict[str, Array]:
        """For each problem, a value for each seed. Cases that share a seed share their signal, so they are a cluster.

        It is the cluster's mean if all are the same size. In general it is the pseudo-value m + Σ (x - m) / (mean
        size), so that the values average to the problem's mean m, and their variance is the cluster-robust one.
        """
        problems = self.problems[chosen]
        seeds = self.seeds[chosen]
        found = {}
        for problem in np.unique(problems).tolist():
            own = values[problems == problem]
            distinct, cluster = np.unique(seeds[problems == problem], return_inverse=True)
            found[problem] = own.mean() + np.bincount(cluster, own - own.mean()) * (distinct.size / own.size)
        return found


def _half_width(by_problem: list[Array]) -> float:
    """Student's quantile times the standard error of a two-stage bootstrap: of P problems, then of each one's seeds.

    For a mean that bootstrap's variance has a closed form (Davison and Hinkley 1997, section 3.8), so nothing is
    drawn. With unbiased variances s² it is s²(problem means) / P + Σ_p s²(seeds of p) / S_p / P².
    """
    count = len(by_problem)
    within = sum(logs.var(ddof=1) / logs.size for logs in by_problem if logs.size > 1) / count**2
    if count == 1:
        between = 0.0
        freedom = by_problem[0].size - 1
    else:
        between = float(np.var([logs.mean() for logs in by_problem], ddof=1)) / count
        freedom = count - 1
    if not freedom:
        return np.nan
    return float(stdtrit(freedom, (1 + _CONFIDENCE) / 2) * np.sqrt(between + within))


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
