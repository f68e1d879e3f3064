"""The look of every figure."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

# No two are near each other, nor near the black of references. Markers and dashes tell methods apart without colour.
COLOURS = (
    *("#0060D0", "#F58A00", "#109618", "#DC1420", "#7A1FA2", "#00C0D8", "#7A4A1D"),
    *("#FF8FC8", "#C4CC00", "#909090", "#00635C", "#F020D0", "#50E896", "#10205C"),
)
_LEAST_SPAN = 2  # of a logarithmic axis, as a factor: a narrower one would magnify differences of a percent
_MOST_TICKS = 7
_MISSING_GLYPH = r"Glyph (\d+) .*missing"  # Matplotlib's warning
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STYLE = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.formatter.limits": (-3, 4),
    "grid.color": "0.92",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.8,
    "legend.frameon": False,
    "text.parse_math": False,  # users' labels stay text
    "svg.fonttype": "none",
    "svg.hashsalt": "ndsbench",
    "pdf.fonttype": 42,
}


@contextmanager
def styled() -> Iterator[None]:
    """A context to draw and save in, whatever the user's Matplotlib settings. It warns once of missing glyphs."""
    with quietly_styled() as missing:
        yield
    warn_of_glyphs(missing)


@contextmanager
def quietly_styled() -> Iterator[set[str]]:
    """A context to draw and save in, which yields the characters that the font lacks instead of warning."""
    missing: set[str] = set()
    show = warnings.showwarning

    def collect(message: Warning | str, *details: Any, **more: Any) -> None:
        if found := re.match(_MISSING_GLYPH, str(message)):
            missing.add(chr(int(found[1])))
        else:
            show(message, *details, **more)

    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)  # type: ignore[arg-type]
        warnings.filterwarnings("always", _MISSING_GLYPH)
        warnings.showwarning = collect
        yield missing


def warn_of_glyphs(missing: set[str]) -> None:
    """One warning for all the characters that the font lacks, if there are any."""
    if missing:
        characters = shortened("".join(sorted(missing)))
        warnings.warn(
            f"the figures' font lacks {characters!r}, so a PDF or PNG shows boxes instead; use SVG, or other labels",
            stacklevel=2,
        )


def shortened(text: str, most: int = 36) -> str:
    """A label that fits; the tables have it whole."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-most // 2 + 1 :]}"


def log_axis(axes: Axes, which: str, ticks: Sequence[float] = ()) -> None:
    """Make the "x" or "y" axis logarithmic, with few plain ticks. Call it after plotting."""
    axes.set(**{f"{which}scale": "log"})
    low, high = sorted(getattr(axes, f"get_{which}lim")())
    if high < _LEAST_SPAN * low:
        high = _LEAST_SPAN * low
        axes.set(**{f"{which}lim": (low, high)})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(FixedLocator(ticks if 0 < len(ticks) <= _MOST_TICKS else _log_ticks(low, high)))
    axis.set_minor_locator(NullLocator())
    plain = low >= 0.005 and high < 20_000
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.4g}" if plain and value < 1e4 else _power(value)))


def _log_ticks(low: float, high: float) -> list[float]:
    decades = math.log10(high / low)
    steps: tuple[float, ...] = (1,)
    if decades < 0.8:
        steps = (1, 1.2, 1.5, 2, 3, 5, 7)
    elif decades < 2.2:
        steps = (1, 2, 5)
    stride = math.ceil(decades / (_MOST_TICKS - 1))
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [step * 10.0**power for power in powers if power % stride == 0 for step in steps]


def _power(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(mantissa):g}×".removeprefix("1×") + "10" + str(int(exponent)).translate(_SUPERSCRIPTS)


def add_legend(figure: Figure) -> None:
    """One legend above all the panels. A line's `gid` holds its label, which may start with an underscore."""
    lines: dict[str, Any] = {}
    for line in (line for axes in figure.axes for line in axes.lines if line.get_gid()):
        lines.setdefault(str(line.get_gid()), line)
        line.set_gid("")
    labels = [shortened(label) for label in lines]
    for rows in range(1, len(lines) + 1):  # the fewest that fit
        columns = math.ceil(len(lines) / rows)
        legend = figure.legend(lines.values(), labels, loc="outside upper center", ncols=columns, handlelength=2.8)
        if columns == 1 or legend.get_window_extent().width <= 0.94 * figure.bbox.width:
            figure.set_figheight(figure.get_figheight() + 0.18 * (rows - 1))
            return
        legend.remove()
