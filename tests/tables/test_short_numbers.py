"""The compiled reader of decimals gives Python's floats, to the bit."""

import numpy as np
import pytest

from ndsbench.tables.short_numbers import floats


@pytest.mark.parametrize("form", [".0f", ".3f", ".9g", ".15g", ".16g", ".17g", "+.6E", "025.8f"])
def test_as_float(form):
    rng = np.random.default_rng(0)
    cells = [format(value, form) for value in rng.normal(size=5000) * 10.0 ** rng.integers(-30, 30, 5000)]
    assert floats(cells).tobytes() == np.array(cells, float).tobytes()


def test_unusual_cells():
    cells = [
        "-0",
        ".5",
        "5.",
        "1e22",
        "1e23",
        "9007199254740993",
        "1e" + "9" * 30,
        "0e-400",
        "inf",
        " 1",
        "١",
    ]
    assert floats(cells).tobytes() == np.array(list(map(float, cells))).tobytes()


@pytest.mark.parametrize("cell", ["", "-", ".", "e5", "1e", "1e+", "1.2.3", "--1", "1d3", "1 2", "0x10"])
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(ValueError, match="could not convert"):
        floats(["1", cell, "2"])
