"""The report on the paper: findings, verdicts in the paper's order, then the evidence, folded away."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..common.files import write_text
from ..drawing.style import styled
from ..report.page import Section, write_page
from ..report.saving import Drawing
from ..report.table import Table
from ..study.results import environment
from .claim import DIFFERS, NOT_COMPUTED, Claim
from .classes import MARGINS, ORDERS
from .numbering import SECTIONS
from .slopes import TOLERANCE
from .verdicts import check_paper, findings, record

_VERDICTS = "verdicts.json"
_TITLE = "Semenova and Solodky's paper, claim by claim"
_INTRODUCTION = (
    "The paper is “On Optimal Recovery and Information Complexity in Numerical Differentiation and Summation”, "
    "arXiv:2405.20020, and its parts are named as they are printed. It recovers the r-th derivative of a function of "
    "smoothness μ (in ℓ_s) from Chebyshev coefficients with noise δ (in ℓ_p), by truncation at degree N. The error is "
    "uniform (C, κ = 1) or in weighted L2 (κ = 1/2). Below, rate = (μ − 2r + 1/s − κ)/(μ − 1/p + 1/s), and "
    "N_δ = δ^(−1/(μ − 1/p + 1/s)) is the a-priori degree. "
    f"An order holds if every slope fitted to computed worst cases is within {TOLERANCE} of its exponent, for r up to "
    f"{ORDERS[-1]} and μ from {MARGINS[0]:g} to {MARGINS[-1]:g} above its threshold. That is evidence, and not a proof."
)
_BRACKETS = "Two slopes in a cell are those of a lower and an upper bound, and both must agree."
_NOTES = {
    2: "In C every worst case is exact.",
    3: f"{_BRACKETS} They come from a flat block of coefficients and from Hölder's inequality.",
    4: f"Here f_1 and f_2 are the adversaries of the proofs. {_BRACKETS}",
    5: f"Here f_1 and f_2 are the adversaries of the proofs. {_BRACKETS}",
    6: _BRACKETS,
    7: (
        "Here f_1, f_2 and f_3 are the test functions. A printed error agrees if, to its printed digits, it lies among "
        "those computed at the printed N. The paper's random noise is proportional to each coefficient, so it barely "
        "touches the high modes, which flatters every method."
    ),
}


def write_paper(folder: Path, *, progress: bool = False) -> str:
    """Run every check, and write report.html and verdicts.json. Returns the verdicts as text."""
    if folder.exists() and not (folder / _VERDICTS).exists() and (folder.is_file() or any(folder.iterdir())):
        raise ValueError(f"{folder} holds files that are not this report's; choose an empty or a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    with styled():
        claims = check_paper(progress=progress)
    records = [record(claim) for claim in claims]
    write_text(folder / _VERDICTS, json.dumps(records, indent=1, ensure_ascii=False) + "\n")
    sentences = findings(claims)
    sections = [Section("Verdicts", _INTRODUCTION, list(_verdict_tables(claims))), *_evidence(claims)]
    write_page(folder / "report.html", _TITLE, sentences, sections, environment())
    lines = [f"{entry['verdict']:{len(NOT_COMPUTED)}}  {entry['claim']} {entry['computed']}" for entry in records]
    return "\n".join([*lines, "", *sentences])


def _verdict_tables(claims: Sequence[Claim]) -> Iterator[Table]:
    header = ["part", "verdict", "claim", "computed"]
    for section, title in SECTIONS.items():
        rows = [
            [claim.name, _emphasised(claim.verdict), claim.statement, claim.computed]
            for claim in claims
            if claim.part.section == section
        ]
        yield Table(f"verdicts-{section}", f"Section {section}. {title}", header, rows, labels=len(header))


def _emphasised(verdict: str) -> str:
    """The verdict, in capitals if it is "differs": a table's cells are plain text, and these should catch the eye."""
    if verdict == DIFFERS:
        return verdict.upper()
    return verdict


def _evidence(claims: Sequence[Claim]) -> Iterator[Section]:
    """The sections of evidence, with each table or drawing once, under the first claim that rests on it."""
    shown = set()
    items: dict[int, list[Table | Drawing]] = {section: [] for section in SECTIONS}
    for claim in claims:
        for item in (item for check in claim.checks for item in check.evidence):
            if item.name not in shown:
                shown.add(item.name)
                items[claim.part.section].append(_attributed(item, claim.name))
    for section, title in SECTIONS.items():
        yield Section(f"Evidence for Section {section}. {title}", _NOTES.get(section, ""), items[section], folded=True)


def _attributed(item: Table | Drawing, name: str) -> Table | Drawing:
    if isinstance(item, Drawing):
        return item._replace(caption=f"{name}. {item.caption}")
    return item._replace(title=f"{name}. {item.title}")
