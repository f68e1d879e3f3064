"""Times that have no date: what their fields mean, and where the clock starts again."""

import re

import numpy as np

from .numbers import ErrorAt

SECOND = 10**9  # nanoseconds
HOUR = 3600 * SECOND
DAY = 24 * HOUR
NO_CLOCK = "none"  # as a form: numbers are only numbers

_TWO_FIELDS = re.compile(r"[-+−]?(\d+):\d\d")
_FORMS_IN_NAMES = {
    "hh:mm": r"h(h|rs?|ours?)? ?: ?m(m|in[a-z]*)?(?! ?:)",
    "mm:ss": r"(?<!:)m(m|in[a-z]*)? ?: ?s(s|ec[a-z]*)?",
    "hhmmss": r"h?hmmss",
    "hhmm": r"h?hmm",
}
_SHORT_UNIT = re.compile(r"(?<![a-z])(min|minutes?|s|secs?|seconds?)(?![a-z])", re.IGNORECASE)

# All empirical.
_LEAST_FALL = 0.25  # of the clock's period, for a step back to be the clock wrapping around and not disorder
_LONGEST_STEP = 3  # where the clock wraps around, in usual steps,
_LONGEST_PAUSE = 1 / 24  # or in periods
_USUAL_QUANTILE = 0.9
_DESCENDING_SHARE = 0.75  # of the steps, in a table that has its newest row first


def named_form(name: str) -> str | None:
    """The form that a column's name states, as "time (mm:ss)" does."""
    for form, pattern in _FORMS_IN_NAMES.items():
        if re.search(rf"(?<![a-z]){pattern}(?![a-z])", name, re.IGNORECASE):
            return form
    return None


def two_field_form(cells: list[str], name: str, stated: str | None) -> tuple[bool, list[str]]:
    """Whether a bare 12:30 is minutes and seconds, and the notes to give on that."""
    if stated == NO_CLOCK:  # which says nothing of times with colons
        stated = named_form(name)
    leads = [int(found[1]) for cell in cells if (found := _TWO_FIELDS.fullmatch(cell))]
    with_fraction = any(re.fullmatch(r"[-+−]?\d+:\d\d[.,]\d+", cell) for cell in cells)
    if not leads:
        return with_fraction, []
    # 12:30 beside 12:30.5, or 59:50 before 1:00:00.
    shown = with_fraction or (max(leads) > 24 and any(re.fullmatch(r"0?1:\d\d:\d\d", cell) for cell in cells))
    if stated == "mm:ss" or (shown and stated != "hh:mm"):
        return True, ["times read as minutes:seconds"]
    if stated:
        return False, ["times read as hours:minutes"]
    ambiguous = max(leads) > 24 or bool(_SHORT_UNIT.search(name))
    return False, [f"{'warning: ' * ambiguous}times read as hours:minutes; for minutes:seconds pass --clock mm:ss"]


def unwrapped(times: np.ndarray, rows: list[int], in_minutes: bool, error_at: ErrorAt) -> tuple[np.ndarray, list[str]]:
    """Times in nanoseconds, made to run on past midnight, or past the hour if `in_minutes`; and a note if any did."""
    if times.min() < 0:  # durations, which never wrap around
        return times, []
    period = HOUR if in_minutes and times.max() <= HOUR else DAY
    steps = np.diff(times)
    direction = -1 if np.sum(steps < 0) >= _DESCENDING_SHARE * np.sum(steps != 0) and steps.size > 2 else 1
    steps = direction * steps
    falls = steps < -_LEAST_FALL * period
    if not falls.any() or 2 * np.sum(steps >= 0) < steps.size:  # the latter are shuffled rows
        return times, []
    usual = np.quantile(steps[steps > 0], _USUAL_QUANTILE) if (steps > 0).any() else 0
    longest = max(_LONGEST_STEP * usual, _LONGEST_PAUSE * period)
    unexplained = falls & ((steps + period > longest) | (times.max() > period))
    if unexplained.any() and period == DAY:
        raise error_at(
            rows[unexplained.argmax() + 1],
            "is hours from the row above, as if noon had passed, or midnight and a long pause; add the dates",
        )
    if unexplained.any():  # a stopwatch that was started again
        return times, []
    turn = "midnight" if period == DAY else "the hour"
    count = "once" if falls.sum() == 1 else f"{falls.sum()} times"
    return times + direction * period * np.r_[0, np.cumsum(falls)], [f"the clock passes {turn} {count}, and x runs on"]
