"""--sweeps, and the warnings about an x that turns back, rests, or passes a change of clocks."""

import numpy as np
import pandas as pd
import pytest

from ndsbench.tables.columns import read_columns
from ndsbench.tables.sweeps import sweep_starts

LINE = ("--method", "chebyshev", "--set", "degree=1")
UP = np.linspace(0, 10, 41)


@pytest.fixture
def notes(table, capsys):
    def run(x, y=None):
        read_columns(str(table(x=x, y=np.cos(np.arange(len(x))) if y is None else y)), x=None, y=[], step=None)
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    "runs",
    [
        [UP, UP[::-1]],
        [UP, UP[-2::-1], UP[1:]],
        [UP[20:], UP[-2::-1], UP[1:21]],
        [UP, UP, UP],
        [UP[::-1], UP[::-1]],
        [np.r_[0, 0, UP, 10, 10], np.r_[10, 10, UP[::-1]]],
        [UP, UP[-2:-8:-1], UP[-6:]],
        [10.0 ** np.arange(5), 10.0 ** np.arange(3, -1, -1)],
        [np.sin(np.arange(3) * np.pi / 4), np.sin(np.arange(3, 7) * np.pi / 4), np.sin(np.arange(7, 11) * np.pi / 4)],
        [UP.round()],
    ],
    ids=range(10),
)
def test_each_monotone_run_is_a_sweep(runs):
    assert sweep_starts(np.concatenate(runs)).tolist() == np.cumsum([len(run) for run in runs])[:-1].tolist()


@pytest.mark.parametrize(("noise", "decimals"), [(0.003, 9), (0.05, 9), (0.15, 9), (0.02, 1)])
def test_noise_and_rests_make_no_sweeps(rng, noise, decimals):
    ramp = np.linspace(0, 10, 200)
    for _ in range(20):
        x = rng.normal(np.r_[np.zeros(150), ramp, np.full(50, 10), ramp[::-1], np.zeros(80)], noise).round(decimals)
        (start,) = sweep_starts(x)
        assert 340 < start < 410


def test_sweeps_have_their_own_slopes_within_each_group(diff, table, tmp_path):
    x = np.r_[UP, UP[::-1], UP, UP[::-1]]
    slope = np.repeat([1, 2, 3, 4], UP.size)
    file = table(x=x, y=slope * x, cell=np.repeat(["a", "b"], 2 * UP.size))
    found, notes, _ = diff(file, "--sweeps", "--by", "cell", *LINE, "--limit", "2=1", "--delta", 0.01)
    assert found.derivative.to_numpy() == pytest.approx(slope)
    assert (list(found)[-2:], found.sweep.tolist()) == (["cell", "sweep"], np.repeat([1, 2, 1, 2], UP.size).tolist())
    assert "warning" not in notes


def test_sweeps_need_an_x_in_some_order(refusal, table, rng):
    file = table(x=rng.permutation(UP), y=UP)
    assert "turns at nearly every row" in refusal(file, "--sweeps")
    assert "not --step" in refusal(file, "--sweeps", "--step", 1)


@pytest.mark.parametrize("noise", [0, 0.2])
def test_the_warning_of_a_loop_names_the_flag(notes, rng, noise):
    assert "--sweeps" in notes(rng.normal(np.r_[UP, UP[::-1]], noise))


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("signal", [lambda time: time, np.sqrt])
def test_an_x_that_rests_while_y_moves_on(notes, rng, noise, signal):
    time = np.arange(160)
    found = notes(rng.normal(np.clip(time, 30, 130) / 4, noise), signal(time))
    assert ("x rests on lines 2-3" in found, found.count("warning")) == (True, 1)


def test_repeated_measurements_and_fine_steps_are_no_rests(notes, rng):
    x = np.r_[np.zeros(30), UP]
    assert "warning" not in notes(x, rng.normal(x, 0.1))
    x = np.r_[0, np.geomspace(1e-3, 1e3, 100), 1e3]
    assert "warning" not in notes(x, x / (1 + x))


@pytest.mark.parametrize("step", ["10min", "1h", "2h"])
@pytest.mark.parametrize(
    ("zone", "day", "verb"),
    [
        ("Europe/Berlin", "2024-10-26", "repeats"),
        ("Europe/London", "2024-03-30", "skips"),
        ("America/New_York", "2023-11-04", "repeats"),
        ("America/New_York", "2024-03-09", "skips"),
        ("Australia/Sydney", "2024-04-06", "repeats"),
        ("America/Santiago", "2024-04-06", "repeats"),
    ],
)
def test_a_change_of_clocks_is_named(notes, zone, day, verb, step):
    zoned = pd.date_range(day, periods=pd.Timedelta("40h") // pd.Timedelta(step), freq=step, tz=zone)
    local = zoned.tz_localize(None)
    for x in (local, local[::-1], local.sort_values()):
        found = notes(x)
        assert (f"x {verb} an hour" in found, "change of clocks" in found, found.count("warning")) == (True, True, 1)
    assert "warning" not in notes(zoned)


def test_a_change_of_clocks_among_uneven_or_undated_times(notes, rng):
    seconds = pd.to_timedelta(rng.uniform(60, 600, 200).cumsum().round(), "s")
    for start, verb in (("2024-10-26 22:00", "repeats"), ("2024-03-30 22:00", "skips")):
        assert f"x {verb} an hour" in notes((pd.Timestamp(start, tz="Europe/Berlin") + seconds).tz_localize(None))
    assert "x repeats an hour on line 6" in notes(
        ["01:30", "02:00", "02:15", "02:45", "02:00", "02:15", "02:30", "02:45"]
    )


@pytest.mark.parametrize("start", ["2024-03-26 00:00", "2024-03-31 10:00", "2024-07-07 00:00"])
def test_an_hour_that_is_lost_at_another_time_is_just_a_gap(notes, start):
    assert "warning" not in notes(pd.date_range(start, periods=12, freq="1h").delete(2))
