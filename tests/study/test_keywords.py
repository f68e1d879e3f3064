"""A plain function's keyword, swept and tuned from a study file."""

import numpy as np
import pytest
from scipy.signal import savgol_filter

import ndsbench as nds
from ndsbench.testing import assert_conforms

pytestmark = pytest.mark.usefixtures("loaded_here")

WINDOWS = [21, 5, 999, 61, 11, 151, 35]


def slope(t, y, order, window, degree=2):
    """It ignores the order, as many functions do."""
    return savgol_filter(y, window, degree, deriv=1, delta=t[1] - t[0])


def rows_of(tmp_path, keywords, more=""):
    (tmp_path / "s.toml").write_text(
        f'methods = [{{name = "{__file__}:slope", {keywords}}}]\nproblems = "tones"\ninformation = "samples"\n'
        f'noise = "white"\norders = 1\nn = 600\ndelta = 0.1\nseeds = 1\nrank_by = "relative"\n{more}'
    )
    study = nds.Study.from_file(tmp_path / "s.toml")
    return [study.plan.run(task).row for task in study.design.tasks()]


def test_the_oracle_picks_the_best_of_a_sweep_and_the_rule_comes_near_it(tmp_path):
    swept = rows_of(tmp_path, f'label = "sg", window = {{sweep = {WINDOWS}}}')
    assert [row.method for row in swept] == [f"sg(window={window})" for window in WINDOWS]
    errors = {window: row.error_relative for window, row in zip(WINDOWS, swept, strict=True) if row.status == "ok"}
    oracle, from_data = rows_of(tmp_path, f"window = {{tune = {WINDOWS}}}")
    assert (oracle.method, oracle.parameter) == ("test_keywords.py:slope(window=tuned)", "window")
    assert (oracle.value, oracle.error_relative) == (min(errors, key=errors.get), min(errors.values()))
    assert (from_data.rule, from_data.error_relative) == ("lepskii", errors[from_data.value])
    assert from_data.error_relative < 2 * oracle.error_relative


def test_two_sweeps_make_every_pair_and_a_built_in_method_takes_them():
    method = {"name": "savitzky-golay", "window": {"sweep": [5, 9]}, "degree": {"sweep": [2, 3]}}
    labels = {f"savitzky-golay(window={window}, degree={degree})" for window in (5, 9) for degree in (2, 3)}
    assert {case.method for case in nds.Study(methods=method, problems="wave").cases()} == labels


def test_the_choices_are_tried_from_the_smoothest_without_those_that_fail():
    method = nds.get_method(slope, window={"tune": WINDOWS})
    assert method.candidates(nds.Samples(np.arange(200), np.zeros(200)), 1) == [151, 61, 35, 21, 11, 5]
    assert_conforms(method)
    with pytest.raises(ValueError, match="window_length"):
        nds.get_method(slope, window={"tune": [99]}).recover(nds.Samples(np.arange(20), np.arange(20) % 3))


def test_a_tuned_function_has_a_guarantee_only_once_it_is_fixed():
    setting = nds.SampleSetting(t=np.linspace(0, 1, 15), smoothness=3, limit=10, delta=0.01)
    method = nds.get_method(slope, window={"tune": [5, 9]})
    fixed = nds.worst_case(nds.get_method(slope, window=9), setting, at=0.5)
    assert nds.worst_case(method.at(9), setting, at=0.5).upper == fixed.upper < np.inf
    assert not nds.worst_case(method, setting, at=0.5).exact


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"window": {"tune": []}}, "tune lists values"),
        ({"window": {"tune": 5}}, "tune lists values"),
        ({"window": {"tune": [5]}, "degree": {"tune": [2]}}, "one keyword can be tuned"),
        ({"window": 5, "windw": {"tune": [5]}}, "unexpected keyword argument 'windw'"),
    ],
)
def test_a_mistake_in_tuning_names_its_cause(keywords, words):
    with pytest.raises((ValueError, TypeError), match=words):
        nds.get_method(slope, **keywords)


@pytest.mark.parametrize(
    ("window", "words"),
    [
        ({"sweep": 5}, "a sweep lists values"),
        ({"sweep": range(5, 9000)}, "is the most"),
        ({"tune": [5]}, "only a plain function"),
    ],
)
def test_a_mistake_in_a_sweep_names_its_cause(window, words):
    with pytest.raises(ValueError, match=words):
        nds.Study(methods={"name": "savitzky-golay", "window": window})
