"""Clocks and dates that are written as plain numbers, such as 074259 before 074300."""

import re
from typing import NamedTuple

import numpy as np

from ..common.types import Array
from .cells import MISSING_WORDS
from .numbers import ErrorAt


class _Form(NamedTuple):
    """A way to pack a time or a date into a number.

    `fields` has the range of each two-digit field, from the last. `least` and `most` bound the whole number.
    """

    fields: tuple[tuple[int, int], ...]
    least: int
    most: int


_FORMS = {
    "yyyymm": _Form(((1, 12),), 180001, 220012),
    "hhmm": _Form(((0, 59),), 0, 2400),
    "hhmmss": _Form(((0, 59), (0, 59)), 0, 240000),
    "yymmdd": _Form(((1, 31), (1, 12)), 101, 991231),
}
CLOCK_FORMS = ("hhmm", "hhmmss")

_TIME_OF_DAY = re.compile(
    r"time|clock|stamp|zeit|heure|uhr|(?<![a-z])(t|ts|tod|hour|h?ora|utc?|gmt|lst|[ecmp][sd]t|ces?t)(?![a-z])",
    re.IGNORECASE,
)
_NOT_OF_DAY = re.compile(r"elapsed|(?<![a-z])([mµun]?s|m?sec(ond)?s?|min(ute)?s?|days?|ticks)(?![a-z])", re.IGNORECASE)

# All empirical.
_JUMP = 1.5  # times the usual step
_SHORT_MONTH = 3  # days that a month may lack of 31
_SURE_CARRIES = 2  # from one field into the next that short numbers must show, since 0, 10 … 50, 100 is a common series
_LONG_NUMBER = 10_000
_STEADY_SHARE = 0.9  # of a clock's steps are the usual one


def packed_form(x: Array) -> str | None:
    """The form, such as "hhmm", in which x runs evenly though as a number it jumps where a field carries; or None."""
    x = x[~np.isnan(x)].astype(float)
    if x.size < 2:
        return None
    x = x if x[0] < x[-1] else x[::-1]
    if not (x % 100).any() and x.max() >= _LONG_NUMBER and _runs_evenly(x / 100, _FORMS["hhmm"], 1):
        return "hhmmss"  # at whole minutes
    needed = 1 if x.max() >= _LONG_NUMBER else _SURE_CARRIES
    return next((name for name, form in _FORMS.items() if _runs_evenly(x, form, needed)), None)


def _runs_evenly(x: Array, form: _Form, needed: int) -> bool:
    if not form.least <= x.min() <= x.max() <= form.most:
        return False
    rest = x
    count = np.zeros(x.size)  # in the last field's units
    scale = 1
    for least, most in form.fields:
        rest, field = np.divmod(rest, 100)
        if field.min() < least or field.max() >= most + 1:
            return False
        count += scale * field
        scale *= most - least + 1
    steps = np.diff(count + scale * rest)
    plain = np.diff(x)
    moved = plain != 0
    carries = np.abs(plain - steps) > 1
    ordinary = steps[moved & ~carries]
    if not ordinary.size or not carries.any():
        return False
    usual = np.median(ordinary)
    slack = _SHORT_MONTH if form is _FORMS["yymmdd"] else 0
    jumps = carries & (plain > _JUMP * usual) & (steps > 0) & (steps <= _JUMP * usual + slack)
    return bool(usual > 0 and jumps.sum() >= needed and 2 * jumps.sum() >= carries.sum())


def names_a_clock(name: str) -> bool:
    """Whether a column's name says that it holds times of day, and gives no unit such as seconds."""
    return bool(_TIME_OF_DAY.search(name)) and not _NOT_OF_DAY.search(name)


def ticks_steadily(x: Array) -> bool:
    """Whether nearly all steps of x are equal, if it is read as a packed clock."""
    x = x[~np.isnan(x)]
    count = x % 100 + 60 * (x // 100 % 100) + 3600 * (x // 10_000)
    steps = np.diff(count)
    return bool(np.isclose(steps, np.median(steps)).mean() >= _STEADY_SHARE)


def is_padded(cells: list[str], form: str) -> bool:
    """Whether leading zeros fill each number out to the form's width."""
    wholes = [re.split("[.,]", cell)[0] for cell in cells if cell.lower() not in MISSING_WORDS]
    return {len(whole) for whole in wholes} == {len(form)} and any(whole[0] == "0" for whole in wholes)


def with_colons(cells: list[str], form: str, error_at: ErrorAt) -> list[str]:
    """Times that are packed in this form, written as hh:mm:ss."""
    out = []
    for row, cell in enumerate(cells):
        if cell.lower() in MISSING_WORDS:
            out.append("")
            continue
        whole, _, fraction = cell.replace(",", ".").partition(".")
        digits = whole.zfill(len(form)).ljust(len("hhmmss"), "0")
        found = re.fullmatch(r"(\d\d)([0-5]\d)([0-5]\d|60)", digits) if len(whole) <= len(form) else None
        if not found or not re.fullmatch(r"\d*" if form == "hhmmss" else "0*", fraction):
            raise error_at(row, f"is not a time of the form {form}; mend it, or state the form with --clock")
        out.append(f"{':'.join(found.groups())}.{fraction or 0}")
    return out
