"""Studies of fields: their errors against closed forms, their kinds of information, and their report."""

import hashlib

import numpy as np
import pytest
import scipy

import ndsbench as nds

pytestmark = pytest.mark.usefixtures("loaded_here")


def study_of(**fields):
    return nds.Study(**{"information": "grid", "n": 900, "seeds": 1, "noise": "none"} | fields)


def rows_of(**fields):
    study = study_of(**fields)
    return [study.plan.run(task).row for task in study.design.tasks()]


def exponential(x, y, order):
    return 2.0 ** order[1] * np.exp(x + 2 * y)


def differences(axes, values, order, width=0):
    values = scipy.ndimage.gaussian_filter(values, width, mode="nearest")
    for axis in np.repeat([0, 1], order):
        values = np.gradient(values, axes[axis], axis=axis, edge_order=2)
    return values


def test_a_case_s_error_is_the_geometric_mean_over_its_partial_derivatives():
    def off(axes, values, order):  # by 1% in u_xx, 10% in u_xy and 100% in u_yy
        return 2.0 ** order[1] * values * (1 + 10.0 ** -order[0])

    problem = {"name": exponential, "domain": [[0, 1], [-1, 0]]}
    (row,) = rows_of(methods=off, problems=problem, orders=2)
    assert (row.error_relative, row.error_c) == pytest.approx((0.1, 0.1 * 2 * np.e))
    assert row.error_c_ends == pytest.approx(row.error_c)
    assert row.error_c_interior == pytest.approx(0.2 * np.exp(27 / 29 - 2 * 2 / 29))


def test_noise_is_a_share_of_the_field_s_deviation_and_the_same_at_every_order():
    study = study_of(methods=differences, problems="franke", noise="white", delta=0.1, orders=[0, 1], n=10_000)
    itself, slopes = (study.plan._trial(case) for case in study.cases())
    assert np.array_equal(itself.field.values, slopes.field.values)
    assert np.std(itself.field.values - itself.truths[0, 0]) / itself.truths[0, 0].std() == pytest.approx(0.1, rel=0.03)


def test_each_kind_of_information():
    kinds = ["grid", "graded-grid", "masked-grid", "scattered"]
    study = study_of(methods=differences, problems="burgers", information=kinds, n=4000)
    even, graded, masked, scattered = (study.plan._trial(case).field for case in study.cases())
    assert (even.periods[0], graded.periods[0]) == (pytest.approx(16), None)
    assert np.diff(graded.axes[1])[-1] / np.diff(graded.axes[1])[0] == pytest.approx(4)
    assert 0.03 < masked.masked.mean() < 0.09
    assert scattered.points.shape == (4000, 2)
    assert even.values.size == pytest.approx(4000, rel=0.02)


def test_a_function_that_ignores_a_mask_is_skipped_and_one_that_returns_nan_fails():
    masked, scattered = rows_of(methods=differences, problems="hills", information=["masked-grid", "scattered"])
    (failed,) = rows_of(methods=lambda axes, values, order: values * np.nan, problems="hills")
    assert (masked.status, scattered.status, failed.status) == ("skipped", "skipped", "error")
    assert "does not honour a mask" in masked.reason


def test_the_oracle_takes_the_best_of_a_plain_function_s_choices():
    common = {"problems": "franke", "noise": "white", "delta": 0.05, "orders": 0, "tuning": "oracle"}
    swept = rows_of(methods={"name": differences, "width": {"sweep": [0, 1, 8]}}, **common)
    (tuned,) = rows_of(methods={"name": differences, "width": {"tune": [0, 1, 8]}}, **common)
    assert tuned.error_relative == swept[1].error_relative < min(swept[0].error_relative, swept[2].error_relative)


def test_the_cross_s_worst_case_is_the_known_one():
    methods = ["hyperbolic-cross", "chebyshev-rectangle"]
    cross, rectangle = rows_of(methods=methods, problems="worst-case-fields", n=64, delta=1e-7)
    assert (cross.terms, cross.guarantee, cross.optimum) == pytest.approx((60, 1.94185e-4, 1.71818e-4), rel=1e-5)
    assert 3 * cross.guarantee < rectangle.guarantee <= 1.30764e-3


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"methods": "spline"}, "spline is a method for whole series.*here a method for fields is needed"),
        ({"methods": lambda values: values}, r"cannot be called as f\(axes, values, order\)"),
        ({"problems": ["franke", "wave"]}, "wave is no problem for a method for fields"),
        ({"problems": "measured-1/sunlight"}, "a record in one variable"),
        ({"problems": "frank"}, "did you mean 'franke'"),
        ({"problems": {"name": exponential, "domain": [0, 1]}}, "an interval for x and one for y"),
        ({"problems": lambda t, order: t}, "this problem fails"),
        ({"information": "samples"}, "unknown information"),
        ({"tuning": "gcv"}, "unknown tuning"),
        ({"rank_by": "L2"}, "has no L2 error"),
    ],
)
def test_mistakes_are_named(fields, message):
    with pytest.raises(ValueError, match=message):
        study_of(**{"methods": "gaussian-filter", "problems": "franke"} | fields)


def test_version_1_never_changes(cli):
    """These figures identify the suite. Another suite needs another version, and not other figures."""
    study = nds.Study.suite("fields-1")
    cases = sorted(study.cases())
    assert cli("compare", "--suite", "fields", "--dry-run")[:2] == (0, f"{len(cases)} cases\n")
    trials = [study.plan._trial(case) for case in cases if (case.method, case.order, case.delta) == ("auto", 1, 0.01)]
    total = sum(np.log(np.nanstd(np.diff(trial.field.values)) * np.nanstd(trial.truths[1, 0])) for trial in trials)
    checksum = hashlib.sha256(repr(list(map(tuple, cases))).encode()).hexdigest()[:12]
    assert (len(cases), checksum, total) == (467, "1df2333cf609", pytest.approx(-48.927, abs=1e-3))


@pytest.mark.slow
def test_the_report_ranks_a_plain_function_and_draws_the_cross(tmp_path):
    noisy = {"methods": ["gaussian-filter", differences], "problems": "franke", "tuning": ["data", "oracle"]}
    worst = {"methods": ["hyperbolic-cross", "chebyshev-rectangle"], "problems": "worst-case-fields"}
    study = study_of(noise="white", parts=[noisy, worst | {"n": [16, 64], "delta": 1e-7}])
    assert {row.status for row in nds.compare(study, tmp_path, jobs=1)} == {"ok"}
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "On grids, tuned from the data, gaussian-filter" in page
    assert "1.13 for hyperbolic-cross" in page
    assert "| differences |" in (tmp_path / "tables" / "ranking-oracle-grid.md").read_text(encoding="utf-8")
    assert "the optimum" in (tmp_path / "figures" / "worst-error-coefficients.svg").read_text(encoding="utf-8")
