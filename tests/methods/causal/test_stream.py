"""What `stream` promises, for every built-in method and for plug-ins."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter, savgol_filter

import ndsbench as nds

STEP = 0.005
LINEAR = {
    "difference": {"span": 13},
    "first-order": {"time_constant": 0.04},
    "polynomial": {"window": 41},
    "kalman": {"bandwidth": 25},
    "optimal": {"smoothness": 3, "limit": 100, "delta": 0.01},
}
METHODS = LINEAR | {
    "auto": {},
    "levant": {"limit": 20},
    "seeber-haimovich": {"limit": 10, "memory": 20},
    "adaptive-window": {"delta": 0.012},
}
UNEVEN = ["auto", "first-order", "kalman", "levant"]

T = STEP * np.arange(1500)
Y = np.sin(2 * T) + np.random.default_rng(0).uniform(-0.01, 0.01, T.size)

every_method = pytest.mark.parametrize("name", METHODS)


def start(name, **more):
    return nds.stream(name, **{"step": STEP} | METHODS[name] | more)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def with_holes(seed):
    y = Y.copy()
    y[np.random.default_rng(seed).random(y.size) < 0.05] = np.nan
    y[[0, 1, 400]] = np.nan, np.inf, -np.inf
    y[700:730] = np.nan
    return y


@every_method
@pytest.mark.parametrize("delay", [0, 0.0525])
def test_update_and_run_agree_to_the_last_bit(name, delay):
    y = with_holes(1)
    live = start(name, delay=delay)
    np.testing.assert_array_equal([live.update(value) for value in y], start(name, delay=delay).run(y))


@given(st.sampled_from(list(METHODS)), st.integers(0, T.size), st.sampled_from([0, 0.02, 0.1513]))
def test_a_pickled_stream_goes_on_where_it_stopped(name, cut, delay):
    y = with_holes(cut)
    live = start(name, delay=delay)
    head = live.run(y[:cut])
    twins = pickle.loads(pickle.dumps(live)), copy.deepcopy(live), live
    for twin in twins:
        np.testing.assert_array_equal(np.r_[head, twin.run(y[cut:])], start(name, delay=delay).run(y))


@every_method
def test_memory_is_constant(name):
    live = start(name, delay=0.02)
    live.run(Y)
    before = len(pickle.dumps(live))
    live.run(np.tile(Y, 10))
    assert len(pickle.dumps(live)) == before


@every_method
@pytest.mark.parametrize("delay", [0, 0.1])
def test_missing_samples_are_bridged(name, delay):
    truth = 2 * np.cos(2 * (T - delay))
    whole, holed = (start(name, delay=delay).run(y) - truth for y in (Y, with_holes(2)))
    assert np.isfinite(holed).all()
    assert rms(holed[300:]) < 1.6 * rms(whole[300:]) < 0.4


@every_method
def test_a_very_long_gap_is_forgotten(name):
    live = start(name)
    live.run(np.r_[Y, np.full(20_000, np.nan)])
    truth = 2 * np.cos(2 * T)
    if name == "levant":  # it comes back at the pace that its limit allows
        live.run(np.zeros(20_000))
    assert rms((live.run(Y) - truth)[700:]) < 1.3 * rms((start(name).run(Y) - truth)[700:])


@pytest.mark.parametrize("name", ["auto", "kalman"])
def test_after_a_pause_of_months_a_kalman_filter_starts_afresh(name):
    errors = start(name).run(np.r_[Y, Y], np.r_[T, T + 1e7])[T.size :] - 2 * np.cos(2 * T)
    assert np.abs(errors[40:]).max() < 0.5


@every_method
def test_a_line_is_exact_across_a_gap_and_at_a_large_offset(name):
    y = 1e6 + 0.3 * T
    y[1200:1250] = np.nan
    assert start(name).run(y)[1000:] == pytest.approx(0.3, rel=1e-5)


@pytest.mark.parametrize("name", [*LINEAR, "auto", "levant"])
@pytest.mark.parametrize("delay", [0, 0.0137, 3])
def test_the_second_derivative_of_a_parabola(name, delay):
    assert start(name, order=2, delay=delay).run(1 - T + 1.5 * T**2)[-100:] == pytest.approx(3, rel=1e-5)


@every_method
@pytest.mark.parametrize("delay", [0.15, 0.2537, 3.0])
def test_the_delay_is_as_stated(name, delay):
    more = {"levant": {"smoothness": 3}, "adaptive-window": {"delta": 1e-4}}.get(name, {})
    slopes = start(name, delay=delay, **more).run(T**2)[-100:]
    assert slopes == pytest.approx(2 * (T[-100:] - delay), abs=2 * STEP if name == "adaptive-window" else 1e-6)


@pytest.mark.parametrize("name", LINEAR)
@pytest.mark.parametrize(("order", "delay"), [(1, 0), (2, 0.0125), (1, 0.3)])
def test_coefficients_are_the_settled_filter(name, order, delay):
    live = start(name, order=order, delay=delay)
    np.testing.assert_allclose(lfilter(*live.coefficients(), Y)[1000:], live.run(Y)[1000:], atol=1e-6)


@pytest.mark.parametrize("name", UNEVEN)
def test_uneven_steps(name):
    t = np.cumsum(np.random.default_rng(3).uniform(0.3, 1.7, 1500) * STEP)
    y = 2 - 0.7 * t
    y[900:905] = np.nan
    live = start(name)
    slopes = start(name).run(y, t)
    np.testing.assert_array_equal([live.update(*sample) for sample in zip(y, t, strict=True)], slopes)
    assert slopes[800:] == pytest.approx(-0.7, rel=1e-6)
    assert rms((start(name).run(np.sin(2 * t) + Y - np.sin(2 * T), t) - 2 * np.cos(2 * t))[300:]) < 0.25


@every_method
def test_even_times_change_nothing(name):
    np.testing.assert_array_equal(start(name, delay=0.01).run(Y, 1.7e9 + T), start(name, delay=0.01).run(Y))


@every_method
def test_every_candidate_runs(name):
    method = nds.get_method(f"causal/{name}")
    data = nds.Samples(T[:60], Y[:60].round(1))
    if method.parameter:
        tuned = [each.at(value) for each in method.tuning_variants(data, 1) for value in each.candidates(data, 1)[::4]]
    else:
        tuned = [method]
    errors = [rms((nds.stream(each, step=STEP).run(Y[:300]) - 2 * np.cos(2 * T[:300]))[150:]) for each in tuned]
    assert np.isfinite(errors).all()
    assert min(errors) < 0.25


def test_a_refused_time_leaves_the_state_alone():
    live = start("difference", span=1)
    live.update(1.0, 0.0)
    with pytest.raises(nds.Declined, match=r"needs even steps of 0\.005, and got one of 0\.007"):
        live.update(5.0, 0.007)
    with pytest.raises(ValueError, match="times must increase"):
        live.update(5.0, 0.0)
    assert live.update(2, 0.005) == pytest.approx(200)


def centred(t, y, order, window=11):
    return savgol_filter(y, window, 2, deriv=order, delta=t[1] - t[0])


def test_a_plain_function_sees_only_the_past():
    now = nds.stream(centred, step=STEP, memory=20).run(Y[:60])
    np.testing.assert_allclose(now, start("polynomial", window=11).run(Y[:60]), atol=1e-9)
    late = nds.stream(centred, step=STEP, memory=20, delay=5 * STEP).run(Y[:60])
    np.testing.assert_allclose(late[10:], centred(T, Y, 1)[5:55], atol=1e-9)


def test_a_plug_in_is_spared_missing_samples():
    slopes = nds.stream(lambda t, y, order: np.gradient(y, t), step=1).run([np.nan, 0, 2, np.nan, np.nan, 8])
    assert slopes.tolist() == [0, 0, 2, 2, 2, 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nds.stream(step=0), "step must be finite and above zero"),
        (lambda: nds.stream(step=1, order=3), "order must be 1 or 2"),
        (lambda: nds.stream(step=1, delay=-1), "delay must be finite and zero or more"),
        (lambda: nds.stream(step=1e-6, delay=10), "delay is a time"),
        (lambda: nds.stream("kalman", step=1), "needs its bandwidth"),
        (lambda: nds.stream("kalman", step=1, bandwidth=1, states=2, order=2), "needs 3 states"),
        (lambda: nds.stream("kalman", step=1, bandwidth=1e3), "bandwidth must be from"),
        (lambda: nds.stream("optimal", step=1, limit=1), "needs the noise"),
        (lambda: nds.stream("optimal", step=1, limit=1, delta=1, sigma=1), "got both"),
        (lambda: nds.stream("optimal", step=1e-9, limit=1, delta=1), "a filter keeps"),
        (lambda: nds.stream("polynomial", step=1, window=2), "needs a window of 3"),
        (lambda: nds.stream("adaptive-window", step=1, delta=1, order=2), "first derivatives only"),
        (lambda: nds.stream("spline", step=1), "spline"),
        (lambda: nds.stream(step=1).update([1, 2]), "call run"),
        (lambda: nds.stream(step=1).update("1"), "real numbers"),
        (lambda: nds.stream(step=1).run(np.zeros((3, 2))), "a stream for each channel"),
        (lambda: nds.stream(step=1).run([1, 2], [0]), "an entry for each"),
        (lambda: nds.stream(step=1).update(1, np.nan), "a time must be finite"),
        (lambda: nds.stream(step=1, delay=1).run([1, 2], [0, 1.5]), "with a delay needs even steps"),
        (lambda: nds.stream(step=1).coefficients(), "only a fixed linear filter"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_slightly_uneven_step_is_shown_with_enough_digits():
    with pytest.raises(nds.Declined, match=r"even steps of 0\.001, and got one of 0\.001000002;"):
        nds.stream(step=0.001, delay=0.01).run([0, 1], [0, 0.001000002])
