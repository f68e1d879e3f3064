"""The fast routes of Savitzky–Golay, against fits made one window at a time."""

import warnings

import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from scipy.signal import savgol_filter

import ndsbench as nds
from ndsbench.toolkit import probed_path

RNG = np.random.default_rng(0)
GRIDS = {
    "even": np.linspace(0, 1, 160),
    "random": np.sort(RNG.random(160)),
    "gappy": np.r_[np.linspace(0, 0.2, 80), np.linspace(0.8, 1, 80)],
    "graded": np.geomspace(1e-3, 1, 160),
    "repeated": RNG.permutation(np.repeat(np.linspace(0, 1, 80), RNG.integers(1, 4, 80))),
}


def noisy(t, sigma=0.01):
    return np.sin(20 * t) + sigma * np.random.default_rng(1).standard_normal(t.size)


def method(**params):
    return nds.get_method("savitzky-golay", **params)


def one_at_a_time(t, y, window, degree, order):
    distinct = np.unique(t)
    values = []
    for point in t:
        first = np.clip(np.searchsorted(distinct, point) - (window - 1) // 2, 0, distinct.size - window)
        inside = (t >= distinct[first]) & (t <= distinct[first + window - 1])
        values.append(Chebyshev.fit(t[inside], y[inside], degree).deriv(order)(point))
    return np.array(values)


@pytest.mark.parametrize(("window", "degree", "order"), [(9, 2, 0), (20, 4, 1), (61, 5, 2), (80, 1, 1), (75, 7, 1)])
@pytest.mark.parametrize("grid", GRIDS)
def test_each_sample_gets_the_fit_of_its_own_window(grid, window, degree, order):
    t = GRIDS[grid]
    y = noisy(t)
    expected = one_at_a_time(t, y, window, degree, order)
    with warnings.catch_warnings(action="ignore", category=nds.DataWarning):  # some windows just reach across the gap
        result = method(window=window, degree=degree).recover(nds.Samples(t, y), order)
        assert result(t) == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())
        assert result(t[::7]) == pytest.approx(expected[::7], abs=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("series", [1, 2])
@pytest.mark.parametrize("window", [11, 301, 601])
def test_long_even_series_are_scipy_s(window, series):
    t = np.arange(5000) / 5000
    y = np.column_stack([noisy(t), noisy(t**2)])[:, :series]
    found = method(window=window, degree=3).recover(nds.Samples(t, y))(t)
    assert found == pytest.approx(savgol_filter(y, window, 3, 1, t[1], axis=0), abs=1e-7)


def test_many_series_on_a_long_uneven_grid_are_exact_for_cubics():
    t = np.sort(np.random.default_rng(2).random(3000))
    y = t[:, None] ** 3 * np.arange(40)
    found = method(window=401).recover(nds.Samples(t, y))(t)
    np.testing.assert_allclose(found, 3 * t[:, None] ** 2 * np.arange(40), atol=1e-9)


@pytest.mark.parametrize("sigma", [1e-3, 0.3])
@pytest.mark.parametrize("grid", ["even", "random", "graded"])
def test_stopping_early_keeps_the_least_gcv_of_all_windows(grid, sigma):
    data = nds.Samples(GRIDS[grid], noisy(GRIDS[grid], sigma))
    windows = method().candidates(data, 1)[:-1]  # the last interpolates
    whole = probed_path(windows, lambda window, probed: method(window=window, degree=4).recover(probed, 0), data)
    scores = whole.residuals / (whole.size - whole.freedom) ** 2
    assert method().recover(data).params["window"] == windows[scores.argmin()]


def test_only_gcv_stops_early():
    data = nds.Samples(GRIDS["even"], noisy(GRIDS["even"]))
    assert method().path(data, 1).values[0] < 160
    assert method(rule="discrepancy").path(data, 1).values == method().candidates(data, 1)


def test_windows_that_are_not_chosen_neither_warn_nor_decline():
    t = np.r_[np.linspace(0, 1, 200), 0.5 + 1e-14 * np.arange(1, 4)]
    result = method().recover(nds.Samples(t, noisy(t)))
    assert np.sqrt(np.mean((result(t) - 20 * np.cos(20 * t)) ** 2)) < 0.6


def test_tuning_declines_a_degree_that_no_window_can_carry():
    t = np.linspace(0, 1, 101)
    with pytest.raises(nds.Declined, match="ill-conditioned"):
        method(degree=100).recover(nds.Samples(t, noisy(t)))


@pytest.mark.parametrize(
    ("order", "points", "degrees"),
    [(0, 50, [None, 1, 2, 5, 7]), (1, 50, [None, 1, 2, 3, 6, 8]), (2, 50, [None, 2, 3, 4, 7, 9]), (1, 4, [None, 1, 2])],
)
def test_variants_run_over_the_degree(order, points, degrees):
    data = nds.Samples(np.arange(points), np.zeros(points))
    assert [variant.degree for variant in method().tuning_variants(data, order)] == degrees
    assert method(degree=2).tuning_variants(data, order) == [method(degree=2)]


@pytest.mark.parametrize(("window", "degree", "order"), [(5, 2, 2), (11, 4, 1), (12, 3, 0), (41, 6, 2)])
def test_between_even_samples_a_point_gets_the_fit_of_the_nearest_window(window, degree, order):
    t = 1e3 + GRIDS["even"]
    y = noisy(t)
    points = np.r_[t[0], t[-1], np.random.default_rng(2).uniform(t[0], t[-1], 30)]
    nearest = np.argsort(np.abs(t - points[:, None]), axis=1)[:, :window]
    expected = [Chebyshev.fit(t[own], y[own], degree).deriv(order)(x) for own, x in zip(nearest, points, strict=True)]
    result = method(window=window, degree=degree).fit(nds.Samples(t, y), order)
    assert result(points) == pytest.approx(expected, rel=1e-7, abs=1e-7)
