"""Headers, settings, series in rows, short tables and workbooks, in the shapes that instruments write."""

import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

FAULTS = Path(__file__).parents[1] / "faults"
ROWS = "".join(f"{i / 2},{3 * i}.0,{-i}.0\n" for i in range(8))


def slope(table, x="1", y="2"):
    points = table.abscissa(table.find(x, "-x"))
    if points.dtype.kind in "mM":
        points = (points - points[0]) / np.timedelta64(1, "s")
    return np.polyfit(points - points[0], table.numbers(table.find(y, "-y")), 1)[0]


@pytest.mark.parametrize(
    ("name", "columns", "layout", "expected"),
    [
        ("year_first.csv", (), {"dates": "ymd"}, 1),
        ("mm_ss.csv", (), {}, 0.1),
        ("hhmmss.csv", (), {}, -20),
        ("logger.lvm", (), {}, 2),
        ("logger.lvm", ("X_Value", "A"), {}, 2),
        ("ruled_header.txt", ("JD", "X"), {}, 0.5),
        ("ruled_header.txt", ("2", "3"), {}, 0.5 / 86400),
        ("midnight.csv", (), {}, -1 / 3600),
        ("elapsed_clock.xlsx", (), {}, 0.01 / 3600),
        ("wells_in_rows.txt", (), {}, 1e-4),
        ("wells_in_rows.txt", ("x", "A3"), {}, 1e-4),
        ("three_tables.txt", (), {"table": "3"}, 3),
    ],
)
def test_reported_files(read, name, columns, layout, expected):
    table = read((FAULTS / name).read_bytes(), columns, **layout)
    assert slope(table, *columns) == pytest.approx(expected, rel=0.01)
    assert not any(note.startswith("warning") for note in table.notes)


def test_reported_files_that_need_a_word(read):
    scope = read((FAULTS / "scope_increment.csv").read_bytes())
    scope.abscissa(0)
    assert "only counts the rows" in scope.notes[0] and "--step" in scope.notes[0]
    assert read((FAULTS / "pose_glitches.csv").read_bytes()).find("nose x", "-y") == 1
    with pytest.raises(ValueError, match="3 tables"):
        read((FAULTS / "three_tables.txt").read_bytes())


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize("between", ["______\n", "=====\n<data>\n", "[Data]\n", "***\n\nBEGIN\n$$SOE\n"])
def test_names_above_rules_and_markers(read, between, delimiter):
    assert slope(read(f"Title\nt,a,b\n{between}{ROWS}END\n".replace(",", delimiter)), "t", "b") == pytest.approx(-2)


def test_units_with_numbers_beside_them_may_stand_apart(read):
    assert slope(read(f"t,a,b,Start,Step\ns,V,V,0.0,0.5\n\n{ROWS}"), "t", "a") == pytest.approx(6)


def test_a_preamble_above_a_title_gives_no_names(read):
    assert read(f"Operator,Ann\nResults\n{ROWS}").names == ["column 1", "column 2", "column 3"]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("preamble", "names"),
    [
        ("Device,DL-200\nRate,50 Hz\n\n", "time,pos,temp"),
        ("Device,DL-200\nRate,50 Hz\n", "time,pos,temp"),
        ("Device,DL-200,\nRate,50 Hz,\n,,\n", "time,pos,temp"),
        ("Device,DL-200\nOperator,Ann\n\n", "time,pos"),
        ("Device,DL-200\nSite,north,roof\n\n", "time,pos,temp,load"),
    ],
)
def test_settings_in_words_are_skipped(read, preamble, names, delimiter):
    rows = "".join(f"{i}.5" + f",{2 * i}.0" * names.count(",") + "\n" for i in range(8))
    table = read(f"{preamble}{names}\n{rows}".replace(",", delimiter))
    assert (table.names, table.skipped()) == (names.split(","), [1, 2])
    assert slope(table, "time", "pos") == pytest.approx(2)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("time,pos\n\ns,mm\n0,1\n1,2\n2,3\n", ["time s", "pos mm"]),
        ("depth,load\n\nft,lb\n\n0,1\n\n1,2\n\n2,3\n", ["depth ft", "load lb"]),
        (f"t,a,b\n\nyr,ft,lb\n{ROWS}", ["t yr", "a ft", "b lb"]),
        (f",nose,tail\n\nt,x,x\n{ROWS}", ["t", "nose x", "tail x"]),
        (f"clock,nose,\nt,x,y\n{ROWS}", ["clock t", "nose x", "y"]),
    ],
)
def test_upper_names_are_no_settings(read, text, names):
    assert read(text).names == names


@pytest.mark.parametrize("upper", ["id,nose,nose,tail,tail", "id,nose,,tail,"])
def test_a_column_by_several_of_its_names(read, upper):
    table = read(f"by,net,net,net,net\n{upper}\nt,x (px),y (px),x (px),y (px)\n" + "1,2,3,4,5\n" * 4)
    wanted = ("nose x", "Nose_Y", "x tail", "tail y (px)", "net tail/y")
    assert [table.find(words, "-y") for words in wanted] == [1, 2, 3, 4, 4]
    with pytest.raises(ValueError, match=r"fits columns 2 \(net nose x \(px\)\), 4"):
        table.find("net x", "-y")


@pytest.mark.parametrize(
    "settings",
    [
        "Channel,A,B\nGain,1,10\nOffset,0.5,0.1\nRange,5,2\n",
        "Channel,A,B\nX0,0,0\nStep,0.5,0.5\nSamples,8,8\n",
        "Channel,A,B\n" + "".join(f"Key {i},{i % 7},{i % 3}\n" for i in range(30)),
    ],
)
def test_settings_of_channels_are_no_table(read, settings):
    assert slope(read(f"{settings}\nt,a,b\n{ROWS}"), "t", "a") == pytest.approx(6)


def test_a_labelled_table_with_an_x_is_one(read):
    with pytest.raises(ValueError, match="2 tables"):
        read(f"name,t,y\np,1,5\nq,2,3\nr,4,9\n\nt,a,b\n{ROWS}")


@pytest.mark.parametrize(
    ("above", "count"), [("t,a\n0,1\n2,2\n", 2), ("gain,offset\n1,0\n2,0\n", 1), ("t,a\n0,1\n", 1)]
)
def test_a_short_table_counts_if_it_is_like_the_others(read, above, count):
    with pytest.raises(ValueError, match=f"holds {count} table"):
        read(f"{above}\nt,a,b\n{ROWS}", table="9")


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("Well,0,10,20,30", 0.2),
        (",0,10,20,30", 0.2),
        ("Well,0 min,10 min,20 min,30 min", 0.2),
        ("Time,0:00:00,0:00:10,0:00:20,0:00:30", 0.2),
        ("Country,2024-01-01,2024-01-02,2024-01-03,2024-01-04", 2 / 86400),
    ],
)
def test_series_that_lie_in_rows(read, head, expected):
    text = f"Plate 1\n\n{head}\nA1,1,2,3,4\nA2,2,4,6,8\nA3,9,1,5,7\n"
    assert slope(read(text, ["a2"]), y="a2") == pytest.approx(expected)
    assert slope(read(text)) == pytest.approx(expected / 2)


def test_unlabelled_series_that_lie_in_rows(read):
    assert slope(read("0,1,2,3,4,5,6,7,8\n1,4,7,10,13,16,19,22,25\n")) == pytest.approx(3)
    assert read("5 1 4 1 5 9 2 6\n", one_column=True).numbers(0).tolist() == [5, 1, 4, 1, 5, 9, 2, 6]


def test_a_column_of_labels_turns_no_ordinary_table(read):
    text = "".join(f"run{i},{i},{2 * i + 1},{i + 20},{i + 30}\n" for i in range(6))
    assert slope(read(text, ["2", "3"]), "2", "3") == pytest.approx(2)
    with pytest.raises(ValueError, match=r"is a label.*-x.*series lie in rows"):
        read("id,t,a,b,c\n" + text).abscissa(0)


def workbook(rows, form=None, edit=lambda xml: xml):
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell in book.active["A"] if form else ():
        cell.number_format = form
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")))
    return edited.getvalue()


@pytest.mark.parametrize("form", ["h:mm:ss", "hh:mm", "[h]:mm:ss", "d hh:mm"])
@pytest.mark.parametrize("hours", [range(0, 80, 5), range(80, 0, -5), range(30, 80, 5)])
def test_elapsed_times_in_a_workbook_run_past_a_day(read, form, hours):
    table = read(workbook([("t", "y"), *((hour / 24, 3600 * hour) for hour in hours)], form))
    assert slope(table) == pytest.approx(1)


def test_a_date_shown_as_a_time_stays_a_date(read):
    days = [datetime.datetime(2024, 1, day, 6) for day in (1, 2, 3)]
    table = read(workbook([(day, 1) for day in days], "h:mm"))
    assert np.array_equal(table.abscissa(0), np.array(days, "datetime64[ns]"))


FORMULAS = [("t", "y", "z"), *((i, 2 * i, f"=B{i + 2}*2") for i in range(5)), (None, "=SUM(B2:B6)")]


@pytest.mark.parametrize("stored", [b"<v></v>", b"", b"<v>0</v>"])
def test_a_formula_without_a_stored_value_is_named(read, stored):
    table = read(workbook(FORMULAS, edit=lambda xml: xml.replace(b"<v></v>", stored)))
    assert slope(table) == pytest.approx(2)
    with pytest.raises(ValueError, match=r"line 2, column 3 \(z\).*formula without a stored value"):
        table.numbers(2)


def test_formulas_throughout(read):
    with pytest.raises(ValueError, match="formula without a stored value"):
        read(workbook([("t", "y"), *[("=1+1", "=2+2")] * 4]))
    with pytest.raises(ValueError, match=r"line 3.*formula without a stored value"):
        read(workbook([("t", "y"), (0, 1), *[("=A2+1", "=B2*2")] * 4])).abscissa(0)


def test_stored_values_of_formulas_are_read(read):
    def stored(xml):
        xml = xml.replace(b"B2*2</f><v></v>", b"B2*2</f><v>0</v>").replace(b"B3*2</f><v></v>", b"B3*2</f><v>4</v>")
        return xml.replace(b'<c r="C4">', b'<c r="C4" t="str">')

    values = read(workbook(FORMULAS[:4], edit=stored)).numbers(2)
    np.testing.assert_array_equal(values, [0, 4, np.nan])


@pytest.mark.parametrize("form", ["{short}\n{long}", "{long}\n{short}"])
def test_a_long_table_beside_a_short_one_needs_no_flag(read, form):
    table = read(form.format(short="t,a\n0,1\n2,2\n", long=f"t,a,b\n{ROWS}"))
    assert (slope(table), "2 tables" in table.notes[0]) == (pytest.approx(6), True)


def test_a_number_that_a_short_table_shifts_gets_a_warning(read):
    table = read((FAULTS / "three_tables.txt").read_bytes(), table="2")
    assert (slope(table), "counts short tables too" in table.notes[0]) == (pytest.approx(2), True)


SETTINGS = "Channel,A,B\nGain,1,10\nOffset,0.5,0.1\nRange,5,2\n"


@pytest.mark.parametrize(
    ("blocks", "number", "wanted", "expected"),
    [
        (["gain,offset\n2,7\n", 1, 2], 1, [], 1),
        (["gain,offset\n2,7\n", 1, 2], 2, [], 1),
        (["gain,offset\n2,7\n", 1, 2], 3, [], 2),
        ([1, "gain,offset\n2,7\n", 2], 2, [], 2),
        (["gain,offset\n2,7\n3,16\n", 1, 2], 1, [], 9),
        (["gain,offset\n2,7\n3,16\n", 1, 2], 1, ["gain", "offset,2"], 9),
        (["gain,offset\n2,7\n3,16\n", 1, 2], 1, ["misspelt"], 9),
        (["gain,offset\n2,7\n3,16\n", 1, 2], 1, ["t", "y"], 1),
        ([SETTINGS, 1, 2], 2, [], 2),
        ([SETTINGS, 1, 2], 3, [], 2),
    ],
)
def test_a_number_that_fits_no_usable_table_counts_the_long_blocks(read, blocks, number, wanted, expected):
    """A number among the blocks stands for a long table with that slope."""
    tables = {rate: "t,y\n" + "".join(f"{i},{rate * i}\n" for i in range(6)) for rate in (1, 2)}
    text = "\n".join(tables.get(block, block) for block in blocks)
    assert slope(read(text, wanted, table=str(number))) == pytest.approx(expected)


def test_counting_the_long_blocks_gets_a_warning(read):
    assert "counts only long blocks" in read("gain,offset\n2,7\n" + f"\nt,a,b\n{ROWS}" * 2, table="1").notes[0]


def test_a_lone_table_may_be_counted_after_its_settings(read):
    assert slope(read((FAULTS / "logger.lvm").read_bytes(), table="2")) == pytest.approx(2)


def test_a_column_s_number_keeps_a_few_wide_rows_untransposed(read):
    rows = "".join(",".join(str(k * j) for j in range(1, 10)) + "\n" for k in (1, 2, 3))
    assert slope(read(rows, ["1", "7"]), "1", "7") == pytest.approx(7)


@pytest.mark.parametrize("row", [0, 2, 5])
def test_a_row_without_x_beside_labels_is_a_row(read, row):
    table = read("t,y,site\n" + "".join(f"{'NaN' if i == row else i},{i}.5,north\n" for i in range(6)))
    assert (table.names, np.isnan(table.abscissa(0)).tolist()) == (["t", "y", "site"], [i == row for i in range(6)])
