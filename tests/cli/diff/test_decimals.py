"""Numbers are written as Python writes them, and read back to the bit."""

import numpy as np
import pytest

from ndsbench.cli.diff.decimals import decimal_cells


def written(x):
    return [cell.tobytes().replace(b"\0", b"").decode() for cell in decimal_cells(np.array(x))]


@pytest.mark.parametrize("digits", [1, 3, 15, 16, 17])
def test_as_repr(rng, digits):
    x = [float(f"{value:.{digits}g}") for value in rng.normal(size=4000) * 10.0 ** rng.integers(-30, 30, 4000)]
    assert written(x) == list(map(repr, x))


def test_special_values():
    x = [0.0, -0.0, np.inf, -np.inf, 5e-324, 1.7976931348623157e308, 1e15, 1e16, 1e-4, 1e-5, 1200.0, -0.5, 1e100]
    assert written([*x, np.nan]) == [*map(repr, x), ""]


def test_every_float_reads_back(rng):
    powers = np.r_[2.0 ** np.arange(-1074, 1024), [float(f"1e{k}") for k in range(-320, 309)]]
    any_bits = rng.integers(0, 0x7FF << 52, 20_000).view(float)
    x = np.r_[any_bits, powers, np.nextafter(powers, 0), np.nextafter(powers, np.inf)]
    assert np.array_equal(np.array(written(x), float), x)


def test_a_long_table_is_written_as_a_short_one_is(cli, tmp_path, monkeypatch):
    t = np.linspace(-1e-5, 1, 40)
    np.savetxt(tmp_path / "in.txt", np.c_[t, np.where(t == t[9], np.nan, np.exp(40 * t))])
    command = "diff", tmp_path / "in.txt", "--method", "finite-difference", "--set", "step=0.03"
    code, short, _ = cli(*command)
    monkeypatch.setattr("ndsbench.cli.diff.output.WORTH_COMPILING", 0)
    assert (code, short.count("\n"), cli(*command)[1]) == (0, 41, short)
