"""What should not matter moves the result by less than its band, in 19 records of 20 or more."""

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.problems.catalog import FAMILIES, PROBLEMS

pytestmark = pytest.mark.filterwarnings("ignore::ndsbench.DataWarning")

SIGNALS = [name for family in FAMILIES.values() for name in family.members]


def nudged(t, y, rng):
    return nds.differentiate(y + 1e-9 * y.std() * rng.standard_normal(y.size), t)(t)


def with_a_line(t, y, rng):
    slope = y.std() * rng.uniform(-5, 5)
    return nds.differentiate(y + slope * t + 7, t)(t) - slope


def without_a_row(t, y, rng):
    rows = np.delete(np.arange(t.size), rng.integers(1, t.size - 1))
    return nds.differentiate(y[rows], t[rows])(t)


def with_a_row_twice(t, y, rng):
    rows = np.sort(np.r_[: t.size, rng.integers(t.size)])
    return nds.differentiate(y[rows], t[rows])(t)


def backwards(t, y, rng):
    return -nds.differentiate(y[::-1], -t[::-1])(-t)


CHANGES = [nudged, with_a_line, without_a_row, with_a_row_twice, backwards]


def shares_moved(seeds, step):
    """For each change, the share of records that move beyond their band at more than one row in twenty."""
    moved = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        problem = PROBLEMS[SIGNALS[7 * seed % len(SIGNALS)]].build(500 + seed, 0, 0)
        t = np.linspace(0, 1, rng.integers(50, 250))
        y = rng.normal(problem(t) / problem.unit, rng.choice([0.003, 0.01, 0.04]))
        y = step * np.round(y / step) if step else y
        lower, upper = nds.differentiate(y, t).band(t)
        changed = np.array([change(t, y, rng) for change in CHANGES])
        moved.append(((changed < lower) | (changed > upper)).mean(axis=1) > 0.05)
    return dict(zip((change.__name__ for change in CHANGES), np.mean(moved, axis=0), strict=True))


@pytest.mark.parametrize("step", [0, 0.1], ids=["continuous", "rounded"])
def test_a_few_records_stay_within_their_bands(step):
    assert max(shares_moved(range(4), step).values()) == 0


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 0.1], ids=["continuous", "rounded"])
def test_nineteen_records_of_twenty_stay_within_their_bands(step):
    assert max(shares_moved(range(4, 44), step).values()) <= 0.05


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def test_the_truth_is_within_six_standard_errors_beside_a_step_of_any_size(seed):
    t = np.linspace(0, 2, 300)
    y = np.random.default_rng(seed).normal(np.sin(7 * t) + np.exp(-2 * t), 0.01)
    for size in np.linspace(0.06, 0.16, 11):
        result = nds.differentiate(y + size * (t > 1.1), t)
        assert (np.abs(result(t) - 7 * np.cos(7 * t) + 2 * np.exp(-2 * t)) < 6 * result.deviation(t)).all()
