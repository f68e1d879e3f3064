"""Every built-in method's result survives the standard pickle, as multiprocessing and joblib need."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.plugins.registry import installed
from ndsbench.testing import assert_conforms

EVEN = np.linspace(0, 1, 61)
UNEVEN = EVEN**1.3
ANYWHERE = np.linspace(0.02, 0.97, 9)
FIXED = {  # those that tune slowly, or that need something to go on
    "optimal": {"setting": nds.Setting(mu=5.4, delta=1e-3)},
    "derivative-kalman": {"alpha": 1e-3},
}
OTHER_PATHS = [
    ("fourier", {"period": 1.0}),
    ("gaussian-process", {"kernel": "squared-exponential"}),
    ("gaussian-process", {"kernel": "matern"}),
    ("optimal", {"setting": nds.SampleSetting(t=EVEN, smoothness=3, limit=250, sigma=0.01)}),
    ("auto", {"breaks": [0.505]}),
]


def noisy(t):
    return np.sin(2 * np.pi * t) + 0.01 * np.random.default_rng(0).standard_normal(t.size)


DATA = {
    "even": nds.Samples(EVEN, noisy(EVEN)),
    "uneven": nds.Samples(UNEVEN, noisy(UNEVEN)),
    "two series": nds.Samples(EVEN, np.column_stack([noisy(EVEN), EVEN**2])),
    "coefficients": nds.Coefficients(0.5 ** np.arange(20) + 1e-4 * noisy(EVEN[:20]), "standard", domain=(0, 1)),
}


def built(name, data):
    method = nds.get_method(name, **FIXED.get(name, {}))
    if name.startswith("pynumdiff"):
        candidates = method.candidates(data, 1)
        return method.at(candidates[len(candidates) // 2])
    return method


def assert_pickles(result):
    unused = pickle.loads(pickle.dumps(result))
    expected = result(ANYWHERE), result(EVEN)
    for copy in unused, pickle.loads(pickle.dumps(result)):
        np.testing.assert_array_equal(copy(ANYWHERE), expected[0])
        np.testing.assert_array_equal(copy(EVEN), expected[1])
        assert (repr(copy), type(copy.method)) == (repr(result), type(result.method))
        if result.deviation:
            np.testing.assert_array_equal(copy.band(ANYWHERE), result.band(ANYWHERE))
        if result.smoothed:
            np.testing.assert_array_equal(copy.smoothed(ANYWHERE), result.smoothed(ANYWHERE))


@pytest.mark.parametrize("kind", DATA)
@pytest.mark.parametrize("name", installed())
def test_a_result_pickles(name, kind):
    if kind == "uneven" and getattr(nds.get_method(name, **FIXED.get(name, {})), "needs_even_grid", False):
        kind = "even"
    assert_pickles(built(name, DATA["even"]).recover(DATA[kind]))


@pytest.mark.parametrize(("name", "params"), OTHER_PATHS)
@pytest.mark.parametrize("kind", ["even", "uneven"])
def test_a_result_from_another_path_of_a_method_pickles(name, params, kind):
    assert_pickles(nds.get_method(name, **params).recover(DATA[kind]))


def gradient(t, y, order):
    return np.gradient(y, t)


def test_the_result_of_a_plain_function_pickles(monkeypatch):
    monkeypatch.setattr(gradient, "__module__", "numpy")
    monkeypatch.setattr(gradient, "__qualname__", "plain_gradient")
    monkeypatch.setattr(np, "plain_gradient", gradient, raising=False)
    assert_pickles(nds.get_method(gradient).recover(DATA["even"]))


def test_conformance_asks_it_of_built_in_methods_alone():
    @dataclass(frozen=True, kw_only=True)
    class Closure(nds.Method):
        def fit(self, data, order):
            return nds.Approximation(lambda t: 0 * t, data.domain)

    assert_conforms(Closure)
    Closure.__module__ = "ndsbench_methods.closure"
    with pytest.raises(AssertionError, match="pickle"):
        assert_conforms(Closure)
