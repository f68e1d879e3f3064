"""The fields' partial derivatives, against differences, their own equations, and formulas written out again."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ndsbench.problems.fields.catalog import FIELD_PROBLEMS, SEEDED, field_problem
from ndsbench.problems.fields.collocation import solve


@pytest.mark.parametrize("name", FIELD_PROBLEMS)
@pytest.mark.parametrize("order", [(0, 0), (1, 0), (1, 1), (3, 0), (0, 2)])
def test_each_partial_is_the_slope_of_the_one_before(name, order):
    problem = field_problem(name, 3)
    starts, ends = np.transpose(problem.domain)
    points = np.random.default_rng(0).uniform(starts + 0.01, ends - 0.01, (40, 2))
    for step in np.eye(2, dtype=int):
        h = 2e-4 * min(ends[0] - starts[0], 5)
        near = [problem.at(*(points + k * h * step).T, order) for k in (-2, -1, 1, 2)]
        slope = np.dot([1, -8, 8, -1], near) / (12 * h)
        exact = problem.at(*points.T, tuple(order + step))
        assert np.isfinite(slope).sum() > 30
        assert np.nanmax(np.abs(slope - exact)) < 1e-5 * np.nanmax(np.abs(exact))


@pytest.mark.parametrize(
    ("name", "shape", "advection", "linear"),
    [
        ("burgers", (256, 101), -1, {2: 0.1}),
        ("kdv", (512, 201), -6, {3: -1}),
        ("kuramoto-sivashinsky", (1024, 251), -1, {2: -1, 4: -1}),
    ],
)
def test_solutions_meet_their_equations(name, shape, advection, linear):
    problem = field_problem(name)
    axes = problem.axes()
    rate = problem(axes, (0, 1))
    right = advection * problem(axes) * problem(axes, (1, 0))
    right += sum(factor * problem(axes, (order, 0)) for order, factor in linear.items())
    assert rate.shape == shape
    assert np.abs(rate - right).max() < 1e-7 * np.abs(rate).max()


def test_the_solver_and_cole_hopf_agree_on_burgers():
    x = np.linspace(-8, 8, 768, endpoint=False)
    solution = solve(lambda k: -0.1 * k**2, np.exp(-((x + 2) ** 2)), period=16, duration=2, steps=20)
    t = np.array([0, 0.77, 2])
    assert_allclose(solution(x[:, None] + 8, t[None], (0, 0)), field_problem("burgers")((x, t)), atol=1e-10)


def test_franke_against_mpmath():
    def franke(x, y):
        return (
            0.75 * mpmath.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4)
            + 0.75 * mpmath.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10)
            + 0.5 * mpmath.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4)
            - 0.2 * mpmath.exp(-((9 * x - 4) ** 2) - (9 * y - 7) ** 2)
        )

    for order in [(0, 0), (2, 2), (0, 4)]:
        found = field_problem("franke").at(np.array(0.4), np.array(0.7), order)
        assert found == pytest.approx(float(mpmath.diff(franke, (0.4, 0.7), order)), rel=1e-12)


def test_the_plate_is_biharmonic_and_has_kirschs_strains():
    plate = field_problem("plate")
    axes = plate.axes((33, 25))
    masked = np.hypot(*np.meshgrid(*axes, indexing="ij")) < 1
    biharmonic = plate(axes, (4, 0)) + 2 * plate(axes, (2, 2)) + plate(axes, (0, 4))
    assert (np.isnan(biharmonic) == masked).all()
    assert np.abs(biharmonic[~masked]).max() < 1e-10
    # The hoop stress is 3 at the top of the hole, and -1 at its side, where Poisson's ratio of 0.3 gives the strain.
    assert_allclose(plate.at(np.array([0, 1, 1e6]), np.array([1.0, 0, 0]), (1, 0)), [3, 0.3, 1])


@pytest.mark.parametrize("name", SEEDED)
def test_seeds_give_other_fields_and_unit_is_the_deviation(name):
    first, second = field_problem(name, 0), field_problem(name, 1)
    axes = first.axes(first.shape_for(4800))
    assert first(axes).shape == (80, 60)
    assert np.std(first(axes) - second(axes)) > 0.3 * first.unit
    assert first(axes).std() == pytest.approx(first.unit, rel=0.02)
