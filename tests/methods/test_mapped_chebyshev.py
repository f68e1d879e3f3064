import math
import pickle

import mpmath
import numpy as np
import pytest
from numpy.polynomial import chebyshev

import ndsbench as nds
from ndsbench.testing import assert_conforms, median_error

NAME = "mapped-chebyshev"
RNG = np.random.default_rng(0)
UNEVEN = np.r_[2, np.sort(RNG.uniform(2, 7, 118)), 7]
NOISE = RNG.standard_normal(UNEVEN.size)
POINTS = np.array([2, 2.3, 4.4, 6.1, 7])


@pytest.mark.parametrize("order", [0, 1, 2])
def test_it_conforms(order):
    assert_conforms(NAME, order=order)


@pytest.mark.parametrize("order", range(6))
def test_it_differentiates_the_least_squares_series_in_the_mapped_variable(order):
    y = np.sin(2 * UNEVEN) + 0.1 * NOISE
    c = chebyshev.chebfit(np.sin(math.asin(0.9) * (UNEVEN - 4.5) / 2.5) / 0.9, y, 8)

    def fitted(t):
        z = mpmath.sin(mpmath.asin(0.9) * (t - 4.5) / 2.5) / 0.9
        return sum(term * mpmath.chebyt(k, z) for k, term in enumerate(c))

    with mpmath.workdps(30):
        expected = [float(mpmath.diff(fitted, point, order)) for point in POINTS]
    result = nds.get_method(NAME, degree=8, alpha=0.9).recover(nds.Samples(UNEVEN, y), order)
    assert pickle.loads(pickle.dumps(result))(POINTS) == pytest.approx(expected, rel=1e-8, abs=1e-9)


def test_without_the_map_it_is_truncation():
    data = nds.Coefficients(0.5 ** np.arange(20), "orthonormal", domain=(2, 7))
    plain = nds.get_method("chebyshev", degree=9).recover(data)(POINTS)
    assert nds.get_method(NAME, degree=9, alpha=0).recover(data)(POINTS) == pytest.approx(plain)
    assert nds.get_method(NAME, degree=9, alpha=1e-6).recover(data)(POINTS) == pytest.approx(plain)


def test_the_path_on_coefficients_is_in_their_own_units():
    data = nds.Coefficients(0.5 ** np.arange(20) + 1e-3 * NOISE[:20], "orthonormal")
    beyond = [np.square(data.array[k + 1 :]).sum() for k in range(10)]
    assert nds.get_method(NAME, alpha=1e-6).path(data, 1).residuals[:10] == pytest.approx(beyond)


def test_it_keeps_the_plain_series_for_a_polynomial_and_maps_a_peak():
    def chosen(y):
        return nds.get_method(NAME).recover(nds.Samples(UNEVEN, y + 0.001 * NOISE)).params

    assert chosen(UNEVEN**3) == {"degree": 3, "alpha": 0, "rule": "own"}
    assert chosen(np.exp(-8 * (UNEVEN - 4) ** 2))["alpha"] > 0.9


@pytest.mark.parametrize("problem", ["tones", "gaussians", "sigmoid", "van-der-pol"])
def test_it_is_level_with_savitzky_golay(problem):
    ours, theirs = (median_error(name, problem, 1, 300, 0.01, seeds=3) for name in (NAME, "savitzky-golay"))
    assert ours < 1.2 * theirs


def test_a_fixed_degree_has_an_exact_worst_case():
    setting = nds.SampleSetting(t=np.linspace(0, 1, 31), smoothness=1, limit=1, delta=0.01, order=0)
    assert nds.worst_case(nds.get_method(NAME, degree=8), setting, at=0.5).exact


@pytest.mark.parametrize("alpha", [-0.1, 1, math.nan, "strong"])
def test_a_map_that_does_not_exist_is_refused(alpha):
    with pytest.raises((ValueError, TypeError), match="alpha must"):
        nds.get_method(NAME, alpha=alpha)
