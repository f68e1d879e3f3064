"""What the user can state, and the warnings that ask for it."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import butter, lfilter

import ndsbench as nds

T = np.linspace(0, 3, 600)
NOISE = np.random.default_rng(0).normal(0, 0.01, T.size)


@pytest.mark.filterwarnings("ignore:left out")
def test_each_point_s_own_noise_weights_it():
    sizes = np.where(np.arange(T.size) % 3, 100, 1)
    y = np.sin(2 * T) + sizes * NOISE
    y[5] = np.nan
    told = nds.differentiate(y, T, noise=0.01 * sizes)
    assert told.params["outliers"] == []
    assert np.std(told(T) - 2 * np.cos(2 * T)) < 0.04


def test_a_spike_is_signal_if_no_point_is_an_outlier():
    y = np.sin(2 * T) + NOISE + (T[300] == T)
    assert nds.differentiate(y, T).smoothed(T[300]) == pytest.approx(np.sin(2 * T[300]), abs=0.01)
    with pytest.warns(nds.DataWarning, match="within a step or two"):
        kept = nds.differentiate(y, T, outliers=False)
    assert kept.params["outliers"] == []
    assert kept.smoothed(T[300]) == pytest.approx(y[300], abs=0.1)


def test_real_spikes_are_not_taken_for_bursts_of_noise():
    y = np.sin(2 * T) + NOISE + (T > 2)
    y[[30, 200]] += 1.5
    with pytest.warns(nds.DataWarning, match="within a step or two"):
        result = nds.differentiate(y, T, outliers=False, breaks=[])
    assert result.smoothed(T[[30, 200]]) == pytest.approx(y[[30, 200]], abs=0.1)


@pytest.mark.parametrize("stated", [2e-3, 1e-5])
def test_an_understated_noise_warns(stated):
    with warnings.catch_warnings(record=True, action="always") as caught:
        nds.differentiate(np.sin(2 * T) + NOISE, T, noise=stated)
    assert "raise noise=" in str(caught[0].message)


def test_a_stated_break_is_used_though_the_data_hardly_show_it():
    y = np.sin(2 * T) + NOISE + 0.02 * (T > 1)
    result = nds.differentiate(y, T, breaks=[1])
    assert result.params["breaks"] == [1]
    assert result.smoothed(1.001) - result.smoothed(0.999) == pytest.approx(0.02, abs=0.012)


def test_no_breaks_keeps_a_jump_in_the_derivative():
    with pytest.warns(nds.DataWarning, match=r"near t = (0.99|1).*breaks="):
        result = nds.differentiate(NOISE + (T > 1), T, breaks=[])
    fine = np.linspace(0, 3, 60_000)
    assert np.trapezoid(result(fine), fine) == pytest.approx(1, abs=0.03)


def test_a_second_derivative_warns_of_the_corner_that_it_leaves_out():
    y = np.abs(T - 1.3) + T**2 + NOISE
    with pytest.warns(nds.DataWarning, match=r"near t = 1\.[23].*corner"):
        nds.differentiate(y, T, 2)
    assert nds.differentiate(y, T, 2, breaks=[1.3])(T) == pytest.approx(2, abs=0.2)


def test_breaks_are_dates_where_t_is():
    series = pd.Series(T + NOISE + (T > 1.5), pd.date_range("2020-01-01", periods=T.size, freq="h"))
    (found,) = nds.differentiate(series).params["breaks"]
    assert series.index[299] < found < series.index[300]
    assert nds.differentiate(series, breaks=[series.index[300]]).params["breaks"] == [series.index[300]]


def test_a_weak_ripple_warns_and_the_highest_frequency_settles_it():
    ripple = 0.004 * np.sin(2 * np.pi * 40 * T)
    y = np.sin(2 * T) + ripple + NOISE
    with pytest.warns(nds.DataWarning, match=r"ripple of (39\.\d|40).*highest_frequency"):
        nds.differentiate(y, T)
    kept, dropped = (nds.differentiate(y, T, highest_frequency=limit).smoothed(T) - np.sin(2 * T) for limit in (45, 5))
    assert kept @ ripple / (ripple @ ripple) > 0.7
    assert dropped @ ripple / (ripple @ ripple) < 0.05


def test_wiggles_are_signal_if_the_noise_is_white():
    wiggles = lfilter(*butter(2, 0.15), 10 * np.random.default_rng(1).permutation(NOISE))
    y = np.sin(2 * T) + wiggles + NOISE / 3
    assert "correlation" in nds.differentiate(y, T, highest_frequency=1).params
    told = nds.differentiate(y, T, white=True)
    assert "correlation" not in told.params
    assert np.std(told.smoothed(T) - np.sin(2 * T) - wiggles) < 0.15 * wiggles.std()


@pytest.mark.filterwarnings("ignore:near t")
def test_red_noise_is_signal_if_the_noise_is_said_to_be_white():
    y = np.sin(2 * T) + lfilter([1], [1, -0.8], NOISE)
    assert "correlation" in nds.differentiate(y, T).params
    assert "correlation" not in nds.differentiate(y, T, white=True).params


@pytest.mark.parametrize("white", [None, True])
def test_a_chance_peak_in_the_spectrum_of_white_noise_is_no_ripple(white):
    t = np.linspace(0, 1, 64)
    for seed in range(30):
        result = nds.differentiate(np.random.default_rng(seed).normal(np.sin(3 * t), 0.004), t, 2, white=white)
        assert "ripple" not in result.params
        assert np.std(result(t) + 9 * np.sin(3 * t)) < 1.5


def test_white_noise_lies_under_the_spectrum():
    """Bursts with two resonances, behind a filter against aliasing, as in speech."""
    rng = np.random.default_rng(0)
    t = np.arange(1500.0)
    cycles = np.r_[rng.uniform(0.005, 0.04, 12), rng.normal(0.22, 0.01, 12), rng.normal(0.33, 0.01, 12)]
    waves = np.repeat([1, 0.03, 0.015], 12) * np.exp(2j * np.pi * (np.outer(t, cycles) + rng.random(36)))
    envelope, growth = np.exp(2 * np.sin(t / 150)), np.cos(t / 150) / 75
    truth = envelope * (waves * (2j * np.pi * cycles + growth[:, None])).real.sum(axis=1)
    result = nds.differentiate(rng.normal(envelope * waves.real.sum(axis=1), 1e-4), t, white=True)
    assert np.std(result(t) - truth) < 0.05 * truth.std()


@pytest.mark.parametrize(
    ("known", "error", "words"),
    [
        ({"noise": np.ones(5)}, ValueError, "one for each of the 600"),
        ({"noise": -np.ones(600)}, ValueError, r"noise\[0\]"),
        ({"noise": "low"}, (TypeError, ValueError), "noise"),
        ({"white": "yes"}, TypeError, "white must be True or False"),
        ({"outliers": [3]}, TypeError, "outliers must be True or False"),
        ({"breaks": [7]}, ValueError, "the one at 7"),
        ({"breaks": [np.nan]}, ValueError, "breaks must be finite"),
        ({"highest_frequency": 0}, ValueError, "highest_frequency"),
    ],
)
def test_senseless_statements_are_refused(known, error, words):
    with pytest.raises(error, match=words):
        nds.differentiate(NOISE, T, **known)
