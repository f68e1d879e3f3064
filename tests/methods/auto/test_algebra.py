"""The banded fits against dense algebra, and the whitening filter against SciPy's Toeplitz solver."""

import numpy as np
import pytest
from ndsbench_methods.auto.autoregression import MOVING_AVERAGE, ONE_POLE, TWO_POLES, Shape, autoregression
from ndsbench_methods.auto.averaging.stationary import stationary
from ndsbench_methods.auto.choosing.intervals import _log_mass
from ndsbench_methods.auto.model import Model
from ndsbench_methods.auto.smoother import smoother_of
from ndsbench_methods.blas import one_thread
from scipy.interpolate import BSpline
from scipy.linalg import solve_toeplitz, toeplitz
from scipy.optimize import minimize_scalar
from scipy.signal import freqz
from scipy.stats import norm, truncnorm
from threadpoolctl import threadpool_info, threadpool_limits


def test_the_stationary_fit_is_a_gaussian_process():
    u = np.linspace(0, 1, 300)
    y = np.sin(25 * u) + np.cos(37 * u) + np.random.default_rng(0).normal(0, 0.02, u.size)
    fit = stationary(smoother_of(Model(u, y, np.ones(u.size), np.zeros(u.size, bool), 0.02), 7), 6, 28.0)

    lags = u[:, None] - u
    kernel = np.exp(-((lags / fit.length_scale) ** 2) / 2)
    line = 1e4 * (1 + np.outer(u, u))

    def deviance(log_ratio):
        covariance = np.exp(log_ratio) * kernel + line + np.eye(u.size)
        return (u.size - 2) * np.log(y @ np.linalg.solve(covariance, y)) + np.linalg.slogdet(covariance)[1]

    ratio = np.exp(minimize_scalar(deviance, bounds=(0, 20)).x)
    weights = np.linalg.solve(ratio * kernel + line + np.eye(u.size), y)
    slope = (-ratio * lags / fit.length_scale**2 * kernel + 1e4 * u) @ weights
    np.testing.assert_allclose(BSpline(fit.knots, fit.c, 7)(u, 1), slope, atol=0.3)  # of 60; the noise makes 1


def test_one_pole_is_a_first_order_autoregression():
    process = autoregression(Shape(ONE_POLE, 0.8))
    np.testing.assert_allclose(process.taps, [[1, 0], [1, -0.8]], atol=1e-9)
    np.testing.assert_allclose(process.variances, [1, 1 - 0.8**2])


def test_the_taps_solve_the_yule_walker_equations():
    process = autoregression(Shape(MOVING_AVERAGE, 5, floor=0.02))
    covariances = np.maximum(5 - np.arange(len(process.taps)), 0) / 25
    covariances[0] += 0.02
    np.testing.assert_allclose(-process.taps[-1, 1:], solve_toeplitz(covariances[:-1], covariances[1:]), atol=1e-8)


def test_the_spectrum_of_two_poles_is_scipy_s():
    frequencies, response = freqz(0.4**2, np.poly([0.6, 0.6]), np.linspace(0.01, 3, 50))
    np.testing.assert_allclose(Shape(TWO_POLES, 0.6).spectrum(frequencies), np.abs(response) ** 2)


def test_the_transposed_whitening_filter_is_its_adjoint():
    rng = np.random.default_rng(0)
    u, correlation = np.linspace(0, 1, 60), autoregression(Shape(MOVING_AVERAGE, 4, floor=0.1))
    model = Model(u, u, np.ones(u.size), np.arange(u.size) == 20, 0.1, correlation=correlation)
    first, second = rng.standard_normal((2, u.size - 1))
    assert first @ model.innovations(second) == pytest.approx(model.innovations(first, transposed=True) @ second)


@pytest.mark.parametrize("offset", [-9.0, -0.6, 0.0, 0.2, 3.0])
def test_the_moments_of_an_interval_are_the_truncated_normal_s(offset):
    deviation, low, high = 0.7, (offset - 0.5) / 0.7, (offset + 0.5) / 0.7
    log_mass, slope, curvature = (term[0] for term in _log_mass(np.array([offset]), 1.0, np.array([deviation])))
    mean, variance = truncnorm.stats(low, high, scale=deviation)
    assert np.exp(log_mass) == pytest.approx(
        norm.cdf(-abs(offset) + 0.5, 0, 0.7) - norm.cdf(-abs(offset) - 0.5, 0, 0.7)
    )
    assert deviation**2 * slope == pytest.approx(mean, abs=1e-9)
    assert deviation**2 - deviation**4 * curvature == pytest.approx(variance, rel=1e-6)


def test_a_fit_under_correlated_noise_is_generalised_least_squares():
    u = np.linspace(0, 1, 150)
    y = np.sin(5 * u) + np.random.default_rng(0).normal(0, 0.1, u.size)
    model = Model(u, y, np.ones(u.size), np.zeros(u.size, bool), 0.1, correlation=autoregression(Shape(ONE_POLE, 0.8)))
    fit = smoother_of(model, 4).fit(0.05, 3)

    size = len(fit.c)
    basis = BSpline(fit.octave.knots, np.eye(size), 4)
    penalty = np.zeros((len(fit.rows), size + fit.rows.shape[1]))
    for j, row in enumerate(fit.rows * fit.strengths[:, None]):
        penalty[j, j : j + row.size] = row
    weighted = np.linalg.solve(toeplitz(0.8 ** np.arange(u.size)), basis(u)).T
    covariance = np.linalg.inv(weighted @ basis(u) + penalty[:, :size].T @ penalty[:, :size])

    np.testing.assert_allclose(fit.derivative(1)(u), basis(u, 1) @ covariance @ weighted @ y, atol=1e-6)
    variances = fit.variance * np.diag(basis(u, 1) @ covariance @ basis(u, 1).T)
    np.testing.assert_allclose(fit.deviation(1)(u) ** 2, variances, rtol=1e-6)
    assert fit.freedom == pytest.approx(np.trace(covariance @ weighted @ basis(u)))


def test_the_limit_on_blas_ends_with_its_last_user():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    first, second = one_thread(), one_thread()
    with threadpool_limits(2):
        before = threads()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert 1 in threads()
        assert threads() == before != {1}
