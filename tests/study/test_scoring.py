"""Scores where cases or points are uneven, against figures worked out by hand."""

import numpy as np
import pytest
from scipy import stats

from ndsbench.problems.problem import Recording
from ndsbench.report.matrix import ErrorMatrix
from ndsbench.study.case import Case, Row
from ndsbench.study.metrics import METRICS
from ndsbench.study.trial import replay

CASE = Case("m", "data", "p", "recorded", "recorded", order=1, n=4, delta=0.0, seed=0)


def test_a_seed_with_more_cases_weighs_more_and_still_counts_as_one():
    """Three cases of seed 0 have a log ratio of 1, and the one of seed 1 has 5: the mean is 2, with sums of ∓3."""
    cases = [CASE._replace(n=n, seed=seed) for n, seed in [(1, 0), (2, 0), (3, 0), (1, 1)]]
    rows = [Row(*case._replace(method="a"), "ok", error_relative=1.0) for case in cases]
    rows += [Row(*case, "ok", error_relative=np.exp(log)) for case, log in zip(cases, [1, 1, 1, 5], strict=True)]
    pair = ErrorMatrix(rows, "relative").paired("m", "a")
    cluster_robust = np.sqrt(2 / (2 - 1) * (3**2 + 3**2)) / 4
    assert np.log([pair.ratio, pair.high]) == pytest.approx([2, 2 + stats.t(1).ppf(0.975) * cluster_robust])


@pytest.mark.parametrize("rows", [[0, 1, 2, 3, 4], [3, 0, 4, 2, 1]], ids=["in order", "shuffled"])
def test_the_rms_error_of_a_record_is_a_mean_over_the_stretch_that_has_a_truth(rows):
    """By the trapezoidal rule on 2, 3 and 6, errors of 1, 2 and 3 have the mean square (2.5 + 3 · 6.5) / 4."""
    t, truth = np.array([0.0, 2, 3, 6, 10]), np.array([np.nan, 1, 2, 3, np.nan])
    known = replay(Recording(t[rows], t[rows], truth[rows]), CASE).on_grid
    assert METRICS["RMS"].norm(known.error_of(np.zeros(3)), known) == pytest.approx(np.sqrt(22 / 4))
