"""Interpolation between anchors: its bounds are attained, so none can be lowered."""

import math

import numpy as np
import pytest

from ndsbench.theory.samples.anchors import Estimates, interpolate
from ndsbench.theory.samples.model import Model

ANCHORS = np.linspace(0, 1, 14) ** 1.3
POINTS = np.linspace(0.01, 0.99, 40)
NONE = np.zeros(ANCHORS.size)
LIMIT = 7.0


def model(smoothness):
    return Model(order=0, smoothness=smoothness, limit=LIMIT, noise=0.01, bounded=False)


@pytest.mark.parametrize("smoothness", [2, 3, 5])
def test_the_remainder_is_the_error_on_the_highest_power(smoothness):
    power = np.polynomial.Polynomial.basis(smoothness) * LIMIT / math.factorial(smoothness)
    found = interpolate(model(smoothness), ANCHORS, Estimates(power(ANCHORS), NONE, NONE, NONE), POINTS)
    assert found.bias == pytest.approx(np.abs(found.values - power(POINTS)), rel=1e-6, abs=1e-15)


def test_with_a_limit_on_the_slope_it_is_the_error_on_a_kink_at_the_point():
    found = interpolate(model(1), ANCHORS, Estimates(NONE, NONE, NONE, NONE), POINTS)
    assert found.bias == pytest.approx([np.interp(x, ANCHORS, LIMIT * np.abs(ANCHORS - x)) for x in POINTS])


def test_the_anchors_own_errors_add_up_with_the_sizes_of_their_weights():
    errors = np.random.default_rng(0).uniform(1, 2, (3, ANCHORS.size))
    exact = interpolate(model(4), ANCHORS, Estimates(np.eye(ANCHORS.size), NONE, NONE, NONE), POINTS)
    found = interpolate(model(4), ANCHORS, Estimates(NONE, *errors), POINTS)
    added = np.array([found.bias - exact.bias, found.noise_term, found.gain])
    assert added == pytest.approx(errors @ np.abs(exact.values).T)
