"""The standard suite is what its page says, and stays so."""

import hashlib

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.problems.catalog import FAMILIES, PROBLEMS
from ndsbench.problems.noise_model import NoiseModel
from ndsbench.study.trial import simulate

LATER = ("rough", "events", "bursts")  # than standard-1


@pytest.fixture(scope="module")
def standard():
    return nds.Study.suite("standard-1")


def test_the_default_study_samples_both_suites_and_adds_what_came_later(standard):
    default = {task[:3] for task in nds.Study.default().design.tasks()}
    suites = {task[:3] for suite in (standard, nds.Study.suite("measured-1")) for task in suite.design.tasks()}
    for case, track, _ in default - suites:
        is_later = PROBLEMS[case.problem].family in LATER if case.problem in PROBLEMS else False
        assert track == "measurements"
        assert is_later or case.method not in standard.plan.methods or case.information == "chebyshev-samples"
    made_up = [case for case, track, _ in default if track == "measurements" and case.noise != "adversarial"]
    methods = {case.method for case in made_up}
    attacked = {case.method for case, track, _ in default if (track, case.noise) == ("measurements", "adversarial")}
    assert attacked == {method for method in methods if not method.endswith(("+clean", "-quadrature"))}
    assert methods == {case.method for case, track, _ in default if track == "measured"}
    assert methods >= {"savitzky-golay", "gaussian-process", "total-variation", "fourier", "butterworth"}
    assert {PROBLEMS[case.problem].family for case in made_up} == set(FAMILIES)
    assert ({case.n for case in made_up}, {case.delta for case in made_up}) == ({100, 300, 3000}, {0.001, 0.01, 0.1})
    assert {track for _, track, _ in default} == {"measured", "measurements", "coefficients"}


@pytest.mark.parametrize("suite", ["standard", "default"])
@pytest.mark.parametrize("methods", [["auto"], ["spline", "optimal"]])
def test_any_methods_can_take_the_suite_s_place(suite, methods):
    cases = list(nds.Study.suite(suite, methods=methods).cases())
    assert ({case.method for case in cases}, len(set(cases))) == (set(methods), len(cases))


def test_version_1_never_changes(standard):
    """These figures identify the released suite. Another suite needs another version, and not other figures."""
    cases = sorted(standard.cases())
    assert (len(cases), hashlib.sha256(repr(list(map(tuple, cases))).encode()).hexdigest()[:12]) == (
        63347,
        "0e458d82412b",
    )
    total = 0.0
    for case in cases:
        if (case.method, case.seed, case.n, case.order) == ("auto", 1000, 300, 1):
            noise = standard.plan.noises[case.noise]
            trial = simulate(
                PROBLEMS[case.problem].build(1000, 0, 0), NoiseModel(noise.source.name, noise.keywords), case, 2
            )
            total += np.log(np.abs(np.diff(trial.data.y)) @ trial.data.t[1:] * trial.at_samples.rms)
    assert total == pytest.approx(1471.6236, abs=1e-3)


def test_the_command_names_the_suites_and_takes_one_study(cli, standard, tmp_path):
    assert cli("compare", "--suite", "standard", "--dry-run")[:2] == (0, f"{len(standard)} cases\n")
    assert "did you mean 'standard'" in cli("compare", "--suite", "standrad")[2]
    (tmp_path / "s.toml").write_text("")
    assert "not both" in cli("compare", tmp_path / "s.toml", "--suite", "standard")[2]
