"""Dates, clocks and counters give the right x, or a warning; ordinary numbers get none."""

import datetime

import numpy as np
import pytest


def column(cells, name="t", preamble=""):
    return f"{preamble}{name};y\n" + "".join(f"{cell};{i}.5\n" for i, cell in enumerate(cells))


def seconds(table):
    x = table.abscissa(0)
    return ((x - x[0]) / np.timedelta64(1, "s")).tolist()


def warnings_of(table):
    table.abscissa(0)
    return " ".join(note for note in table.notes if note.startswith("warning"))


def moments(start, step, count=12):
    return [datetime.datetime.fromisoformat(start) + datetime.timedelta(seconds=step * i) for i in range(count)]


@pytest.mark.parametrize(
    ("form", "order"),
    [
        *[(form, "ymd") for form in ("%y-%b-%d", "%y/%b/%d", "%y %B %d", "%y%b%d", "%y-%m-%d", "%y-%b-%d %H:%M")],
        *[(form, "dmy") for form in ("%d-%b-%y", "%d%b%y", "%d. %B %y", "%d.%m.%y")],
        *[(form, "mdy") for form in ("%b %d, %y", "%b-%d-%y", "%m/%d/%y")],
        *[
            (form, None)
            for form in ("%Y-%b-%d", "%b %Y %d", "%d/%b/%Y", "%a, %d %b %Y %H:%M:%S", "A.D. %Y-%b-%d %H:%M")
        ],
        *[(form, None) for form in ("%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%SZ", "%Y%m%d_%H%M%S")],
        ("%d %b %Y", "ymd"),
    ],
)
@pytest.mark.parametrize("year", [1969, 1975, 1999, 2024, 2068])
def test_every_spelling_gives_the_same_day_and_century(read, form, order, year):
    days = moments(f"{year}-02-23", 86400)
    table = read(column(f"{day:{form}}" for day in days), dates=order)
    assert np.array_equal(table.abscissa(0), np.array(days, "datetime64[ns]"))


@pytest.mark.parametrize(
    "cells",
    [
        "23-Dec-01 24-Jan-01 24-Feb-01",
        "24-Mar-30 24-Mar-31 24-Apr-01",
        "24-Mar-01T06:00 24-Mar-01T18:00 24-Mar-02T06:00",
        "15-06-01 15-06-02 15-06-03",
    ],
)
def test_a_year_that_may_come_first_is_not_guessed(read, cells):
    with pytest.raises(ValueError, match="--dates ymd"):
        read(column(cells.split())).abscissa(0)


@pytest.mark.parametrize(
    ("cells", "form", "warns"),
    [
        ("99-Jan-01 99-Feb-01 99-Mar-01", "%y-%b-%d", False),
        ("01-Jan-01 01-Jan-02 01-Jan-03", "%d-%b-%y", True),
        ("15-Jun-01 15-Jun-02 15-Jun-03", "%d-%b-%y", True),
        ("15-Jun-09 15-Jun-07 15-Jun-03", "%d-%b-%y", True),
        ("15-Jun-02 15-Jun-01 15-Jun-03 15-Jun-01", "%d-%b-%y", True),
        ("15-Jun-01 15-Jun-02 15-Jul-03 15-Jul-04", "%d-%b-%y", True),
        ("15-Jun-01T09:00 15-Jun-02T11:30 15-Jun-03T10:00", "%d-%b-%yT%H:%M", True),
        ("24-Mar-01 24-Mar-02 24-Mar-03", "%d-%b-%y", True),
        ("31-Dec-10 31-Dec-11 31-Dec-12", "%d-%b-%y", True),
    ],
)
def test_a_year_that_is_no_day_and_a_yearly_series(read, cells, form, warns):
    table = read(column(cells.split()))
    expected = [datetime.datetime.strptime(cell, form) for cell in cells.split()]
    assert np.array_equal(table.abscissa(0), np.array(expected, "datetime64[ns]"))
    assert ("--dates ymd" in warnings_of(table)) == warns


@pytest.mark.parametrize(
    "cells", ["01-Mar-24 02-Mar-24 03-Mar-24", "01-Dec-23 01-Jan-24 01-Feb-24", "30-Dec-23 31-Dec-23 01-Jan-24"]
)
def test_a_year_that_plainly_comes_last_needs_no_flag(read, cells):
    expected = [datetime.datetime.strptime(cell, "%d-%b-%y") for cell in cells.split()]
    assert np.array_equal(read(column(cells.split())).abscissa(0), np.array(expected, "datetime64[ns]"))


@pytest.mark.parametrize(
    "cell", ["2024年1月{}日", "B.C. 0044-Mar-1{} 00:00:00.0", "{} mars, 2024 à 12h", "2024-W0{}-1"]
)
def test_an_unknown_date_form_is_named(read, cell):
    with pytest.raises(ValueError, match=r"line 2.*unknown date form"):
        read(column(cell.format(i) for i in range(1, 6))).abscissa(0)


@pytest.mark.parametrize(
    ("name", "clock", "cells", "expected"),
    [
        *[(name, None, "00:50 01:00 61:10", [0, 10, 3620]) for name in ("t (mm:ss)", "T [MIN:SEC]", "m:ss")],
        *[(name, None, "00:50 01:00 01:10", [0, 600, 1200]) for name in ("t", "t (hh:mm)", "t (h:min)")],
        ("t", "mm:ss", "00:50 01:00 01:10", [0, 10, 20]),
        ("t (mm:ss)", "hh:mm", "00:50 01:00 01:10", [0, 600, 1200]),
        ("t (hh:mm:ss)", None, "0:00:50 0:01:00 0:01:10", [0, 10, 20]),
        ("t", None, "59:40 59:50 1:00:00", [0, 10, 20]),
        ("t", None, "00:10 00:10.5 00:11", [0, 0.5, 1]),
        ("t", None, "59:58.5 59:59.5 00:00.5 00:01.5", [0, 1, 2, 3]),
        ("t", None, "23:59:58 23:59:59 00:00:00", [0, 1, 2]),
        ("t", None, "11:30PM 11:45PM 12:00AM 12:15AM", [0, 900, 1800, 2700]),
        ("t", None, "00:20 00:10 00:00 23:50 23:40", [0, -600, -1200, -1800, -2400]),
        ("t", None, "12:00 18:00 00:00 06:00 12:00 18:00 00:00", [21600 * i for i in range(7)]),
        ("t", None, "23:00:00 24:00:00 25:00:00", [0, 3600, 7200]),
        ("t", None, "23:00:00 1.00:00:00 1.01:00:00", [0, 3600, 7200]),
        ("t", None, "0_days_23:00:00 1_day,_0:00:00 1d_01:00:00", [0, 3600, 7200]),
        ("t", None, "095958.5 095959.5 100000.5 100001.5", [0, 1, 2, 3]),
        ("t", None, "0830 0845 0900 0915 0930 0945 1000", [900 * i for i in range(7)]),
        ("UTC (HHMMSS)", None, "235958 235959 0 1", [0, 1, 2, 3]),
        ("t", "hhmmss", "134258 134259 134300", [0, 1, 2]),
        ("t", "hhmm", "2330 2400 30", [0, 1800, 3600]),
    ],
)
def test_clocks(read, name, clock, cells, expected):
    table = read(column([cell.replace("_", " ") for cell in cells.split()], name), clock=clock)
    assert seconds(table) == expected
    assert not any(note.startswith("warning") for note in table.notes)


@pytest.mark.parametrize(
    ("cells", "clock", "words"),
    [
        ("134258 134275 134300", "hhmmss", "line 3.*hhmmss"),
        ("1.5 2.5 3.5", "mm:ss", "leave out --clock"),
        ("06:00:00 12:00:00 18:00:00 24:00:00 30:00:00 00:00:00", None, "line 7.*add the dates"),
    ],
)
def test_clocks_that_are_refused(read, cells, clock, words):
    with pytest.raises(ValueError, match=words):
        read(column(cells.split()), clock=clock).abscissa(0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (column(f"{moment:%H%M%S}" for moment in moments("2024-01-01 13:42:55", 1)), "--clock hhmmss"),
        (column(f"{moment:%H%M%S}" for moment in moments("2024-01-01 13:55:00", 60)), "--clock hhmmss"),
        (column(f"{moment:%H%M}" for moment in moments("2024-01-01 13:00", 900)), "--clock hhmm"),
        (column(f"{moment:%y%m%d}" for moment in moments("2023-02-23", 86400)), "yymmdd"),
        (column([202310, 202311, 202312, 202401, 202402]), "yyyymm"),
        (column(["24:50", "25:00", "25:10"]), "--clock mm:ss"),
        (column(["00:50", "01:00", "01:10"], "Time (min)"), "--clock mm:ss"),
        *[(column(range(1, 9), name), "--step") for name in ("Index", "sample_no", "FrameNumber", "Scan #", "n")],
        (column(range(500, 509), "Record"), "--step"),
        (column(range(9), ""), "--step"),
        (column(range(9), "X", "Sample rate;1000\n\n"), "--step"),
    ],
    ids=lambda value: value[:24],
)
def test_a_suspect_x_gets_a_warning(read, text, words):
    assert words in warnings_of(read(text))


@pytest.mark.parametrize(
    "text",
    [
        *[column(range(9), name) for name in ("t", "x", "time (s)", "Day", "depth", "sample time", "Count (mm)")],
        column(range(9), "Time", "Sample rate;1\n\n"),
        column(range(1990, 2020), "year"),
        column(range(0, 90, 10), "sample"),
        *[column(range(start, start + 40 * step, step)) for start in (0, 74230, 202401) for step in (1, 10, 50, 100)],
        column([0, 10, 20, 30, 40, 50, 100]),
        column([1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000]),
        column(f"{i:06}" for i in range(50, 120)),
        column(range(1_700_000_000, 1_700_000_040)),
    ],
    ids=lambda text: text[:24],
)
def test_an_ordinary_x_is_left_alone(read, text):
    table = read(text)
    assert table.abscissa(0).tolist() == list(map(float, table.cells(0)))
    assert not table.notes


@pytest.mark.parametrize(
    ("name", "form", "clock"),
    [("time", "%Y%m%d;%H:%M", None), ("hhmm", "%Y-%m-%d;%H%M", None), ("time", "%Y%m%d;%H%M%S", "hhmmss")],
)
def test_packed_dates_and_times_side_by_side(read, name, form, clock):
    expected = moments("2024-01-31 22:00", 1500)
    table = read(column((f"{moment:{form}}" for moment in expected), f"date;{name}"), clock=clock)
    assert np.array_equal(table.abscissa(0), np.array(expected, "datetime64[ns]"))
