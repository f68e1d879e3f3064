"""A claim, and its check."""

from typing import NamedTuple

from ..report.page import Drawing
from ..report.table import Table

HOLDS, DIFFERS = "holds", "differs"


class Claim(NamedTuple):
    """What the paper says, what was computed, whether they agree, and the evidence."""

    statement: str
    computed: str
    holds: bool
    evidence: tuple[Table | Drawing, ...] = ()

    @property
    def verdict(self) -> str:
        """In a word."""
        return HOLDS if self.holds else DIFFERS
