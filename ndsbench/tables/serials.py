"""A workbook's dates and times, from the numbers of days that its cells hold."""

import math
from datetime import datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from openpyxl.styles.numbers import is_timedelta_format
from openpyxl.utils.datetime import WINDOWS_EPOCH

from .clocks import DAY, SECOND

_LONGEST_RUN = 3653  # days; a time later than this after the epoch belongs to a date
_LEAP_DAY = 60  # Excel's 29 February 1900, which never was
_STORED_DIGITS = 15  # that every spreadsheet program keeps
_MILLISECOND = SECOND // 1000
_TICKS = (_MILLISECOND, _MILLISECOND // 10, _MILLISECOND // 1000, 1)


def serial_texts(serials: list[float], form: str, epoch: datetime) -> tuple[list[str], float]:
    """The text of a column's cells that have this number format, and the seconds by which one may be off."""
    moments, rounding = _nanoseconds(serials)
    if is_timedelta_format(form):
        return [f"{Decimal(moment) / SECOND:.17e}" for moment in moments], rounding
    # No date lies before the epoch's first day or on the leap day, so a column that passes either is a stopwatch's.
    shows_dates = "y" in form.lower() and not (
        max(serials) < _LONGEST_RUN and any(moment // DAY in (0, _LEAP_DAY) for moment in moments)
    )
    texts = []
    for moment in moments:
        if 0 <= moment < DAY or (not shows_dates and abs(moment) < _LONGEST_RUN * DAY):
            days, clock = divmod(abs(moment), DAY)
            texts.append("-" * (moment < 0) + f"{days}d " * (days > 0) + _clock_text(clock))
        else:
            texts.append(_date_text(moment, epoch))
    return texts, rounding


def _nanoseconds(serials: list[float]) -> tuple[list[int], float]:
    """The serials in nanoseconds, and the seconds by which one may be off.

    A float cannot hold 1/24, so they go to the coarsest tick that they all fit to within their stored digits.
    """
    exact = [round(Fraction(serial) * DAY) for serial in serials]
    largest = max(map(abs, serials)) or 1
    half_digit = DAY * 10.0 ** (math.floor(math.log10(largest)) + 1 - _STORED_DIGITS) / 2
    last_bit = DAY * math.ulp(largest)
    for tick in _TICKS:
        moments = [(own + tick // 2) // tick * tick for own in exact]
        shift = max(abs(moment - own) for moment, own in zip(moments, exact, strict=True))
        if shift <= half_digit + last_bit:
            break
    if tick == _MILLISECOND:  # no accident, so these are the times that were meant
        return moments, (shift + 1) / SECOND
    if any(float(f"{serial:.{_STORED_DIGITS}g}") != serial for serial in serials):
        half_digit /= 10
    return moments, (shift + 1 + half_digit + last_bit) / SECOND


def _clock_text(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, SECOND)
    clock = time(seconds // 3600, seconds // 60 % 60, seconds % 60)
    return f"{clock}.{fraction:09}".removesuffix("000").removesuffix(".000000")


def _date_text(moment: int, epoch: datetime) -> str:
    days, clock = divmod(moment, DAY)
    if epoch == WINDOWS_EPOCH and 0 < days < _LEAP_DAY:
        days += 1
    try:
        return f"{epoch.date() + timedelta(days)}T{_clock_text(clock)}"
    except OverflowError:
        return "#VALUE!"
