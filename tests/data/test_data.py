import numpy as np
import pandas as pd
import pytest
from numpy.polynomial import Chebyshev, Hermite, Legendre, Polynomial

import ndsbench as nds

LINE = nds.Coefficients([1, 2, 3], "standard")
T = np.arange(8.0)


def chebyshev(degree=2):
    return nds.get_method("chebyshev", degree=degree)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: nds.Coefficients([1, 2]), TypeError, "normalization is required"),
        (lambda: nds.Coefficients([1, 2], "orthonormla"), ValueError, "did you mean 'orthonormal'"),
        (lambda: nds.Coefficients([1, np.nan], "standard"), ValueError, r"c\[1\] is NaN"),
        (lambda: nds.Coefficients([[1, np.inf]], "standard"), ValueError, r"c\[0, 1\]"),
        (lambda: nds.Coefficients([], "standard"), ValueError, "empty"),
        (lambda: nds.Coefficients([1j], "standard"), TypeError, "real"),
        (lambda: nds.Coefficients(["1"], "standard"), TypeError, "real"),
        (lambda: nds.Coefficients([[1], [1, 2]], "standard"), TypeError, "rectangular"),
        (lambda: nds.Coefficients([1], "standard", "fourier"), ValueError, "basis"),
        (lambda: nds.Coefficients([1], "standard", domain=(1, 1)), ValueError, "domain"),
        (lambda: nds.Coefficients(Chebyshev([1]), "orthonormal"), ValueError, "standard"),
        (lambda: nds.Samples([], []), ValueError, "empty"),
        (lambda: nds.Samples(T, T[1:]), ValueError, "same length"),
        (lambda: nds.Samples(T, [T, T]), ValueError, "axis=1"),
        (lambda: nds.Samples([0, np.nan], [0, 1]), ValueError, r"t\[1\]"),
        (lambda: nds.Samples([0, 1], [0, np.inf]), ValueError, "infinite"),
        (lambda: nds.Samples([1, 1], [0, 1]), ValueError, "distinct"),
        (lambda: nds.Samples(T, T, domain=(0, 3)), ValueError, "outside the domain"),
        (lambda: chebyshev().recover(LINE, -1), ValueError, "order"),
        (lambda: chebyshev().recover(LINE, 1.5), ValueError, "order"),
        (lambda: chebyshev().recover(LINE, True), TypeError, "order"),
        (lambda: chebyshev().recover([1, 2, 3]), TypeError, "Coefficients"),
        (lambda: chebyshev(3).recover(LINE), ValueError, "degree 3 is beyond the data"),
        (lambda: chebyshev(3).recover(nds.Samples([0, 1, 1, 2], T[:4])), ValueError, "3 distinct points"),
        (lambda: chebyshev(2.5), ValueError, "degree"),
        (lambda: chebyshev().recover(LINE)(1.001), ValueError, "outside the domain"),
        (lambda: chebyshev().recover(LINE)([0, np.nan]), ValueError, "nan"),
        (lambda: chebyshev().recover(LINE).band(0), ValueError, "no band"),
        (lambda: chebyshev(400).recover(nds.Coefficients(np.ones(401), "standard"), 200), ValueError, "overflows"),
        (lambda: nds.differentiate(T, T).band(1, level=95), ValueError, "level"),
        (lambda: nds.differentiate(T), TypeError, "t is required"),
        (lambda: nds.differentiate(T * np.nan, T), ValueError, "distinct points"),
        (lambda: nds.get_method("chebychev"), ValueError, "did you mean 'chebyshev'"),
        (lambda: nds.get_method("chebyshev", degre=3), TypeError, "did you mean 'degree'"),
        (lambda: nds.get_method("chebyshev", degree=3, rule="gcv"), ValueError, "not both"),
        (lambda: nds.get_method("chebyshev", rule="a-priori"), ValueError, "setting"),
        (lambda: nds.get_method("optimal").recover(LINE), ValueError, "setting"),
    ],
)
def test_bad_input_names_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.int32,
        np.float32,
        lambda a: np.repeat(a, 2)[::2],
        lambda a: np.broadcast_to(a, a.shape),
        lambda a: a.astype(">f8"),
    ],
    ids=["list", "integer", "float32", "strided", "read-only", "big-endian"],
)
def test_any_kind_of_array_works_and_is_left_alone(form):
    t, y = form(T.copy()), form(T**2)
    result = chebyshev().recover(nds.Samples(t, y))
    assert result(t) == pytest.approx(2 * T)
    assert chebyshev(7).recover(nds.Coefficients(y, "standard"), 0)(1) == pytest.approx(140)
    assert np.array_equal(t, T)
    assert np.array_equal(y, T**2)


def test_data_keeps_its_own_copy():
    c = np.array([1.0, 2.0])
    data = nds.Coefficients(c, "standard")
    c[:] = 0
    assert data.values.tolist() == [1, 2]
    assert not data.values.flags.writeable


def test_orthonormal_bases_are_the_papers():
    assert chebyshev(1).recover(nds.Coefficients([1, 1], "orthonormal"), 0)(1) == pytest.approx(
        (1 + 2**0.5) / np.pi**0.5
    )
    assert chebyshev(1).recover(nds.Coefficients([0, 1], "orthonormal", "legendre"))(0) == pytest.approx(1.5**0.5)


@pytest.mark.parametrize(
    "series",
    [
        Chebyshev([1, 2, 3], [2, 5]),
        Legendre([1, 2, 3], [5, 2]),
        Polynomial([1, 2, 3]),
        Hermite([1, 2, 3], [0, 1], [0, 4]),
    ],
)
def test_numpy_series_go_in_and_come_out(series):
    t = np.linspace(*series.domain, 5)
    result = chebyshev().recover(nds.Coefficients(series))
    assert result(t) == pytest.approx(series.deriv()(t))
    assert result.to_numpy()(t) == pytest.approx(series.deriv()(t))


def test_rounding_at_the_ends_is_forgiven():
    assert chebyshev().recover(LINE)(np.nextafter(1, 2)) == pytest.approx(14)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_dates_count_in_seconds(zone):
    index = pd.date_range("2024-03-30 22:00", periods=12, freq="h", tz=zone)  # across a change of the clocks
    result = nds.differentiate(pd.Series(7200.0 * np.arange(12), index))
    assert result(index) == pytest.approx(2)
    assert result(index[3]) == pytest.approx(2)


@pytest.mark.parametrize(
    ("t", "step"),
    [
        (np.arange("2024-01-01", "2024-01-09", dtype="datetime64[D]"), 86400),
        (np.arange(8).astype("timedelta64[ms]"), 1e-3),
        (np.arange(8) * 10 + 1_700_000_000_000_000_001, 10),
    ],
)
def test_other_abscissae(t, step):
    assert nds.differentiate(T**2, t)(t) * step == pytest.approx(2 * T, abs=1e-9)


def test_an_axis_is_kept_in_the_result():
    y = np.arange(6.0).reshape(2, 1, 3) * T[:, None] ** 2
    result = nds.differentiate(y, 1.0, axis=-2)
    np.testing.assert_allclose(result(T), np.arange(6.0).reshape(2, 1, 3) * 2 * T[:, None], atol=1e-9)
    assert result(2.0).shape == (2, 3)
    assert result.band(T)[0].shape == y.shape


@pytest.mark.parametrize(
    "y",
    [np.ma.array([0, 1, 99, 9, 16, 25], mask=[0, 0, 1, 0, 0, 0]), pd.Series([0, 1, None, 9, 16, 25], dtype="Int64")],
)
def test_masked_values_are_missing(y):
    with pytest.warns(nds.DataWarning, match="1 missing"):
        assert nds.differentiate(y, T[:6])(2) == pytest.approx(4)


@pytest.mark.parametrize("step", [np.timedelta64(25_000_000, "ns"), np.timedelta64(25, "ms"), pd.Timedelta("25ms")])
def test_a_duration_as_the_step(step):
    assert nds.differentiate(T, step)(0) == pytest.approx(40)


NOISY_T = np.linspace(0, 3, 150)
NOISY = np.sin([[3], [9]] * NOISY_T).T + 0.02 * np.random.default_rng(0).standard_normal((150, 2))


@pytest.mark.parametrize("name", ["chebyshev", "tikhonov", "finite-difference", "spline", "savitzky-golay"])
def test_a_result_s_method_is_tuned_and_applies_to_other_data(name):
    first, second = (nds.Samples(NOISY_T, y) for y in NOISY.T)
    result = nds.get_method(name, rule="gcv").recover(first, 3)
    tuned = result.method
    assert (result.order, tuned.adaptive, getattr(tuned, tuned.parameter)) == (3, False, result.params[tuned.parameter])
    assert tuned.recover(first, 3)(NOISY_T) == pytest.approx(result(NOISY_T))
    summed = tuned.recover(nds.Samples(NOISY_T, NOISY.sum(axis=1)), 3)(NOISY_T)
    assert summed == pytest.approx(result(NOISY_T) + tuned.recover(second, 3)(NOISY_T), abs=1e-6)
    at_another_order = tuned.recover(first, 0).params
    assert at_another_order == {key: result.params[key] for key in at_another_order}


def test_series_that_were_tuned_apart_keep_a_method_each():
    data = nds.Samples(NOISY_T, NOISY)
    result = nds.get_method("chebyshev").recover(data)
    assert [method.degree for method in result.method] == result.params["degree"]
    assert result.method[0].degree < result.method[1].degree
    assert result.method.recover(data, result.order)(NOISY_T) == pytest.approx(result(NOISY_T))
    with pytest.raises(ValueError, match="tuned on 2 series, and the data has 1"):
        result.method.recover(nds.Samples(NOISY_T, NOISY[:, 0]))


def test_a_method_that_passes_on_another_s_result_is_still_its_method():
    class Wrapper(nds.Method):
        def fit(self, data, order):
            return chebyshev().recover(data, order)

    assert isinstance(Wrapper().recover(LINE).method, Wrapper)


def test_a_result_made_from_a_numpy_series_converts_back():
    class Plain(nds.Method):
        def fit(self, data, order):
            return nds.Approximation(Polynomial(data.values, data.domain).deriv(order), data.domain)

    one, two = Plain().recover(nds.Coefficients([[1, 0], [2, 0], [3, 1]], "standard", domain=(0, 4))).to_numpy()
    assert (type(one), one(4), two(4)) == (Chebyshev, pytest.approx(4), pytest.approx(1))


def test_reprs_are_short():
    data = nds.Samples(NOISY_T, np.tile(NOISY, 20))
    for thing in (data, nds.differentiate(NOISY[:, 0], NOISY_T), nds.get_method("spline").recover(data)):
        assert len(repr(thing)) < 200


def test_mapped_points_never_leave_the_unit_interval():
    for ends in np.random.default_rng(0).uniform(0, 7, (500, 2)):
        assert np.abs(nds.Samples(ends, [0, 0]).x).max() <= 1


@pytest.mark.parametrize("size", [2, 4096, 4097, 4098, 10_000])
def test_the_least_step_is_numpy_s_or_zero(size):
    t = np.cumsum(np.random.default_rng(size).uniform(0.1, 1, size)) - 50
    assert nds.Samples(t, t).least_step == np.diff(t).min()
    for row in {1, min(4096, size - 1), size - 1}:
        broken = t.copy()
        broken[row] = t[row - 1] - 0.01
        data = nds.Samples(broken, t)
        assert (data.least_step, data.domain) == (0, (broken.min(), broken.max()))
        broken[row] = np.nan
        with pytest.raises(ValueError, match=rf"t\[{row}\] is NaN"):
            nds.Samples(broken, t)


def test_leaving_rows_out_changes_the_grid_s_traits():
    data = nds.Samples([0, 1, 2, 4, 6], np.zeros(5))
    assert (data.even, data.least_step) == (False, 1)
    fewer = data.like(np.array([0, np.nan, 0, 0, 0]))
    assert (fewer.even, fewer.least_step) == (True, 2)


def test_a_shortcut_serves_its_own_points_only():
    t = np.arange(3.0)
    result = nds.Approximation(np.zeros_like, (0, 2), shortcut=(t, lambda: np.ones(3)))
    assert [result(points).sum() for points in (t, [0, 1, 2], t[::-1], t[:2])] == [3, 3, 0, 0]


@pytest.mark.parametrize(("zone", "other"), [("Europe/Berlin", None), (None, "Europe/Berlin")])
def test_dates_with_and_without_a_zone_do_not_mix_in_silence(zone, other):
    index = pd.date_range("2024-03-01", periods=30, freq="h", tz=zone)
    result = nds.get_method("chebyshev", degree=1).recover(nds.Samples(index, np.arange(30.0)), 0)
    assert [result(index[9]), result(index)[9], result(index.to_numpy("M8[ns]"))[9]] == pytest.approx([9, 9, 9])
    stranger = pd.Timestamp("2024-03-01 09:00", tz=other)
    for points in (stranger, [stranger.to_pydatetime()], pd.Series([stranger])):
        with pytest.warns(nds.DataWarning, match="taken as UTC"):
            assert result(points) == pytest.approx(10 if zone else 8)
    with pytest.raises(TypeError, match="datetime64"):
        result("2024-03-01 09:00")


def test_arrays_in_place_of_samples_are_refused_briefly():
    with pytest.raises(TypeError, match=r"^.{,99}Samples\(t, y\).{,20}$"):
        nds.get_method("spline").recover(np.zeros(200), np.arange(200))
