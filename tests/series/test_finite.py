"""The check for even spacing must see a single point that is out of place."""

import numpy as np
import pytest

from ndsbench.series.finite import near_a_ramp


@pytest.mark.parametrize("shift", [0.125, -0.125])
def test_one_value_above_or_below_the_ramp_is_seen(shift):
    values = np.arange(50.0)
    values[31] += shift
    assert (near_a_ramp(values, 0.13), near_a_ramp(values, 0.12)) == (True, False)
