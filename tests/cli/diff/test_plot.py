import numpy as np
import pandas as pd
import pytest

from ndsbench.cli.diff import plot

K = np.arange(20.0)


@pytest.fixture
def drawn(diff, plugin, tmp_path, monkeypatch):
    """The axes of the figure that the command saves."""
    figures, picture = [], plot.picture
    monkeypatch.setattr(plot, "picture", lambda derived: figures.append(picture(derived)) or figures[-1])

    def run(*arguments):
        diff(*arguments, *plugin("Lines"), "--plot", tmp_path / "p.svg")
        return figures[-1].axes

    return run


def marked(axes, marker):
    return [line.get_xydata() for line in axes.lines if line.get_marker() == marker]


def test_jumps_outliers_and_residuals(drawn, table):
    residuals = np.tile([0.1, -0.1, -0.1, 0.1], 5)
    y = K + 50 * (K >= 12) + residuals
    y[4:8] = 9999
    top, middle, bottom = drawn(table(t=K, y=y), "--breaks", 11.5)
    for axes in (top, bottom):
        spans = [(min(x), max(x)) for line in axes.lines if line.get_marker() != "." and len(x := line.get_xdata())]
        assert {(0, 11), (12, 19), (11.5, 11.5)} <= set(spans)
        assert not [span for span in spans if span[0] < 11.5 < span[1]]
    assert (marked(top, "^")[0][:, 0].tolist(), top.get_ylim()[1] < 100) == ([4, 5, 6, 7], True)
    assert marked(middle, ".")[0][:, 1] == pytest.approx(residuals[y < 9999])


def test_an_outlier_after_a_missing_value(drawn, table):
    y = K.copy()
    y[[2, 9]] = np.nan, 9999
    assert marked(drawn(table(t=K, y=y))[0], "^")[0][:, 0].tolist() == [9]


def test_columns_and_groups_of_dated_rows(drawn, table):
    file = table(day=pd.date_range("2024-03-01", periods=20), a=K + 1, b=K + 2, g=K // 10)
    axes = drawn(file, "-y", "a,b", "--by", "g", "--log", "y", "--per", "day", "--breaks", "2024-03-05")
    assert [one.get_ylabel() for one in axes[3:]] == ["b", "residual of ln y", "d(ln y)/dx, per day"]
    assert axes[3].get_position().width == pytest.approx(axes[0].get_position().width)
    assert (axes[0].get_yscale(), [len(points) for points in marked(axes[0], ".")]) == ("log", [10, 10])


def test_a_long_record_keeps_its_spike(drawn, table):
    y = np.zeros(50_001)
    y[12_346] = 7
    (points,) = marked(drawn(table(y=y), "--step", 1)[0], ".")
    assert (len(points) < 40_000, points[:, 1].max()) == (True, 7)


def test_thinned_residuals_cover_what_all_would(drawn, table, rng):
    noise = rng.normal(size=200_000)
    (points,) = marked(drawn(table(y=noise), "--step", 1)[1], ".")
    edges = np.linspace(0, noise.size, 51), np.linspace(-2, 2, 21)
    assert np.histogram2d(*points.T, edges)[0].min() > 0
    assert len(points) < noise.size / 5
    assert points[:, 1].max() == pytest.approx(noise.max(), abs=0.02)


@pytest.mark.parametrize(("apart", "start", "label"), [(1000, 0, "t from each group's start"), (30, 35, "t")])
def test_groups_far_apart_are_drawn_from_their_starts(drawn, table, apart, start, label):
    y = np.r_[K, K]
    y[23] = 9999
    file = table(t=5 + np.r_[K, K + apart], y=y, run=np.repeat(["a", "b"], K.size))
    top, _, bottom = drawn(file, "--by", "run", "--breaks", 5 + apart + 11.5)
    assert bottom.get_xlabel() == label
    assert marked(top, ".")[1][:, 0] == pytest.approx(start + np.delete(K, 3))
    assert marked(top, "^")[0][:, 0] == pytest.approx([start + 3])
    assert [line.get_xdata()[0] for line in top.lines if line.is_dashed()] == [start + 11.5]


def test_dated_groups_far_apart_are_drawn_in_the_unit_of_time(drawn, table):
    time = pd.Timestamp("2024-03-01") + pd.to_timedelta(np.r_[K, K + 5000], "min")
    file = table(time=time, y=np.r_[K, K], run=np.repeat(["a", "b"], K.size))
    top, _, bottom = drawn(file, "--by", "run", "--per", "minute")
    assert bottom.get_xlabel() == "minutes from each group's start"
    assert marked(top, ".")[1][:, 0] == pytest.approx(K)
