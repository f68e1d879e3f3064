"""Empty columns, fixed-width cells, events among the rows, and names that stand far from them."""

import numpy as np
import pytest

from ndsbench.tables.columns import read_columns

from .test_layouts import workbook

T = [2.5 * i for i in range(12)]
Y = [round(20 - 3.25 * t, 3) for t in T]
Z = [900.5 + 10 * t for t in T]
ROWS = [f"{t},{y},{z}" for t, y, z in zip(T, Y, Z, strict=True)]
DIALECTS = [",.", ";,", "\t.", "|."]


@pytest.fixture
def columns(tmp_path, capsys):
    """x and y as lists, with None for a missing value, and the notes."""

    def run(content, x=None, y=None, dialect=",.", **flags):
        if isinstance(content, list):
            content = "\n".join(content).translate(str.maketrans(",.", dialect)).encode()
        (tmp_path / "data").write_bytes(content)
        found = read_columns(str(tmp_path / "data"), x=x, y=[y] if y else [], step=None, **flags)
        values = [None if np.isnan(value) else value for value in found.ys[0].values]
        return found.x.values.tolist(), values, capsys.readouterr().err

    return run


@pytest.mark.parametrize("dialect", [*DIALECTS, "workbook"])
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("form", ["t,,y,z", ",t,y,z", "t,z,,,y", ",,t,,y,,z,,"])
def test_an_empty_column_counts(columns, form, named, dialect):
    places = form.split(",")
    rows = [[dict(zip("tyz", row, strict=True)).get(name) for name in places] for row in zip(T, Y, Z, strict=True)]
    rows = [[name or None for name in places]] * named + rows
    lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
    content = workbook(rows) if dialect == "workbook" else lines
    t, y, notes = columns(content, str(places.index("t") + 1), str(places.index("y") + 1), dialect)
    assert (t, y, "warning" in notes) == (T, Y, False)
    assert columns(content, dialect=dialect)[0] == T


@pytest.mark.parametrize(("form", "x"), [("{},,{},{}", None), (",{},{},{}", "1"), (",{},{},{}", None)])
def test_numbers_that_fit_only_without_empty_columns_get_a_warning(columns, form, x):
    t, y, notes = columns([form.format(*row) for row in zip(T, Y, Z, strict=True)], x, "2")
    assert (t, y, "warning: column" in notes) == (T, Y, True)


def fixed(form, blanks=(), rows=None, strip=False):
    """Lines whose cells have these formats. `blanks` are (row, column) pairs."""
    lines = []
    for i, row in enumerate(rows or zip(T, Z, Y, strict=True)):
        cells = [format(cell, own) for cell, own in zip(row, form.split(), strict=True)]
        line = "".join(" " * len(cell) if (i, j) in blanks else cell for j, cell in enumerate(cells))
        lines.append(line.rstrip() if strip else line)
    return lines


BLANKS = {
    "none": [],
    "first row": [(0, 1)],
    "middle": [(4, 1), (5, 1), (9, 2)],
    "last column": [(3, 2), (11, 2)],
    "most of a column": [(i, 1) for i in range(2, 12)],
    "one in each row": [(i, 1 + i % 2) for i in range(12)],
}


@pytest.mark.parametrize("blanks", BLANKS)
@pytest.mark.parametrize(
    ("form", "header", "dialect", "strip"),
    [
        ("8.2f 9.2f 9.3f", "    time     load     temp", ",.", True),
        ("8.2f 9.2f 9.3f", "#   time     load     temp", ".,", False),
        ("8.2f 9.2f 9.3f", "", ",.", False),
        ("<8.2f <9.2f <9.3f", "time    load     temp", ",.", True),
        ("5.1f 7.2f 7.3f", " time   load   temp", ",.", False),
        ("5.1f 7.2f 7.3f", "", ",.", False),
        ("12.5E 12.5E 12.5E", "time load temp", ",.", False),
    ],
)
def test_fixed_width_cells_stay_in_their_columns(columns, form, header, dialect, strip, blanks):
    lines = [header] * bool(header) + fixed(form, BLANKS[blanks], strip=strip)
    expected = [None if (i, 2) in BLANKS[blanks] else y for i, y in enumerate(Y)]
    assert columns(lines, *(("time", "temp") if header else ("1", "3")), dialect)[:2] == (T, expected)


@pytest.mark.parametrize("preamble", [[], ["3", "My data set"], ["   Gain     Offset     Range"]])
@pytest.mark.parametrize(
    "lines",
    [["0 9", "10 10", "20 10"], ["0 0 -4.1", "300 2 -21.0", "600 1 -18.2"], ["0        -2.5", "300      -1.5"] * 2],
)
def test_whole_rows_that_happen_to_align_are_split_at_spaces(columns, preamble, lines):
    x, y, *_ = np.loadtxt(lines).T.tolist()
    assert columns(preamble + lines, "1", "2")[:2] == (x, y)


def test_cells_that_always_touch_are_parted_by_signs_or_by_the_header(columns):
    rows = [(1000 + t, -z, -1000 - z) for t, z in zip(T, Z, strict=True)]
    expected = [row[0] for row in rows], [row[2] for row in rows]
    assert columns(fixed("11.5E 12.5E 12.5E", rows=rows), "1", "3")[:2] == expected
    rows = [(1000 + t, 1000 + z) for t, z in zip(T, Z, strict=True)]
    assert columns(["  time  load", *fixed("6.1f 6.1f", rows=rows)], "time", "load")[1] == [row[1] for row in rows]


def test_fixed_width_headers_with_gaps(columns):
    head = ["Station 7 at noon", "", "    time     load     temp", "       s                 C", "-" * 26]
    assert columns(head + fixed("8.2f 9.2f 9.3f"), "time", "temp")[:2] == (T, Y)
    lines = head + fixed("8.2f 9.2f 9.3f", [(i, 1) for i in range(12)])
    assert columns(lines, "time", "temp")[:2] == columns(lines, "1", "3")[:2] == (T, Y)


def test_fixed_width_labels_dates_and_events(columns):
    sites = ["New York", "Oslo", ""] * 4
    rows = [(f"2024-01-{i + 10} 06:00", *row) for i, row in enumerate(zip(sites, T, Y, strict=True))]
    lines = ["when              site            t        y", *fixed("18 10 7.1f 9.3f", rows=rows)]
    lines.insert(6, "the pump was started here")
    assert columns(lines, "t", "y")[:2] == columns(lines, "3", "4")[:2] == (T, Y)


@pytest.mark.parametrize(
    "lines",
    [
        ["1.0 2.0 3.0", "2.0 4.0 6.0", "3.0 9.0", "4.0 8.0 9.0", "5.0 9.0 9.5"],
        ["8 16 3", "9 18 100", "10 20", "11 22 5", "100 200 7"],
        ["   1.00   2.00", "   2.00   4.00", "   3.00   6.00", "   4.00 8.0 1.0", "   5.00  10.00"],
    ],
)
def test_rows_that_are_not_aligned_are_not_cut(columns, lines):
    with pytest.raises(ValueError, match="cells where"):
        columns(lines)


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("places", [[0], [1], [6], [11], [2, 3, 3, 10]])
@pytest.mark.parametrize(
    "event",
    [
        "{},valve opened,",
        "{},START",
        "EVENT,{},open",
        "valve 3 opened,{}",
        ",,door shut",
        "Marker,pump on",
        "{},MARK,3",
    ],
)
def test_events_among_the_rows(columns, event, places, dialect):
    lines = list(ROWS)
    for place in reversed(places):
        lines.insert(place, event.format(T[place] - 1))
    t, y, notes = columns(["t,y,z", *lines], "t", "y", dialect)
    assert (t, y) == (T, Y)
    if "{}" in event or places != [0]:  # or it may be a second line of names
        assert f"set aside {len(places)} event" in notes


@pytest.mark.parametrize("event", ["MSG 11 trial begins", "11 MARK", "11 valve opened", "** paused **"])
def test_events_between_spaces(columns, event):
    lines = [row.replace(",", " ") for row in ["t,y,z", *ROWS[:5], event, *ROWS[5:]]]
    t, y, notes = columns(lines, "t", "y")
    assert (t, y, "1 event among the rows, on line 7" in notes) == (T, Y, True)


def test_events_as_wide_as_the_rows_are_told_by_their_type(columns):
    rows = ["DATA," + row for row in ROWS]
    t, y, notes = columns(["type,t,y,z", *rows[:4], "EVENT,7.5,77,1", *rows[4:]], "t", "y")
    assert (t, y, "1 event among the rows, on line 6" in notes) == (T, Y, True)


def test_rows_of_several_labels_are_no_events(columns):
    rows = [f"{label},{row}" for label, row in zip(["heel", "toe", "marker 3"] * 4, ROWS, strict=True)]
    assert columns(["point,t,y,z", *rows], "t", "y")[:2] == (T, Y)


def test_events_of_three_words_do_not_head_a_new_table(columns):
    rows = [row.replace(",", "\t") for row in ["t,y,z", *ROWS]]
    t, y, notes = columns([*rows[:6], "MSG\t9 TRIAL 3 START", "SFIX R 9", *rows[6:]], "t", "y")
    assert (t, y, "2 events" in notes) == (T, Y, True)


def test_events_in_a_column_of_comments(columns):
    rows = ["," + row for row in ROWS]
    lines = ["Comment,t,y,z", "began,-1,,", *rows[:4], "field set to 3 T,9", *rows[4:], "ended at step 2,30"]
    t, y, notes = columns(lines, "t", "y")
    assert (t, y, "2 events among the rows, on lines 2, 7" in notes) == (T, Y, True)


def test_a_row_with_a_remark_and_no_value_stays_a_row(columns):
    lines = ["t,y,z,remark", *(row + ",ok" for row in ROWS[:5]), f"{T[5]},,,door open", *(r + ",ok" for r in ROWS[6:])]
    assert columns(lines)[0] == T


@pytest.mark.parametrize("row", ["11,OVER,OVER", "11,ERR,3", "11,1.5 mV,2 mV", "eleven,2,3", "11,no signal,3"])
def test_a_damaged_row_is_no_event(columns, row):
    with pytest.raises(ValueError, match="line 7"):
        columns(["t,y,z", *ROWS[:5], row, *ROWS[5:]])


def test_rows_whose_x_cannot_be_read_are_not_skipped_in_silence(columns):
    notes = columns(["t,y", "ante 00:02,1", "ante 00:01,2", "00:00,3", "00:01,4", "00:02,5"])[2]
    assert "warning: skipped lines 2-3" in notes


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize(
    "preamble",
    [
        "# name 0 = time: Elapsed [s]|# name 1 = temp: Temperature [ITS-90, C]|# name 2 = load: Load|# span 0 = 0 to 9",
        "# Column 1: time (s)|# Column 2: temp (C)|# Column 3: load (N)|#",
        "# Column.1: time s|# Column.2: temp C|# Column.3: load N|# ///",
        "#   1 time   since the start|#   2 temp   of the air|#   3 load   on the beam",
        "Columns|1) time|2) temp|3) load|Data",
        "#COLUMNINFO= 1, s, time, 1|#COLUMNINFO= 2, C, temp, 2|#COLUMNINFO= 3, N, load, 3|#EOH=",
        "Unit[0]=s|Name[0]=time|Unit[1]=C|Name[1]=temp|Unit[2]=N|Name[2]=load|[Data]",
        "# Fields: time, temp, load|# made by a logger",
        "# columns = time temp load|# rate = 5",
        'VARIABLES = "time" "temp" "load"|ZONE I=12',
        "#L time  temp  load",
        "@relation run|@attribute time numeric|@attribute temp numeric|@attribute load numeric|@data",
        "# Columns:|#   time (s)|#   temp (C)|#   load (N)",
        "~Curve| time.S : since the start| temp.C : of the air| load.N : on the beam|~A",
    ],
)
def test_names_listed_in_the_preamble(columns, preamble, delimiter):
    lines = [*preamble.split("|"), *(row.replace(",", delimiter) for row in ROWS)]
    assert columns(lines, "time", "temp")[:2] == (T, Y)


@pytest.mark.parametrize(
    "preamble",
    [
        "# Channel 1: temp|# Channel 2: load",
        "* made up|# name 1 = temp|# name 2 = load|# flag = none|*END*",
        "# temp: 25 C|# load: 3|# rate: 50|Data",
    ],
)
def test_settings_and_short_lists_name_nothing(columns, preamble):
    with pytest.raises(ValueError, match="unknown column"):
        columns([*preamble.split("|"), *ROWS], "1", "temp")


@pytest.mark.parametrize("dialect", [*DIALECTS, " ."])
@pytest.mark.parametrize(
    "settings",
    [
        ["Rate,50,Hz", "Gain,2,V"],
        ["Operator,Ann", "Site,roof", "Mode,fast", "Unit,SI", ""],
        ["Gain,1,10", "Offset,0.5,0.1", "Range,5,2", "", "[Data]"],
        [f"key{i},some,words" for i in range(30)],
    ],
)
def test_names_above_settings(columns, settings, dialect):
    assert columns(["Run 7", "t,y,z", *settings, *ROWS], "t", "y", dialect)[:2] == (T, Y)
