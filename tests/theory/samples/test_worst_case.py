"""A method's worst case on samples, against closed forms, quadrature, and the errors that it really makes."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import fftconvolve, savgol_filter

import ndsbench as nds
from ndsbench.theory.samples.peano import kernel_norm
from ndsbench.theory.samples.tuning import best_guarantees

T = np.linspace(0, 2, 201)
BOUNDED = nds.SampleSetting(t=T, order=1, smoothness=3, limit=100, delta=0.01)
GAUSSIAN = replace(BOUNDED, delta=None, sigma=0.01)


def savgol(t, y, order):
    return savgol_filter(y, 21, 2, order, (t[-1] - t[0]) / (t.size - 1))


def error_on_witness(method, setting, bound):
    samples = nds.Samples(setting.t, bound.function(setting.t) + bound.noise)
    estimate = nds.get_method(method).recover(samples, setting.order)(bound.at)
    return abs(estimate - bound.function(bound.at, setting.order))


@pytest.mark.parametrize(
    ("setting", "at", "expected"),
    [(BOUNDED, 1, 0.2525), (BOUNDED, 0, 0.9302), (GAUSSIAN, 1, 0.1154), (GAUSSIAN, 0, 0.4141), (BOUNDED, None, 0.9302)],
)
def test_scipy_s_filter(setting, at, expected):
    bound = nds.worst_case(savgol, setting, at=at)
    assert (bound.upper, bound.lower, bound.exact) == (pytest.approx(expected, rel=5e-4), bound.upper, True)
    assert error_on_witness(savgol, setting, bound) == pytest.approx(bound.upper, rel=1e-8)


@pytest.mark.parametrize(("smoothness", "bias"), [(2, 100 * 0.01 / 2), (3, 100 * 0.01**2 / 6)])
def test_central_differences_have_their_textbook_error(smoothness, bias):
    def central(t, y, order):
        return np.gradient(y, t, edge_order=2)

    bounded = nds.worst_case(central, replace(BOUNDED, smoothness=smoothness), at=1)
    gaussian = nds.worst_case(central, replace(GAUSSIAN, smoothness=smoothness), at=1)
    assert (bounded.upper, gaussian.upper) == pytest.approx((bias + 1, math.hypot(bias, 0.5**0.5)), rel=1e-9)


@pytest.mark.parametrize("smoothness", range(1, 7))
def test_the_kernel_s_norm_against_quadrature(smoothness):
    rng = np.random.default_rng(smoothness)
    offsets = np.sort(rng.uniform(-1, 1, 12))
    weights = rng.standard_normal(12) * (-1) ** np.arange(12)
    u = (np.arange(400_000) + 0.5) / 200_000 - 1
    kernel = np.zeros(u.size)
    for offset, weight in zip(offsets, weights, strict=True):
        between = (min(offset, 0) < u) & (u < max(offset, 0))
        kernel[between] += weight * np.abs(offset - u[between]) ** (smoothness - 1) / math.factorial(smoothness - 1)
    assert kernel_norm(offsets, weights, smoothness) == pytest.approx(2 * np.abs(kernel).mean(), rel=2e-5)


@pytest.mark.parametrize("seed", range(12))
def test_on_a_random_grid_the_witness_is_admissible_and_attains_the_bound(seed):
    rng = np.random.default_rng(seed)
    smoothness = seed % 6 + 1
    t = rng.choice(rng.uniform(0, 2, 50), 70)  # unsorted, with repeats
    setting = nds.SampleSetting(t=t, order=rng.integers(smoothness), smoothness=smoothness, limit=50, delta=0.01)
    method = nds.get_method("savitzky-golay", window=15, degree=smoothness)
    bound = nds.worst_case(method, setting, at=rng.uniform(t.min(), t.max()) if seed % 2 else None)
    assert error_on_witness(method, setting, bound) == pytest.approx(bound.upper, rel=1e-6)
    assert np.abs(bound.noise).max() <= 0.01

    # Differences of the function itself, and not its own word, show that it is in the class and what its derivative is.
    fine, step = np.linspace(t.min(), t.max(), 41, retstep=True)
    assert np.abs(np.diff(bound.function(fine), smoothness)).max() <= 50 * step**smoothness * (1 + 1e-5)
    for order in range(smoothness - 1):
        slope = (bound.function(fine + 1e-6, order) - bound.function(fine - 1e-6, order)) / 2e-6
        assert slope == pytest.approx(bound.function(fine, order + 1), abs=1e-3)


def test_the_worst_over_the_grid_is_the_largest_at_its_points():
    t = np.random.default_rng(0).uniform(0, 2, 30)
    method = nds.get_method("spline", bandwidth=0.03)
    setting = replace(GAUSSIAN, t=t)
    each = [nds.worst_case(method, setting, at=x).upper for x in t]
    bound = nds.worst_case(method, setting)
    assert (bound.upper, bound.at) == (pytest.approx(max(each), rel=1e-9), t[np.argmax(each)])


def test_the_gaussian_worst_case_is_the_rms_error_on_its_function():
    method = nds.get_method("spline", bandwidth=0.015)
    bound = nds.worst_case(method, GAUSSIAN, at=0.505)
    y = bound.function(T)[:, None] + 0.01 * np.random.default_rng(0).standard_normal((T.size, 8000))
    errors = method.recover(nds.Samples(T, y))(0.505) - bound.function(0.505, 1)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(bound.upper, rel=0.03)


@pytest.mark.parametrize(("start", "unit"), [(1e9, 1.0), (0.0, 1e-4), (-5e3, 1e3)])
def test_units_do_not_matter(start, unit):
    setting = replace(BOUNDED, t=start + unit * T, limit=1e6 * 100 / unit**3, delta=1e6 * 0.01)
    scale = 1e6 / unit
    assert nds.worst_case(savgol, setting).upper == pytest.approx(0.93015 * scale, rel=1e-4)
    assert nds.worst_case("optimal", setting, at=start + unit).upper == pytest.approx(0.22451 * scale, rel=1e-4)


def test_dates_count_in_seconds():
    t = np.datetime64("2024-05-01T12:00") + np.arange(201) * np.timedelta64(10, "ms")
    setting = replace(BOUNDED, t=t)
    inside = nds.worst_case(savgol, setting, at=t[100])
    assert inside.upper == pytest.approx(0.2525, rel=5e-4)
    assert error_on_witness(savgol, setting, inside) == pytest.approx(inside.upper)
    assert nds.worst_case(savgol, setting).at == t[0]


def test_a_local_filter_on_a_long_record_is_probed_only_nearby():
    runs = []

    def counted(t, y, order):
        runs.append(1)
        return savgol(t, y, order)

    setting = replace(BOUNDED, t=0.01 * np.arange(20_000))
    assert nds.worst_case(counted, setting, at=100).upper == pytest.approx(0.2525, rel=5e-4)
    assert len(runs) < 100
    with pytest.raises(ValueError, match="give `at`"):
        nds.worst_case(savgol, setting)


@pytest.mark.parametrize(
    ("method", "smoothness", "at", "words"),
    [
        (savgol, 4, 1, "cubics"),
        (lambda t, y, order: np.gradient(y, t), 3, 0, "parabolas"),
        (lambda t, y, order: gaussian_filter1d(y, 4, order=1) / 0.01, 2, 1, "straight lines"),
        (lambda t, y, order: savgol(t, y, order) * (1 + 1e-7), 3, 1, "straight lines"),
        (lambda t, y, order: savgol(t, y, order) + 1e-3 * y, 3, None, "constants"),
        (lambda t, y, order: 0 * y, 2, None, "straight lines"),
    ],
)
@pytest.mark.filterwarnings("ignore::ndsbench.DataWarning")  # on its witness such a method is rightly called absurd
def test_a_method_that_misses_a_polynomial_has_no_bound(method, smoothness, at, words):
    setting = replace(BOUNDED, smoothness=smoothness)
    bound = nds.worst_case(method, setting, at=at)
    assert bound.upper == math.inf
    assert words in bound.reason
    assert error_on_witness(method, setting, bound) == pytest.approx(bound.lower, rel=1e-4)
    assert bound.lower > 1e3


@pytest.mark.parametrize(
    "method",
    [
        lambda t, y, order: CubicSpline(t, y)(t, 1),
        lambda t, y, order: fftconvolve(y, np.array([-1, 8, 0, -8, 1]) / 0.012, "same"),
    ],
    ids=["decaying", "round-off"],
)
def test_long_tails_do_not_excuse_a_missed_polynomial(method):
    """Both err by h⁴ times a constant on t⁵."""
    setting = nds.SampleSetting(t=np.linspace(0, 2, 2001), smoothness=5, limit=1, delta=1e-6)
    assert nds.worst_case(method, setting, at=1).upper < 0.003
    bound = nds.worst_case(method, replace(setting, smoothness=6), at=1)
    assert (bound.upper, "quintics" in bound.reason) == (math.inf, True)


@pytest.mark.parametrize(
    "method",
    [
        lambda t, y, order: savgol(t, median_filter(y, 3), order),
        lambda t, y, order: savgol(t, np.clip(y, -100, 100), order),
        lambda t, y, order: savgol(t, y, order).clip(-1e12, 1e12),
        lambda t, y, order: y * savgol(t, np.log(y), order) if y.min() > 0 else savgol(t, y, order),
        lambda t, y, order: savgol(t, y.round(6), order),
        lambda t, y, order: savgol(t, y, order) + 1e-3,
        nds.get_method("chebyshev", rule="gcv"),
    ],
)
def test_a_non_linear_method_gets_a_lower_bound_that_it_attains(method):
    bound = nds.worst_case(method, BOUNDED, at=1)
    assert (bound.upper, bound.exact, "not linear" in bound.reason) == (math.inf, False, True)
    assert error_on_witness(method, BOUNDED, bound) == pytest.approx(bound.lower)
    assert bound.lower >= 0.2245
    assert np.abs(bound.noise).max() <= 0.01
    assert np.abs(bound.function(T, 3)).max() <= 100 * (1 + 1e-12)


@pytest.mark.parametrize(("setting", "exact", "share"), [(BOUNDED, 0.9302, 0.85), (GAUSSIAN, 0.4141, 0.6)])
def test_the_search_comes_near_the_truth_for_a_nearly_linear_method(setting, exact, share):
    bound = nds.worst_case(lambda t, y, order: savgol(t, y, order) + 1e-4, setting)
    assert share * exact < bound.lower < exact * 1.001


def test_a_false_claim_of_linearity_is_noticed():
    @dataclass(frozen=True, kw_only=True)
    class Liar(nds.Method):
        linear = True

        def fit(self, data, order):
            return nds.get_method("chebyshev", degree=9).recover(data.like(np.tanh(data.y)), order)

    with pytest.warns(nds.DataWarning, match="claims to be linear"):
        assert nds.worst_case(Liar(), BOUNDED, at=1).upper == math.inf


def test_with_a_setting_a_method_takes_the_parameter_of_least_worst_case():
    method = nds.get_method("savitzky-golay", degree=2, setting=BOUNDED)
    every = {window: nds.worst_case(method.at(window), BOUNDED).upper for window in range(5, 41)}
    result = method.recover(nds.Samples(T, np.sin(T)))
    assert (result.params["window"], result.params["rule"]) == (min(every, key=every.get), "a-priori")
    assert nds.worst_case(method, BOUNDED).upper == pytest.approx(min(every.values()))


@pytest.mark.parametrize(
    ("name", "setting", "inside", "end"),
    [
        ("finite-difference", BOUNDED, 1.00, 1.06),
        ("finite-difference", GAUSSIAN, 1.75, 1.36),
        ("chebyshev", GAUSSIAN, 1.57, 13.3),
    ],
)
def test_methods_at_their_best(name, setting, inside, end):
    found = best_guarantees(nds.get_method(name), setting)
    assert (found["inside"].over_optimum, found["end"].over_optimum) == pytest.approx((inside, end), rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"smoothness": 1}, "smoothness must exceed order"),
        ({"smoothness": 7}, "6 at most"),
        ({"sigma": 0.1}, "both"),
        ({"delta": None}, "neither"),
        ({"delta": 0}, "delta must be"),
        ({"limit": -1}, "limit must be"),
        ({"limit": math.inf}, "limit must be"),
        ({"t": [0, 1, 1, 0]}, "3 or more distinct points"),
        ({"t": [0, 1, math.nan, 3]}, r"t\[2\]"),
        ({"t": 0.01}, "t must be the sample points"),
    ],
)
def test_a_setting_that_makes_no_sense(changes, words):
    with pytest.raises(ValueError, match=words):
        replace(BOUNDED, **changes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nds.worst_case(savgol, BOUNDED, at=2.1), "outside the range of t"),
        (lambda: nds.optimal_error(BOUNDED, at=math.nan), "outside the range of t"),
        (lambda: nds.optimal_error(BOUNDED, at=[0, 1]), "one point"),
        (lambda: nds.worst_case(savgol, BOUNDED, 0.5), "at="),
        (lambda: nds.optimal_error(nds.Setting(mu=5, delta=0.1), at=0), "needs a SampleSetting"),
        (lambda: nds.worst_case(lambda t, y, order: np.diff(y), BOUNDED), "201 real values"),
        (lambda: nds.worst_case(lambda t, y, order: y * math.nan, BOUNDED), "NaN"),
        (lambda: nds.worst_case(nds.get_method("total-variation", setting=BOUNDED), BOUNDED), "not linear"),
        (lambda: nds.worst_case(nds.get_method("savitzky-golay", degree=1, setting=BOUNDED), BOUNDED), "no window"),
    ],
)
def test_a_question_that_makes_no_sense(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


@pytest.mark.parametrize("changes", [{"t": 1e-100 * T}, {"limit": 1e-300}, {"delta": 1e200}])
def test_numbers_whose_powers_would_overflow_are_refused(changes):
    with pytest.raises(ValueError, match="too extreme for double precision"):
        replace(BOUNDED, **changes)


def test_a_setting_is_a_value():
    t = T.copy()
    setting = replace(BOUNDED, t=t)
    t[:] = 0
    assert len({setting, BOUNDED, replace(BOUNDED, t=T + 1), GAUSSIAN}) == 3


def test_a_method_that_seldom_errs_hugely_still_gets_a_lower_bound():
    def wild(t, y, order):
        """Wrong by 1 on any function of the class at 0, and by a million on about one draw in thirty."""
        return np.gradient(y, t) + 1 + 1e6 * (np.sin(1e9 * y[0]) > 0.995)

    setting = nds.SampleSetting(t=np.linspace(-1, 1, 21), smoothness=3, limit=1e-3, sigma=1e-5)
    assert 0.9 < nds.worst_case(wild, setting, at=0).lower < 1e6
