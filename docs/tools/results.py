"""Write the results of `make suite` and `make rivals` into the manual: each table below its comment, and the map.

python docs/tools/results.py [SUITE_FOLDER RIVALS_FOLDER]
"""

import re
import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from ndsbench.common.files import write_text
from ndsbench.report.matrix import ErrorMatrix
from ndsbench.report.scores import Scores
from ndsbench.report.table import number
from ndsbench.study.case import Row
from ndsbench.study.results import read_results

DOCS = Path(__file__).parents[1]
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


def part(matrix: ErrorMatrix, keep: Callable[[Row], bool] = bool, **values: object) -> ErrorMatrix:
    rows = [row for row in matrix.rows if keep(row) and all(getattr(row, key) == values[key] for key in values)]
    if not rows:
        raise ValueError(f"the results have no case with {values}")
    return ErrorMatrix(rows, matrix.metric)


def over_ours(matrix: ErrorMatrix, method: str) -> str:
    if method == OURS:
        return "1"
    pair = matrix.paired(method, OURS)
    return f"{number(pair.ratio)} [{number(pair.low)}, {number(pair.high)}]"


def milliseconds(matrix: ErrorMatrix, method: str) -> str:
    """To one digit, which is all that a shared machine allows."""
    return f"{float(f'{1000 * matrix.median_seconds(method):.1g}'):,g}"


def ranking(suite: ErrorMatrix, rivals: ErrorMatrix) -> str:
    rows = []
    for method in dict.fromkeys([*suite.ranking, *rivals.ranking]):
        whole = ["–"] * 4
        if method in suite.methods:
            errors = suite.of(method)[suite.solved(method)]
            median = number(suite.paired(method, OURS).median)
            whole = [number(suite.score(method)), over_ours(suite, method), median, f"{np.mean(errors > 1):.0%}"]
        name, comma, tuning = method.partition(",")
        rows.append([f"`{name}`{comma}{tuning}", *whole, over_ours(rivals, method), milliseconds(rivals, method)])
    header = ["method", "error", "over `auto`", "median", "worse than zero", "slice: over `auto`", "slice: ms"]
    return markdown(header, rows, "lrrrrrr")


def best_other(matrix: ErrorMatrix) -> list[str]:
    """Its name, and its error over ours, which is bold where it wins."""
    method = next(method for method in matrix.ranking if method != OURS)
    ratio = matrix.paired(method, OURS).ratio
    return [f"`{method}`", f"**{ratio:.2f}**" if ratio < 1 else number(ratio)]


def by_signal(suite: ErrorMatrix, families: dict[str, str]) -> str:
    rows = []
    for family, matrix in suite.split(lambda row: families[row.problem]).items():
        rows.append([family, *best_other(part(matrix, **USUAL)), *best_other(matrix)])
    header = ["signal", "in the usual case", "over `auto`", "in all cases", "over `auto`"]
    return markdown(header, rows, "llrlr")


def by_condition(suite: ErrorMatrix) -> str:
    unbroken = {row.problem for row in suite.rows if row.order == 2}
    rows = []
    for name, changes in CONDITIONS.items():
        matrix = part(suite, lambda row: row.problem in unbroken, **USUAL | changes)
        rows.append([name, f"{matrix.score(OURS):.1%}", *best_other(matrix)])
    return markdown(["data", "error of `auto`", "best other method", "over `auto`"], rows, "lrlr")


def put(page: str, name: str, table: str) -> None:
    text = (DOCS / page).read_text(encoding="utf-8")
    place = re.search(rf"<!-- results.py: {name} -->\n\n((?:\|.*\n)+)", text)
    if not place:
        raise ValueError(f"{page} has no table called {name}")
    write_text(DOCS / page, text[: place.start(1)] + table + text[place.end(1) :])


def main(suite_folder: str = "ndsbench-suite", rivals_folder: str = "ndsbench-rivals") -> None:
    scores = Scores(read_results(Path(suite_folder)))
    suite = scores.tracks[0].matrix
    rivals = Scores(read_results(Path(rivals_folder))).tracks[0].matrix
    put("suite.md", "ranking", ranking(suite, rivals))
    put("choosing.md", "signals", by_signal(suite, scores.families))
    put("choosing.md", "conditions", by_condition(suite))
    shutil.copyfile(Path(suite_folder, "figures", "overview.svg"), DOCS / "pictures" / "overview.svg")


if __name__ == "__main__":
    main(*sys.argv[1:])
