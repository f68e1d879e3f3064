"""Small files that once gave a wrong number in silence, or were refused. `truth/` has their true derivatives."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from ndsbench.tables.columns import read_columns

FAULTS = Path(__file__).parents[2] / "faults"


@pytest.fixture
def run(diff):
    def run(line):
        name, *flags = shlex.split(line)
        return diff(FAULTS / name, *flags)

    return run


def truth_of(line):
    return np.loadtxt(FAULTS / "truth" / line.split()[0])


@pytest.mark.parametrize(
    ("line", "error", "words"),
    [
        ("sentinel.csv", 0.1, "-99.99 looks like a marker for a missing value; if it is, pass --missing -99.99"),
        ("sentinel.csv --missing -99.99", 0.1, "4 missing values, on lines 9, 42-43, 92"),
        ("two_bad_last_rows.csv", 0.01, "2 outliers set aside, on lines 200-201"),
        ("one_spike.csv", 0.01, "7 outliers set aside, on lines 582-588"),
        ("pose_glitches.csv -y 2 --step 0.0333333", 0.02, "4 outliers set aside, on lines 44-45, 114, 164"),
        ("pose_glitches.csv -y 'nose x' --step 1/30", 0.02, "y = 'net nose x'"),
        ("current_steps.csv", 1e-6, "11 kinks"),
        ("loop.csv --sweeps", 0.03, "2 sweeps, from lines 2, 123"),
        ("rounded_time.csv --order 2", 0.12, "an even clock, whose step of 0.00666"),
    ],
)
def test_against_the_truth(run, line, error, words):
    found, notes, _ = run(line)
    truth = truth_of(line)
    assert np.linalg.norm(found.derivative - truth) < error * np.linalg.norm(truth)
    assert words in notes


@pytest.mark.parametrize(
    ("line", "slope", "error", "words"),
    [
        ("wrapped_angle.csv", 90, 0.01, "by -360 at x = 5.975 (between lines 121 and 122)"),
        ("wrapped_angle.csv --period 360", 90, 0.01, "value is unwrapped"),
        ("counter_reset.csv", 1000, 0.01, "1 jump kept out of the derivative: by -8e+04 at x = 79.5"),
        ("year_first.csv --dates ymd", 1, 1e-9, "per second"),
        ("mm_ss.csv", 0.1, 0.01, "minutes:seconds"),
        ("hhmmss.csv", -20, 0.01, "read as hhmmss"),
        ("scope_increment.csv", 0.01, 1e-9, "only counts the rows, so derivatives are per row; give their spacing"),
        ("scope_increment.csv -y CH1 --step 1e-6", 1e4, 1e-9, "steps of 1e-6"),
        ("logger.lvm", 2, 1e-9, "x = 'X_Value'"),
        ("ruled_header.txt -x JD -y X", 0.5, 1e-9, "x = 'JD'"),
        ("ruled_header.txt -x 2 -y 3", 0.5 / 86400, 1e-9, "per second"),
        ("midnight.csv", -1 / 3600, 0.01, "passes midnight once"),
        ("elapsed_clock.xlsx", 0.01 / 3600, 1e-6, "per second"),
        ("empty_column.csv -x 1 -y 3", 2, 0.01, "column 2 is empty, and counts"),
        ("event_rows.dat -x Temperature -y Moment", 0.002, 0.01, "1 event among the rows, on line 8"),
        ("fixed_width.txt -x HGHT -y TEMP", -0.0065, 0.01, "1 missing value, on line 5"),
        ("listed_names.cnv -x prDM -y t090C", -0.05, 0.01, "names are from lines 3-5"),
        ("names_above_settings.csv -x elapsed -y weight", 2, 0.02, "names are from line 1"),
        ("zero_padded.csv", 2, 1e-9, "x = 'depth'"),
        ("negative_durations.csv", 1, 1e-9, "read 48 rows"),
        ("compact_iso.csv", 1, 1e-9, "per second"),
        ("yearly_dates.csv --per day", 1, 1e-9, "warning: '15-Jun-01' was read with the day first"),
        ("wells_in_rows.txt", 1e-4, 1e-9, "the series lie in rows"),
        ("wells_in_rows.txt -y A1,A2,A3", 1e-4, 1e-9, "y = 'A1', 'A2', 'A3'"),
    ],
)
def test_steady_slopes(run, line, slope, error, words):
    found, notes, _ = run(line)
    np.testing.assert_allclose(found.filter(like="derivative").to_numpy(), slope, rtol=error)
    assert words in notes


@pytest.mark.parametrize("line", ["titration.csv", "titration.csv --set noise=0.01"])
def test_a_titration_keeps_its_end_point(run, line):
    found, notes, _ = run(line)
    peak = found.derivative.idxmax()
    assert (found.x[peak], found.x[truth_of(line).argmax()]) == (25, 25)
    assert found.derivative[peak] > 30  # the secant has 33
    assert np.abs(found.value - np.loadtxt(FAULTS / "titration.csv", delimiter=",", skiprows=1)[:, 1]).max() < 0.1
    assert "may be far higher than it seems; pass --breaks" in notes


def test_bad_last_rows_leave_the_start_alone(run):
    found = run("two_bad_last_rows.csv").found
    assert found.derivative[0] == pytest.approx(20, abs=3)
    assert np.gradient(found.value, found.x)[0] == pytest.approx(found.derivative[0], abs=3)


def test_a_lone_first_fix(run):
    assert 8 < run("gps_first_fix.csv").found.derivative[0] < 13


def test_noise_in_x(run):
    assert "the noise seems to be in x" in run("dqdv_plateau.csv").notes
    assert 1 / run("dqdv_plateau.csv -x Q -y V").found.derivative.min() == pytest.approx(50, rel=0.05)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("loop.csv", "turns back on line 124, as in a loop, but its sweeps are fitted as one curve"),
        ("resting_x.csv", "x rests on lines 2-103, 597-701 while y moves on"),
        ("autumn_clock.csv", "x repeats an hour on line 110, as at a change of clocks"),
        ("jcamp.jdx", "read 800 rows"),
    ],
)
def test_reading_names_the_cause(capsys, name, words):
    read_columns(str(FAULTS / name), x=None, y=[], step=None)
    assert words in capsys.readouterr().err


def test_a_short_table_counts(refusal):
    assert "3 tables" in refusal(FAULTS / "three_tables.txt")
