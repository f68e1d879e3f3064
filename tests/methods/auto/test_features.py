"""Outliers, markers, jumps, kinks, sharp features and awkward grids."""

import warnings

import numpy as np
import pytest

import ndsbench as nds

T = np.linspace(0, 3, 400)
SIGMA = 0.01


def noisy(y, seed=0):
    return y + np.random.default_rng(seed).normal(0, SIGMA, np.shape(y))


def worst(result, truth, t=T):
    return np.abs(result(t) - truth).max()


@pytest.mark.parametrize(
    "rows", [[0], [399], [0, 1], [398, 399], [17, 130, 131, 290], list(range(200, 206)), list(range(5, 400, 23))]
)
@pytest.mark.parametrize("size", [0.5, -1e6])
def test_outliers_are_named_and_change_nothing(rows, size):
    y = noisy(np.sin(2 * T))
    spoiled = y.copy()
    spoiled[rows] += size
    result = nds.differentiate(spoiled, T)
    assert result.params["outliers"] == rows
    assert worst(result, nds.differentiate(y, T)(T)) < 0.08


@pytest.mark.filterwarnings("ignore:left out")
def test_outliers_index_the_user_s_array():
    y = noisy(np.sin(2 * T))
    y[[3, 50, 51]] = np.nan
    y[120] += 1
    shuffled = np.random.default_rng(0).permutation(T.size)
    assert nds.differentiate(y[shuffled], T[shuffled]).params["outliers"] == np.flatnonzero(shuffled == 120).tolist()


@pytest.mark.parametrize("marker", [-99.99, 9999, -1234.5])
def test_gap_markers_count_as_missing(marker):
    y = noisy(300 + np.sin(2 * T))
    rows = [4, 5, *range(100, 125), 300]
    y[rows] = marker
    result = nds.differentiate(y, T)
    assert (result.params["markers"], result.params["outliers"]) == ([marker], rows)
    assert worst(result, 2 * np.cos(2 * T)) < 0.15


@pytest.mark.parametrize("count", [1, 4, 18])
@pytest.mark.parametrize("size", [0.3, 1e4])
def test_the_size_of_jumps_stays_out_of_the_derivative(count, size):
    places = 3 * (np.arange(count) + 0.6) / count
    steps = (T[:, None] > places) @ (size * (-1.0) ** np.arange(count))
    result = nds.differentiate(noisy(np.sin(2 * T) + steps), T)
    assert result.params["breaks"] == pytest.approx(places, abs=T[1])
    assert np.std(result(T) - 2 * np.cos(2 * T)) < 0.06
    assert np.abs(result.smoothed(T) - np.sin(2 * T) - steps).max() < 2 * SIGMA


def test_a_short_piece_after_a_jump_does_not_blow_up():
    t = np.linspace(0, 1, 100)
    result = nds.differentiate(np.sin(3 * t) + (t > 0.965), t)
    assert worst(result, 3 * np.cos(3 * t), t) < 0.01


@pytest.mark.parametrize("seed", range(3))
def test_a_kink_does_not_ring(seed):
    result = nds.differentiate(noisy(np.abs(T - 1.3) + np.sin(2 * T), seed), T)
    assert result.params["kinks"] == pytest.approx([1.3], abs=2 * T[1])
    assert result.params["breaks"] == []
    away = T[np.abs(T - 1.3) > 2 * T[1]]
    assert worst(result, np.sign(away - 1.3) + 2 * np.cos(2 * away), away) < 0.15


@pytest.mark.parametrize("seed", range(10))
def test_clean_broken_lines_are_exact(seed):
    rng = np.random.default_rng(seed)
    lengths = rng.integers(4, 30, 7)
    t = np.cumsum(rng.uniform(0.5, 1.5, lengths.sum()))
    firsts = np.cumsum(lengths)[:-1]
    corners = t[firsts] - rng.uniform(0.05, 0.45, firsts.size)
    slopes = rng.standard_normal(lengths.size)
    y = slopes[0] * t + np.maximum(t[:, None] - corners, 0) @ np.diff(slopes) + 10 * (t > corners[2])
    assert worst(nds.differentiate(y, t), np.repeat(slopes, lengths), t) < 1e-8


def test_a_kink_three_samples_from_the_end_makes_no_outliers():
    t = np.linspace(0, 1, 300)
    result = nds.differentiate(np.maximum(np.sin(18 * t + 2.98), 0), t)
    assert result.params["outliers"] == []
    assert result(0) == pytest.approx(18 * np.cos(2.98), rel=0.02)


def test_a_steep_front_is_no_jump():
    result = nds.differentiate(noisy(np.tanh((T - 1.5) / 0.03)), T)
    assert result.params["breaks"] == result.params["outliers"] == []
    assert result(1.5) == pytest.approx(1 / 0.03, rel=0.1)


@pytest.mark.parametrize("lone", [-1.0, 4.0])
def test_a_lone_point_beyond_a_gap(lone):
    t = np.sort(np.r_[lone, T])
    assert nds.differentiate(noisy(2 * t + 0.05 * np.sin(9 * t)), t)(lone) == pytest.approx(2, abs=0.6)


def test_nearly_repeated_times():
    t = np.sort(np.r_[T[::4], T[::4] + 1e-9, T[::8] + 1e-12])
    assert worst(nds.differentiate(noisy(np.sin(2 * t)), t), 2 * np.cos(2 * t), t) < 0.2


@pytest.mark.parametrize(("scale", "stretch"), [(1e-150, 1e6), (1e120, 1e-9)])
def test_units_change_nothing(scale, stretch):
    y = noisy(np.sin(2 * T) + (T > 1) + (T[300] == T))
    plain, scaled = nds.differentiate(y, T), nds.differentiate(scale * y, stretch * T)
    assert scaled.params["outliers"] == plain.params["outliers"] == [300]
    np.testing.assert_allclose(scaled(stretch * T) * stretch / scale, plain(T), atol=0.02)


@pytest.mark.filterwarnings("ignore:left out")
def test_each_series_has_its_own_findings():
    y = noisy(np.c_[np.sin(2 * T) + (T > 1), np.cos(T)])
    y[7, 1] = 5
    y[3, 1] = np.nan
    params = nds.differentiate(y, T).params
    assert params["outliers"] == [[], [7]]
    assert [len(breaks) for breaks in params["breaks"]] == [1, 0]


@pytest.mark.parametrize(
    ("name", "order", "best"),
    [("broad02_angle", 1, 0.057), ("broad10_height", 2, 0.102), ("comma_gnss_distance", 1, 0.072)],
)
@pytest.mark.filterwarnings("ignore:a ripple of")
def test_measured_records(shared_data, name, order, best):
    t, y, truth = np.genfromtxt(shared_data / "records" / f"{name}.csv", delimiter=",", skip_header=1).T
    assert np.sqrt(np.nanmean((nds.differentiate(y, t, order)(t) - truth) ** 2)) < 1.3 * best


def test_narrow_peaks_are_no_outliers():
    peaks = np.exp(-0.5 * ((T[:, None] - [0.5, 1.203, 2.1]) / T[1]) ** 2).sum(axis=1)
    with warnings.catch_warnings(action="ignore", category=nds.DataWarning):  # they may be called unresolved
        result = nds.differentiate(noisy(10 * peaks), T)
    assert result.params["outliers"] == []
    assert np.abs(result.smoothed(T) - 10 * peaks).max() < 0.3


@pytest.mark.parametrize("y", [50 * np.exp(-(((T - 1) / 0.15) ** 2)), 2000 * np.sin(T)], ids=["coarse", "fine"])
def test_the_stairs_of_rounded_data_are_no_breaks(y):
    params = nds.differentiate(np.round(y), T).params
    assert params["breaks"] == params["kinks"] == []


@pytest.mark.parametrize("periods", [1, 2, 5])
def test_inside_a_long_gap_the_band_holds_the_truth_and_the_curve_stays_tame(periods):
    t = np.arange(0, 26, 0.02)
    y = np.random.default_rng(7).normal(100 * np.sin(3 * t), 0.5)
    hidden = (t > 7) & (t < 7 + 2 * periods)
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = nds.differentiate(y[~hidden], t[~hidden])
    lower, upper = result.band(t)
    truth = 300 * np.cos(3 * t)
    assert np.mean(((lower < truth) & (truth < upper))[hidden]) > 0.9
    assert (upper - lower)[~hidden].max() < 30
    assert np.abs(result.smoothed(t)).max() < 300
    assert any("gap from t = 7" in str(warning.message) for warning in caught) == (periods > 1)


def test_many_wiggles_do_not_make_jumps_by_chance():
    t = np.arange(100_000) / 1000
    y = np.sin(t) + 0.3 * np.sin(7 * t) + np.random.default_rng(1).normal(0, 0.05, t.size)
    assert nds.differentiate(y, t).params["breaks"] == []


def test_swapped_arguments_warn():
    t = np.linspace(0, 10, 200)
    with warnings.catch_warnings(record=True, action="always") as caught:
        nds.differentiate(t, np.random.default_rng(0).normal(np.sin(t), 0.05))
    assert ("differentiate(y, t)" in str(caught[0].message), caught[0].filename) == (True, __file__)


@pytest.mark.parametrize("width", [0.55, 0.7])
def test_recurring_peaks_of_two_or_three_samples_are_kept_and_an_outlier_among_them_is_not(width):
    rng = np.random.default_rng(0)
    t = np.arange(500.0)
    signal = np.exp(-0.5 * ((t[:, None] - np.linspace(30, 470, 10) - rng.uniform(-8, 8, 10)) / width) ** 2).sum(axis=1)
    y = rng.normal(signal, 0.015) + 0.8 * (t == 250)
    with warnings.catch_warnings(action="ignore", category=nds.DataWarning):  # they may be called unresolved
        result = nds.differentiate(y, t)
    assert result.params["outliers"] == [250]
    assert np.abs(result.smoothed(t) - signal).max() < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_a_jump_across_a_long_step_between_random_points_is_found(seed):
    rng = np.random.default_rng(seed)
    t = np.sort(rng.random(300))
    t = t[np.abs(t - 0.5) > 0.012]
    result = nds.differentiate(rng.normal(2 * t - 2 * (t > 0.5), 0.005), t)
    assert result.params["breaks"] == [pytest.approx(0.5, abs=0.02)]
    assert np.abs(result(t) - 2).max() < 0.2
