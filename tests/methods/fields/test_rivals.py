"""The rivals for fields, against SciPy, dense least squares and polynomials."""

import pickle

import numpy as np
import pytest
from numpy.polynomial import polynomial
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline
from scipy.ndimage import gaussian_filter
from scipy.signal import savgol_filter

import ndsbench as nds
from ndsbench.problems.fields.catalog import field_problem

SAVGOL = "separable-savitzky-golay"
TUNED = [SAVGOL, "gaussian-filter", "tensor-spline"]


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def noisy(name, shape, level=0.01):
    problem = field_problem(name, 7)
    axes = problem.axes(shape)
    return problem, nds.Field(problem(axes) + level * problem.unit * noise(*shape), axes, periodic=problem.periodic)


def error_of(problem, field, order):
    truth = problem(field.axes, order)

    def error(method):
        return np.sqrt(np.nanmean((method.recover(field, order).partial(order) - truth) ** 2) / np.nanmean(truth**2))

    return error


@pytest.mark.parametrize("order", [(0, 0), (1, 0), (2, 1)])
@pytest.mark.parametrize("periodic", [False, True])
def test_savitzky_golay_is_scipys(order, periodic):
    u = noise(30, 21)
    result = nds.get_method(SAVGOL, window=(11, 7), degree=(4, 2)).recover(
        nds.Field(u, (0.5, 2), periodic=(periodic, False))
    )
    expected = savgol_filter(u, 11, 4, order[0], 0.5, axis=0, mode="wrap" if periodic else "interp")
    assert_allclose(result.partial(order), savgol_filter(expected, 7, 2, order[1], 2, axis=1), atol=1e-10)


@pytest.mark.parametrize("order", [(0, 0), (1, 1), (2, 0)])
def test_the_gaussian_filter_is_scipys_away_from_edges(order):
    u = noise(50, 40)
    found = nds.get_method("gaussian-filter", sigma=(3, 2)).recover(nds.Field(u, 1.0, periodic=True)).partial(order)
    expected = gaussian_filter(u, (3, 2), order, mode="wrap", truncate=5)
    assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max())


def test_the_spline_solves_its_normal_equations_under_a_mask():
    x, y, u = np.linspace(0, 1, 16), np.linspace(0, 3, 12), noise(16, 12)
    u[5:8, 4:7] = np.nan
    found = nds.get_method("tensor-spline", bandwidth=(0.05, 0.1), penalty=2).recover(nds.Field(u, (x, y))).smoothed
    designs, penalties = [], []
    for size, intervals, bandwidth in (16, 12, 0.05), (12, 9, 0.1):
        knots = np.arange(-7, intervals + 8) / intervals
        designs.append(BSpline.design_matrix(np.linspace(0, 1, size), knots, 7).toarray())
        penalties.append(np.diff(np.eye(intervals + 7), 2, axis=0) * bandwidth**2 * np.sqrt(size * intervals**3))
    known = ~np.isnan(u)
    design = np.kron(*designs)[known.ravel()]
    stacked = np.vstack([design, np.kron(penalties[0], designs[1]), np.kron(designs[0], penalties[1])])
    c = np.linalg.lstsq(stacked, np.r_[u[known], np.zeros(len(stacked) - len(design))])[0]
    assert_allclose(found[known], design @ c, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "params", "degree"),
    [
        (SAVGOL, {"window": 9, "degree": 3}, 3),
        ("gaussian-filter", {"sigma": 1.5}, 1),
        ("tensor-spline", {"bandwidth": 0.1}, 3),
        ("line-by-line", {}, 2),
    ],
)
def test_exact_on_polynomials_up_to_edges_and_holes_of_uneven_grids(name, params, degree):
    rng = np.random.default_rng(1)
    x, y = np.cumsum(rng.uniform(0.5, 1.5, 26)) / 26, np.cumsum(rng.uniform(0.5, 1.5, 20)) / 20
    c = rng.normal(size=(degree + 1, degree + 1))
    masked = rng.random((26, 20)) < 0.05
    masked[10:16, 8:13] = masked[:3, :2] = masked[20] = True
    u = np.where(masked, np.nan, polynomial.polygrid2d(x, y, c))
    truth = polynomial.polygrid2d(x, y, polynomial.polyder(polynomial.polyder(c), axis=1))
    found = nds.get_method(name, **params).recover(nds.Field(u, (x, y))).partial((1, 1))
    assert_allclose(found, np.where(masked, np.nan, truth), atol=1e-5)


def test_a_window_does_not_reach_across_a_hole():
    x = np.arange(40.0)
    u = np.outer(np.where(x < 20, x, 100 - 2 * x), np.ones(6))
    u[17:23] = np.nan
    slope = nds.get_method(SAVGOL, window=(15, 3), degree=1).recover(nds.Field(u, 1.0)).partial((1, 0))
    assert_allclose(slope[:17], 1)
    assert_allclose(slope[23:], -2)


def test_the_short_lines_of_a_disc_get_values():
    x = np.linspace(-1, 1, 31)
    u = np.where(np.hypot(*np.meshgrid(x, x)) <= 1, 3 * x[:, None] + x, np.nan)
    slope = nds.get_method(SAVGOL, window=11, degree=2).recover(nds.Field(u, (x, x))).partial((1, 0))
    assert_allclose(slope[~np.isnan(u)], 3)


@pytest.mark.parametrize("name", TUNED)
@pytest.mark.parametrize(("problem", "order"), [("vortices", (1, 0)), ("burgers", (1, 1)), ("plate", (1, 0))])
def test_its_own_choice_is_near_the_oracles(name, problem, order):
    problem, field = noisy(problem, (64, 40) if problem != "plate" else (36, 28))
    error = error_of(problem, field, order)
    method = nds.get_method(name)
    least = error(method.best(field, order, error))
    assert least <= min(error(method.at(value)) for value in method.candidates(field, order)[::3])
    assert error(method) < 1.5 * least < 0.6


def test_the_search_is_about_as_good_as_trying_every_window_and_degree():
    problem, field = noisy("hills", (48, 36))
    truth = problem(field.axes, (1, 0))
    in_x, in_y = (
        np.array([savgol_filter(np.eye(t.size), w, d, r, t[1], axis=0) for d in range(1, 6) for w in range(7, 36, 4)])
        for t, r in zip(field.axes, (1, 0), strict=True)
    )
    least = min(np.linalg.norm(matrix @ field.values @ in_y.mT - truth, axis=(1, 2)).min() for matrix in in_x)
    error = error_of(problem, field, (1, 0))
    assert error(nds.get_method(SAVGOL).best(field, (1, 0), error)) < 1.1 * least / np.linalg.norm(truth)


@pytest.mark.parametrize("name", TUNED)
def test_neither_units_nor_pickling_change_the_result(name):
    _, field = noisy("hills", (32, 24))
    field = field.with_values(np.where(noise(32, 24) > 2.5, np.nan, field.values))
    plain = nds.get_method(name).recover(field, (1, 0))
    scaled = nds.get_method(name).recover(nds.Field(1e200 * field.values, (1e3 / 31, 1e-5)), (1, 0))
    scaled = pickle.loads(pickle.dumps(scaled))
    assert scaled.params == plain.params
    assert_allclose(scaled.partial((1, 0)) / 1e197, plain.partial((1, 0)), atol=1e-6)


@pytest.mark.parametrize("name", TUNED)
def test_three_variables(name):
    x, y, z = np.linspace(0, 1, 14), np.linspace(0, 1, 12), np.arange(16) * np.pi / 8
    wave = np.outer(x, y)[..., None] * np.exp(1j * z)
    field = nds.Field(wave.imag + 1e-3 * noise(14, 12, 16), (x, y, z), periodic=2)
    assert_allclose(nds.get_method(name).recover(field, (0, 0, 1)).partial((0, 0, 1)), wave.real, atol=0.04)


@pytest.mark.slow
def test_the_spline_takes_scattered_points_and_the_filters_decline_them():
    problem = field_problem("franke")
    points = np.random.default_rng(2).random((600, 2))
    field = nds.Field(problem.at(*points.T) + 1e-3 * noise(600), points=points)
    result = nds.get_method("tensor-spline").recover(field, (1, 0))
    assert result.partial((1, 0), at=(0.4, 0.3)) == pytest.approx(
        problem.at(np.array(0.4), np.array(0.3), (1, 0)), 0.03
    )
    for name in SAVGOL, "gaussian-filter", "line-by-line":
        with pytest.raises(nds.Declined, match="needs a grid"):
            nds.get_method(name).recover(field)


@pytest.mark.slow
def test_line_by_line_is_differentiate_and_gains_by_smoothing_across():
    problem, field = noisy("hills", (24, 20), 0.05)
    along = nds.get_method("line-by-line", across=False)
    x = field.axes[0]
    expected = nds.differentiate(field.values[:, 3], x, outliers=False, breaks=[])(x)
    assert_allclose(along.recover(field).partial((1, 0))[:, 3], expected)
    error = error_of(problem, field, (1, 0))
    assert error(nds.get_method("line-by-line")) < error(along)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        (SAVGOL, {"window": 2.5}, "whole numbers"),
        (SAVGOL, {"window": 3, "degree": 3}, "must exceed its degree"),
        (SAVGOL, {"window": 5, "degree": 0}, "order ≤ degree"),
        (SAVGOL, {"window": (5, 5, 5)}, "each of the 2 axes"),
        ("gaussian-filter", {"sigma": (1, -1)}, "above zero"),
        ("tensor-spline", {"penalty": 9}, "6 at most"),
    ],
)
def test_bad_parameters(name, params, message):
    with pytest.raises(ValueError, match=message):
        nds.get_method(name, **params).recover(nds.Field(noise(9, 9), 1.0)).partial((1, 0))


@pytest.mark.parametrize("name", [*TUNED, "hyperbolic-cross"])
def test_one_row_has_no_slope_across_it(name):
    u = noise(9, 9)
    u[1:] = np.nan
    with pytest.raises(nds.Declined, match="order 1 needs 2 points along x"):
        nds.get_method(name).recover(nds.Field(u, 1.0), (1, 0))
