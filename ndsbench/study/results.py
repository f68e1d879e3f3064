"""The stored results of a study: results.csv, with study.json and curves.json beside it."""

import csv
import json
import os
import platform
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, final

from ..common.files import replacing, spreadsheet_text, write_text
from ..problems.information import COEFFICIENTS
from .case import FAILURES, RECORDED, Case, Outcome, Row
from .fields import FORMAT, check_format

LIBRARIES = ("ndsbench", "numpy", "scipy", "numba")  # whose versions a result depends on
_LONGEST_CELL = 2**31 - 1  # the csv module's own limit, 128 kB, is less than some methods' params


@final
@dataclass(frozen=True)
class Results:
    """A stored study. Iterating over it gives its rows, whose fields are the columns of results.csv.

    Attributes
    ----------
    folder : pathlib.Path
        Where the results and their report are.
    about : dict
        The contents of study.json.
    """

    folder: Path
    about: dict[str, Any]

    def __iter__(self) -> Iterator[Row]:
        path = self.folder / "results.csv"
        csv.field_size_limit(_LONGEST_CELL)
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            parsers = {name: _PARSERS[kind] for name, kind in Row.__annotations__.items()}
            stored = [name for name in parsers if name in (reader.fieldnames or ()) or name not in Row._field_defaults]
            for line, cells in enumerate(reader, 2):
                try:
                    row = Row(**{name: parsers[name](cells[name]) for name in stored})
                except (KeyError, TypeError, ValueError, AttributeError) as error:
                    raise ValueError(f"{path}, line {line}, is damaged ({error!r}); run the study again") from None
                yield row if row.track else row._replace(track=row.information)

    def __repr__(self) -> str:
        cases = sum(self.about["statuses"].values())
        return f"Results({str(self.folder)!r}: {cases:,} cases, {self.failures:,} failed)"

    @property
    def failures(self) -> int:
        """How many cases failed. A skip is no failure."""
        return sum(count for status, count in self.about["statuses"].items() if status in FAILURES)

    def curves(self) -> list[tuple[Case, dict[str, list[float]]]]:
        """The curves that were kept for drawing."""
        stored = json.loads((self.folder / "curves.json").read_text(encoding="utf-8"))
        return [(Case(**item.pop("case")), item) for item in stored]


def is_study_folder(folder: Path) -> bool:
    """Whether the folder's study.json is ours."""
    with suppress(OSError, ValueError, AttributeError):
        return json.loads((folder / "study.json").read_text(encoding="utf-8")).get("kind") == "ndsbench study"
    return False


def read_results(folder: Path) -> Results:
    """Open stored results."""
    if not is_study_folder(folder):
        raise ValueError(f"{folder} holds no finished study (no study.json of ndsbench); run ndsbench compare first")
    about = json.loads((folder / "study.json").read_text(encoding="utf-8"))
    check_format(about["format"])
    if about["format"] == 1:
        about["study"] = _from_format_1(about["study"])
    return Results(folder, about)


def _from_format_1(study: dict[str, Any]) -> dict[str, Any]:
    """A description in format 1, as in format 2. It had one metric, and ranked each kind of information apart."""
    kinds = [*study["information"], COEFFICIENTS, RECORDED]
    return study | {
        "name": None,
        "problems": [problem | {"family": ""} for problem in study["problems"]],
        "noise_summaries": {},
        "tracks": dict.fromkeys(kinds, study["rank_by"]),
    }


def write_results(folder: Path, study: dict[str, Any], outcomes: Iterable[Outcome]) -> None:
    """Write all three files; none takes its place until the long one is complete."""
    curves = []
    statuses = Counter[str]()
    with replacing(folder / "results.csv") as temporary:
        with temporary.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(Row._fields)
            for row, drawn in outcomes:
                writer.writerow(map(spreadsheet_text, row))
                statuses[row.status] += 1
                if drawn:
                    curves.append({"case": row.case._asdict()} | drawn)
        about = {"kind": "ndsbench study", "format": FORMAT, "study": study, "statuses": statuses} | environment()
        write_text(folder / "curves.json", json.dumps(curves, separators=(",", ":")))
        write_text(folder / "study.json", json.dumps(_strict(about), indent=1, default=repr) + "\n")


def environment() -> dict[str, Any]:
    """When and on what a result was computed."""
    processor = platform.processor()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES},
        "machine": {
            "system": platform.system(),
            "architecture": platform.machine(),
            "processor": processor,
            "cores": os.cpu_count(),
        },
    }


def _strict(value: Any) -> Any:
    """The value with each infinity as text, since JSON has none."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return "inf" if isinstance(value, float) and value == float("inf") else value


def _from_text(cell: str) -> str:
    return sys.intern(cell.removeprefix("'"))  # labels repeat in every row


def _optional_number(cell: str) -> float | None:
    return None if cell == "" else float(cell)


_PARSERS: dict[Any, Callable[[str], Any]] = {str: _from_text, int: int, float: float, float | None: _optional_number}
