"""The peak of each series of a result, in the user's terms, with a warning where it is not well defined."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import DataWarning
from .extent import Extent, named
from .labels import UNLABELLED
from .maximum import Found, find_peak
from .posterior import Posterior
from .samples import Samples
from .timescale import PLAIN


class Peak(NamedTuple):
    """The greatest or least value of a result, from `Approximation.peak`.

    For many series each number is an array, with the labels of pandas or xarray if the data had them.

    Attributes
    ----------
    location : float, date or duration
        Its place, in the terms of t.
    height : float
        The result's value there.
    location_interval, height_interval : (lower, upper)
        Each holds the truth with the probability `level`.
    """

    location: Any
    height: Any
    location_interval: tuple[Any, Any]
    height_interval: tuple[Any, Any]


def peaks(
    posteriors: Sequence[Posterior],
    order: int,
    window: tuple[float, float],
    level: float,
    trough: bool,
    data: Samples | None,
    extent: Extent | None,
    *,
    is_many: bool,
) -> Peak:
    """See `Approximation.peak`. A series that has no values in the window gets NaN."""
    timescale = data._timescale if data else PLAIN
    points = data.t if data else np.empty(0)
    name = "trough" if trough else "peak"
    rows = []
    concerned: dict[str, list[int]] = {}
    for index, posterior in enumerate(posteriors):
        low, high = window
        if extent:
            low, high = max(low, extent.first[index]), min(high, extent.last[index])
        if low < high:
            found = find_peak(posterior, order, points, (low, high), level, trough=trough)
            messages = _cautions(found, (low, high), name, partial(timescale.text, span=high - low))
        else:
            found = Found()
            messages = [f"there are no values in the range searched, so the {name} is NaN"]
        rows.append(found[:-1])
        for message in messages:
            concerned.setdefault(message, []).append(index)
    for message, indices in concerned.items():
        title = f"{named(data, indices)}: " if data and is_many else ""
        warnings.warn(title + message, DataWarning, stacklevel=3)

    places, heights = np.split(np.transpose(rows), 2)
    if is_many:
        labels = data._labels if data else UNLABELLED
        shape = data.series_shape if data else -1
        where = [labels.per_series(timescale.points(own.reshape(shape))) for own in places]
        sizes = [labels.per_series(own.reshape(shape)) for own in heights]
    else:
        where = [timescale.point(own.item()) for own in places]
        sizes = [own.item() for own in heights]
    return Peak(where[0], sizes[0], (where[1], where[2]), (sizes[1], sizes[2]))


def _cautions(found: Found, window: tuple[float, float], name: str, place: Callable[[float], str]) -> list[str]:
    """What a user should know of this "peak" or "trough". `place` puts a t in words."""
    messages = []
    at_start, at_end = found.earliest <= window[0], found.latest >= window[1]
    if at_start and at_end:
        messages.append(
            f"no {name} stands out: it may be anywhere in the range searched; narrow that with between="
            + ", or for the least value pass trough=True" * (name == "peak")
        )
    elif at_start or at_end:
        side, end = ("start", window[0]) if at_start else ("end", window[1])
        messages.append(
            f"the {name} may be at the {side} of the range searched, {place(end)}, and the curve may go further "
            "beyond it; to look elsewhere, pass between="
        )
    if found.rival is not None:
        messages.append(
            f"the {name} at {place(found.location)} has a rival at {place(found.rival)}, which widens the location's "
            "interval; to choose one, pass between="
        )
    return messages
