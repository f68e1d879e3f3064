"""Reading a column of dates or times of day."""

import re
from datetime import date
from functools import cache, partial

import numpy as np

from .cells import CLOCK, DAY_PREFIX, MISSING_WORDS, MONTH, SIGN_AND_DAYS
from .clocks import DAY, SECOND, two_field_form, unwrapped
from .days import COMPACT_DAY, WHOLE_MONTH, day_order, read_day
from .durations import is_spelt_duration, read_duration
from .numbers import ErrorAt

UNKNOWN_FORM = "is not a date or a time that can be read (unknown date form); write it as 2024-01-31 13:45:00"

_LOOKS = re.compile(
    rf"""(?:{DAY_PREFIX})?
    (?: \d+([-/])\d+\1\d+ | \d\d?\.\d\d?\.(\d\d){{1,2}}(?!\d) | \d{{4}}\.\d\d?\.\d\d?(?!\d) | (?:{WHOLE_MONTH})$
    | \d+[-/. ]*{MONTH} | {MONTH}[-/ ]\d+,?[-/ ]\d
    | {SIGN_AND_DAYS}\d+:\d)""",
    re.IGNORECASE | re.VERBOSE,
)
_PARTS = re.compile(
    r"""(.*?) [t_, ]* (?<![\d:])                   # the date
    (\d+) : (\d\d) (?: : (\d\d))? ([.,]\d+)?       # the time
    \s? (?:([ap])\.?m\.?)? \s? (z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?""",
    re.IGNORECASE | re.VERBOSE,
)
_COMPACT = re.compile(
    rf"""({COMPACT_DAY} | \d{{4}}-\d\d-\d\d(?=[t_ ]))
    (?: [-t_ ]? ([01]\d|2[0-4]) (?: ([0-5]\d) ((?:[0-5]\d|60)(?:[.,]\d+)?)? )?
        [ ]? (z|utc|gmt|[+-]\d\d:?(?:\d\d)?)? )?""",
    re.IGNORECASE | re.VERBOSE,
)
_MAY_BE_DURATION = re.compile(r"\D|\d+[^-/:\d]")  # which spares most dates and times a closer look
_LONGEST_CELL = 80
_EPOCH = date(1970, 1, 1)
_NO_DATE = np.iinfo(np.int64).min
_LONGEST = 2**62  # ticks, so that differences do not overflow
_LONGEST_CENTURY = 90 * 365 * DAY  # that two-digit years may span


def looks_dated(cell: str) -> bool:
    """Whether a cell starts as a date or a time does."""
    return bool(_LOOKS.match(cell))


def resembles_date(cell: str) -> bool:
    """Whether text that cannot be read was likely meant as one: it has a time, a month's name, or a year and more."""
    year = r"(?<![\d.,])(19|20)\d\d(?!\d)"
    return bool(re.search(rf"\d:\d\d|\d\W*{MONTH}|\b{MONTH}\W*\d|{year}[^\d.,e]+\d|\d[^\d.,]+{year}", cell, re.I))


def are_dates(cells: list[str], first: str) -> bool:
    """Whether a column holds dates. 20240131 or 202401311345 is one only if every cell of its column could be."""
    if looks_dated(first) or is_spelt_duration(first):
        return True
    if _COMPACT.fullmatch(first) and re.fullmatch(r"[\d.,]+", first):
        return all(_COMPACT.fullmatch(cell) or cell.lower() in MISSING_WORDS for cell in cells)
    return bool(_COMPACT.fullmatch(first) or re.match(rf"{COMPACT_DAY}[Tt_ ]\d\d:", first))


def has_zone(cell: str) -> bool:
    """Whether a date or a time states its time zone."""
    return _split(cell, False)[2]


def is_clock(cell: str) -> bool:
    """Whether a cell is a time with no date."""
    return bool(re.fullmatch(CLOCK, cell, re.IGNORECASE))


def read_dates(
    cells: list[str], name: str, order: str | None, form: str | None, error_at: ErrorAt
) -> tuple[np.ndarray, list[str]]:
    """datetime64 in UTC where zones are given, or timedelta64 for bare times; and notes on how they were read.

    `order` is that of day, month and year, and `form` that of a bare time, if they are known.
    """
    rows = [row for row, cell in enumerate(cells) if cell.lower() not in MISSING_WORDS]
    if not rows:
        raise error_at(0, UNKNOWN_FORM)
    dated = bool(_split(cells[rows[0]], False)[0])
    in_minutes, notes = (False, []) if dated else two_field_form(cells, name, form)
    parts = [_split(cells[row], in_minutes) for row in rows]
    days: dict[str, int] = {}
    for row, (day, _, zoned) in zip(rows, parts, strict=True):
        if (bool(day), zoned) != (dated, parts[0][2]):
            alike = "differs from the first row in having a date or a time zone; write them all alike"
            raise error_at(row, UNKNOWN_FORM if ":" in day else alike)
        days.setdefault(day, row)
    starts = {"": 0}
    if dated:
        order, note = day_order(days, order, error_at, intraday=len(set(parts)) > len(days))
        notes += [note] if note else []
        starts = _midnights(days, order, error_at)
    moments = [starts[day] + clock for day, clock, _ in parts]
    scale, unit = (1, "ns") if max(map(abs, moments)) < _LONGEST else (1000, "us")
    out = np.full(len(cells), _NO_DATE)
    out[rows] = [max(min(moment // scale, _LONGEST), -_LONGEST) for moment in moments]
    if dated:
        return out.view(f"datetime64[{unit}]"), notes
    if scale == 1:
        out[rows], turned = unwrapped(out[rows], rows, in_minutes, error_at)
        notes += turned
    return out.view(f"timedelta64[{unit}]"), notes


def _midnights(days: dict[str, int], order: str, error_at: ErrorAt) -> dict[str, int]:
    """The start of each day, in nanoseconds since 1970. `days` has each day's text with its first row."""
    starts = {}
    for day, row in days.items():
        try:
            starts[day] = (read_day(day, order) - _EPOCH).days * DAY
        except ValueError, OverflowError:
            raise error_at(row, UNKNOWN_FORM) from None
    if not re.search(r"\d{4}", " ".join(days)) and max(starts.values()) - min(starts.values()) > _LONGEST_CENTURY:
        first = min(days.values())
        raise error_at(first, "has a two-digit year, and the column's century is unclear; write the years in full")
    return starts


def _split(cell: str, in_minutes: bool) -> tuple[str, int, bool]:
    """The date's text, the nanoseconds since its midnight in UTC, and whether a zone was given."""
    if len(cell) >= _LONGEST_CELL:
        return cell, 0, False
    if _MAY_BE_DURATION.match(cell) and (span := read_duration(cell, partial(_clock, in_minutes))) is not None:
        return "", span, False
    if compact := _COMPACT.fullmatch(cell):
        day, hours, minutes, seconds, zone = compact.groups("")
        cell = f"{day} {hours or '00'}:{minutes or '00'}:{seconds or '00'}{zone}"
    found = _PARTS.fullmatch(cell)
    if not found:
        return cell, 0, False
    day, hours, minutes, seconds, fraction, half, zone = found.groups()
    if seconds is None and (fraction or in_minutes) and not day:
        hours, minutes, seconds = "0", hours, minutes
    elif int(minutes) > 59 or int(seconds or 0) > 60 or (day and int(hours) > 24):
        return cell, 0, False
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    whole = 3600 * hour + 60 * int(minutes) + int(seconds or 0) - _offset(zone)
    return day, whole * SECOND + (int(fraction[1:10].ljust(9, "0")) if fraction else 0), zone is not None


def _clock(in_minutes: bool, text: str) -> int | None:
    """The nanoseconds of a time that has no date; None for other text."""
    day, clock, _ = _split(text, in_minutes)
    return None if day else clock


@cache
def _offset(zone: str | None) -> int:
    """The seconds by which a zone such as +05:30 is ahead of UTC."""
    if not zone or zone[0] not in "+-":
        return 0
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return int(zone[0] + "1") * (3600 * int(digits[:2]) + 60 * int(digits[2:]))
