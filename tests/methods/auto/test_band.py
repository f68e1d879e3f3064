"""The pieces of the band, against closed forms and draws."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ndsbench_methods.auto.blend import Blend, Member
from ndsbench_methods.auto.windows import largest_beside, pooled, robust_scale
from scipy import stats

import ndsbench as nds

U = np.array([0.0, 0.5, 1.0])


def member(slope, error):
    return Member({}, None, lambda u: slope * u, lambda u: error + 0 * u, residual=0, freedom=0)


def test_the_standard_error_is_that_of_the_mixture_of_the_fits():
    slopes, errors, weights = np.array([1, 4, -2]), np.array([0.5, 0.2, 1]), np.array([0.6, 0.3, 0.1])
    blend = Blend(list(map(member, slopes, errors)), weights, noise=1, widening=1.5)
    rng = np.random.default_rng(0)
    chosen = rng.choice(3, (200_000, 1), p=weights)
    draws = rng.normal(slopes[chosen] * U, errors[chosen])
    assert blend.derivative(U) == pytest.approx(draws.mean(axis=0), abs=0.01)
    assert blend.standard_error(U) == pytest.approx(1.5 * draws.std(axis=0), rel=0.01)


def test_two_exact_fits_that_disagree_leave_half_their_difference():
    blend = Blend([member(1, 0), member(3, 0)], np.array([0.5, 0.5]), noise=1, widening=1)
    assert blend.standard_error(U) == pytest.approx(U)


@given(st.integers(1, 12), st.integers(0, 99))
def test_the_exponential_window_is_a_dense_matrix_of_its_decays(size, seed):
    rng = np.random.default_rng(seed)
    places = np.cumsum(rng.exponential(size=size))
    values = rng.standard_normal((2, size))
    window = np.exp(-np.abs(places[:, None] - places))
    assert pooled(values, np.exp(-np.diff(places))) == pytest.approx(values @ window)


def test_the_largest_neighbour_is_on_the_side_asked_for():
    assert largest_beside(np.array([1.0, 5, 2, 7, 3]), (-2, 1)).tolist() == [5, 2, 7, 5, 2]


def test_the_robust_scale_of_gaussian_values_is_their_deviation():
    assert robust_scale(stats.norm(0, 3).ppf(np.arange(1, 2000) / 2000)) == pytest.approx(3, rel=2e-3)


@pytest.mark.parametrize("order", [1, 2])
def test_the_band_has_the_units_of_the_derivative(order):
    t = np.linspace(0, 1, 80)
    y = np.sin(5 * t) + np.random.default_rng(0).normal(0, 0.02, t.size)
    plain = nds.differentiate(y, t, order).band(t)
    rescaled = nds.differentiate(8 * y + 3, 4 * t, order).band(4 * t)
    np.testing.assert_allclose(np.multiply(rescaled, 4**order / 8), plain, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("level", [0.5, 0.8, 0.99])
def test_a_band_at_any_level_is_the_normal_interval(level):
    result = nds.Approximation(np.sin, (0, 1), deviation=np.exp)
    np.testing.assert_allclose(result.band(U, level), stats.norm(np.sin(U), np.exp(U)).interval(level))
