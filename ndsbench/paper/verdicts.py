"""Running every check, and putting the verdicts into words."""

from collections.abc import Iterable, Iterator, Sequence

from tqdm import tqdm

from ..report.wording import listed
from . import differentiation, examples, formulas, legendre, summation, tables
from .claim import DIFFERS, HOLDS, Claim
from .classes import KAPPA
from .numbering import PARTS, STATEMENT_KINDS, Part

_PLURALS = {"Corollary": "Corollaries"}


def check_paper(*, progress: bool = False) -> list[Claim]:
    """Every claim with its verdict, in the paper's order."""
    claims = tqdm(_claims(), unit=" claims", disable=not progress, mininterval=2)
    return sorted(claims, key=lambda claim: PARTS.index(claim.part))


def _claims() -> Iterator[Claim]:
    yield from formulas.claims()
    for metric in KAPPA:
        yield from differentiation.claims(metric)
        yield from summation.claims(metric)
    yield legendre.claim()
    yield from examples.claims()
    yield from tables.claims()


def record(claim: Claim) -> dict[str, str | None]:
    """A claim and its verdict as an entry of verdicts.json."""
    return {
        "claim": f"{claim.name}: {claim.statement}",
        "computed": claim.computed,
        "verdict": claim.verdict,
        "name": claim.name,
        "label": claim.part.label,
    }


def findings(claims: Sequence[Claim]) -> list[str]:
    """A sentence on what holds, then one for each way in which the paper differs; the numbered statements first."""
    statements = [claim for claim in claims if claim.part.kind in STATEMENT_KINDS]
    others = [claim for claim in claims if claim.part.kind not in STATEMENT_KINDS]
    names = {claim.name for claim in statements}
    unconfirmed = [claim for claim in statements if claim.verdict != HOLDS]
    holding = names - {claim.name for claim in unconfirmed}
    opening = f"{len(holding)} of the paper's {len(names)} theorems, lemmas, corollaries and remarks hold as printed."
    if all(claim.explanation == differentiation.EXPLICIT_BOUND_EXPLANATION for claim in unconfirmed):
        opening += " Every order of accuracy and of information is confirmed: truncation is optimal in order."

    parts_by_explanation: dict[str, list[Part]] = {}
    for claim in statements + others:
        if claim.verdict == DIFFERS:
            parts_by_explanation.setdefault(claim.explanation, []).append(claim.part)
    return [opening, *(f"In {named(parts)}, {explanation}." for explanation, parts in parts_by_explanation.items())]


def named(parts: Iterable[Part]) -> str:
    """The parts' names as one phrase, such as "Theorems 4.1 and 4.9 and Remark 4.4"."""
    numbers_by_kind: dict[str, list[str]] = {}
    for part in dict.fromkeys(parts):
        numbers_by_kind.setdefault(part.kind, []).append(part.number)
    groups = []
    for kind, numbers in numbers_by_kind.items():
        if len(numbers) > 1:
            kind = _PLURALS.get(kind, f"{kind}s")
        groups.append(f"{kind} {listed(numbers)}")
    return listed(groups)
