"""Small studies followed from their file to their report, against figures worked out here with NumPy alone."""

import json
import re

import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebinterpolate

import ndsbench as nds

pytestmark = pytest.mark.usefixtures("blank_figures", "loaded_here")

PLUG_INS = '''
from dataclasses import dataclass
import numpy as np
import ndsbench as nds

class Spy(nds.Method):
    """Answers zero, and reports the data that it was given."""

    def fit(self, data, order):
        seen = {"y": data.y.tolist(), "t": data.t.tolist()} if hasattr(data, "t") else {"y": data.values.tolist()}
        return nds.Approximation(np.zeros_like, data.domain, seen)

@dataclass(frozen=True, kw_only=True)
class Flat(nds.Method):
    """Answers a constant. Its own rule picks 5, and the a-priori rule 2.5."""

    parameter = "height"
    default_rule = "own"
    height: float | None = None

    def fit(self, data, order):
        return nds.Approximation(lambda t: np.full(t.size, float(self.height)), data.domain)

    def candidates(self, data, order):
        return [0, 2, 3, 5]

    def own_choice(self, data, order):
        return self.at(5)

    def resolving(self, degree, data, order):
        return 2.5

def line(t, order):
    return [1.5 * t, 1.5 + 0 * t][order]

def parabola(t, order):
    return [t**2 / 2 + 2 * t, t + 2][order]

class Banded(nds.Method):
    """Answers 2, with a standard error of 0.25."""

    def fit(self, data, order):
        return nds.Approximation(lambda t: 2 + 0 * t, data.domain, deviation=lambda t: 0.25 + 0 * t)

@dataclass(frozen=True, kw_only=True)
class Tilted(Flat):
    slope: float | None = None

    def fit(self, data, order):
        return nds.Approximation(lambda t: self.height + (self.slope or 0) * t, data.domain, {"slope": self.slope})

    def tuning_variants(self, data, order):
        return [self] if self.slope else [self, self.replace(slope=1), self.replace(slope=2)]

class Vandal(nds.Method):
    def fit(self, data, order):
        data.y[:] = 0
        return nds.Approximation(np.zeros_like, data.domain)

def hum(values, delta, rng, t, cycles=1):
    """mains hum"""
    return delta * np.sin(cycles * t)

def wave(t, order):
    return ((1 + 5j) ** order * np.exp((1 + 5j) * t)).imag
'''


@pytest.fixture
def run(tmp_path):
    def compare(text):
        (tmp_path / "mine.py").write_text(PLUG_INS)
        (tmp_path / "study.toml").write_text(text)
        results = nds.compare(tmp_path / "study.toml", tmp_path / "out", jobs=1)
        assert results.failures == 0
        return list(results)

    return compare


def table(folder, name):
    """An exported table, as {first cell: {heading: cell}}."""
    text = (folder / "out" / "tables" / f"{name}.md").read_text(encoding="utf-8").replace("\\", "")
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"^\|.*", text, re.M))
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def wave(t):
    return np.exp(t) * np.sin(5 * t)


def wave_coefficients(n):
    return chebinterpolate(wave, 80)[: n + 1] * np.sqrt(np.pi / np.r_[1, np.full(n, 2)])


def seen(row, key="y"):
    return np.array(json.loads(row.params)[key])


@pytest.mark.parametrize("p", [1, 2, 3, np.inf])
def test_sphere_noise_has_norm_delta_and_a_sample_weighs_pi_over_m(run, p):
    on_coefficients, on_samples = run(
        f'methods = "mine.py:Spy"\nproblems = "wave"\norders = 1\nn = 40\ndelta = 0.01\nseeds = 1\nsetting.p = {p}'
    )
    assert np.linalg.norm(seen(on_coefficients) - wave_coefficients(40), p) == pytest.approx(0.01)
    noise = seen(on_samples) - wave(seen(on_samples, "t"))
    assert (np.pi / 41) ** (1 / p) * np.linalg.norm(noise, p) == pytest.approx(0.01)


def test_each_kind_of_information_lies_where_it_says_and_each_noise_has_its_size(run):
    rows = run(
        'methods = "mine.py:Spy"\nproblems = [{name = "mine.py:wave", domain = [0, 2]}]\norders = 1\nn = 2000\n'
        'information = ["samples", "chebyshev-samples", "random-samples"]\n'
        'noise = ["white", "proportional", "none"]\ndelta = 0.01\nseeds = 1'
    )
    assert len(rows) == 9
    for row in rows:
        t = seen(row, "t")
        noise = seen(row) - wave(t)
        if row.information == "samples":
            assert t == pytest.approx(np.linspace(0, 2, 2001))
        elif row.information == "chebyshev-samples":
            assert t == pytest.approx(1 - np.cos(np.linspace(0, np.pi, 2001)))
        else:  # the gaps of a Poisson process
            assert (t[0], t[-1], np.diff(t).std() * 1000) == pytest.approx((0, 2, 1), rel=0.1)
        if row.noise == "proportional":
            size = np.abs(wave(t[1:])) / (2 * np.sqrt(np.pi * np.mean(wave(t) ** 2)))
            assert np.std(noise[1:] / size) == pytest.approx(0.01, rel=0.05)
        else:
            assert noise.std() == pytest.approx(0.01 * (row.noise == "white"), rel=0.05, abs=1e-14)


def test_methods_share_a_draw_which_delta_scales_and_the_seed_changes(run):
    rows = run(
        'methods = [{name = "mine.py:Spy", label = "a"}, {name = "mine.py:Spy", label = "b"}]\nproblems = "wave"\n'
        'information = "samples"\nnoise = "white"\norders = 1\nn = 30\ndelta = [0.1, 0.001]\nseeds = [4, 9]'
    )
    unit = {(row.method, row.delta, row.seed): (seen(row) - wave(seen(row, "t"))) / row.delta for row in rows}
    assert unit["a", 0.1, 4] == pytest.approx(unit["b", 0.001, 4])
    assert abs(np.corrcoef(unit["a", 0.1, 4], unit["a", 0.1, 9])[0, 1]) < 0.6


def test_a_study_uses_the_rule_that_it_names(run):
    rules = ["gcv", "discrepancy", "lepskii", "likelihood"]
    rows = run(
        'methods = ["mine.py:Spy", "tikhonov"]\nproblems = "wave"\ninformation = "samples"\nnoise = "white"\n'
        f"orders = 1\nn = 80\ndelta = 0.05\nseeds = 1\ntuning = {rules}"
    )
    data = nds.Samples(seen(rows[0], "t"), seen(rows[0]))
    expected = {rule: nds.get_method("tikhonov", rule=rule).recover(data).params["alpha"] for rule in rules}
    assert len(set(expected.values())) >= 3
    assert {row.tuning: (row.rule, row.value) for row in rows[1:]} == {rule: (rule, expected[rule]) for rule in rules}


def test_every_error_column_is_the_norm_that_it_names(run):
    """The error is t + 2 on [-1, 1]."""
    (row,) = run(
        'methods = "mine.py:Spy"\nproblems = "mine.py:parabola"\ninformation = "samples"\n'
        "orders = 1\nn = 2000\ndelta = 0.1\nseeds = 1"
    )
    angle = np.arcsin(0.9)
    inside = 9 * angle - np.sin(2 * angle) / 2
    expected = {
        "error_c": 3,
        "error_c_ends": 3,
        "error_c_interior": 2.9,
        "error_rms": np.sqrt(13 / 3),
        "error_l2": np.sqrt(4.5 * np.pi),
        "error_l2_interior": np.sqrt(inside),
        "error_l2_ends": np.sqrt(4.5 * np.pi - inside),
    }
    assert {name: getattr(row, name) for name in expected} == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("metric", ["C", "L2", "RMS"])
def test_the_oracle_takes_the_degree_of_least_error(run, metric):
    rows = run(
        'methods = ["mine.py:Spy", "chebyshev"]\nproblems = "wave"\ninformation = "coefficients"\nnoise = "white"\n'
        f'orders = 1\nn = 14\ndelta = 0.03\nseeds = 8\ntuning = "oracle"\nrank_by = "{metric}"'
    )
    t = np.linspace(-1, 1, 4001) if metric == "RMS" else np.cos(np.linspace(0, np.pi, 4001))
    truth = np.exp(t) * (np.sin(5 * t) + 5 * np.cos(5 * t))
    for spy, oracle in zip(rows[::2], rows[1::2], strict=True):
        series = Chebyshev(seen(spy) / np.sqrt(np.pi / np.r_[1, np.full(14, 2)]))
        misses = [series.truncate(terms).deriv()(t) - truth for terms in range(1, 16)]
        assert oracle.value == np.linalg.norm(misses, np.inf if metric == "C" else 2, axis=1).argmin()


def test_a_rule_s_loss_is_its_error_over_the_oracle_s(run, tmp_path):
    """The slope is 1.5. The oracle answers 2, the a-priori rule 2.5, and the method's own rule 5."""
    rows = run(
        'methods = "mine.py:Flat"\nproblems = "mine.py:line"\ninformation = "samples"\norders = 1\nn = 20\n'
        'delta = 0.1\nseeds = 2\ntuning = ["oracle", "data", "a-priori"]\nrank_by = "C"'
    )
    assert {row.tuning: row.error_c for row in rows} == {"oracle": 0.5, "data": 3.5, "a-priori": 1}
    losses = table(tmp_path, "rules")["mine.py:Flat"]
    assert (losses["default"], losses["a-priori"]) == ("7.00 / –", "2.00 / –")


def test_worst_cases_are_the_reference_values(run, tmp_path):
    """At μ = 5.4 and δ = 1e-6, from Hölder's equality case and a convex solver."""
    rows = run('methods = ["chebyshev", "optimal"]\nproblems = "worst-case"\norders = 1\nn = 32\ndelta = 1e-6')
    truncation = next(row for row in rows if (row.method, row.tuning) == ("chebyshev", "minimax"))
    found = truncation.value, truncation.error_c, truncation.guarantee, truncation.optimum
    assert found == pytest.approx((13, 4.12299e-4, 4.12299e-4, 3.65572e-4), rel=1e-5)
    shown = table(tmp_path, "worst-case")
    assert ("1.13" in shown["chebyshev"].values(), "1.00" in shown["optimal"].values()) == (True, True)


def test_the_relative_error_and_the_band_are_taken_at_the_samples(run, tmp_path):
    """The truth is t + 2, and the band is 2 ± 1.96 / 4."""
    spy, banded = run(
        'methods = ["mine.py:Spy", "mine.py:Banded"]\nproblems = "mine.py:parabola"\ninformation = "graded-samples"\n'
        'orders = 1\nn = 60\ndelta = 0.1\nseeds = 1\nrank_by = "relative"'
    )
    t = seen(spy, "t")
    size = np.sqrt(np.mean((t + 2) ** 2))
    assert (spy.error_relative, spy.truth_rms, spy.band_coverage) == (pytest.approx(1), pytest.approx(size), None)
    expected = np.sqrt(np.mean(t**2)) / size, np.mean(np.abs(t) <= 1.96 / 4), 1.96 / 2 / size
    assert (banded.error_relative, banded.band_coverage, banded.band_width) == pytest.approx(expected, rel=1e-4)
    ranked = table(tmp_path, "ranking-data-graded-samples")
    assert list(ranked) == ["mine.py:Banded", "mine.py:Spy"]
    assert ranked["mine.py:Spy"]["over the leader"] == f"{1 / expected[0]:.2f}"
    shown = table(tmp_path, "bands-graded-samples")["all"]
    assert list(shown.values()) == ["all", f"{expected[1]:.0%}", f"{expected[2]:.3f}"]


def test_the_oracle_searches_the_other_parameters_unless_the_user_set_them(run):
    free, pinned = run(
        'methods = ["mine.py:Tilted", {name = "mine.py:Tilted", slope = 2}]\nproblems = "mine.py:parabola"\n'
        'information = "samples"\norders = 1\nn = 20\ndelta = 0.1\nseeds = 1\ntuning = "oracle"'
    )
    assert [(row.value, json.loads(row.params)["slope"], row.error_c) for row in (free, pinned)] == [
        (2, 1, 0),
        (2, 2, 1),
    ]


def test_a_user_s_noise_model_is_added_with_its_keywords_and_an_edit_is_seen(run, tmp_path):
    text = (
        'methods = ["mine.py:Vandal", "mine.py:Spy"]\nproblems = "wave"\ninformation = "samples"\norders = 1\nn = 30\n'
        'noise = [{name = "mine.py:hum", cycles = 7}]\ndelta = 0.1\nseeds = 1'
    )
    _, row = run(text)
    t = seen(row, "t")
    assert (row.noise, seen(row)) == ("mine.py:hum(cycles=7)", pytest.approx(wave(t) + 0.1 * np.sin(7 * t)))
    assert table(tmp_path, "noise")[row.noise]["what it is"] == "mains hum"
    (tmp_path / "other.py").write_text("def f(values, delta, rng): return 0 * values + 1")
    text = text.replace('{name = "mine.py:hum", cycles = 7}', '"other.py:f"')
    assert seen(run(text)[1]) == pytest.approx(wave(t) + 1)
    (tmp_path / "other.py").write_text("def f(values, delta, rng): return 0 * values + 2")
    assert seen(run(text)[1]) == pytest.approx(wave(t) + 2)


def test_on_a_seeded_problem_delta_is_a_share_of_the_signal_s_deviation(run):
    clean, noisy = run(
        'methods = "mine.py:Spy"\nproblems = "pulses"\ninformation = "samples"\nnoise = ["none", "white"]\n'
        "orders = 1\nn = 9000\ndelta = 0.1\nseeds = 1"
    )
    assert np.std(seen(noisy) - seen(clean)) / seen(clean).std() == pytest.approx(0.1, rel=0.03)


def test_a_record_is_read_beside_the_study_and_scored_where_its_truth_is_known(run, tmp_path):
    (tmp_path / "log.csv").write_text("true;time;level\n;0;0\n1;1;1\n3;2;4\n5;3;\n6;4;16\n;5;25\n")
    text = 'methods = ["mine.py:Spy", "mine.py:Banded"]\n'
    text += '[[problems]]\nname = "log.csv"\nx = "time"\ny = 3\ntruth = "true"\n'
    spy, banded = run(text + "order = 2")
    assert (spy.problem, spy.order, spy.n, seen(spy, "t").tolist()) == ("log", 2, 4, [0, 1, 2, 4, 5])
    assert banded.error_relative == pytest.approx(np.sqrt((1 + 1 + 16) / (1 + 9 + 36)))
    assert list(table(tmp_path, "ranking-data-recorded")) == ["mine.py:Banded", "mine.py:Spy"]
    with pytest.raises(ValueError, match="log needs the order"):
        run(text)
    with pytest.raises(ValueError, match="unknown column 'tru'"):
        run(text.replace('"true"', '"tru"'))
    with pytest.raises(ValueError, match="needs the column of its true derivative"):
        run('problems = "log.csv"')


def test_the_adversaries_table_shows_what_the_functions_themselves_force(run, tmp_path):
    """T_k′(1) = √(2/π) k². At this δ, f1 has 5 terms from k = 6; given 33 coefficients, f2 has 33 from k = 34."""
    f1, f2 = run(
        'methods = [{name = "chebyshev", degree = 8}]\nproblems = ["f1", "f2"]\norders = 1\nn = 32\ndelta = 1e-6'
    )
    gains = np.sqrt(2 / np.pi) * np.arange(70) ** 2
    height = 3**-5.4 * 5**-5.9
    assert (f1.error_hidden, f1.error_noiseless) == pytest.approx(
        (height * gains[6:11].sum(), height * gains[9:11].sum())
    )
    assert f2.error_hidden == pytest.approx(4**-5.4 * 33**-5.9 * gains[34:67].sum())
    shown = [float(cell) for cell in table(tmp_path, "adversaries")["32"].values()]
    assert shown == pytest.approx([32, f1.error_hidden / 3.65572e-4, f2.error_hidden / 3.65572e-4], rel=5e-3)
    (bias,) = table(tmp_path, "f1-noiseless").values()
    assert float(bias["r = 1"]) == pytest.approx(f1.error_noiseless / 3.65572e-4, rel=5e-3)


def test_the_worst_case_table_keeps_the_told_apart_from_the_self_tuned(run, tmp_path):
    run(
        'methods = ["tikhonov", "auto"]\nproblems = "worst-case"\nworst_case_tuning = ["minimax", "data"]\n'
        "orders = 1\nn = 32\ndelta = 1e-6"
    )
    shown = table(tmp_path, "worst-case")
    assert [shown[method]["told, r = 1"] for method in ("tikhonov", "auto")] == ["1.00", "–"]
    assert all(float(shown[method]["self-tuned, r = 1"].removeprefix("≥ ")) > 2 for method in shown)


def test_the_rule_that_is_told_delta_gets_each_case_s_own_and_stands_between_the_others(run, tmp_path):
    rows = run(
        'methods = ["chebyshev", "tikhonov", {name = "chebyshev", delta = 1e-4, label = "own"}]\n'
        'problems = "worst-case"\nworst_case_tuning = ["data", "delta", "minimax"]\n'
        "orders = 1\nn = 32\ndelta = 1e-6\nsetting = {p = inf}"
    )
    setting = nds.Setting(mu=5.4, p=np.inf, delta=1e-6)
    rules = {"chebyshev": {"delta": 1e-6, "p": np.inf}, "own": {"delta": 1e-4}}
    bounds = {name: nds.worst_case(nds.get_method("chebyshev", **rules[name]), setting, 32).upper for name in rules}
    assert {row.method: row.guarantee for row in rows if row.tuning == "delta"} == pytest.approx(bounds)
    assert len(rows) == 6
    shown = table(tmp_path, "worst-case")
    assert list(shown["chebyshev"]) == ["method", "told, r = 1", "told δ, r = 1", "self-tuned, r = 1"]
    ratio = bounds["chebyshev"] / nds.optimal_error(setting, 32).upper
    assert [shown[method]["told δ, r = 1"] for method in ("chebyshev", "tikhonov")] == [f"≤ {ratio:.2f}", "–"]


def test_a_method_that_cannot_be_told_delta_alone_is_skipped_with_the_reason(tmp_path):
    study = nds.Study(methods="spline", problems="worst-case", worst_case_tuning="delta", orders=1, n=8, delta=1e-3)
    (row,) = nds.compare(study, tmp_path, jobs=1)
    assert (row.status, "no rule that takes δ" in row.reason) == ("skipped", True)


def test_differences_at_their_best_have_the_best_accuracy_order_too():
    setting = nds.Setting(order=0, mu=2, delta=1e-3)
    each = [nds.get_method("finite-difference", accuracy=accuracy) for accuracy in (1, 2, 3, 4, 6)]
    least = min(nds.testing.assert_near_optimal(method, setting, at_most=1e9, n=16) for method in each)
    assert nds.testing.assert_near_optimal("finite-difference", setting, at_most=1.01 * least, n=16) >= 1
