"""Several -y, --by and --step."""

import csv
import io

import numpy as np
import pytest

T = np.arange(12.0)
FIVE = ["x", "value", "derivative", "lower", "upper"]


def test_several_columns_are_as_each_alone(diff, table, rng):
    a, b = rng.normal(T**2, 0.1), rng.normal(-T, 0.1)
    a[3] = np.nan
    file = table(t=T, a=a, b=b)
    both = diff(file, "-y", "b", "-y", "a")
    assert list(both.found) == ["x", *(f"{name}_{part}" for name in "ba" for part in FIVE[1:])]
    for name in "ab":
        alone = diff(file, "-y", name).found
        assert np.array_equal(both.found.filter(regex=f"^{name}_"), alone[FIVE[1:]])
    assert "1 missing value in 'a', on line 5" in both.notes
    assert diff(file, "-y", "b,a").out == both.out


def test_names_and_labels_stay_text(diff, table):
    labels = np.repeat(["=1+1", "banana, NaT", "-3"], 4)
    file = table(**{"t": T, "=cmd()": T, 'a,"b"': T, "value": labels})
    header, *rows = csv.reader(io.StringIO(diff(file, "-y", 2, "-y", 3, "--by", 4).out))
    assert (header[1], header[5]) == ("'=cmd()_value", 'a,"b"_value')
    assert [row[-1] for row in rows[::4]] == ["'=1+1", "banana, NaT", "-3"]
    assert list(diff(file, "--by", 4).found) == [*FIVE, "value_2"]


@pytest.mark.parametrize("order", ["stacked", "interleaved", "shuffled"])
def test_groups_in_any_order(diff, table, rng, order):
    t, slope = np.tile(T, 3), np.repeat([1.0, -2.0, 5.0], 12)
    rows = {"stacked": np.arange(36), "interleaved": np.argsort(t, kind="stable"), "shuffled": rng.permutation(36)}
    t, slope, wells = (column[rows[order]] for column in (t, slope, np.repeat(["A1", "none", "B 2"], 12)))
    run = diff(table(well=wells, t=t, y=slope * t**2), "--by", "well")
    assert (list(run.found), run.found.x.tolist(), run.found.well.tolist()) == ([*FIVE, "well"], list(t), list(wells))
    assert run.found.derivative.to_numpy() == pytest.approx(2 * slope * t, abs=1e-8)
    assert ("warning" in run.notes, "repeat" in run.notes) == (False, False)


@pytest.mark.parametrize("clock", ["running", "reset"])
def test_a_step_that_recurs_is_fitted_anew(diff, table, clock):
    lengths = [6, 1, 8, 6, 1, 8]
    step, current = np.repeat([1, 2, 3, 1, 2, 3], lengths), np.repeat([1.0, 0, -1, 2, 0, -3], lengths)
    t = np.arange(30.0) if clock == "running" else np.concatenate([np.arange(n) for n in lengths])
    run = diff(table(t=t, charge=np.cumsum(current), step=step), "--by", "step")
    np.testing.assert_allclose(run.found.derivative, np.where(step == 2, np.nan, current), atol=1e-9)
    assert "2 groups left empty, on lines 8, 23" in run.notes


@pytest.mark.parametrize("between", ["", "\n"])
@pytest.mark.parametrize("labels", ["control 5 10", "5 10 control", "a b c"])
@pytest.mark.parametrize("delimiter", ", ")
def test_no_group_is_taken_for_a_preamble_or_a_footer(diff, tmp_path, delimiter, labels, between):
    blocks = ["".join(f"{label},{t},{k * t}\n" for t in T) for k, label in enumerate(labels.split())]
    (tmp_path / "d.txt").write_text(("dose,t,y\n" + between.join(blocks)).replace(",", delimiter))
    found = diff(tmp_path / "d.txt", "--by", "dose").found
    assert found.derivative.to_numpy() == pytest.approx(np.repeat([0, 1, 2], 12))


def test_long_steps_between_single_rows(diff, table):
    step, current = np.tile([1] * 25 + [2], 2), np.repeat([1.0, -1.0], 26)
    found = diff(table(t=range(52), charge=np.cumsum(current), step=step), "--by", "step").found
    np.testing.assert_allclose(found.derivative, np.where(step == 2, np.nan, current))


def test_the_reading_of_recurring_labels_can_be_overruled(diff, table):
    label = np.tile([1, 1, 2, 2], 3)
    file = table(t=T, y=T**2, label=label)
    assert diff(file, "--by", "label").found.derivative.to_numpy() == pytest.approx(2 * T, abs=1e-9)
    secants = np.repeat(2 * T[::2] + 1, 2)
    assert diff(file, "--by", "label", "--recurring", "apart").found.derivative.to_numpy() == pytest.approx(secants)
    file = table(t=T, y=T**3, label=np.tile([1, 1, 1, 2, 2, 2], 2))
    together = diff(file, "--by", "label", "--recurring", "together").found
    assert together.derivative.to_numpy() == pytest.approx(3 * T**2, abs=1e-8)


def test_two_columns_of_labels_and_a_row_with_none(diff, table):
    cycle = ["1", "1.0", "1", ""] + ["2"] * 8
    slope = np.repeat([1.0, 2.0, 3.0], 4)
    run = diff(table(t=T, y=slope * T, cycle=cycle, step=np.repeat([1, 1, 2], 4)), "--by", "cycle", "--by", "step")
    np.testing.assert_allclose(run.found.derivative, np.where(T == 3, np.nan, slope))
    assert "no label for --by, on line 5" in run.notes


def test_a_step_counts_within_each_group(diff, table):
    k = np.repeat(T, 2)
    found = diff(table(who=["a", "b"] * 12, y=k * np.tile([1, 3], 12)), "--by", "who", "--step", "1/4").found
    assert (found.x.tolist(), found.derivative.to_numpy()) == (list(k / 4), pytest.approx([4, 12] * 12))


@pytest.mark.parametrize(("step", "slope"), [("1/30", 30), ("-2", -0.5), ("-1/29.97", -29.97), ("1e-3", 1000)])
def test_fractional_and_negative_steps(diff, table, step, slope):
    run = diff(table(y=T), "--step", step)
    assert (run.found.x.to_numpy(), run.found.derivative.to_numpy()) == (
        pytest.approx(T / slope),
        pytest.approx([slope] * 12),
    )
    assert run.out.splitlines()[1].startswith("0.0,")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        *((["-y", "y", "--step", step], "--step must be") for step in ("0", "1/0", "nan", "inf", "1/", "fast")),
        (["-y", "y,z"], "unknown column 'z'"),
        (["-y", "y", "--by", "y"], "other than x and y"),
        (["--by", "row"], "no group can be fitted; row 0: order 1 needs"),
        (["--recurring", "apart"], "add --by"),
        (["--by", "row", "--coefficients", "standard"], "--by is for samples"),
    ],
)
def test_refusals(refusal, table, flags, words):
    assert words in refusal(table(t=T, y=T**2, row=range(12)), *flags)


@pytest.mark.parametrize(
    ("repeated", "once"),
    [
        ("-y a -y a", "-y a"),
        ("-y a -y 2 -y A", "-y a"),
        ("-y b,a -y b", "-y b,a"),
        ("-y a --by g --by g", "-y a --by g"),
        ("-y a -y a --coefficients standard", "-y a --coefficients standard"),
    ],
)
def test_a_column_that_is_named_twice_counts_once(diff, table, repeated, once):
    file = table(t=T, a=T**2, b=3 * T, g=T // 6)
    assert diff(file, *repeated.split()).out == diff(file, *once.split()).out


def test_one_row_of_coefficients_is_a_table(diff, tmp_path):
    (tmp_path / "c.csv").write_text("j,a\n0,7\n\n" + "k,c\n0,1\n1,2\n2,3\n\n" * 2)
    flags = "--coefficients", "standard", "--method", "chebyshev", "--set", "degree=0", "--table", 1
    assert diff(tmp_path / "c.csv", *flags).found.value.to_numpy() == pytest.approx(7)


def test_a_wide_table(diff, refusal, tmp_path):
    file = tmp_path / "wide.csv"
    names = ",".join(f"c{k}" for k in range(20_000))
    np.savetxt(file, np.outer(range(6), range(1, 20_001)), "%d", ",", header=names, comments="")
    found = diff(file, "-y", "c19999,C7").found
    assert [found.c19999_derivative[3], found.c7_derivative[3]] == pytest.approx([20_000, 8])
    reason = refusal(file, "-y", "c19999x")
    assert ("did you mean 'c19999'? The 20,000 choices start: c0, c1, c2," in reason, len(reason) < 300) == (True, True)


@pytest.mark.parametrize("flags", [(), ("-y", "run")])
def test_a_y_of_labels_is_refused_with_the_columns_of_numbers(refusal, diff, tmp_path, flags):
    file = tmp_path / "log.csv"
    rows = "".join(f"03.04.2025;10:00:0{i};V1;{2 * i},5;20,1\n" for i in range(8))
    file.write_text("date;time;run;value;temp\n" + rows)
    assert refusal(file, *flags).endswith(
        "y is column 3 (run), which holds only text, such as 'V1' on line 2; "
        "choose a column of numbers with -y: 'value', 'temp'"
    )
    assert diff(file, "-y", "value").found.derivative.to_numpy() == pytest.approx(2)
