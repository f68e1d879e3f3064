import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import ndsbench as nds
from ndsbench.theory.causal.optimum import least_error

STEP, LIMIT, DELTA = 0.005, 10, 0.01
UNIT = math.sqrt(DELTA * LIMIT)


def setting_of(step=STEP, **changes):
    return nds.SampleSetting(
        **{"t": 7 + step * np.arange(50), "smoothness": 2, "limit": LIMIT, "delta": DELTA} | changes
    )


SETTING = setting_of()


def causal(name, **params):
    return nds.get_method(f"causal/{name}", **params)


def attained(method, bound, setting=SETTING):
    """The witness's error, after checking that it is in the class."""
    assert np.abs(bound.noise).max() <= setting.delta
    fine = np.linspace(bound.t[0], bound.t[-1], 5000)
    assert np.abs(bound.function(fine, setting.smoothness)).max() <= setting.limit * (1 + 1e-12)
    live = nds.stream(method, step=STEP, order=setting.order, delay=bound.delay)
    return abs(live.run(bound.function(bound.t) + bound.noise)[-1] - bound.function(bound.at, setting.order))


@pytest.mark.parametrize("delay", [0, 0.01, 0.0137, 0.02, 0.04, 0.06, 0.5])
def test_the_optimum_follows_the_closed_form(delay):
    useful = min(delay, math.sqrt(2 * DELTA / LIMIT))
    expected = 2 * math.sqrt(DELTA * LIMIT + (LIMIT * useful) ** 2 / 2) - LIMIT * useful
    best, own = nds.optimal_error(SETTING, delay=delay), nds.worst_case("optimal", SETTING, delay=delay)
    assert best.exact
    assert expected * (1 - 1e-9) <= own.upper == pytest.approx(expected, rel=0.01)
    assert best.lower == pytest.approx(own.upper, rel=1e-4)
    assert np.abs(best.function(best.t) + best.noise).max() < 1e-9  # so no method can tell it from its negative
    assert abs(best.function(best.at, 1)) == pytest.approx(best.lower, rel=1e-4)


def test_closed_forms_for_a_difference_and_a_recursive_filter():
    span = 9 * STEP
    assert nds.worst_case(causal("difference", span=9), SETTING).upper == pytest.approx(
        LIMIT * span / 2 + 2 * DELTA / span
    )
    for time_constant in (0.003, 0.05, 20):
        gain = -math.expm1(-STEP / time_constant)
        bound = nds.worst_case(causal("first-order", time_constant=time_constant), SETTING)
        assert bound.exact
        assert bound.upper == pytest.approx(LIMIT * STEP * (1 / gain - 0.5) + 2 * DELTA * gain / STEP, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "params", "expected"),
    [
        ("difference", {}, 2),
        ("polynomial", {"degree": 1}, 2.45),
        ("kalman", {"states": 2}, 2.48),
        ("first-order", {}, 2.83),
    ],
)
@pytest.mark.slow
def test_each_filter_at_its_best_on_a_fine_grid(name, params, expected):
    assert nds.worst_case(causal(name, **params), setting_of(2e-4)).upper / UNIT == pytest.approx(expected, abs=0.011)


@given(
    st.sampled_from([(2, 1, 2), (3, 1, 2), (3, 1, 3), (3, 2, 3), (4, 2, 4), (4, 1, 3)]),
    st.floats(5, 300),
    st.floats(0, 0.2),
)
def test_kalman_s_worst_case_is_attained_and_no_less_than_the_optimum(sizes, bandwidth, delay):
    states, order, smoothness = sizes
    setting = setting_of(order=order, smoothness=smoothness)
    method = causal("kalman", bandwidth=bandwidth, states=states)
    bound = nds.worst_case(method, setting, delay=delay)
    assert bound.exact
    assert attained(method, bound, setting) == pytest.approx(bound.upper, rel=1e-4)
    assert bound.upper >= least_error(setting, delay)


@pytest.mark.parametrize("noise", [{"delta": DELTA}, {"delta": None, "sigma": DELTA}])
def test_a_recursive_filter_against_quadrature(noise):
    live = nds.stream("kalman", step=STEP, bandwidth=30, delay=0.0175)
    weights = lfilter(*live.coefficients(), np.eye(1, 400)[0])
    ages = STEP * np.arange(400)
    u = (np.arange(8000) + 0.5) * STEP / 20
    kernel = np.maximum(ages - u[:, None], 0) ** 2 / 2 @ weights + np.maximum(live.delay - u, 0)
    bias = LIMIT * np.abs(kernel).sum() * STEP / 20
    expected = (
        bias + DELTA * np.abs(weights).sum() if noise["delta"] else math.hypot(bias, DELTA * math.hypot(*weights))
    )
    assert nds.worst_case(live, setting_of(smoothness=3, **noise)).upper == pytest.approx(expected, rel=1e-5)


def test_a_filter_that_lags_a_parabola_has_no_guarantee():
    method = causal("first-order", time_constant=0.05)
    bound = nds.worst_case(method, setting_of(smoothness=3))
    assert (bound.upper, "parabolas" in bound.reason) == (math.inf, True)
    assert attained(method, bound, setting_of(smoothness=3)) > 1e4


def test_a_linear_plain_function_is_exact_and_at_is_a_delay():
    bound = nds.worst_case(lambda t, y, order: np.gradient(y, t), SETTING, delay=STEP)
    assert bound.upper == pytest.approx(LIMIT * STEP / 2 + DELTA / STEP)
    same = nds.worst_case(causal("difference", span=2), SETTING, at=SETTING.t[-2])
    assert (same.upper, same.delay) == pytest.approx((bound.upper, STEP))


class Recursion:
    def __init__(self, pole, change):
        self.pole, self.change, self.last, self.slope = pole, change, None, 0.0

    def update(self, value):
        rise, self.last = value - (value if self.last is None else self.last), value
        self.slope = self.pole * self.slope + (1 - self.pole) * self.change(rise / STEP)
        return self.slope


def plug_in(pole, change=float):
    class Mine(nds.CausalMethod):
        linear = True

        def start(self, step, order, delay):
            return Recursion(pole, change)

    return Mine()


def test_a_recursive_plug_in_is_exact():
    assert nds.worst_case(plug_in(0.9), SETTING).upper == pytest.approx(LIMIT * STEP * 9.5 + 2 * DELTA * 0.1 / STEP)


@pytest.mark.parametrize(
    ("method", "why"),
    [(plug_in(1.5), "does not die away"), (plug_in(0.9, lambda v: min(v, 500)), "not a fixed linear")],
)
@pytest.mark.slow
def test_a_false_claim_gets_no_guarantee(method, why):
    with pytest.warns(nds.DataWarning, match=why):
        assert nds.worst_case(method, SETTING).upper == math.inf


@pytest.mark.parametrize("name", [pytest.param("auto", marks=pytest.mark.slow), "levant"])
@pytest.mark.parametrize("delta", [DELTA, pytest.param(0.0015, marks=pytest.mark.slow)])
def test_a_searched_witness_is_real(name, delta):
    setting = setting_of(delta=delta)
    bound = nds.worst_case(causal(name), setting, delay=0.01)
    assert (bound.exact, bound.upper) == (False, math.inf)
    assert bound.lower >= nds.optimal_error(setting, delay=0.01).lower
    assert attained(bound.method, bound, setting) == pytest.approx(bound.lower, rel=1e-6)


def test_the_search_comes_near_seeber_and_haimovich_s_theorem():
    assert (
        0.93 * math.sqrt(8) * UNIT
        < nds.worst_case("seeber-haimovich", SETTING).lower
        <= math.sqrt(8) * UNIT + LIMIT * STEP / 2
    )


@pytest.mark.parametrize("noise", [{"delta": DELTA}, {"delta": None, "sigma": DELTA}])
@pytest.mark.slow
def test_the_search_comes_near_a_known_worst_case(noise):
    known = causal("polynomial", window=15, degree=1)

    class Undeclared(nds.CausalMethod):
        takes_missing = True
        start = staticmethod(known.start)

    exact = nds.worst_case(known, setting_of(**noise)).upper
    assert 0.75 * exact < nds.worst_case(Undeclared(), setting_of(**noise)).lower <= exact * (1 + 1e-9)


def test_questions_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="evenly spaced"):
        nds.worst_case("kalman", setting_of(t=[0, 1, 2.5, 3]))
    with pytest.raises(ValueError, match="make them agree"):
        nds.worst_case(nds.stream("difference", step=1, span=2), SETTING)
    with pytest.raises(TypeError, match="not both"):
        nds.worst_case("kalman", SETTING, delay=0, at=7)
