"""The gates for field methods and for causal filters."""

from dataclasses import dataclass

import numpy as np
import pytest
import scipy

import ndsbench as nds
from ndsbench.testing import assert_causal, assert_conforms, assert_error, assert_near_optimal, assert_rate

LOW_PASS = scipy.signal.butter(2, 0.1)


def backward(t, y, order):
    return np.diff(y, prepend=y[0]) / (t[1] - t[0])


def after(smooth):
    return lambda t, y, order: backward(t, smooth(y), order)


def in_blocks(y):
    return np.repeat([block.mean() for block in np.split(y, 50)], y.size // 50)


def mirrored_start(y):
    return np.convolve(np.pad(y, (4, 0), "reflect"), np.ones(5) / 5, "valid")


@pytest.mark.parametrize(
    "smooth",
    [
        lambda y: scipy.signal.lfilter(*LOW_PASS, y),
        lambda y: scipy.signal.fftconvolve(y, np.ones(9))[: y.size],
        lambda y: np.r_[np.full(8, np.nan), np.median(np.lib.stride_tricks.sliding_window_view(y, 9), axis=1)],
    ],
)
def test_a_filter_of_the_past_passes(smooth):
    assert_causal(after(smooth))


@pytest.mark.parametrize(
    "smooth",
    [
        lambda y: scipy.signal.filtfilt(*LOW_PASS, y),
        lambda y: scipy.signal.medfilt(y, 3),
        lambda y: y / y.std(),
        lambda y: y + 1e-6 * np.roll(y, -30),
        in_blocks,
        mirrored_start,
    ],
)
def test_a_filter_that_looks_ahead_fails(smooth):
    with pytest.raises(AssertionError, match=r"looks \d+ or more steps ahead[\s\S]*reproduce: .*assert_causal"):
        assert_causal(after(smooth))


def test_a_delay_allows_that_much_and_no_more():
    centred = after(lambda y: np.convolve(y, np.ones(7), "same"))
    assert_causal(centred, step=0.1, delay=0.3)
    with pytest.raises(AssertionError, match="3 or more steps"):
        assert_causal(centred, step=0.1, delay=0.29)
    with pytest.raises(AssertionError, match="1 or more steps"):  # it was told the delay, so its last entry is now
        assert_causal(lambda t, y, order, delay: np.gradient(y, t), delay=1)


class Slope:
    def __init__(self, run):
        self.run, self.last = run, None

    def update(self, value):
        last, self.last = self.last, value
        return 0.0 if last is None else value - last


@dataclass(frozen=True, kw_only=True)
class WithRun(nds.CausalMethod):
    run: object

    def start(self, step, order, delay):
        return Slope(self.run)


def test_a_causal_method_s_run_must_be_causal_and_agree_with_update():
    assert_causal(WithRun(run=lambda y: np.diff(y, prepend=y[0])))
    with pytest.raises(AssertionError, match="steps ahead"):
        assert_causal(WithRun(run=np.gradient))
    with pytest.raises(AssertionError, match="run and update differ, first at sample 1"):
        assert_causal(WithRun(run=lambda y: 2 * np.diff(y, prepend=y[0])))


def test_names_streams_and_methods_for_whole_series():
    assert_causal("difference", delay=0.02)
    assert_causal(nds.stream("difference", step=2, span=3))
    with pytest.raises(AssertionError, match="steps ahead"):
        assert_causal(nds.get_method("savitzky-golay", window=5, degree=2))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda t, y, order: y * np.nan, "every estimate is NaN"),
        (after(np.random.default_rng(0).normal), "second time"),
    ],
)
def test_a_filter_that_cannot_be_judged_fails(function, message):
    with pytest.raises(AssertionError, match=message):
        assert_causal(function)


def test_a_causal_filter_s_error_and_worst_case():
    def parabola(t, order):
        return [t**2, 2 * t][order]

    two_steps = nds.get_method("difference", span=2)
    assert assert_error(two_steps, parabola, n=100, at_most=1) == pytest.approx(2 * 0.02)
    assert assert_error(two_steps, parabola, n=100, delay_steps=1, at_most=1e-12) >= 0
    setting = nds.SampleSetting(t=np.linspace(0, 2, 401), smoothness=2, limit=10, delta=0.01)
    one_step = 2 * 0.01 / 0.005 + 10 * 0.005 / 2
    assert assert_near_optimal(backward, setting, delay=0, at_most=7) == pytest.approx(one_step / 0.63269, rel=1e-4)
    with pytest.raises(AssertionError, match="over the optimum"):
        assert_near_optimal(two_steps, setting, at_most=2)


def along_x(axes, values, order):
    return np.gradient(values, axes[0], axis=0, edge_order=2)


def test_a_field_method_s_error_and_rate():
    def cubic(x, y, order):
        return x**3 if order == (0, 0) else 3 * x**2

    step = 2 / 29  # a central difference of x³ errs by the step's square, and a one-sided one by twice that
    assert assert_error(along_x, cubic, order=(1, 0), n=900, metric="C", at_most=1) == pytest.approx(2 * step**2)
    rate = assert_rate(along_x, "franke", order=(1, 0), n=[3000, 12_000], seeds=1, at_least=0.9)
    assert rate == pytest.approx(1, abs=0.05)
    with pytest.raises(AssertionError, match=r"reproduce: .*'franke'.*order=\(1, 0\)"):
        assert_error(along_x, "franke", order=(1, 0), n=3000, delta=0.1, metric="relative", at_most=0.1)


def test_the_cross_is_near_the_optimum():
    setting = nds.FieldSetting(order=(1, 1), mu=(5.4, 5.4), delta=1e-7)
    assert assert_near_optimal("hyperbolic-cross", setting, at_most=1.2) == pytest.approx(1.94185 / 1.71818, rel=1e-4)


def test_a_method_of_the_wrong_family_is_refused():
    with pytest.raises(ValueError, match="levant is a causal method"):
        assert_conforms("levant")
    with pytest.raises(ValueError, match="spline is a method for whole series"):
        assert_error("spline", "franke", at_most=1)
