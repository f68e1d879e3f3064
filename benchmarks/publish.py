"""Run the built-in methods on a suite, and store their results in the package, for newcomers to be ranked among.

python -m benchmarks.publish SUITE [METHOD ...]

With METHODs, only those are run and replaced. An interrupted run resumes from ndsbench-publish/.
"""

import json
import lzma
import re
import sys
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import ndsbench as nds
from ndsbench.common.files import replacing, write_text
from ndsbench.problems.suites import suite_file
from ndsbench.report.matrix import grouped
from ndsbench.study.case import OK, WORST_CASE_SAMPLES, Case, Row
from ndsbench.study.labels import unpacked
from ndsbench.study.published import FOLDER, published
from ndsbench.study.rows import write_rows

WORK = Path("ndsbench-publish")
DIGITS = 7  # enough to tie with a method that gives the same
TIME_DIGITS = 2

# These came after standard-1, whose file never changes. They run on its noisy samples.
LATER: dict[str, list[Any]] = {
    "standard-1": [
        "mapped-chebyshev",
        {"name": "chebyshev", "quadrature": True, "label": "chebyshev-quadrature"},
        "fourier+clean",
        "gaussian-process+clean",
        "total-variation+clean",
    ],
}


def studies(suite: str, wanted: Sequence[str]) -> Iterator[nds.Study]:
    """The suite with only the wanted methods, or with all; and then its noisy samples with the later methods."""
    fields = tomllib.loads(suite_file(suite).read_text(encoding="utf-8"))
    tables = [fields]
    if later := LATER.get(suite):
        samples = fields["parts"][0]
        noisy = [part for part in samples["parts"] if part.get("problems") != WORST_CASE_SAMPLES]
        tables.append(fields | {"parts": [samples | {"methods": later, "parts": noisy}]})
    for table in tables:
        if narrowed := _with_only(table, wanted, []):
            yield nds.Study(**narrowed)


def _with_only(table: dict[str, Any], wanted: Sequence[str], inherited: Any) -> dict[str, Any] | None:
    """A study or a part, without the methods that are not wanted; None if that leaves it no case."""
    listed = table.get("methods", inherited)
    methods = [item for item in listed if not wanted or unpacked(item).label in wanted]
    if "parts" not in table:
        return table | {"methods": methods} if methods else None
    parts = [narrowed for part in table["parts"] if (narrowed := _with_only(part, wanted, listed))]
    return {key: value for key, value in table.items() if key != "methods"} | {"parts": parts} if parts else None


def brief(row: Row) -> Row:
    """A row with what a report needs, and no more digits."""
    outcome = {name: getattr(row, name) for name in Row._fields if name not in Case._fields}
    numbers = {name: float(f"{value:.{DIGITS}g}") for name, value in outcome.items() if isinstance(value, float)}
    if row.seconds:
        numbers["seconds"] = float(f"{row.seconds:.{TIME_DIGITS}g}")
    return row._replace(**numbers, params="", reason="" if row.status == OK else row.reason)


def store(suite: str, results: Any) -> None:
    """Replace the results of these methods in the package."""
    (FOLDER / suite).mkdir(parents=True, exist_ok=True)
    about = dict(published(suite).about)
    keywords = {entry["label"]: entry["keywords"] for entry in results.about["study"]["methods"]}
    names = {unpacked(item).label: unpacked(item).thing for item in _listed(suite)}
    for label, rows in grouped(map(brief, results), lambda row: row.method).items():
        file = re.sub(r"[^a-z0-9]+", "-", label).strip("-") + ".csv.xz"
        with replacing(FOLDER / suite / file) as path, lzma.open(path, "wt", encoding="utf-8", newline="") as text:
            write_rows(text, rows)
        about[label] = {"file": file, "name": names.get(label, label), "keywords": keywords[label]}
        about[label] |= {key: results.about[key] for key in ("date", "versions", "machine")}
    write_text(FOLDER / suite / "about.json", json.dumps(about, indent=1) + "\n")


def _listed(suite: str) -> list[Any]:
    """The methods that the top of the suite's file lists, and the later ones. The others' labels are names."""
    fields = tomllib.loads(suite_file(suite).read_text(encoding="utf-8"))
    return [*fields.get("methods", []), *LATER.get(suite, [])]


def main(suite: str, *wanted: str) -> None:
    suite = suite_file(suite).stem
    for index, study in enumerate(studies(suite, wanted)):
        results = nds.compare(study, WORK / f"{suite}-{index}", verbose=True)
        if results.failures:
            raise SystemExit(f"{results.failures} cases failed; see {results.folder}")
        store(suite, results)


if __name__ == "__main__":
    main(*sys.argv[1:])
