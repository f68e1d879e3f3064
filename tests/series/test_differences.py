"""Plain differences against closed forms, on powers of t."""

import math

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from ndsbench.series.differences import cells, inner_products, largest_excursion, squared_norm_at_least

T = np.linspace(0, 1, 200) ** 1.2


def test_a_gap_gets_a_capped_weight_and_its_quarter_points():
    points, weights, gaps = cells(np.r_[np.arange(8.0), 47])
    assert points.tolist() == [*np.arange(0, 7.5, 0.5), 27, 47, 17, 37]
    assert weights == pytest.approx([1 / 47] * 7 + [4 / 8])
    assert gaps.tolist() == [False] * 7 + [True]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_inner_products_where_the_derivative_is_t(order):
    """Then each divided difference is the mean of its nodes, and Simpson's rule is exact."""
    points, weights, _ = cells(T)
    square, _, product, _ = inner_products(T, T ** (order + 1) / math.factorial(order + 1), points, weights, order)
    integrals = (T[order:] ** 2 - T[:-order] ** 2) / 2
    assert square == pytest.approx(1 / 3, rel=1e-12)
    assert product == pytest.approx(integrals @ sliding_window_view(T, order + 1).mean(axis=1) / order, rel=1e-8)


@pytest.mark.parametrize("spike", [5, -5])
def test_an_excursion_is_measured_from_the_differences_near_it(spike):
    points, weights, gaps = cells(T)
    g = 3.0 + spike * (np.arange(points.size) == 151)
    assert largest_excursion(T, 1.5 * T**2, g, weights, gaps, 2) == pytest.approx((5, 151, 3))


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_norm_of_a_constant_derivative_is_found_but_for_the_ends(order):
    _, weights, _ = cells(T)
    assert 0.95 * 9 < squared_norm_at_least(T, 3 * T**order / math.factorial(order), weights, order, 0.0, 0.5) <= 9
