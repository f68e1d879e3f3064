"""JCAMP-DX spectra, in each of their encodings."""

import pytest

Y = [1, 2, 3, 3, 2, 1, 0, -1, -2, -3]


def spectrum(table, form="XYDATA=(X++(Y..Y))", count=10):
    header = f"##TITLE=made up\n##JCAMP-DX=4.24 $$ remark\n##XUNITS=NM\n##XFACTOR=0.5\n##YFACTOR=0.1\n##NPOINTS={count}"
    return f"{header}\n##FIRSTX=100\n##LASTX=91\n##{form}\n{table}\n##END=\n"


@pytest.mark.parametrize(
    "text",
    [
        spectrum("200 1 2 3 3 2\n190 1 0 -1 -2 -3"),
        spectrum("2.0E+02,1.0,0.2e1,3,3 $$ remark\n192,2,1,0,-10E-01\n184,-2,-3"),
        spectrum("200+1+2+3+3+2+1+0-1-2-3"),
        spectrum("200ABCCBA@abc"),
        spectrum("200ABCTBA@abc"),
        spectrum("200AJJ%jjjjjj\n182c"),
        spectrum("200AJT%jX"),
        spectrum("200AJT%j\n192BjT\n188@jU\n182c"),
        spectrum("\n".join(f"{200 - 2 * i} {y}" for i, y in enumerate(Y))),
        spectrum("; ".join(f"{200 - 2 * i}, {y}" for i, y in enumerate(Y)), "XYPOINTS=(XY..XY)"),
        spectrum(" ".join(f"{200 - 2 * i},{y},7" for i, y in enumerate(Y)), "PEAK TABLE= (XYW..XYW)"),
    ],
    ids=range(11),
)
def test_every_encoding_gives_the_same_points(read, text):
    table = read(text)
    assert table.abscissa(table.find("x", "-x")).tolist() == list(range(100, 90, -1))
    assert table.numbers(1).tolist() == [y / 10 for y in Y]


def test_numbers_of_several_digits(read):
    assert read(spectrum("200A000J5Tj20E00?", count=6).replace("91", "95")).cells(1) == (
        ["100.0", "101.5", "103.0", "91.0", "50.0", "nan"]
    )


def test_each_spectrum_is_a_table(read):
    text = "##TITLE=both\n##BLOCKS=2\n" + spectrum("200AJT%jX") + spectrum("200AS0") + "##END=\n"
    assert read(text, table="2").numbers(1).tolist() == [0.1] * 10


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (spectrum("200 1 2 3 3 2"), "5 points.*NPOINTS is 10"),
        (spectrum("200AJT%j\n192CjT\n188@jU"), "check of y on line 11"),
        (spectrum("200 1 2 3 3 2\n170 1 0 -1 -2 -3"), "x on line 11"),
        (spectrum("200 1 2 * 3"), "line 10"),
        (spectrum("200As99999999999"), "line 10"),
        (spectrum("200 1 2", "DATA TABLE=(X++(R..R)), XYDATA"), "not read"),
    ],
    ids=range(6),
)
def test_faults_name_the_format(read, text, words):
    with pytest.raises(ValueError, match=f"JCAMP-DX.*{words}"):
        read(text)
