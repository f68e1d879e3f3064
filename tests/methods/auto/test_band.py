"""The pieces of the band, against closed forms and draws."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ndsbench_methods.auto.windows import largest_beside, pooled, robust_scale
from scipy import stats

import ndsbench as nds

U = np.array([0.0, 0.5, 1.0])


def rivals_that_differ():
    """A ripple of a size at which it may as well be noise as signal."""
    t = np.linspace(0, 1, 400)
    return t, np.random.default_rng(1).normal(np.sin(5 * t) + 0.05 * np.sin(300 * t), 0.012)


def a_kink_and_a_gap():
    t = np.delete(np.linspace(0, 1, 300), slice(200, 230))
    return t, np.random.default_rng(2).normal(np.abs(t - 0.3) + np.sin(4 * t), 0.01)


@pytest.mark.filterwarnings("ignore::ndsbench.DataWarning")
@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("record", [rivals_that_differ, a_kink_and_a_gap])
def test_the_posterior_s_draws_have_its_mean_and_deviation(record, order):
    t, y = record()
    posterior = nds.differentiate(y, t).posterior
    at = np.r_[t[::7], 0.299, 0.301][::-1]
    draws = posterior.draws(at, order, 6000, np.random.default_rng(0))
    deviation = posterior.deviation(at, order)
    assert (np.abs(draws.mean(axis=0) - posterior.mean(at, order)) < 0.07 * deviation).all()
    assert draws.std(axis=0) == pytest.approx(deviation, rel=0.15)


def test_rivals_that_differ_share_the_estimate_and_widen_the_band():
    t, y = rivals_that_differ()
    with pytest.warns(nds.DataWarning, match=r"ripple of 47\.\d cycles .* taken (\d+)% for noise") as caught:
        mixed = nds.differentiate(y, t)
    share = int(re.search(r"(\d+)% for noise", str(caught[0].message))[1]) / 100
    kept, dropped = (nds.differentiate(y, t, highest_frequency=limit) for limit in (70, 20))
    between = share * dropped(t) + (1 - share) * kept(t)
    assert np.std(mixed(t) - between) < 0.1 * np.std(kept(t) - dropped(t))
    assert (mixed.deviation(t) >= 0.8 * np.sqrt(share * (1 - share)) * np.abs(kept(t) - dropped(t)))[20:-20].all()


def coverage(records):
    bands = [(*nds.differentiate(y, t).band(t), truth) for t, y, truth in records]
    return np.mean([np.mean((lower <= truth) & (truth <= upper)) for lower, upper, truth in bands])


def gentle_curves(rng):
    t = np.linspace(0, 1, rng.integers(40, 80))
    rate, level = rng.uniform(0.5, 3), rng.choice([0.003, 0.01, 0.03])
    yield t, rng.normal(np.exp(-rate * t), level), -rate * np.exp(-rate * t)
    yield t, rng.normal(np.sin(rate * t), level), rate * np.cos(rate * t)


def running_totals(rng):
    t = np.arange(300.0)
    mean, swing = rng.choice([2, 30, 1000]), rng.choice([0, 0.2, 0.6])
    counts = rng.poisson(mean * (1 + swing * np.sin((t - 0.5) / 40)))
    yield t, np.cumsum(counts), mean * (1 + swing * np.sin(t / 40))


def coarse_rounding(rng):
    t = np.linspace(0, 3, rng.integers(100, 400))
    step, phase = rng.uniform(0.1, 0.4), rng.uniform(0, 6)
    y = rng.normal(np.sin(2 * t + phase) + t / 2, rng.choice([0, 0.1, 0.3]) * step)
    yield t, step * np.round(y / step), 2 * np.cos(2 * t + phase) + 0.5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ndsbench.DataWarning")
@pytest.mark.parametrize("kind", [gentle_curves, running_totals, coarse_rounding])
def test_the_band_holds_nine_points_in_ten(kind):
    assert coverage(record for seed in range(30) for record in kind(np.random.default_rng(seed))) >= 0.9


@given(st.integers(1, 12), st.integers(0, 99))
def test_the_exponential_window_is_a_dense_matrix_of_its_decays(size, seed):
    rng = np.random.default_rng(seed)
    places = np.cumsum(rng.exponential(size=size))
    values = rng.standard_normal((2, size))
    window = np.exp(-np.abs(places[:, None] - places))
    assert pooled(values, np.exp(-np.diff(places))) == pytest.approx(values @ window)


def test_the_largest_neighbour_is_on_the_side_asked_for():
    assert largest_beside(np.array([1.0, 5, 2, 7, 3]), (-2, 1)).tolist() == [5, 2, 7, 5, 2]


def test_the_robust_scale_of_gaussian_values_is_their_deviation():
    assert robust_scale(stats.norm(0, 3).ppf(np.arange(1, 2000) / 2000)) == pytest.approx(3, rel=2e-3)


@pytest.mark.parametrize("order", [1, 2])
def test_the_band_has_the_units_of_the_derivative(order):
    t = np.linspace(0, 1, 80)
    y = np.sin(5 * t) + np.random.default_rng(0).normal(0, 0.02, t.size)
    plain = nds.differentiate(y, t, order).band(t)
    rescaled = nds.differentiate(8 * y + 3, 4 * t, order).band(4 * t)
    np.testing.assert_allclose(np.multiply(rescaled, 4**order / 8), plain, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("level", [0.5, 0.8, 0.99])
def test_a_band_at_any_level_is_the_normal_interval(level):
    result = nds.Approximation(np.sin, (0, 1), deviation=np.exp)
    np.testing.assert_allclose(result.band(U, level), stats.norm(np.sin(U), np.exp(U)).interval(level))
