"""Reading a column of dates or times of day."""

import re
from datetime import date, datetime
from functools import cache

import numpy as np
from dateutil import parser

from .cells import CLOCK, MISSING_WORDS
from .numbers import Blame

_LOOKS = re.compile(
    r"""\d+([-/])\d+\1\d+ | \d{1,2}\.\d{1,2}\.(\d\d){1,2}(?!\d) | \d{4}\.\d{1,2}\.\d{1,2}(?!\d) | \d{4}-\d\d$
    | \d+[- ][a-z]{3} | [a-z]{3,9}\.?[- ]\d+,?[- ]\d  # with the month's name
    | \d+:\d""",
    re.IGNORECASE | re.VERBOSE,
)
_PARTS = re.compile(
    r"""(.*?) [t_, ]* (?<![\d:])                   # the date
    (\d+) : (\d\d) (?: : (\d\d))? ([.,]\d+)?       # the time
    \s? (?:([ap])\.?m\.?)? \s? (z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?""",
    re.IGNORECASE | re.VERBOSE,
)
_NUMERIC_DAY = re.compile(r"(\d+)([-/.])(\d+)\2(\d+)")
_EPOCH = date(1970, 1, 1)
_SECOND = 10**9
_NO_DATE = np.iinfo(np.int64).min


def looks_dated(cell: str) -> bool:
    """Whether a cell starts as a date or a time does."""
    return bool(_LOOKS.match(cell))


def is_clock(cell: str) -> bool:
    """Whether a cell is a time with no date."""
    return bool(re.fullmatch(CLOCK, cell, re.IGNORECASE))


def read_dates(cells: list[str], order: str | None, blame: Blame) -> tuple[np.ndarray, str]:
    """datetime64 in UTC where zones are given, or timedelta64 for bare times; and a note on how they were read."""
    rows = [row for row, cell in enumerate(cells) if cell.lower() not in MISSING_WORDS]
    parts = [_split(cells[row]) for row in rows]
    for row, (day, _, zoned) in zip(rows, parts, strict=True):
        if (bool(day), zoned) != (bool(parts[0][0]), parts[0][2]):
            raise blame(row, "differs from the first row in having a date or a time zone; write them all alike")
    days = {day: row for row, (day, _, _) in zip(reversed(rows), reversed(parts), strict=True)}
    order, note = _day_order(days, order, blame)
    starts = {}
    for day, row in sorted(days.items(), key=lambda item: item[1]):
        try:
            starts[day] = (_day(day, order) - _EPOCH).days * 86400 * _SECOND if day else 0
        except (ValueError, OverflowError):
            raise blame(row, "is not a date or a time that can be read; write it as 2024-01-31 13:45:00") from None
    moments = [starts[day] + clock for day, clock, _ in parts]
    scale, unit = (1, "ns") if max(map(abs, moments)) < 2**62 else (1000, "us")
    out = np.full(len(cells), _NO_DATE)
    out[rows] = [min(moment // scale, 2**62) for moment in moments]
    if parts[0][0]:
        return out.view(f"datetime64[{unit}]"), note
    falls = np.flatnonzero(np.diff(out[rows]) * scale < -12 * 3600 * _SECOND)
    if falls.size:
        raise blame(
            rows[falls[0] + 1], "is over 12 hours before the row above, as if midnight had passed; add the dates"
        )
    two_parts = re.fullmatch(r"\d+:\d\d", cells[rows[0]])
    return out.view(f"timedelta64[{unit}]"), "times read as hours:minutes" if two_parts else ""


def _split(cell: str) -> tuple[str, int, bool]:
    """The date's text, the nanoseconds since its midnight in UTC, and whether a zone was given."""
    found = _PARTS.fullmatch(cell) if len(cell) < 80 else None
    if not found:
        return cell, 0, False
    day, hours, minutes, seconds, fraction, half, zone = found.groups()
    if seconds is None and fraction and not day:  # 12:30.5 is minutes and seconds
        hours, minutes, seconds = "0", hours, minutes
    elif int(minutes) > 59 or int(seconds or 0) > 60 or (day and int(hours) > 24):
        return cell, 0, False
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    whole = 3600 * hour + 60 * int(minutes) + int(seconds or 0) - _offset(zone)
    return day, whole * _SECOND + (int(fraction[1:10].ljust(9, "0")) if fraction else 0), zone is not None


@cache
def _offset(zone: str | None) -> int:
    if not zone or zone[0] not in "+-":
        return 0
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return int(zone[0] + "1") * (3600 * int(digits[:2]) + 60 * int(digits[2:]))


def _day_order(days: dict[str, int], given: str | None, blame: Blame) -> tuple[str, str]:
    found = [(match, row) for day, row in days.items() if (match := _NUMERIC_DAY.fullmatch(day)) and len(match[1]) <= 2]
    if not found or given:
        return given or "dmy", ""
    if any(int(match[1]) > 12 for match, _ in found) or found[0][0][2] == ".":
        return "dmy", "dates read with the day first"
    if any(int(match[3]) > 12 for match, _ in found):
        return "mdy", "dates read with the month first"
    if len(days) == 1:
        return "dmy", "all rows are on one date, shown with the day first"
    raise blame(
        min(row for _, row in found),
        "is ambiguous: the day or the month may come first; pass --dates dmy or --dates mdy",
    )


def _day(text: str, order: str) -> date:
    if found := _NUMERIC_DAY.fullmatch(text):
        first, second, third = int(found[1]), int(found[3]), int(found[4])
        if len(found[1]) > 2:
            return date(first, second, third)
        year = third if len(found[4]) > 2 else third + (2000 if third < 69 else 1900)
        return date(year, second, first) if order == "dmy" else date(year, first, second)
    if re.fullmatch(r"\d{4}-\d\d", text):
        return date.fromisoformat(text + "-01")
    if ":" in text or not re.search("[A-Za-z]{3}", text):
        raise ValueError(text)
    # The parser fills in what a text lacks, so two different defaults must agree.
    (day,) = {parser.parse(text, default=datetime(year, month, month)).date() for year, month in ((2000, 1), (2004, 3))}
    return day
