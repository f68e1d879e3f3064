"""The scales on which a curve is fitted: t for the file's x, and the logarithm or the unwrapped angle for its y."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self, final

import numpy as np

from ...common.time_units import SECONDS
from ...common.types import EPS, Array
from ...data.abscissa import as_floats, origin_of
from ...data.checks import positive_number
from ...drawing.names import derivative_name
from ...tables.columns import Column, fraction

_SECOND = np.timedelta64(1, "s")
_DATE_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 0.0}  # each is fine enough for rows this many seconds apart


@final
@dataclass(frozen=True)
class Scales:
    """The maps from a file's x and y to the curve that is fitted.

    Methods see only t. For dates it counts the unit `per` from `origin`, so every rate is per that unit.
    Numbers that are far from zero count from an `origin` too.
    """

    per: str | None = None
    period: float | None = None
    log_x: bool = False
    log_y: bool = False
    origin: Any = None
    timed: bool = False  # whether x holds dates or durations

    @classmethod
    def from_flags(cls, per: str | None, period: str | None, log: tuple[str, ...]) -> Self:
        """The scales that --per, --period and --log ask for. Flags that make no sense for any file are refused."""
        axes = "".join(log)
        if per and "x" in axes:
            raise ValueError("a derivative by ln x has no unit of time; give --per or --log x, not both")
        if period is not None and "y" in axes:
            raise ValueError("an angle has no logarithm; give --period or --log y, not both")
        return cls(per, None if period is None else _period(period), "x" in axes, "y" in axes)

    def along(self, x: Column) -> Self:
        """These scales, with the origin and the kind of this column of x."""
        timed = x.values.dtype.kind in "mM"
        if self.per and not timed:
            raise ValueError(
                f"--per is for dates and times, but {x.name!r} holds plain numbers, whose unit is unknown; "
                "leave it out, and the derivative is per unit of x"
            )
        if self.log_x and x.values.dtype.kind == "M":
            raise ValueError(f"--log x needs the time elapsed, but {x.name!r} holds dates; choose another x with -x")
        if self.log_x:
            return replace(self, timed=timed)
        origin = x.offsets.origin if x.offsets else origin_of(x.values[~np.isnan(x.values)])
        return replace(self, origin=origin, timed=timed)

    @property
    def seconds(self) -> float:
        """The seconds in a unit of t, if x is a time; otherwise 1."""
        return SECONDS[self.per or "second"]

    @property
    def unit(self) -> str:
        """The unit of t in the user's words, such as "hour" or "unit of x"."""
        if self.log_x:
            return "unit of ln x"
        return (self.per or "second") if self.timed else "unit of x"

    def t(self, x: Any) -> Array:
        """The t of each x. Under --log x it is NaN where x has no logarithm."""
        if isinstance(self.origin, Decimal):
            return np.array([float(Decimal(str(own)) - self.origin) for own in x])
        t = as_floats(x, self.origin) / self.seconds
        return logarithm(t) if self.log_x else t

    def rounding(self, x: Column, t: Array) -> Array:
        """A bound on the error in each t of this column: that of the file's cells, and that of arithmetic."""
        arithmetic = 2 * EPS * np.abs(t)
        if self.log_x:
            return arithmetic + 2 * (EPS + x.rounding * np.exp(-t))
        return arithmetic + x.rounding / self.seconds

    def x(self, t: float) -> Any:
        """The x of a t, with durations in seconds."""
        offset = math.exp(t) if self.log_x else t * self.seconds
        if isinstance(self.origin, np.datetime64):
            return self.origin + np.timedelta64(round(offset * 1e6), "us")
        if isinstance(self.origin, Decimal):
            return float(self.origin) + offset
        return offset if self.origin is None else int(self.origin) + round(offset)

    def x_text(self, t: float, before: float, after: float) -> str:
        """A position in x's own terms, with the digits that tell it from the rows `before` and `after` it in t."""
        x, gap = self.x(t), self.x(after) - self.x(before)
        if isinstance(x, np.datetime64):
            unit = next(unit for unit, step in _DATE_UNITS.items() if gap / _SECOND >= 2 * step)
            return str(x.astype(f"M8[{unit}]")).removesuffix("T00:00:00")
        if isinstance(x, int):
            return str(x)
        decimals = 1 - math.floor(math.log10(gap)) if gap > 0 else 15
        return f"{round(x, decimals) + 0.0:.15g}" + " s" * self.timed

    def derivative_name(self, order: int) -> str:
        """The derivative's name for labels and notes, such as "d(ln y)/dx, per hour"."""
        y = "ln y" if self.log_y else "y"
        if self.log_x:
            return derivative_name(order, y, "ln x", None)
        return derivative_name(order, y, "x", self.unit if self.timed else None)


def logarithm(values: Array) -> Array:
    """The natural logarithm, with NaN for values that are not above zero."""
    return np.log(np.where(values > 0, values, np.nan))


def plain(x: np.ndarray) -> np.ndarray:
    """x with durations as seconds; numbers and dates stay as they are."""
    return x / _SECOND if x.dtype.kind == "m" else x


def x_cells(x: np.ndarray) -> np.ndarray:
    """x as the output has it: dates in ISO form, to the coarsest unit that holds them all, and durations in seconds."""
    if x.dtype.kind != "M":
        return plain(x)
    unit = next(unit for unit in _DATE_UNITS if np.array_equal(x.astype(f"M8[{unit}]"), x, equal_nan=True))
    return np.datetime_as_string(x, unit)  # type: ignore[call-overload]


def rate(flag: str, text: str) -> float:
    """The positive number that a flag gives, which may be written as a fraction."""
    numerator, denominator = fraction(flag, text)
    return positive_number(flag, numerator / denominator)


def _period(text: str) -> float:
    if found := re.fullmatch(r"([\d.]*)\s*\*?\s*(?:pi|π)", text.strip().lower()):
        return math.pi * rate("--period", found[1] or "1")
    return rate("--period", text)
