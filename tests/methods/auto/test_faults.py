"""Records in the shape of real files, on which a wrong verdict on the noise gives a wrong derivative."""

import importlib.util
import warnings
from pathlib import Path

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.problems.problem import generator

ROOT = Path(__file__).parents[3]
LEAST_COVERAGE = 0.7


def outcome(x, y, truth, order):
    """The result, its error over the truth's size, the share of rows that its band holds, and its warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = nds.differentiate(y, x, order)
    lower, upper = result.band(x)
    error = np.linalg.norm(result(x) - truth) / np.linalg.norm(truth)
    return result, error, np.mean((lower <= truth) & (truth <= upper)), " ".join(str(item.message) for item in caught)


def of_file(name, order=1):
    x, y, truth = np.loadtxt(ROOT / "tests" / "faults" / "fits" / f"{name}.csv", delimiter=",", skiprows=1).T
    return outcome(x, np.log(y) if name == "log_floor" else y, truth, order)


@pytest.mark.parametrize(
    ("name", "order", "allowed", "found"),
    [
        ("detail_as_noise", 1, 0.5, {"breaks": []}),
        ("repeated_x", 1, 0.039, {"breaks": []}),
        ("near_ladder", 1, 0.24, {"outliers": [], "rounding": pytest.approx(0.5), "held": None}),
        ("peaks_removed", 1, 0.35, {"outliers": []}),
        ("phantom_slope", 1, 0.35, {"outliers": [], "breaks": []}),
        ("all_flat", 1, 0.32, {"outliers": []}),
        ("hum", 2, 0.18, {"ripple": pytest.approx(0.8, abs=0.02)}),
        ("false_jump", 2, 0.28, {"breaks": []}),
        ("front_kink", 1, 0.28, {"kinks": []}),
        ("count_band", 1, 0.02, {"correlation": pytest.approx(1, abs=0.01)}),
        ("log_floor", 1, 0.5, {}),
        ("resampled", 2, 0.22, {}),
        ("late_bursts", 1, 0.024, {"breaks": []}),
        ("rounded_ramp", 1, 0.047, {"breaks": [], "rounding": pytest.approx(25)}),
        ("uneven_steps", 1, 0.02, {"breaks": []}),
        ("twice_a_row", 1, 0.08, {"degree": None}),
        ("lost_row", 1, 0.067, {"breaks": []}),
        ("rounded_quiet", 1, 0.033, {}),
        ("true_stamps", 1, 0.02, {"clock": None}),
        ("resting_x", 1, 0.1, {}),
        ("rounded_front", 1, 0.11, {"noise": pytest.approx(0.03, rel=0.3)}),
        ("small_step", 1, 0.073, {"breaks": [pytest.approx(1.1, abs=0.01)]}),
        ("rough_signal", 1, 0.11, {"noise": pytest.approx(0.02, rel=0.1)}),
    ],
)
def test_the_fit_is_right(name, order, allowed, found):
    result, error, coverage, _ = of_file(name, order)
    assert error <= allowed
    assert coverage >= LEAST_COVERAGE
    assert {key: result.params.get(key) for key in found} == found


@pytest.mark.parametrize(
    ("name", "order", "words"),
    [
        ("hum", 2, "was taken for noise; pass highest_frequency"),
        ("resampled", 2, "filtered or resampled"),
        ("settling_start", 1, "near t = 1.9 the data change within a step or two"),
    ],
)
def test_what_the_data_cannot_settle_is_named(name, order, words):
    assert words in of_file(name, order)[3]


def test_a_slosh_that_may_be_signal_stays_inside_the_band():
    assert of_file("slosh_start")[2] >= LEAST_COVERAGE


@pytest.mark.slow
def test_four_fresh_draws_in_five_are_right_and_nearly_all_others_are_flagged():
    spec = importlib.util.spec_from_file_location("faults", ROOT / "benchmarks" / "calibration" / "faults.py")
    spec.loader.exec_module(faults := importlib.util.module_from_spec(spec))
    right, silent = [], []
    for name, kind in faults.KINDS.items():
        for seed in range(2000, 2004):
            _, error, coverage, said = outcome(*kind.draw(generator(name, seed)), kind.order)
            right.append(error <= kind.allowed and coverage >= LEAST_COVERAGE)
            silent.append(coverage < LEAST_COVERAGE and not said)
    assert np.mean(right) >= 0.8
    assert np.mean(silent) <= 0.05
