import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

import ndsbench as nds
from ndsbench.problems.catalog import FIXED
from ndsbench.problems.problem import generator


def noisy(name, level, seed, points=200):
    t = np.linspace(*FIXED[name].domain, points)
    y = FIXED[name](t)
    return t, y + level * y.std() * generator(name, level, seed).standard_normal(points), FIXED[name](t, 1)


@pytest.mark.filterwarnings("ignore:small wiggles")
def test_it_beats_scipy_s_spline():
    ratios = []
    for name in ("wave", "runge", "oscillation", "lorenz", "control-loop", "triangle"):
        for level in (0.005, 0.05):
            t, y, truth = noisy(name, level, 0)
            index = np.arange(float(t.size))
            theirs = make_smoothing_spline(t, y)(t, 1), make_smoothing_spline(index, y)(index, 1) / (t[1] - t[0])
            ratios.append(np.std(nds.differentiate(y, t)(t) - truth) / min(np.std(slope - truth) for slope in theirs))
    assert np.exp(np.mean(np.log(ratios))) <= 0.65
    assert max(ratios) <= 1.3


@pytest.mark.parametrize("name", ["wave", "runge", "oscillation", "lorenz"])
def test_the_band_covers(name):
    covered = []
    for seed in range(20):
        t, y, truth = noisy(name, 0.02, seed)
        lower, upper = nds.differentiate(y, t).band(t)
        covered.append((lower <= truth) & (truth <= upper))
    assert 0.90 <= np.mean(covered) <= 0.99


def test_the_band_follows_uneven_noise():
    t = np.linspace(0, 3, 550)
    lower, upper = nds.differentiate(np.sin(3 * t) + 0.002 * 40 ** (t / 3) * generator(0).standard_normal(550), t).band(
        [0.4, 2.6]
    )
    assert (upper - lower)[1] > 4 * (upper - lower)[0]


def test_the_band_covers_for_coefficients():
    t, covered = np.linspace(-1, 1, 101), []
    for seed in range(30):
        c = FIXED["wave"].coefficients(60) + 1e-4 * generator(seed).standard_normal(61)
        lower, upper = nds.get_method("auto").recover(nds.Coefficients(c, "orthonormal")).band(t)
        covered.append((lower <= FIXED["wave"](t, 1)) & (FIXED["wave"](t, 1) <= upper))
    assert 0.90 <= np.mean(covered) <= 0.99


def test_points_too_few_to_show_their_noise_get_no_finite_band():
    assert nds.differentiate([0, 1.1, 3.9], [0, 1, 2]).band(1) == (-np.inf, np.inf)


@pytest.mark.parametrize(
    ("file", "options", "column", "quintic"),
    [
        ("Pezzack.txt", {"skiprows": 6}, 1, 4.16),
        ("Pezzack.txt", {"skiprows": 6}, 2, 4.37),
        ("vaughan1982.csv", {"skiprows": 1, "delimiter": ","}, 1, 0.45),
        ("balltoss.txt", {"skiprows": 2}, 2, 0.51),
    ],
)
def test_second_derivatives_of_real_data(shared_data, file, options, column, quintic):
    table = np.loadtxt(shared_data / file, **options).T
    truth = table[3] if len(table) == 4 else -9.81
    error = nds.differentiate(table[column], table[0], 2)(table[0]) - truth
    assert np.sqrt(np.mean(error**2)) <= 1.05 * quintic


@pytest.mark.parametrize(("level", "allowed"), [(0, 1e-5), (0.01, 0.05)])
def test_a_logarithmic_grid(level, allowed):
    t = np.geomspace(1, 1e6, 300)
    found = nds.differentiate(np.log(t) + level * generator(0).standard_normal(t.size), t)(t)
    assert np.sqrt(np.mean((found * t - 1) ** 2)) < allowed


@pytest.mark.parametrize("level", [0, 0.02, 0.06])
def test_the_stairs_of_rounded_data_are_not_traced(level):
    t = np.linspace(0, 3, 2000)
    for y, truth in ((20 + t, 1), (np.sin(3 * t), 3 * np.cos(3 * t)), (2 * np.exp(-4 * t), -8 * np.exp(-4 * t))):
        rounded = np.round(y + level * generator(0).standard_normal(t.size), 1)
        assert np.sqrt(np.mean((nds.differentiate(rounded, t)(t) - truth) ** 2)) < 0.15


def test_a_given_noise_level_sets_the_band():
    t, y, _ = noisy("wave", 0.01, 0)
    narrow, wide = (
        np.ptp(nds.get_method("auto", noise=noise).recover(nds.Samples(t, y)).band(0)) for noise in (0.01, 1)
    )
    assert wide > 10 * narrow


@pytest.mark.parametrize("size", [8, 11])
def test_a_short_clean_table_is_not_smoothed_away(size):
    t = np.linspace(0, 1, size)
    assert nds.differentiate(np.exp(-3 * t), t, 2)(t) == pytest.approx(9 * np.exp(-3 * t), rel=0.05)
