import numpy as np
import pandas as pd
import pytest

T = np.linspace(0, 10, 60)
GP = ("--method", "gaussian-process", "--set", "kernel=squared-exponential")


def front(at, rng):
    return np.tanh((T - at) / 2) + rng.normal(0, 0.002, T.size)


def test_a_row_for_each_column_and_group(diff, table, rng, tmp_path):
    a, b = np.r_[front(3, rng), front(6, rng)], 2 * np.r_[front(4, rng), front(5, rng)]
    file = table(t=np.r_[T, T], a=a, b=b, run=np.repeat(["=1+1", "x,y"], T.size))
    found = diff(file, "-y", "a,b", "--by", "run", "--peak", "-o", tmp_path / "rows.csv", *GP).found
    assert (found.column.tolist(), found.run.tolist()) == (["a", "a", "b", "b"], ["'=1+1", "x,y"] * 2)
    assert found.location.tolist() == pytest.approx([3, 6, 4, 5], abs=0.05)
    assert found.height.tolist() == pytest.approx([0.5, 0.5, 1, 1], rel=0.02)
    for name in ("location", "height"):
        assert ((found[f"{name}_lower"] < found[name]) & (found[name] < found[f"{name}_upper"])).all()
    assert len(pd.read_csv(tmp_path / "rows.csv")) == 2 * T.size


def test_a_trough_between_dates(diff, table, rng):
    file = table(time=pd.Timestamp("2024-03-01") + pd.to_timedelta(T, "D").round("s"), y=-front(4, rng))
    run = diff(file, "--trough", "--per", "day", "--between", "2024-02-01", "2024-03-08T12:00", *GP)
    assert abs(pd.Timestamp(run.found.location[0]) - pd.Timestamp("2024-03-05")) < pd.Timedelta(hours=1)
    assert (run.found.height[0], "warning" in run.notes) == (pytest.approx(-0.5, rel=0.02), False)


def test_dates_have_one_format_and_a_curve_outside_the_window_an_empty_row(diff, table, rng):
    time = pd.date_range("2024-03-01", periods=T.size, freq="h")
    file = table(time=time, a=front(4, rng), b=T**2, c=np.where(T < 2, T, np.nan))
    found = diff(file, "-y", "a,b,c", "--peak", "--between", "2024-03-01T18:00", "2024-03-09", *GP).found
    assert pd.to_datetime(found.location).dt.round("4h").tolist() == [time[24], time[-1] + time.freq, pd.NaT]


def test_missing_values_at_an_end_are_told_of_and_not_searched(diff, table, rng):
    run = diff(table(t=T, y=np.where(T > 5, front(4, rng), np.nan)), "--peak", *GP)
    assert run.found.location[0] == pytest.approx(T[30])
    assert "lines 2-31 are extrapolated" in run.notes
    assert "may be at the start of the range searched, x = 5.08 (line 32)" in run.notes
    assert "pass --between A B" in run.notes


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("--peak --method spline", "no intervals for --peak; use --method auto"),
        ("--peak --trough", "not both"),
        ("--between 1 2", "add --peak"),
        ("--peak --between 11 12", "must span some of the range"),
        ("--peak --between 1 soon", "'soon' is not a value of x"),
        ("--trough --limit 2=1 --delta 1", "not guaranteed"),
        ("--peak --coefficients standard", "is for samples"),
    ],
)
def test_refusals(refusal, table, rng, flags, reason):
    assert reason in refusal(table(t=T, y=front(4, rng)), *flags.split())
