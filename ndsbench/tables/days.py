"""Reading a calendar day, in whichever order its fields come."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
from dateutil.parser import parserinfo

from .cells import DAY_PREFIX, MONTH
from .numbers import ErrorAt

COMPACT_DAY = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
WHOLE_MONTH = rf"\d{{4}}[-/m]\d\d|\d\d?[-/]\d{{4}}|{MONTH}[-/ ]?\d{{4}}|\d{{4}}[-/ ]{MONTH}"

_NUMERIC = re.compile(r"(\d+)([-/.])(\d+)\2(\d+)")
_MONTH_BETWEEN = re.compile(r"(\d+)[-/. ]*([a-z]{3,9})[-/., ]*(\d+)", re.IGNORECASE)
_MONTH_FIRST = re.compile(r"([a-z]{3,9})[-/. ]+(\d+)[-/, ]+(\d+)", re.IGNORECASE)
_PREFIX = re.compile(f"^{DAY_PREFIX}", re.IGNORECASE)
_MONTHS = parserinfo()
_LAST_DAY = 31
_PIVOT = 69  # POSIX: a two-digit year from this on is in the 1900s


def read_day(text: str, order: str) -> date:
    """The date that a text spells.

    `order` is such as "dmy". A year in full, or a month's name, overrides what it contradicts.
    """
    text = _PREFIX.sub("", text)
    if found := _NUMERIC.fullmatch(text):
        fields = dict(zip("ymd" if len(found[1]) > 2 else order, found.group(1, 3, 4), strict=True))
        return _date(fields["y"], int(fields["m"]), fields["d"])
    if re.fullmatch(WHOLE_MONTH, text, re.IGNORECASE):
        before, year, after = re.split(r"(\d{4})", text)
        month = before.strip("-/. ") or after[1:].strip(".")
        return _date(year, int(month) if month.isdecimal() else _MONTHS.month(month), "1")
    if found := _MONTH_BETWEEN.fullmatch(text):
        day, month, year = found.groups()
        if len(day) > 2 or (order == "ymd" and len(year) <= 2):
            day, year = year, day
        return _date(year, _MONTHS.month(month), day)
    if found := _MONTH_FIRST.fullmatch(text):
        month, day, year = found.groups()
        if len(day) > 2 >= len(year):
            day, year = year, day
        return _date(year, _MONTHS.month(month), day)
    if re.fullmatch(COMPACT_DAY, text):
        return date.fromisoformat(text)
    raise ValueError(text)


def _date(year: str, month: int | None, day: str) -> date:
    century = 0 if len(year) > 2 else 2000 if int(year) < _PIVOT else 1900
    return date(century + int(year), month or 0, int(day))


def day_order(days: dict[str, int], given: str | None, error_at: ErrorAt, *, intraday: bool) -> tuple[str, str]:
    """The order of the fields, and a note on it.

    `days` has each day's text with its first row, in the rows' order. `intraday` says that a day has several times.
    """
    if given:
        return given, ""
    texts = {_PREFIX.sub("", day): row for day, row in days.items()}
    numeric = [found for text in texts if (found := _NUMERIC.fullmatch(text)) and len(found[1]) <= 2]
    named = [found for text in texts if (found := _MONTH_BETWEEN.fullmatch(text)) and len(found[1]) <= 2]
    if not numeric and not named:
        return "dmy", ""
    sample = (numeric or named)[0]
    row = texts[sample.string]
    day_may_be_second = bool(numeric) and max(int(found[1]) for found in numeric) <= 12
    if day_may_be_second and max(int(found[3]) for found in numeric) > 12:
        return "mdy", "dates read with the month first"
    if len(sample.groups()[-1]) <= 2 and _year_may_be_first(list(texts)):
        if not numeric and not any(1 <= int(found[1]) <= _LAST_DAY for found in named):
            return "ymd", "dates read with the year first"
        if numeric or not _may_be_yearly(list(texts), intraday):
            raise error_at(row, "is ambiguous: the year may come first or last; pass --dates ymd, dmy or mdy")
        return "dmy", _guessed(sample.string, ["ymd"])
    if day_may_be_second and sample[2] != "." and len(days) > 1:
        raise error_at(row, "is ambiguous: the day or the month may come first; pass --dates dmy or --dates mdy")
    if rivals := _rival_orders(list(texts)):
        return "dmy", _guessed(sample.string, rivals)
    return "dmy", "dates read with the day first"


def _rival_orders(texts: list[str]) -> list[str]:
    """The orders that make other dates of all the texts than "dmy" does, and keep them in order if it does."""
    own = _ordinals(texts, "dmy")
    if own is None:
        return []
    others = {order: _ordinals(texts, order) for order in ("mdy", "ymd")}
    return [
        order
        for order, days in others.items()
        if days is not None and (days != own).any() and (_in_order(days) or not _in_order(own))
    ]


def _guessed(text: str, rivals: list[str]) -> str:
    flags = " or ".join(f"--dates {order}" for order in rivals)
    return (
        f"warning: {text!r} was read with the day first, but can be read in another way; "
        f"pass {flags} if that is wrong, or --dates dmy if it is right"
    )


def _year_may_be_first(texts: list[str]) -> bool:
    """Whether two-digit years may come first: only that reading is valid or in order, or it spans much less time."""
    year_first = _ordinals(texts, "ymd")
    year_last = [days for order in ("dmy", "mdy") if (days := _ordinals(texts, order)) is not None]
    if year_first is None or not year_last:
        return year_first is not None
    if _in_order(year_first) != any(map(_in_order, year_last)):
        return _in_order(year_first)
    return bool(2 * np.ptp(year_first) < min(map(np.ptp, year_last)))


def _may_be_yearly(texts: list[str], intraday: bool) -> bool:
    """Whether dates, read day first, could be a yearly series, which has the same form as a month of days year first.

    They could if all are the first of a month, or all the last. With one time a day, it is enough that they are in
    order or share their day and month.
    """
    ordinals = _ordinals(texts, "dmy")
    if ordinals is None:
        return False
    if any(all(date.fromordinal(day + ahead).day == 1 for day in ordinals) for ahead in (0, 1)):
        return True
    anniversaries = {(day.month, day.day) for day in map(date.fromordinal, ordinals)}
    return not intraday and (_in_order(ordinals) or len(anniversaries) == 1)


def _ordinals(texts: list[str], order: str) -> np.ndarray | None:
    with suppress(ValueError, OverflowError):
        return np.array([read_day(text, order).toordinal() for text in texts])
    return None


def _in_order(days: np.ndarray) -> bool:
    steps = np.diff(days)
    return bool((steps >= 0).all() or (steps <= 0).all())
