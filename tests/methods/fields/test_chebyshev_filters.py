"""The hyperbolic cross, the rectangle and Tikhonov's filter, against NumPy's series and dense least squares."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from numpy.testing import assert_allclose

import ndsbench as nds

K, J = np.maximum(np.ogrid[:14, :11][0], 1), np.maximum(np.ogrid[:14, :11][1], 1)
SCALE = np.outer(*(np.sqrt(np.r_[1, np.full(size - 1, 2)] / np.pi) for size in (14, 11)))
FILTERS = [
    ("hyperbolic-cross", {"level": 9}, K * J <= 9),
    ("hyperbolic-cross", {"level": 8, "gamma": 1.5}, K**2 * J**3 <= 64),
    ("hyperbolic-cross", {"level": 1000}, K * J > 0),
    ("chebyshev-rectangle", {"degree": (6, 3)}, (K <= 6) & (J <= 3)),
    ("chebyshev-tikhonov", {"alpha": 1e-4, "mu": (3, 2)}, 1 / (1 + 1e-4 * K**6.0 * J**4.0)),
]


def derivative(c, order):
    return chebyshev.chebder(chebyshev.chebder(c, order[0]), order[1], axis=1)


@pytest.mark.parametrize(("name", "params", "factors"), FILTERS)
def test_from_coefficients_it_damps_each_one(name, params, factors):
    rng = np.random.default_rng(0)
    c, points = rng.normal(size=(14, 11)), rng.uniform(-1, 1, (300, 2))
    result = nds.get_method(name, **params).from_coefficients(c, "orthonormal", domain=((0, 4), (-3, -2)))
    for order in (0, 0), (1, 1), (2, 1):
        expected = chebyshev.chebval2d(*points.T, derivative(factors * SCALE * c, order)) * 2.0 ** (order[1] - order[0])
        found = result.partial(order, at=points * [2, 0.5] + [2, -2.5])
        assert_allclose(found, expected, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize(("name", "params", "factors"), FILTERS)
def test_samples_at_chebyshev_points_are_as_good_as_coefficients(name, params, factors):
    c = np.random.default_rng(1).normal(size=(14, 11))
    c[-1] = c[:, -1] = 0  # Tikhonov's misfit counts the last term twice
    axes = chebyshev.chebpts2(14), chebyshev.chebpts2(11)
    found = nds.get_method(name, **params).recover(nds.Field(chebyshev.chebgrid2d(*axes, c), axes)).partial((1, 1))
    expected = chebyshev.chebgrid2d(*axes, derivative(factors * c, (1, 1)))
    assert_allclose(found, expected, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("layout", ["grid", "masked", "scattered"])
def test_at_other_points_the_cross_is_least_squares(layout):
    rng = np.random.default_rng(2)
    axes = np.linspace(-1, 1, 24), np.linspace(-1, 1, 18)
    x, y = (own.ravel() for own in np.meshgrid(*axes, indexing="ij"))
    if layout == "scattered":
        x, y = rng.uniform(-1, 1, (2, x.size))
    u = rng.normal(size=x.size)
    if layout == "masked":
        u[np.hypot(x, y - 0.2) < 0.3] = np.nan
    field = nds.Field(u, points=(x, y)) if layout == "scattered" else nds.Field(u.reshape(24, 18), axes)
    known = ~np.isnan(u)
    design = chebyshev.chebvander2d(x, y, (13, 10))[known][:, (K * J <= 6).ravel()]
    found = nds.get_method("hyperbolic-cross", level=6).recover(field).smoothed.ravel()[known]
    assert_allclose(found, design @ np.linalg.lstsq(design, u[known])[0], atol=1e-7)


@pytest.mark.parametrize("name", ["hyperbolic-cross", "chebyshev-rectangle", "chebyshev-tikhonov"])
@pytest.mark.parametrize("sigma", [1e-4, 1e-9])
def test_chosen_from_the_data_it_is_near_the_oracle(name, sigma):
    rng = np.random.default_rng(3)
    k = np.maximum(np.arange(48.0), 1)
    c = rng.normal(size=(48, 48)) * np.outer(k, k) ** -7
    data = c + sigma * rng.normal(size=c.shape)
    result = nds.get_method(name).from_coefficients(data, "standard", (1, 1))
    truth = chebyshev.chebgrid2d(*result.field.axes, derivative(c, (1, 1)))

    def error(method):
        return np.linalg.norm(method.recover(result.field).partial((1, 1)) - truth)

    least = error(nds.get_method(name).best(result.field, (1, 1), error))
    assert np.linalg.norm(result.partial((1, 1)) - truth) < 3 * least < 0.1 * np.linalg.norm(truth)


def test_a_setting_chooses_the_level_and_the_shape():
    setting = nds.FieldSetting(order=(2, 1), mu=(8, 5), delta=1e-8)
    params = nds.get_method("hyperbolic-cross", setting=setting).from_coefficients(np.ones((20, 20)), "standard").params
    assert (params["level"], params["gamma"]) == (10, 5 / 8)


def test_bad_input():
    cross = nds.get_method("hyperbolic-cross", level=3)
    with pytest.raises(ValueError, match="level must be 1 or more"):
        cross.replace(level=0.5)
    with pytest.raises(ValueError, match="must be a matrix"):
        cross.from_coefficients([1, 2], "standard")
    with pytest.raises(ValueError, match="finite"):
        cross.from_coefficients([[1, np.nan]], "standard")
    with pytest.raises(nds.Declined, match="two variables"):
        cross.recover(nds.Field(np.ones((4, 4, 4)), 1.0))
    with pytest.raises(TypeError, match="FieldSetting"):
        cross.replace(setting=nds.Setting(mu=5, delta=0.1))
