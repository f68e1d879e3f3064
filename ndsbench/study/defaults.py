"""Which defaults a study file takes. They suit the paper, and may surprise anyone else."""

import json
from collections.abc import Mapping
from typing import Any

from ..problems.information import COEFFICIENTS
from .design import Design
from .fields import given_to_parts
from .vocabulary import PART_DEFAULTS, vocabulary_of


def defaults_note(fields: Mapping[str, Any], design: Design) -> str:
    """A line that names the defaults which bear on a case; empty if there are none."""
    taken: dict[str, Any] = {}
    usual = vocabulary_of(given_to_parts(fields)).defaults
    for given, part in zip(given_to_parts(fields), design.parts, strict=True):
        defaults = usual | {"rank_by": part.metric_of(COEFFICIENTS)}
        used = {"methods", "problems"}.union(*(design.kinds[problem].axes for problem in part.problems))
        taken |= {key: defaults[key] for key in used - given.keys()}
    listed = ", ".join(f"{key} = {json.dumps(taken[key])}" for key in PART_DEFAULTS if key in taken)
    return listed and f"the study takes these defaults: {listed}"
