"""The report of a comparison: a first screen that answers the question, and the evidence folded below it."""

from collections.abc import Iterator
from itertools import chain

from ..study.case import FAILURES
from ..study.results import Results
from . import delays, field_worst_cases, plots, rankings, sample_worst_cases, worst_plots
from .advice import Advice
from .description import class_description, design_tables, record_table, scope, track_description
from .findings import findings
from .overview import overview
from .page import Front, Section, write_page
from .saving import Drawing
from .scores import Scores, Track
from .table import Table
from .worst_tables import adversary_tables, worst_case_table

_TERMINAL_COLUMNS = 120
_SUBJECTS = {"series": "noisy data", "fields": "a noisy field", "causal": "noisy data in real time"}


def write_report(results: Results) -> str:
    """Write report.html and its files into the results' folder. Returns the findings and a table as text."""
    scores = Scores(results)
    advice = {track.name: Advice(track, scores.families) for track in scores.tracks}
    found = findings(scores, advice)
    worst = list(worst_case_table(scores))
    sample_worst = list(sample_worst_cases.ratio_tables(scores))
    ranked = {track.name: rankings.ranking_table(track, track.tuning, scores.published) for track in scores.tracks}
    trouble = list(rankings.trouble_table(scores.rows))
    any_failed = any(row.status in FAILURES for row in scores.rows)
    ratios = worst_plots.ratios(scores)
    sample_ratios = sample_worst_cases.ratios(scores)
    field_worst = list(field_worst_cases.tables(scores))
    field_figure = field_worst_cases.figure(scores)
    maps = overview(scores.front_tracks, advice) if scores.tracks else iter(())
    # The first of these opens the page, and is not shown again.
    picture = chain(delays.figure(scores), maps, ratios, sample_ratios, field_figure)
    side_by_side = [rankings.front_table(scores.front_tracks, scores.published)] if len(scores.front_tracks) > 1 else []
    of_tracks = [_of_track(scores, track, advice[track.name], ranked[track.name]) for track in scores.tracks]
    sections = [
        Section("Side by side", "", chain(side_by_side, maps)),
        Section("Against delay", delays.HARNESS, delays.tables(scores)),
        Section(
            "The worst case, against the number of coefficients",
            field_worst_cases.description(scores),
            chain(field_figure, field_worst),
        ),
        *chain.from_iterable(of_tracks[: len(scores.front_tracks)]),
        Section(
            "The worst case, from samples",
            sample_worst_cases.description(scores),
            chain(sample_worst, sample_worst_cases.reason_table(scores), sample_ratios),
            folded=bool(scores.tracks),
        ),
        Section(
            "The worst case, from coefficients", class_description(scores), _worst(scores, worst, ratios), folded=True
        ),
        *chain.from_iterable(of_tracks[len(scores.front_tracks) :]),
        Section(
            "Choosing the parameter",
            "A parameter from the data, from the truth and from theory are three different results.",
            chain(rankings.rule_table(scores.tracks), *(_other_tunings(scores, track) for track in scores.tracks)),
            folded=True,
        ),
        Section(
            "Ends, runtime and profiles",
            "",
            chain(rankings.ends_table(scores.tracks, scores.methods), plots.costs(scores), plots.profiles(scores)),
            folded=True,
        ),
        Section("More findings", "", found.further, folded=True),
        Section("What did not run cleanly", "", trouble, folded=not any_failed),
        Section("What was run", "", chain(design_tables(scores), record_table(scores)), folded=True),
    ]
    title = f"Which method differentiates {_SUBJECTS[scores.family.name]} best?"
    write_page(
        results.folder / "report.html", title, found.front, sections, results.about, Front(scope(scores), picture)
    )
    worst_cases = [*sample_worst, *worst, *field_worst, *delays.worst_case_tables(scores)]
    tables = [table.text() for table in [*side_by_side, *ranked.values(), *worst_cases][:1]]
    if any_failed or not tables:
        unsolved = [row for row in scores.rows if row.status in FAILURES] or scores.rows
        tables += [table.text(_TERMINAL_COLUMNS) for table in rankings.trouble_table(unsolved)]
    texts = [scope(scores), "\n".join(found.front), *tables]
    if scores.published:
        texts.append(rankings.published_note(scores.published).strip())
    return "\n\n".join(texts)


def _of_track(scores: Scores, track: Track, advice: Advice, ranking: Table) -> Iterator[Section]:
    where = track.title
    is_alone_in_front = [track] == scores.front_tracks
    yield Section(f"Ranking on {where}", track_description(scores, track), [ranking], folded=not is_alone_in_front)
    choices = chain(
        rankings.advice_table(track, advice),
        rankings.signal_and_noise_table(track, advice),
        rankings.grid_table(track, advice),
        rankings.band_table(track, advice),
    )
    yield Section(f"Which method when, and how good its band is: {where}", "", choices, folded=True)
    details: Iterator[Table | Drawing] = chain(
        plots.errors(scores, track),
        plots.curves(scores, track),
        [rankings.problem_table(track, track.tuning), rankings.pair_table(track)],
    )
    yield Section(f"Against N and δ, and problem by problem: {where}", "", details, folded=True)


def _worst(scores: Scores, tables: list[Table], ratios: Iterator[Drawing]) -> Iterator[Table | Drawing]:
    yield from tables
    yield from worst_plots.errors(scores)
    yield from ratios
    yield from worst_plots.defeats(scores)
    yield from adversary_tables(scores)


def _other_tunings(scores: Scores, track: Track) -> Iterator[Table]:
    for tuning in track.matrices:
        if tuning != track.tuning:
            yield rankings.ranking_table(track, tuning, scores.published)
            yield rankings.problem_table(track, tuning)
