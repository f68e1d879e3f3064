"""Chebyshev truncation with quadrature=True."""

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.testing import assert_conforms, median_error

METHOD = nds.get_method("chebyshev", quadrature=True)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_it_conforms(order):
    assert_conforms(METHOD, order=order)


def test_the_samples_of_a_kink_give_its_series():
    t = np.random.default_rng(0).permutation(np.linspace(-1, 1, 201))
    k = np.arange(2, 21, 2)
    c = METHOD.at(20).recover(nds.Samples(t, np.abs(t)), 0).to_numpy().coef
    assert c[::2] == pytest.approx([2 / np.pi, *(4 / np.pi * (-1.0) ** (k // 2 + 1) / (k * k - 1))], abs=1e-6)
    assert c[1::2] == pytest.approx(0, abs=1e-12)


def test_it_changes_nothing_where_the_series_is_given():
    t = np.cos(np.linspace(0, np.pi, 41))
    y = np.sin(3 * t) + 0.01 * np.random.default_rng(0).standard_normal(t.size)
    for data in (nds.Samples(t, y), nds.Coefficients(y * 0.5 ** np.arange(t.size), "standard")):
        assert np.array_equal(METHOD.recover(data)(t), nds.get_method("chebyshev").recover(data)(t))


def test_it_resolves_a_peak_that_least_squares_cannot():
    by_quadrature, fitted = (median_error(method, "elution", 1, 300, 0.01) for method in (METHOD, "chebyshev"))
    assert by_quadrature < fitted / 2


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="quadrature must be True or False"):
        nds.get_method("chebyshev", quadrature="gauss")
    with pytest.raises(nds.Declined, match="degree 9 is beyond the data"):
        METHOD.at(9).recover(nds.Samples(range(5), range(5)))
