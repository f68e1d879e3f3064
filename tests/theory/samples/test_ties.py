"""Where places tie exactly, the first is taken, however the last bits of t fall."""

import numpy as np
import pytest

import ndsbench as nds
from ndsbench.theory.samples.tuning import scanned_points

EVEN = np.linspace(1, 3, 101)


def settings(t):
    """The same setting eight times, with each point moved by an ulp up or down."""
    for seed in range(8):
        moved = np.nextafter(t, np.random.default_rng(seed).choice([-np.inf, np.inf], t.size))
        yield nds.SampleSetting(t=moved, smoothness=2, limit=10, delta=0.01)


def test_of_two_equally_bad_ends_the_first_is_named():
    for setting in settings(EVEN):
        assert nds.worst_case(lambda t, y, order: np.gradient(y, t), setting).at == setting.t[0]


def test_of_two_equally_hard_ends_of_an_uneven_grid_the_first_is_named():
    for setting in settings(2 + np.array([-1, -0.53, -0.2, 0, 0.2, 0.53, 1])):
        assert nds.optimal_error(setting).at == setting.t[0]


def test_an_even_grid_is_always_scanned_at_the_same_points():
    first, *others = map(scanned_points, settings(EVEN))
    assert all(points == pytest.approx(first) for points in others)


def test_a_gap_that_is_really_wider_is_scanned_on_both_sides():
    t = np.arange(1000.0)
    t[778:] += 1e-6
    assert np.isin(t[777:779], scanned_points(nds.SampleSetting(t=t, smoothness=2, limit=10, delta=0.01))).all()
