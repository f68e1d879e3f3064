"""Cells are read as exactly the moments and numbers that they spell."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

import ndsbench as nds


def column(cells):
    return "t\ty\n" + "".join(f"{cell}\t{cell}\n" for cell in cells)


def moments(read, *cells):
    """x as text, which neither overflows nor rounds."""
    x = read("t;y\n" + "".join(f"{cell};1\n" for cell in cells)).abscissa(0)
    return [text.rstrip("0").rstrip(".") for text in np.datetime_as_string(x).tolist()]


@pytest.mark.parametrize("form", ["2024-03-01T12:00:00{}", "2024-03-01 12:00 {}", "1 Mar 2024;12:00{}"])
@pytest.mark.parametrize(
    ("zone", "utc"),
    [
        ("+05:30", "2024-03-01T06:30:00"),
        ("+0545", "2024-03-01T06:15:00"),
        ("+05", "2024-03-01T07:00:00"),
        ("-03:30", "2024-03-01T15:30:00"),
        ("-0030", "2024-03-01T12:30:00"),
        ("+12:45", "2024-02-29T23:15:00"),
        ("GMT", "2024-03-01T12:00:00"),
    ],
)
def test_an_offset_is_taken_out_to_the_minute(read, form, zone, utc):
    assert moments(read, *[form.format(zone)] * 3) == [utc] * 3


def test_the_library_takes_out_an_offset_as_files_do():
    india = timezone(timedelta(hours=5, minutes=30))
    samples = nds.Samples([datetime(2024, 3, 1, hour, tzinfo=india) for hour in (12, 13)], [0, 1])
    assert samples.origin == np.datetime64("2024-03-01T06:30")


def test_rows_with_and_without_a_zone_are_refused(read):
    with pytest.raises(ValueError, match=r"line 3.*time zone"):
        moments(read, "2024-03-01T12:00+05:30", "2024-03-01T13:00", "2024-03-01T14:00+05:30")


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2024-03-01 12:05 am", "2024-03-01T00:05:00"),
        ("2024-03-01 12:05 pm", "2024-03-01T12:05:00"),
        ("2024-03-01 1:05 p.m.", "2024-03-01T13:05:00"),
        ("2024-03-01 01:02:03.123456789", "2024-03-01T01:02:03.123456789"),
        ("2024-03-01 01:02:03,05", "2024-03-01T01:02:03.05"),
        ("2016-12-31 23:59:60", "2017-01-01T00:00:00"),
        ("2024-02-28 24:00", "2024-02-29T00:00:00"),
        ("20240301134507", "2024-03-01T13:45:07"),
        ("2024-03", "2024-03-01T00:00:00"),
        ("1600-03-01 01:02:03.5", "1600-03-01T01:02:03.5"),
        ("2500-03-01 01:02:03.5", "2500-03-01T01:02:03.5"),
    ],
)
def test_a_moment(read, cell, expected):
    assert moments(read, cell, cell, cell) == [expected] * 3


def test_a_packed_clock_keeps_its_fractions(read):
    x = read(column(["095959.25", "095959.75", "100000.5"]), clock="hhmmss").abscissa(0)
    assert (x / np.timedelta64(1, "s")).tolist() == [35999.25, 35999.75, 36000.5]


@pytest.mark.parametrize("cells", [("01/12/2024", "01/13/2024"), ("12/01/2024", "13/01/2024")])
def test_a_thirteenth_settles_the_order_of_day_and_month(read, cells):
    assert moments(read, *cells) == ["2024-01-12T00:00:00", "2024-01-13T00:00:00"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("–1.5|−2.5e−1|3", [-1.5, -0.25, 3]),
        ("1'234.5|12’345.25|3", [1234.5, 12345.25, 3]),
        ("1 234,5|12\u202f345,25|3", [1234.5, 12345.25, 3]),
        ("1.5d2|2.5D-1|3", [150, 0.25, 3]),
    ],
)
def test_numbers(read, cells, expected):
    assert read(column(cells.split("|"))).numbers(1).tolist() == expected


@pytest.mark.parametrize("marker", ["-9.5", "-9,5"])
def test_a_marker_for_missing_values_may_have_either_decimal_mark(read, marker):
    values = read(column(["1,25", "-9,50", "3,5"]), missing=[marker]).numbers(1)
    np.testing.assert_array_equal(values, [1.25, np.nan, 3.5])


def test_whole_numbers_beyond_a_float_s_digits_stay_exact(read):
    ticks = [1_700_000_000_000_000_001, 1_700_000_000_000_000_002, 1_700_000_000_000_000_005]
    assert read(column(ticks)).abscissa(0).tolist() == ticks
