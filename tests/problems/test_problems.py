import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.signal import find_peaks, welch

from ndsbench.problems.catalog import FAMILIES, FIXED, PROBLEMS, class_member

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


SEEDED = [name for family in FAMILIES.values() for name in family.members]
GRID = np.linspace(0, 1, 20_001)
FINE_GRID = np.linspace(0, 1, 200_001)  # for waves of 1,000 cycles


def member(name, seed=0):
    return PROBLEMS[name].build(seed, 0, 0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SEEDED)
def test_a_seeded_problem_s_derivatives_are_its_difference_quotients(name, seed):
    problem = member(name, seed)
    t = FINE_GRID if PROBLEMS[name].family == "rough" else GRID
    for order in range(1, problem.highest_order + 1):
        truth = problem(t, order)
        misses = np.abs(np.gradient(problem(t, order - 1), t, edge_order=2) - truth) > 1e-4 * np.abs(truth).max()
        assert misses.sum() <= (0 if problem.highest_order == 2 else 16)  # two points beside each kink or jump


@pytest.mark.parametrize("name", SEEDED)
def test_a_seed_fixes_the_shape_and_noise_is_a_share_of_the_deviation(name):
    first = member(name)
    assert np.array_equal(first(GRID)[::2], first(GRID[::2]))
    assert not np.allclose(first(GRID), member(name, 1)(GRID))
    assert first.unit == pytest.approx(first(GRID).std(), rel=0.01)


@pytest.mark.parametrize("name", SEEDED)
def test_each_family_is_what_it_is_called(name):
    problem, family = member(name), PROBLEMS[name].family
    values, slopes = problem(GRID), problem(GRID, 1)
    assert (np.abs(np.diff(values)).max() > 0.05 * problem.unit) == (family == "jumps")
    if family in ("kinks", "piecewise-linear"):
        assert np.abs(np.diff(slopes)).max() > 0.1 * np.abs(slopes).max()
        assert (np.unique(slopes).size <= 8) == (family == "piecewise-linear")
    if family == "periodic":
        assert (values[0], slopes[0]) == pytest.approx((values[-1], slopes[-1]))
    if family == "events":
        assert find_peaks(values, prominence=0.2 * np.ptp(values))[0].size >= 4
    if family == "bursts":
        activity = [np.abs(third).max() for third in np.array_split(problem(GRID, 2), 3)]
        assert max(activity) > 100 * min(activity)


@pytest.mark.parametrize(("name", "power"), [("turbulence", -11 / 3), ("wander", -4), ("swell", -5)])
def test_a_rough_signal_s_spectrum_falls_as_its_power(name, power):
    cycles, density = welch(member(name)(GRID, 1), GRID.size - 1, nperseg=4096)
    band = (cycles > 30) & (cycles < 900)
    assert np.polyfit(np.log(cycles[band]), np.log(density[band]), 1)[0] - 2 == pytest.approx(power, abs=0.15)


@pytest.mark.parametrize("name", FAMILIES["rough"].members)
def test_100_exact_samples_show_most_of_a_rough_signal_s_slope(name):
    t = GRID[::200]
    truth = member(name)(t, 1)
    assert np.std(np.gradient(member(name)(t), t) - truth) < 0.6 * np.std(truth)
