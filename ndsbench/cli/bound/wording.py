"""The fields and the formatting that `ndsbench bound` shares between samples and coefficients."""

import math
from typing import Any

from ...report.table import number
from ...tuning.method import Method


def tuning_of(method: Method, tuned: Method) -> dict[str, Any]:
    """The regularisation parameter, its value, and the other parameters that tuning set."""
    known = (*method.params, "setting", tuned.parameter)
    return {
        "parameter": tuned.parameter,
        "value": tuned.params.get(str(tuned.parameter)),
        "others": {key: value for key, value in tuned.params.items() if key not in known},
    }


def guarantee_of(bound: Any, optimum: float) -> dict[str, Any]:
    """A worst case as fields of the answer. An infinite one is None, since JSON has no infinity."""
    guarantee = bound.upper if math.isfinite(bound.upper) else None
    return {"attained": bound.lower, "guarantee": guarantee, "over_optimum": guarantee and guarantee / optimum}


def guarantee_cells(found: dict[str, Any], float_format: str) -> list[str]:
    """A method's cells in the table: its best parameter, its guarantee, and that divided by the optimal error."""
    if "declined" in found:
        return [f"declined: {found['declined']}", "–", "–"]
    parameters = "–"
    if found["value"] is not None:
        parameters = assignments({found["parameter"]: found["value"], **found["others"]}, ".4g")
    guarantee = f"{found['guarantee']:{float_format}}" if found["guarantee"] else "none"
    if not found["guarantee"] and found["attained"] is not None:
        guarantee += f"; found {found['attained']:.2e}"
    return [parameters, guarantee, number(found["over_optimum"])]


def assignments(values: dict[str, Any], float_format: str) -> str:
    """The values on one line, as "a = 1, b = 2"."""
    return ", ".join(
        f"{key} = {value:{float_format if isinstance(value, float) else ''}}" for key, value in values.items()
    )


def labelled(lines: dict[str, str]) -> str:
    """The lines as text, with their labels in a column at the left."""
    return "\n".join(f"{label:22}{line}" for label, line in lines.items())
