"""The Gaussian process against scikit-learn, and against the dense formulas in 80 digits."""

import json
import math
import warnings
from functools import cache

import mpmath
import numpy as np
import pytest
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

import ndsbench as nds
from ndsbench.testing import assert_conforms
from ndsbench.tuning.scan import at_least_cost

NUS = [0.5, 1.5, 2.5, 3.5, 4.5, math.inf]
RNG = np.random.default_rng(0)
T = np.sort(RNG.uniform(0, 3, 90))
Y = np.sin(3 * T) + 0.5 + 0.05 * RNG.standard_normal(T.size)
DATA = nds.Samples(T, Y, domain=(-0.5, 3.5))
POINTS = np.r_[RNG.uniform(-0.5, 3.5, 30), -0.5, 3.5, T[[0, 40, -1]]]


def process(nu=None, **params):
    if nu == math.inf:
        return nds.get_method("gaussian-process", kernel="squared-exponential", **params)
    return nds.get_method("gaussian-process", nu=nu, **params)


def their_kernel(nu, length_scale, amplitude):
    return kernels.ConstantKernel(amplitude**2) * kernels.Matern(length_scale, nu=nu)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


# Fixed hyper-parameters.


@pytest.mark.parametrize("length_scale", [0.004, 0.4, 6.0])
@pytest.mark.parametrize("nu", NUS)
@pytest.mark.usefixtures("absurd_parameters")
def test_it_agrees_with_scikit_learn(nu, length_scale):
    theirs = GaussianProcessRegressor(their_kernel(nu, length_scale, 1.3), alpha=0.05**2, optimizer=None)
    mean, deviation = theirs.fit(T[:, None], Y).predict(POINTS[:, None], return_std=True)
    ours = process(nu, length_scale=length_scale, amplitude=1.3, noise=0.05, mean="zero").recover(DATA, 0)
    assert ours(POINTS) == pytest.approx(mean, abs=1e-9)
    assert ours.deviation(POINTS) == pytest.approx(deviation, rel=1e-8)
    assert ours.params["log_marginal_likelihood"] == pytest.approx(theirs.log_marginal_likelihood_value_, rel=1e-10)


@pytest.mark.parametrize("nu", [1.5, 3.5, math.inf])
def test_draws_have_scikit_learn_s_covariance(nu):
    theirs = GaussianProcessRegressor(their_kernel(nu, 0.6, 1.3), alpha=0.05**2, optimizer=None)
    points = np.linspace(-0.2, 3, 25)
    mean, expected = theirs.fit(T[:, None], Y).predict(points[:, None], return_cov=True)
    ours = process(nu, length_scale=0.6, amplitude=1.3, noise=0.05, mean="zero").recover(DATA, 0)
    deviation = np.sqrt(np.diag(expected))
    standardised = (ours.sample(points, 4000, seed=0) - mean) / deviation
    assert np.abs(standardised.mean(axis=0)).max() < 0.07
    assert np.cov(standardised.T) == pytest.approx(expected / np.outer(deviation, deviation), abs=0.08)


@pytest.mark.parametrize("size", [60, 4000])
@pytest.mark.parametrize("nu", [2.5, math.inf])
def test_draws_are_functions_whose_slopes_have_the_band_s_spread(nu, size):
    t = np.linspace(0, 3, size)
    y = np.outer(np.sin(t) + np.random.default_rng(0).normal(0, 0.1, size), [1, 10])
    result = process(nu, length_scale=2.0, noise_ratio=0.1).recover(nds.Samples(t, y))
    points = np.linspace(0.001, 2.9, 7)
    slopes = result.sample(points, 2000, seed=0)
    assert slopes.std(axis=0) == pytest.approx(result.deviation(points), rel=0.07)
    after, before = (result.derivative(0).sample(points + h, 2000, seed=0) for h in (1e-5, -1e-5))
    np.testing.assert_allclose(slopes, (after - before) / 2e-5, atol=1e-5)


def test_a_peak_at_an_end_is_exactly_there_in_spite_of_round_off():
    result = process(math.inf).recover(nds.Samples(T, np.exp(T) + 0.001 * np.sin(1e3 * T)))
    with pytest.warns(nds.DataWarning, match="at the end"):
        peak = result.peak()
    assert (peak.location, *peak.location_interval) == (T[-1],) * 3


def test_an_order_beyond_the_fit_s_smoothness_is_declined():
    with pytest.raises(nds.Declined, match="no derivative of order 2"):
        process(1.5).recover(DATA).derivative(2)


def test_the_pieces_of_a_cleaned_fit_have_one_posterior():
    t = np.linspace(0, 6, 120)
    y = np.sin(t) + 3 * (t > 2) + 3 * (t > 5.7) + np.random.default_rng(0).normal(0, 0.01, t.size)
    result = nds.get_method("gaussian-process+clean", kernel="squared-exponential").recover(nds.Samples(t, y))
    assert len(result.params["breaks"]) == 2
    assert result.peak(trough=True).location == pytest.approx(np.pi, abs=0.05)
    assert result.derivative(0).sample(t, 200, seed=0).mean(axis=0) == pytest.approx(y, abs=0.05)
    assert result.sample(t, 2000, seed=0).std(axis=0) == pytest.approx(result.deviation(t), rel=0.08)


def covariance(nu, length_scale, lag, order=0):
    """The kernel's derivative, from Rasmussen and Williams's equations 4.9 and 4.16."""
    if nu == math.inf:
        rate = 1 / (mpmath.sqrt(2) * length_scale)
        return (-rate) ** order * mpmath.hermite(order, rate * lag) * mpmath.exp(-((rate * lag) ** 2))
    rate = mpmath.sqrt(2 * nu) / length_scale
    p = int(nu)
    c = [mpmath.mpf(2**k * math.comb(p, k)) / math.perm(2 * p, k) for k in range(p + 1)] + [0]
    for _ in range(order):  # (c e^-x)' = (c' - c) e^-x
        c = [(k + 1) * c[k + 1] - c[k] for k in range(p + 1)] + [0]
    x = rate * abs(lag)
    return mpmath.sign(lag or 1) ** order * rate**order * sum(c[k] * x**k for k in range(p + 1)) * mpmath.exp(-x)


def ordinary_kriging(nu, length_scale, ratio, t, y, points):
    """For amplitude 1: the restricted log likelihood, and the means and deviations of each order up to 4."""
    with mpmath.workdps(80):
        t = [mpmath.mpf(value) for value in t]
        y = mpmath.matrix(y.tolist())
        ones = mpmath.ones(len(t), 1)
        gram = mpmath.matrix([[covariance(nu, length_scale, a - b) for a in t] for b in t])
        gram += mpmath.mpf(ratio) ** 2 * mpmath.eye(len(t))
        inverse = gram**-1
        precision = (ones.T * inverse * ones)[0]
        constant = (ones.T * inverse * y)[0] / precision
        y -= constant * ones
        deviance = (y.T * inverse * y)[0] + mpmath.log(mpmath.det(gram) * precision * (2 * mpmath.pi) ** (len(t) - 1))

        def moments(point, order):
            cross = mpmath.matrix([covariance(nu, length_scale, point - a, order) for a in t])
            weights = cross.T * inverse
            prior = (-1) ** order * covariance(nu, length_scale, 0, 2 * order)
            variance = prior - (weights * cross)[0] + ((order == 0) - (weights * ones)[0]) ** 2 / precision
            return float((order == 0) * constant + (weights * y)[0]), float(mpmath.sqrt(variance))

        orders = [order for order in range(5) if order < nu]
        return float(-deviance / 2), [np.transpose([moments(point, order) for point in points]) for order in orders]


EVEN = np.linspace(0, 1, 14)
HARD_CASES = {  # points, length scale, noise ratio
    "even": (EVEN, 0.3, 0.05),
    "long length scale": (EVEN, 300.0, 1e-8),
    "tiny noise": (EVEN**1.5, 1.0, 1e-9),
    "nearly repeated": (np.sort(np.r_[EVEN[::2], EVEN[::2] + 10.0 ** -np.arange(15, 1, -2)]), 0.5, 1e-6),
    "repeated": (np.repeat(EVEN[::2], 2), 0.5, 1e-4),
    "large gap": (np.r_[EVEN[:7], 900 + EVEN[7:]], 0.4, 1e-7),
    "graded": (np.geomspace(1e-9, 1, 14), 2.0, 1e-6),
}


@pytest.mark.parametrize("case", HARD_CASES)
@pytest.mark.parametrize("nu", NUS)
@pytest.mark.usefixtures("absurd_parameters")
def test_derivatives_and_their_deviations_are_those_of_the_dense_formulas(nu, case):
    t, length_scale, ratio = HARD_CASES[case]
    y = np.sin(t / length_scale) + ratio * np.random.default_rng(1).standard_normal(t.size)
    points = np.array([t[0], t[0] + 1e-10, (t[2] + t[3]) / 2, t[6] + 0.03, t[9], t[-1] - 1e-12, t[-1]])
    likelihood, expected = ordinary_kriging(nu, length_scale, ratio, t, y, points)
    method = process(nu, length_scale=length_scale, amplitude=1, noise=ratio)
    for order, (mean, deviation) in enumerate(expected):
        result = method.recover(nds.Samples(t, y), order)
        assert (result(points) - mean) / deviation == pytest.approx(0, abs=1e-5)
        assert result.deviation(points) / deviation == pytest.approx(1, abs=1e-5)
        assert result.params["log_marginal_likelihood"] == pytest.approx(likelihood, abs=1e-5)


@pytest.mark.parametrize("nu", [2.5, math.inf])
def test_many_samples_agree_with_scikit_learn(nu):
    """They fill several of the squared exponential's blocks, and the samples' own states are looked up."""
    t = np.sort(np.r_[np.linspace(0, 1, 400), np.random.default_rng(2).uniform(1.5, 9, 200)])
    y = np.sin(5 * t)
    theirs = GaussianProcessRegressor(their_kernel(nu, 0.1, 1), alpha=0.01, optimizer=None).fit(t[:, None], y)
    mean, deviation = theirs.predict(t[:, None], return_std=True)
    ours = process(nu, length_scale=0.1, amplitude=1, noise=0.1, mean="zero").recover(nds.Samples(t, y), 0)
    assert ours(t) == pytest.approx(mean, abs=1e-10)
    assert ours.deviation(t) == pytest.approx(deviation, rel=1e-9)


@pytest.mark.parametrize("nu", [3.5, math.inf])
def test_a_long_record_is_locally_what_a_short_one_is(nu):
    t = np.cumsum(np.random.default_rng(3).exponential(size=100_000))
    y = np.sin(t / 20) + 0.01 * np.random.default_rng(4).standard_normal(t.size)
    method = process(nu, length_scale=30, amplitude=1, noise=0.01, mean="zero")
    whole = method.recover(nds.Samples(t, y), 2)
    tail = method.recover(nds.Samples(t[-4000:], y[-4000:]), 2)
    assert whole(t[-50:]) == pytest.approx(tail(t[-50:]), abs=1e-10)
    assert whole.deviation(t[-50:]) == pytest.approx(tail.deviation(t[-50:]), rel=1e-8)


@pytest.mark.parametrize("nu", [2.5, math.inf])
def test_series_fitted_together_have_their_own_bands(nu):
    method = process(nu, length_scale=0.5, noise_ratio=0.05)
    both = method.recover(nds.Samples(T, np.column_stack([Y, 1e6 * Y[::-1]])))
    second = method.recover(nds.Samples(T, 1e6 * Y[::-1]))
    np.testing.assert_allclose(np.array(both.band(T))[:, :, 1], second.band(T), rtol=1e-9)
    assert both.params["noise"][1] == pytest.approx(second.params["noise"])


def test_gaps_that_are_nearly_equal_are_not_taken_for_equal():
    t = np.arange(60) + np.random.default_rng(12).uniform(-1e-6, 1e-6, 60)
    y = np.sin(t / 3)
    theirs = GaussianProcessRegressor(their_kernel(2.5, 4, 1), alpha=0.01, optimizer=None).fit(t[:, None], y)
    ours = process(2.5, length_scale=4, amplitude=1, noise=0.1, mean="zero").recover(nds.Samples(t, y), 0)
    assert ours(t) == pytest.approx(theirs.predict(t[:, None]), abs=1e-11)


def test_a_determinant_far_below_the_smallest_float_is_summed_in_logarithms():
    """With ν = 1/2 and no noise the samples are an AR(1) process, whose likelihood has a closed form."""
    t = np.arange(1000.0)
    y = np.sin(t / 50)
    correlation = math.exp(-1 / 200)
    innovations = norm(scale=math.sqrt(1 - correlation**2))
    expected = norm.logpdf(y[0]) + innovations.logpdf(y[1:] - correlation * y[:-1]).sum()
    ours = process(0.5, length_scale=200, amplitude=1, noise=1e-9, mean="zero").recover(nds.Samples(t, y), 0)
    assert ours.params["log_marginal_likelihood"] == pytest.approx(expected, rel=1e-10)


def test_the_band_from_coefficients_is_that_of_samples_with_as_much_information():
    """By Parseval, M samples have √(M/π) times the noise. Only N + 1 are independent, and those give the amplitude."""
    series = np.polynomial.Chebyshev.interpolate(lambda x: np.sin(4 * x), 15)
    kernel = their_kernel(2.5, 0.7, 1)
    few = np.polynomial.chebyshev.chebpts1(16)
    gram = kernel(few[:, None]) + 0.01**2 * 16 / np.pi * np.eye(16)
    amplitude = math.sqrt(series(few) @ np.linalg.solve(gram, series(few)) / 16)
    many = np.polynomial.chebyshev.chebpts2(257)
    theirs = GaussianProcessRegressor(kernel, alpha=0.01**2 * 257 / np.pi, optimizer=None)
    mean, deviation = theirs.fit(many[:, None], series(many)).predict(few[:, None], return_std=True)
    ours = process(2.5, length_scale=0.7, noise_ratio=0.01, mean="zero").recover(nds.Coefficients(series), 0)
    assert ours(few) == pytest.approx(mean, abs=1e-9)
    assert ours.deviation(few) == pytest.approx(amplitude * deviation, rel=1e-8)


# Tuning.


@pytest.mark.parametrize("given", [{}, {"noise": 0.08}, {"amplitude": 2.0}, {"length_scale": 0.7}], ids=str)
@pytest.mark.parametrize("nu", [1.5, 2.5, math.inf])
def test_the_optimum_is_scikit_learns(nu, given):
    def bounds(name):
        return "fixed" if name in given else (1e-5, 1e5)

    kernel = kernels.ConstantKernel(given.get("amplitude", 1) ** 2, bounds("amplitude"))
    kernel *= kernels.Matern(given.get("length_scale", 1), bounds("length_scale"), nu=nu)
    kernel += kernels.WhiteKernel(given.get("noise", 0.1) ** 2, bounds("noise"))
    with warnings.catch_warnings(action="ignore"):
        theirs = GaussianProcessRegressor(kernel, alpha=0, n_restarts_optimizer=1, random_state=0).fit(T[:, None], Y)
    ours = process(nu, mean="zero", **given).recover(DATA, 0).params
    assert ours["log_marginal_likelihood"] >= theirs.log_marginal_likelihood_value_ - 1e-6
    found = [ours["amplitude"] ** 2, ours["length_scale"], ours["noise"] ** 2]
    fitted = theirs.kernel_
    assert found == pytest.approx([fitted.k1.k1.constant_value, fitted.k1.k2.length_scale, fitted.k2.noise_level], 5e-3)
    assert {name: ours[name] for name in given} == given


@pytest.mark.parametrize("ripple", [0.01, 0.02, 0.05])
@pytest.mark.parametrize("nu", [2.5, math.inf])
@pytest.mark.usefixtures("absurd_parameters")
def test_the_higher_of_two_peaks_is_found(nu, ripple):
    t = np.linspace(0, 1, 300)
    data = nds.Samples(t, np.sin(4 * t) + ripple * np.sin(130 * t) + np.random.default_rng(5).normal(0, 0.01, t.size))
    on_a_grid = [
        process(nu, length_scale=length_scale, noise_ratio=ratio).recover(data).params["log_marginal_likelihood"]
        for length_scale in np.geomspace(0.01, 3, 20)
        for ratio in np.geomspace(1e-4, 0.3, 12)
    ]
    assert process(nu).recover(data).params["log_marginal_likelihood"] >= max(on_a_grid)


@cache
def draws(nu):
    t = np.linspace(0, 1, 400)
    rng = np.random.default_rng(6)
    root = np.linalg.cholesky(their_kernel(nu, 0.05, 1)(t[:, None]) + 0.002**2 * np.eye(t.size))
    return nds.Samples(t, root @ rng.standard_normal(t.size))


@pytest.mark.parametrize("nu", [0.5, 1.5, 2.5, math.inf])
def test_the_kernel_that_made_the_data_is_chosen(nu):
    assert process().recover(draws(nu), 0).params.get("nu", math.inf) == nu


def test_a_barely_smooth_enough_kernel_needs_clear_evidence():
    t = np.linspace(0, 1, 200)
    noise = np.random.default_rng(11).standard_normal(t.size)
    faint = nds.Samples(t, np.abs(t - 0.4) + 0.01 * noise)
    clear = nds.Samples(t, np.abs(t - 0.4) + 0.0001 * noise)
    assert process().recover(faint, 0).params["nu"] == 1.5
    assert process().recover(faint, 1).params["nu"] > 1.5
    assert process().recover(clear, 1).params["nu"] == 1.5


@pytest.mark.parametrize("order", range(6))
def test_only_kernels_with_the_derivative_are_chosen(order):
    assert order < process().recover(draws(0.5), order).params.get("nu", math.inf)


@pytest.mark.parametrize("order", [1, 2])
def test_the_band_covers_about_95_percent(order):
    t = np.linspace(0, 1, 200)
    truth = 9**order * np.sin(9 * t + order * np.pi / 2)
    y = np.sin(9 * t)[:, None] + np.random.default_rng(7).normal(0, 0.05, (t.size, 20))
    lower, upper = process().recover(nds.Samples(t, y), order).band(t)
    assert 0.92 < np.mean((truth >= lower.T) & (truth <= upper.T)) < 0.99


@pytest.mark.usefixtures("absurd_parameters")
def test_the_oracle_beats_the_likelihood():
    def error(method):
        return rms(method.recover(DATA)(T) - 3 * np.cos(3 * T))

    assert error(at_least_cost(process(), DATA, 1, error, first_scan=8)) < error(process())


def test_variants_keep_what_the_user_set():
    variants = process(kernel="matern", length_scale=2).tuning_variants(DATA, 2)
    assert sorted((v.nu, v.length_scale, v.noise_ratio) for v in variants) == [(nu, 2, None) for nu in NUS[2:-1]]


@pytest.mark.parametrize("rule", ["likelihood", "gcv", "discrepancy", "lepskii"])
@pytest.mark.parametrize("nu", [None, math.inf])
def test_the_shared_rules_work(nu, rule):
    truth = 3 * np.cos(3 * T)
    assert rms(process(nu, rule=rule).recover(nds.Samples(T, Y))(T) - truth) < 0.25 * rms(truth)


@pytest.mark.parametrize("nu", [2.5, math.inf])
def test_resolving_halves_a_wave_of_that_degrees_wavelength(nu):
    t = np.linspace(0, 1, 2000)
    data = nds.Samples(t, np.sin(40 * np.pi * t))
    method = process(nu, length_scale=0.03)
    smoothed = method.at(method.resolving(40, data, 0)).recover(data, 0)(t)
    assert smoothed[800:1200] == pytest.approx(data.y[800:1200] / 2, abs=2e-3)


# The interface.


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("nu", [None, 2.5, math.inf])
def test_conforms(nu, order):
    assert_conforms(process(nu), order=order)


@pytest.mark.parametrize("params", [{}, {"noise": 0.04}, {"noise": 0}, {"noise_ratio": 0.01}, {"rule": "gcv"}], ids=str)
def test_a_result_can_be_reproduced(params):
    result = process(**params).recover(DATA)
    again = result.method.recover(DATA)
    assert not result.method.adaptive
    np.testing.assert_array_equal(again.band(POINTS), result.band(POINTS))
    assert json.loads(json.dumps(result.params, allow_nan=False)) == result.params


def test_fixing_everything_by_scikit_learns_names_is_linear():
    assert not process(1.5, length_scale=1, amplitude=1, noise=0.1).adaptive
    assert process(1.5, amplitude=1, noise=0.1).adaptive


@pytest.mark.parametrize(
    ("gain", "offset", "stretch", "shift"),
    [(1e200, 0, 1, 0), (1e-200, 0, 1, 0), (1e200, 0, 1e200, 0), (1e-200, 0, 1e-200, 0), (1, 1e6, 1, 0), (1, 0, 1, 1e6)],
)
@pytest.mark.parametrize("nu", [None, 2.5])
def test_units_change_nothing(nu, gain, offset, stretch, shift):
    t = stretch * T + shift
    rescaled = np.array(process(nu).recover(nds.Samples(t, gain * Y + offset), 2).band(t)) * (stretch / gain) * stretch
    np.testing.assert_allclose(rescaled, process(nu).recover(nds.Samples(T, Y), 2).band(T), atol=1e-6)


def test_shuffled_and_copied_rows_are_not_taken_for_clean_data():
    rows = np.random.default_rng(8).permutation(2 * T.size) // 2
    found = process().recover(nds.Samples(T[rows], Y[rows])).params
    assert found["noise_ratio"] == pytest.approx(process().recover(nds.Samples(T, Y)).params["noise_ratio"])


def test_noise_between_close_pairs_is_not_taken_for_signal():
    t = np.repeat(np.linspace(0, 1, 4), 2) + np.tile([0, 1e-9], 4)
    y = np.sin(6 * t)[:, None] + np.random.default_rng(10).normal(0, 0.01, (8, 6))
    assert np.abs(process().recover(nds.Samples(t, y))(t)).max() < 20


@pytest.mark.parametrize("level", [0, 3.3])
def test_a_constant_has_no_slope(level):
    assert not process().recover(nds.Samples(T, np.full(T.size, level)))(T).any()


@pytest.mark.parametrize("noise", [None, 0, 1e-15])
def test_clean_data(noise):
    assert process(noise=noise).recover(nds.Samples(T, np.sin(3 * T)))(T) == pytest.approx(3 * np.cos(3 * T), abs=1e-8)


def test_no_noise_means_interpolation():
    assert process(1.5, noise=0).recover(DATA, 0)(T) == pytest.approx(Y, abs=1e-9)


@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_few_points_on_a_line(count):
    t = np.arange(count) ** 1.5
    assert process().recover(nds.Samples(t, 2 * t))(t) == pytest.approx(2, abs=1e-3)


def test_too_few_points_to_show_noise_are_interpolated():
    t = np.array([0, 1, 3])
    assert process().recover(nds.Samples(t, t**2))(t) == pytest.approx(2 * t, abs=1e-4)


@pytest.mark.parametrize("known", [False, True])
def test_noise_in_coefficients_is_found_and_smoothed(known):
    series = np.polynomial.Chebyshev.interpolate(lambda x: np.sin(4 * x), 128)
    clean = nds.Coefficients(series).convert("orthonormal")
    data = clean.like(clean.values + np.random.default_rng(9).normal(0, 1e-4, 129))
    result = process(noise=1e-4 if known else None).recover(data)
    x = np.linspace(-1, 1, 101)
    assert result.params["noise"] == pytest.approx(1e-4, rel=0.15)
    assert rms(result(x) - 4 * np.cos(4 * x)) < 3e-3  # with no smoothing it is 0.3


def test_a_short_series_is_its_polynomial():
    series = np.polynomial.Legendre([1, -2, 0.5, 1], domain=[3, 8])
    t = np.linspace(3, 8, 9)
    assert process().recover(nds.Coefficients(series))(t) == pytest.approx(series.deriv()(t), abs=1e-8)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"kernel": "rbf"}, "unknown kernel"),
        ({"mean": "linear"}, "unknown mean"),
        ({"nu": 2}, "nu must be one of"),
        ({"nu": math.inf}, "squared-exponential"),
        ({"nu": 1.5, "kernel": "squared-exponential"}, "nu belongs to the Matérn"),
        ({"length_scale": 0}, "length_scale must be"),
        ({"amplitude": -1}, "amplitude must be"),
        ({"noise_ratio": 1e-20}, "noise_ratio must be between"),
        ({"noise_ratio": 1e200}, "noise_ratio must be between"),
        ({"noise_ratio": 1, "noise": 1, "amplitude": 2}, "leave out one"),
        ({"noise_ratio": 1, "noise": 0}, "leave out one"),
    ],
    ids=str,
)
def test_bad_parameters_are_refused(params, message):
    with pytest.raises(ValueError, match=message):
        nds.get_method("gaussian-process", **params)


@pytest.mark.parametrize(
    ("method", "order", "message"),
    [
        (process(1.5), 2, "no derivative of order 2"),
        (process(kernel="matern"), 5, "no derivative of order 5"),
        (process(math.inf, length_scale=1e-9), 1, "too short"),
    ],
)
def test_what_it_cannot_do_is_declined(method, order, message):
    with pytest.raises(nds.Declined, match=message):
        method.recover(DATA, order)


def test_an_overflow_is_declined():
    with pytest.raises(nds.Declined, match="overflows"):
        process().recover(nds.Samples(1e-200 * T, Y), 2)(1e-200)
