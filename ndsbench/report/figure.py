"""A report's figures: their panels and lines, and their forms as SVG and PDF."""

import io
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..common.files import replacing, write_text
from ..drawing.style import COLOURS, add_legend

PAGE_INCHES = 8.7  # the widest figure

_MARKERS = "os^vDPX<>phd*H"
_DASHES = ("-", (0, (4, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.2, 1.2, 1.2)), "-")
REFERENCE: dict[str, Any] = {"color": "black", "linewidth": 1.0}
SLOPE: dict[str, Any] = {"color": "0.45", "linewidth": 1.0, "linestyle": (0, (2, 2))}


class Picture(NamedTuple):
    """A figure as it stands in a page. `name` is its files'."""

    name: str
    caption: str
    svg: str
    inches: float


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
