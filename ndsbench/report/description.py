"""What was run, in words and in a table, so that no result is read as more general than it is."""

from collections.abc import Iterator
from functools import partial

from ..plugins.families import FIELDS, SERIES
from ..plugins.registry import DEFAULT_METHOD
from ..problems.field_information import FIELD_INFORMATION
from ..problems.information import INFORMATION, SAMPLES
from ..study.case import ADVERSARIAL, PAIRED, RECORDED, Row, delay_of
from ..study.metrics import METRICS
from .delays import HARNESS
from .matrix import grouped
from .scores import Scores, Track
from .table import Table, number
from .wording import counted, level_text, listed

_MOST_LISTED = 12


def scope(scores: Scores) -> str:
    """A line on the whole study, and on which of its methods a user gets by default."""
    name = scores.study["name"]
    problems = {row.problem for row in scores.rows}
    contents = f"{counted(len(scores.methods), 'method')}, {counted(len(problems), 'problem')}"
    line = f"{f'The study {name}: ' if name else ''}{contents}, {counted(len(scores.rows), 'case')}."
    if DEFAULT_METHOD in scores.methods and scores.family is SERIES:
        line += f" {DEFAULT_METHOD} is differentiate, and ndsbench diff's default."
    elif DEFAULT_METHOD in scores.methods:
        line += f" {DEFAULT_METHOD} is the default of ndsbench.{scores.family.entrance}."
    return line


def _values(rows: list[Row], field: str, *, as_share: bool = False) -> str:
    found = sorted({getattr(row, field) for row in rows})
    texts = [level_text(value, as_share=as_share) if field == "delta" else str(value) for value in found]
    if len(texts) > _MOST_LISTED:
        return f"{len(texts)} values from {texts[0]} to {texts[-1]}"
    return ", ".join(texts)


def _are_shares(scores: Scores, rows: list[Row]) -> bool:
    return all(scores.families[row.problem] or row.problem in scores.records for row in rows)


def track_description(scores: Scores, track: Track) -> str:
    """A paragraph on a track's data and its metric."""
    rows = track.rows
    error = f"The error is {METRICS[track.metric].description}."
    problems = counted(len({row.problem for row in rows}), "problem")
    if scores.is_causal:
        error += f" {HARNESS} The ranking pools the delays: {_delays(rows)}."
    if track.is_measured:
        return f"{_records_description(rows)} {error}"
    if all(row.noise == RECORDED for row in rows):
        return f"{problems} of recorded samples, for the derivative of order {_values(rows, 'order')}. {error}"
    kinds = [
        INFORMATION[kind].description for kind in dict.fromkeys(r.information for r in rows) if kind in INFORMATION
    ]
    shares = _are_shares(scores, rows)
    levels = _values(rows, "delta", as_share=shares) + " of the signal's standard deviation" * shares
    if scores.is_causal:
        kinds = [INFORMATION[SAMPLES].description]
    if scores.family is FIELDS:
        layouts = (FIELD_INFORMATION[kind].description for kind in dict.fromkeys(row.information for row in rows))
        return (
            f"{problems} in two variables, on {'; or '.join(layouts)}, with about N = {_values(rows, 'n')} points. The "
            f"noise level δ is {levels}. {error} A case of order r = {_values(rows, 'order')} takes every partial "
            "derivative of that total order, and its error is the geometric mean of theirs. A free parameter is chosen "
            "for each of them apart."
        )
    return (
        f"{problems}, for derivatives of order r = {_values(rows, 'order')}. In a case every method gets the "
        f"same N + 1 data, with N = {_values(rows, 'n')}: {'; or '.join(kinds)}. "
        f"The noise level δ is {levels}. {error} "
        "Not every combination need have been run; the last section lists those that were."
    )


def _delays(rows: list[Row]) -> str:
    delays = sorted({delay_of(row.information) for row in rows})
    return f"{listed(map(str, delays))} step{'s' * (delays != [1])}"


def _records_description(rows: list[Row]) -> str:
    paired = {row.problem for row in rows if row.noise == PAIRED}
    clean = {row.problem for row in rows} - paired
    sentences = []
    if paired:
        sentences.append(f"{counted(len(paired), 'paired record')}, whose reference was measured apart.")
    if noisy := [row for row in rows if row.delta]:
        sentences.append(
            f"{counted(len(clean), 'clean record')}, whose reference is the derivative of a lightly filtered copy, "
            "which favours linear filters a little. Each is run as it is, and with noise added: "
            f"{listed(dict.fromkeys(row.noise for row in noisy))}, of {_values(noisy, 'delta', as_share=True)} of "
            "its standard deviation, or three times its own noise if that is more."
        )
    return " ".join(sentences)


def record_table(scores: Scores) -> Iterator[Table]:
    """The measured records, with their floors and their credits."""
    solved = grouped((row for row in scores.rows if row.problem in scores.records), lambda row: row.problem)
    lines = []
    for entry in scores.study["problems"]:
        if rows := solved.get(entry["label"]):
            kind = "paired" if rows[0].noise == PAIRED else "clean"
            floor = next(((row.floor or 0) / row.truth_rms for row in rows if row.truth_rms), None)
            texts = (entry[key] for key in ("field", "source", "licence", "credit"))
            lines.append([entry["label"], kind, *texts, f"{rows[0].n + 1:,}", number(floor)])
    if lines:
        header = ["record", "kind", "field", "source", "licence", "credit", "samples", "floor"]
        note = "The floor is the reference's own RMS error, over the reference's RMS."
        yield Table("records", "The measured records", header, lines, note, labels=6)


def class_description(scores: Scores) -> str:
    """The class and the noise of the worst cases."""
    settings = [scores.setting(order, 0.5) for order in sorted({row.order for row in scores.adversarial})]
    if not settings:
        return ""
    first = settings[0]
    smoothness = listed(f"μ = {setting.mu:g} for r = {setting.order}" for setting in settings)
    return (
        "A worst case is the most that a method can err in the r-th derivative (r = 0 is summation) from c_0 … c_N, "
        f"over all functions with ‖k^μ c_k‖_s ≤ 1 and all noise with ‖ξ‖_p ≤ δ. Here s = {first.s:g}, p = {first.p:g}, "
        f"{smoothness}. The metric is {METRICS[first.metric].description}. N_min is the paper's order of the "
        "information needed, δ^(−1/(μ − 1/p + 1/s))."
    )


def design_tables(scores: Scores) -> Iterator[Table]:
    """The cases, and the noise models."""
    lines: dict[tuple[str, ...], list[Row]] = {}
    for rows in grouped(scores.rows, partial(_cell_of, scores)).values():
        shares = _are_shares(scores, rows)
        lines.setdefault(_shape_of(rows, shares), []).extend(rows)
    yield Table(
        "design",
        "The cases",
        ["track", "information", "noise", "N", "δ", "r", "problems", "seeds", "cases"],
        [_design_line(scores, rows, _are_shares(scores, rows)) for rows in lines.values()],
        "Each line is all that was run on those data, by any method under any tuning.",
        labels=6,
    )
    if summaries := {name: text for name, text in scores.study["noise_summaries"].items() if text}:
        yield Table("noise", "The noise models", ["noise", "what it is"], list(map(list, summaries.items())), labels=2)


def _cell_of(scores: Scores, row: Row) -> tuple[str, str, str, int, float]:
    """The data that a row was run on. Each measured record has its own N, which does not set it apart."""
    information = "" if scores.is_causal else row.information  # all delays share a line
    return row.track, information, row.noise, 0 if row.problem in scores.records else row.n, row.delta


def _shape_of(rows: list[Row], shares: bool) -> tuple[str, ...]:
    """What cells must share to share a line of the table, so that each line is a full product in N."""
    first = rows[0]
    fields = (_values(rows, field) for field in ("order", "problem", "seed"))
    return first.track, first.information, first.noise, level_text(first.delta, as_share=shares), *fields


def _design_line(scores: Scores, rows: list[Row], shares: bool) -> list[str]:
    first = rows[0]
    return [
        next((track.title for track in scores.tracks if track.name == first.track), first.track),
        f"delays of {_delays(rows)}" if scores.is_causal else first.information,
        first.noise,
        _values(rows, "n"),
        _values(rows, "delta", as_share=shares) if first.delta else "–",
        _values(rows, "order"),
        str(len({row.problem for row in rows})),
        "–" if first.noise == ADVERSARIAL else str(len({row.seed for row in rows})),
        f"{len(rows):,}",
    ]
