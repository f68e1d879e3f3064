"""Single cases, measured in this process, against figures worked out here."""

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.execution.entry import Entry
from ndsbench.execution.plan import Plan
from ndsbench.execution.runner import task_keys
from ndsbench.execution.source import Source, source_of
from ndsbench.problems.catalog import PROBLEMS
from ndsbench.problems.problem import Recording
from ndsbench.study.case import Case, Task
from ndsbench.study.kinds.adversarial import Adversarial, measure_adversary
from ndsbench.study.kinds.simulated import Simulated
from ndsbench.study.trial import replay

CASE = Case("chebyshev", "data", "wave", "samples", "none", order=1, n=40, delta=1e-6, seed=0)
ATTACK = CASE._replace(information="coefficients", noise="adversarial")
SETTING = nds.Setting(order=1, mu=5.4, delta=1e-6)


def plan_of(folder, problem, **changes):
    return Plan(
        methods={"chebyshev": Entry(source_of("chebyshev", folder), {"degree": 5})},
        problems={problem: Entry(Source(problem, ""), {})},
        noises={"none": Entry(Source("none", ""), {})},
        kinds={problem: Adversarial() if problem in ("worst-case", "f1", "f2") else Simulated()},
        classes={"coefficients": {1: {"mu": 5.4, "s": 2, "p": 2, "metric": "C"} | changes}},
    )


def test_each_seed_gives_a_twin_s_scatter_new_signs():
    t = np.arange(1.0, 1001)
    twin = Recording(t, y=3 * t, truth=np.full(t.size, 3.0), scatter=t / 8)
    first, second = (replay(twin, CASE._replace(seed=seed)).data.y - twin.y for seed in (0, 1))
    assert np.abs(second) == pytest.approx(t / 8)
    assert np.mean(first == second) == pytest.approx(0.5, abs=0.06)


def test_each_seed_has_its_own_member_of_a_seeded_problem(tmp_path):
    plan = plan_of(tmp_path, "tones")
    t = np.linspace(0, 1, 41)
    found = [plan.run(Task(CASE._replace(problem="tones", seed=seed), "t", "C")).row.truth_rms for seed in range(3)]
    slopes = [PROBLEMS["tones"].build(seed, 5.4, 2)(t, 1) for seed in range(3)]
    assert found == pytest.approx(np.sqrt(np.mean(np.square(slopes), axis=1)))
    assert len(set(found)) == 3


@pytest.mark.parametrize("change", [{"mu": 6.0}, {"s": 1}, {"p": 1}, {"metric": "L2"}])
def test_a_case_is_not_reused_for_another_class(tmp_path, change):
    task = Task(CASE, "t", "C")
    usual, again, changed = (task_keys(plan_of(tmp_path, "wave", **keywords))(task) for keywords in ({}, {}, change))
    assert usual == again != changed


def test_an_adversary_s_noise_takes_the_sign_that_adds_to_the_bias():
    """f1 has 5 terms from k = 6, of which degree 9 drops the last. The noise is δ g / ‖g‖, for gains g to k = 13."""
    gains = np.sqrt(2 / np.pi) * np.arange(14) ** 2
    bias = 3**-5.4 * 5**-5.9 * gains[10]
    amplified = 1e-6 * np.sum(gains[:10] ** 2) / np.linalg.norm(gains)
    task = Task(ATTACK._replace(problem="f1", tuning="fixed"), "t", "C")
    row = measure_adversary(nds.get_method("chebyshev", degree=9), task, SETTING).row
    assert row.error_c == pytest.approx(bias + amplified)


def test_a_worst_case_that_a_search_found_is_no_guarantee():
    task = Task(ATTACK._replace(problem="worst-case", n=8), "t", "C")
    row = measure_adversary(nds.get_method("chebyshev"), task, SETTING).row
    assert row.optimum <= row.error_c < row.guarantee == np.inf
