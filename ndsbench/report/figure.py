"""The look of every figure, and its forms as SVG and PDF."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from ..common.files import replacing, write_text

PAGE_INCHES = 8.7  # the widest figure

# No two are near each other, nor near the black of references. Markers and dashes tell methods apart without colour.
COLOURS = (
    *("#0060D0", "#F58A00", "#109618", "#DC1420", "#7A1FA2", "#00C0D8", "#7A4A1D"),
    *("#FF8FC8", "#C4CC00", "#909090", "#00635C", "#F020D0", "#50E896", "#10205C"),
)
_MARKERS = "os^vDPX<>phd*H"
_DASHES = ("-", (0, (4, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.2, 1.2, 1.2)), "-")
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
REFERENCE: dict[str, Any] = {"color": "black", "linewidth": 1.0}
SLOPE: dict[str, Any] = {"color": "0.45", "linewidth": 1.0, "linestyle": (0, (2, 2))}


class Picture(NamedTuple):
    """A figure as it stands in a page. `name` is its files'."""

    name: str
    caption: str
    svg: str
    inches: float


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


def line_style(index: int, **changes: Any) -> dict[str, Any]:
    """The colour, marker and dash of a study's method, by its place in the study."""
    laps = index // len(COLOURS)
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[(index + laps) % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
    } | changes


def panels(count: int, columns: int = 3, height: float = 2.25, width: float = 2.9) -> tuple[Figure, list[Axes]]:
    """A figure with this many axes, each of this size in inches."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure((max(width * columns, 2 / 3 * PAGE_INCHES), height * rows + 0.4), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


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


def save(figure: Figure, folder: Path, name: str, caption: str) -> Picture:
    """Write the figure as SVG and PDF, and return it for a page."""
    add_legend(figure)
    folder.mkdir(exist_ok=True)
    # Laid out once. With an engine left on, even an idle one, each save would draw the figure twice.
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    with replacing(folder / f"{name}.pdf") as temporary:
        figure.savefig(temporary, metadata={"CreationDate": None})
    svg = text.getvalue()
    write_text(folder / f"{name}.svg", svg)
    # In one page the ids of several figures would collide.
    svg = re.sub(
        r"<[^>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{name}-", tag[0]), svg[svg.index("<svg") :]
    )
    return Picture(name, caption, svg, figure.get_figwidth())
