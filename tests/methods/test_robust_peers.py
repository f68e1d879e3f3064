"""The adapters for methods that are not linear."""

import pickle
import warnings

import numpy as np
import pytest
from ndsbench_methods.peers.adapter import USUAL_STEP

import ndsbench as nds

with warnings.catch_warnings(action="ignore"):
    pynumdiff = pytest.importorskip("pynumdiff", reason="the peers extra is not installed")
    optimize = pytest.importorskip("pynumdiff.optimize").optimize
    alprd = pytest.importorskip("alprd", reason="the peers extra is not installed")

T = USUAL_STEP * np.arange(60)
Y = np.sin(15 * T) + 0.02 * np.random.default_rng(0).standard_normal(T.size)
UNEVEN = T + np.resize([0, 0.002], T.size) * (T[-1] > T)
FIXED = {
    "alprd": ({}, lambda: alprd.robust_differentiation(T, Y)),
    "pynumdiff-robust": ({"log_q": 11}, lambda: pynumdiff.robustdiff(Y, USUAL_STEP, 3, 11, 0)[1]),
    "pynumdiff-total-variation": ({"gamma": 0.5}, lambda: pynumdiff.tvrdiff(Y, USUAL_STEP, 3, 0.5)[1]),
    "pynumdiff-wavelet": ({"threshold": 1}, lambda: pynumdiff.waveletdiff(Y, USUAL_STEP, threshold=1)[1]),
}


def recovered(name, t=T, order=1, **params):
    return nds.get_method(name, **params).recover(nds.Samples(t, Y[: len(t)]), order)


@pytest.mark.parametrize("name", FIXED)
def test_each_gives_its_library_s_answer_in_any_unit_and_pickles(name):
    params, theirs = FIXED[name]
    t = 1000 + 60 * T
    assert 60 * pickle.loads(pickle.dumps(recovered(name, t, **params)))(t) == pytest.approx(theirs(), abs=1e-3)


def test_uneven_samples_reach_the_libraries_that_take_them():
    theirs = pynumdiff.robustdiff(Y, UNEVEN, 2, 7, 0, 2, 1)[1]
    params = {"log_q": 7, "model_order": 2, "process_huber": 2, "measurement_huber": 1}
    assert recovered("pynumdiff-robust", UNEVEN, **params)(UNEVEN) == pytest.approx(theirs, abs=1e-4)
    slopes, errors, _, _ = alprd.robust_differentiation(UNEVEN, Y, return_details=True)
    assert recovered("alprd", UNEVEN).band(UNEVEN)[1] == pytest.approx(slopes + 1.959964 * errors, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "ours", "function", "theirs"),
    [
        ("pynumdiff-wavelet", {"wavelet": "db4"}, "waveletdiff", {"wavelet": "db4"}),
        ("pynumdiff-total-variation", {"model_order": 2, "huber": 6}, "tvrdiff", {"order": 2, "huberM": 6}),
        (
            "pynumdiff-robust",
            {"model_order": 2, "log_r": 0, "process_huber": 6, "measurement_huber": 2},
            "robustdiff",
            {"order": 2, "log_r": 0, "proc_huberM": 6, "meas_huberM": 2},
        ),
    ],
)
def test_their_own_tuning_is_the_library_s_optimiser(name, ours, function, theirs, monkeypatch):
    """The optimiser takes one step from each start, to save time."""

    def brief(*arguments, **keywords):
        return optimize(*arguments, **keywords, maxiter=1)

    monkeypatch.setattr("pynumdiff.optimize.optimize", brief)
    function = getattr(pynumdiff, function)
    found, _ = brief(function, Y, USUAL_STEP, bandlimit=3, search_space_updates=theirs, parallel=False)
    expected = function(Y, USUAL_STEP, **found)[1]
    assert recovered(name, bandlimit=3, **ours)(T) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("alprd", {"order": 2}, "first derivatives only"),
        ("alprd", {"t": T[:6]}, "needs 8 or more"),
        ("pynumdiff-wavelet", {"t": T[:9]}, "too short"),
        ("pynumdiff-wavelet", {"rule": "gcv"}, "needs a linear method"),
        ("pynumdiff-total-variation", {"t": UNEVEN}, "evenly spaced"),
        ("pynumdiff-total-variation", {"gamma": -1}, "gamma must"),
        ("pynumdiff-robust", {"log_q": 1e6}, "log_q must be within"),
    ],
)
def test_what_a_library_cannot_do_is_refused(name, options, message):
    with pytest.raises(ValueError, match=message):
        recovered(name, **options)
