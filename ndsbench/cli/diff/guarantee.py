"""Guaranteed bounds in place of a band: --limit, with --delta or --sigma."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, final

import numpy as np

from ...common.errors import Declined
from ...common.types import Array
from ...tables.notes import counted, line_list
from ...theory.samples.setting import SampleSetting
from ..limit_option import split_limit
from .derived import Fit
from .knowledge import share
from .scales import Scales, rate
from .series import Series


@final
@dataclass(frozen=True)
class Guarantee:
    """The assumptions under which bounds on the derivative are guaranteed.

    The limit is on a derivative of the curve as it is fitted. `noise` is in units of y, or a share of y.
    """

    order: int
    smoothness: int
    limit: float
    noise: float
    bounded: bool
    relative: bool
    level: float
    log_y: bool

    @classmethod
    def from_flags(cls, flags: dict[str, Any], scales: Scales) -> Self | None:
        """The guarantee that the flags ask for, or None. Flags that make no sense for any file are refused."""
        given = [name for name in ("delta", "sigma") if flags[name] is not None]
        if not given and not flags["limit"]:
            return None
        if not flags["limit"]:
            raise ValueError(f"--{given[0]} needs a limit on a higher derivative, as in --limit 3=100; or use --noise")
        if len(given) != 1:
            raise ValueError(
                "--limit needs either --delta, for bounded noise, or --sigma, for Gaussian noise; "
                f"got {'both' if given else 'neither'}"
            )
        flag, text = f"--{given[0]}", flags[given[0]]
        bounded = flag == "--delta"
        relative = share(flag, text, scales)
        if scales.log_y and not bounded and relative is None:
            raise ValueError("under --log y the noise must be Gaussian in ln y; give a share of y, as in --sigma 2%")
        if bounded and (relative or 0) >= 1:
            raise ValueError(f"--delta must be below 100%; got {text}")
        smoothness, limit_text = split_limit(flags["limit"], flags["order"])
        limit = rate("--limit", limit_text)
        noise = relative or rate(flag, text)
        return cls(
            flags["order"], smoothness, limit, noise, bounded, relative is not None, flags["level"], scales.log_y
        )

    @property
    def band_name(self) -> str:
        """What the plot's legend calls the bounds."""
        return "guaranteed bounds" if self.bounded else f"guaranteed {100 * self.level:g}% bounds"

    def statement(self, scales: Scales, *, in_pieces: bool) -> str:
        """What the bounds promise, and on what assumption."""
        name, _, unit = scales.derivative_name(self.smoothness).partition(",")
        size = f"{100 * self.noise:g}% of the true value" if self.relative else f"{self.noise:g}"
        assumptions = [f"|{name}| ≤ {self.limit:g}{unit} {'within each piece' if in_pieces else 'everywhere'}"]
        if self.bounded:
            promise = "at every row"
            assumptions.append(f"no y is off by more than {size}")
        else:
            promise = f"with probability {100 * self.level:g}% or more at each row"
            where = " in ln y" * self.relative
            assumptions.append(f"the noise{where} is independent and Gaussian with a deviation of {size} at most")
        if scales.period:
            assumptions.append("no turn was miscounted")
        return (
            f"lower and upper are guaranteed to hold the truth {promise}, if {', '.join(assumptions)}, and x is exact"
        )

    def setting(self, series: Series, rows: np.ndarray) -> SampleSetting:
        """The `SampleSetting` for these rows of a series."""
        noise: dict[str, Any] = {"delta": self._delta(series, rows)} if self.bounded else {"sigma": self.noise}
        return SampleSetting(t=series.t[rows], order=self.order, smoothness=self.smoothness, limit=self.limit, **noise)

    def bounds(self, series: Series, breaks: Sequence[float], rounding: Array, *, alone: bool) -> Array:
        """The lower and upper bounds, as two rows. A piece that is too short gets infinite ones, unless it is alone.

        `rounding` bounds the error in the t of each row of the table.
        """
        from ...theory.samples.rounded_points import enclose_rounded  # slow to import

        bounds = np.array([[-np.inf], [np.inf]]).repeat(series.t.size, axis=1)
        pieces = np.searchsorted(breaks, series.t, "right")
        for rows in (pieces == piece for piece in np.unique(pieces)):
            needed = max(self.smoothness, 2)
            if (points := np.unique(series.t[rows & series.present]).size) >= needed:
                largest = float(rounding[series.rows[rows]].max())
                bounds[:, rows] = enclose_rounded(series.y[rows], self.setting(series, rows), self.level, largest)
                continue
            reason = f"--limit {self.smoothness}=… needs values at {needed} or more distinct x, but there are {points}"
            if alone and not breaks:
                raise Declined(reason)
            series.tell(f"warning: the bounds are infinite on {line_list(series.lines[rows])}: {reason}")
        return bounds

    def _delta(self, series: Series, rows: np.ndarray) -> float:
        """The bound on the noise in these rows, on the scale of the fit.

        An error of at most a share p of y is one of at most -ln(1 - p) in ln y. The least y has the largest p.
        """
        if not self.log_y:
            return self.noise
        if self.relative:
            return -math.log1p(-self.noise)
        least = np.nanargmin(series.y[rows])
        worst = self.noise / math.exp(series.y[rows][least])
        if worst >= 1:
            raise ValueError(
                f"y on line {series.lines[rows][least]} is within --delta of zero, so its logarithm has no bound; "
                "remove such rows, or give a share of y, as in --delta 2%"
            )
        return -math.log1p(-worst)


def kept_between(fit: Fit, order: int) -> Fit:
    """The fit with its derivative clipped to its bounds. As they hold the truth, that can only bring it nearer."""
    derivative = np.clip(fit.derivative, fit.lower, fit.upper)
    if (moved := fit.series.lines[derivative != fit.derivative]).size:
        fit.series.tell(f"the estimate was moved onto its bounds in {counted(moved, 'row')}, on {line_list(moved)}")
    return fit._replace(derivative=derivative, value=fit.value if order else derivative)
