"""The statistics of a ranking, on made-up errors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ndsbench.report.intervals import general_half_width
from ndsbench.report.matrix import ErrorMatrix
from ndsbench.study.case import Row


def matrix(**errors):
    """Each method's errors by problem and seed: NaN for a skip, infinity for a failure."""
    rows = []
    for method, table in errors.items():
        for (problem, seed), error in np.ndenumerate(np.atleast_2d(table).astype(float)):
            status = "skipped" if np.isnan(error) else "error" if np.isinf(error) else "ok"
            case = method, "data", f"p{problem}", "samples", "white", 1, 9, 0.1, seed
            rows.append(Row(*case, status, error_relative=error if status == "ok" else None))
    return ErrorMatrix(rows, "relative")


def test_on_one_problem_the_interval_is_student_s_over_seeds():
    a, b = np.array([1.0, 2, 4, 3]), np.array([1.2, 2.9, 4.1, 4])
    pair = matrix(a=a, b=b).paired("b", "a")
    assert (pair.low, pair.high) == pytest.approx(np.exp(stats.ttest_rel(np.log(b), np.log(a)).confidence_interval()))
    assert (pair.differs, matrix(a=a, b=2 * b).paired("b", "a").differs) == (False, True)
    assert matrix(a=a, b=2 * b).paired("a", "b").differs
    assert not matrix(a=a[:1], b=9 * b[:1]).paired("b", "a").differs


def test_on_one_seed_the_interval_is_student_s_over_problems():
    ratios = np.array([1.1, 0.9, 1.3, 564, 1.5])
    pair = matrix(a=np.ones((5, 1)), b=ratios[:, None]).paired("b", "a")
    assert (pair.low, pair.high) == pytest.approx(np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval()))
    assert (pair.ratio, pair.median) == pytest.approx((stats.gmean(ratios), 1.3))
    assert pair.decided_by == ("p3", pytest.approx(stats.gmean(np.delete(ratios, 3))))


def test_the_interval_is_that_of_resampling_problems_and_then_seeds():
    rng = np.random.default_rng(0)
    logs = 0.1 * rng.standard_normal((40, 1)) + rng.standard_normal((40, 40))
    problems = rng.integers(40, size=(3000, 40, 1))
    resampled = logs[problems, rng.integers(40, size=(3000, 40, 40))].mean(axis=(1, 2))
    pair = matrix(a=np.ones_like(logs), b=np.exp(logs)).paired("b", "a")
    assert np.log(pair.high / pair.ratio) == pytest.approx(stats.t(39).ppf(0.975) * resampled.std(), rel=0.05)


def test_each_problem_weighs_the_same_however_many_cases_it_has():
    rows = [
        row for row in matrix(a=[[4, 4, 4], [1, 1, 1]], b=np.ones((2, 3))).rows if row.problem == "p0" or not row.seed
    ]
    found = ErrorMatrix(rows, "relative")
    assert (found.score("a"), found.paired("a", "b").ratio, found.paired("a", "b").median) == pytest.approx((2, 2, 4))


@pytest.mark.parametrize(
    ("ratios", "decided_by"),
    [
        ([2, 2.2, 1.9], None),
        ([1.01, 0.99, 1.005], "p0"),
        ([1.05, 1.01, 1.001], None),
        ([0.1, 0.9, 0.9], "p0"),
        ([9], None),
    ],
    ids=["all agree", "a reversal", "too small to explain", "most of a win", "the only one"],
)
def test_a_problem_decides_if_the_order_reverses_or_half_the_gap_goes(ratios, decided_by):
    pair = matrix(a=np.ones((len(ratios), 1)), b=np.transpose([ratios])).paired("b", "a")
    assert (pair.decided_by and pair.decided_by.problem) == decided_by


@pytest.mark.parametrize(
    ("errors", "holds"),
    [
        ([[0.5, 0.5], [0.9, 0.9]], True),
        ([[0.1, 0.1], [1.1, 1.1]], False),
        ([[0.1, 1.1], [0.1, 1.1]], False),
        ([[2]], False),
    ],
)
def test_a_lead_holds_only_if_no_one_problem_or_seed_makes_it(errors, holds):
    assert matrix(a=errors, b=np.ones_like(errors)).beats_throughout("a", "b") == holds


def test_a_method_cannot_win_by_failing_or_by_skipping():
    found = matrix(frail=[0.1, np.inf], picky=[0.2, np.nan], steady=[2, 200], best=[1, 1], idle=[np.nan] * 2)
    assert found.ranking == ["best", "steady", "picky", "frail"]
    assert found.paired("picky", "best").ratio == pytest.approx(0.2)


ERRORS = st.lists(st.sampled_from([0, 1e-20, 0.1, 0.5, 1, 3, 1e20, np.nan, np.inf]), min_size=4, max_size=4)


@given(ERRORS, ERRORS, ERRORS, ERRORS)
def test_adding_a_method_never_reorders_the_others(a, b, c, new):
    tables = {name: np.reshape(errors, (2, 2)) for name, errors in {"a": a, "b": b, "c": c}.items()}
    before, after = matrix(**tables), matrix(new=np.reshape(new, (2, 2)), **tables)
    assert [method for method in after.ranking if method != "new"] == before.ranking
    np.testing.assert_array_equal(after.paired("a", "b")[:4], before.paired("a", "b")[:4])


def test_problems_of_one_family_count_as_one():
    logs = np.random.default_rng(0).normal(1, 1, (6, 1)) + np.random.default_rng(1).normal(0, 0.1, (6, 3))
    rows = matrix(a=np.ones((18, 1)), b=np.exp(logs).reshape(18, 1)).rows
    pair = ErrorMatrix(rows, "relative", {f"p{i}": f"family {i // 3}" for i in range(18)}).paired("b", "a")
    assert np.log([pair.low, pair.high]) == pytest.approx(stats.ttest_1samp(logs.mean(axis=1), 0).confidence_interval())
    assert pair.is_general


def test_with_few_problems_the_interval_is_welch_s_over_their_seeds():
    first, second = np.log([1.1, 1.5, 1.2, 1.9]), np.log([30, 35, 80, 20])
    pair = matrix(a=np.ones((2, 4)), b=np.exp([first, second])).paired("b", "a")
    of_the_sum = stats.ttest_ind(first, -second, equal_var=False).confidence_interval()
    assert 2 * np.log([pair.low, pair.high]) == pytest.approx(of_the_sum)
    assert (pair.is_general, pair.holds_here, pair.every_case) == (False, True, True)


@pytest.mark.parametrize(("groups", "sizes"), [(6, [1, 1, 1, 2, 3, 4]), (12, [1] * 8 + [3] * 4)])
def test_intervals_over_uneven_clusters_hold_the_truth_about_as_often_as_they_say(groups, sizes):
    rng = np.random.default_rng(0)
    clusters = np.repeat(np.arange(groups), sizes)
    draws = rng.standard_normal((500, groups))[:, clusters] + 0.3 * rng.standard_normal((500, clusters.size))
    held = [abs(logs.mean()) < general_half_width(list(logs[:, None]), clusters.tolist()) for logs in draws]
    assert np.mean(held) > 0.88


@pytest.mark.parametrize(("metric", "unit"), [("relative", 1), ("RMS", 4)])
@pytest.mark.parametrize(
    ("errors", "ratio"), [((0.01, 0.09), 1), ((0.3, 0.39), 1), ((0.3, 0.42), 1.4), ((0.01, 0.2), 2)]
)
def test_a_floor_bounds_each_error_below_and_hides_a_smaller_difference(metric, unit, errors, ratio):
    rows = [
        row._replace(error_rms=4 * row.error_relative, truth_rms=4, floor=0.4)
        for row in matrix(a=errors[0], b=errors[1]).rows
    ]
    found = ErrorMatrix(rows, metric)
    assert (found.paired("b", "a").ratio, found.ratios("b")[0]) == pytest.approx((ratio, ratio))
    assert found.score("a") == pytest.approx(unit * max(errors[0], 0.1))
