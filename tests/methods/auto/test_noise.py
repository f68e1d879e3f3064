"""Noise as it really comes. The yardstick is the error on white noise of the same size, or a filter that knows more."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import butter, lfilter, savgol_filter

import ndsbench as nds

SIGMA = 0.01


def signal(t, order=0):
    return 7.0**order * np.sin(7 * t + order * np.pi / 2) + (-2.0) ** order * np.exp(-2 * t)


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def filtered(b, a, size, rng):
    noise = lfilter(b, a, rng.standard_normal(size + 300))[300:]
    return SIGMA * noise / noise.std()


def best_savgol_error(t, y, order):
    """An oracle's choice of the window and the degree."""
    windows = {2 * int(share * t.size) + 1 for share in np.geomspace(0.02, 0.45, 8)}
    return min(
        rms(savgol_filter(y, window, degree, deriv=order, delta=t[1] - t[0]) - signal(t, order))
        for window in windows
        for degree in (3, 5)
    )


FILTERS = {
    "AR 0.5": ([1], [1, -0.5]),
    "AR 0.9": ([1], [1, -0.9]),
    "mean of 5": (np.ones(5), [1]),
    "Butterworth": butter(4, 0.25),
}


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("name", FILTERS)
def test_correlated_noise_is_not_taken_for_signal(name, order):
    t = np.linspace(0, 2, 1200)
    ratios, covered = [], []
    for seed in range(3):
        noise = filtered(*FILTERS[name], t.size, np.random.default_rng(seed))
        result = nds.differentiate(signal(t) + noise, t, order)
        assert result.params["correlation"] == pytest.approx(np.corrcoef(noise[1:], noise[:-1])[0, 1], abs=0.08)
        assert result.params["noise"] == pytest.approx(SIGMA, rel=0.3)
        lower, upper = result.band(t)
        covered.append((lower <= signal(t, order)) & (signal(t, order) <= upper))
        ratios.append(rms(result(t) - signal(t, order)) / best_savgol_error(t, signal(t) + noise, order))
    assert np.median(ratios) < 1.3
    assert np.mean(covered) > 0.85


@pytest.mark.parametrize("seed", range(8))
def test_nothing_is_found_in_white_noise(seed):
    t = np.linspace(0, 2, 400)
    params = nds.differentiate(signal(t) + np.random.default_rng(seed).normal(0, SIGMA, t.size), t).params
    assert params["outliers"] == params["breaks"] == params["kinks"] == []
    assert not params.keys() & {"correlation", "tails", "noise_range", "held", "clock", "rounding"}
    assert params["noise"] == pytest.approx(SIGMA, rel=0.15)


@pytest.mark.parametrize("level", [0, 1e-5, 1e-4])
@pytest.mark.parametrize("width", [0.012, 0.02, 0.04])
def test_a_nearly_clean_signal_s_detail_is_not_taken_for_noise(level, width):
    t = np.linspace(0, 1, 300)
    fronts = np.tanh((t[:, None] - [0.2, 0.55, 0.8]) / width)
    y = fronts @ [1, -0.6, 0.8] + level * np.random.default_rng(0).standard_normal(t.size)
    truth = (1 - fronts**2) @ [1, -0.6, 0.8] / width
    assert rms(nds.differentiate(y, t)(t) - truth) < 2e-3 * rms(truth)


def test_a_gap_does_not_hide_correlated_noise():
    t = np.delete(np.linspace(0, 2, 1000), slice(400, 470))
    noise = filtered(*FILTERS["AR 0.5"], t.size, np.random.default_rng(0)) / 5
    assert nds.differentiate(signal(t) + noise, t).params["correlation"] == pytest.approx(0.5, abs=0.1)


def test_held_values_count_once():
    t = np.linspace(0, 2, 1100)
    updates = np.floor(np.arange(t.size) / 3.7)
    fresh = np.searchsorted(updates, updates)
    y = signal(t) + np.random.default_rng(0).normal(0, SIGMA, t.size)
    result = nds.differentiate(y[fresh], t)
    assert result.params["held"] == pytest.approx(3.7, rel=0.01)
    rows = np.unique(fresh)
    inside = t[: rows[-1]]
    np.testing.assert_allclose(result(inside), nds.differentiate(y[rows], t[rows])(inside), atol=0.05)


def test_heavy_tails_cost_little():
    t = np.linspace(0, 2, 1000)
    errors = []
    for seed in range(3):
        y = signal(t) + SIGMA * np.random.default_rng(seed).standard_t(2, t.size)
        errors.append([rms(nds.differentiate(y, t)(t) - signal(t, 1)), best_savgol_error(t, y, 1)])
    ours, theirs = np.mean(errors, axis=0)
    assert ours < 0.7 * theirs


def test_noise_that_varies_is_reported():
    t = np.linspace(0, 2, 1000)
    sizes = np.geomspace(0.001, 0.1, t.size)
    low, high = nds.differentiate(signal(t) + np.random.default_rng(0).normal(0, sizes), t).params["noise_range"]
    assert 0.0005 < low < 0.003
    assert 0.05 < high < 0.2


@pytest.mark.parametrize("stamps", ["rounded", "jittered"])
def test_rough_stamps_of_an_even_clock(stamps):
    rng = np.random.default_rng(0)
    clock = np.arange(600) / 150
    t = clock.round(3) if stamps == "rounded" else clock + rng.uniform(-0.002, 0.002, clock.size)
    y = signal(clock) + rng.normal(0, 1e-4, t.size)
    result = nds.differentiate(y, t, 2)
    assert result.params["clock"] == pytest.approx(1 / 150, rel=1e-4)
    assert rms(result(t[1:-1]) - signal(clock[1:-1], 2)) < 0.02 * rms(signal(clock, 2))


def test_true_uneven_stamps_are_believed():
    rng = np.random.default_rng(0)
    t = np.arange(600) / 150 + rng.uniform(-0.002, 0.002, 600)
    result = nds.differentiate(signal(t) + rng.normal(0, 1e-4, t.size), t)
    assert "clock" not in result.params
    assert rms(result(t) - signal(t, 1)) < 0.002


def test_noise_that_vanishes_with_the_signal():
    t = np.linspace(0, 1, 1000)
    wave = np.sin(12.5 * t + 3)
    for seed in range(3):
        y = np.maximum(wave, 0) * np.random.default_rng(seed).normal(1, 0.02, t.size)
        truth = 12.5 * np.cos(12.5 * t + 3) * (wave > 0)
        assert rms(nds.differentiate(y, t)(t) - truth) < 0.1 * rms(truth)


def test_a_barely_sampled_wave_is_not_noise():
    t = np.delete(np.linspace(0, 1, 50), [20, 21, 22, 23])
    phase, rate = 45 * t + 2 * np.sin(12 * t), 45 + 24 * np.cos(12 * t)
    y = np.sin(phase) + np.random.default_rng(0).normal(0, 0.002, t.size)
    assert rms(nds.differentiate(y, t)(t) - rate * np.cos(phase)) < rms(CubicSpline(t, y)(t, 1) - rate * np.cos(phase))


def test_a_season_of_one_step_is_not_taken_for_the_correlation_of_stairs():
    t = np.arange(1100) / 52
    y = 1.2 * t + 3 * np.sin(2 * np.pi * t) + np.random.default_rng(0).normal(0, 0.3, t.size)
    truth = 1.2 + 6 * np.pi * np.cos(2 * np.pi * t)
    assert rms(nds.differentiate(4 * np.round(y / 4), t)(t) - truth) < 0.35 * rms(truth)


@pytest.mark.filterwarnings("ignore:wiggles")
def test_a_signal_whose_spectrum_falls_slowly_is_kept_under_white_noise():
    """Its spectrum falls as f⁻², like that of red noise, up to a tenth of the sampling rate."""
    t, cycles = np.arange(800.0), np.arange(1, 160) / 1600
    ratios = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        waves = np.exp(2j * np.pi * np.outer(t, cycles)) * (rng.normal(size=(cycles.size, 2)) @ [1, 1j]) / cycles
        y, truth = waves.real.sum(axis=1), (2j * np.pi * cycles * waves).real.sum(axis=1)
        y = rng.normal(y, 0.03 * y.std())
        best = min(rms(savgol_filter(y, window, 4, 1) - truth) for window in range(7, 41, 4))
        result = nds.differentiate(y, t)
        ratios.append(rms(result(t) - truth) / best)
        assert np.mean(np.abs(result(t) - truth) < 2 * result.deviation(t)) > 0.7
    assert np.median(ratios) < 1
