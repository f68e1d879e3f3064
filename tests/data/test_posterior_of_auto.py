"""The peaks, simultaneous bands and other orders of `differentiate`, against the truth."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import erf, expit

import ndsbench as nds

pytestmark = pytest.mark.filterwarnings("ignore::ndsbench.DataWarning")

T = np.linspace(0, 10, 150)
GROWTH = expit(1.5 * (T - 4.3))
RATE = 1.5 * GROWTH * (1 - GROWTH)
SEEDS = 40

# The signal, its slope, the place and the height of the slope's peak, and the noise.
CASES = {
    "logistic": (GROWTH, RATE, 4.3, 0.375, 0.02),
    "gompertz": (np.exp(-np.exp(3 - T)), np.exp(3 - T - np.exp(3 - T)), 3.0, 1 / np.e, 0.01),
    "edge": (erf((T - 6.1) / 0.5), 4 / np.sqrt(np.pi) * np.exp(-4 * (T - 6.1) ** 2), 6.1, 4 / np.sqrt(np.pi), 0.02),
}


def noisy(signal, noise, seed=0):
    return signal + np.random.default_rng(seed).normal(0, noise, T.size)


def holds(interval, truth):
    return bool(np.all((interval[0] <= truth) & (truth <= interval[1])))


def test_the_posterior_is_the_result_s():
    result = pickle.loads(pickle.dumps(nds.differentiate(noisy(GROWTH, 0.01), T)))
    assert result.posterior.mean(T, 1) == pytest.approx(result(T))
    assert result.posterior.deviation(T, 1) == pytest.approx(result.deviation(T))
    assert result.derivative(0)(T) == pytest.approx(result.smoothed(T))
    draws = result.sample(T, 1000, seed=0)
    assert np.abs((draws.mean(axis=0) - result(T)) / result.deviation(T)).max() < 0.2
    assert draws.std(axis=0) == pytest.approx(result.deviation(T), rel=0.15)
    assert result.sample(T[::-7], 1000, seed=0) == pytest.approx(draws[:, ::-7])


def test_other_orders_are_derivatives_of_the_same_fit():
    result = nds.differentiate(noisy(GROWTH, 0.002), T)
    second, t, h = result.derivative(2), T[10:-10], 1e-5
    assert second(t) == pytest.approx((result(t + h) - result(t - h)) / (2 * h), abs=1e-4)
    after, before = (result.sample(t + shift, 5, seed=1) for shift in (h, -h))
    assert second.sample(t, 5, seed=1) == pytest.approx((after - before) / (2 * h), abs=1e-3)
    truth = 1.5 * RATE * (1 - 2 * GROWTH)
    assert np.sqrt(np.mean((second.values - truth) ** 2)) < 0.1 * truth.max()
    assert holds(second.band(T, 0.99, simultaneous=True), truth)


def test_a_clean_polynomial_has_its_peak_to_round_off():
    peak = nds.differentiate(-((T - 4.3) ** 3) + 2 * T, T).peak()
    assert (peak.location, *peak.location_interval) == pytest.approx([4.3] * 3, abs=1e-5)
    assert (peak.height, *peak.height_interval) == pytest.approx([2] * 3, abs=1e-9)


def test_a_jump_is_no_peak():
    peak = nds.differentiate(noisy(GROWTH + (T > 8), 0.005), T).peak(level=0.99)
    assert holds(peak.location_interval, 4.3) and np.ptp(peak.location_interval) < 1


def test_the_command_finds_each_column_s_peak(cli, tmp_path):
    pd.DataFrame({"t": T} | {name: noisy(case[0], case[-1]) for name, case in CASES.items()}).to_csv(tmp_path / "t.csv")
    code, out, _ = cli("diff", tmp_path / "t.csv", "-x", "t", "-y", ",".join(CASES), "--peak", "--level", 0.99)
    assert code == 0
    found = pd.read_csv(io.StringIO(out), index_col="column")
    for name, (_, _, location, height, _) in CASES.items():
        assert found.location_lower[name] < location < found.location_upper[name] < found.location_lower[name] + 1.5
        assert found.height_lower[name] < height < found.height_upper[name] < 1.4 * found.height_lower[name]


@pytest.mark.slow
def test_intervals_hold_the_truth_and_are_not_needlessly_wide():
    held = []
    for name, (signal, slope, location, height, noise) in CASES.items():
        errors, widths = [], []
        for seed in range(SEEDS):
            result = nds.differentiate(noisy(signal, noise, seed), T)
            peak = result.peak()
            intervals = peak.location_interval, peak.height_interval, result.band(T, simultaneous=True)
            held.append(list(map(holds, intervals, (location, height, slope), strict=False)))
            errors.append((peak.location - location, peak.height - height))
            widths.append(np.ptp(intervals[:2], axis=1))
        needed = 2 * 1.96 * np.sqrt(np.mean(np.square(errors), axis=0))
        assert (np.median(widths, axis=0) / needed).max() < 2.5, name
    assert np.mean(held, axis=0).min() >= 0.9, np.mean(held, axis=0)
