"""A file as people save it reads as the clean one does, or is refused with its cause."""

import datetime
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ndsbench.tables import source
from ndsbench.tables.finder import Layout
from ndsbench.tables.reader import read_table

X = [0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75]
Y = [1.5, -2.25, 1234.125, 4.0, 0.005, -6.5, 7.75, 8.5]
ROWS = [f"{x},{y}\n" for x, y in zip(X, Y, strict=True)]
HEAD, BODY = "time,Température\n", "".join(ROWS)
CLEAN = HEAD + BODY
TOP, BOTTOM = "".join(ROWS[:4]), "".join(ROWS[4:])


def german(text, delimiter=";"):
    return text.replace(",", delimiter).replace(".", ",")


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def saved(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


NAMED = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": german(CLEAN),
    "decimal commas, tabs": german(CLEAN, "\t"),
    "decimal commas, spaces": german(CLEAN, " "),
    "quoted decimal commas": "".join('"' + german(line, '","') + '"\n' for line in CLEAN.split()),
    "thousands": CLEAN.replace("1234.125", '"1,234.125"'),
    "German thousands": german(CLEAN).replace("1234", "1.234"),
    "Fortran": CLEAN.replace("0.005", "5.0D-03"),
    "typographic minus": CLEAN.replace("-", "−"),
    "Excel's hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "aligning tabs": "time\t\tTempérature\n" + TOP.replace(",", "\t\t") + BOTTOM.replace(",", "\t"),
    "commented header": "# made today\n# " + CLEAN,
    "comments": HEAD + TOP + "# 1.0,2.0\n" + BOTTOM.replace("8.5", "8.5 # the end"),
    "empty rows": "\n" + HEAD + "\n" + TOP + ",\n\n" + BOTTOM + "\n\n",
    "double spacing": CLEAN.replace("\n", "\n\n"),
    "preamble": 'Run 7, the "long one\nRate,100\nGain,2.5\n1024,3\n\n' + CLEAN,
    "long preamble": "".join(f"Setting {i},{i}.5\n" for i in range(40)) + CLEAN,
    "units": HEAD + "s,°C\n" + BODY,
    "units in names": CLEAN.replace("ture", "ture (°C)").replace("time", "time (s)").replace(",", " "),
    "name over two lines": '"time","Température\n(°C)"\n' + BODY,
    "section title": HEAD + TOP + "2) Heating\n" + BOTTOM,
    "section title between spaces": (HEAD + TOP + "Step,2\n" + BOTTOM).replace(",", " "),
    "repeated header": HEAD + TOP + "\n" + HEAD + BOTTOM,
    "footer": CLEAN + "Total,1249.13\n\nSaved 3/8/2021 4:36 PM\nMean,156.1\n",
    "numeric footer": CLEAN + "\nPeaks\n15,100\n",
    "flags on the last rows": CLEAN.replace(",", " ").replace("8.5", "8.5 OVER"),
    "text column": CLEAN.replace("\n", ',"run 12, ""ok"""\n'),
    "ditto marks": CLEAN.replace("\n", ',"\n'),
    "workbook": workbook([["A title"], [], ["time", "Température"], *zip(X, Y, strict=True)], [["notes"]]),
    "structured array": saved(np.rec.fromarrays([X, Y], names="time,Température")),
}
UNNAMED = {
    "bare": BODY,
    "counted": "8\n" + BODY,
    "counted twice": "8,2\n\n" + BODY,
    "array": saved(np.c_[X, Y]),
    "array in rows": saved(np.array([X, Y])),
}


@pytest.mark.parametrize("form", [*NAMED, *UNNAMED])
def test_ordinary_forms(read, form):
    table = read((NAMED | UNNAMED)[form])
    assert (table.abscissa(0).tolist(), table.numbers(1).tolist()) == (X, Y)
    if form in NAMED:
        assert table.find("température", "-y") == table.find("2", "-y") == 1


def test_the_name_asked_for_tells_code_pages_apart(read):
    assert read(CLEAN.replace("Température", "Вес").encode("cp1251"), ["Вес"]).find("Вес", "-y") == 1


@pytest.mark.parametrize(
    ("cell", "missing"), [("", ()), ("NaN", ()), ("#N/A", ()), ("-999.0", ["-999"]), ("ERR", ["ERR"])]
)
def test_missing_values_keep_their_rows(read, cell, missing):
    assert np.isnan(read(CLEAN.replace("4.0", cell), missing=missing).numbers(1)).nonzero()[0].tolist() == [3]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("4.0", "4.O"), "line 5, column 2.*'4.O'"),
        (CLEAN.replace("4.0", "1_000"), "line 5"),
        (CLEAN.replace("4.0", "inf"), "line 5.*not finite"),
        (CLEAN.replace("0.75", "abc"), "line 5"),
        (CLEAN.replace("0.0,", "about 0.0,"), "line 2"),
        (CLEAN.replace("1.75", "about 1.75"), "line 9"),
        (CLEAN.replace("4.0", "4,5"), "line 5 has 3 cells"),
        (HEAD + BODY.replace(".", ","), "line 2 has 4 cells"),
        (CLEAN.replace("0.75,", "").replace(",", " "), "line 5 has 1 cells"),
        ("t;y\n0;50.026.184\n0,2;5.002.491\n0,4;50.022.881\n", "line 2.*'50.026.184'"),
        ("t\ty\n1\t1,234\n2\t2,345\n3\t3,456\n", "--decimal"),
        ("t,y\n01/02/2024,1\n02/02/2024,2\n03/02/2024,4\n", "--dates"),
        ("t;y\n1;996\n2;998\n3;1.000\n4;1.002\n", "--decimal"),
        ("t,y\n24-03-01,1\n24-03-02,2\n24-03-03,4\n", "--dates ymd"),
        ("t,y\n12/31/67,1\n12/31/68,2\n12/31/69,4\n", "century"),
        ("t,y\n12:00:00,1\n12:30:00,2\n1:00:00,4\n1:30:00,5\n", "noon"),
        ("t,y\n" + "2024-10-27 00:00:00 CEST,0\n" * 3, "line 2.*not a date"),
        ("t,y\n2024-02-28,1\n2024-02-30,2\n2024-03-01,4\n", "line 3"),
        ("t,y\n17:59:58,1\n17:59:59,2\n08:00:00,4\n", "midnight"),
        (CLEAN + "\n" + BODY, "2 tables.*--table"),
        (CLEAN + "a,b,c\n1,2,3\n4,5,6\n7,8,9\n", "2 tables"),
        (workbook(*[list(zip(X, Y, strict=True))] * 2), "2 tables.*sheet"),
        ("just words\n", "no table"),
        (b"\x00\x01\x02\xff" * 9, "binary"),
        (b"PK\x03\x04junk", "xlsx"),
        (saved(np.array([{}])), "npy"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 and "\n" not in value else "",
)
def test_damage_and_ambiguity_are_named(read, content, words):
    with pytest.raises(ValueError, match=words):
        table = read(content)
        table.abscissa(0), table.numbers(1)


def test_flags_settle_what_is_ambiguous(read):
    assert read("t\ty\n1\t1,234\n2\t2,345\n", decimal=".").numbers(1).tolist() == [1234, 2345]
    assert read(HEAD + TOP + "\n" + BODY, table="2").numbers(1).tolist() == Y
    assert read(CLEAN + "\n" + CLEAN, table="all").numbers(1).tolist() == Y + Y
    assert np.diff(read("01/02/2024,1\n02/02/2024,2\n", dates="mdy").abscissa(0)) == np.timedelta64(31, "D")


@pytest.mark.parametrize("delimiter", [";", " "])
@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d-%b-%Y %H:%M",
        "%Y/%m/%d;%H:%M:%S",
    ],
)
def test_dates(read, form, delimiter):
    moments = [datetime.datetime(2024, 1, 30, 22) + datetime.timedelta(hours=7 * i) for i in range(9)]
    text = "".join(f"{moment:{form}};{i}.5\n" for i, moment in enumerate(moments))
    assert np.array_equal(read(text.replace(";", delimiter)).abscissa(0), np.array(moments, "datetime64[ns]"))


def test_time_zones_are_taken_out(read):
    t = read("2024-03-31T01:30+01:00,1\n2024-03-31T03:00+02:00,2\n2024-03-31T01:30Z,3\n").abscissa(0)
    assert (np.diff(t) == np.timedelta64(30, "m")).all()


def test_a_single_column(read):
    assert read("y\n1,5\n2,25\n3\n", one_column=True).numbers(0).tolist() == [1.5, 2.25, 3]
    assert np.isnan(read("1\n2\n\n4\n5\n", one_column=True, missing=[""]).numbers(0)).nonzero()[0].tolist() == [2]
    for text, words in (
        ("1,5\n2,5\n3,5\n", "--decimal"),
        ("y\nOL\n2\n3\n4\n", "line 2"),
        ("y\n1\n2\n3\nerror\n5\n6\n7\n", "line 5"),
        ("y\n1\n2\n3\n4\nerror\n6\n", "line 6"),
    ):
        with pytest.raises(ValueError, match=words):
            read(text, one_column=True)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(source.MOST_BYTES + 1)
    with pytest.raises(ValueError, match="size limit"):
        read_table(str(tmp_path / "huge"), Layout(), [])


PIECES = [
    *',;\t |"#\n\n\r-.:',
    "1",
    "23",
    "4.5",
    "6,7",
    "x",
    "NaN",
    "e",
    "2024-01-31",
    "1/2/03",
    "12:30",
    "\n1,2\n",
    "é",
    "Jan",
]


@settings(max_examples=1500)
@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.sampled_from(PIECES)), max_size=25), st.booleans(), st.booleans()
)
def test_fuzzed_text_gives_a_table_or_a_clear_error(tmp_path_factory, edits, from_clean, one_column):
    text = CLEAN if from_clean else ""
    for position, piece in edits:
        text = text[:position] + piece + text[position:]
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_text(text, encoding="utf-8")
    try:
        table = read_table(str(path), Layout(), [], one_column=one_column)
        sizes = {len(table.abscissa(column)) for column in range(len(table.names))}
    except ValueError as error:
        assert any(word in str(error) for word in ("line ", "--", "the file")), error
    else:
        assert sizes == {len(table.rows)}
        lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        accounted = {*table.rows, *table.header, *(line - 1 for line in table.skipped())}
        assert all(i in accounted for i, line in enumerate(lines) if any(map(str.isdigit, line)))


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_r_s_row_labels_have_no_name(read, delimiter):
    text = '"t","y"\n' + "".join(f'"{i}",{row}' for i, row in enumerate(ROWS, 1))
    table = read(text.replace(",", delimiter))
    assert (table.abscissa(table.find("t", "-x")).tolist(), table.numbers(table.find("y", "-y")).tolist()) == (X, Y)


def test_too_few_names_are_not_trusted(read):
    with pytest.raises(ValueError, match="fewer names"):
        read("t\ty\n" + "1\t2\t3\n" * 4).find("y", "-y")


@pytest.mark.parametrize(
    "text",
    ["d,y\n20240131,1\n20240201,2\n20240202,4\n", "d,sleep\n2024-01-31,7:04\n2024-02-01,8:15\n2024-02-02,6:00\n"],
)
def test_days_are_a_day_apart(read, text):
    assert (np.diff(read(text).abscissa(0)) == np.timedelta64(1, "D")).all()
