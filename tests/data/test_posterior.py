"""What is built on a posterior: draws, simultaneous bands, peaks, and other orders.

The posterior here is Gaussian in a few coefficients, so that the right answers have formulas.
"""

import pickle
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.polynomial import Polynomial
from scipy import stats

import ndsbench as nds

T = np.linspace(-1, 1, 41)
Z = stats.norm.ppf(0.975)
HUMP = T + 0.3 * T**2 - T**3 / 3  # its slope is 1.09 - (t - 0.3)²


@dataclass
class Powers:
    """A polynomial whose coefficients have independent errors."""

    coefficients: np.ndarray
    errors: np.ndarray
    domain: tuple

    def basis(self, t, order):
        return np.array([Polynomial.basis(k, self.domain).deriv(order)(t) for k in range(self.errors.size)])

    def mean(self, t, order):
        return self.coefficients @ self.basis(t, order)

    def deviation(self, t, order):
        return np.sqrt(self.errors**2 @ self.basis(t, order) ** 2)

    def draws(self, t, order, count, rng):
        return rng.normal(self.coefficients, self.errors, (count, self.errors.size)) @ self.basis(t, order)


@dataclass(frozen=True, kw_only=True)
class Fitted(nds.Method):
    errors: tuple = (0, 0.05, 0.01, 0)

    def fit(self, data, order):
        polynomial = Polynomial.fit(data.t, data.y, len(self.errors) - 1, data.domain)
        result = nds.Approximation(polynomial.deriv(order), data.domain)
        result.posterior = Powers(polynomial.coef, np.array(self.errors, float), data.domain)
        return result


def fitted(y=HUMP, t=T, order=1, errors=Fitted.errors, **layout):
    return Fitted(errors=errors).recover(nds.Samples(t, y, **layout), order)


def test_draws_have_the_posterior_s_moments_and_repeat():
    result = fitted()
    draws = result.sample(T, 4000, seed=0)
    assert draws.mean(axis=0) == pytest.approx(1.09 - (T - 0.3) ** 2, abs=0.003)
    assert draws.std(axis=0) == pytest.approx(np.hypot(0.05, 0.02 * T), rel=0.05)
    assert result.sample(T[7], 4000, seed=0) == pytest.approx(draws[:, 7])
    assert np.abs(result.sample(T, 4000, seed=1) - draws).max() > 0.1


def test_draws_of_many_series_are_laid_out_as_the_result_and_independent():
    result = fitted(np.arange(6).reshape(2, 1, 3) * HUMP[:, None], axis=1)
    draws = result.sample(T[:5], 1000, seed=0)
    assert draws.mean(axis=0) == pytest.approx(result(T[:5]), abs=0.01)
    assert np.corrcoef(draws[:, :, 0].reshape(1000, 6).T) == pytest.approx(np.eye(6), abs=0.12)


def test_a_simultaneous_band_for_a_line_is_working_and_hotelling_s():
    t = np.tan(np.linspace(-1.55, 1.55, 9000))  # far enough to see the line from every side
    result = fitted(T, 100 * T, 0, errors=(0.01, 1))
    lower, upper = result.band(t, simultaneous=True)
    assert (upper - lower) / 2 / result.deviation(t) == pytest.approx(np.sqrt(stats.chi2.ppf(0.95, 2)), rel=0.03)
    assert result.band(3.0, simultaneous=True) == pytest.approx(result.band(3.0))


@pytest.mark.parametrize("size", [1, 1e-2, 1e-4])
def test_the_intervals_of_a_parabola_s_vertex(size):
    peak = fitted(errors=(0, 0.05 * size, 0.01 * size, 0)).peak()
    assert (peak.location, peak.height) == pytest.approx((0.3, 1.09), abs=1e-7)
    assert (np.array(peak.location_interval) - 0.3) / size == pytest.approx([-0.01 * Z, 0.01 * Z], rel=0.15)
    spread = stats.norm.ppf([0.045, 0.995]) * np.hypot(0.05, 0.006)
    assert (np.array(peak.height_interval) - 1.09) / size == pytest.approx(spread, rel=0.1)


def test_a_trough_mirrors_a_peak_at_any_level():
    trough = fitted(-HUMP).peak(trough=True, level=0.5)
    assert (trough.location, trough.height) == pytest.approx((0.3, -1.09))
    assert trough.height_interval == pytest.approx(stats.norm.ppf([0.05, 0.55], -1.09, 0.05), abs=0.005)


def test_a_peak_at_an_end_is_there_and_says_so():
    with pytest.warns(nds.DataWarning, match="may be at the end of the range searched, t = 0.1,"):
        peak = fitted().peak((None, 0.1))
    assert (peak.location, peak.location_interval[1], peak.height) == pytest.approx((0.1, 0.1, 1.05))


def test_rival_peaks_share_the_interval_until_one_is_chosen():
    result = fitted(0.01 * T - (T**2 - 0.25) ** 2, order=0, errors=(0, 0.02, 0, 0, 0))
    with pytest.warns(nds.DataWarning, match=r"peak at t = 0\.50\d* has a rival at t = -0\.(5|49)"):
        peak = result.peak()
    assert peak.location_interval == pytest.approx((-0.51, 0.52), abs=0.02)
    assert result.peak(between=(-2, 0)).location_interval == pytest.approx((-0.515, -0.475), abs=0.01)


@pytest.mark.parametrize("error", [0, 0.1])
def test_a_plateau_has_its_peak_anywhere_and_its_height_is_not_overstated(error):
    with pytest.warns(nds.DataWarning, match="no peak stands out"):
        peak = fitted(2 * T, errors=(0, error) + (error,) * 4 * bool(error)).peak()
    assert peak.location_interval == (-1, 1)
    assert peak.height_interval[0] <= 2 - error + 1e-12 and peak.height_interval[1] >= 2 + error - 1e-12


START = pd.Timestamp("2024-03-01")
ELAPSED = pd.to_timedelta(15 * np.arange(T.size), "min")
AT_THE_PEAK = pd.Timedelta(minutes=390)
EAST = timezone(timedelta(hours=9))


@pytest.mark.parametrize(
    ("t", "expected"),
    [
        (START + ELAPSED, START + AT_THE_PEAK),
        ((START + ELAPSED).tz_localize("Asia/Tokyo"), (START + AT_THE_PEAK).tz_localize("Asia/Tokyo")),
        ((START + ELAPSED).to_numpy(), np.datetime64("2024-03-01T06:30")),
        (
            list((START + ELAPSED).tz_localize(UTC).tz_convert(EAST).to_pydatetime()),
            datetime(2024, 3, 1, 15, 30, tzinfo=EAST),
        ),
        (ELAPSED, AT_THE_PEAK),
    ],
)
def test_a_peak_is_in_the_terms_of_t(t, expected):
    peak = fitted(t=t, per="hour").peak(between=(t[3], t[-2]))
    assert (type(peak.location), getattr(peak.location, "tzinfo", 0)) == (
        type(expected),
        getattr(expected, "tzinfo", 0),
    )
    assert abs(peak.location - expected) < timedelta(seconds=1)
    assert peak.location_interval[0] < expected < peak.location_interval[1]
    assert peak.height == pytest.approx(1.09 / 5)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_peaks_of_a_table_have_its_labels_and_stay_among_the_values(zone):
    index = (START + ELAPSED).tz_localize(zone)
    frame = pd.DataFrame({"a": HUMP, "lost": np.nan, "late": np.where(T > 0.49, HUMP, np.nan)}, index)
    with pytest.warns(nds.DataWarning):
        result = fitted(frame, index, per="hour")
    with pytest.warns(nds.DataWarning, match="series 'late': the peak may be at the start"):
        peak = pickle.loads(pickle.dumps(result.peak()))
    assert peak.location.dt.round("s").dropna().to_dict() == {"a": index[26], "late": index[30]}
    assert (5 * peak.height).to_dict() == pytest.approx({"a": 1.09, "lost": np.nan, "late": 1.05}, nan_ok=True)
    assert peak.height_interval[0]["a"] < peak.height["a"] < peak.height_interval[1]["a"]


def test_peaks_of_an_xarray_keep_the_other_dimensions():
    y = xr.DataArray([[HUMP, -HUMP[::-1]]], {"run": [7], "site": ["a", "b"], "t": T})
    expected = xr.DataArray([[0.3, -0.3]], {"run": [7], "site": ["a", "b"]})
    xr.testing.assert_allclose(fitted(y, axis="t").peak().location, expected)


def test_another_order_has_its_own_band_and_the_same_draws():
    result = fitted()
    second = pickle.loads(pickle.dumps(result.derivative(2)))
    assert (second.order, second(T), second.deviation(T)) == (2, pytest.approx(0.6 - 2 * T), pytest.approx(0.02))
    assert second.derivative(0).values == pytest.approx(HUMP)
    slopes = result.sample([-0.5, 0.5], 9, seed=3)
    assert second.sample(0, 9, seed=3) == pytest.approx(slopes[:, 1] - slopes[:, 0])


@pytest.mark.parametrize("degree", [3, None])
def test_a_series_gives_any_order_without_a_posterior(degree):
    result = nds.get_method("chebyshev", degree=degree).recover(nds.Samples(T, np.c_[HUMP, T**2]), 2)
    assert result.derivative(0).values == pytest.approx(np.c_[HUMP, T**2])
    assert result.derivative(1).derivative(3)(0.5) == pytest.approx([-2, 0])


@pytest.mark.parametrize("inner", [Fitted(), nds.get_method("chebyshev", degree=3)])
def test_a_result_that_was_passed_on_at_another_order_is_not_misread(inner):
    class Smoothing(nds.Method):
        def fit(self, data, order):
            return inner.recover(data.like(np.gradient(data.y, data.t, edge_order=2)), 0)

    result = Smoothing().recover(nds.Samples(T, T**2))
    assert result.derivative(2)(0.5) == pytest.approx(2)
    with pytest.raises(nds.Declined):
        result.derivative(0)


@pytest.mark.parametrize(
    "ask",
    [
        lambda result: result.peak(),
        lambda result: result.sample(T, 5),
        lambda result: result.band(T, simultaneous=True),
        lambda result: result.derivative(2),
    ],
)
def test_a_method_that_cannot_says_so(ask):
    with pytest.raises(nds.Declined, match=r"use ndsbench\.differentiate"):
        ask(nds.get_method("finite-difference", step=0.05).recover(nds.Samples(T, HUMP)))


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda result: result.peak(0.95), TypeError, "between must be two points"),
        (lambda result: result.peak((1, 0)), ValueError, "between must have its start below"),
        (lambda result: result.peak((2, 3)), ValueError, "between must overlap"),
        (lambda result: result.peak(level=95), ValueError, "level"),
        (lambda result: result.peak(trough="no"), TypeError, "trough"),
        (lambda result: result.sample(T, 0), ValueError, "count"),
        (lambda result: result.sample(T, 5, seed="a"), TypeError, "seed"),
        (lambda result: result.sample(2.0, 5), ValueError, "outside the domain"),
        (lambda result: result.derivative(-1), ValueError, "order"),
    ],
)
def test_refusals(ask, error, message):
    with pytest.raises(error, match=message):
        ask(fitted())
