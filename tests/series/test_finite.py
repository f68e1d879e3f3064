"""The checks of arrays must see a single bad entry, wherever it lies."""

import numpy as np
import pytest

from ndsbench.series.finite import _CHUNK, least_step, near_a_ramp


@pytest.mark.parametrize("place", [0, _CHUNK - 2, _CHUNK - 1, _CHUNK, 2 * _CHUNK - 1, 2 * _CHUNK])
@pytest.mark.parametrize("step", [0.25, 0, -1])
def test_the_least_step_is_seen_on_either_side_of_a_chunk_s_end(place, step):
    steps = np.ones(2 * _CHUNK + 1)
    steps[place] = step
    assert least_step(np.r_[0, np.cumsum(steps)]) == max(step, 0)


@pytest.mark.parametrize("shift", [0.125, -0.125])
def test_one_value_above_or_below_the_ramp_is_seen(shift):
    values = np.arange(50.0)
    values[31] += shift
    assert (near_a_ramp(values, 0.13), near_a_ramp(values, 0.12)) == (True, False)
