import numpy as np
import pytest
from ndsbench_methods.finite_difference import stencil
from ndsbench_methods.psplines import bspline
from scipy.integrate import quad
from scipy.interpolate import BSpline


def dense(banded, columns):
    out = np.zeros((len(banded), columns + banded.shape[1]))
    for j, row in enumerate(banded):
        out[j, j : j + row.size] = row
    return out[:, :columns]


@pytest.mark.parametrize("points", [30, 3000], ids=["rotations", "blocks"])
@pytest.mark.parametrize(("degree", "penalty"), [(3, 2), (5, 4), (7, 6)])
def test_fit_and_variance_match_dense_algebra(points, degree, penalty):
    rng = np.random.default_rng(0)
    u, y, weights = np.sort(rng.uniform(0, 1, points)), rng.standard_normal((points, 2)), rng.uniform(1, 2, points)
    knots = bspline.thinned_knots(u, 0.09, degree)
    size = knots.size - degree - 1
    basis, (rows, _) = BSpline(knots, np.eye(size), degree), bspline.penalty_rows(knots, degree, penalty)
    strengths = np.full(len(rows), 0.1**penalty)
    stacked = np.vstack([basis(u) * weights[:, None], dense(rows, size) * strengths[:, None]])
    expected, least = np.linalg.lstsq(stacked, np.vstack([y * weights[:, None], np.zeros((len(rows), 2))]))[:2]

    factor, rotated, residual = bspline.reduce_samples(knots, degree, u, y, weights)
    c, joint, minimum, _ = bspline.solve(factor, rotated, rows, strengths)
    where = rng.uniform(0, 1, 50)
    np.testing.assert_allclose(bspline.evaluate(knots, degree, c, 2, where), basis(where, 2) @ expected, rtol=1e-6)
    assert minimum + residual == pytest.approx(least)
    variance = np.square(basis(where, 1) @ np.linalg.pinv(stacked)).sum(axis=1)
    assert bspline.variance(knots, degree, bspline.covariance_roots(joint), 1, where) == pytest.approx(variance)


def test_the_penalty_tends_to_the_integral():
    knots = bspline.thinned_knots(np.linspace(0, 1, 1001), 0.0049, 5)
    size = knots.size - 6
    u = np.linspace(0, 1, 2000)
    c = np.linalg.lstsq(BSpline(knots, np.eye(size), 5)(u), np.sin(3 * u))[0]
    found = np.square(dense(bspline.penalty_rows(knots, 5, 3)[0], size) @ c).sum()
    assert found == pytest.approx(quad(lambda x: (27 * np.cos(3 * x)) ** 2, 0, 1)[0], rel=1e-3)


def test_stencil_weights_are_the_textbook_ones():
    central, forward = np.arange(-2.0, 3)[None], np.arange(4.0)[None]
    assert stencil.weights(central, 1)[0] == pytest.approx([1 / 12, -2 / 3, 0, 2 / 3, -1 / 12])
    assert stencil.weights(forward, 2)[0] == pytest.approx([2, -5, 4, -1])
