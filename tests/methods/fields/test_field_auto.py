"""`differentiate_field` against closed forms, and against Savitzky-Golay tuned by the truth."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from ndsbench_methods.fields.auto.equations import Design, Posterior
from ndsbench_methods.fields.auto.evidence import AMPLITUDES
from ndsbench_methods.fields.auto.priors import Prior, expansion, priors
from ndsbench_methods.fields.auto.series import TERMS, polynomials
from numpy.polynomial import Polynomial
from scipy.ndimage import gaussian_filter
from scipy.signal import savgol_filter

import ndsbench as nds

AXES = np.linspace(0, 1, 64), np.linspace(0, 1, 48)
GRID = np.meshgrid(*AXES, indexing="ij")
NOISE = 0.01


def wave(x, y, order=(0, 0)):
    i, j = order
    return 4.0**i * np.sin(4 * x + 0.5 + i * np.pi / 2) * 3.0**j * np.cos(3 * y + j * np.pi / 2)


def front(x, y, order=(0, 0)):
    """Each derivative of tanh is a polynomial in tanh."""
    polynomial = Polynomial([0, 1])
    for _ in range(sum(order)):
        polynomial = polynomial.deriv() * Polynomial([1, 0, -1])
    return 9.0 ** order[0] * (-6.0) ** order[1] * polynomial(np.tanh(9 * x - 6 * y - 2))


def noisy(values, level=NOISE, seed=0):
    return values + np.random.default_rng(seed).normal(0, level, values.shape)


def rms(values):
    return np.sqrt(np.nanmean(values**2))


def error(result, truth, order):
    return rms(result.partial(order) - truth) / rms(truth)


def coverage(band, truth):
    lower, upper = band
    return np.mean(((lower <= truth) & (truth <= upper))[~np.isnan(lower)])


def yardstick(values, steps, order, truth):
    """The error of separable Savitzky-Golay, with each axis's window and degree picked by the truth."""

    def filters(axis):
        size = values.shape[axis]
        for window, degree in product((3, 5, 7, 9, 13, 19, 27, 37, 47), range(2, 7)):
            if degree < window <= size:
                yield savgol_filter(np.eye(size), window, degree, order[axis], steps[axis], axis=0)

    along_y = list(filters(1))
    along_x = (matrix @ values for matrix in filters(0))
    return min(rms(half @ matrix.T - truth) for half in along_x for matrix in along_y)


@cache
def fitted(shape):
    return nds.differentiate_field(noisy(shape(*GRID)), AXES)


@pytest.mark.parametrize(("shape", "most"), [(wave, 0.8), (front, 0.55)])
def test_it_beats_savitzky_golay_tuned_by_the_truth(shape, most):
    ratios = []
    for order in (1, 0), (0, 1), (2, 0), (1, 1):
        truth = shape(*GRID, order)
        best = yardstick(noisy(shape(*GRID)), (1 / 63, 1 / 47), order, truth)
        ratios.append(rms(fitted(shape).partial(order) - truth) / best)
    assert np.mean(ratios) < most
    assert max(ratios) < 1


@pytest.mark.parametrize("shape", [wave, front])
def test_bands_hold_the_truth_and_are_not_idly_wide(shape):
    result = fitted(shape)
    truths = {order: shape(*GRID, order) for order in [(0, 0), (1, 0), (1, 1), (0, 3)]}
    truths["laplacian"] = shape(*GRID, (2, 0)) + shape(*GRID, (0, 2))
    for order, truth in truths.items():
        lower, upper = result.band(order)
        assert coverage((lower, upper), truth) > 0.9
        assert rms(upper - lower) / 2 < 6 * rms((upper + lower) / 2 - truth)
    assert result.params["noise"] == pytest.approx(NOISE, rel=0.1)


def test_clean_data_give_every_partial_to_order_four():
    result = nds.differentiate_field(wave(*GRID), AXES)
    for order in product(range(5), repeat=2):
        if sum(order) <= 4:
            assert error(result, wave(*GRID, order), order) < 1e-5 * 6 ** sum(order)
    with pytest.raises(nds.Declined, match="4 or less"):
        result.partial((5, 0))


def test_a_constant_and_a_plane_are_exact():
    assert np.abs(nds.differentiate_field(np.full((20, 20), 7.0), 1.0).gradient()).max() < 1e-12
    slopes = nds.differentiate_field(2 * GRID[0] - GRID[1], AXES).gradient()
    np.testing.assert_allclose(np.moveaxis(slopes, 0, -1), np.broadcast_to([2, -1], (64, 48, 2)), atol=1e-9)


def test_each_axis_and_the_values_have_their_own_units():
    values = 1e6 + 250 * noisy(front(*GRID))
    result = nds.differentiate_field(values, (1e3 + 1e-3 * AXES[0], 5e4 * AXES[1]))
    expected = 250 * fitted(front).partial((2, 1)) / (1e-6 * 5e4)
    assert rms(result.partial((2, 1)) - expected) < 1e-5 * rms(expected)


def test_other_points_agree_with_the_grid_and_the_truth():
    result = fitted(front)
    on_grid = np.ix_(*AXES)
    np.testing.assert_allclose(result.partial((1, 1), at=on_grid), result.partial((1, 1)), atol=1e-8)
    np.testing.assert_allclose(result.band((1, 0), at=on_grid), result.band((1, 0)), atol=1e-8)
    points = np.random.default_rng(1).random((200, 2))
    truth = front(*points.T, (1, 0))
    assert rms(result.partial((1, 0), at=points) - truth) < 0.02 * rms(truth)
    assert result.partial((1, 0), at=np.zeros((0, 2))).shape == (0,)


def test_a_hole_stays_masked_and_its_rim_is_right():
    distance = np.hypot(GRID[0] - 0.5, GRID[1] - 0.5)
    result = nds.differentiate_field(np.where(distance < 0.2, np.nan, noisy(wave(*GRID))), AXES)
    truth = wave(*GRID, (1, 0))
    for values in result.smoothed, result.laplacian(), *result.band((1, 0)):
        np.testing.assert_array_equal(np.isnan(values), distance < 0.2)
    assert rms((result.partial((1, 0)) - truth)[distance < 0.24]) < 0.01 * rms(truth)
    assert coverage(result.band((1, 0)), truth) > 0.9
    assert np.isnan(result.partial((1, 0), at=(0.5, 0.5)))


def test_uneven_axes():
    axes = np.sort(np.random.default_rng(2).random(40)), np.geomspace(0.05, 1, 30)
    grid = np.meshgrid(*axes, indexing="ij")
    result = nds.differentiate_field(noisy(wave(*grid)), axes)
    assert error(result, wave(*grid, (1, 1)), (1, 1)) < 0.03


def test_scattered_points_with_a_cluster_a_gap_and_a_stray():
    rng = np.random.default_rng(3)
    points = np.r_[rng.random((400, 2)), rng.normal(0.5, 0.01, (600, 2))]
    values = noisy(wave(*points.T))
    values[5] = np.nan
    values[700] += 3
    result = nds.differentiate_field(values, points=points)
    truth = wave(*points.T, (1, 0))
    assert result.params["outliers"] == [700]
    assert np.flatnonzero(np.isnan(result.smoothed)).tolist() == [5]
    assert error(result, truth, (1, 0)) < 0.03
    assert coverage(result.band((1, 0)), truth) > 0.9


@pytest.mark.parametrize("repeats_its_end", [False, True])
def test_a_periodic_axis_has_no_edge(repeats_its_end):
    x = np.linspace(0, np.pi / 2, 40, endpoint=repeats_its_end)
    grid = np.meshgrid(x, AXES[1], indexing="ij")
    values, truth = noisy(wave(*grid), 0.05), wave(*grid, (2, 0))
    result = nds.differentiate_field(values, (x, AXES[1]), periodic={0: np.pi / 2} if repeats_its_end else 0)
    plain = nds.differentiate_field(values, (x, AXES[1]))
    assert rms((result.partial((2, 0)) - truth)[[0, -1]]) < 0.5 * rms((plain.partial((2, 0)) - truth)[[0, -1]])
    assert result.partial((1, 0), at=(-0.01, 0.3)) == pytest.approx(result.partial((1, 0), at=(np.pi / 2 - 0.01, 0.3)))


def test_strays_leave_their_neighbourhood_as_it_was():
    values = noisy(front(*GRID))
    strays = [(0, 0), (0, 20), (10, 40), (40, 5), (40, 6), (41, 5), (41, 6)]
    values[*np.transpose(strays)] = [1e30, 5, -0.8, -999, -999, -999, -999]
    result = nds.differentiate_field(values, AXES)
    truth = front(*GRID, (1, 0))
    assert result.params["outliers"] == strays
    assert rms(result.partial((1, 0)) - truth) < 1.2 * rms(fitted(front).partial((1, 0)) - truth)


def test_a_narrow_peak_and_a_thin_ridge_are_no_strays():
    rows, columns = np.indices((64, 48))
    detail = np.exp(-((rows - 20) ** 2 + (columns - 20) ** 2) / 4) + np.exp(-((rows - 50) ** 2) / 3)
    result = nds.differentiate_field(noisy(detail), 1.0)
    assert result.params["outliers"] == []
    assert np.abs(result.smoothed - detail).max() < 0.1


def test_outliers_can_be_declared_signal():
    values = noisy(wave(*GRID))
    values[30, 30] += 1
    assert nds.differentiate_field(values, AXES, outliers=False).params["outliers"] == []


def test_a_front_that_no_prior_resolves_does_not_ring():
    across = (GRID[0] - 0.5 - 0.1 * np.sin(5 * GRID[1])) / 0.04
    assert error(nds.differentiate_field(np.tanh(across), AXES), 25 / np.cosh(across) ** 2, (1, 0)) < 0.03


@pytest.mark.parametrize(("levels", "most"), [(20, 0.07), (80, 0.015)])
def test_the_stairs_of_rounded_values_are_not_traced(levels, most):
    x, y = np.linspace(-2, 2, 128)[:, None], np.linspace(0, 30, 96)
    hill = np.exp(-(x**2) - (y - 12) ** 2 / 80)
    result = nds.differentiate_field(np.round(levels * hill) / levels, (x.ravel(), y))
    assert error(result, -2 * x * hill, (1, 0)) < most
    assert coverage(result.band((1, 0)), -2 * x * hill) > 0.9


def test_whole_numbers_without_stairs_are_exact():
    rows, columns = np.indices((20, 20))
    assert error(nds.differentiate_field(rows**2 + columns, 1.0), 2.0 * rows, (1, 0)) < 1e-4


def test_correlated_noise_is_named_with_a_cure_that_works():
    noise = gaussian_filter(np.random.default_rng(4).standard_normal((64, 48)), 1)
    values, truth = wave(*GRID) + 0.02 * noise / noise.std(), wave(*GRID, (1, 0))
    with pytest.warns(nds.DataWarning, match="looks correlated") as caught:
        untold = nds.differentiate_field(values, AXES)
    assert caught[0].filename == __file__
    told = nds.differentiate_field(values, AXES, noise=float(str(caught[0].message).rpartition("=")[2]))
    assert error(told, truth, (1, 0)) < 0.2 * error(untold, truth, (1, 0))


def test_a_patch_is_the_textbook_gaussian_process():
    """With the squared-exponential kernel in closed form, turned to a front, and a plane with a wide prior."""
    rng = np.random.default_rng(5)
    axes = np.sort(rng.uniform(-1, 1, 12)), np.sort(rng.uniform(-1, 1, 10))
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    data = 20 * np.tanh(points @ [2, 1]) + rng.standard_normal(120)
    normal = np.cos(np.pi / 8), np.sin(np.pi / 8)
    prior = Prior((0.5, 4), normal)
    tables = [polynomials(axis, TERMS[2]) for axis in axes]
    basis = np.kron(*tables)
    posterior = Posterior(Design(tables, []), (priors(2).index(prior), 7))
    found = basis @ posterior.solve(data @ basis, data @ data).coefficients

    turned = points @ np.array([normal, (-normal[1], normal[0])]).T / prior.lengths
    kernel = np.exp(-((turned[:, None] - turned) ** 2).sum(axis=-1) / 2)
    plane = np.c_[np.ones(120), points]
    reach = sum(normal)  # the eigenvalues are those of a square that holds the turned patch
    t = np.linspace(-reach, reach, 801)[1::2]
    firsts = [np.linalg.eigvalsh(np.exp(-(((t[:, None] - t) / own) ** 2) / 2))[-1] / t.size for own in prior.lengths]
    covariance = AMPLITUDES[7] / 120 / np.prod(firsts) * kernel + 1e8 * plane @ plane.T
    np.testing.assert_allclose(found, data - np.linalg.solve(covariance + np.eye(120), data), atol=0.02)
    assert expansion(prior)[0][0] == 1


@pytest.mark.parametrize(
    ("values", "keywords", "message"),
    [
        (np.ones((2, 4)), {"axes": 1.0}, "9 values or more"),
        (np.where(np.eye(12), 1, np.nan), {"axes": 1.0}, "on one line"),
        (np.ones(20), {"points": np.outer(range(20), [1, 2])}, "on one line"),
        (np.ones((9, 9)), {"axes": 1.0, "noise": -1}, "noise must be"),
    ],
)
def test_what_cannot_be_fitted_is_refused(values, keywords, message):
    with pytest.raises(ValueError, match=message):
        nds.differentiate_field(values, **keywords)


@pytest.mark.slow
def test_three_variables_with_a_hole():
    axes = [np.linspace(0, 1, size) for size in (24, 20, 16)]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    values = noisy(wave(x, y) * np.exp(-z))
    values[:3, :3, :3] = np.nan
    result = nds.differentiate_field(values, axes)
    truth = -wave(x, y, (1, 0)) * np.exp(-z)
    assert error(result, truth, (1, 0, 1)) < 0.05
    assert coverage(result.band((1, 0, 1)), truth) > 0.9
    assert result.laplacian(at=(0.5, 0.1, 0.5)) == pytest.approx(-24 * wave(0.5, 0.1) * np.exp(-0.5), rel=0.05)


@pytest.mark.slow
def test_a_small_bump_in_a_large_plain_is_found():
    rows, columns = np.indices((512, 512))
    bump = np.exp(-((rows - 200) ** 2 + (columns - 330) ** 2) / 50)
    assert nds.differentiate_field(noisy(bump, 0.5), 1.0).smoothed[200, 330] > 0.6


@pytest.mark.slow
@pytest.mark.parametrize("name", ["geopotential", "cell_phase", "terrain"])
def test_measured_fields_keep_their_detail(shared_data, name):
    record = np.load(shared_data / "corpus" / "fields" / f"{name}.npz")
    clean, step, truth = record["values"].astype(float), float(record["step"]), record["gradient"][0]
    values = noisy(clean, 0.02 * clean.std())
    found = nds.differentiate_field(values, step).partial((1, 0))
    assert rms(found - truth) < yardstick(values, (step, step), (1, 0), truth)
