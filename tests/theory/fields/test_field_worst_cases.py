"""Worst cases and optima in two variables, against an independent table, CVXPY, and runs on the witnesses."""

import math
from itertools import product

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from scipy.special import zeta

import ndsbench as nds
from ndsbench.theory.fields.worst_case import least_worst_case

USUAL = nds.FieldSetting(order=(1, 1), mu=(5.4, 5.4), delta=1e-7)
NORMS = [(2, 2), (2, math.inf), (2, 1), (1, 2), (1, 1), (1, math.inf), (3, 1.5)]


def weights(setting, shape):
    return np.outer(*(np.maximum(np.arange(size), 1.0) ** -mu for size, mu in zip(shape, setting.mu, strict=True)))


def gains(setting, shape):
    """The derivative of each orthonormal term at (1, 1), by NumPy."""
    return np.outer(
        *(
            chebyshev.chebder(np.diag(np.sqrt(np.r_[1, np.full(size - 1, 2)] / np.pi)), order).sum(axis=0)
            for size, order in zip(shape, setting.order, strict=True)
        )
    )


def assert_allowed(setting, function, noise):
    assert np.linalg.norm((function / weights(setting, function.shape)).ravel(), setting.s) <= 1 + 1e-9
    assert np.linalg.norm(noise.ravel(), setting.p) <= setting.delta * (1 + 1e-9)


def data_of(bound):
    rows, columns = bound.noise.shape
    return bound.function[:rows, :columns] + bound.noise


@pytest.mark.parametrize(
    ("order", "mu", "delta", "level", "terms", "cross", "rectangle", "rectangle_terms", "optimum"),
    [
        ((1, 1), (5.4, 5.4), 1e-7, 19, 60, 1.94185e-4, 1.30763e-3, 64, 1.71818e-4),
        ((2, 2), (7, 7), 1e-9, 18, 23, 4.01171e-5, 9.08126e-5, 16, 3.61971e-5),
        ((2, 1), (8, 5), 1e-8, 10, 32, 6.52464e-5, 2.08098e-4, 20, 5.69388e-5),
    ],
)
def test_the_table(order, mu, delta, level, terms, cross, rectangle, rectangle_terms, optimum):
    setting = nds.FieldSetting(order=order, mu=mu, delta=delta)
    bound = nds.worst_case(nds.get_method("hyperbolic-cross", level=level, gamma=mu[1] / mu[0]), setting)
    assert (bound.lower, bound.upper, bound.terms, bound.exact) == pytest.approx((cross, cross, terms, True), rel=4e-6)
    assert least_worst_case("hyperbolic-cross", setting)[0].level == level
    bound = nds.worst_case(nds.get_method("chebyshev-rectangle", setting=setting), setting)
    assert (bound.upper, bound.terms) == pytest.approx((rectangle, rectangle_terms), rel=4e-6)
    best = nds.optimal_error(setting)
    tikhonov = nds.worst_case(nds.get_method("chebyshev-tikhonov", setting=setting), setting)
    assert [best.lower, best.upper, tikhonov.upper] == pytest.approx([optimum] * 3, rel=4e-6)


@pytest.mark.parametrize(("s", "p"), NORMS)
@pytest.mark.parametrize(
    ("name", "params", "n"),
    [
        ("hyperbolic-cross", {"level": 9, "gamma": 0.8}, None),
        ("chebyshev-rectangle", {"degree": (7, 5)}, (5, 12)),
        ("chebyshev-tikhonov", {"alpha": 1e-11}, 16),
    ],
)
def test_the_method_errs_by_the_bound_on_the_witness(name, params, n, s, p):
    setting = nds.FieldSetting(order=(2, 1), mu=(9, 7), delta=1e-7, s=s, p=p)
    method = nds.get_method(name, **params)
    bound = nds.worst_case(method, setting, n)
    assert_allowed(setting, bound.function, bound.noise)
    estimate = method.from_coefficients(data_of(bound), "orthonormal").partial((2, 1), at=(1, 1))
    truth = np.vdot(gains(setting, bound.function.shape), bound.function)
    assert [abs(estimate - truth), bound.lower] == pytest.approx([bound.upper] * 2, rel=2e-6)


@pytest.mark.parametrize(("s", "p"), NORMS)
@pytest.mark.parametrize("n", [None, (6, 40)])
def test_the_optimum_is_attained_by_a_function_that_hides(s, p, n):
    setting = nds.FieldSetting(order=(1, 0), mu=(7, 5), delta=1e-6, s=s, p=p)
    best = nds.optimal_error(setting, n)
    assert_allowed(setting, best.function, best.noise)
    assert not data_of(best).any()
    assert np.vdot(gains(setting, best.function.shape), best.function) == pytest.approx(best.upper, rel=1e-5)
    assert best.upper <= nds.worst_case(nds.get_method("hyperbolic-cross", setting=setting), setting, n).upper


@pytest.mark.slow
@pytest.mark.parametrize(("s", "p"), NORMS)
def test_the_optimum_is_that_of_the_convex_program(s, p):
    cp = pytest.importorskip("cvxpy")
    setting = nds.FieldSetting(order=(1, 1), mu=(7, 8), delta=1e-4, s=s, p=p)
    w, d = weights(setting, (40, 30)).ravel(), gains(setting, (40, 30)).ravel()
    x = cp.Variable(w.size)
    constraints = [cp.norm(x, s) <= 1, cp.norm(cp.multiply(w / setting.delta, x), p) <= 1]
    value = cp.Problem(cp.Maximize(1e3 * (w * d) @ x), constraints).solve(cp.CLARABEL) / 1e3
    assert nds.optimal_error(setting).upper == pytest.approx(value, rel=1e-4)


def test_near_the_threshold_the_tail_is_still_whole():
    """With d_k = √(2/π) k², the squares of all the w d sum to a product of zeta functions."""
    setting = nds.FieldSetting(order=(1, 1), mu=(2.51, 2.6), delta=1e-3)
    k = np.arange(1.0, 4)
    squared_bias = zeta(1.02) * zeta(1.2) - (k**-1.02).sum() * (k**-1.2).sum()
    bound = nds.worst_case(nds.get_method("chebyshev-rectangle", degree=3), setting)
    assert bound.upper == pytest.approx(2 / np.pi * (np.sqrt(squared_bias) + 1e-3 * (k**4).sum()), rel=1e-8)
    assert bound.exact
    assert bound.lower < 0.5 * bound.upper


def test_summation_under_noise_in_l1_adds_only_the_noise():
    setting = nds.FieldSetting(order=(0, 0), mu=6, delta=1e-3, p=1)
    assert nds.optimal_error(setting).upper == pytest.approx(nds.optimal_error(setting, 100).upper, rel=1e-6)


@pytest.mark.parametrize("terms", [1, 7, 30, 60])
def test_within_a_budget_the_search_finds_the_best_rectangle_and_the_cross_beats_it(terms):
    sides = [pair for pair in product(range(1, 13), repeat=2) if pair[0] <= pair[1] and math.prod(pair) <= terms]
    least = min(nds.worst_case(nds.get_method("chebyshev-rectangle", degree=pair), USUAL).upper for pair in sides)
    rectangle, cross, tikhonov = (
        least_worst_case(name, USUAL, terms)[1]
        for name in ("chebyshev-rectangle", "hyperbolic-cross", "chebyshev-tikhonov")
    )
    assert rectangle.upper == pytest.approx(least)
    assert max(rectangle.terms, cross.terms, tikhonov.terms) <= terms
    assert tikhonov.upper <= cross.upper * (1 + 1e-6)
    assert cross.upper < rectangle.upper / 3 or terms < 30


def test_a_method_that_is_not_a_filter_gets_a_lower_bound_and_no_guarantee():
    for method in nds.get_method("hyperbolic-cross"), nds.get_method("gaussian-filter", sigma=1):
        bound = nds.worst_case(method, USUAL, 16)
        assert_allowed(USUAL, bound.function, bound.noise)
        assert nds.optimal_error(USUAL, 16).lower * (1 - 1e-9) <= bound.lower < bound.upper == math.inf


@pytest.mark.parametrize(("s", "p"), NORMS)
@pytest.mark.parametrize(("order", "mu"), [((1, 1), (5.4, 5.4)), ((2, 1), (8, 5)), ((0, 3), (4, 9))])
def test_the_adversaries_hide_and_do_harm(order, mu, s, p):
    setting = nds.FieldSetting(order=order, mu=mu, delta=1e-8, s=s, p=p)
    first = nds.adversaries.f1(setting)
    assert_allowed(setting, first, first)
    assert 0.01 < np.vdot(gains(setting, first.shape), first) / nds.optimal_error(setting).upper <= 1 + 1e-9
    known = [(k, j) for k, j in np.ndindex(9, 9) if k * j <= 8]
    second = nds.adversaries.f2(setting, known)
    assert_allowed(setting, second, 0 * second)
    assert np.count_nonzero(second) == len(known)
    assert not set(known) & set(map(tuple, np.argwhere(second).tolist()))


def test_the_adversaries_have_the_order_of_the_optimum_and_take_signs():
    ratios = []
    for delta in 1e-7, 1e-13:
        setting = nds.FieldSetting(order=(1, 1), mu=5.4, delta=delta)
        first = nds.adversaries.f1(setting)
        ratios.append(np.vdot(gains(setting, first.shape), first) / nds.optimal_error(setting).upper)
    assert ratios[1] == pytest.approx(ratios[0], rel=0.25)
    flipped = nds.adversaries.f1(setting, signs="alternating")
    assert (flipped == first * (-1) ** np.indices(first.shape).sum(axis=0)).all()
    moved = nds.adversaries.f1(setting, shift=5)
    assert_allowed(setting, moved, moved)
    assert np.count_nonzero(moved) == np.count_nonzero(first)
    assert weights(setting, moved.shape)[moved != 0].sum() < weights(setting, first.shape)[first != 0].sum()


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"order": 1}, "a number for x and one for y"),
        ({"mu": (5, 5, 5)}, "one for x and one for y"),
        ({"mu": (5.4, 2.5)}, "must exceed the threshold"),
        ({"delta": 2}, "below 1"),
        ({"metric": "L2"}, 'must be "C"'),
    ],
)
def test_bad_settings(changed, message):
    with pytest.raises(ValueError, match=message):
        nds.FieldSetting(**{"order": (1, 1), "mu": (5.4, 5.4), "delta": 1e-7} | changed)


def test_sizes_beyond_memory_are_refused():
    with pytest.raises(ValueError, match="2047 at most"):
        nds.optimal_error(USUAL, 5000)
    for method in nds.get_method("hyperbolic-cross", level=1e12), nds.get_method("chebyshev-rectangle", degree=10**9):
        with pytest.raises(nds.Declined, match="coefficients"):
            nds.worst_case(method, USUAL)
