"""Bounds on the true derivative: that they hold, how narrow they are, and when they are refused."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.interpolate import PPoly
from scipy.stats import foldnorm, norm

import ndsbench as nds
from ndsbench.theory.samples import program, progress, sliding, tightening
from ndsbench.theory.samples.space import SplineSpace

T = np.linspace(0, 2, 201)
BOUNDED = nds.SampleSetting(t=T, order=1, smoothness=3, limit=100, delta=0.01)
GAUSSIAN = replace(BOUNDED, delta=None, sigma=0.01)


def wave(t, order=0):
    return 4**order * np.sin(4 * t + order * np.pi / 2)


def rounded(values):
    return np.round(values / 0.02) * 0.02


def extreme(rng, setting):
    """A function on [0, 2] whose m-th derivative is ±limit at random."""
    knots = np.linspace(0, 2, 21)
    signs = rng.choice([-1.0, 1.0], knots.size - 1)
    return PPoly(setting.limit * signs[None], knots).antiderivative(setting.smoothness)


def holds(bounds, truth):
    lower, upper = bounds
    return bool(np.isfinite(bounds).all() and ((lower <= truth) & (truth <= upper)).all())


def optimal_widths(setting, points):
    return 2 * np.array([nds.worst_case("optimal", setting, at=x).upper for x in points])


@pytest.fixture
def few_training_points(monkeypatch):
    """Fewer programs, whose stencils can only narrow the bounds, so that a long record is quick."""
    monkeypatch.setattr(tightening, "_MOST_TRAINING_POINTS", 16)


def test_on_rounded_data_the_bounds_are_the_tightest():
    lower, upper = nds.enclose(rounded(wave(T)), BOUNDED)
    ratios = (upper - lower) / optimal_widths(BOUNDED, T)
    assert holds((lower, upper), wave(T, 1))
    assert ratios.mean() < 0.47


@pytest.mark.parametrize("seed", range(12))
def test_they_hold_at_the_edge_of_the_class_and_are_never_wider_than_the_optimal_method_s(seed):
    rng = np.random.default_rng(seed)
    smoothness = seed % 6 + 1
    t = rng.choice(rng.uniform(0, 2, 16), 22) if seed % 4 else np.linspace(0, 2, 16)
    setting = replace(BOUNDED, t=t, order=rng.integers(smoothness), smoothness=smoothness, limit=5.0**smoothness / 10)
    function = extreme(rng, setting)
    y = function(t) + 0.01 * rng.choice([-1, 1], t.size)
    lower, upper = nds.enclose(y, setting)
    assert holds((lower, upper), function(t, setting.order))
    assert (upper - lower <= optimal_widths(setting, t) * (1 + 1e-6)).all()


@pytest.mark.usefixtures("few_training_points")
def test_where_the_data_say_nothing_they_are_the_optimum_itself():
    t = 0.01 * np.arange(300)
    lower, upper = nds.enclose(np.zeros(t.size), replace(BOUNDED, t=t))
    assert (lower[[0, 150]], upper[[150, -1]]) == (
        pytest.approx([-0.6729, -0.2245], rel=2e-4),
        pytest.approx([0.2245, 0.6729], rel=2e-4),
    )


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize("node", [0, 100])
def test_gaussian_bounds_have_exactly_their_level_on_the_worst_function(level, node):
    worst = nds.worst_case("optimal", GAUSSIAN, at=T[node])
    lower, upper = nds.enclose(worst.function(T), GAUSSIAN, level)
    bias = (lower[node] + upper[node]) / 2 - worst.function(T[node], 1)
    deviation = 0.01 * np.linalg.norm(worst.weights)
    assert bias > 0.3 * deviation
    assert foldnorm.cdf((upper[node] - lower[node]) / 2, bias / deviation, scale=deviation) == pytest.approx(level)


@pytest.mark.parametrize("setting", [BOUNDED, GAUSSIAN], ids=["bounded", "gaussian"])
def test_missing_samples_still_get_bounds(setting):
    t = T[:60:2]
    y = rounded(wave(t))
    y[[0, 1, 12, 13, 14, 29]] = np.nan
    lower, upper = nds.enclose(y, replace(setting, t=t))
    present = ~np.isnan(y)
    assert holds((lower, upper), wave(t, 1))
    assert upper[present] == pytest.approx(nds.enclose(y[present], replace(setting, t=t[present]))[1])


def test_repeats_that_differ_narrow_the_bounds():
    t = T[:60:3]
    once = nds.enclose(wave(t), replace(BOUNDED, t=t))
    twice = nds.enclose(np.r_[wave(t) + 0.009, wave(t) - 0.009], replace(BOUNDED, t=np.r_[t, t]))
    assert holds(twice, wave(np.r_[t, t], 1))
    assert np.ptp(twice, axis=0).mean() < 0.4 * np.ptp(once, axis=0).mean()
    with pytest.raises(ValueError, match=r"whatever the limit.* differ by 0\.022"):
        nds.enclose(np.r_[wave(t) + 0.011, wave(t) - 0.011], replace(BOUNDED, t=np.r_[t, t]))


def test_series_along_an_axis_and_dates():
    t = T[:40]
    dates = np.datetime64("2024-05-01") + np.arange(40) * np.timedelta64(10, "ms")
    lower, _ = nds.enclose([wave(t), 1 - wave(t)], replace(GAUSSIAN, t=dates), axis=1)
    alone = nds.enclose(wave(t), replace(GAUSSIAN, t=t))
    assert lower == pytest.approx(np.array([alone[0], -alone[1]]), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "order", "smoothness"), [(0.01, 1, 3), (0.01, 0, 2), (2e-4, 1, 2), (2e-4, 1, 5)], ids=str
)
@pytest.mark.parametrize(
    ("noise", "quick"), [("delta", True), ("sigma", True), pytest.param("delta", False, marks=pytest.mark.slow)]
)
def test_a_long_even_record_with_a_hole(step, order, smoothness, noise, quick, request):
    """The dense ones are solved only at anchors."""
    if quick:
        request.getfixturevalue("few_training_points")
    t = step * np.arange(2500 if step < 0.01 else 20_000)
    setting = nds.SampleSetting(t=t, order=order, smoothness=smoothness, limit=1.5 * 4**smoothness, **{noise: 0.01})
    y = rounded(wave(t)) if noise == "delta" else wave(t)
    y[1000] = np.nan
    lower, upper = nds.enclose(y, setting)
    assert holds((lower, upper), wave(t, order))
    some = [0, 7, 1200, t.size - 20]
    widest = np.array([2 * nds.optimal_error(setting, at=t[i]).upper for i in some]) * (1 if noise == "delta" else 1.96)
    assert ((upper - lower)[some] <= 1.02 * widest).all()


@pytest.mark.slow
@pytest.mark.parametrize(("order", "smoothness"), [(1, 2), (0, 2), (1, 4)])
def test_between_anchors_the_level_is_kept_on_the_worst_function(order, smoothness):
    t = np.linspace(0, 1, 2100)
    setting = nds.SampleSetting(t=t, order=order, smoothness=smoothness, limit=4**smoothness / 10, sigma=0.01)
    for node in (2, 5, 11):
        worst = nds.worst_case("optimal", setting, at=t[node])
        lower, upper = nds.enclose(worst.function(t), setting, level=1e-9)  # so that the width is the bias alone
        assert lower[node] <= worst.function(t[node], order) <= upper[node]


@pytest.mark.usefixtures("few_training_points")
@pytest.mark.parametrize(("noise", "quantile"), [("delta", 1), ("sigma", 1.96)])
def test_rounded_time_stamps_neither_break_nor_widen_the_bounds(noise, quantile, monkeypatch):
    """Near 1e9 they stray by 1e-7, which on this slope is ten times the noise."""
    t = 1e9 + 0.01 * np.arange(2100)
    since = t - 1e9
    y = 1e3 * since + np.sin(since)
    setting = nds.SampleSetting(t=t, smoothness=3, limit=1.0, **{noise: 1e-5})
    lower, upper = nds.enclose(y, setting)
    assert holds((lower, upper), 1e3 + np.cos(since))
    assert np.median(upper - lower) <= 2.002 * quantile * nds.optimal_error(setting, at=t[999]).upper
    monkeypatch.setattr(sliding, "_MOST_CORRECTED", 0)  # as on a far longer record
    assert holds(nds.enclose(y, setting), 1e3 + np.cos(since))


@pytest.mark.usefixtures("few_training_points")
@pytest.mark.parametrize("setting", [BOUNDED, GAUSSIAN], ids=["bounded", "gaussian"])
def test_stamps_written_to_six_places_need_no_program_for_each_point(setting, monkeypatch):
    programs = []
    monkeypatch.setattr(program, "SplineSpace", lambda *arguments: programs.append(1) or SplineSpace(*arguments))
    t = (np.arange(2500) / 60).round(6)
    y = rounded(wave(t)) if setting.delta else wave(t)
    assert holds(nds.enclose(y, replace(setting, t=t)), wave(t, 1))
    assert len(programs) < t.size / 2


def test_stencils_shared_among_uneven_points_hold_and_are_nearly_as_tight(monkeypatch):
    rng = np.random.default_rng(0)
    setting = replace(BOUNDED, t=rng.uniform(0, 0.12, 50))
    function = extreme(rng, setting)
    y = rounded(function(setting.t) + setting.t)
    own = nds.enclose(y, setting)
    monkeypatch.setattr(tightening, "_MOST_TIGHTENED", 0)
    shared = nds.enclose(y, setting)
    assert holds(shared, function(setting.t, 1) + 1)
    assert np.ptp(shared, axis=0).mean() < 1.05 * np.ptp(own, axis=0).mean()


@pytest.mark.slow
@pytest.mark.parametrize(("smoothness", "noise"), [(1, "sigma"), (4, "delta")])
def test_a_nearly_exact_sample_is_its_own_best_estimate(smoothness, noise):
    t = np.geomspace(1e-6, 1, 4)
    setting = nds.SampleSetting(t=t, order=0, smoothness=smoothness, limit=1e5, **{noise: 1e-8})
    lower, upper = nds.enclose(t, setting)
    assert (upper - lower) / 2 == pytest.approx(1e-8 * (1.96 if setting.sigma else 1), rel=1e-4)
    assert nds.optimal_error(setting, at=1).upper == pytest.approx(1e-8, rel=1e-4)


@pytest.mark.parametrize("setting", [BOUNDED, GAUSSIAN], ids=["bounded", "gaussian"])
@pytest.mark.parametrize(
    "t", [T, np.random.default_rng(0).uniform(0, 2, 150), 0.01 * np.arange(50_000)], ids=["even", "uneven", "long"]
)
def test_data_that_contradict_the_limit_are_refused_with_a_limit_that_they_need(setting, t):
    y = rounded(wave(t))
    with pytest.raises(ValueError, match="contradict the limit 10") as refusal:
        nds.enclose(y, replace(setting, t=t, limit=10))
    needed = float(re.search(r"at least (\S+)", str(refusal.value))[1])
    assert 35 < needed <= refusal.value.limit <= 64
    with pytest.raises(ValueError, match="contradict"):
        nds.enclose(y, replace(setting, t=t, limit=0.99 * needed))


def test_the_limit_that_is_named_is_the_least_that_fits():
    """No second difference shows it: the three samples that do are unevenly spaced."""
    t = np.arange(12.0)
    y = np.interp(t, [0, 1, 11], [0, 0.03, 0])
    setting = nds.SampleSetting(t=t, order=1, smoothness=2, limit=1e-4, delta=0.01)
    least = max(
        2 * (y[j] - np.interp(j, [i, k], y[[i, k]]) - 0.02) / ((j - i) * (k - j))
        for i, j, k in combinations(range(12), 3)
    )
    with pytest.raises(ValueError, match="contradict") as refusal:
        nds.enclose(y, setting)
    assert refusal.value.limit == pytest.approx(least, rel=2e-3)
    assert np.isfinite(nds.enclose(y, replace(setting, limit=1.01 * least))).all()


def test_gaussian_noise_alone_is_not_refused():
    t = 0.01 * np.arange(100_000)
    y = np.sin(t) + 0.01 * np.random.default_rng(0).standard_normal(t.size)
    lower, upper = nds.enclose(y, replace(GAUSSIAN, t=t, limit=1.0))
    assert 0.95 < np.mean((lower <= np.cos(t)) & (np.cos(t) <= upper)) < 0.99


def test_slow_work_shows_its_progress_on_standard_error(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    setting = replace(BOUNDED, t=T[:8] ** 2)
    nds.enclose(np.zeros(8), setting, progress=False)
    assert capsys.readouterr() == ("", "")
    nds.enclose(np.zeros(8), setting)
    out, err = capsys.readouterr()
    assert (out, "8/8" in err) == ("", True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((T[1:], BOUNDED), "same length"),
        ((T, GAUSSIAN, 95), "level must be"),
        ((T, nds.Setting(mu=5, delta=0.1)), "SampleSetting"),
        ((np.where(T < 0.015, T, np.nan), BOUNDED), "3 or more distinct points"),
        ((np.where(T < 1, T, np.inf), BOUNDED), "infinite"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        nds.enclose(*arguments)


@pytest.mark.parametrize("repeats", [1, 16])
def test_gaussian_noise_excuses_a_second_difference_by_a_few_of_its_standard_errors(repeats):
    """The difference is 1. One test would allow the quantile of 10⁻⁶, and several allow a little more."""
    t = np.repeat([-1.0, 0, 1], repeats)
    with pytest.raises(ValueError, match="contradict") as refusal:
        nds.enclose(t**2 / 2, nds.SampleSetting(t=t, smoothness=2, limit=0.1, sigma=0.01))
    standard_errors = (1 - refusal.value.limit) / (0.01 * np.sqrt(6 / repeats))
    assert norm.isf(1e-6 / 2) < standard_errors < norm.isf(1e-8 / 2)


def test_a_stretch_with_fewer_repeats_gets_its_own_wider_bounds():
    """The class is so wide that the estimate is the mean at the point, whose interval is the textbook one."""
    t = np.arange(2100.0)
    repeats = np.where((t >= 1000) & (t < 1005), 1, 4)
    setting = nds.SampleSetting(t=np.repeat(t, repeats), order=0, smoothness=1, limit=1e3, sigma=0.01)
    _, upper = nds.enclose(np.zeros(setting.t.size), setting)
    assert upper == pytest.approx(np.repeat(norm.isf(0.025) * 0.01 / np.sqrt(repeats), repeats), rel=1e-3)
