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
_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_EPOCH = date(1970, 1, 1)
_SECOND = 10**9
_NO_DATE = np.iinfo(np.int64).min


def looks_dated(cell: str) -> bool:
    """Whether a cell starts as a date or a time does."""
    return bool(_LOOKS.match(cell))


def are_dates(cells: list[str], first: str) -> bool:
    """Whether a column holds dates. 20240131 is one only if all its fellows could be."""
    if _COMPACT.fullmatch(first):
        return all(_COMPACT.fullmatch(cell) or cell.lower() in MISSING_WORDS for cell in cells)
    return looks_dated(first)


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
    if (
        not re.search(r"\d{4}", " ".join(days))
        and max(starts.values()) - min(starts.values()) > 90 * 365 * 86400 * _SECOND
    ):
        raise blame(rows[0], "has a two-digit year, and the column's century is unclear; write the years in full")
    moments = [starts[day] + clock for day, clock, _ in parts]
    scale, unit = (1, "ns") if max(map(abs, moments)) < 2**62 else (1000, "us")
    out = np.full(len(cells), _NO_DATE)
    out[rows] = [min(moment // scale, 2**62) for moment in moments]
    if parts[0][0]:
        return out.view(f"datetime64[{unit}]"), note
    steps = np.diff(out[rows]) * scale
    falls = np.flatnonzero((steps < -6 * 3600 * _SECOND) & (2 * np.sum(steps >= 0) >= steps.size))
    if falls.size:
        raise blame(
            rows[falls[0] + 1], "is hours before the row above, as if midnight or noon had passed; add the dates"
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
    matches = {row: found for day, row in days.items() if (found := _NUMERIC_DAY.fullmatch(day)) and len(found[1]) <= 2}
    if not matches or given:
        return given or "dmy", ""
    row, sample = min(matches.items())
    first, second, third = ({int(found[part]) for found in matches.values()} for part in (1, 3, 4))
    if max(second) > 12 >= max(first):
        return "mdy", "dates read with the month first"
    # With two-digit years, a last field that changes more than the first is likelier to be the day.
    if len(sample[4]) <= 2 and len(third) > 1 and len(third) >= len(first) and max(third) <= 31:
        raise blame(row, "is ambiguous: the year may come first or last; pass --dates ymd, dmy or mdy")
    if max(first) > 12 or sample[2] == "." or len(days) == 1:
        return "dmy", "dates read with the day first"
    raise blame(row, "is ambiguous: the day or the month may come first; pass --dates dmy or --dates mdy")


def _full_year(text: str) -> int:
    return int(text) if len(text) > 2 else int(text) + (2000 if int(text) < 69 else 1900)


def _day(text: str, order: str) -> date:
    if found := _NUMERIC_DAY.fullmatch(text):
        fields = dict(zip("ymd" if len(found[1]) > 2 else order, found.group(1, 3, 4), strict=True))
        return date(_full_year(fields["y"]), int(fields["m"]), int(fields["d"]))
    if _COMPACT.fullmatch(text):
        return date.fromisoformat(text)
    if re.fullmatch(r"\d{4}-\d\d", text):
        return date.fromisoformat(text + "-01")
    if ":" in text or not re.search("[A-Za-z]{3}", text):
        raise ValueError(text)
    # The parser fills in what a text lacks, so two different defaults must agree.
    (day,) = {parser.parse(text, default=datetime(year, month, month)).date() for year, month in ((2000, 1), (2004, 3))}
    return day
