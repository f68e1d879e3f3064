"""Reading does not move x, and a guarantee allows for the rounding that a file has left in it."""

from decimal import Decimal

import numpy as np
import openpyxl
import pytest

import ndsbench as nds
from ndsbench.theory.samples.rounded_points import enclose_rounded

LINE = ("--method", "chebyshev", "--set", "degree=1")
LIMIT = ("--limit", "2=1", "--delta", "1e-5")


def assert_holds(found, slope):
    assert ((found.lower <= slope) & (slope <= found.upper)).all()


@pytest.mark.parametrize(("origin", "tick"), [("1700000000", "1e-6"), ("1700000000", "1e-9"), ("-2460000.5", "1e-9")])
def test_stamps_far_from_zero_give_what_they_give_from_zero(diff, table, rng, origin, tick):
    t = [Decimal(tick) * int(count) for count in np.r_[0, rng.integers(900, 1100, 19).cumsum()]]
    y = [100 * own for own in t]
    stamps = [Decimal(origin) + own for own in t]
    far = diff(table(t=stamps, y=y), *LINE, *LIMIT)
    near = diff(table(t=[f"{own:f}" for own in t], y=y), *LINE, *LIMIT)
    assert_holds(far.found, 100)
    np.testing.assert_allclose(far.found.iloc[:, 1:], near.found.iloc[:, 1:], rtol=1e-9, atol=1e-15)
    assert [Decimal(line.split(",")[0]) for line in far.out.split()[1:]] == stamps


def test_breaks_and_notes_are_in_the_file_s_own_x(diff, tmp_path):
    rows = "".join(f"1700000000,{i:03};{i + 50 * (i >= 10)},0\n" for i in range(20))
    (tmp_path / "stamps.csv").write_text("t;y\n;1\n" + rows)
    found, notes, _ = diff(tmp_path / "stamps.csv", "--breaks", "1700000000.010")
    assert found.derivative[1:].to_numpy() == pytest.approx(1000, rel=1e-9)
    assert "at x = 1700000000.01 (between lines 12 and 13)" in notes


@pytest.mark.parametrize("suffix", [".npy", ".csv"])
def test_stamps_that_were_floats_have_lost_digits(diff, tmp_path, suffix):
    t = np.arange(30) / 300
    file = tmp_path / f"floats{suffix}"
    (np.save if suffix == ".npy" else np.savetxt)(file, np.c_[1.7e9 + t, 100 * t])
    assert_holds(diff(file, *LINE, "--limit", "2=1", "--delta", "1e-7").found, 100)


@pytest.mark.parametrize(("form", "day", "width"), [("mm:ss.000", 0, 0.02), ("yyyy-mm-dd hh:mm:ss.000", 45000.5, 0.1)])
@pytest.mark.parametrize("rate", [256, 2000])
def test_a_fast_workbook(diff, tmp_path, form, day, width, rate):
    book = openpyxl.Workbook()
    for i in range(30):
        book.active.append([day + i / rate / 86400, 100 * i / rate])
        book.active.cell(i + 1, 1).number_format = form
    book.save(tmp_path / "fast.xlsx")
    found = diff(tmp_path / "fast.xlsx", *LINE, *LIMIT).found
    assert_holds(found, 100)
    assert (found.x.nunique(), (found.upper - found.lower).median() < width) == (30, True)


@pytest.mark.parametrize(("order", "noise"), [(0, "delta"), (1, "delta"), (2, "delta"), (1, "sigma")])
def test_bounds_hold_for_the_worst_rounding_of_the_points(order, noise):
    rounding = 1e-3
    t = np.linspace(0, 1, 15)
    true = t + rounding * (-1) ** np.arange(t.size)
    curve = np.polynomial.Polynomial([0, 5, 40, 1 / 6])
    setting = nds.SampleSetting(t=t, order=order, smoothness=3, limit=1, **{noise: 1e-6})
    lower, upper = enclose_rounded(curve(true), setting, 0.95, rounding)
    assert ((lower <= curve.deriv(order)(true)) & (curve.deriv(order)(true) <= upper)).all()
    assert np.median(upper - lower) < 0.1 * curve.deriv(order)(1)
    with pytest.raises(ValueError, match="contradict"):
        nds.enclose(curve(true), setting)
