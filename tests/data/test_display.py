"""A result's picture, and its summary in a notebook."""

from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import ndsbench as nds
from ndsbench.cli.diff import plot

T = np.linspace(0, 4, 80)
Y = np.sin(T) + 2 * (T > 2.5) + 9 * (T[20] == T) + np.random.default_rng(0).normal(0, 0.01, T.size)
HOSTILE = "<script>$x^$ & _y"


@pytest.fixture(autouse=True)
def no_windows():
    mpl.use("agg")
    yield
    pyplot.close("all")


def lines(figure):
    return [line.get_xydata() for axes in figure.axes for line in axes.lines]


@pytest.mark.filterwarnings("ignore::ndsbench.DataWarning")
@pytest.mark.parametrize("method", ["auto", "finite-difference"])
def test_the_picture_is_the_command_s(method, cli, tmp_path, monkeypatch):
    frame = pd.DataFrame({"a": Y, "b": T**2}, pd.date_range("2024-03-01", periods=T.size, freq="h", name="time"))
    frame.iloc[5, 0] = np.nan
    frame.to_csv(tmp_path / "in.csv")
    figures = []
    monkeypatch.setattr(plot.panels, "save", lambda figure, path: figures.append(figure))
    cli("diff", tmp_path / "in.csv", "-y", "a,b", "--per", "hour", "--method", method, "--plot", tmp_path / "p.png")
    if method == "auto":
        figure = nds.differentiate(frame, per="hour").plot()
    else:
        figure = nds.get_method(method).recover(nds.Samples(frame.index, frame, per="hour")).plot()
    assert pyplot.gcf() is figure
    assert [axes.get_ylabel() for axes in figure.axes[:4]] == ["a", "residual", "dy/dt, per hour", "b"]
    assert ("95% band" in [text.get_text() for text in figure.legends[0].texts]) == (method == "auto")
    for ours, theirs in zip(*(filter(len, lines(own)) for own in (figure, *figures)), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-7)


def test_a_file_has_labels_as_text_and_nothing_beyond_the_values(tmp_path):
    frame = pd.DataFrame({HOSTILE: np.where(T > 1, T, np.nan), "lost": np.nan}, T)
    with pytest.warns(nds.DataWarning):
        result = nds.differentiate(frame)
    figure = result.plot(tmp_path / "p.svg")
    assert HOSTILE in ElementTree.parse(tmp_path / "p.svg").getroot().itertext()
    assert (len(figure.axes), figure.axes[2].lines[0].get_xdata().min(), pyplot.get_fignums()) == (3, T[20], [])
    with pytest.raises(ValueError, match="path must end in"):
        result.plot(tmp_path / "p.txt")


def test_coefficients_have_no_residuals():
    top, bottom = nds.get_method("chebyshev", degree=2).recover(nds.Coefficients([0, 0, 1], "standard")).plot().axes
    x = top.lines[0].get_xdata()
    assert (top.lines[0].get_ydata(), bottom.lines[0].get_ydata()) == (
        pytest.approx(2 * x**2 - 1),
        pytest.approx(4 * x),
    )


def test_the_summary_is_short_and_keeps_labels_as_text():
    frame = pd.DataFrame(np.outer(T, np.arange(30)), pd.date_range("2024-03-01", periods=T.size))
    page = nds.differentiate(frame.rename(columns={1: HOSTILE}), per="day")._repr_html_()
    texts = list(ElementTree.fromstring(page.replace("<br>", "<br/>")).itertext())
    assert {"Derivative of order 1, per day, by Auto", HOSTILE, "noise", "and 24 more"} <= set(texts)
    assert "80 samples from 2024-03-01" in page
    assert len(page) < 2000
    assert "from 0 to 1" in nds.Approximation(np.sin, (0, 1))._repr_html_()
