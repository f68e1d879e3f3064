"""The tables of a track."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from ..study.case import DATA, OK, SKIPPED, TUNINGS, Row
from ..study.metrics import METRICS, RELATIVE
from .advice import FEWEST_CASES, WORTH_SWITCHING, Advice, Choice
from .intervals import FEWEST_CLUSTERS
from .matrix import TIE, ErrorMatrix, Paired, grouped
from .scores import Track
from .table import Table, number
from .wording import interval_text, listed, tuned

FEWEST_FOR_A_DECILE = 10
_MOST_REASONS = 3  # for each method and status
ELSEWHERE = "*"  # marks a time from another machine
_FLOOR_RULE = (
    " A record's floor is the error of its reference. No error counts as less, and in a ratio two errors that are "
    "within it of each other count as equal."
)
_ADVICE_RULE = (
    f"The overall leader is advised unless it errs {WORTH_SWITCHING} times as much as another method. That one is "
    "advised if this still holds with any one problem or any one seed left out; otherwise the choice is unclear. "
    f"Under {FEWEST_CASES} cases give no advice."
)


def ranking_table(track: Track, tuning: str, published: Mapping[str, Any] = MappingProxyType({})) -> Table:
    """Every method against the leader. The `published` ones were run elsewhere."""
    matrix = track.matrices[tuning]
    standings = [_standing(matrix, method, method in published) for method in matrix.ranking]
    standings += [
        {"method": m, "solved": f"0 of {len(matrix.errors)}"} for m in matrix.methods if m not in matrix.ranking
    ]
    header = list(standings[0])
    note = (
        f"The error is {METRICS[matrix.metric].description}. Its geometric mean gives each problem the same weight. "
        f"{_interval_note(matrix)} “Here only” marks a difference that holds on these problems, but is not shown to "
        "hold on others. The median is over cases. A problem decides a comparison if the order reverses without it, "
        f"or over half of the gap goes.{_FLOOR_RULE * bool(matrix.floors.any())}{published_note(published)}"
    )
    if self_tuned := dict.fromkeys(row.method for row in matrix.rows if row.tuning != tuning):
        note += f" These keep the tuning that they came with: {', '.join(self_tuned)}."
    rows = [[standing.get(column, "–") for column in header] for standing in standings]
    title = f"Ranking on {track.title}, {tuned(tuning)}, by the {matrix.metric} error"
    return Table(f"ranking-{tuning}-{track.name}", title, header, rows, note)


def front_table(tracks: list[Track], published: Mapping[str, Any]) -> Table:
    """The rankings on several tracks side by side, in the order of the first."""
    header = ["method"]
    for track in tracks:
        header += [f"{track.title}: error", "over the leader"]
    rows = []
    for method in dict.fromkeys(
        method for track in tracks for method in (*track.matrix.ranking, *track.matrix.methods)
    ):
        cells = [cell for track in tracks for cell in _front_cells(track.matrix, method)]
        timed = next((track.matrix for track in tracks if method in track.matrix.ranking), None)
        rows.append([method, *cells, _milliseconds(timed, method, method in published) if timed else "–"])
    note = (
        f"The error is {METRICS[tracks[0].metric].description}. Brackets hold 95% intervals. Each ranking, below, says "
        f"what they allow for. The time is the median on {tracks[0].title}.{published_note(published)}"
    )
    title = f"Ranking on {listed(track.title for track in tracks)}, by the {tracks[0].metric} error"
    return Table("ranking", title, [*header, "ms"], rows, note)


def _front_cells(matrix: ErrorMatrix, method: str) -> list[str]:
    if method not in matrix.ranking:
        return ["–", "–"]
    solved = matrix.solved(method)
    error = number(matrix.score(method)) + ("" if solved.all() else f" ({solved.sum()} of {solved.size})")
    return [error, "leader" if method == matrix.ranking[0] else interval_text(matrix.paired(method, matrix.ranking[0]))]


def _interval_note(matrix: ErrorMatrix) -> str:
    clusters = len(set(map(matrix.cluster_of, matrix.problems.tolist())))
    if clusters < FEWEST_CLUSTERS:
        return (
            "The 95% interval allows for other seeds, and not for other problems: that takes problems of "
            f"{FEWEST_CLUSTERS} or more families or sources. So these figures may not generalise."
        )
    return (
        "The 95% interval allows for other problems as well as other seeds. Problems of one family, or records from "
        f"one source, count as one in it, which leaves {clusters}."
    )


def published_note(published: Mapping[str, Any]) -> str:
    """A sentence, after a space, on the methods that were run elsewhere; empty if there are none."""
    if not published:
        return ""
    versions = dict.fromkeys(about["versions"]["ndsbench"] for about in published.values())
    machines = dict.fromkeys(about["machine"]["processor"] or "unnamed" for about in published.values())
    return (
        f" {ELSEWHERE} marks a method that was not run here: its results come with the package, from ndsbench "
        f"{listed(versions)}, and its time is from another machine ({listed(machines)})."
    )


def _milliseconds(matrix: ErrorMatrix, method: str, is_published: bool) -> str:
    return number(1e3 * matrix.median_seconds(method)) + ELSEWHERE * is_published


def _standing(matrix: ErrorMatrix, method: str, is_published: bool) -> dict[str, str]:
    leader = matrix.ranking[0]
    pair = Paired() if method == leader else matrix.paired(method, leader)
    solved = matrix.solved(method)
    cells = {
        "method": method,
        "error": number(matrix.score(method)),
        "over the leader": interval_text(pair),
        "median": number(pair.median),
        "differs": _verdict(pair),
        "decided by": pair.decided_by.problem if pair.decided_by else "–",
        "best in": f"{np.mean(matrix.ratios(method) <= 1 + TIE):.0%}",
    }
    if matrix.metric == RELATIVE:
        cells["worse than zero"] = f"{np.mean(matrix.of(method)[solved] > 1 + TIE):.0%}"
    return cells | {"solved": f"{solved.sum()} of {solved.size}", "ms": _milliseconds(matrix, method, is_published)}


def _verdict(pair: Paired) -> str:
    if np.isnan(pair.ratio):
        return "–"
    if pair.is_general and pair.differs:
        return "yes"
    if pair.holds_here:
        return "here only"
    return "unknown" if np.isnan(pair.low) else "no"


def over_the_best(matrix: ErrorMatrix, method: str) -> float:
    """A method's error over that of the matrix's leader, on the cases that both solved."""
    if method not in matrix.ranking:
        return np.nan
    ratio = matrix.paired(method, matrix.ranking[0]).ratio
    return max(ratio, 1.0) if matrix.solved(method).all() else ratio  # floors can put one that ranks lower ahead


def advice_table(track: Track, advice: Advice) -> Iterator[Table]:
    """Which method to use, factor by factor."""
    rows = []
    for breakdown in advice.breakdowns.values():
        for name, choice in breakdown.choices.items():
            matrix = choice.matrix
            close = [m for m in matrix.ranking if over_the_best(matrix, m) < WORTH_SWITCHING and matrix.solved(m).all()]
            error = number(matrix.score(matrix.ranking[0]))
            cases = str(len(matrix.errors))
            rows.append(
                [
                    breakdown.factor,
                    name,
                    _advised(choice),
                    ", ".join(close),
                    error,
                    number(over_the_best(matrix, advice.leader)),
                    cases,
                ]
            )
    if rows and len(advice.matrix.ranking) > 1:
        header = ["factor", "kind", "use", "within 10% of the best", "least error", f"{advice.leader} over it", "cases"]
        note = f"{_ADVICE_RULE} Kinds of signal, noise and grid may differ in their problems, so compare within a row."
        if held := {
            f"the {field} is “{value}”" for one in advice.breakdowns.values() for field, value in one.held.items()
        }:
            note += f" Unless it is the factor, {listed(sorted(held))}."
        title = f"Which method to use on {track.title}, {tuned(track.tuning)}"
        yield Table(f"advice-{track.name}", title, header, rows, note, labels=4)


def _advised(choice: Choice) -> str:
    if not choice.is_founded:
        return "–"
    if choice.is_hopeless:
        return "none beats zero"
    return choice.method if choice.is_clear else "unclear"


def signal_and_noise_table(track: Track, advice: Advice) -> Iterator[Table]:
    """Which method to use, for each pair of a signal and a noise."""
    if {"signal", "noise"} <= set(advice.breakdowns) and len(advice.matrix.ranking) > 1:
        cells = {cell: _advised(choice) for cell, choice in advice.by_signal_and_noise().items() if choice.is_founded}
        signals = list(dict.fromkeys(signal for signal, _ in cells))
        noises = list(dict.fromkeys(noise for _, noise in cells))
        rows = [[signal, *(cells.get((signal, noise), "–") for noise in noises)] for signal in signals]
        title = f"Which method to use for each signal and noise: {track.title}"
        if len(noises) > 1:
            yield Table(f"signal-noise-{track.name}", title, ["signal", *noises], rows, _ADVICE_RULE, len(noises) + 1)


def grid_table(track: Track, advice: Advice) -> Iterator[Table]:
    """Every method on each kind of grid, since some are made for one."""
    if by_grid := advice.breakdowns.get("grid"):
        matrices = [choice.matrix for choice in by_grid.choices.values()]
        rows = [[method, *(number(over_the_best(one, method)) for one in matrices)] for method in track.matrix.ranking]
        title = f"Error over the best, {by_grid.title.lower()}: {track.title}"
        note = "Grids may differ in their problems, so compare within a column."
        yield Table(f"grids-{track.name}", title, ["method", *by_grid.choices], rows, note)


def problem_table(track: Track, tuning: str) -> Table:
    """Where each method wins and loses."""
    whole = track.matrices[tuning]
    rows = []
    for problem, matrix in whole.split(lambda row: row.problem).items():
        least = number(matrix.score(matrix.ranking[0])) if matrix.ranking else "–"
        rows.append([problem, least, *(number(over_the_best(matrix, method)) for method in whole.ranking)])
    title = f"Error over the best, problem by problem: {track.title}, {tuned(tuning)}"
    return Table(f"problems-{tuning}-{track.name}", title, ["problem", "best error", *whole.ranking], rows)


def pair_table(track: Track) -> Table:
    """Every method against every other."""
    matrix = track.matrix

    def cell(first: str, second: str) -> str:
        if first == second:
            return ""
        pair = matrix.paired(first, second)
        return number(pair.ratio) + "*" * pair.differs + "†" * bool(pair.decided_by)

    return Table(
        f"pairs-{track.name}",
        f"Each row's error over each column's: {track.title}, {tuned(track.tuning)}",
        ["method", *matrix.ranking],
        [[first, *(cell(first, second) for second in matrix.ranking)] for first in matrix.ranking],
        "A star marks a 95% interval that leaves out 1, with no correction for the many pairs. "
        "A dagger marks a ratio that one problem decides.",
    )


def band_table(track: Track, advice: Advice) -> Iterator[Table]:
    """Coverage and width, for the methods that have a band."""
    banded = [row for row in track.matrix.rows if row.band_coverage is not None]
    methods = list(dict.fromkeys(row.method for row in banded))
    groups = [("all", banded)]
    for breakdown in filter(None, map(advice.breakdowns.get, ("signal", "noise", "size", "record"))):
        groups += [(f"{breakdown.factor}: {name}", choice.matrix.rows) for name, choice in breakdown.choices.items()]
    if banded:
        yield Table(
            f"bands-{track.name}",
            f"The 95% bands on {track.title}",
            ["cases", *(f"{method}: {column}" for method in methods for column in ("covers", "width"))],
            [[name, *(cell for method in methods for cell in _band_cells(rows, method))] for name, rows in groups],
            "Coverage is the mean share of points at which the band holds the truth; it should be 95%. Width is the "
            "median of the band's mean width over the true derivative's RMS."
            + " For the coverage, the reference's own error is added to the band's."
            * bool(track.matrix.floors.any()),
        )


def _band_cells(rows: list[Row], method: str) -> list[str]:
    own = [row for row in rows if row.method == method]
    coverages = [row.band_coverage for row in own if row.band_coverage is not None]
    widths = [row.band_width for row in own if row.band_width is not None]
    return [f"{np.mean(coverages):.0%}" if coverages else "–", number(float(np.median(widths)) if widths else None)]


def ends_table(tracks: list[Track], methods: list[str]) -> Iterator[Table]:
    """Error at the ends and in the interior, apart."""
    columns = {
        f"{track.title}, {part}": track.matrix.on(track.matrix.rows, f"C-{part}")
        for track in tracks
        for part in ("ends", "interior")
    }
    ranked = [method for method in methods if any(method in matrix.ranking for matrix in columns.values())]
    if ranked:
        yield Table(
            "ends",
            "Largest error over the best, at the ends and inside",
            ["method", *columns],
            [[method, *(number(over_the_best(matrix, method)) for matrix in columns.values())] for method in ranked],
            "The ends are the outer 5% of the interval on each side. Methods are tuned as in each track's ranking.",
        )


def rule_table(tracks: list[Track]) -> Iterator[Table]:
    """Each rule's loss against the oracle."""
    losses = {track.name: track.rule_losses() for track in tracks}
    titles = {track.name: track.title for track in tracks}
    rules = [tuning for tuning in TUNINGS if any(tuning == rule for own in losses.values() for _, rule in own)]
    rows = [
        [method, titles[name], *(_loss(own.get((method, rule), [])) for rule in rules)]
        for name, own in losses.items()
        for method in dict.fromkeys(method for method, _ in own)
    ]
    if rows:
        yield Table(
            "rules",
            "Each rule's error over the oracle's: median / worst decile",
            ["method", "track", *("default" if rule == DATA else rule for rule in rules)],
            rows,
            "The oracle also chooses a method's other main parameters, which most rules leave at their defaults. "
            f"A decile needs {FEWEST_FOR_A_DECILE} cases. The a-priori rule uses the study's μ even for functions "
            "outside that class.",
            labels=2,
        )


def _loss(losses: list[float]) -> str:
    if not losses:
        return "–"
    decile = float(np.quantile(losses, 0.9)) if len(losses) >= FEWEST_FOR_A_DECILE else None
    return f"{number(float(np.median(losses)))} / {number(decile)}"


def trouble_table(rows: list[Row]) -> Iterator[Table]:
    """Failures, skips and warnings, none left out. Failures come first."""
    noted = (row for row in rows if row.reason or row.status != OK)
    groups = grouped(noted, lambda row: (row.method, "warning" if row.status == OK else row.status))
    lines = []
    for method, status in sorted(groups, key=lambda key: key[-1] in (SKIPPED, "warning")):
        by_reason = sorted(grouped(groups[method, status], lambda row: row.reason).values(), key=len, reverse=True)
        lines += [[method, status, same[0].reason, str(len(same))] for same in by_reason[:_MOST_REASONS]]
        if others := sum(map(len, by_reason[_MOST_REASONS:])):
            lines.append([method, status, "other reasons; see results.csv", str(others)])
    if lines:
        yield Table("trouble", "Failures, skips and warnings", ["method", "status", "reason", "cases"], lines, labels=3)
