import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import chebyshev as cheb

from ndsbench.common.types import EPS
from ndsbench.series.clenshaw import derivative_rows
from ndsbench.series.derivative import derivative
from ndsbench.series.evaluate import LONG_SERIES, MANY_POINTS, MANY_SERIES, VERY_LONG_SERIES, OutsideDomain, evaluate
from ndsbench.series.quadrature import chebyshev_points

HARD_POINTS = np.array([-1, -1 + 1e-15, -1 + 1e-7, -0.6, 0, 1e-9, 0.3, 1 - 1e-5, 1 - 1e-12, 1])


def exactly(c, points):
    with mpmath.workdps(40):
        terms = [(k, mpmath.mpf(float(c[k]))) for k in np.flatnonzero(c)]
        angles = [mpmath.acos(float(x)) for x in points]
        return np.array([float(mpmath.fsum(value * mpmath.cos(k * angle) for k, value in terms)) for angle in angles])


def among(count):
    return np.r_[HARD_POINTS, np.random.default_rng(1).uniform(-1, 1, count - HARD_POINTS.size)]


@pytest.mark.parametrize(
    ("terms", "points"),
    [
        *((terms, 2500) for terms in (1, 2, 17, 18, 129, LONG_SERIES - 1, LONG_SERIES)),
        (LONG_SERIES, MANY_POINTS - 1),
        (VERY_LONG_SERIES - 1, 10),
        (VERY_LONG_SERIES, 10),
    ],
)
@pytest.mark.parametrize("low", [-1, 0], ids=["mixed signs", "positive"])
def test_both_sides_of_each_switch_match_mpmath(terms, points, low):
    c = np.random.default_rng(terms).uniform(low, 1, terms)
    error = np.abs(evaluate(c, among(points))[: HARD_POINTS.size] - exactly(c, HARD_POINTS)).max()
    assert error <= min(8 * EPS * terms**1.5, 1e-11) * np.abs(c).sum()


def test_degree_2_to_the_18_matches_mpmath():
    rng, c = np.random.default_rng(0), np.zeros(2**18 + 1)
    c[np.r_[rng.integers(0, c.size, 1500), c.size - 1]] = rng.standard_normal(1501)
    error = np.abs(evaluate(c, among(5000))[: HARD_POINTS.size] - exactly(c, HARD_POINTS)).max()
    assert error <= 1e-11 * np.abs(c).sum()


def test_degree_128_is_as_accurate_as_numpy():
    c, x = np.random.default_rng(0).standard_normal(129), among(150)
    truth = exactly(c, x)
    assert np.linalg.norm(evaluate(c, x) - truth) <= 1.5 * np.linalg.norm(cheb.chebval(x, c) - truth)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("terms", [MANY_POINTS, MANY_POINTS + 1, MANY_POINTS + 2])
def test_chebyshev_points_take_the_cosine_transform(direction, terms):
    c = np.random.default_rng(0).standard_normal(terms) / np.arange(1, terms + 1)
    x = chebyshev_points(MANY_POINTS + 1)[::direction].copy()
    assert evaluate(c, x) == pytest.approx(cheb.chebval(x, c), abs=1e-11)


@given(st.integers(1, 400), st.integers(0, 2100), st.sampled_from([(), (1,), (MANY_SERIES - 1,), (MANY_SERIES,)]))
def test_any_shape_matches_numpy(terms, points, series):
    rng = np.random.default_rng(terms)
    c, t = rng.standard_normal((terms, *series)), rng.uniform(2, 5, points)
    np.testing.assert_allclose(evaluate(c, t, (2.0, 5.0)), cheb.chebval((t - 3.5) / 1.5, c).T, atol=2e-13 * terms**1.5)


@given(st.integers(1, 60), st.integers(0, 5), st.sampled_from([(), (3,)]))
def test_derivative_matches_numpy(terms, order, series):
    c = np.random.default_rng(terms).standard_normal((terms, *series))
    expected = cheb.chebder(c, order, scl=2 / 7)
    np.testing.assert_allclose(derivative(c, order, 7.0), expected, atol=1e-13 * np.abs(expected).max())


@pytest.mark.parametrize("order", range(4))
def test_derivatives_of_the_basis_match_numpy(order):
    expected = cheb.chebval(HARD_POINTS, cheb.chebder(np.eye(20), order))
    np.testing.assert_allclose(derivative_rows(HARD_POINTS, 20, order), expected, atol=1e-13 * np.abs(expected).max())


@pytest.mark.parametrize("shift", [1e-6, -1e-6])
def test_a_point_beside_a_chebyshev_point_is_not_moved_onto_it(shift):
    c = np.random.default_rng(0).standard_normal(LONG_SERIES)
    x = chebyshev_points(MANY_POINTS + 1).copy()
    x[700] += shift
    assert evaluate(c, x) == pytest.approx(cheb.chebval(x, c), abs=1e-9)


@pytest.mark.parametrize("shape", [(2,), (40,), (2, MANY_SERIES)], ids=str)
def test_a_domain_whose_middle_is_no_float_is_mapped_exactly(shape):
    t = 2.0**52 + np.arange(6)
    c = np.zeros(shape)
    c[1] = 1
    assert evaluate(c, t, (t[0], t[-1])).reshape(6, -1)[:, 0] == pytest.approx(np.linspace(-1, 1, 6), abs=1e-14)


@pytest.mark.parametrize("point", [1.999, 5.001, np.nan])
@pytest.mark.parametrize("shape", [(2,), (40,), (LONG_SERIES,), (2, MANY_SERIES)], ids=str)
def test_every_algorithm_refuses_a_point_outside_the_domain(shape, point):
    t = np.linspace(2, 5, 2500)
    t[2100] = point
    with pytest.raises(OutsideDomain):
        evaluate(np.ones(shape), t, (2.0, 5.0))
