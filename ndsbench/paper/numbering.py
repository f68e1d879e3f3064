"""The parts of the paper in its own order, each under the name that it has in print.

Theorems, lemmas, corollaries and remarks share one counter, which starts again in each section. So a LaTeX label
is often not the printed number: the label Th4.4 prints as Theorem 4.9, and tbl3 as Table 2.
"""

from typing import NamedTuple

STATEMENT_KINDS = ("Theorem", "Lemma", "Corollary", "Remark")
SECTIONS = {
    1: "The problem",
    2: "Truncation in C",
    3: "Truncation in L2",
    4: "Optimal recovery and information complexity in C",
    5: "Optimal recovery and information complexity in L2",
    6: "Summation",
    7: "Experiments",
}


class Part(NamedTuple):
    """A numbered statement, formula, example, table or figure. An example has no LaTeX label."""

    section: int
    kind: str
    number: str
    label: str | None

    @property
    def name(self) -> str:
        """The part's name as it is printed, such as "Theorem 4.9"."""
        return f"{self.kind} {self.number}"


PARTS = (
    Part(1, "Remark", "1.1", "Tom"),
    Part(2, "Formula", "(10)", "MH"),
    Part(2, "Formula", "(12)", "dif_ort"),
    Part(2, "Lemma", "2.1", "lemma_BoundErrHCC"),
    Part(2, "Lemma", "2.2", "lemma_BoundPertHCC"),
    Part(2, "Theorem", "2.3", "Th2"),
    Part(2, "Corollary", "2.4", "Cor2"),
    Part(3, "Lemma", "3.1", "lemma_BoundErrHC"),
    Part(3, "Formula", "(15)", "Br"),
    Part(3, "Lemma", "3.2", "lemma_BoundPertHC"),
    Part(3, "Theorem", "3.3", "Th1"),
    Part(3, "Corollary", "3.4", "Cor1"),
    Part(4, "Theorem", "4.1", "Th4.1"),
    Part(4, "Theorem", "4.2", "Th4.2"),
    Part(4, "Remark", "4.3", "Legendre"),
    Part(4, "Remark", "4.4", "change1"),
    Part(4, "Theorem", "4.5", "Th4.3"),
    Part(4, "Corollary", "4.6", "Cor3"),
    Part(4, "Theorem", "4.7", "ThNEW"),
    Part(4, "Remark", "4.8", "rmNEW"),
    Part(4, "Theorem", "4.9", "Th4.4"),
    Part(4, "Theorem", "4.10", "Th4.5"),
    Part(4, "Remark", "4.11", "change2"),
    Part(5, "Theorem", "5.1", "Th5.1"),
    Part(5, "Theorem", "5.2", "Th5.2"),
    Part(5, "Remark", "5.3", "2change1"),
    Part(5, "Theorem", "5.4", "Th5.3"),
    Part(5, "Corollary", "5.5", "Cor4"),
    Part(5, "Theorem", "5.6", "ThNEW1"),
    Part(5, "Theorem", "5.7", "Th5.4"),
    Part(5, "Theorem", "5.8", "Th5.5"),
    Part(5, "Remark", "5.9", "2change2"),
    Part(6, "Theorem", "6.1", "Sum_C"),
    Part(6, "Theorem", "6.2", "2Sum_C"),
    Part(6, "Remark", "6.3", "norma_C"),
    Part(6, "Theorem", "6.4", "Sum_L"),
    Part(6, "Theorem", "6.5", "2Sum_L"),
    Part(6, "Remark", "6.6", "norma_L"),
    Part(7, "Example", "1", None),
    Part(7, "Table", "1", "tbl1"),
    Part(7, "Figure", "1", "Fig1"),
    Part(7, "Figure", "2", "Fig2"),
    Part(7, "Example", "2", None),
    Part(7, "Table", "2", "tbl3"),
    Part(7, "Figure", "3", "Fig3"),
    Part(7, "Example", "3", None),
    Part(7, "Table", "3", "tbl4"),
    Part(7, "Table", "4", "tbl5"),
    Part(7, "Figure", "4", "Fig5"),
)
BY_NAME = {part.name: part for part in PARTS}
