import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import simpson

from ndsbench.problems import noise
from ndsbench.problems.catalog import FIXED, class_member

FORMULAS = {
    "paper-1": lambda t: (1 - t * t) ** 2.5 / 497,
    "paper-2": lambda t: abs(t) / 7,
    "paper-3": lambda t: t * mpmath.sin(mpmath.pi * t / 2) / 1580,
    "wave": lambda t: mpmath.exp(t) * mpmath.sin(5 * t),
    "runge": lambda t: 1 / (1 + 25 * t * t),
    "front": lambda t: mpmath.tanh(20 * (t - 0.2)),
    "chirp": lambda t: mpmath.sin(6 * (t + 1) ** 2),
    "kink": lambda t: abs(t - 0.3),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_derivatives_match_mpmath(name):
    t = np.array([-0.9, 0.13, 0.41])
    for order in range(int(min(FIXED[name].highest_order, 4)) + 1):
        with mpmath.workdps(40):
            expected = [float(mpmath.diff(FORMULAS[name], float(point), order)) for point in t]
        assert FIXED[name](t, order) == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", ["oscillation", "triangle", "lorenz", "control-loop", "moon"])
def test_derivatives_integrate_to_their_functions(name):
    t = np.linspace(0.2, 3.1, 100_001)
    assert simpson(FIXED[name](t, 1), x=t) == pytest.approx(np.diff(FIXED[name](t[[0, -1]]))[0], rel=1e-3)


def test_coefficients_of_a_kink_match_their_closed_form():
    k = np.arange(2, 41, 2)
    expected = math.sqrt(2 / math.pi) * 2 / 7 * (-1.0) ** (k // 2 + 1) / (k * k - 1)
    assert FIXED["paper-2"].coefficients(40)[2::2] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("s", [1, 2, 3.5])
def test_random_members_lie_on_the_class_s_sphere(s):
    c = class_member(3.0, s, 0).coefficients(3000)
    assert np.linalg.norm(c * np.maximum(np.arange(c.size), 1.0) ** 3, s) == pytest.approx(1)
    assert not np.allclose(c, class_member(3.0, s, 1).coefficients(3000))


@pytest.mark.parametrize("p", [1, 1.5, 2, 500, math.inf])
def test_sphere_noise_has_norm_delta(p):
    drawn = noise.sphere(np.zeros(50), 0.5, noise.generator("a"), p)
    assert np.linalg.norm(drawn / 0.5, p) == pytest.approx(1)
    assert np.array_equal(drawn, noise.sphere(np.zeros(50), 0.5, noise.generator("a"), p))


def test_white_and_proportional_noise_have_their_stated_sizes():
    c = np.resize([3.0, 4.0, 0.0], 30_000)
    assert noise.white(c, 0.1, noise.generator(0)).std() == pytest.approx(0.1, rel=0.02)
    spread = noise.proportional(c, 0.1, noise.generator(0)).reshape(-1, 3).std(axis=0)
    assert spread == pytest.approx(0.1 * c[:3] / (2 * 500), rel=0.03)


def test_quadrature_error_is_within_delta_and_not_nothing():
    assert 1e-6 < np.linalg.norm(noise.quadrature(FIXED["runge"], 30, 1e-5)) <= 1e-5
