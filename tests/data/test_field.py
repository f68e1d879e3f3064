"""`Field`, its result, and `FieldMethod`, with a method that is exact for quadratics."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import ndsbench as nds
from ndsbench.tuning.field_method import FieldFunction

X, Y = np.array([0, 1, 3, 4, 7.0]), np.array([2, 2.5, 3, 3.5])
VALUES = np.outer(X**2, Y)


def differences(axes, values, order):
    for axis in np.repeat(range(values.ndim), order):
        values = np.gradient(values, axes[axis], axis=axis, edge_order=2)
    return values


def recovered(*arguments, **keywords):
    return FieldFunction(function=differences).recover(nds.Field(*arguments, **keywords))


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.sampled_from([1, -1]), st.sampled_from([1, -1]), st.booleans())
def test_results_come_in_the_order_of_the_input(down, across, as_mesh):
    x, y = X[::down], Y[::across]
    result = recovered(np.outer(x**2, y), np.meshgrid(x, y, indexing="ij") if as_mesh else (x, y))
    np.testing.assert_allclose(result.gradient(), [np.outer(2 * x, y), np.outer(x**2, y**0)], atol=1e-12)
    np.testing.assert_allclose(result.laplacian(), np.outer(x**0, 2 * y))
    assert result.partial({"x": 1, "y": 1}, at=(2, 2.2)) == pytest.approx(4)


def test_xarray_brings_its_axes_and_gets_its_labels_back():
    days = pd.date_range("2020-01-01", periods=4)
    data = xr.DataArray(
        np.outer(X[::-1], range(4)), {"depth": X[::-1], "time": days}, name="heat", attrs={"units": "K"}
    )
    result = recovered(data, per="day")
    expected = (0 * data + data.depth).rename("heat").drop_attrs()
    xr.testing.assert_allclose(result.partial({"time": 1}), expected)
    assert (result.smoothed.name, result.smoothed.attrs) == ("heat", {})
    assert result.partial((1, 0), at=(2.0, np.datetime64("2020-01-02T12"))) == pytest.approx(1.5)


def test_an_axis_in_single_precision_is_even():
    axis = (100 + 0.1 * np.arange(50)).astype(np.float32)
    assert np.ptp(np.diff(nds.Field(np.ones((50, 2)), (axis, 1)).axes[0])) < 1e-12


def test_points_outside_the_data_get_nan_and_a_warning():
    with pytest.warns(nds.DataWarning, match="1 of the 2 points") as caught:
        found = recovered(VALUES, (X, Y)).partial((0, 0), at=[[1, 3], [8, 3]])
    np.testing.assert_array_equal(found, [3, np.nan])
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("periodic", "periods"),
    [
        (1, (None, 2)),
        ("y", (None, 2)),
        ((False, True), (None, 2)),
        ({"x": 10, -1: True}, (10, 2)),
        (False, (None,) * 2),
    ],
)
def test_the_ways_to_name_periodic_axes(periodic, periods):
    assert nds.Field(VALUES, (X, Y), periodic=periodic).periods == periods


def test_a_periodic_axis_that_repeats_its_end_is_noticed():
    x = np.linspace(0, 2 * np.pi, 30)
    with pytest.warns(nds.DataWarning, match=r"periodic=\{0: 6.28318"):
        nds.Field(np.sin(np.add.outer(x, x)), (x, x), periodic=0)


@pytest.mark.parametrize(
    ("values", "keywords", "message"),
    [
        (VALUES, {}, "axes is required"),
        (VALUES, {"axes": (Y, X)}, "swap the axes"),
        (VALUES, {"axes": (X,)}, "each of the 2 axes"),
        (VALUES, {"axes": (X[[0, 2, 1, 3, 4]], Y)}, r"x must be sorted.*1.0 follows 3.0 at \[2\]"),
        (VALUES, {"axes": (X, [1, 1, 2, 3])}, "no point twice"),
        (VALUES, {"axes": (X, [1, 2, np.nan, 3])}, "y must be finite"),
        (VALUES, {"axes": (0, 1)}, "step of axis 0"),
        (VALUES, {"axes": np.meshgrid(Y, X)}, "indexing='ij'"),
        (VALUES, {"axes": (X, Y), "periodic": 0}, "give its period"),
        (VALUES, {"axes": (X, Y), "periodic": {0: 5}}, "span 7"),
        (VALUES, {"axes": (X, Y), "periodic": 2}, "from 0 to 1"),
        (VALUES, {"axes": (X, Y), "per": "day"}, "plain numbers"),
        (VALUES * np.nan, {"axes": 1}, "every value is masked"),
        (np.where(VALUES, VALUES, np.inf), {"axes": 1}, r"\[0, 0\] is infinite"),
        (VALUES + 1j, {"axes": 1}, "real numbers"),
        (X, {"axes": 1}, "two or three axes"),
        (VALUES[:1], {"axes": 1}, "two points or more"),
        (X, {"points": np.ones((5, 3))}, r"shape \(5, 2\)"),
        (X, {"points": np.ones((5, 2)), "axes": 1}, "one or the other"),
        (np.broadcast_to(0.0, (10**6, 10**6)), {"axes": 1}, "more than the 16,777,216 allowed"),
        (np.broadcast_to(0.0, 10**10), {"points": ()}, "more than the 2,000,000 allowed"),
    ],
)
def test_bad_fields_are_refused(values, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nds.Field(values, **keywords)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: result.partial(1), r"as in \(1, 0\)"),
        (lambda result: result.partial((1, -1)), "0 or more"),
        (lambda result: result.partial({"t": 1}), "unknown axis 't'"),
        (lambda result: result.partial((1, 0), at=[1, 2, 3]), r"shape \(M, 2\)"),
        (lambda result: result.partial((1, 0), at=(X, Y)), "numpy.ix_"),
        (lambda result: result.band((1, 0)), "no band"),
        (lambda result: result.band("curl"), "unknown operator"),
        (lambda result: result.plot(path="map.gif"), ".png, .svg or .pdf"),
    ],
)
def test_bad_questions_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(recovered(VALUES, (X, Y)))


def test_the_picture_shows_each_component_where_it_belongs(tmp_path, monkeypatch):
    monkeypatch.setattr("ndsbench.drawing.panels.save", lambda *_: None)
    figure = recovered(VALUES, (X, Y)).plot(path=tmp_path / "map.png")
    maps = {axes.get_title(): axes.collections[0].get_array() for axes in figure.axes if axes.get_title()}
    assert list(maps) == ["data", "∂u / ∂x", "∂u / ∂y", "residuals"]
    np.testing.assert_allclose(maps["∂u / ∂x"], np.outer(Y, 2 * X), atol=1e-12)
