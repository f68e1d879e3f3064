"""`--peak` and `--trough`: the extreme of each curve's derivative, and the table of them."""

import math
from typing import Any, NamedTuple, Self, TextIO

import numpy as np

from ...common.types import Array
from ...data.approximation import Approximation
from ...data.peaks import Peak
from ...data.posterior import posteriors_in
from ...tables.columns import Columns
from .breaks import read_breaks
from .derived import Derived
from .estimate import relayed
from .output import distinct, text_cell
from .scales import Scales, x_cells
from .series import Series

_HEADER = ("column", "location", "location_lower", "location_upper", "height", "height_lower", "height_upper")
_ANYWHERE = np.array([-np.inf, np.inf])


def check_peak_flags(flags: dict[str, Any]) -> None:
    """Refuse what makes no sense for any file."""
    if flags["peak"] and flags["trough"]:
        raise ValueError("give --peak or --trough, not both")
    if not (flags["peak"] or flags["trough"]):
        if flags["between"]:
            raise ValueError("--between says where to look for a peak; add --peak or --trough")
    elif flags["coefficients"]:
        raise ValueError(f"{_flag(flags['trough'])} is for samples; leave it out with --coefficients")
    elif flags["limit"]:
        raise ValueError(f"the intervals of {_flag(flags['trough'])} are not guaranteed; give it or --limit, not both")


class PeakSearch(NamedTuple):
    """What to look for, and in which range of t."""

    trough: bool
    level: float
    window: tuple[float, float]
    scales: Scales

    @classmethod
    def from_flags(cls, flags: dict[str, Any], found: Columns, t: Array, scales: Scales) -> Self | None:
        """The search that the flags ask for, if any."""
        if not (flags["peak"] or flags["trough"]):
            return None
        low, high = -math.inf, math.inf
        if flags["between"]:
            low, high = sorted(_position(text, found, scales) for text in flags["between"])
            if not max(low, np.nanmin(t)) < min(high, np.nanmax(t)):
                first, last = x_cells(found.x.values[[np.nanargmin(t), np.nanargmax(t)]])
                raise ValueError(f"--between must span some of the range of x, {first} to {last}")
        return cls(flags["trough"], flags["level"], (low, high), scales)

    def of(self, result: Approximation, series: Series) -> Peak | None:
        """The peak of one curve, among its rows that have a value."""
        if not posteriors_in(result.posterior):
            raise ValueError(
                f"this fit has no posterior, and so no intervals for {_flag(self.trough)}; "
                "use --method auto or gaussian-process"
            )
        seen = series.t[series.present]
        low, high = max(self.window[0], seen.min()), min(self.window[1], seen.max())
        if low >= high:
            series.tell("warning: there are no values in the range of --between, so its row is left empty")
            return None
        with relayed(lambda text: series.tell(series.located(_in_flags(text), self.scales))):
            return result.peak((low, high), level=self.level, trough=self.trough)


def write_peaks(derived: Derived, stream: TextIO) -> None:
    """Write a row for each column and group. Places are written as x is, and the labels of --by come last."""
    header = distinct([*_HEADER, *(name for name, _ in derived.labels)])
    stream.write(",".join(map(text_cell, header)) + "\n")
    curves = [(quantity.name, fit) for quantity in derived.quantities for fit in quantity.fits]
    peaks = [fit.peak for _, fit in curves if fit.peak]
    places = np.array([[derived.scales.x(t) for t in (peak.location, *peak.location_interval)] for peak in peaks])
    place_cells = iter(x_cells(places).tolist())  # all at once, so that dates have one format
    for name, fit in curves:
        numbers = [""] * (len(_HEADER) - 1)
        if fit.peak:
            numbers = [str(cell) for cell in (*next(place_cells), fit.peak.height, *fit.peak.height_interval)]
        labels = [text_cell(cells[fit.series.rows[0]]) for _, cells in derived.labels]
        stream.write(",".join([text_cell(name), *numbers, *labels]) + "\n")


def _position(text: str, found: Columns, scales: Scales) -> float:
    """The t of an x, which is written as for --breaks."""
    try:
        (position,) = read_breaks([text], found, _ANYWHERE, scales)
    except ValueError:
        form = "a date such as 2024-01-31T13:45" if found.x.values.dtype.kind == "M" else "a value of x"
        raise ValueError(f"--between: {text!r} is not {form}") from None
    return position


def _in_flags(message: str) -> str:
    return message.replace("between=", "--between A B").replace("trough=True", "--trough")


def _flag(trough: bool) -> str:
    return "--trough" if trough else "--peak"
