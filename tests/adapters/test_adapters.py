import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pysindy as ps
import pytest
from scipy.signal import savgol_filter
from sklearn.base import clone
from sklearn.utils import estimator_checks

import ndsbench as nds
from ndsbench.adapters import DerivativeTransformer, SINDyDifferentiation

T = np.linspace(0, 6, 120)
CIRCLE = np.column_stack([np.cos(2 * T), np.sin(2 * T)])
NOISY = CIRCLE + np.random.default_rng(0).normal(0, 0.02, CIRCLE.shape)


def test_nothing_is_imported_until_it_is_used():
    script = """
import sys, ndsbench as nds, ndsbench.adapters
nds.differentiate([0, 1, 4], 1.0).values
print(sorted({"pandas", "polars", "xarray", "sklearn", "pysindy", "matplotlib"} & set(sys.modules)))
sys.modules["pysindy"] = None
from ndsbench.adapters import SINDyDifferentiation
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr.split("; ")[-1]) == ("[]\n", "pip install pysindy\n")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ndsbench.DataWarning")
def test_scikit_learn_s_own_checks():
    transformer = DerivativeTransformer()
    estimator_checks.check_estimator(transformer, on_skip=None)
    for check in ("transformer_get_feature_names_out_pandas", "dataframe_column_names_consistency"):
        getattr(estimator_checks, f"check_{check}")("DerivativeTransformer", transformer)


@pytest.mark.parametrize("step", [0.5, -0.5, 0.5 * np.arange(T.size)])
def test_the_transformer_works_along_rows_with_any_method(step):
    method = nds.get_method("savitzky-golay", window=11, degree=3)
    frame = pd.DataFrame(NOISY.T, ["cos", "sin"]).add_prefix("nm")
    found = (
        clone(DerivativeTransformer(step, order=2, method=method)).set_output(transform="pandas").fit_transform(frame)
    )
    expected = savgol_filter(NOISY.T, 11, 3, deriv=2, delta=0.5)
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected, frame.index, frame.columns))


def test_descending_columns_turn_the_slope():
    assert DerivativeTransformer(step=-2).fit_transform([[1, 2, 3, 4]]) == pytest.approx(-0.5)


@pytest.mark.parametrize("params", [{"step": 0}, {"step": [1, 2]}, {"order": -1}, {"method": "splin"}])
def test_the_transformer_checks_its_parameters_in_fit(params):
    with pytest.raises(ValueError, match=next(iter(params))):
        DerivativeTransformer(**params).fit(NOISY.T)


@pytest.mark.parametrize("t", [T, T[1]])
def test_pysindy_finds_an_oscillator(t):
    method = clone(SINDyDifferentiation())
    model = ps.SINDy(ps.STLSQ(0.5), ps.PolynomialLibrary(1), method).fit([NOISY, -NOISY], [t, t])
    assert pickle.loads(pickle.dumps(model)).coefficients() == pytest.approx(
        np.array([[0, 0, -2], [0, 2, 0]]), abs=0.03
    )
    assert np.std(method.smoothed_x_ + CIRCLE) < 0.5 * np.std(NOISY - CIRCLE)


@pytest.mark.parametrize("method", ["auto", "finite-difference"])
@pytest.mark.parametrize(("shape", "axis"), [((9,), 0), ((9, 1), 0), ((2, 9, 3), 1), ((2, 3, 9), -1)])
@pytest.mark.parametrize("d", [1, 2])
def test_it_agrees_with_pysindy_s_differences_where_those_are_exact(method, shape, axis, d):
    t = np.linspace(1, 2, 9)
    x = np.moveaxis(
        np.multiply.outer(t**2, 1 + np.arange(np.prod(shape) // 9).reshape(np.delete(shape, axis))), 0, axis
    )
    ours = SINDyDifferentiation(method, d=d, axis=axis if axis < 0 else None)
    np.testing.assert_allclose(ours(x, t), ps.FiniteDifference(d=d, axis=axis)(x, t[1] - t[0]), rtol=1e-7)
    np.testing.assert_allclose(ours.smoothed_x_, x, rtol=1e-7)


def test_the_variables_can_be_left_as_they_are():
    method = SINDyDifferentiation("spline", save_smooth=False)
    method(NOISY, T)
    np.testing.assert_array_equal(method.smoothed_x_, NOISY)


def test_it_serves_for_the_derivatives_in_space_of_pysindy_s_libraries():
    x = np.linspace(1, 2, 9)
    u = np.outer(x**3, [1, 2, 3])[..., None]
    library = ps.PDELibrary(
        ps.PolynomialLibrary(1, include_bias=False),
        2,
        x,
        include_interaction=False,
        differentiation_method=SINDyDifferentiation,
    )
    np.testing.assert_allclose(np.asarray(library.fit_transform(u))[:, 1], 2 * np.c_[x**3, 3 * x**2, 6 * x])
