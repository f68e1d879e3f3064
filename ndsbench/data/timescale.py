"""The unit in which dates and durations are counted, and the way back from a float to the user's own terms."""

import math
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple

import numpy as np

from ..common.time_units import SECONDS
from ..common.types import Array
from .abscissa import as_array, as_floats
from .checks import one_of

_DIGITS_OF_A_SPAN = 6
_LONGEST_IN_NANOSECONDS = 1e9  # seconds; 64 bits hold nine times as much


class Timescale(NamedTuple):
    """How the user wrote t. `kind` is NumPy's: "M" for dates, "m" for durations, and else empty.

    `example` is one of the user's own dates or durations, whose type and time zone the answers take.
    """

    origin: Any = None
    kind: str = ""
    per: str = "second"
    example: Any = None

    @property
    def zone(self) -> tzinfo | None:
        """The dates' time zone."""
        return getattr(self.example, "tzinfo", None)

    def floats(self, t: Any, origin: Any) -> Array:
        """A new array of `t`, counted from `origin`. Plain numbers are already so counted, if t is a time."""
        points = as_floats(t, origin)
        if self.per != "second" and as_array(t).dtype.kind in "mM":
            return points / SECONDS[self.per]
        return points

    def in_numpy(self, t: Any) -> np.ndarray:
        """Floats as the dates, durations or huge integers that they stand for."""
        t = np.asarray(t, float)
        if self.kind:
            elapsed = self._durations(t * SECONDS[self.per])
            return np.asarray(elapsed if self.origin is None else self.origin + elapsed)
        if self.origin is None:
            return t
        whole = [place if np.isnan(place) else int(self.origin) + round(place) for place in t.ravel().tolist()]
        return np.array(whole, object).reshape(t.shape)

    def point(self, t: float) -> Any:
        """One float in the user's own terms."""
        found = self.in_numpy(t)[()]
        if not self.kind:
            return float(found) if self.origin is None else found
        if hasattr(self.example, "to_numpy"):  # pandas keeps nanoseconds
            found = type(self.example)(found)
        elif self.example is None or np.isnat(found):
            return found
        else:
            found = found.astype(f"{self.kind}8[us]").item()
        if self.zone is None or np.isnan(t):
            return found
        return found.replace(tzinfo=UTC).astimezone(self.zone)

    def points(self, t: Array) -> Any:
        """Floats in the user's own terms. NumPy's dates have no time zone, so those with one come as objects."""
        if self.zone is None:
            return self.in_numpy(t)
        return np.array([self.point(place) for place in t.flat], object).reshape(t.shape)

    def text(self, t: float, span: float | None = None) -> str:
        """A place, for a message; given a `span`, with only the digits that place it in a range that long."""
        if span:
            seconds = SECONDS[self.per]
            t = round(t * seconds, _DIGITS_OF_A_SPAN - math.ceil(math.log10(span * seconds))) / seconds
        if not self.kind:
            return f"t = {self.point(t):.15g}" if self.origin is None else f"t = {self.point(t)}"
        if self.kind == "m":
            return f"{t:.9g} {self.per}s"
        return str(self.point(t))

    def _durations(self, seconds: Array) -> np.ndarray:
        fits = np.abs(np.nan_to_num(seconds)).max(initial=0) < _LONGEST_IN_NANOSECONDS
        if fits and (self.origin is None or self.origin.dtype == "M8[ns]"):
            return np.round(seconds * 1e9).astype("m8[ns]")
        return np.round(seconds * 1e6).astype("m8[us]")


PLAIN = Timescale()


def timescale_of(t: Any, origin: Any, per: str | None) -> Timescale:
    """The timescale of the points `t`, with rates per this unit."""
    if per is None and origin is None and type(t) is np.ndarray and t.dtype.kind == "f":
        return PLAIN
    kind = "M" if isinstance(origin, np.datetime64) else as_array(t).dtype.kind
    if per is not None:
        one_of("per", per, SECONDS)
    if kind not in "mM":
        if per is not None:
            raise ValueError(
                "per is for dates and durations, but t holds plain numbers, whose unit is unknown; "
                "leave it out, and the derivative is per unit of t"
            )
        return Timescale(origin)
    example = next(iter(t), None) if np.iterable(t) else None
    if not isinstance(example, date | timedelta):
        example = None
    elif not isinstance(example, datetime | timedelta):  # a peak may fall in the middle of a day
        example = datetime.combine(example, time())
    return Timescale(origin, kind, per or "second", example)
