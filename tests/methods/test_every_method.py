"""Faults that users of other libraries have reported, over every method."""

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.testing import assert_conforms

NAMES = ["chebyshev", "legendre", "tikhonov", "finite-difference", "spline", "savitzky-golay", "auto"]
NAMES += ["mapped-chebyshev"]
NAMES += ["total-variation", "fourier"]  # the other rivals are not exact on polynomials, and have tests of their own
T = 0.01 * np.arange(300)
NOISY = np.sin(3 * T) + 0.05 * np.random.default_rng(0).standard_normal(300)


@pytest.fixture(params=NAMES)
def method(request):
    return nds.get_method(request.param)


def slope(method, t, y, order=1):
    return method.recover(nds.Samples(t, y), order)(t)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_conforms(method, order):
    assert_conforms(method, order=order)


@pytest.mark.parametrize(
    "t",
    [
        [0, 1, 1.5, 3.5, 4, 6],
        [0, 1, 3, 4, 7, 8],
        [0, 1, 2, 2, 3, 4, 5],
        [2, 5, 0, 2, 4, 1, 3],
        [5, 4, 3, 2, 2, 1, 0],
        [0, 1, 3],
    ],
    ids=["uneven", "integers", "repeated", "shuffled", "descending", "three"],
)
def test_a_square(method, t):
    t = np.array(t)
    assert slope(method, t, t**2) == pytest.approx(2 * t, abs=1e-11)


def test_a_line_far_from_the_origin(method):
    t = np.arange(61, 68)
    assert slope(method, t, t / 2) == pytest.approx(0.5, abs=1e-12)


@pytest.mark.parametrize("order", range(5))
def test_polynomials_come_back_to_round_off(method, order):
    polynomial, t = np.polynomial.Polynomial([1, -2, 0, 3, 1, -1, 0.5]), np.linspace(-1, 2, 41)
    truth = polynomial.deriv(order)(t)
    assert slope(method, t, polynomial(t), order) == pytest.approx(truth, abs=1e-10 * np.abs(truth).max())


@pytest.mark.parametrize("gap", [slice(150, 151), slice(100, 109)])
def test_missing_values_are_bridged_and_counted(method, gap):
    y = NOISY.copy()
    y[gap] = np.nan
    with pytest.warns(nds.DataWarning, match=f"{gap.stop - gap.start} missing"):
        result = method.recover(nds.Samples(T, y))
    error = result(T) - 3 * np.cos(3 * T)
    assert result.params["missing"] == gap.stop - gap.start
    assert max(np.sqrt(np.mean(error**2)), np.abs(error[gap]).max()) < 0.55


@pytest.mark.parametrize(
    ("gain", "offset", "stretch", "shift"),
    [
        (1e3, 0, 1, 0),
        (1e-3, 0, 1, 0),
        (1e200, 0, 1, 0),
        (1e-200, 0, 1, 0),
        (1, 0, 1e-3, 0),
        (1, 0, 1e5, 0),
        (1, 1e6, 1, 0),
        (1, 0, 1, -1e6),
    ],
)
def test_units_change_nothing(method, gain, offset, stretch, shift):
    rescaled = slope(method, stretch * T + shift, gain * NOISY + offset) * stretch / gain
    assert rescaled == pytest.approx(slope(method, T, NOISY), abs=1e-6)


def test_the_order_of_the_rows_changes_nothing(method):
    rows = np.random.default_rng(0).permutation(T.size)
    assert slope(method, T[rows], NOISY[rows]) == pytest.approx(slope(method, T, NOISY)[rows], abs=1e-8)


def test_each_series_is_tuned_on_its_own(method):
    found = slope(method, T, np.column_stack([1 + T + T**2, 1 - T + 2 * T**2, NOISY]))
    np.testing.assert_allclose(found, np.column_stack([1 + 2 * T, -1 + 4 * T, slope(method, T, NOISY)]), atol=1e-9)


@pytest.mark.parametrize("level", [0, 3.3])
def test_a_constant_has_no_slope(method, level):
    assert slope(method, T, np.full(T.size, level)) == pytest.approx(0, abs=1e-13)


def test_too_few_points_are_refused(method):
    with pytest.raises(ValueError, match="order 2 needs samples at 3 or more distinct points"):
        slope(method, [0, 1, 1], [0, 1, 2], 2)


def test_points_outside_are_refused(method):
    with pytest.raises(ValueError, match="outside the domain"):
        method.recover(nds.Samples(T, NOISY))(3.0)


@pytest.mark.parametrize(
    ("name", "params"),
    [("chebyshev", {}), ("legendre", {}), ("tikhonov", {"alpha": 0}), ("savitzky-golay", {"window": 101})],
)
def test_degree_100_on_101_even_points_is_refused(name, params):
    with pytest.raises(nds.Declined, match="ill-conditioned"):
        slope(nds.get_method(name, degree=100, **params), T[:101], NOISY[:101])


@pytest.mark.parametrize(("name", "params"), [("chebyshev", {}), ("savitzky-golay", {"window": 101})])
def test_degree_60_on_101_even_points_warns(name, params):
    with pytest.warns(nds.DataWarning, match="ill-conditioned"):
        slope(nds.get_method(name, degree=60, **params), T[:101], NOISY[:101])


def test_legendre_coefficients_on_another_domain(method):
    series = np.polynomial.Legendre([1, -2, 0.5, 1], domain=[3, 8])
    t = np.linspace(3, 8, 9)
    assert method.recover(nds.Coefficients(series))(t) == pytest.approx(series.deriv()(t), abs=1e-8)


@pytest.mark.parametrize("name", [*NAMES, "gaussian-process", "butterworth"])
def test_an_end_that_rounds_to_just_outside_the_unit_interval(name):
    t = 7 * np.random.default_rng(6).random(300)
    found = slope(nds.get_method(name), t, np.sin(t) + 0.001 * np.random.default_rng(0).standard_normal(t.size))
    assert np.sqrt(np.mean((found - np.cos(t)) ** 2)) < 0.02


@pytest.mark.parametrize(("decades", "points"), [(6, 120), (6, 1000), (4, 120)])
@pytest.mark.parametrize("name", ["fourier", "butterworth"])
def test_a_filter_warns_where_its_even_grid_is_too_coarse(name, decades, points):
    t = np.logspace(0, decades, points)
    with pytest.warns(nds.DataWarning, match="where the samples crowd"):
        slope(nds.get_method(name), t, np.log(t) + 0.001 * np.random.default_rng(0).standard_normal(points))
