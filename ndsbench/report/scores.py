"""A study's rows, sorted into what is ranked together."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import Any, final

import numpy as np

from ..plugins.families import CAUSAL, FAMILIES, FIELDS, SERIES, Family
from ..problems.field_information import FIELD_INFORMATION
from ..study.case import (
    ADVERSARIAL,
    COEFFICIENT_ADVERSARIES,
    DATA,
    DELTA,
    FIXED,
    MEASURED,
    OK,
    ORACLE,
    RECORDED,
    SAMPLE_WORST_CASES,
    WORST_CASE,
    Row,
    draw_of,
)
from ..study.metrics import METRICS, RELATIVE
from ..study.part import REAL_TIME
from ..study.results import Results
from ..theory.coefficients.setting import Setting
from ..tuning.dispatch import A_PRIORI
from .matrix import ErrorMatrix, grouped

_MADE_UP_TRACK = "measurements"  # as the standard suite names it, and as its stored results always will
_TITLES = {  # of the usual tracks, and those of the suites
    FIELDS: {name: kind.title for name, kind in FIELD_INFORMATION.items()} | {"small-grid": "small grids"},
    CAUSAL: {REAL_TIME: "samples in real time", "motion": "made-up motion", "encoder": "slow encoders"},
}
_MOST_IN_FRONT = 3  # tracks side by side


@final
class Track:
    """Cases with random or recorded noise that are ranked by one metric, in an error matrix for each tuning."""

    def __init__(self, name: str, rows: list[Row], study: dict[str, Any]) -> None:
        self.name = name
        self.metric = study["tracks"][name]
        self.rows = rows
        problems = {entry["label"]: entry for entry in study["problems"]}
        self.family = _family_of(study)
        self.is_measured = all(problems[row.problem]["source"] for row in rows)
        self.is_made_up = all(problems[row.problem]["family"] for row in rows)
        clusters = {label: entry["source"] or entry["family"] for label, entry in problems.items()}
        by_tuning = _by_tuning(rows, study["tuning"])
        if self.family is FIELDS and {DATA, ORACLE} <= by_tuning.keys():
            by_tuning[ORACLE] += _with_nothing_to_tune(by_tuning[DATA], by_tuning[ORACLE])
        matrices = {tuning: ErrorMatrix(group, self.metric, clusters) for tuning, group in by_tuning.items()}
        self.matrices = {tuning: matrix for tuning, matrix in matrices.items() if matrix.ranking}

    @property
    def title(self) -> str:
        """The track in words, as the object of "on"."""
        if self.name == _MADE_UP_TRACK and self.is_made_up:
            return "made-up signals"
        if self.name == MEASURED and self.is_measured:
            return "measured data"
        if self.name in (titles := _TITLES.get(self.family, {})):
            return titles[self.name]
        return "the recorded data" if self.name == RECORDED else self.name

    @cached_property
    def tuning(self) -> str:
        """The tuning that ranks the most methods."""
        return max(self.matrices, key=lambda tuning: len(self.matrices[tuning].methods))

    @property
    def matrix(self) -> ErrorMatrix:
        """The errors under the tuning that ranks the most methods."""
        return self.matrices[self.tuning]

    def rule_losses(self) -> dict[tuple[str, str], list[float]]:
        """For each method and rule, its errors over the oracle's, on the cases where every rule was tried."""
        losses = defaultdict(list)
        for method, rows in grouped(self.rows, lambda row: row.method).items():
            cases = [case for case in grouped(rows, draw_of).values() if any(row.tuning == ORACLE for row in case)]
            every_rule = max(map(len, cases), default=0)
            for case in cases:
                errors = {row.tuning: self.matrix.error(row) for row in case if row.status == OK}
                if len(case) == every_rule and (oracle := errors.pop(ORACLE, None)):
                    for tuning, error in errors.items():
                        losses[method, tuning].append(error / oracle)
        return dict(losses)


def _family_of(study: dict[str, Any]) -> Family:
    return FAMILIES[study.get("family", SERIES.name)]


def _with_nothing_to_tune(from_the_data: list[Row], by_the_oracle: list[Row]) -> list[Row]:
    """The rows of methods that no oracle can help, on the oracle's cases, to meet their rivals at full strength."""
    helped = {row.method for row in by_the_oracle}
    draws = set(map(draw_of, by_the_oracle))
    return [row for row in from_the_data if row.method not in helped and draw_of(row) in draws]


def _by_tuning(rows: list[Row], asked: list[str]) -> dict[str, list[Row]]:
    """The rows to rank under each tuning. Named rules are ranked only where the usual tunings are absent."""
    groups = grouped(rows, lambda row: DATA if row.tuning in (FIXED, DELTA) else row.tuning)
    # A method that brings a tuning of its own is ranked among those tuned as the study asks.
    ranked_under = [tuning for tuning in ([DATA] if DATA in asked else asked) if tuning in groups]
    if ranked_under:
        for tuning in [tuning for tuning in groups if tuning not in asked]:
            self_tuned = groups.pop(tuning)
            for name in ranked_under:
                groups[name] = groups[name] + self_tuned
    if DATA in groups or ORACLE in groups:
        return {tuning: groups[tuning] for tuning in (DATA, ORACLE, A_PRIORI) if tuning in groups}
    return groups


@final
class Scores:
    """All the rows of a study. Random and adversarial noise are never ranked together."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.study = results.about["study"]
        self.methods = [entry["label"] for entry in self.study["methods"]]
        self.published = results.about["published"]  # methods that were run elsewhere, by label
        self.methods += self.published
        self.families = {entry["label"]: entry["family"] for entry in self.study["problems"]}
        self.records = {entry["label"] for entry in self.study["problems"] if entry["source"]}  # measured ones
        self.family = _family_of(self.study)
        self.is_causal = self.family is CAUSAL
        self.rows = [row._replace(params="") for row in results]  # params would fill the memory
        self.rows += results.published()
        attacked = [row for row in self.rows if row.noise == ADVERSARIAL and row.optimum]
        self.sample_worst = [row for row in attacked if row.problem in SAMPLE_WORST_CASES]
        self.adversarial = [row for row in attacked if row.problem in COEFFICIENT_ADVERSARIES]
        self.worst = [row for row in self.adversarial if row.problem == WORST_CASE and self.worst_error(row)]
        # A method can have both kinds of guarantee, and they are never pooled.
        self.told_delta = [row for row in self.worst if is_guaranteed(row) and row.tuning == DELTA]
        self.guaranteed = [row for row in self.worst if is_guaranteed(row) and row.tuning != DELTA]

    @cached_property
    def tracks(self) -> list[Track]:
        """The tracks that have a result. Those ranked by the relative error come first, and then by their metric."""
        by_track = grouped((row for row in self.rows if row.noise != ADVERSARIAL), lambda row: row.track)
        tracks = [Track(name, rows, self.study) for name, rows in by_track.items()]
        metrics = [RELATIVE, *(track.metric for track in tracks)]
        return sorted((track for track in tracks if track.matrices), key=lambda track: metrics.index(track.metric))

    @property
    def front_tracks(self) -> list[Track]:
        """The first track, and those with its metric, which open the report side by side."""
        return [track for track in self.tracks if track.metric == self.tracks[0].metric][:_MOST_IN_FRONT]

    @cached_property
    def curves(self) -> list[Any]:
        """The curves that were kept for drawing."""
        return self.results.curves()

    def setting(self, order: int, delta: float) -> Setting:
        """The study's class at this order, with this noise."""
        keywords = dict(self.study["setting"][str(order)])
        keywords["p"] = float(keywords["p"])  # JSON holds infinity as text
        return Setting(order=order, delta=delta, **keywords)

    def worst_error(self, row: Row) -> float:
        """A worst case's guarantee; without one, the error that was found."""
        if is_guaranteed(row):
            return row.guarantee or 0.0
        return getattr(row, METRICS[self.study["setting"][str(row.order)]["metric"]].column)

    def over_optimum(self, row: Row) -> float:
        """A row's worst error, over the least that any method can guarantee."""
        return self.worst_error(row) / (row.optimum or np.nan)


def is_guaranteed(row: Row) -> bool:
    """Whether a worst case has a finite upper bound."""
    return row.guarantee is not None and row.guarantee < np.inf


def centre_of(rows: list[Row]) -> tuple[int, float]:
    """The δ with the most rows, and there the N with the most. Ties go to the middle δ and the largest N."""
    at_delta = Counter(row.delta for row in rows)
    most = max(at_delta.values())
    tied = sorted((delta for delta, count in at_delta.items() if count == most), reverse=True)
    delta = tied[len(tied) // 2]
    at_n = Counter(row.n for row in rows if row.delta == delta)
    return max(at_n, key=lambda n: (at_n[n], n)), delta
