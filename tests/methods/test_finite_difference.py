"""Finite differences: the choice of nodes, and that its short cuts from one point to the next change nothing."""

import numpy as np
import pytest

import ndsbench as nds

SIZE = 700  # several blocks


@pytest.mark.parametrize("jitter", [0, 0.1])
def test_three_adjacent_nodes_are_numpy_s_gradient(jitter):
    rng = np.random.default_rng(0)
    t = np.arange(SIZE) + rng.uniform(-jitter, jitter, SIZE)
    y = rng.standard_normal((SIZE, 2))
    method = nds.get_method("finite-difference", step=1, accuracy=2)
    expected = np.gradient(y, t, axis=0, edge_order=2)
    assert method.recover(nds.Samples(t, y))(t) == pytest.approx(expected, abs=1e-12)
    assert method.recover(nds.Samples(t, y[:, 0]))(t) == pytest.approx(expected[:, 0], abs=1e-12)


@pytest.mark.parametrize("steps", [0.1, 1, 2.5, 40])
def test_a_point_s_value_does_not_depend_on_the_others_asked_for(steps):
    rng = np.random.default_rng(0)
    t = np.sort(rng.random(SIZE))
    result = nds.get_method("finite-difference", step=steps / SIZE).fit(nds.Samples(t, rng.standard_normal(SIZE)), 1)
    assert result(t) == pytest.approx([float(result(point)) for point in t], rel=1e-9)


@pytest.mark.parametrize(("order", "accuracy"), [(1, 1), (1, 2), (1, 4), (2, 1), (2, 2), (3, 5)])
@pytest.mark.parametrize("jitter", [0, 0.05, 0.3, 0.49, 3])
def test_the_kernels_for_samples_choose_the_nodes_that_any_point_gets(order, accuracy, jitter):
    rng = np.random.default_rng(order + accuracy)
    for size in (order + accuracy, 9, 1300):
        t = np.sort(np.arange(size) + rng.uniform(-jitter, jitter, size))
        data = nds.Samples(t, rng.standard_normal(size))
        for step in (1e-3, 0.7, 1, 1.3, 1.5, 2, 7.4, 90):
            if step * (order + accuracy - 1) <= np.ptp(t):
                result = nds.get_method("finite-difference", step=step, accuracy=accuracy).fit(data, order)
                one_way = result(t[::-1])[::-1]
                allowed = np.maximum(1e-7 * np.abs(one_way), 1e-9 * np.median(np.abs(one_way)))
                assert (np.abs(result(t) - one_way) <= allowed).all()  # pytest.approx is slow on long arrays


@pytest.mark.parametrize("accuracy", [2, 4])
def test_an_overflow_at_the_samples_is_declined(accuracy):
    t = np.arange(50) * 1e-3
    result = nds.get_method("finite-difference", step=1e-3, accuracy=accuracy).fit(
        nds.Samples(t, 1e308 * (t > 0.02)), 1
    )
    with pytest.raises(nds.Declined, match="overflow"):
        result(t)


def test_midway_between_samples_the_left_one_is_the_nearer_whatever_the_rounding():
    t = 0.1 * np.arange(60)
    result = nds.get_method("finite-difference", step=0.1, accuracy=1).fit(nds.Samples(t, np.arange(60)), 0)
    assert result(t[:-1] + 0.05).tolist() == list(range(59))


def test_a_node_within_half_a_step_is_passed_over():
    """The sample nearest to a step from 0 is that at 0.01. A difference with it would magnify noise 100 times."""
    t = np.array([-3, 0, 0.01, 3, 6])
    result = nds.get_method("finite-difference", step=1, accuracy=2).fit(nds.Samples(t, np.eye(5)), 1)
    assert result(0.0) == pytest.approx([-1 / 6, 0, 0, 1 / 6, 0])
