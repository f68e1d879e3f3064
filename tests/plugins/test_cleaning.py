"""The suffix +clean."""

import pickle

import numpy as np
import pytest
from scipy.signal import savgol_filter

import ndsbench as nds
from ndsbench.execution.source import source_of
from ndsbench.plugins.cleaned import Cleaned
from ndsbench.plugins.cleaning import spikes_and_steps
from ndsbench.problems.catalog import FAMILIES, PROBLEMS
from ndsbench.problems.noise import NOISES
from ndsbench.testing import assert_conforms, median_error

T = np.linspace(0, 3, 301)
CLEAN = np.sin(3 * T) + 0.01 * np.random.default_rng(0).standard_normal(T.size)
SPIKES = [0, 40, 41, 230]
CUT = 1.505
DIRTY = CLEAN + 0.5 * np.isin(np.arange(T.size), SPIKES) - 2 * (T > CUT)
FUNCTION = "import numpy as np\ndef slope(t, y, order, gain):\n    return gain * np.gradient(y, t)\n"


def recovered(name, y=DIRTY, order=1, t=T, **params):
    return nds.get_method(name, **params).recover(nds.Samples(t, y), order)


def miss(result):
    return np.sqrt(np.mean((result(T) - 3 * np.cos(3 * T)) ** 2))


def test_it_lists_what_it_drops_and_where_it_cuts():
    result = recovered("spline+clean")
    assert (result.params["outliers"], result.params["breaks"]) == (SPIKES, [pytest.approx(CUT)])
    assert len(result.params["pieces"]) == 2
    assert miss(result) < 2 * miss(recovered("spline", CLEAN))


def test_each_piece_is_the_method_s_own_answer_with_its_keywords():
    y = CLEAN + (T > CUT)
    expected = [savgol_filter(piece, 21, 3, deriv=1, delta=0.01) for piece in (y[T < CUT], y[T > CUT])]
    assert recovered("savitzky-golay+clean", y, window=21, degree=3)(T) == pytest.approx(np.concatenate(expected))


def test_on_clean_samples_and_on_coefficients_it_is_the_method():
    for data in (nds.Samples(T, CLEAN), nds.Coefficients(0.5 ** np.arange(30), "standard", domain=(0, 3))):
        assert np.array_equal(*(nds.get_method(name).recover(data)(T) for name in ("spline", "spline+clean")))


def test_the_band_is_that_of_each_piece_and_the_result_pickles():
    y = CLEAN + (T > CUT)
    result = pickle.loads(pickle.dumps(recovered("gaussian-process+clean", y, noise_ratio=0.01)))
    after = nds.Samples(T[T > CUT], y[T > CUT], domain=(result.params["breaks"][0], 3))
    alone = nds.get_method("gaussian-process", noise_ratio=0.01).recover(after)
    assert np.array(result.band(after.t)) == pytest.approx(np.array(alone.band(after.t)))
    with pytest.raises(nds.Declined, match="no band"):
        recovered("spline+clean").band(T)


@pytest.mark.parametrize("order", [0, 1])
def test_a_piece_that_is_too_short_comes_from_the_whole(order):
    steps = (T > 0.055) + 2.0 * (T > 2.705)
    result = recovered("savitzky-golay+clean", CLEAN + steps, order, window=41)
    assert result.params["breaks"] == pytest.approx([0.055, 2.705])
    assert result(T) == pytest.approx([np.sin(3 * T) + steps, 3 * np.cos(3 * T)][order], abs=[0.05, 0.6][order])


def test_a_fault_of_the_method_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        Cleaned(method=nds.get_method(lambda t, y, order: 1 // 0)).recover(nds.Samples(T, DIRTY))


def test_rows_may_be_shuffled_repeated_and_missing():
    rows = np.random.default_rng(1).permutation(np.r_[: T.size, 100:110])
    y = np.where(rows == 200, np.nan, DIRTY[rows])
    with pytest.warns(nds.DataWarning, match="1 missing"):
        result = recovered("spline+clean", y, t=T[rows])
    assert sorted(rows[result.params["outliers"]]) == SPIKES
    assert miss(result) < 0.06


@pytest.mark.parametrize("y", [np.zeros(T.size), T**2, np.round(CLEAN, 0), np.repeat(CLEAN[::10], 10)[: T.size]])
def test_exact_rounded_and_held_values_have_no_spikes_or_steps(y):
    found = spikes_and_steps(T, y)
    assert (found.spikes.size, found.steps.size) == (0, 0)


@pytest.mark.parametrize("noise", ["white", "ar", "rounded"])
def test_it_finds_the_jumps_of_the_families_and_hardly_anything_else(noise):
    t = np.linspace(0, 1, 301)
    rng = np.random.default_rng(0)
    spikes = 0
    for name in (name for family in FAMILIES.values() for name in family.members):
        problem = PROBLEMS[name].build(0, 0, 0)
        found = spikes_and_steps(t, problem(t) + NOISES[noise](problem(t), 0.01 * problem.unit, rng))
        assert (found.steps.size > 0) == (PROBLEMS[name].family == "jumps"), name
        spikes += found.spikes.size
    assert spikes <= 5  # among some 12,000 samples


@pytest.mark.parametrize(("problem", "noise", "gain"), [("offsets", "white", 20), ("drift", "outliers", 1.3)])
def test_a_gate_takes_the_name_and_shows_the_gain(problem, noise, gain):
    plain, cleaned = (median_error(name, problem, 1, 300, 0.01, noise=noise) for name in ("spline", "spline+clean"))
    assert gain * cleaned < plain


@pytest.mark.parametrize("name", ["spline+clean", "finite-difference+clean"])
def test_it_conforms(name):
    assert_conforms(name)


@pytest.mark.slow
def test_a_study_finds_a_cleaned_function_beside_its_file(tmp_path):
    (tmp_path / "mine.py").write_text(FUNCTION)
    (tmp_path / "study.toml").write_text(
        'methods = [{name = "mine.py:slope+clean", gain = 1}, {name = "mine.py:slope", gain = 1}, "spline+clean"]\n'
        'problems = "offsets"\ninformation = "samples"\nnoise = "white"\norders = 1\nn = 300\ndelta = 0.001\n'
        'seeds = [0]\ntuning = ["data", "oracle"]\nrank_by = "relative"\n'
    )
    results = nds.compare(tmp_path / "study.toml", out=tmp_path / "out")
    errors = {(row.method, row.tuning): row.error_relative for row in results}
    assert errors["mine.py:slope+clean(gain=1)", "data"] < errors["mine.py:slope(gain=1)", "data"] / 10
    assert errors["spline+clean", "oracle"] < 0.02


def test_the_fingerprint_follows_the_file_and_the_suffix(tmp_path):
    prints = set()
    for text in (FUNCTION, FUNCTION + "# edited\n"):
        (tmp_path / "mine.py").write_text(text)
        prints |= {source_of(name, tmp_path).fingerprint for name in ("mine.py:slope", "mine.py:slope+clean")}
    assert len(prints) == 4
    method = nds.get_method(source_of("mine.py:slope+clean", tmp_path).load(), gain=1)
    assert method.recover(nds.Samples(T, T + (T > CUT)))(T) == pytest.approx(1)


def test_diff_tells_what_was_cleaned(cli, tmp_path):
    np.savetxt(tmp_path / "log.csv", np.c_[T, DIRTY], delimiter=",", header="t,y", comments="")
    code, out, err = cli("diff", tmp_path / "log.csv", "--method", "spline+clean", "--set", "penalty=3")
    table = np.loadtxt(out.splitlines()[1:], delimiter=",")
    assert code == 0
    assert "4 outliers" in err and "1 jump" in err and "--no-outliers" not in err and "--breaks" not in err
    assert np.abs(table[:, 1] - (np.sin(3 * T) - 2 * (T > CUT))).max() < 0.05


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("splin+clean", {}, "did you mean 'spline'"),
        ("spline+clean+clean", {}, "would clean twice"),
        ("spline+clean", {"penalti": 2}, "did you mean 'penalty'"),
    ],
)
def test_a_mistake_is_named(name, params, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nds.get_method(name, **params)
