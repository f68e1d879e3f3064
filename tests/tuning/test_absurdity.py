"""A result that is absurd beside plain differences warns, and a sound one does not: DataWarning is an error here."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pytest
from numpy.polynomial import Chebyshev

import ndsbench as nds
from ndsbench.cli import main
from ndsbench.problems.catalog import FAMILIES, PROBLEMS
from ndsbench.problems.noise import NOISES


@dataclass(frozen=True, kw_only=True)
class Answer(nds.Method):
    """Gives `curve` whatever the data, and counts the points that it is evaluated at."""

    curve: Callable
    listed: dict = field(default_factory=dict)
    calls: list = field(default_factory=list)

    def fit(self, data, order):
        return nds.Approximation(lambda t: self.calls.append(t.size) or self.curve(t), data.domain, dict(self.listed))


def runge(t):
    return 1 / (1 + 25 * t**2)


def wave(t, order=0):
    return 12.0**order * np.sin(12 * t + order * np.pi / 2)


def grid(kind, size):
    rng = np.random.default_rng(1)
    even = np.linspace(0, 1, size)
    return {
        "even": even,
        "shuffled": np.r_[0, 1, rng.uniform(0, 1, size - 2)],
        "gappy": even[(even < 0.3) | (even > 0.6)],
        "repeated": np.repeat(even[::2], 2),
    }[kind]


def noisy(t, noise=0.02):
    return nds.Samples(t, wave(t) + np.random.default_rng(2).normal(0, noise, t.size))


EVEN = np.linspace(-1, 1, 65)
GRIDS = [(kind, size) for kind in ("even", "shuffled", "gappy", "repeated") for size in (200, 20_001)]


@pytest.mark.parametrize("params", [{}, {"degree": 34}])
def test_chebyshev_on_runge_s_function(params):
    with pytest.warns(nds.DataWarning, match=r"plain differences.*near t = -?1,.*blows up.*another method") as caught:
        result = nds.get_method("chebyshev", **params).recover(nds.Samples(EVEN, runge(EVEN)))
    slope = -50 * EVEN * runge(EVEN) ** 2
    assert np.abs(result(EVEN) - slope).max() > np.abs(slope).max()
    assert [warning.filename for warning in caught] == [__file__]


def test_diff_passes_it_on_once(tmp_path, capsys):
    np.savetxt(tmp_path / "runge.txt", np.c_[EVEN, runge(EVEN)])
    with pytest.raises(SystemExit, match="0"):
        main(["diff", str(tmp_path / "runge.txt"), "--method", "chebyshev"])
    notes = capsys.readouterr().err
    assert notes.count("warning") == notes.count("blows up") == 1


@pytest.mark.parametrize(("kind", "size"), GRIDS)
@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_truth_is_sound_and_a_tenth_of_it_is_not(kind, size, order):
    data = noisy(grid(kind, size))
    for factor in (0.7, 1, 1.4):
        Answer(curve=lambda t, factor=factor: factor * wave(t, order)).recover(data, order)
    with pytest.warns(nds.DataWarning, match="smoothed away"):
        Answer(curve=lambda t: wave(t, order) / 10).recover(data, order)


@pytest.mark.parametrize(("kind", "size"), GRIDS)
@pytest.mark.parametrize(
    "curve",
    [
        lambda t: -wave(t, 1),
        lambda t: 4 * wave(t, 1),
        lambda t: wave(t, 1) + 40 * np.sin(150 * t),
        lambda t: wave(t, 1) + 1e4 * t**200,
        lambda t: np.where(t < 0.9, wave(t, 1), np.nan),
    ],
    ids=["sign", "size", "ringing", "end", "nan"],
)
def test_results_worse_than_zero(kind, size, curve):
    with pytest.warns(nds.DataWarning, match="derivative of order 1"):
        Answer(curve=curve).recover(noisy(grid(kind, size)))


def jumps_of(problem):
    t = np.linspace(0, 1, 100_001)
    return t[1:][np.abs(np.diff(problem(t))) > 0.02 * problem.unit].tolist()


@pytest.mark.parametrize("family", FAMILIES)
def test_on_the_families_the_truth_is_sound_and_its_negative_is_not(family):
    rng = np.random.default_rng(3)
    for name in FAMILIES[family].members:
        problem = PROBLEMS[name].build(0, 0, 0)
        listed = {"breaks": jumps_of(problem)} if family == "jumps" else {}
        for kind, noise in zip(("even", "shuffled", "gappy"), ("outliers", "student", "ar"), strict=True):
            t = grid(kind, 400)
            data = nds.Samples(t, problem(t) + NOISES[noise](problem(t), 0.01 * problem.unit, rng))
            Answer(curve=lambda t, f=problem: f(t, 1), listed=listed).recover(data)
            if kind == "even":
                with pytest.warns(nds.DataWarning):
                    Answer(curve=lambda t, f=problem: -f(t, 1), listed=listed).recover(data)


def test_a_swing_across_a_gap():
    swing = Answer(curve=lambda t: wave(t, 1) + 1e3 * np.sin(2 * np.pi * (t - 0.3) / 0.3) * (abs(t - 0.45) < 0.15))
    with pytest.warns(nds.DataWarning, match=r"near t = 0\.[345].*inside a gap"):
        swing.recover(noisy(grid("gappy", 200)))


@pytest.mark.parametrize("size", [12, 40, 300, 5000])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_zero_is_sound_for_noise_spikes_and_constants(size, order):
    rng = np.random.default_rng(size)
    t = np.linspace(0, 1, size)
    for y in (*rng.normal(size=(20, size)), *rng.standard_t(1, (20, size)), 0 * t, 1e9 + 0 * t):
        level = 0 if order else y.mean()
        Answer(curve=lambda t, level=level: level + 0 * t).recover(nds.Samples(t, y), order)


@pytest.mark.parametrize("size", [101, 100_001])
def test_listed_breaks_are_left_out(size):
    t = np.linspace(0, 1, size)
    data = nds.Samples(t, t - 9 * (t >= 0.3) - 5 * (t > 0.8))
    Answer(curve=np.ones_like, listed={"breaks": [t[t >= 0.3][0], t[t <= 0.8][-1]]}).recover(data)
    with pytest.warns(nds.DataWarning):
        Answer(curve=np.ones_like).recover(data)


def test_listed_outliers_are_indices_into_the_user_s_rows():
    t = np.linspace(0, 1, 100)
    y = t + 50 * ((t > 0.5) & (t < 0.6))
    y[:20] = np.nan
    with pytest.warns(nds.DataWarning, match="left out 20"):
        Answer(curve=np.ones_like, listed={"outliers": list(range(50, 60))}).recover(nds.Samples(t, y))
    with pytest.warns(nds.DataWarning, match="smoothed away"):
        Answer(curve=np.ones_like).recover(nds.Samples(t[20:], y[20:]))


@pytest.mark.parametrize("name", ["chebyshev", "auto"])
def test_an_exact_polynomial_may_swing_beyond_its_differences(name):
    t = np.linspace(-1, 1, 16)
    result = nds.get_method(name).recover(nds.Samples(t, Chebyshev.basis(11)(t)))
    assert result(1.0) == pytest.approx(11**2)


@pytest.mark.parametrize("seed", range(20))
def test_a_polynomial_stays_exact_when_its_samples_move_by_a_few_ulps(seed):
    t = np.linspace(-1, 1, 16)
    y = Chebyshev.basis(11)(t) + np.finfo(float).eps * np.random.default_rng(seed).integers(-6, 7, t.size)
    assert nds.get_method("chebyshev").recover(nds.Samples(t, y))(1.0) == pytest.approx(11**2)


def test_a_plain_function_answers_for_its_values_at_the_samples():
    for seed in range(5):
        t = np.random.default_rng(seed).uniform(0, 1, 300)
        nds.get_method(lambda t, y, order: np.gradient(y, t)).recover(noisy(t, 1e-4))
    with pytest.warns(nds.DataWarning, match="smoothed away"):
        nds.get_method(lambda t, y, order: np.gradient(y)).recover(noisy(t, 1e-4))


def test_the_series_at_fault_is_named():
    with pytest.warns(nds.DataWarning, match="of series 1 "):
        nds.get_method("chebyshev", degree=34).recover(nds.Samples(EVEN, np.c_[np.sin(EVEN), runge(EVEN)]))


def test_a_sound_result_of_a_million_samples_is_evaluated_at_few():
    method = Answer(curve=lambda t: wave(t, 1))
    method.recover(noisy(grid("even", 10**6)))
    assert 0 < sum(method.calls) < 1000


def test_fine_features_are_sound_though_a_glance_misses_them():
    t = np.linspace(0, 1, 200_000)
    method = Answer(curve=lambda t: 1e5 * np.cos(1e5 * t))
    method.recover(nds.Samples(t, np.sin(1e5 * t)))
    assert len(method.calls) > 1


def test_steps_and_probes_are_not_checked():
    inner = Answer(curve=np.zeros_like)

    @dataclass(frozen=True, kw_only=True)
    class Outer(nds.Method):
        def fit(self, data, order):
            inner.recover(data, order)
            return nds.Approximation(lambda t: wave(t, 1), data.domain)

    Outer().recover(noisy(grid("even", 200)))
    assert not inner.calls
    setting = nds.SampleSetting(t=EVEN, order=1, smoothness=3, limit=100, delta=0.01)
    assert nds.worst_case(nds.get_method("chebyshev", degree=1), setting, at=0.5).lower > 0


@pytest.mark.parametrize(
    ("name", "params", "radians_a_step", "order"),
    [
        ("savitzky-golay", {"window": 81, "degree": 2}, 0.18, 1),
        ("savitzky-golay", {"window": 11, "degree": 2}, 1.13, 0),
        ("savitzky-golay", {"window": 101, "degree": 4}, 0.3, 2),
        ("butterworth", {"cutoff": 0.01}, 0.5, 1),
        ("finite-difference", {"step": 3, "accuracy": 2}, 1.5, 1),
    ],
)
def test_a_filter_that_removes_or_reverses_a_wave_warns(name, params, radians_a_step, order):
    t = np.arange(8000.0)
    with pytest.warns(nds.DataWarning, match="use another method"):
        result = nds.get_method(name, **params).recover(nds.Samples(t, np.sin(radians_a_step * t)), order)
    truth = radians_a_step**order * np.sin(radians_a_step * t + order * np.pi / 2)
    assert np.linalg.norm(result(t) - truth) > 0.94 * np.linalg.norm(truth)


def test_a_method_may_rule_faults_out():
    @dataclass(frozen=True, kw_only=True)
    class Sure(Answer):
        faults: tuple

        def possible_faults(self, data, order):
            return self.faults

    data = noisy(grid("even", 200))
    unchecked = Sure(curve=np.zeros_like, faults=())
    unchecked.recover(data)
    assert not unchecked.calls
    Sure(curve=lambda t: 4 * wave(t, 1), faults=["oversmoothing"]).recover(data)
    with pytest.warns(nds.DataWarning, match="smoothed away"):
        Sure(curve=np.zeros_like, faults=["oversmoothing"]).recover(data)
