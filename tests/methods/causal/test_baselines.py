"""Each causal baseline against its definition, computed in another way."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.signal import lsim, savgol_coeffs

import ndsbench as nds

STEP = 0.01
T = STEP * np.arange(600)
Y = np.sin(3 * T) + np.random.default_rng(0).uniform(-0.02, 0.02, T.size)


def run(name, y=Y, times=None, **params):
    return nds.stream(name, step=STEP, **params).run(y, times)


def test_differences():
    np.testing.assert_allclose(run("difference", span=7)[7:], (Y[7:] - Y[:-7]) / (7 * STEP))
    np.testing.assert_allclose(run("difference", span=4, delay=5 * STEP)[7:], (Y[4:-3] - Y[:-7]) / (4 * STEP))
    second = (Y[6:] - 2 * Y[3:-3] + Y[:-6]) / (3 * STEP) ** 2
    np.testing.assert_allclose(run("difference", span=3, order=2)[6:], second)


def test_the_first_order_filter_is_the_continuous_one():
    _, expected, _ = lsim(([1, 0], [0.05, 1]), Y - Y[0], T)
    np.testing.assert_allclose(run("first-order", time_constant=0.05), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("window", "degree", "order", "lag"), [(2, 1, 1, 0), (21, 2, 1, 3), (150, 4, 2, 0), (9, 3, 2, 4)]
)
def test_the_polynomial_is_savitzky_and_golay_s(window, degree, order, lag):
    weights = savgol_coeffs(window, degree, deriv=order, delta=STEP, pos=window - 1 - lag)
    found = run("polynomial", window=window, degree=degree, order=order, delay=lag * STEP)
    np.testing.assert_allclose(found[window - 1 :], np.convolve(Y, weights, "valid"), atol=1e-6)


def test_a_long_window_gathers_no_round_off():
    t = STEP * np.arange(300_000)
    slopes = run("polynomial", np.polyval([1e-9, 0, 1e-3, 1, 1e4], t), window=20_001, degree=4)
    np.testing.assert_allclose(slopes[20_000:], np.polyval([4e-9, 0, 2e-3, 1], t[20_000:]), rtol=1e-8)


def by_filterpy(y, steps, states, bandwidth):
    """The filter, its means and its covariances. A sample's variance is 1, and time is in steps."""
    kalman = pytest.importorskip("filterpy.kalman")
    from filterpy.common import Q_continuous_white_noise, kinematic_state_transition

    def transition(h):
        return kinematic_state_transition(states - 1, h)

    def noise(h):
        return Q_continuous_white_noise(states, h, (bandwidth * STEP) ** (2 * states))

    model = kalman.KalmanFilter(states, 1)
    model.H, model.P, model.F, model.Q = np.eye(1, states), 1e7 * np.eye(states), transition(1), noise(1)
    samples = [None if np.isnan(value) else value for value in y]
    means, covariances, _, _ = model.batch_filter(samples, Fs=list(map(transition, steps)), Qs=list(map(noise, steps)))
    return model, means, covariances


@pytest.mark.parametrize(("states", "order", "lag"), [(2, 1, 0), (3, 1, 7), (3, 2, 1), (4, 2, 12)])
def test_kalman_is_filterpy_s_filter_and_smoother(states, order, lag):
    y = Y.copy()
    y[[30, 400, 401, 402]] = np.nan
    model, means, covariances = by_filterpy(y, np.ones(y.size), states, 20)
    found = run("kalman", y, bandwidth=20, states=states, order=order, delay=lag * STEP)
    for now in (25, 33, 399, 401, 405, 599):  # starting, settled, within a gap and after it
        smoothed, *_ = model.rts_smoother(means[: now + 1][-lag - 1 :], covariances[: now + 1][-lag - 1 :])
        assert found[now] == pytest.approx(smoothed[0, order, 0] / STEP**order, rel=1e-5)


@pytest.mark.parametrize("states", [2, 3, 4])
def test_kalman_on_uneven_steps_is_filterpy_s(states):
    steps = np.random.default_rng(1).uniform(0.2, 3, 200)
    _, means, _ = by_filterpy(Y[:200], steps, states, 20)
    found = run("kalman", Y[:200], STEP * np.cumsum(steps), bandwidth=20, states=states)
    np.testing.assert_allclose(found[20:], means[20:, 1, 0] / STEP, atol=1e-5)


@pytest.mark.parametrize("filtering", [0, 1, 2])
@pytest.mark.parametrize(("smoothness", "order"), [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2)])
def test_levant_converges_to_the_backward_difference_and_does_not_chatter(smoothness, order, filtering):
    t = STEP * np.arange(6000)
    found = run("levant", np.sin(t + 1), limit=1.5, smoothness=smoothness, order=order, filtering=filtering)
    ages = np.arange(smoothness)
    weights = np.linalg.inv(np.vander(-STEP * ages, increasing=True))[order] * math.factorial(order)
    np.testing.assert_allclose(found[-500:], np.convolve(np.sin(t + 1), weights, "valid")[-500:], atol=1e-8)


def test_levant_follows_its_differential_equation():
    limit, fine = 30, 2e-5
    z0 = z1 = 0.0
    for k in range(10_000):
        miss = math.sin(3 * k * fine) - z0
        z0 += fine * (z1 + 1.5 * math.copysign(math.sqrt(limit * abs(miss)), miss))
        z1 += fine * 1.1 * limit * np.sign(miss)
        if k == 2500:  # before it has converged
            expected = z1
    slopes = nds.stream("levant", step=fine, limit=limit).run(np.sin(3 * fine * np.arange(10_000)))
    assert slopes[[2500, -1]] == pytest.approx([expected, z1], abs=5e-3)


def test_seeber_haimovich_by_its_formula():
    limit, memory = 9, 15
    found = run("seeber-haimovich", limit=limit, memory=memory)
    for k in range(20, 600, 13):
        excesses = [
            abs(Y[k - j] - Y[k] + (Y[k] - Y[k - chord]) * j / chord) - limit * STEP**2 * j * (chord - j) / 2
            for chord in range(2, memory + 1)
            for j in range(1, chord + 1)
        ]
        span = max(math.ceil(2 * math.sqrt(max(0, *excesses) / 2 / limit) / STEP), 1)
        assert found[k] == pytest.approx((Y[k] - Y[k - span]) / (span * STEP))


def test_the_adaptive_window_is_the_longest_that_a_line_fits():
    delta = 0.021

    def fits(y):
        design = np.c_[np.ones(y.size), np.arange(y.size)]
        return linprog([0, 0], np.r_[design, -design], np.r_[y + delta, delta - y], bounds=(None, None)).success

    found = run("adaptive-window", delta=delta)
    for k in range(100, 600, 71):
        length = next(n for n in range(2, k) if not fits(Y[k - n : k + 1])) - 1
        assert found[k] == pytest.approx(np.polyfit(T[: length + 1], Y[k - length : k + 1], 1)[0])


def test_the_adaptive_window_reads_a_slow_encoder():
    counts = np.round(0.0437 * np.arange(1500))
    assert run("adaptive-window", counts, delta=0.5)[500:] == pytest.approx(4.37, rel=0.01)


def test_the_optimal_filter_with_no_delay_is_one_difference():
    optimal = run("optimal", smoothness=2, limit=4, delta=0.01)
    np.testing.assert_allclose(optimal, run("difference", span=10), atol=1e-3)  # 2 √(δ/L) is 10 steps
