"""What a comparison says, in sentences. The study's first method is its subject."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..study.case import FAILURES, ORACLE, PAIRED, RECORDED, TWIN, Row
from . import delays, field_worst_cases, sample_worst_cases
from .advice import Advice
from .matrix import TIE, ErrorMatrix, Paired, geometric_mean, grouped
from .scores import Scores, Track, is_guaranteed
from .table import number
from .wording import counted, interval_text, listed, times_text, tuned

_MOST_IN_FRONT = 5
_MOST_SPELT_OUT = 3  # methods that are level with the leader, or kinds that it is advised for
_MOST_NAMED = 5  # problems in one sentence


class Findings(NamedTuple):
    """The few plain sentences that open a report, and the rest."""

    front: list[str]
    further: list[str]


def findings(scores: Scores, advice: dict[str, Advice]) -> Findings:
    """What the study says, in sentences. `advice` is by track."""

    def exceptions(track: Track, factor: str) -> Iterator[str]:
        return _exceptions(advice[track.name], factor, len(scores.front_tracks) > 1)

    plain = [*_caveats(scores), *_failures(scores)]
    in_front = scores.front_tracks
    standings = [sentence for track in in_front[:1] for sentence in _standing(scores.methods[0], track)]
    plain += map(_leader, in_front)
    if scores.published:  # the user asks where the newcomer stands
        plain += standings
    other_families = [*delays.findings(scores), *field_worst_cases.findings(scores)]
    plain += other_families[:1]
    for track in in_front:
        plain += _paired_records(track)
        plain += exceptions(track, "signal")
    by_noise = [sentence for track in in_front for sentence in exceptions(track, "noise")]
    guarantee = list(_guarantee(scores))
    plain += [*guarantee, *by_noise] if len(in_front) > 1 else [*by_noise, *guarantee]
    if not scores.published:
        plain += standings
    plain += [_leader(track) for track in scores.tracks if track not in in_front]
    plain += [*sample_worst_cases.findings(scores), *other_families[1:]]
    further = plain[_MOST_IN_FRONT:]
    for track in scores.tracks:
        further += [*exceptions(track, "record"), *exceptions(track, "delay")]
        further += [*_margins(track), *exceptions(track, "grid"), *_subject(scores.methods[0], track)]
    further += _worst_cases(scores)
    return Findings(
        plain[:_MOST_IN_FRONT] or ["No case was solved; the table of failures and skips says why."], further
    )


def _caveats(scores: Scores) -> Iterator[str]:
    twins = {row.problem for row in scores.rows if row.noise == RECORDED and row.problem.startswith(TWIN)}
    if twins:
        yield (
            f"These results are for simulated twins of your data, not for the data itself: {len(twins)} pilot fits "
            "with the data's own scatter added, each of which favours methods like itself."
        )


def _failures(scores: Scores) -> Iterator[str]:
    failed = grouped((row for row in scores.rows if row.status in FAILURES), lambda row: row.method)
    if failed:
        yield f"Some cases failed: {listed(f'{len(rows)} of {method}' for method, rows in failed.items())}."


def _leader(track: Track) -> str:
    where = f"On {track.title}, {tuned(track.tuning)}"
    if any(row.tuning != track.tuning for row in track.matrix.rows):
        where += " where a method allows it"
    return _lead(track.matrix, where, "record" if track.is_measured else "problem")


def _paired_records(track: Track) -> Iterator[str]:
    """The leader on those records alone, since no filter has had a hand in their references."""
    paired = track.matrix.split(lambda row: row.noise == PAIRED)
    if track.is_measured and len(paired) > 1 and len(paired[True].ranking) > 1:
        records = counted(len(set(paired[True].problems)), "record")
        yield _lead(paired[True], f"On the {records} whose derivative was measured apart", "record")


def _lead(matrix: ErrorMatrix, where: str, noun: str) -> str:
    """Who leads, said no more firmly than it holds. `noun` is what a problem is called."""
    first, *others = matrix.ranking
    if not others:
        return f"{where}, only {first} has results."
    if better := [method for method in others if _is_held_back(matrix, method)]:
        which = listed(f"{method} ({_solved_text(matrix, method)})" for method in better)
        return f"{where}, {first} ranks first because it solves more cases; the error is less with {which}."
    second = others[0]
    pair = matrix.paired(second, first)
    if np.isnan(pair.ratio):
        return f"{where}, {first} and {second} share no case, so they cannot be compared."
    pairs = {method: matrix.paired(method, first) for method in others}
    if len(matrix.errors) == 1 and pair.ratio > 1 + TIE:
        return f"{where}, {first} leads {second}, but one draw of one {noun} cannot tell them apart."
    if level := [method for method in others if pairs[method].ratio <= 1 + TIE and matrix.solved(method).all()]:
        reason = ", once differences under the references' floors are left out" * bool(matrix.floors.any())
        if len(level) > _MOST_SPELT_OUT:
            return f"{where}, {len(level) + 1} of the {len(matrix.ranking)} methods are level{reason}."
        return f"{where}, {first} is level with {listed(level)}{reason}."
    decided = f"one {noun}, {pair.decided_by.problem}, decides" if pair.decided_by else ""
    if unproved := [method for method in others if not _is_shown_worse(pairs[method])]:
        rivals = (
            listed(unproved, "or")
            if len(unproved) <= _MOST_SPELT_OUT
            else f"{unproved[0]} or {len(unproved) - 1} others"
        )
        caveat = f"results do not show it to be better than {rivals}"
        if decided:
            return f"{where}, {first} leads, but the {caveat}; {decided} first place."
        return f"{where}, {first} leads: the next, {second}, errs {_times_with_interval(pair)} as much. The {caveat}."
    margin = (
        f"the next, {second}, errs {_times_with_interval(pair)} as much{f', but {decided} that' if decided else ''}"
    )
    if pair.is_general:
        return f"{where}, {first} is the most accurate; {margin}."
    count = len(set(matrix.problems))
    these = f"this {noun}" if count == 1 else f"these {count} {noun}s"
    always = " in every case" * all(one.every_case for one in pairs.values())
    return f"{where}, {first} is the most accurate{always}; {margin}. That holds on {these}, and may not generalise."


def _is_shown_worse(pair: Paired) -> bool:
    """Whether a method errs more than the leader, as generally as the study's problems can show."""
    return pair.ratio > 1 and (pair.differs if pair.is_general else pair.holds_here)


def _times_with_interval(pair: Paired) -> str:
    if np.isnan(pair.low):
        return f"{times_text(pair.ratio)} times"
    return f"{times_text(pair.ratio)} times [{number(pair.low)}, {number(pair.high)}]"


def _is_held_back(matrix: ErrorMatrix, method: str) -> bool:
    """Whether a method beats the leader where both ran, and ranks lower for the cases that it did not solve."""
    return not matrix.solved(method).all() and matrix.paired(method, matrix.ranking[0]).ratio < 1 - TIE


def _solved_text(matrix: ErrorMatrix, method: str) -> str:
    return f"{matrix.solved(method).sum():,} of {len(matrix.errors):,} cases"


def _exceptions(advice: Advice, factor: str, is_one_of_several: bool) -> Iterator[str]:
    """Where another method than the leader is the one to use, and where none is of use, along one factor."""
    breakdown = advice.breakdowns.get(factor)
    if not breakdown or len(advice.matrix.ranking) < 2:
        return
    choices = {name: choice for name, choice in breakdown.choices.items() if choice.is_founded}
    if len(choices) < 2:
        return
    hopeless = [name for name, choice in choices.items() if choice.is_hopeless]
    unclear = [name for name, choice in choices.items() if not (choice.is_clear or choice.is_hopeless)]
    by_method: dict[str, list[str]] = {}
    for name, choice in choices.items():
        if name not in (*hopeless, *unclear):
            by_method.setdefault(choice.method, []).append(name)
    kinds = {method: listed(names) for method, names in by_method.items()}
    if usual := by_method.get(advice.leader):
        kinds[advice.leader] = kinds.pop(advice.leader)  # last, so that it can be "the rest"
        if len(usual) == len(breakdown.choices):
            kinds[advice.leader] = "every kind tried"
        elif len(usual) > _MOST_SPELT_OUT and sum(map(len, by_method.values())) == len(breakdown.choices):
            kinds[advice.leader] = "the rest"
    clauses = [f"{method} for {names}" for method, names in kinds.items()]
    verdicts = ["use " + "; ".join(clauses)] if clauses else []
    if unclear:
        verdicts.append(f"for {listed(unclear)}, these cases show no clear choice")
    if hopeless:
        verdicts.append(f"for {listed(hopeless)}, no method beats answering zero")
    start = f"On {advice.title}, {breakdown.title.replace('By', 'by', 1)}" if is_one_of_several else breakdown.title
    yield f"{start}, {'; '.join(verdicts)}."


def _guarantee(scores: Scores) -> Iterator[str]:
    """The subject's worst case, or else that of the first method with one."""
    searched = [scores.over_optimum(row) for row in scores.worst if not is_guaranteed(row)]
    found = f"{times_text(max(searched, default=0))} times"
    if bounded := scores.guaranteed or scores.told_delta:
        method = min((row.method for row in bounded), key=scores.methods.index)

        def most(rows: list[Row]) -> str:
            ratios = [scores.over_optimum(row) for row in rows if row.method == method]
            return times_text(max(ratios)) if ratios else ""

        setting = scores.setting(bounded[0].order, bounded[0].delta)
        sentence = f"From coefficients, in a class with s = {setting.s:g} and p = {setting.p:g}, {method} guarantees "
        sentence += f"an error within {most(bounded)} times the least possible"
        if not scores.guaranteed:
            sentence += " if told only the noise level"
        elif told_delta := most(scores.told_delta):
            sentence += (
                f" if told the smoothness and the noise level, and {told_delta} times if told only the noise level"
            )
        elif searched:
            sentence += " if told the smoothness and the noise level"
        if searched:
            sentence += f"; a method that must guess both can err {found} the least"
        yield sentence + "."
    elif searched:
        yield f"From coefficients, no method here has a guarantee, and one can err {found} the least possible."


def _standing(subject: str, track: Track) -> Iterator[str]:
    ranking = track.matrix.ranking
    ratio = track.matrix.paired(subject, ranking[0]).ratio
    if subject in ranking[2:] and not np.isnan(ratio):
        unsolved = (
            ""
            if track.matrix.solved(subject).all()
            else f" on the {_solved_text(track.matrix, subject)} that it solved"
        )
        yield (
            f"On {track.title}, {subject} is number {ranking.index(subject) + 1} of {len(ranking)}, "
            f"with {times_text(ratio)} times the error of {ranking[0]}{unsolved}."
        )


def _margins(track: Track) -> Iterator[str]:
    for tuning in dict.fromkeys((track.tuning, ORACLE)):
        matrix = track.matrices.get(tuning)
        if not matrix or len(matrix.ranking) < 2:
            continue
        where = f"On {track.title}, {tuned(tuning)}"
        leader, second = matrix.ranking[:2]
        pair = matrix.paired(second, leader)
        if np.isnan(pair.ratio):
            continue
        yield (
            f"{where}, {second} errs {interval_text(pair)} times as much as {leader} in the geometric mean, "
            f"and {number(pair.median)} times in the median case."
        )
        for method in matrix.ranking[1:]:
            pair = matrix.paired(method, leader)
            if pair.decided_by:
                yield (
                    f"{where}, {pair.decided_by.problem} decides {method} against {leader}: the ratio is "
                    f"{number(pair.ratio)} with that problem, and {number(pair.decided_by.ratio_without)} without."
                )


def _subject(subject: str, track: Track) -> Iterator[str]:
    losses: dict[str, float] = {}
    wins = []
    for problem, matrix in track.matrix.split(lambda row: row.problem).items():
        rival = next((method for method in matrix.ranking if method != subject), None)
        if not (rival and subject in matrix.ranking):
            continue
        pair = matrix.paired(subject, rival)
        if pair.differs and pair.ratio > 1:
            losses[f"{problem} ({number(pair.ratio)}× the error of {rival})"] = pair.ratio
        elif pair.differs:
            wins.append(problem)
    where = f"On {track.title}"
    if losses:
        yield f"{where}, {subject} loses on {_some(sorted(losses, key=losses.__getitem__, reverse=True))}."
    if wins:
        yield f"{where}, {subject} beats every other method on {_some(wins)}."
    ends_over_inside = [
        row.error_c_ends / row.error_c_interior
        for row in track.matrix.solved_rows(subject)
        if row.order and row.error_c_ends and row.error_c_interior
    ]
    if ends_over_inside:
        ratio = number(geometric_mean(ends_over_inside))
        yield f"{where}, the derivative from {subject} errs {ratio} times as much at the ends as inside."


def _some(problems: list[str]) -> str:
    others = len(problems) - _MOST_NAMED
    return listed(problems if others <= 0 else [*problems[:_MOST_NAMED], counted(others, "other problem")])


def _worst_cases(scores: Scores) -> Iterator[str]:
    """Sentences on the worst cases from coefficients. Methods that were run on the same cells share one."""
    by_cells: dict[frozenset[tuple[int, int, float]], dict[str, float]] = {}
    for method, rows in grouped(scores.guaranteed, lambda row: row.method).items():
        cells = frozenset((row.order, row.n, row.delta) for row in rows)
        by_cells.setdefault(cells, {})[method] = max(map(scores.over_optimum, rows))
    for cells, most in by_cells.items():
        factors = listed(f"{number(most[method])} for {method}" for method in sorted(most, key=most.__getitem__))
        yield (
            f"Over the {counted(len(cells), 'combination')} of N, δ and r at which they were run, "
            f"the worst case exceeds the optimum by a factor of at most {factors}."
        )
    for method, rows in grouped(scores.told_delta, lambda row: row.method).items():
        yield (
            f"Told only δ, {method} is proved to be within {number(max(map(scores.over_optimum, rows)))} times the "
            f"optimum, over {counted(len(rows), 'combination')} of N, δ and r."
        )
    searched = grouped((row for row in scores.worst if not is_guaranteed(row)), lambda row: row.method)
    if searched:
        found = (f"{number(max(map(scores.over_optimum, rows)))} for {method}" for method, rows in searched.items())
        yield f"From the data alone there is no guarantee: over the least possible, a search found {listed(found)}."
