"""The report of a comparison."""

from itertools import chain

from ..study.case import RECORDED
from ..study.results import Results
from . import rankings
from .findings import findings
from .page import Section, write_page
from .plots import Plots
from .scores import Scores


def write_report(results: Results) -> str:
    """Write report.html and its files into the results' folder. Returns the findings and rankings as text."""
    scores = Scores(results)
    plots, main = Plots(scores), scores.main[0]
    sentences = [*_caveats(scores), *findings(scores)]
    ranked = list(rankings.ranking_tables(scores, main)) if main else []
    others = [tuning for tuning in scores.arenas if tuning != main]
    sections = [
        Section("Ranking", _described(scores), chain(rankings.worst_case_table(scores), ranked)),
        Section("What did not run cleanly", "", rankings.trouble_table(scores)),
        Section(
            "The worst case",
            f"The largest error over all functions of the class and all noise within δ. {_classes(scores)}",
            chain(plots.worst_ratios(), plots.defeats(), plots.worst_errors(), rankings.adversary_table(scores)),
        ),
        Section(
            "Problem by problem",
            "Every method gets the same noisy data.",
            chain(
                rankings.problem_tables(scores, main) if main else (), rankings.ends_table(scores), plots.recovered()
            ),
        ),
        Section("Error against N, δ and runtime", "", chain(plots.errors(), plots.costs(), plots.profiles())),
        Section(
            "Choosing the parameter",
            "A parameter from the data, from the truth and from theory are three different results.",
            chain(rankings.rule_table(scores), *(rankings.ranking_tables(scores, tuning) for tuning in others)),
        ),
        Section(
            "More tables",
            "",
            chain(rankings.pair_tables(scores), *(rankings.problem_tables(scores, tuning) for tuning in others)),
            folded=True,
        ),
    ]
    write_page(
        results.folder / "report.html", "Differentiating noisy data: a comparison", sentences, sections, results.about
    )
    tables = [*rankings.worst_case_table(scores), *ranked, *rankings.trouble_table(scores)]
    return "\n\n".join(["\n".join(sentences), *(table.text() for table in tables)])


def _caveats(scores: Scores) -> list[str]:
    twins = {row.problem for row in scores.random if row.noise == RECORDED and row.problem.startswith("twin")}
    if not twins:
        return []
    return [
        f"These results are for simulated twins of your data, not for the data itself: {len(twins)} pilot fits, each "
        "with the data's own scatter added. A twin favours methods like its pilot, so trust what holds on all of them."
    ]


def _described(scores: Scores) -> str:
    def values(field: str) -> str:
        found = sorted({getattr(row, field) for row in scores.rows})
        return ", ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in found)

    if all(row.noise == RECORDED for row in scores.rows):
        return f"{len(scores.rows):,} cases, for the derivative of order {values('order')}."
    return (
        f"{len(scores.rows):,} cases: derivatives of order r = {values('order')} (0 is summation), from N + 1 "
        f"coefficients or samples with N = {values('n')}, under noise of level δ = {values('delta')}, "
        f"with {len(scores.study['seeds'])} seeds."
    )


def _classes(scores: Scores) -> str:
    classes = {order: scores.class_of(order) for order in scores.study["orders"]}
    first = next(iter(classes.values()))
    smoothness = ", ".join(f"μ = {found['mu']:g} for r = {order}" for order, found in classes.items())
    return f"Here {smoothness}; s = {first['s']:g}, p = {first['p']:g}, and the error is measured in {first['metric']}."
