"""Tables 1 to 4 against a repeat of their experiments, and Figures 1 to 4 redrawn."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..problems.catalog import FIXED
from ..report.figure import REFERENCE, line_style, panels
from ..report.saving import Drawing
from ..report.table import Table, number
from .claim import Check, Claim
from .experiments import DRAWS, Errors, draws, errors, recovered, without_random_noise
from .printed import EXPERIMENTS, Column, Experiment, Printed
from .wording import power_of_ten

_PERCENTILES = (2.5, 50, 97.5)
_DEGREES_BELOW = 3  # how far below the printed N a printed error is sought
_LAST_DIGIT_SLACK = 0.01  # relative; for a figure of three digits whose last is off by one
_DRAWN_POINTS = np.linspace(-1, 1, 401)
_EXPLANATION = (
    "most printed errors reproduce, but often at a lower degree than printed, and in L2 only without the weight; "
    "Table 2's errors in C are ten times too large or more"
)


class Spread(NamedTuple):
    """The middle 95% of an error over the draws of the noise."""

    low: float
    median: float
    high: float


class Match(NamedTuple):
    """A degree, and a quadrature rule if there is one, at which the printed error in C occurs."""

    degree: int
    n: int | None
    errors: Errors


class Repeat(NamedTuple):
    """A printed column, its errors at the printed N, and where else they occur."""

    column: Column
    uniform: Spread
    weighted: Spread
    match: Match | None


def claims() -> Iterator[Claim]:
    """The claims of each experiment: its row of errors in C, its row in L2, and its figure."""
    for experiment in EXPERIMENTS:
        repeats = [_repeat(experiment, column) for column in experiment.columns]
        evidence = [_at_printed_degree(experiment, repeats), _at_matching_degree(experiment, repeats)]
        yield Claim(
            experiment.table,
            f"The errors of {experiment.subject} in C, at the printed N.",
            [_uniform_check(repeats)._replace(evidence=evidence)],
            _EXPLANATION,
        )
        yield Claim(
            experiment.table,
            f"The errors of {experiment.subject} in weighted L2, at the printed N.",
            [_weighted_check(repeats)._replace(evidence=evidence)],
            _EXPLANATION,
        )
        if experiment.figure:
            reason = "A picture gives no numbers to compare. It is redrawn below."
            check = Check(reason, None, [_redrawn(experiment, experiment.figure)])
            yield Claim(experiment.figure, f"The approximations to {experiment.subject}.", [check])


def find_match(experiment: Experiment, column: Column) -> Match | None:
    """Seek the printed error in C without random noise: at the printed N first, then just below. No verdict uses it."""
    degrees = [column.degree, *range(column.degree - _DEGREES_BELOW, column.degree)]
    rules: Sequence[int | None] = [None]
    if column.n:
        rules = range(column.n, column.n - _DEGREES_BELOW - 1, -1)
    for n in rules:
        c = without_random_noise(experiment, column._replace(n=n))
        for degree in degrees:
            found = errors(experiment, c, degree)
            if column.uniform.meets(found.uniform, found.uniform):
                return Match(degree, n, found)
    return None


def _repeat(experiment: Experiment, column: Column) -> Repeat:
    found = [errors(experiment, c, column.degree) for c in draws(experiment, column)]
    uniform = Spread(*np.percentile([each.uniform for each in found], _PERCENTILES))
    weighted = Spread(*np.percentile([each.weighted for each in found], _PERCENTILES))
    return Repeat(column, uniform, weighted, find_match(experiment, column))


def _compared(pairs: Sequence[tuple[Printed, Spread]]) -> Check:
    agreeing = sum(bool(printed.meets(spread.low, spread.high)) for printed, spread in pairs)
    ratios = ", ".join(number(printed.value / spread.median) for printed, spread in pairs)
    summary = f"{agreeing} of {len(pairs)} are in the computed range; printed over its median is {ratios}."
    return Check(summary, agreeing == len(pairs))


def _uniform_check(repeats: Sequence[Repeat]) -> Check:
    check = _compared([(repeat.column.uniform, repeat.uniform) for repeat in repeats])
    if check.agrees:
        return check
    matches = [repeat.match for repeat in repeats if repeat.match]
    if not matches:
        return check._replace(summary=f"{check.summary} None occurs at a slightly lower degree either.")
    return check._replace(summary=f"{check.summary} In a search, {_occurrences(matches, repeats)}.")


def _weighted_check(repeats: Sequence[Repeat]) -> Check:
    check = _compared([(repeat.column.l2, repeat.weighted) for repeat in repeats])
    matches = []
    for repeat in repeats:
        if repeat.match and _reproduces(repeat.column.l2, repeat.match.errors.unweighted):
            matches.append(repeat.match)
    if check.agrees or not matches:
        return check
    return check._replace(summary=f"{check.summary} Unweighted, on 101 even points, {_occurrences(matches, repeats)}.")


def _reproduces(printed: Printed, computed: float) -> bool:
    return printed.meets(computed, computed) or math.isclose(printed.value, computed, rel_tol=_LAST_DIGIT_SLACK)


def _occurrences(matches: Sequence[Match], repeats: Sequence[Repeat]) -> str:
    degrees = ", ".join(_degree_text(match.degree, match.n) for match in matches)
    return f"{len(matches)} of {len(repeats)} reproduce at N = {degrees}"


def _degree_text(degree: int, n: int | None) -> str:
    if n:
        return f"{degree} (n = {n})"
    return str(degree)


def _spread_text(spread: Spread) -> str:
    return " to ".join(dict.fromkeys([number(spread.low), number(spread.high)]))


def _file_name(experiment: Experiment, suffix: str) -> str:
    return f"{experiment.table.lower().replace(' ', '-')}-r{experiment.order}-{suffix}"


def _at_printed_degree(experiment: Experiment, repeats: Sequence[Repeat]) -> Table:
    rows = [
        [
            power_of_ten(column.delta),
            _degree_text(column.degree, column.n),
            column.uniform.text,
            _spread_text(uniform),
            column.l2.text,
            _spread_text(weighted),
        ]
        for column, uniform, weighted, _ in repeats
    ]
    note = f"Computed: the middle 95% of {DRAWS} draws of the paper's noise."
    if experiment.columns[0].n:
        note = "Computed: with the quadrature formula as it is printed, at the printed n."
    header = ["δ", "N", "printed C", "computed C", "printed L2", "computed weighted L2"]
    title = f"{experiment.subject} at the printed N"
    return Table(_file_name(experiment, "printed"), title, header, rows, note, labels=0)


def _at_matching_degree(experiment: Experiment, repeats: Sequence[Repeat]) -> Table:
    rows = []
    for column, _, _, match in repeats:
        degree = "none"
        found = Errors(math.nan, math.nan, math.nan)
        if match:
            degree = _degree_text(match.degree, match.n)
            found = match.errors
        printed_degree = _degree_text(column.degree, column.n)
        in_c = [column.uniform.text, number(found.uniform)]
        in_l2 = [column.l2.text, number(found.unweighted), number(found.weighted)]
        rows.append([printed_degree, degree, *in_c, *in_l2])
    header = ["printed N", "found at N", "printed C", "C", "printed L2", "unweighted L2", "weighted L2"]
    note = (
        f"A search for the printed error in C without random noise, at the printed N and the {_DEGREES_BELOW} below. "
        "Unweighted: √(0.02 Σ e²) on the points −1, −0.98, … 1."
    )
    title = f"Where the printed errors of {experiment.subject} occur"
    return Table(_file_name(experiment, "found"), title, header, rows, note, labels=0)


def _redrawn(experiment: Experiment, name: str) -> Drawing:
    """One of the paper's figures, with the error drawn below each panel, as the curves are too alike to tell apart."""
    count = len(experiment.columns)
    figure, grid = panels(2 * count, columns=count, height=1.9)
    truth = FIXED[experiment.problem](_DRAWN_POINTS, experiment.order)
    for above, below, column in zip(grid[:count], grid[count:], experiment.columns, strict=True):
        values = recovered(experiment, draws(experiment, column)[0], column.degree)(_DRAWN_POINTS)
        above.plot(_DRAWN_POINTS, truth, **REFERENCE, gid="exact")
        above.plot(_DRAWN_POINTS, values, **line_style(0, marker="", linestyle="--"), gid="truncation")
        title = f"δ = {power_of_ten(column.delta)}, N = {_degree_text(column.degree, column.n)}"
        above.set_title(title, loc="right")  # clear of the axis's power of ten
        above.set(ylabel=experiment.subject)
        below.plot(_DRAWN_POINTS, values - truth, **line_style(0, marker=""))
        below.set(xlabel="t", ylabel="error")
    return Drawing(figure, name.lower().replace(" ", "-"), "Redrawn at the printed N, with its error below each panel.")
