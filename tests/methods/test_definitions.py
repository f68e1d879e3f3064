"""Each method against an independent statement of what it is."""

import numpy as np
import pytest
from ndsbench_methods.psplines.smoother import Smoother
from numpy.polynomial import Chebyshev, Legendre
from scipy.interpolate import make_smoothing_spline
from scipy.signal import savgol_filter

import ndsbench as nds
from ndsbench.problems.catalog import MOON_DAYS, moon_table
from ndsbench.series.quadrature import chebyshev_points

RNG = np.random.default_rng(0)
T = np.linspace(0, 2, 301)
Y = np.sin(4 * T) + 0.02 * RNG.standard_normal(T.size)
C = RNG.standard_normal(20)
X = np.linspace(-1, 1, 9)


def recovered(name, data, order=1, **params):
    return nds.get_method(name, **params).recover(data, order)


def test_the_moon_s_velocity():
    check = moon_table("check")
    data = nds.Coefficients(moon_table("coeffs")[:, 1:], "standard", domain=MOON_DAYS)
    for order, truth in enumerate((check[:, 2:5], check[:, 5:8])):
        np.testing.assert_allclose(recovered("chebyshev", data, order, degree=12)(check[:, 0]), truth, rtol=1e-13)


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, -1), RNG.permutation(20)])
def test_chebyshev_points_get_quadrature_and_not_least_squares(rows):
    t = (3 + 2 * chebyshev_points(20))[rows]
    data = nds.Samples(t, Chebyshev(C, [1, 5])(t))
    assert recovered("chebyshev", data, 0, degree=7).to_numpy().coef == pytest.approx(C[:8])


def test_legendre_truncates_in_its_own_basis():
    expected = Chebyshev(C).convert(kind=Legendre).truncate(8).deriv(2)(X)
    assert recovered("legendre", nds.Coefficients(C, "standard"), 2, degree=7)(X) == pytest.approx(expected)


def test_tikhonov_is_the_filter_on_coefficients():
    expected = C / (1 + 1e-4 * np.maximum(np.arange(20.0), 1) ** 5)
    found = recovered("tikhonov", nds.Coefficients(C, "standard"), 0, alpha=1e-4, mu=2.5)
    assert found.to_numpy().coef == pytest.approx(expected)


def test_tikhonov_is_ridge_regression_on_samples():
    basis = np.polynomial.chebyshev.chebvander(T - 1, 30) * np.sqrt(2 / np.pi)
    c = np.linalg.solve(
        np.pi / T.size * basis.T @ basis + 1e-6 * np.diag(np.arange(31.0) ** 6), np.pi / T.size * basis.T @ Y
    )
    assert recovered("tikhonov", nds.Samples(T, Y), 0, alpha=1e-6, mu=3, degree=30)(T) == pytest.approx(basis @ c)


def test_second_order_differences_are_numpy_s():
    t = T + RNG.uniform(0, 0.002, T.size)
    found = recovered("finite-difference", nds.Samples(t, Y), step=T[1], accuracy=2)(t)
    assert found == pytest.approx(np.gradient(Y, t, edge_order=2))


@pytest.mark.parametrize("accuracy", [1, 2, 4, 6])
@pytest.mark.parametrize("order", [1, 2])
def test_differences_keep_their_accuracy_at_the_ends_of_an_uneven_grid(order, accuracy):
    def error(n):
        t = np.linspace(0, 1, n + 1) + np.resize([0, 0.25, -0.2], n + 1) / n
        found = recovered("finite-difference", nds.Samples(t, np.exp(3 * t)), order, step=1 / n, accuracy=accuracy)(t)
        return np.abs(found - 3**order * np.exp(3 * t)).max()

    assert np.log2(error(30) / error(60)) == pytest.approx(accuracy, abs=0.35)


def test_the_cubic_spline_is_close_to_scipy_s():
    theirs = make_smoothing_spline(T / 2, Y, lam=T.size * 0.02**4)(T / 2, 1) / 2
    ours = recovered("spline", nds.Samples(T, Y), bandwidth=0.02, penalty=2, degree=3)(T)
    assert np.abs(ours - theirs).max() < 0.01 * np.abs(theirs).max()


def test_the_spline_s_likelihood_is_that_of_integrated_brownian_motion():
    u, size = T / 2, T.size
    near, far = np.minimum.outer(u, u), np.maximum.outer(u, u)
    covariance, line = np.eye(size) + near**2 * (3 * far - near) / 6 / (size * 0.04**4), np.vander(u, 2)
    inverse = np.linalg.inv(covariance)
    known = line.T @ inverse @ line
    misfit = Y @ (inverse - inverse @ line @ np.linalg.solve(known, line.T @ inverse)) @ Y
    expected = (
        (size - 2) * (np.log(misfit / (size - 2)) + 1) + np.linalg.slogdet(covariance)[1] + np.log(np.linalg.det(known))
    )
    assert Smoother(nds.Samples(T, Y), 3).fit(0.04, 2, 9).deviance == pytest.approx(expected, abs=0.1)


def test_a_stiff_spline_counts_its_freedom_rightly():
    assert Smoother(nds.Samples(T, Y), 7).fit(1.0, 6, 5).freedom == pytest.approx(6, abs=1e-3)


def test_a_spline_finds_an_oscillation_that_coarse_knots_take_for_noise():
    t = np.linspace(0, 1, 20_000)
    found = recovered("spline", nds.Samples(t, np.sin(3000 * t) + 0.1 * RNG.standard_normal(t.size)))(t)
    assert np.std(found - 3000 * np.cos(3000 * t)) < 150


@pytest.mark.parametrize("order", [0, 1, 2])
def test_savitzky_golay_is_scipy_s(order):
    found = recovered("savitzky-golay", nds.Samples(T, Y), order, window=21, degree=4)(T)
    assert found == pytest.approx(savgol_filter(Y, 21, 4, order, T[1]), abs=1e-8)


def test_savitzky_golay_is_stable_at_degree_20():
    series = Chebyshev(RNG.standard_normal(21), [0, 2])
    found = recovered("savitzky-golay", nds.Samples(T, series(T)), window=101, degree=20)(T)
    assert found == pytest.approx(series.deriv()(T), abs=1e-9)


def test_an_even_window_shifts_nothing():
    assert recovered("savitzky-golay", nds.Samples(T, T**2), window=10, degree=2)(T) == pytest.approx(2 * T, abs=1e-11)
