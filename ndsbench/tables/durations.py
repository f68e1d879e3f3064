"""Durations: times with a sign or a count of days, and those of ISO 8601."""

import re
from collections.abc import Callable
from decimal import Decimal

from .clocks import DAY, HOUR, SECOND

_WITH_CLOCK = re.compile(
    r"""(?:t(?=[-+]))? ([-+]?)                          # as in a countdown's T-00:10:00
    (?: (\d+) (\.|[ ]?d[ ]|[ ]days?,?[ ]) ([-+]?) )?    # days, and the clock's own sign
    (\d+:\d.*)""",
    re.IGNORECASE | re.VERBOSE,
)
_AMOUNT = r"(-?\d+(?:[.,]\d+)?)"
_ISO = re.compile(rf"([-+]?)P(?=.*\d)(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?")
_ISO_UNITS = (7 * DAY, DAY, HOUR, 60 * SECOND, SECOND)
_WHOLE_DAYS = re.compile(r"(-?\d+) days?")


def is_spelt_duration(cell: str) -> bool:
    """Whether a cell is a duration that has no clock, as "PT10M" and "3 days" are."""
    return bool(_ISO.fullmatch(cell) or _WHOLE_DAYS.fullmatch(cell))


def read_duration(cell: str, read_clock: Callable[[str], int | None]) -> int | None:
    """The nanoseconds of a duration; None for any other cell, a bare clock too. `read_clock` reads such a clock."""
    cell = cell.replace("−", "-")
    if found := _WHOLE_DAYS.fullmatch(cell):
        return int(found[1]) * DAY
    if found := _ISO.fullmatch(cell):
        sign, *amounts = found.groups("0")
        parts = (Decimal(amount.replace(",", ".")) * unit for amount, unit in zip(amounts, _ISO_UNITS, strict=True))
        return _signed(sign, round(sum(parts)))
    found = _WITH_CLOCK.fullmatch(cell)
    if not found or not (found[1] or found[2]) or (clock := read_clock(found[5])) is None:
        return None
    sign, count, word, clock_sign, _ = found.groups("")
    days = int(count or 0) * DAY
    # Python, pandas and PostgreSQL sign the days alone: "-1 day, 23:50:00" is ten minutes before zero.
    if clock_sign or (days and "day" in word.lower()):
        return _signed(sign, days) + _signed(clock_sign, clock)
    return _signed(sign, days + clock)


def _signed(sign: str, size: int) -> int:
    return int(sign + "1") * size
