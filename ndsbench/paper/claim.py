"""A claim of the paper, the checks that test it, and the verdict that they give."""

from collections.abc import Sequence
from typing import NamedTuple

from ..report.saving import Drawing
from ..report.table import Table
from .numbering import BY_NAME, Part

HOLDS = "holds"
DIFFERS = "differs"
NOT_COMPUTED = "not computed"


class Check(NamedTuple):
    """What one computation found. `agrees` is None where there is nothing to compare, and `summary` then says why."""

    summary: str
    agrees: bool | None
    evidence: Sequence[Table | Drawing] = ()


class Claim(NamedTuple):
    """What the part of the paper with this printed name says, and the checks of it.

    Should it differ, `explanation` says how, at the end of a sentence in the page's opening. Parts with the same
    explanation share that sentence.
    """

    name: str
    statement: str
    checks: Sequence[Check]
    explanation: str = "the computation does not confirm this"

    @property
    def part(self) -> Part:
        """The part of the paper that makes this claim."""
        return BY_NAME[self.name]

    @property
    def computed(self) -> str:
        """The summaries of all the checks, as one text."""
        return " ".join(check.summary for check in self.checks)

    @property
    def verdict(self) -> str:
        """`HOLDS` if every check agrees, `DIFFERS` if one does not, and `NOT_COMPUTED` if none compares anything."""
        outcomes = [check.agrees for check in self.checks if check.agrees is not None]
        if not outcomes:
            return NOT_COMPUTED
        if all(outcomes):
            return HOLDS
        return DIFFERS
