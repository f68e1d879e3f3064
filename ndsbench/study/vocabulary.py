"""What the keys of a study mean for each family of methods: their defaults, and the values that they take.

A study has methods of one family. It is for fields if it names a field or a field's information, and causal if it has
`delay_steps` or the causal worst case.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ..plugins.families import CAUSAL, FIELDS, SERIES, Family
from ..problems.field_information import FIELD_INFORMATION, GRID
from ..problems.fields.catalog import FIELD_PROBLEMS
from ..problems.information import INFORMATION, SAMPLES
from .case import CALIBRATED, DATA, MINIMAX, ORACLE, TUNINGS, WORST_CASE_CAUSAL, WORST_CASE_FIELDS


class Vocabulary(NamedTuple):
    """The defaults of a part's keys, and the choices for its `information` and its `tuning`."""

    family: Family
    defaults: dict[str, Any]
    information: Collection[str]
    tunings: Collection[str]


# Study files rely on these, so none may change.
PART_DEFAULTS: dict[str, Any] = {
    "methods": ["chebyshev", "legendre", "tikhonov", "finite-difference", "spline", "auto"],
    "problems": ["class-member", "paper-1", "runge", "chirp", "kink", "moon", "worst-case", "f1", "f2"],
    "information": ["coefficients", "samples"],
    "delay_steps": [0],
    "noise": ["sphere"],
    "orders": [0, 1, 2],
    "n": [8, 16, 32, 64],
    "delta": [1e-3, 1e-5, 1e-7],
    "seeds": 3,
    "tuning": [ORACLE, DATA],
    "worst_case_tuning": [MINIMAX],
    "grid": "full",
    "rank_by": None,
    "track": None,
}
_FIELD_DEFAULTS = {
    "methods": ["auto", "separable-savitzky-golay", "gaussian-filter", "tensor-spline"],
    "problems": ["franke", "hills", "curved-fronts", "vortices", "burgers"],
    "information": [GRID],
    "noise": ["white"],
    "orders": [1],
    "n": [4800],
    "delta": [0.01],
    "tuning": [DATA],
}
_CAUSAL_DEFAULTS = {
    "methods": ["auto", "kalman", "polynomial", "difference"],
    "problems": ["motion"],
    "information": [SAMPLES],
    "noise": ["white"],
    "orders": [1],
    "n": [3000],
    "delta": [0.01],
    "tuning": [CALIBRATED],
}

_OF_SERIES = Vocabulary(SERIES, PART_DEFAULTS, INFORMATION, TUNINGS)
_OF_FIELDS = Vocabulary(FIELDS, PART_DEFAULTS | _FIELD_DEFAULTS, FIELD_INFORMATION, (ORACLE, DATA))
_CAUSAL = Vocabulary(CAUSAL, PART_DEFAULTS | _CAUSAL_DEFAULTS, [SAMPLES], [CALIBRATED])


def vocabulary_of(parts: Iterable[Mapping[str, Any]]) -> Vocabulary:
    """The vocabulary of a study, from the keys that its parts were given. They have not been checked yet."""
    for given in parts:
        problems = _names(given.get("problems"))
        if "delay_steps" in given or WORST_CASE_CAUSAL in problems:
            return _CAUSAL
        if problems & {*FIELD_PROBLEMS, WORST_CASE_FIELDS} or _names(given.get("information")) & {*FIELD_INFORMATION}:
            return _OF_FIELDS
    return _OF_SERIES


def _names(items: Any) -> set[str]:
    listed = items if isinstance(items, list | tuple) else [items]
    things = (item.get("name") if isinstance(item, Mapping) else item for item in listed)
    return {thing for thing in things if isinstance(thing, str)}
