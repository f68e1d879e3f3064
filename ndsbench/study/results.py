"""The stored results of a study: results.csv, with study.json, curves.json and any published.csv beside it."""

import json
import os
import platform
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, final

from ..common.files import replacing, write_text
from ..problems.information import COEFFICIENTS
from .case import FAILURES, RECORDED, Case, Outcome, Row
from .fields import FORMAT, check_format
from .published import Published
from .rows import read_rows, write_rows

LIBRARIES = ("ndsbench", "numpy", "scipy", "numba")  # whose versions a result depends on
_PUBLISHED = "published.csv"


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
        return self._rows("results.csv")

    def published(self) -> Iterator[Row]:
        """The rows of built-in methods that were not run here, and that the report ranks the study's own among."""
        return self._rows(_PUBLISHED) if self.about["published"] else iter(())

    def _rows(self, name: str) -> Iterator[Row]:
        with (self.folder / name).open(encoding="utf-8-sig", newline="") as file:
            yield from read_rows(file, self.folder / name)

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
    if about["format"] <= 2:
        about = _from_format_2(about)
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


def _from_format_2(about: dict[str, Any]) -> dict[str, Any]:
    """The contents of study.json in format 2, as in format 3. It had no sources of records, and no published rows."""
    problems = [{"source": ""} | problem for problem in about["study"]["problems"]]
    return about | {"study": about["study"] | {"problems": problems}, "published": {}}


def write_results(
    folder: Path, study: dict[str, Any], outcomes: Iterable[Outcome], published: Published | None = None
) -> None:
    """Write all the files; none takes its place until the long one is complete."""
    curves = []
    statuses = Counter[str]()

    def noted(outcome: Outcome) -> Row:
        statuses[outcome.row.status] += 1
        if outcome.curves:
            curves.append({"case": outcome.row.case._asdict()} | outcome.curves)
        return outcome.row

    published = published or Published()
    with replacing(folder / "results.csv") as temporary:
        _write(temporary, map(noted, outcomes))
        if published.about:
            with replacing(folder / _PUBLISHED) as copy:
                _write(copy, published.rows())
        about = {"kind": "ndsbench study", "format": FORMAT, "study": study, "statuses": statuses} | environment()
        about["published"] = published.about
        write_text(folder / "curves.json", json.dumps(curves, separators=(",", ":")))
        write_text(folder / "study.json", json.dumps(_strict(about), indent=1, default=repr) + "\n")
    if not published.about:
        (folder / _PUBLISHED).unlink(missing_ok=True)  # of an earlier study in this folder


def _write(path: Path, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, rows)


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
