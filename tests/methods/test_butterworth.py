"""The Butterworth method, against SciPy and closed forms. What it shares with `fourier` is in test_fourier.py."""

import numpy as np
import pytest
from ndsbench_methods.butterworth import _autocorrelation
from scipy.signal import butter, sosfiltfilt

import ndsbench as nds

T = np.arange(2000) / 100
NOISE = np.random.default_rng(0).standard_normal(T.size)


def derivative(t, y, order, **params):
    return nds.get_method("butterworth", **params).recover(nds.Samples(t, y), order)(t)


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize(("cutoff", "filter_order"), [(6, 1), (6, 2), (3, 3), (2.5, 4), (25, 4), (45, 6)])
def test_the_interior_is_sosfiltfilt_and_gradient(cutoff, filter_order, order):
    expected = sosfiltfilt(butter(filter_order, cutoff, fs=100, output="sos"), NOISE)
    for _ in range(order):
        expected = np.gradient(expected, 0.01)
    found = derivative(T, NOISE, order, cutoff=cutoff, filter_order=filter_order)
    assert found[500:-500] == pytest.approx(expected[500:-500], abs=1e-10 * np.abs(expected).max())


def test_long_series_side_by_side_are_scipy_s():
    t = np.arange(150_000.0)
    y = np.random.default_rng(0).standard_normal((t.size, 2))
    expected = np.gradient(sosfiltfilt(butter(4, 0.02, fs=1, output="sos"), y, axis=0), axis=0)
    np.testing.assert_allclose(derivative(t, y, 1, cutoff=0.02)[1000:-1000], expected[1000:-1000], atol=1e-12)


def test_one_late_sample_out_of_step_is_noticed():
    t = np.arange(100_000.0)
    t[90_000] += 0.4
    assert np.abs(derivative(t, t, 1, cutoff=0.1) - 1).max() < 1e-7


def test_two_passes_halve_a_wave_at_the_cutoff():
    wave = np.sin(2 * np.pi * 4 * T)
    assert derivative(T, wave, 0, cutoff=4)[500:-500] == pytest.approx(wave[500:-500] / 2, abs=1e-9)


@pytest.mark.parametrize("cutoff", [0.05, 1, 25, 49])
def test_the_padding_outlasts_the_transient(cutoff):
    assert derivative(T, T**3, 2, cutoff=cutoff) == pytest.approx(6 * T, abs=1e-5)


def test_missing_values_change_nothing_far_from_them():
    y = NOISE.copy()
    y[100:130] = y[200] = np.nan
    with pytest.warns(nds.DataWarning, match="31 missing"):
        found = derivative(T, y, 1, cutoff=5)
    assert found[600:] == pytest.approx(derivative(T, NOISE, 1, cutoff=5)[600:], abs=1e-8)


def test_challis_s_criterion_is_the_sum_of_squared_autocorrelations():
    r = NOISE[:57]
    correlations = np.correlate(r, r, "full")[r.size :] / (r @ r)
    assert _autocorrelation(r) == pytest.approx(correlations @ correlations)


def test_a_cutoff_at_the_nyquist_frequency_is_refused():
    with pytest.raises(nds.Declined, match="below the Nyquist frequency, 50"):
        derivative(T, NOISE, 1, cutoff=50)
