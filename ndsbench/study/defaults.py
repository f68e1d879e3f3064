"""Which defaults a study file takes. They suit the paper, and may surprise anyone else."""

import json
from collections.abc import Mapping
from typing import Any

from ..problems.information import COEFFICIENTS
from .case import ADVERSARIES, SAMPLE_WORST_CASES
from .design import Design
from .fields import PART_DEFAULTS, given_to_parts


def defaults_note(fields: Mapping[str, Any], design: Design) -> str:
    """One line, or nothing if no default bears on a case."""
    taken: dict[str, Any] = {}
    for given, part in zip(given_to_parts(fields), design.parts, strict=True):
        defaults = PART_DEFAULTS | {"rank_by": part.metric_of(COEFFICIENTS)}
        used = {"methods", "problems"}.union(*(_axes_of(problem, design) for problem in part.problems))
        taken |= {key: defaults[key] for key in used - given.keys()}
    listed = ", ".join(f"{key} = {json.dumps(taken[key])}" for key in PART_DEFAULTS if key in taken)
    return listed and f"the study takes these defaults: {listed}"


def _axes_of(problem: str, design: Design) -> set[str]:
    """Adversaries and records bring their own noise, and records their own points too."""
    if problem in SAMPLE_WORST_CASES:
        return {"information", "orders", "n", "delta"}
    if problem in ADVERSARIES:
        return {"orders", "n", "delta"}
    if design.problems[problem].recorded_n is not None:
        return {"tuning"}
    return {"information", "noise", "orders", "n", "delta", "seeds", "tuning", "rank_by"}
