"""What the user knows about the data, put on the scales of the fit and cut to each series."""

from typing import Any, final

import numpy as np

from ...common.types import Array
from ...data.checks import positive_number
from ...tables.columns import Columns
from ...tables.notes import line_list
from .breaks import read_breaks
from .choice import Choice
from .scales import Scales, rate
from .series import Series


@final
class Knowledge:
    """The noise, breaks and highest frequency that the user stated, as a method's parameters.

    Noise is stated in the units of y, breaks in those of x, and a frequency per unit of t.
    """

    def __init__(self, choice: Choice, found: Columns, t: Array, scales: Scales) -> None:
        stated = choice.stated
        self._shared: dict[str, Any] = {field: stated[field] for field in ("white", "outliers") if field in stated}
        if "highest_frequency" in stated:
            self._shared["highest_frequency"] = rate("--highest-frequency", stated["highest_frequency"])
        self.breaks = read_breaks(stated["breaks"], found, t, scales) if "breaks" in stated else None

        texts = stated.get("noise", ())
        if len(texts) == 1:
            texts *= len(found.ys)
        if len(texts) not in (0, len(found.ys)):
            raise ValueError(f"give --noise once, or once for each -y; got {len(texts)} for {len(found.ys)}")
        self._noises = [_noise(text, found, y.values, scales) for text, y in zip(texts, found.ys, strict=False)]
        if any(map(np.ndim, self._noises)) and not choice.takes_all:
            cure = "a share of y, as in --noise 2%" if scales.log_y else "a number"
            raise ValueError(f"the method {choice.name} takes one noise level for all rows; give {cure}, or use auto")

    def about(self, series: Series, column: int) -> dict[str, Any]:
        """The method's parameters for one series. `column` is its index among the y columns."""
        known = dict(self._shared)
        present = series.present
        if self.breaks is not None:
            low, high = series.t[present].min(), series.t[present].max()
            known["breaks"] = [position for position in self.breaks if low < position <= high]
            _check_pieces(known["breaks"], series)
        if self._noises:
            noise = self._noises[column]
            if isinstance(noise, np.ndarray):
                noise = noise[series.rows[present]]
                if (bad := series.lines[present][~(noise > 0)]).size:
                    raise ValueError(
                        f"--noise must be above zero in each row with a value, but is not on {line_list(bad)}"
                    )
            known["noise"] = noise
        return known


def share(flag: str, text: str, scales: Scales) -> float | None:
    """A percentage as a fraction, such as 0.02 for "2%"; None for other text."""
    if not text.endswith("%") or (number := as_number(text[:-1])) is None:
        return None
    if not scales.log_y:
        raise ValueError(f"{flag} {text} is a share of y, which needs --log y; or give it in the units of y")
    return positive_number(flag, number) / 100


def as_number(text: str) -> float | None:
    """The text as a float, or None if it is not a number."""
    try:
        return float(text)
    except ValueError:
        return None


def _check_pieces(breaks: list[float], series: Series) -> None:
    """Refuse breaks that leave a piece with a single x. A row at a break belongs to the piece after it."""
    t, lines = series.t[series.present], series.lines[series.present]
    pieces = np.searchsorted(breaks, t, "right")
    for piece in np.unique(pieces):
        if not np.ptp(t[pieces == piece]):
            raise ValueError(
                f"--breaks leaves {line_list(lines[pieces == piece])} alone in a piece, which has no slope; "
                "move that break, or leave it out"
            )


def _noise(text: str, found: Columns, y: Array, scales: Scales) -> float | Array:
    """The noise level, or one for each row of the table. To first order, noise σ in y is noise σ / y in ln y."""
    if (relative := share("--noise", text, scales)) is not None:
        return relative
    noise: float | Array
    if (number := as_number(text)) is not None:
        noise = positive_number("--noise", number, or_zero=True)
        if not noise:
            return noise
    else:
        place = found.table.find(text, "--noise")
        if place in (found.x.place, *(column.place for column in found.ys)):
            raise ValueError(f"--noise must name a column of standard deviations, but {text!r} is x or y")
        noise = found.table.numbers(place)
    return noise / np.where(y > 0, y, np.nan) if scales.log_y else noise
