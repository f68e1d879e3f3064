"""The notes and warnings of auto itself, in the terms of the file and the flags."""

import threading

import numpy as np
import pandas as pd
import pytest

from ndsbench.cli.diff import derive, progress

HOURS = np.arange(400) / 4
WHEN = pd.Timestamp("2024-03-01") + pd.to_timedelta(HOURS, "h")
WAVE = np.sin(HOURS / 8)
SLOPE = np.cos(HOURS / 8) / 8


@pytest.fixture
def spoilt(rng):
    """Two outliers, a missing value and a jump."""
    y = rng.normal(WAVE + 2 * (HOURS > 60), 0.02)
    y[[30, 200]] += 3
    y[5] = np.nan
    return y


def test_shuffled_dated_rows(diff, table, rng, spoilt):
    rows = rng.permutation(HOURS.size)
    lines = rows.argsort() + 2
    found, notes, _ = diff(table(when=WHEN[rows], y=spoilt[rows]), "--per", "hour")
    assert found.derivative.to_numpy() == pytest.approx(SLOPE[rows], abs=0.03)
    assert "2 outliers set aside, on lines {}, {};".format(*sorted(lines[[30, 200]])) in notes
    assert "at x = 2024-03-03T12:07:30 (between lines {} and {})".format(*sorted(lines[[240, 241]])) in notes


def test_another_method_is_told_what_it_overlooks(diff, table, spoilt):
    notes = diff(table(t=HOURS, y=spoilt), "--method", "spline").notes
    assert "out of the derivative 2 outliers, on lines 32, 202; and 1 jump, at x = 60.1" in notes
    assert "far more than the noise; use --method auto" in notes


@pytest.mark.parametrize(("x", "flags", "unit"), [(WHEN, ["--per", "hour"], "hour"), (HOURS, [], "unit of x")])
def test_a_ripple_is_named_in_the_unit_of_the_flag(diff, table, rng, x, flags, unit):
    file = table(x=x, y=rng.normal(WAVE + 0.015 * np.sin(2 * np.pi * 0.7 * HOURS), 0.02))
    assert f"cycles per {unit} was taken for noise; pass --highest-frequency F" in diff(file, *flags).notes
    assert "warning" not in diff(file, *flags, "--highest-frequency", 0.2).notes


def test_each_row_s_own_noise(diff, table, rng):
    sd = np.where(np.arange(HOURS.size) % 2, 1, 0.01)
    file = table(t=HOURS, y=rng.normal(WAVE, sd), sd=sd)
    found, notes, _ = diff(file, "--noise", "sd")
    assert found.derivative.to_numpy() == pytest.approx(SLOPE, abs=0.02)
    assert "noise as stated: each row's own standard deviation, from 0.01 to 1" in notes


def test_a_break_that_cuts_off_one_row(refusal, table, spoilt):
    assert "leaves line 2 alone" in refusal(table(when=WHEN, y=spoilt), "--breaks", "2024-03-01T00:10")


@pytest.mark.parametrize("rows", [[77], [77, 78, 79]])
def test_an_angle_that_flips_gains_no_turn(diff, table, rng, rows):
    y = rng.normal(40 * HOURS, 1)
    y[rows] += 178
    found, notes, _ = diff(table(t=HOURS, y=y % 360), "--period", 360)
    assert np.ptp(found.value - 40 * HOURS) < 2
    assert "set aside, on line" in notes


def test_a_marker_among_angles(diff, table):
    y = 40 * HOURS % 360
    y[50] = -999
    assert "-999, on line 52, is far outside" in diff(table(t=HOURS, y=y), "--period", 360).notes
    assert "outside" not in diff(table(t=HOURS, y=40 * HOURS), "--period", 360).notes


def test_long_work_shows_progress(diff, table, monkeypatch):
    heard = threading.Event()
    note, estimate = progress.note, derive.estimate
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.001)
    monkeypatch.setattr(progress, "note", lambda text: (note(text), "fitting" in text and heard.set()))
    monkeypatch.setattr(derive, "estimate", lambda *arguments: heard.wait(60) and estimate(*arguments))
    found, notes, _ = diff(table(t=HOURS, a=HOURS, b=HOURS), "-y", "a,b")
    assert "s: fitting 400 rows, curve 1 of 2" in notes
    assert found.b_derivative.to_numpy() == pytest.approx(np.ones(400))


def test_short_work_shows_none(diff, table, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 600)
    threads = threading.active_count()
    assert "progress" not in diff(table(t=HOURS, y=HOURS)).notes
    assert threading.active_count() == threads


@pytest.mark.parametrize("noise", [0, 0.3])
def test_swapped_columns_get_one_warning(diff, table, rng, noise):
    time = np.arange(200) / 20
    file = table(time=time, height=np.sin(time) + rng.normal(0, noise, time.size))
    notes = diff(file, "-x", "height", "-y", "time", "--method", "spline").notes
    (warning,) = (line for line in notes.splitlines() if "swap" in line or "turns back" in line)
    assert warning.startswith("warning: ")
    assert "x and y may be swapped: 'time' is a steady ramp, while 'height' goes up and down" in warning


@pytest.mark.parametrize("shuffled", [False, True])
def test_a_straight_line_is_not_swapped(diff, table, rng, shuffled):
    t = rng.permutation(50) if shuffled else np.arange(50)
    assert "swap" not in diff(table(t=t / 10, y=3 * t)).notes
