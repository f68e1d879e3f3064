"""Labelled data in and out, units of time, the forms of `noise`, and series that are empty or end early."""

import pickle
import warnings
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import ndsbench as nds

K = np.arange(12.0)
HOURS = pd.date_range("2024-03-30 20:00", periods=K.size, freq="h", name="time")
FRAME = pd.DataFrame({"a": K**2, "b": -3 * K}, HOURS)
PER_HOUR = pd.DataFrame({"a": 2 * K, "b": -3.0}, HOURS)
ARRAY = xr.DataArray(FRAME.T, dims=("site", "time"), name="level", attrs={"units": "m"})
ARRAY = ARRAY.assign_coords(depth=("site", [5, 9]), k=("time", 2 * K))


@pytest.mark.parametrize(
    "index", [HOURS, HOURS.tz_localize("UTC").tz_convert("Europe/Paris"), HOURS - HOURS[0], HOURS.as_unit("s")]
)
def test_pandas_keeps_its_labels(index):
    frame, expected = FRAME.set_axis(index), PER_HOUR.set_axis(index)
    result = pickle.loads(pickle.dumps(nds.differentiate(frame, per="hour")))
    pd.testing.assert_frame_equal(result.values, expected)
    pd.testing.assert_frame_equal(result.smoothed.values, frame)
    pd.testing.assert_series_equal(nds.differentiate(frame["a"], per="minute").values, expected["a"] / 60)
    pd.testing.assert_frame_equal(nds.differentiate(frame.T, axis="columns").values, expected.T / 3600)
    assert result(index[3]) == pytest.approx([6, -3])
    assert result.derivative(2).values["a"].tolist() == pytest.approx([2] * K.size)


def test_rows_come_back_in_their_own_order():
    rows = [5, 0, 3, 3, 11, 7, 8, 1]
    pd.testing.assert_frame_equal(nds.differentiate(FRAME.iloc[rows], per="hour").values, PER_HOUR.iloc[rows])


def test_a_column_of_points_stays_in_its_place():
    table, expected = (own.reset_index()[["a", "time", "b"]] for own in (FRAME, PER_HOUR))
    pd.testing.assert_frame_equal(nds.differentiate(table, "time", per="hour").values, expected)
    found = nds.differentiate(pl.DataFrame({name: table[name].to_numpy() for name in table}), "time", per="hour").values
    assert (found.columns, found["time"].to_list()) == (["a", "time", "b"], list(HOURS))
    np.testing.assert_allclose(found["a", "b"], PER_HOUR, atol=1e-9)


def test_polars_keeps_its_names_and_nulls_are_missing():
    with pytest.warns(nds.DataWarning, match="1 missing"):
        found = nds.differentiate(pl.Series("x", [0, 1, None, 9, 16, 25], pl.Decimal), pl.Series(K[:6])).values
    assert (type(found), found.name, found.to_list()) == (pl.Series, "x", pytest.approx(2 * K[:6], abs=1e-9))
    found = nds.differentiate(pl.DataFrame({"a": K**2, "b": -3 * K}), timedelta(minutes=60), per="hour").values
    assert found.columns == ["a", "b"]
    np.testing.assert_allclose(found, PER_HOUR, atol=1e-9)


def test_xarray_agrees_with_its_own_differences_and_drops_the_units():
    expected = ARRAY.differentiate("time", edge_order=2, datetime_unit="h")
    found = nds.differentiate(ARRAY, axis="time", per="hour").values
    xr.testing.assert_allclose(found, expected)
    assert (found.name, found.attrs) == ("level", {})
    xr.testing.assert_allclose(nds.differentiate(ARRAY[0], per="hour").values, expected[0])
    xr.testing.assert_allclose(nds.differentiate(ARRAY, "k").values, ARRAY.differentiate("k", edge_order=2))


def test_any_method_keeps_labels_and_takes_a_unit():
    result = nds.get_method("spline", bandwidth=0.1).recover(nds.Samples(HOURS, FRAME, per="hour"))
    pd.testing.assert_frame_equal(result.values, PER_HOUR)
    assert result.domain == (0, 11)


def test_plain_arrays_give_arrays_and_coefficients_have_no_values():
    y = np.arange(6.0).reshape(2, 1, 3) * K[:, None]
    assert nds.differentiate(y, K, axis=1).values == pytest.approx(np.broadcast_to(y[:, 1:2], y.shape))
    result = nds.get_method("chebyshev", degree=1).recover(nds.Coefficients([0, 1], "standard"))
    assert not hasattr(result, "values")
    with pytest.raises(nds.Declined, match="call it with points"):
        _ = result.values


def test_a_subclass_keeps_attributes_of_its_own_under_the_new_names():
    class Result(nds.Approximation):
        def __init__(self, data):
            super().__init__(np.ones_like, data.domain)
            self.values, self.derivative, self.peak, self.posterior, self._samples = range(5)

    class Mine(nds.Method):
        def fit(self, data, order):
            return Result(data)

    result = Mine().recover(nds.Samples(K, K))
    assert (result.values, result.derivative, result.peak, result.posterior, result._samples) == tuple(range(5))
    assert (result(2.0), result.deviation) == (1, None)


def test_breaks_are_dates_in_any_unit():
    result = nds.differentiate(FRAME["b"] - 2 * (K > 5), per="day", breaks=[HOURS[6]], noise=0.01)
    assert result.params["breaks"] == [HOURS[6]]
    assert result.values.tolist() == pytest.approx([-72] * K.size, abs=24 * 0.01)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: nds.differentiate(K, K, per="hour"), ValueError, "per is for dates and durations"),
        (lambda: nds.differentiate(FRAME, per="hours"), ValueError, "did you mean 'hour'"),
        (lambda: nds.differentiate(ARRAY, axis="tiem"), ValueError, "did you mean 'time'"),
        (lambda: nds.differentiate(ARRAY), TypeError, "axis="),
        (lambda: nds.differentiate(xr.DataArray(K)), TypeError, "no coordinate"),
        (lambda: nds.differentiate(ARRAY.to_dataset()), TypeError, "one of its variables"),
        (lambda: nds.differentiate(K, K, axis="time"), TypeError, "axis must be a whole number"),
        (lambda: nds.differentiate(K, "time"), TypeError, "no columns"),
        (lambda: nds.differentiate(FRAME, "c"), ValueError, "unknown column 'c'"),
        (lambda: nds.differentiate(pl.DataFrame({"a": K})), TypeError, "name of their column"),
        (lambda: nds.differentiate(FRAME, noise=[1, 2, 3]), ValueError, r"noise must be .* got shape \(3,\)"),
        (lambda: nds.differentiate(FRAME, noise={"a": 1}), ValueError, "no value for the column 'b'"),
        (lambda: nds.differentiate(FRAME, noise=[1, -1]), ValueError, "noise must be"),
        (lambda: nds.differentiate(FRAME * np.nan), ValueError, "distinct points"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    ("y", "axis", "noise"),
    [
        (FRAME, 0, [0.1, 0.5]),
        (FRAME, 0, np.tile([0.1, 0.5], (K.size, 1))),
        (FRAME, 0, {"b": 0.5, "a": 0.1}),
        (FRAME, 0, pd.Series({"b": 0.5, "a": 0.1})),
        (FRAME, 0, pd.DataFrame({"b": 0.5, "a": 0.1}, HOURS)),
        (FRAME.T, 1, [[0.1], [0.5]]),
        (ARRAY, "time", xr.DataArray([0.5, 0.1], {"site": ["b", "a"]})),
    ],
)
def test_a_noise_for_each_series(y, axis, noise):
    result = nds.differentiate(y, axis=axis, noise=noise)
    assert [np.unique(result.method[series].noise).tolist() for series in range(2)] == [[0.1], [0.5]]


def test_a_noise_for_each_value_gives_what_each_series_would_get_alone():
    noise = np.random.default_rng(0).uniform(0.1, 1, FRAME.shape)
    together = nds.differentiate(FRAME.to_numpy().T, K, axis=1, noise=noise.T)
    apart = [nds.differentiate(FRAME[name], K, noise=own).band(K)[1] for name, own in zip(FRAME, noise.T, strict=True)]
    np.testing.assert_allclose(together.band(K)[1], apart)


def test_a_noise_as_long_as_t_is_along_t_even_for_as_many_series():
    t, noise = K[:5], [0.1, 0.1, 5, 0.1, 0.1]
    alone = nds.differentiate(t, t, noise=noise).deviation(t)
    np.testing.assert_allclose(nds.differentiate(np.tile(t, (5, 1)).T, t, noise=noise).deviation(t)[:, 2], alone)


@pytest.mark.parametrize("noise", [None, [0.1, np.nan, 0.1]])
def test_an_empty_series_is_named_and_spares_the_others(noise):
    frame = FRAME.assign(lost=np.nan)[["a", "lost", "b"]]
    with pytest.warns(nds.DataWarning, match="NaN for series 'lost', with no values"):
        result = pickle.loads(pickle.dumps(nds.differentiate(frame, per="hour", noise=noise)))
    pd.testing.assert_frame_equal(result.values, PER_HOUR.assign(lost=np.nan)[frame.columns], atol=0.01)
    for found in (result.band(HOURS)[0], result.smoothed(HOURS), result.derivative(0)(HOURS)):
        assert np.isnan(found).sum(axis=0).tolist() == [0, K.size, 0]


def test_a_series_of_one_value_is_named_by_its_coordinate():
    with pytest.warns(nds.DataWarning, match="'site=b', with too few values"):
        result = nds.differentiate(ARRAY.where((ARRAY.site == "a") | (ARRAY.k == 4)), axis="time")
    assert result.values.isnull().sum("time").values.tolist() == [0, K.size]


def test_nothing_is_extrapolated_in_silence():
    frame = FRAME.copy()
    frame.iloc[[0, 1, 5, 11], 0] = np.nan
    with pytest.warns(nds.DataWarning, match="4 missing.*at an end of series 'a'"):
        result = nds.differentiate(frame, per="hour")
    expected = PER_HOUR.copy()
    expected.iloc[[0, 1, 11], 0] = np.nan
    pd.testing.assert_frame_equal(result.values, expected)
    assert result(HOURS[2:11]) == pytest.approx(PER_HOUR[2:11].to_numpy())
    for evaluate in (result, result.band, result.deviation, result.smoothed, result.derivative(2)):
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert np.isfinite(evaluate(HOURS[1])).all()
        assert [(w.filename, "extrapolated" in str(w.message)) for w in caught] == [(__file__, True)]


def test_the_deviation_takes_what_the_result_does():
    result = nds.differentiate(FRAME["a"], per="hour", noise=0.1)
    lower, upper = result.band(HOURS)
    expected = (upper - lower) / 2 / 1.959964
    assert result.deviation(HOURS) == pytest.approx(expected)
    assert (np.ndim(result.deviation(3.0)), result.deviation(HOURS[3])) == (0, pytest.approx(expected[3]))
    assert result.deviation([[1, 2], [3, 4]]) == pytest.approx(expected[1:5].reshape(2, 2))
    assert nds.Approximation(np.sin, (0, 4), deviation=np.sqrt).deviation(4) == 2
    with pytest.warns(nds.DataWarning, match="outside the domain"):
        assert nds.Approximation(np.sin, (0, 4), deviation=np.sqrt).deviation(np.array([9.0])) == 3


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_column_of_text_is_named(frame):
    with pytest.raises(TypeError, match="the column 'site'"):
        nds.differentiate(frame({"t": np.arange(20.0), "y": np.arange(20.0), "site": ["roof"] * 20}), "t")


def test_a_table_of_dates_without_t_is_asked_for_t():
    table = pl.DataFrame({"day": np.arange(20).astype("datetime64[D]"), "y": np.arange(20.0)})
    with pytest.raises(TypeError, match="t is required"):
        nds.differentiate(table)
