"""Items of a study that stand for several: a family of problems, a folder of records, and a sweep of a keyword."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ..data.checks import one_of
from ..problems.catalog import FAMILIES, PROBLEMS
from ..problems.fields.catalog import FIELD_PROBLEMS
from ..problems.motion import MOTIONS
from ..problems.suites import RECORD_FOLDERS
from ..study.case import ADVERSARIES, SAMPLE_WORST_CASES, WORST_CASE_SAMPLES
from ..study.fields import Mistakes
from .record_folder import read_folder

GROUPS: dict[str, Iterable[str]] = {
    **{name: family.members for name, family in FAMILIES.items()},
    **MOTIONS,
    WORST_CASE_SAMPLES: SAMPLE_WORST_CASES,
}
ALL_REFUSED = object()  # in place of items that were each a mistake, so that they are not also said to be none

_SWEEP = "sweep"
_MOST_SWEPT = 1000


def expanded(key: str, items: Any, expand: Callable[[Any], Iterable[Any]], mistakes: Mistakes) -> Any:
    """The items under a study's key, each replaced by those that it stands for."""
    if not isinstance(items, list | tuple):
        if not isinstance(items, str | Mapping | Path):
            return items
        items = [items]
    found: list[Any] = []
    for item in items:
        with mistakes.under(key):
            found += expand(item)
    return ALL_REFUSED if items and not found else found


def problems_of(item: Any, folder: Path) -> Iterable[Any]:
    """A family's members, a folder's records, or one of a suite's; any other item stands for itself.

    `folder` is the study's.
    """
    if not isinstance(item, str | Path) or item in (*PROBLEMS, *FIELD_PROBLEMS, *ADVERSARIES):
        return [item]
    if item in GROUPS:
        return GROUPS[str(item)]
    suite, _, name = str(item).partition("/")
    if name and suite in RECORD_FOLDERS and not (folder / item).exists():
        by_name = {record.name: record for record in read_folder(RECORD_FOLDERS[suite])}
        return [by_name[one_of("record", name, by_name)]]
    records = RECORD_FOLDERS.get(str(item)) or folder / Path(item).expanduser()
    if item and records.is_dir():
        return read_folder(records)
    return [item]


def methods_of(item: Any) -> Iterable[Any]:
    """A method for each combination of the keywords that are given as {sweep = [...]}."""
    if not isinstance(item, Mapping):
        return [item]
    swept = {key: value[_SWEEP] for key, value in item.items() if isinstance(value, Mapping) and set(value) == {_SWEEP}}
    for key, values in swept.items():
        if not (isinstance(values, list | tuple | range) and values):
            raise ValueError(f"a sweep lists values, as in {key} = {{sweep = [5, 11, 21]}}; got {values!r}")
    if (count := math.prod(map(len, swept.values()))) > _MOST_SWEPT:
        raise ValueError(f"the sweep makes {count:,} methods, and {_MOST_SWEPT:,} is the most; tune it instead")
    methods = []
    for values in itertools.product(*swept.values()):
        chosen = dict(zip(swept, values, strict=True))
        method = dict(item) | chosen
        if chosen and isinstance(item.get("label"), str):
            method["label"] += "(" + ", ".join(f"{key}={value}" for key, value in chosen.items()) + ")"
        methods.append(method)
    return methods
