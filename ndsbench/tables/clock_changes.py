"""The hour that local time repeats or skips where daylight saving time ends or begins."""

import numpy as np

_HOUR = 3600.0
_SECOND = np.timedelta64(1, "s")

# Nearly every country changes its clocks in these months, on these days, and by this hour of the night.
_MONTHS = (2, 3, 4, 9, 10, 11)
_WEEKDAYS = "Fri Sun"
_LAST_HOUR = 4

_SPREAD_QUANTILE = 0.9  # of the steps' distances from the usual step
_SPREADS = 3  # by which a step may differ from the usual one, an hour aside


def clock_changes(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows that step into a repeated hour, and those that step over a skipped one. `x` is in local time.

    A step back by just an hour is one at any time. A gap or a repeat has other causes, so it needs the right night.
    """
    none = np.empty(0, int)
    if x.size < 3:
        return none, none
    steps = np.diff(x) / _SECOND
    earlier, later = x[:-1], x[1:]
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):  # the newest row is first
        steps, earlier, later = -steps, later, earlier
    if not (steps > 0).any():
        return none, none
    usual = np.quantile(steps[steps > 0], 0.5, method="lower")
    slack = _SPREADS * np.quantile(np.abs(steps[steps > 0] - usual), _SPREAD_QUANTILE, method="lower") + 1
    is_regular = slack < _HOUR
    is_hour_short = is_regular & (np.abs(steps + _HOUR - usual) <= slack)
    is_hour_long = is_regular & (np.abs(steps - _HOUR - usual) <= slack)

    odd = np.flatnonzero((steps <= 0) | is_hour_short | is_hour_long)
    at_night = np.full(steps.size, False)
    at_night[odd] = _meets_a_change(earlier[odd], later[odd])
    # Sorted rows show the hour as repeats, unless they repeat at other times too.
    stalls = (steps >= -_HOUR) & (steps <= 0)
    are_rare = 2 * np.count_nonzero(stalls & at_night) > np.count_nonzero(steps <= 0)
    is_ordered = 2 * np.count_nonzero(is_hour_short) >= np.count_nonzero(steps < 0)
    repeated = at_night & np.where(stalls, are_rare, is_hour_short) | (is_hour_short & (steps < 0) & is_ordered)
    return np.flatnonzero(repeated) + 1, np.flatnonzero(at_night & is_hour_long) + 1


def _meets_a_change(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Whether each step touches the hours in which clocks may be changed."""
    if before.dtype.kind != "M":
        return np.full(before.size, False)
    # Some clocks go back at midnight, into the day before.
    day = (np.maximum(before, after) + np.timedelta64(1, "h")).astype("M8[D]")
    month = day.astype("M8[M]").astype(int) % 12 + 1
    is_early = (np.minimum(before, after) - day) / _SECOND < _LAST_HOUR * _HOUR
    return is_early & np.isin(month, _MONTHS) & np.is_busday(day, weekmask=_WEEKDAYS)
