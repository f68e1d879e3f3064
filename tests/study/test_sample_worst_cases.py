"""Worst cases from samples, followed from a study to its report."""

import math

import numpy as np
import pytest
from scipy.signal import savgol_filter

import ndsbench as nds
from ndsbench.execution.runner import task_keys
from ndsbench.report import sample_worst_cases
from ndsbench.report.scores import Scores
from ndsbench.study.case import Case
from ndsbench.study.kinds.sample_worst_case import sample_setting

# For |f‴| ≤ 100 and noise of 0.01 at 201 even points over a length of 2, from a separate linear program and SciPy.
PROBLEMS = ["worst-bounded-inside", "worst-bounded-ends", "worst-gaussian-inside", "worst-gaussian-ends"]
OPTIMA = [0.2245, 0.6729, 0.07442, 0.2820]
SAVGOL = [0.2525, 0.9302, 0.1154, 0.4141]
USUAL = {"problems": "worst-case-samples", "information": "samples", "orders": 1, "delta": 0.01}

pytestmark = pytest.mark.usefixtures("blank_figures")


def savgol(t, y, order):
    return savgol_filter(y, 21, 2, deriv=order, delta=t[1] - t[0])


def gradient(t, y, order):
    return np.gradient(y, t)


def clipped(t, y, order):
    return np.clip(np.gradient(y, t), -0.5, 0.5)


def rows_of(**fields):
    """Measured in this process."""
    study = nds.Study(**USUAL | fields)
    return [study.plan.run(task).row for task in study.design.tasks()]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    methods = [clipped, gradient, savgol, "finite-difference", "optimal"]
    parts = [{"n": 200}, {"n": 50, "methods": "finite-difference"}]
    study = nds.Study(methods=methods, parts=parts, **USUAL)
    return nds.compare(study, tmp_path_factory.mktemp("study"), jobs=1)


def column(results, method, name):
    rows = [row for row in results if (row.method, row.n) == (method, 200)]
    assert [row.problem for row in rows] == PROBLEMS
    return [getattr(row, name) for row in rows]


@pytest.mark.slow
def test_the_stored_figures_are_the_known_ones(results):
    assert {row.status for row in results} == {"ok"}
    assert column(results, "savgol", "optimum") == pytest.approx(OPTIMA, rel=2e-3)
    assert column(results, "optimal", "guarantee") == pytest.approx(OPTIMA, rel=2e-3)
    for name in ("guarantee", "at_least"):
        assert column(results, "savgol", name) == pytest.approx(SAVGOL, rel=2e-3)
    assert column(results, "savgol", "error_c")[1] == pytest.approx(SAVGOL[1], rel=2e-3)
    assert column(results, "gradient", "at_least")[:2] == [pytest.approx(0.01 / 0.01 + 100 * 0.01**2 / 6), math.inf]


@pytest.mark.slow
def test_the_table_tells_exact_from_infinite_from_searched(results):
    scores = Scores(results)
    (table,) = sample_worst_cases.ratio_tables(scores)
    assert table.header[2:] == ["bounded, inside", "bounded, ends", "Gaussian, inside", "Gaussian, ends"]
    shown = {method: cells for method, *cells in table.rows}
    assert list(shown) == ["optimal", "finite-difference", "savgol", "gradient", "clipped"]
    assert shown["savgol"] == ["as given", "1.12", "1.38", "1.55", "1.47"]
    assert shown["finite-difference"] == ["at its best", "1.00", "1.06", "1.75", "1.36"]
    assert shown["gradient"][:3] == ["as given", "4.46", "∞"]
    assert all(cell.startswith("≥ ") for cell in shown["clipped"][1:])
    assert all(text in table.note for text in ("|f‴| ≤ 100", "N = 200", "is exact", "lower bound", "polynomial"))
    assert table.latex().isascii()

    (reasons,) = sample_worst_cases.reason_table(scores)
    assert [line[:2] for line in reasons.rows] == [["clipped", "inside and ends"], ["gradient", "ends"]]
    assert ("not linear" in reasons.rows[0][2], "not exact on parabolas" in reasons.rows[1][2]) == (True, True)


@pytest.mark.slow
def test_a_method_that_skips_the_largest_n_does_not_move_the_table(results):
    scores = Scores(results)
    small = [row for row in scores.rows if row.n == 50]
    large = [row for row in scores.rows if (row.n, row.method) == (200, "savgol")]
    skipped = [row._replace(method="slow", status="skipped", optimum=None) for row in large]
    scores.rows = [*small, *(row._replace(method="slow") for row in small), *large, *skipped]
    (table,) = sample_worst_cases.ratio_tables(scores)
    assert ([line[0] for line in table.rows], "N = 200" in table.note) == (["savgol"], True)


@pytest.mark.slow
def test_the_page_has_the_finding_and_the_figure_and_no_trouble(results):
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    assert "savgol as given is within 1.55 times the optimum inside and at the ends" in page
    assert [text in page for text in ('id="worst-ratio-samples-1"', "from coefficients", "Failures")] == [1, 0, 0]
    (drawing,) = sample_worst_cases.ratios(Scores(results))
    (line,) = drawing.figure.axes[2].lines
    assert (list(line.get_xdata()), line.get_ydata()[1]) == ([50, 200], pytest.approx(1.75, abs=0.01))


def test_the_ends_are_the_worse_of_the_two_and_the_class_is_the_study_s():
    classes = {"smoothness": {"1": 2}, "limit": 7}
    method = {"name": "finite-difference", "step": 0.1, "accuracy": 2}
    (row,) = rows_of(methods=method, problems=PROBLEMS[1], information="graded-samples", n=40, setting=classes)
    t = sample_setting(row.case, 2, 7).t
    setting = nds.SampleSetting(t=t, smoothness=2, limit=7, delta=0.01)
    built = nds.get_method(**method)
    assert row.guarantee == pytest.approx(max(nds.worst_case(built, setting, at=x).upper for x in (-1, 1)))
    assert row.optimum == pytest.approx(nds.optimal_error(setting, at=1).upper)
    assert row.optimum > 1.2 * nds.optimal_error(setting, at=-1).upper


def test_every_method_and_problem_meets_the_same_random_grid():
    cases = [
        Case(name, "", problem, "random-samples", "", 1, 9, 0.1, 0)
        for name, problem in zip("ab", PROBLEMS[::3], strict=True)
    ]
    first, second = (sample_setting(case, 3, 1).t for case in cases)
    assert first.tolist() == second.tolist()


def test_each_tuning_is_measured_as_it_says():
    rows = rows_of(methods="chebyshev", problems=PROBLEMS[0], n=20, worst_case_tuning=["minimax", "delta", "data"])
    assert [(row.tuning, math.isfinite(row.guarantee)) for row in rows] == [("minimax", True), ("data", False)]
    (row,) = rows_of(methods="chebyshev", problems=PROBLEMS[0], n=20, worst_case_tuning="delta")
    assert (row.status, "is for coefficients" in row.reason) == ("skipped", True)


def test_a_changed_limit_is_a_new_case():
    def key(limit):
        study = nds.Study(methods="optimal", n=20, setting={"limit": limit}, **USUAL)
        return task_keys(study.plan)(next(study.design.tasks()))

    assert key(10) == key(10.0) != key(1000)


def test_it_shares_a_track_that_is_ranked_by_another_metric():
    parts = [{}, {"problems": "wave", "rank_by": "relative"}]
    assert nds.Study(methods="spline", parts=parts, **USUAL).design.tracks == {"samples": "relative"}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"information": "coefficients"}, "needs a grid"),
        ({"setting": {"smoothness": 1}}, r"setting \(order 1\): smoothness must exceed order"),
        ({"setting": {"smoothness": 7}}, "6 at most"),
        ({"setting": {"limit": 0}}, "limit must be finite and above zero"),
        ({"setting": {"limit": {"first": 1}}}, "setting.limit.first: must be an order"),
        ({"problems": "worst-case-sample"}, "did you mean 'worst-case-samples'"),
    ],
)
def test_mistakes(fields, message):
    with pytest.raises(ValueError, match=message):
        nds.Study(**USUAL | {"methods": "spline"} | fields)
