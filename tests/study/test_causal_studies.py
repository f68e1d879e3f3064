"""Causal studies: nothing can look ahead, tuning never sees what is scored, and the report is against delay."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.problems.catalog import PROBLEMS
from ndsbench.problems.motion import MOTIONS
from ndsbench.study.case import Case, Task
from ndsbench.study.stream_trial import StreamTrial, measure_stream

pytestmark = pytest.mark.usefixtures("loaded_here")

T = np.linspace(0, 1, 301)
STEP = T[1]


def rows_of(**fields):
    study = nds.Study(**{"delay_steps": 0, "n": 300, "seeds": 1, "noise": "none"} | fields)
    return [study.plan.run(task).row for task in study.design.tasks()]


def measured(method, values, truth, lag=0):
    task = Task(Case("", "calibrated", "", f"delay-{lag}", "", 1, 300, 0.0, 0), "", "RMS")
    return measure_stream(method, StreamTrial(T, values, truth, 0.0), task).row


def parabola(t, order):
    return [t**2, 2 * t, 2 + 0 * t][order]


class Difference:
    """Its `run` cheats, with a central difference."""

    def __init__(self, step, span):
        self.step, self.span, self.seen = step, span, []

    def update(self, value):
        self.seen.append(value)
        return (value - self.seen[max(len(self.seen) - 1 - self.span, 0)]) / (self.span * self.step)


class Cheating(Difference):
    def run(self, values):
        return np.gradient(values, self.step)


@dataclass(frozen=True, kw_only=True)
class Spans(nds.CausalMethod):
    parameter = "span"
    takes_missing = True

    span: int | None = None
    cheats: bool = False

    def candidates(self, data, order):
        return [16, 4, 1]

    def start(self, step, order, delay):
        return (Cheating if self.cheats else Difference)(step, self.span)


@pytest.mark.parametrize(("lag", "steps_off"), [(0, 4), (1, 2), (2, 0), (5, 6)])
def test_an_estimate_is_scored_against_the_derivative_its_delay_ago(lag, steps_off):
    """On t², a difference over 4 steps is the slope 2 steps ago, and the slope changes by 2 STEP in a step."""
    assert measured(Spans(span=4), T**2, 2 * T, lag).error_rms == pytest.approx(steps_off * STEP, abs=1e-12)


def test_a_plug_in_whose_run_looks_ahead_gains_nothing():
    assert measured(Spans(span=1, cheats=True), T**2, 2 * T).error_rms == pytest.approx(STEP)


def test_a_plain_function_that_looks_ahead_gains_nothing():
    """Given the whole record, np.gradient would be exact on a parabola."""
    method = {"name": lambda t, y, order: np.gradient(y, t), "label": "central", "memory": 8}
    now, later = rows_of(methods=method, problems=parabola, delay_steps=[0, 1], rank_by="RMS")
    assert (now.error_rms, later.error_rms) == pytest.approx((2 / 300, 0), abs=1e-12)


def test_tuning_sees_only_the_first_third_and_scoring_only_the_rest():
    noise = np.random.default_rng(0).normal(0, 0.01, T.size)
    early = np.arange(T.size) < 100
    quiet_first = measured(Spans(), T**2 + noise * ~early, 2 * T)
    noisy_first = measured(Spans(), T**2 + noise * (np.arange(T.size) < 84), 2 * T)
    assert (quiet_first.value, noisy_first.value) == (1, 16)  # each is the worst choice for the rest
    assert noisy_first.error_rms == pytest.approx(16 * STEP)


def test_a_method_may_be_an_object():
    (row,) = rows_of(methods=nds.get_method("difference", span=2), problems=parabola, rank_by="RMS")
    assert (row.tuning, row.value, row.error_rms) == ("fixed", 2, pytest.approx(2 * 2 / 300))


def test_all_delays_get_the_same_noise_and_a_record_s_gaps_are_missing_samples():
    study = nds.Study(methods="kalman", problems=["sway", "measured-1/carbon_dioxide"], delay_steps=[0, 3], seeds=1)
    trials = {(case.problem, case.noise, case.information): study.plan._trial(case) for case in study.cases()}
    assert np.array_equal(trials["sway", "white", "delay-0"].values, trials["sway", "white", "delay-3"].values)
    weekly = trials["carbon_dioxide", "recorded", "delay-0"]
    assert (weekly.step, np.isfinite(weekly.values).sum()) == (1, 1144)
    assert weekly.values.size > 1144


def test_an_uneven_record_and_too_long_a_delay_are_skipped_with_their_reasons():
    uneven, _ = rows_of(methods="difference", problems="measured-1/neutron_reflectivity")
    (late,) = rows_of(methods="difference", problems="sway", delay_steps=250)
    assert (uneven.status, late.status) == ("skipped", "skipped")
    assert "even clock" in uneven.reason
    assert "too short" in late.reason


def test_the_worst_case_meets_the_closed_form():
    """With no delay, the optimum is 2√(δL), and one difference attains it."""
    fields = {"problems": "worst-case-causal", "n": 400, "delta": 0.01, "setting": {"smoothness": 2, "limit": 10}}
    now, later = rows_of(methods="difference", delay_steps=[0, 4], **fields)
    assert (now.guarantee, now.optimum) == pytest.approx((2 * np.sqrt(0.1),) * 2, rel=1e-3)
    assert later.optimum == pytest.approx(2 * np.sqrt(0.1 + 100 * 0.02**2 / 2) - 10 * 0.02, rel=1e-3)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"methods": "spline"}, "spline is a method for whole series.*here a causal method is needed"),
        ({"methods": "kalman+clean"}, "kalman is a causal method"),
        ({"delay_steps": 0.5}, "a delay, in steps, must be a whole number"),
        ({"orders": 0}, "takes orders 1 and 2"),
        ({"tuning": "oracle"}, "calibrated"),
        ({"information": "coefficients"}, "unknown information"),
        ({"problems": "franke"}, "franke is no problem for a causal method"),
        ({"problems": "measured-1/heart"}, "did you mean 'heart_rate'"),
        ({"rank_by": "L2"}, "has no L2 error"),
    ],
)
def test_mistakes_are_named(fields, message):
    with pytest.raises(ValueError, match=message):
        nds.Study(**{"methods": "kalman", "delay_steps": 0} | fields)


@pytest.mark.parametrize("name", [name for group in MOTIONS.values() for name in group])
def test_a_motion_s_derivatives_are_its_own_and_its_first_third_is_typical(name):
    problem, t = PROBLEMS[name].build(3, 0, 0), np.linspace(0, 1, 80_001)
    for order in (1, 2):
        derivative = problem(t, order)
        error = np.gradient(problem(t, order - 1), t) - derivative
        assert np.abs(error).mean() < 2e-3 * np.abs(derivative).mean()
    speed = problem(t, 1)
    assert 0.5 < speed[: t.size // 3].std() / speed[t.size // 3 :].std() < 2


def test_the_suite_s_encoder_stands_still_for_most_samples():
    study = nds.Study.suite("causal", methods="difference")
    cases = [task.case for task in study.design.tasks() if task.track == "encoder"]
    assert all(np.mean(np.diff(study.plan._trial(case).values) == 0) > 0.6 for case in cases[::3])


def test_version_1_never_changes(cli):
    """These figures identify the suite. Another suite needs another version, and not other figures."""
    study = nds.Study.suite("causal-1")
    cases = sorted(study.cases())
    assert cli("compare", "--suite", "causal", "--dry-run")[:2] == (0, f"{len(cases)} cases\n")
    drawn = [case for case in cases if case[:2] == ("auto", "data") and case.information == "delay-0"]
    trials = [study.plan._trial(case) for case in drawn if case.noise != "adversarial"]
    total = sum(np.log(np.nanstd(np.diff(trial.values)) * np.nanstd(trial.truth)) for trial in trials)
    checksum = hashlib.sha256(repr(list(map(tuple, cases))).encode()).hexdigest()[:12]
    assert (len(cases), checksum, total) == (1890, "67d2f0077be9", pytest.approx(-57.090, abs=1e-3))


@pytest.mark.slow
def test_the_report_opens_with_error_against_delay(tmp_path):
    (tmp_path / "mine.py").write_text("import numpy as np\ndef f(t, y, order):\n    return np.gradient(y, t)\n")
    methods = ["polynomial", "difference", {"name": "mine.py:f", "memory": 8}]
    parts = [{"problems": ["sway", "measured-1/gps_range"]}, {"problems": "worst-case-causal", "n": 100}]
    common = {"delay_steps": [0, 2], "n": 600, "seeds": 1, "setting": {"smoothness": 2}}
    results = nds.compare(nds.Study(tmp_path, methods=methods, parts=parts, **common), tmp_path / "out", jobs=1)
    assert {row.status for row in results} == {"ok"}
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    first_figure = page[page.index("<svg") : page.index("</svg>")]
    assert all(text in first_figure for text in ("delay (steps)", "On average", "In the worst case", "the optimum"))
    table = (tmp_path / "out" / "tables" / "worst-case-causal-1.md").read_text(encoding="utf-8")
    (row,) = (row for row in results if row[:4] == ("polynomial", "minimax", "worst-case-causal", "delay-0"))
    assert f"| polynomial | {row.guarantee / row.optimum:.2f} |" in table
