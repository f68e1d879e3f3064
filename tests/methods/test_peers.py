import warnings

import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

import ndsbench as nds

with warnings.catch_warnings(action="ignore"):
    pynumdiff = pytest.importorskip("pynumdiff", reason="the peers extra is not installed")
    derivative = pytest.importorskip("derivative", reason="the peers extra is not installed")

T = 0.05 * np.arange(60)
Y = np.sin(3 * T) + 0.02 * np.random.default_rng(0).standard_normal(T.size)
UNEVEN = T + np.resize([0, 0.01], T.size)
PEERS = ["scipy-spline", "pynumdiff-kalman", "pynumdiff-butterworth", "derivative-kalman"]


def slope(name, t=T, **params):
    return nds.get_method(name, **params).recover(nds.Samples(t, Y))(t)


def test_adapters_give_their_libraries_answers():
    assert slope("scipy-spline", lam=1e-3) == pytest.approx(make_smoothing_spline(T, Y, lam=1e-3)(T, 1))
    assert slope("pynumdiff-kalman", log_qr_ratio=7) == pytest.approx(pynumdiff.rtsdiff(Y, 0.05, 3, 7, True)[1])
    assert slope("pynumdiff-butterworth", cutoff_freq=0.3) == pytest.approx(pynumdiff.butterdiff(Y, 0.05, 2, 0.3)[1])
    theirs = derivative.dxdt(Y, UNEVEN, kind="kalman", alpha=1)
    assert slope("derivative-kalman", UNEVEN, alpha=1) == pytest.approx(theirs)


def test_a_rescaled_smoother_is_the_library_s_at_its_usual_step():
    theirs = pynumdiff.rtsdiff(Y, 0.01, 3, 7 + 7 * np.log10(5), True)[1] / 5
    assert slope("pynumdiff-kalman", log_qr_ratio=7, rescale=True) == pytest.approx(theirs)


def test_scipy_s_own_choice_is_reproduced():
    index = np.arange(60.0)
    assert slope("scipy-spline", index) == pytest.approx(make_smoothing_spline(index, Y)(index, 1), abs=1e-8)


TUNINGS = [
    *((name, {"rule": "gcv"}) for name in PEERS),
    ("scipy-spline", {}),
    ("derivative-kalman", {}),
    ("pynumdiff-kalman", {"model_order": 2, "forwardbackward": False}),
    ("pynumdiff-butterworth", {"filter_order": 2, "num_iterations": 1}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "params"), TUNINGS)
def test_none_depends_on_the_unit_or_the_origin_of_t(name, params):
    days = np.arange(T.size)
    expected = pytest.approx(slope(name, days, **params), abs=1e-6)
    assert 86400 * slope(name, np.datetime64("2024-01-01") + days, **params) == expected
    assert 1e-9 * slope(name, 1e-9 * (days + 1000), **params) == expected


@pytest.mark.parametrize(
    ("name", "parameter"),
    [
        ("pynumdiff-kalman", "model_order"),
        ("pynumdiff-kalman", "log_qr_ratio"),
        ("pynumdiff-butterworth", "filter_order"),
        ("pynumdiff-butterworth", "num_iterations"),
    ],
)
def test_a_huge_parameter_is_refused_by_a_stated_limit(name, parameter):
    with pytest.raises(ValueError, match=rf"{parameter} (can be [\d,]+ at most|must be within)"):
        nds.get_method(name, **{parameter: 10**6})


@pytest.mark.parametrize(("name", "params"), TUNINGS)
def test_they_are_tuned_by_our_rules_and_by_their_own(name, params):
    assert np.std((slope(name, **params) - 3 * np.cos(3 * T))[5:-5]) < 0.25


@pytest.mark.parametrize(
    ("name", "params"), [("pynumdiff-butterworth", {"cutoff_freq": 0.3}), ("pynumdiff-kalman", {})]
)
def test_an_uneven_grid_is_declined_where_the_library_assumes_an_even_one(name, params):
    with pytest.raises(nds.Declined, match="evenly spaced"):
        slope(name, UNEVEN, **params)
