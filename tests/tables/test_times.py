"""Durations, compact dates, padded numbers, dates that read in two ways, and a workbook's own numbers."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from .test_abscissa import column, moments, warnings_of
from .test_layouts import workbook

SPANS = [timedelta(seconds=second) for second in (-180_000, -86_400, -3725, -60, 0, 5, 3600, 90_000)]


def signed(span, form, minus="-"):
    hours, rest = divmod(abs(span).seconds, 3600)
    days = abs(span).days
    fields = {"d": days, "h": hours, "total": 24 * days + hours, "m": rest // 60, "s": rest % 60}
    return minus * (span.days < 0) + form.format(**fields)


@pytest.mark.parametrize(
    "spell",
    [
        str,
        lambda span: str(pd.Timedelta(span)),
        lambda span: pd.Timedelta(span).isoformat(),
        lambda span: signed(span, "{total}:{m:02}:{s:02}"),
        lambda span: signed(span, "{total:02}:{m:02}:{s:02},000", "−"),
        lambda span: signed(span, "{d}.{h:02}:{m:02}:{s:02}"),
        lambda span: signed(span, "{d}d {h:02}:{m:02}:{s:02}"),
        lambda span: signed(span, "P{d}DT{h}H{m}M{s}S"),
        lambda span: "T" + "+" * (span.days >= 0) + signed(span, "{total}:{m:02}:{s:02}"),
    ],
)
@pytest.mark.parametrize("spans", [SPANS, SPANS[::-1]])
def test_negative_durations(read, spell, spans):
    assert np.array_equal(read(column(map(spell, spans))).abscissa(0), np.array(spans, "m8[ns]"))


@pytest.mark.parametrize(
    ("cells", "name", "expected"),
    [
        ("-01:30|-00:30|00:30", "t (mm:ss)", [-90, -30, 30]),
        ("-01:30|-00:30|+00:30", "t", [-5400, -1800, 1800]),
        ("-0:01.5|-0:00.5|0:00.5", "t", [-1.5, -0.5, 0.5]),
        ("-1 days|0 days|1 days", "t", [-86400, 0, 86400]),
        ("-1 days -01:00:00|-01:00:00|1 day 01:00:00", "t", [-90000, -3600, 90000]),
    ],
)
def test_short_negative_durations(read, cells, name, expected):
    assert (read(column(cells.split("|"), name)).abscissa(0) / np.timedelta64(1, "s")).tolist() == expected


@pytest.mark.parametrize(
    "form",
    [
        *("%Y%m%dT%H%M%S%z", "%Y%m%dT%H%M%z", "%Y%m%dT%H%M%S.%f%z", "%Y%m%dT%H%M%S,%f%z", "%Y%m%dT%H%M%S-03:30"),
        *("%Y%m%dT%H:%M:%S%z", "%Y-%m-%dT%H%M%S%z", "%Y%m%d %H%M%S %z", "%Y%m%d-%H%M%S%z", "%Y%m%d%H%M%S%z"),
    ],
)
def test_compact_dates_with_a_zone(read, form):
    local = moments("2024-03-30 22:10-03:30", 3000)
    expected = np.array(moments("2024-03-31 01:40", 3000), "M8[ns]")
    assert np.array_equal(read(column(f"{moment:{form}}" for moment in local)).abscissa(0), expected)


@pytest.mark.parametrize("form", ["%b %Y", "%B %Y", "%b-%Y", "%Y-%b", "%m/%Y", "%Y/%m", "%YM%m", "%Y-%m"])
def test_months(read, form):
    months = pd.date_range("2023-10-01", periods=9, freq="MS")
    assert np.array_equal(read(column(months.strftime(form))).abscissa(0), months.to_numpy())


@pytest.mark.parametrize(
    ("cells", "rival"),
    [
        ("01.02.2024 02.02.2024 03.02.2024", "mdy"),
        ("01.11.2024 01.12.2024 02.01.2024", "mdy"),
        ("01/02/2024T06:00 01/02/2024T07:00 01/02/2024T08:00", "mdy"),
        ("24-Mar-01T06:00 24-Mar-01T07:00 24-Mar-01T08:00", "ymd"),
        ("01-Mar-24 02-Mar-24 03-Mar-24", "ymd"),
        ("13/03/24 14/03/24 15/03/24", "ymd"),
        ("12.02.2024 13.02.2024 14.02.2024", None),
        ("30-Dec-23 31-Dec-23 01-Jan-24", None),
        ("01.01.2022 01.01.2023 01.01.2024", None),
    ],
)
def test_a_date_that_reads_in_two_ways_gets_a_warning(read, cells, rival):
    warning = warnings_of(read(column(cells.split())))
    assert f"--dates {rival} if" in warning if rival else not warning
    assert not warnings_of(read(column(cells.split()), dates="dmy"))


EVEN = "0030 0040 0050 0100 0110 0120 0130 0140 0150 0200"
UNEVEN = "0000 0010 0020 0030 0050 0100 0150 0200 0250 0300"


@pytest.mark.parametrize(
    ("cells", "name", "clock", "is_clock", "warns"),
    [
        *[(UNEVEN, name, None, False, False) for name in ("depth", "x", "", "time (s)", "time_ms")],
        (EVEN, "frame", None, False, True),
        (EVEN, "Local time", None, True, False),
        (EVEN, "", None, True, True),
        (UNEVEN, "time", None, True, True),
        *[(EVEN, name, "none", False, False) for name in ("time", "hhmm", "frame")],
        ("20240130 20240131 20240201", "serial", "none", False, False),
    ],
)
def test_padded_numbers_are_a_clock_only_if_something_says_so(read, cells, name, clock, is_clock, warns):
    table = read(column(cells.split(), name), clock=clock)
    expected = [
        timedelta(hours=int(cell[:2]), minutes=int(cell[2:])) if is_clock else int(cell) for cell in cells.split()
    ]
    assert (table.abscissa(0) == np.array(expected, "m8[ns]" if is_clock else float)).all()
    assert ("--clock none" in warnings_of(table)) == warns


@pytest.mark.parametrize(
    ("form", "start", "step"),
    [
        ("mm:ss.000", 0, 1 / 256),
        ("mm:ss.000", -0.005, 1 / 2000),
        ("[h]:mm:ss.000", 7200, 1 / 2000),
        *[(form, 55 * 86400, 43200) for form in ("h:mm", "d hh:mm", "[h]:mm", "yyyy-mm-dd hh:mm")],
    ],
)
def test_a_workbook_s_elapsed_times_are_its_own_numbers(read, form, start, step):
    seconds = start + step * np.arange(20)
    x = read(workbook([("t", "y"), *((second / 86400, 1) for second in seconds)], form)).abscissa(0)
    found = x / np.timedelta64(1, "s") if x.dtype.kind == "m" else x
    assert found == pytest.approx(seconds, rel=0, abs=1e-9)


@pytest.mark.parametrize(("start", "step"), [("2024-03-01 12:00", 1200), ("2024-03-01", 5e-4), ("1900-02-25", 86400)])
def test_a_workbook_s_dates(read, start, step):
    days = moments(start, step)
    assert np.array_equal(read(workbook([(day, 1) for day in days])).abscissa(0), np.array(days, "M8[ns]"))
