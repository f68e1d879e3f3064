"""Write the results into the manual: each table below its comment, and the map.

python docs/tools/results.py [REPORT_FOLDER CORPUS_FOLDER RIVALS_FOLDER]

The folders are those of `make report corpus rivals`. The suites' results are those that ship in the package.
"""

import re
import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from ndsbench.common.files import write_text
from ndsbench.comparison.record_folder import read_folder
from ndsbench.problems.catalog import PROBLEMS
from ndsbench.problems.suites import RECORD_FOLDERS
from ndsbench.report.advice import kind_of_record
from ndsbench.report.matrix import ErrorMatrix
from ndsbench.report.scores import Scores
from ndsbench.report.table import number
from ndsbench.report.wording import interval_text
from ndsbench.study.case import ADVERSARIAL, DATA, Row
from ndsbench.study.metrics import RELATIVE
from ndsbench.study.published import published
from ndsbench.study.results import read_results

DOCS = Path(__file__).parents[1]
RECORDS = read_folder(RECORD_FOLDERS["measured-1"])
FAMILIES = {name: listing.family for name, listing in PROBLEMS.items()}
SERIES = ["mapped-chebyshev", "chebyshev-quadrature", "chebyshev", "savitzky-golay"]
OURS = "auto"
USUAL = {"noise": "white", "information": "samples", "n": 300, "delta": 0.01}
CONDITIONS: dict[str, dict[str, object]] = {
    "the usual case, first derivative": {"order": 1},
    "the usual case, second derivative": {"order": 2},
    "noise of 0.1%": {"delta": 0.001},
    "noise of 10%": {"delta": 0.1},
    "correlated noise: AR(1), 0.5": {"noise": "ar(rho=0.5)"},
    "correlated noise: AR(1), 0.9": {"noise": "ar(rho=0.9)"},
    "noise behind a filter": {"noise": "filtered"},
    "outliers": {"noise": "outliers"},
    "heavy tails": {"noise": "student"},
    "noise that grows with the signal": {"noise": "multiplicative"},
    "rounded values": {"noise": "rounded"},
    "jitter in the time stamps": {"noise": "jitter"},
    "values held for several rows": {"noise": "held"},
    "random points": {"information": "random-samples"},
    "gaps": {"information": "gappy-samples"},
    "spacing that grows 100-fold": {"information": "graded-samples"},
    "101 samples": {"n": 100},
    "1,001 samples": {"n": 1000},
    "3,001 samples": {"n": 3000},
}


def markdown(header: list[str], rows: Iterable[list[str]], alignment: str) -> str:
    """`alignment` has an l or an r for each column."""
    rule = [{"l": "---", "r": "--:"}[side] for side in alignment]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [header, rule, *rows])


def of_suite(suite: str, track: str, clusters: dict[str, str]) -> ErrorMatrix:
    """The published errors under random or recorded noise, tuned from the data."""
    rows = [row for row in published(suite).rows() if (row.track, row.tuning) == (track, DATA)]
    return ErrorMatrix([row for row in rows if row.noise != ADVERSARIAL], RELATIVE, clusters)


def part(matrix: ErrorMatrix, keep: Callable[[Row], bool] = bool, **values: object) -> ErrorMatrix:
    rows = [row for row in matrix.rows if keep(row) and all(getattr(row, key) == values[key] for key in values)]
    if not rows:
        raise ValueError(f"the results have no case with {values}")
    return matrix.on(rows)


def over_ours(matrix: ErrorMatrix, method: str) -> str:
    return "1" if method == OURS else interval_text(matrix.paired(method, OURS))


def milliseconds(matrix: ErrorMatrix, method: str) -> str:
    """The median time, to one digit, which is all that a shared machine allows."""
    return f"{float(f'{1000 * matrix.median_seconds(method):.1g}'):,g}"


def ranking(matrix: ErrorMatrix) -> str:
    rows = []
    for method in matrix.ranking:
        name, comma, tuning = method.partition(",")
        over_zero = f"{np.mean(matrix.of(method)[matrix.solved(method)] > 1):.0%}"
        cells = [number(matrix.score(method)), over_ours(matrix, method), over_zero, milliseconds(matrix, method)]
        rows.append([f"`{name}`{comma}{tuning}", *cells])
    return markdown(["method", "error", "over `auto`", "worse than zero", "ms"], rows, "lrrrr")


def best_other(matrix: ErrorMatrix) -> list[str]:
    """The best method but ours, and its error over ours, which is bold where it wins."""
    method = next(method for method in matrix.ranking if method != OURS)
    ratio = matrix.paired(method, OURS).ratio
    return [f"`{method}`", f"**{ratio:.2f}**" if round(ratio, 2) < 1 else number(ratio)]


def coverage(matrix: ErrorMatrix, method: str) -> str:
    return f"{np.mean([row.band_coverage or 0 for row in matrix.solved_rows(method)]):.0%}"


def by_record_kind(measured: ErrorMatrix) -> str:
    rows = []
    for name, matrix in [*measured.split(kind_of_record).items(), ("all", measured)]:
        rival = next(method for method in matrix.ranking if method != OURS)
        bands = [coverage(matrix, method) for method in (OURS, "gaussian-process")]
        rows.append([name, f"`{rival}`", over_ours(matrix, rival), *bands])
    header = ["records", "best other method", "over `auto`", "`auto`'s band covers", "the Gaussian process's"]
    return markdown(header, rows, "llrrr")


def records(measured: ErrorMatrix) -> str:
    rows = []
    for name, recording, kind in RECORDS:
        floor = f"{recording.floor / recording.truth.std():.3f}"
        facts = ["paired" if kind.is_paired else "clean", kind.about["field"], kind.about["source"]]
        rows.append([name, *facts, f"{kind.n + 1:,}", floor, best_other(part(measured, problem=name))[1]])
    header = ["record", "kind", "field", "source", "samples", "floor", "best other over `auto`"]
    return markdown(header, rows, "llllrrr")


def by_signal(standard: ErrorMatrix, report: ErrorMatrix) -> str:
    """The families that standard-1 lacks are from the usual report."""
    rows = []
    by_family = [matrix.split(lambda row: FAMILIES[row.problem]) for matrix in (report, standard)]
    for family, matrix in (by_family[0] | by_family[1]).items():
        rows.append([family, *best_other(part(matrix, **USUAL)), *best_other(matrix)])
    header = ["signal", "in the usual case", "over `auto`", "in all cases", "over `auto`"]
    return markdown(header, rows, "llrlr")


def by_condition(standard: ErrorMatrix) -> str:
    unbroken = {row.problem for row in standard.rows if row.order == 2}
    rows = []
    for name, changes in CONDITIONS.items():
        matrix = part(standard, lambda row: row.problem in unbroken, **USUAL | changes)
        rows.append([name, f"{matrix.score(OURS):.1%}", *best_other(matrix)])
    return markdown(["data", "error of `auto`", "best other method", "over `auto`"], rows, "lrlr")


def series_methods(standard: ErrorMatrix, report: ErrorMatrix, measured: ErrorMatrix) -> str:
    columns = {
        "even samples, the usual case": part(standard, order=1, **USUAL),
        "Chebyshev points": part(report, information="chebyshev-samples"),
        "measured records": measured,
    }
    rows = [[f"`{method}`", *(over_ours(matrix, method) for matrix in columns.values())] for method in SERIES]
    return markdown(["over `auto`", *columns], rows, "lrrr")


def put(page: str, name: str, table: str) -> None:
    text = (DOCS / page).read_text(encoding="utf-8")
    place = re.search(rf"<!-- results.py: {name} -->\n\n((?:\|.*\n)+)", text)
    if not place:
        raise ValueError(f"{page} has no table called {name}")
    write_text(DOCS / page, text[: place.start(1)] + table + text[place.end(1) :])


def main(
    report_folder: str = "ndsbench-report",
    corpus_folder: str = "ndsbench-corpus",
    rivals_folder: str = "ndsbench-rivals",
) -> None:
    _, report, *_ = (track.matrix for track in Scores(read_results(Path(report_folder))).tracks)
    measured = of_suite("measured-1", "measured", {record.name: record.kind.about["source"] for record in RECORDS})
    standard = of_suite("standard-1", "measurements", FAMILIES)
    put("suite.md", "measured", ranking(measured))
    put("suite.md", "standard", ranking(standard))
    for name, folder in {"corpus": corpus_folder, "rivals": rivals_folder}.items():
        if Path(folder).is_dir():
            put("suite.md", name, ranking(Scores(read_results(Path(folder))).tracks[0].matrix))
        else:
            print(f"{folder} is absent, so the table of {name} stays as it is", file=sys.stderr)
    put("suite.md", "records", records(measured))
    put("choosing.md", "records", by_record_kind(measured))
    put("choosing.md", "signals", by_signal(standard, report))
    put("choosing.md", "conditions", by_condition(standard))
    put("choosing.md", "series", series_methods(standard, report, measured))
    shutil.copyfile(Path(report_folder, "figures", "overview.svg"), DOCS / "pictures" / "overview.svg")


if __name__ == "__main__":
    main(*sys.argv[1:])
