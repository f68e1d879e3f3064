"""Lepskii's rule where its plain form fails on samples. test_rule_definitions.py has that form."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import ndimage

import ndsbench as nds
from ndsbench.testing import median_error
from ndsbench.toolkit import through_points

WIDTHS = [33, 23, 17, 13, 9, 7, 5, 3, 1]


def error(method, problem, **options):
    return median_error(method, problem, 1, 300, 0.01, metric="relative", seeds=3, **options)


def test_a_polynomial_does_not_blow_up_at_the_ends():
    problems = ["lorentzians", "sigmoid", "bounce", "van-der-pol"]
    balanced, usual = (
        np.array([error(nds.get_method("chebyshev", rule=rule), problem) for problem in problems])
        for rule in ("lepskii", "likelihood")
    )
    assert balanced.max() < 1
    assert balanced.mean() < 1.5 * usual.mean()


def test_outliers_are_not_taken_for_detail():
    found, best = (error("finite-difference", "drift", noise="outliers", oracle=oracle) for oracle in (False, True))
    assert found < 2 * best


@dataclass(frozen=True, kw_only=True)
class Filter(nds.Method):
    parameter = "width"
    default_rule = "lepskii"
    width: int | None = None

    def fit(self, data, order):
        return through_points(data.t, self.slopes(data.y) / data.t[1], data.domain)

    def candidates(self, data, order):
        return WIDTHS


class Median(Filter):
    """Not linear: it removes noise from a flat signal, but less from a steep one."""

    def slopes(self, y):
        median = ndimage.median_filter(y, self.width, mode="nearest")
        return np.gradient(ndimage.uniform_filter1d(median, self.width, mode="nearest"))


class Mirrored(Filter):
    """Its slope at the ends is zero, and has no noise."""

    def slopes(self, y):
        return ndimage.gaussian_filter1d(y, 0.6 * self.width, order=1, mode="mirror")


@pytest.mark.parametrize("kind", [Median, Mirrored])
def test_a_user_s_filter_is_tuned_nearly_as_by_the_truth(kind):
    assert error(kind, "drift") < 1.6 * error(kind, "drift", oracle=True)
