"""Write the published results of fields-1 and causal-1 into docs/other-suites.md, with two figures of their reports.

python docs/tools/other_suites.py
"""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from results import DOCS, OURS, markdown, put

import ndsbench as nds
from ndsbench.report import delays
from ndsbench.report.comparison import write_report
from ndsbench.report.matrix import ErrorMatrix
from ndsbench.report.scores import Scores
from ndsbench.report.table import number
from ndsbench.report.wording import interval_text
from ndsbench.study.case import ORACLE, Outcome, Row, delay_of
from ndsbench.study.published import published
from ndsbench.study.results import read_results, write_results

PAGE = "other-suites.md"
MOST_LOSSES = 5


@contextmanager
def reported(suite: str, figure: str) -> Iterator[Scores]:
    """The suite's published results. One figure of their report is copied into the manual."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        by_case = {row.case: row for row in published(suite).rows()}
        study = nds.Study.suite(suite)
        write_results(folder, study.summary(), (Outcome(by_case[case]) for case in study.cases()))
        results = read_results(folder)
        write_report(results)
        shutil.copyfile(folder / "figures" / f"{figure}.svg", DOCS / "pictures" / f"{figure}.svg")
        yield Scores(results)


def ranking(matrices: dict[str, ErrorMatrix]) -> str:
    """In each column, the leader's error, and every other method's over it."""

    def cell(matrix: ErrorMatrix, method: str) -> str:
        if method not in matrix.ranking:
            return "–"
        if method == matrix.ranking[0]:
            return f"**leader: {number(matrix.score(method))}**"
        solved = matrix.solved(method)
        unsolved = "" if solved.all() else f" on {solved.sum()} of {solved.size}"
        return interval_text(matrix.paired(method, matrix.ranking[0])) + unsolved

    methods = dict.fromkeys(method for matrix in matrices.values() for method in matrix.ranking)
    rows = [[f"`{method}`", *(cell(matrix, method) for matrix in matrices.values())] for method in methods]
    return markdown(["method", *matrices], rows, "l" + "r" * len(matrices))


def losses(matrices: dict[str, ErrorMatrix], header: list[str], key: Callable[[Row], tuple[str, ...]]) -> str:
    """The groups of cases on which the default does worst against the best other method."""
    found = []
    for title, whole in matrices.items():
        for cells, matrix in whole.split(key).items():
            if rivals := [method for method in matrix.ranking if method != OURS]:
                found.append((matrix.paired(OURS, rivals[0]).ratio, [title, *cells, f"`{rivals[0]}`"]))
    rows = [[*cells, number(ratio)] for ratio, cells in sorted(found, reverse=True)[:MOST_LOSSES]]
    summary = f"all {len(found)} groups; it loses in {sum(ratio > 1 for ratio, _ in found)}"
    mean = np.exp(np.nanmean(np.log([ratio for ratio, _ in found])))
    rows.append([summary, *[""] * len(header), "each one's best", number(mean)])
    return markdown(["on", *header, "the best other", f"`{OURS}` over it"], rows, "l" * (len(header) + 2) + "r")


def bands(matrices: dict[str, ErrorMatrix]) -> str:
    """How often the default's band holds the truth."""
    coverages = [[row.band_coverage or 0.0 for row in matrix.solved_rows(OURS)] for matrix in matrices.values()]
    summaries: dict[str, Callable[[list[float]], float]] = {"on average": np.mean, "in the worst case": min}
    rows = [[name, *(f"{summary(own):.0%}" for own in coverages)] for name, summary in summaries.items()]
    return markdown(["the 95% band holds", *matrices], rows, "l" + "r" * len(matrices))


def main() -> None:
    with reported("fields-1", "worst-error-coefficients") as scores:
        from_the_data = {track.title: track.matrix for track in scores.tracks}
        grids, *others = from_the_data.items()
        matrices = dict([grids, ("grids, rivals tuned by the truth", scores.tracks[0].matrices[ORACLE]), *others])
        *large, small = matrices.items()
        put(PAGE, "fields", ranking(dict(large)))
        put(PAGE, "small grids", ranking(dict([small])))
        put(PAGE, "field losses", losses(matrices, ["field", "order"], lambda row: (row.problem, str(row.order))))
        put(PAGE, "field bands", bands(from_the_data))
    with reported("causal-1", "error-delay") as scores:
        matrices = {track.title: track.matrix for track in scores.tracks}
        put(PAGE, "causal", ranking(matrices))
        by_delay = losses(matrices, ["problem", "delay"], lambda row: (row.problem, str(delay_of(row.information))))
        put(PAGE, "causal losses", by_delay)
        (table,) = delays.worst_case_tables(scores)
        optimum, *rows = table.rows
        named = [optimum, *([f"`{method}`", *cells] for method, *cells in rows)]
        put(
            PAGE,
            "causal worst cases",
            markdown(["delay in steps", *table.header[1:]], named, "l".ljust(len(optimum), "r")),
        )


if __name__ == "__main__":
    main()
