"""Which method to use for which kind of signal, noise and grid."""

from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple, final

from ..plugins.families import CAUSAL
from ..study.case import DELAY, PAIRED, RECORDED, Row, delay_of
from ..study.metrics import RELATIVE
from .matrix import ErrorMatrix, grouped
from .scores import Track
from .wording import counted, level_text

FEWEST_CASES = 5  # for any advice
WORTH_SWITCHING = 1.1  # the leader must err this many times as much as another, for that one to be advised


class Choice(NamedTuple):
    """The method to use on some of a track's cases.

    It is not clear where the track's leader is far from the best, and yet no other method's gain on it holds.
    """

    matrix: ErrorMatrix
    method: str
    is_clear: bool = True

    @property
    def is_founded(self) -> bool:
        """Whether the choice rests on enough cases to be given as advice."""
        return len(self.matrix.errors) >= FEWEST_CASES

    @property
    def is_hopeless(self) -> bool:
        """Whether even the best method does no better than answering zero."""
        return self.matrix.metric == RELATIVE and self.matrix.score(self.matrix.ranking[0]) >= 1


class Breakdown(NamedTuple):
    """Choices along one factor. `held` has the noise and the information, if others were run and left out."""

    factor: str
    held: dict[str, str]
    choices: dict[str, Choice]

    @property
    def title(self) -> str:
        """The factor and what is held, as a heading or the start of a sentence."""
        noise = f", under {self.held['noise']} noise" if "noise" in self.held else ""
        return f"By {self.factor}{noise}{self.delay}"

    @property
    def delay(self) -> str:
        """The delay that is held, after a comma; empty if none is."""
        information = self.held.get("information", "")
        if not information.startswith(DELAY):
            return ""
        return f", with a delay of {counted(delay_of(information), 'step')}"


@final
class Advice:
    """Choices along each factor, at the track's first noise and kind of information, so none hides in another."""

    def __init__(self, track: Track, families: dict[str, str]) -> None:
        self.matrix = track.matrix
        self.title = track.title
        self.leader = self.matrix.ranking[0]
        self._families = families
        self._is_measured = track.is_measured
        self._is_causal = track.family is CAUSAL
        self._usual = self.matrix.rows[0]
        self._levels_are_shares = all(families[problem] for problem in self.matrix.problems)

    def signal_of(self, row: Row) -> str:
        """A problem's family, or the problem itself if it has none."""
        return self._families[row.problem] or row.problem

    def choose(self, matrix: ErrorMatrix) -> Choice:
        """The method to use: the leader, unless another is clearly better without any one problem or seed too."""
        if self.leader not in matrix.ranking or not matrix.solved(self.leader).all():
            return Choice(matrix, matrix.ranking[0])
        for method in matrix.ranking[: matrix.ranking.index(self.leader)]:
            if matrix.beats_throughout(method, self.leader, WORTH_SWITCHING):
                return Choice(matrix, method)
        near_the_best = matrix.paired(self.leader, matrix.ranking[0]).ratio < WORTH_SWITCHING
        return Choice(matrix, self.leader, is_clear=near_the_best)

    @cached_property
    def breakdowns(self) -> dict[str, Breakdown]:
        """The breakdown along each factor that varies."""
        if self._is_measured:  # each record has its own size, grid and order, and is one signal
            found = [self._along("record", kind_of_record, *["information"] * self._is_causal)]
        else:
            found = self._along_each_axis()
        if self._is_causal:  # its kinds of information are delays
            found = [breakdown for breakdown in found if breakdown.factor != "grid"]
            found.append(self._along("delay", lambda row: counted(delay_of(row.information), "step")))
        return {breakdown.factor: breakdown for breakdown in found if len(breakdown.choices) > 1}

    def _along_each_axis(self) -> list[Breakdown]:
        return [
            self._along("signal", self.signal_of, "noise", "information"),
            self._along("noise", lambda row: row.noise, "information"),
            self._along("grid", lambda row: row.information, "noise"),
            self._along("size", lambda row: f"N = {row.n:,}", "noise", "information", scale="n"),
            self._along("level", self._level, "noise", "information", scale="delta"),
            self._along("order", lambda row: f"r = {row.order}", "noise", "information", scale="order"),
        ]

    def by_signal_and_noise(self) -> dict[tuple[str, str], Choice]:
        """The choice for each pair of a signal and a noise that was run."""
        cells = self._holding("information").split(lambda row: (self.signal_of(row), row.noise))
        return {cell: self.choose(matrix) for cell, matrix in cells.items() if matrix.ranking}

    def _level(self, row: Row) -> str:
        return "δ = " + level_text(row.delta, as_share=self._levels_are_shares)

    def _holding(self, *fields: str, scale: str | None = None) -> ErrorMatrix:
        rows = [row for row in self.matrix.rows if all(getattr(row, f) == getattr(self._usual, f) for f in fields)]
        if scale:
            rows = _run_throughout(rows, scale)
        return self.matrix.on(rows)

    def _along(self, factor: str, key: Callable[[Row], str], *held: str, scale: str | None = None) -> Breakdown:
        matrices = self._holding(*held, scale=scale).split(key)
        usual = {field: getattr(self._usual, field) for field in held}
        fixed = {
            field: value for field, value in usual.items() if any(getattr(r, field) != value for r in self.matrix.rows)
        }
        return Breakdown(
            factor, fixed, {name: self.choose(matrix) for name, matrix in matrices.items() if matrix.ranking}
        )


def kind_of_record(row: Row) -> str:
    """For a measured case: paired, clean as it was recorded, or clean with some noise added."""
    return {PAIRED: "paired", RECORDED: "clean"}.get(row.noise, f"clean + {row.noise}")


def _run_throughout(rows: list[Row], scale: str) -> list[Row]:
    """In ascending order, the rows of problems run all along a scale. Other problems would look like a trend."""
    value = attrgetter(scale)
    every_value = set(map(value, rows))
    subjects = grouped(rows, attrgetter("problem") if scale == "order" else attrgetter("problem", "order"))
    return sorted((row for own in subjects.values() if set(map(value, own)) == every_value for row in own), key=value)
