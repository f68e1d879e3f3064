"""`make pictures`: draw docs/pictures/, but for the suite's map, which results.py copies from its report."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from scipy.signal import savgol_filter

import ndsbench as nds
from ndsbench.problems.catalog import PROBLEMS

EXAMPLES = Path(__file__).parents[2] / "examples"
PICTURES = Path(__file__).parents[1] / "pictures"
BLUE, ORANGE, GREY = "#0B5CC4", "#D9590B", "0.55"
BAND = {"color": BLUE, "alpha": 0.25, "linewidth": 0}
TRUTH = {"color": "black", "linestyle": (0, (3, 2)), "linewidth": 1.1, "label": "the truth"}
STYLE = {"font.size": 10.5, "axes.titlesize": 11.5, "axes.spines.top": False, "axes.spines.right": False}
WIDTH_INCHES, DOTS_PER_INCH = 9, 130
COLOURS = 200  # enough for smooth lines, at a third of the bytes

WEIGHT_VERDICTS = {
    "saturation": {1: "too noisy", 1000: "about right"},
    "lorentzians": {1: "about right", 1000: "flattened"},
}
CART = nds.SampleSetting(t=np.linspace(0, 2, 201), order=1, smoothness=3, limit=100, delta=0.01)


def panels(count: int, **sharing: bool) -> tuple[Figure, list[Axes]]:
    figure = Figure((WIDTH_INCHES, 2.9), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False, **sharing)[0])


def legend(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower right", ncols=4, frameon=False)


def noisy() -> Figure:
    """The README's example."""
    t = np.linspace(0, 10, 150)
    y = np.sin(t) + np.random.default_rng(0).normal(0, 0.1, t.size)
    slope = nds.differentiate(y, t)
    figure, (data, plain, ours) = panels(3)
    data.plot(t, y, ".", color=GREY, markersize=3.5)
    data.set(title="Noisy data", xlabel="time", ylabel="value")
    plain.plot(t, np.gradient(y, t), color=ORANGE, linewidth=0.7)
    plain.plot(t, np.cos(t), **TRUTH)
    plain.set(title="Its slope, by np.gradient", xlabel="time", ylabel="slope")
    ours.plot(t, slope(t), color=BLUE, label="estimate")
    ours.fill_between(t, *slope.band(t), label="95% band", **BAND)
    ours.plot(t, np.cos(t), **TRUTH)
    ours.set(title="Its slope, by ndsbench", xlabel="time", ylabel="slope")
    ours.set_ylim(plain.get_ylim())
    legend(figure, ours)
    return figure


def weights() -> Figure:
    """Two signals of the tutorial's contest, each at the weight that suits it and at the one that suits the other."""
    t = np.linspace(0, 1, 201)
    figure = Figure((WIDTH_INCHES, 5), layout="constrained")
    rows = figure.subplots(2, 2, sharex=True, sharey="row")
    for row, (name, verdicts) in zip(rows, WEIGHT_VERDICTS.items(), strict=True):
        problem = PROBLEMS[name].build(0, 0, 2)  # seed 0; μ and s do not matter to it
        noise = np.random.default_rng(0).normal(0, 0.01 * problem.unit, t.size)
        data = nds.Samples(t, problem.function(t, 0) + noise)
        for axes, (weight, verdict) in zip(row, verdicts.items(), strict=True):
            slope = nds.get_method(f"{EXAMPLES}/whittaker.py:smooth", weight=weight).recover(data)
            axes.plot(t, slope(t), color=BLUE, label="estimate")
            axes.plot(t, problem.function(t, 1), **TRUTH)
            axes.set(title=f"weight = {weight}: {verdict}")
        row[0].set(ylabel=f"slope ({PROBLEMS[name].family})")
    for axes in rows[-1]:
        axes.set(xlabel="t")
    legend(figure, rows[0, 0])
    return figure


def bounds() -> Figure:
    t = CART.t
    velocity = 4 * np.cos(4 * t)
    lower, upper = nds.enclose(np.round(np.sin(4 * t) / 0.02) * 0.02, CART, progress=False)
    figure, (whole, close) = panels(2)
    for axes, origin in ((whole, 0), (close, velocity)):
        axes.fill_between(t, lower - origin, upper - origin, label="guaranteed bounds", **BAND | {"alpha": 0.4})
        axes.plot(t, velocity - origin, **TRUTH)
    whole.set(title="The cart's velocity", xlabel="time (s)", ylabel="m/s")
    close.set(title="The same, less the truth", xlabel="time (s)", ylabel="m/s")
    legend(figure, whole)
    return figure


def savgol(t: np.ndarray, y: np.ndarray, order: int, window: int) -> np.ndarray:
    return savgol_filter(y, window, 2, deriv=order, delta=t[1] - t[0])


def windows() -> Figure:
    """The worst case of a filter against its window, in its two parts."""
    sizes = range(3, 43, 2)
    worst = [nds.worst_case(partial(savgol, window=size), CART, at=1) for size in sizes]
    total = np.array([bound.upper for bound in worst])
    from_noise = np.array([CART.delta * np.abs(bound.weights).sum() for bound in worst])
    figure, (axes,) = panels(1)
    axes.plot(sizes, total, "o-", color=BLUE, markersize=4, label="the filter's worst case")
    axes.plot(sizes, from_noise, color=ORANGE, label="its part from noise")
    axes.plot(sizes, total - from_noise, color=GREY, label="its part from smoothing")
    axes.axhline(nds.optimal_error(CART, at=1).upper, **TRUTH | {"label": "the best of any method"})
    axes.set(xlabel="window (samples)", ylabel="error (m/s)", ylim=(0, None))
    figure.legend(loc="outside right center", frameon=False)
    return figure


def save_small(source: Path | BytesIO, name: str) -> None:
    with Image.open(source) as image:
        few = image.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    few.save(PICTURES / name, optimize=True)


def draw(picture: Callable[[], Figure]) -> None:
    png = BytesIO()
    with mpl.rc_context(STYLE):
        picture().savefig(png, dpi=DOTS_PER_INCH)
    save_small(png, f"{picture.__name__}.png")


def run_the_tutorials(folder: Path) -> None:
    """These are the commands' own pictures, as a reader will get them."""

    def ndsbench(*arguments: str | Path) -> None:
        subprocess.run([sys.executable, "-m", "ndsbench", *arguments], cwd=folder, check=True)

    for name, method in {"drone.png": "auto", "drone-spline.png": "spline"}.items():
        ndsbench("diff", EXAMPLES / "drone.csv", "--missing=-999", "--method", method, "-o", "out.csv", "--plot", name)
        save_small(folder / name, name)
    ndsbench("compare", EXAMPLES / "contest.toml", "--out", "contest")
    shutil.copyfile(folder / "contest/figures/overview.svg", PICTURES / "contest.svg")


if __name__ == "__main__":
    for picture in (noisy, weights, bounds, windows):
        draw(picture)
    with tempfile.TemporaryDirectory() as scratch:
        run_the_tutorials(Path(scratch))
