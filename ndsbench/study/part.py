"""The axes of a study, as its user gives them in parts, and the blocks of cases that kinds of study make of them."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..problems.information import INFORMATION
from .case import DELAY, Case
from .metrics import RELATIVE

REAL_TIME = "real-time"  # the usual track of causal cases, whatever their delay

Point = tuple[int, float]  # N and δ
Run = tuple[str, str]  # a method and its tuning


class MethodTraits(NamedTuple):
    """What planning needs to know of a method."""

    summary: str
    parameters: tuple[str, ...]
    parameter: str | None
    tunable: bool  # its parameter is free, and so is the rule
    tuning: str  # how it is tuned when left alone
    linear: bool
    takes_delta: bool


@dataclass(frozen=True)
class Points:
    """Every pair of N and δ, or those on the arms of a cross. They can be counted without being listed."""

    n: Sequence[int]
    delta: Sequence[float]
    is_cross: bool

    def __len__(self) -> int:
        if self.is_cross:
            return len(self.n) + len(self.delta) - 1
        return len(self.n) * len(self.delta)

    def __iter__(self) -> Iterator[Point]:
        for n in self.n:
            deltas = [middle(self.delta)] if self.is_cross and n != self.n[-1] else self.delta
            yield from ((n, delta) for delta in deltas)


class Part(NamedTuple):
    """One product of axes; see docs/studies.md. Without a `track`, each kind of information is one."""

    methods: Sequence[str]
    problems: Sequence[str]
    noise: Sequence[str]
    information: Sequence[str]
    orders: Sequence[int]
    n: Sequence[int]
    delta: Sequence[float]
    seeds: Sequence[int]
    tuning: Sequence[str]
    worst_case_tuning: Sequence[str]
    grid: str
    rank_by: str | None
    track: str | None

    @property
    def centre(self) -> Point:
        """The largest N and the middle δ: where a cross grid's arms meet, and where curves are kept."""
        return self.n[-1], middle(self.delta)

    @property
    def points(self) -> Points:
        """Its pairs of N and δ."""
        return Points(self.n, self.delta, is_cross=self.grid != "full")

    def track_of(self, information: str) -> str:
        """The track in which its cases on this information are ranked."""
        return self.track or (REAL_TIME if information.startswith(DELAY) else information)

    def metric_of(self, information: str) -> str:
        """The metric that its cases on this information are ranked by."""
        return self.rank_by or ("L2" if information in INFORMATION else RELATIVE)

    def runs(self, methods: Mapping[str, MethodTraits], tunings: Sequence[str]) -> list[Run]:
        """Each of its methods under each of these tunings, or under its own if it cannot be tuned."""
        runs = []
        for label in self.methods:
            method = methods[label]
            runs += [(label, tuning) for tuning in (tunings if method.tunable else [method.tuning])]
        return runs


class Block(NamedTuple):
    """Cases of one problem that are a full product."""

    problem: str
    information: Sequence[str]
    noise: Sequence[str]
    orders: Sequence[int]
    points: Points | Sequence[Point]
    seeds: Sequence[int]
    runs: Sequence[Run]

    @property
    def axes(self) -> tuple[Any, ...]:
        """The factors of the product, from the slowest to the fastest. Methods are last, to share a draw."""
        return self.information, self.noise, self.orders, self.points, self.seeds, self.runs

    def cases(self) -> Iterator[Case]:
        """Its cases, one at a time."""
        for information, noise, order, (n, delta), seed, (method, tuning) in itertools.product(*self.axes):
            yield Case(method, tuning, self.problem, information, noise, order, n, delta, seed)

    def meets(self, other: Block) -> bool:
        """Whether the two share a case."""
        pairs = zip(self.axes, other.axes, strict=True)
        return self.problem == other.problem and all(not set(ours).isdisjoint(theirs) for ours, theirs in pairs)


def middle(values: Sequence[Any]) -> Any:
    """The middle one of some values, or the later of the two in the middle."""
    return values[len(values) // 2]
