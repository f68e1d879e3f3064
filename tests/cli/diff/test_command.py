import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from ndsbench.problems.catalog import MOON_DAYS, moon_table

SQUARE = "t,y\n3,9\n0,0\n1,1\n,7\n2,\n4,16\n6,36\n"


def frame(text):
    return pd.read_csv(io.StringIO(text))


@pytest.fixture
def square(tmp_path):
    (tmp_path / "square.csv").write_text(SQUARE)
    return tmp_path / "square.csv"


@pytest.mark.parametrize("method", ["auto", "spline", "finite-difference"])
def test_every_row_comes_back_in_its_place(cli, square, method):
    code, out, err = cli("diff", square, "--method", method)
    found, t = frame(out), np.array([3, 0, 1, np.nan, 2, 4, 6])
    assert (code, list(found)) == (0, ["x", "value", "derivative", "lower", "upper"])
    np.testing.assert_allclose(found.to_numpy().T, [t, t**2, 2 * t, 2 * t, 2 * t], atol=1e-9)
    assert "1 missing value, on line 6" in err
    assert "no x, on line 5" in err


def test_standard_input_with_a_step():
    command = [sys.executable, "-m", "ndsbench", "diff", "-", "--step", "0.5", "--order", "2"]
    done = subprocess.run(command, input="0\n1\n4\n9\n16\n", capture_output=True, text=True, check=True)
    assert frame(done.stdout).derivative.tolist() == pytest.approx([8] * 5)


def test_dates_are_written_as_dates(cli, tmp_path):
    (tmp_path / "d.csv").write_text("".join(f"{day}.01.2024;{864 * day},0\n" for day in range(11, 16)))
    found = frame(cli("diff", tmp_path / "d.csv")[1])
    assert (found.x[0], found.derivative[0]) == ("2024-01-11T00:00:00", pytest.approx(0.01))


def test_files_are_written(cli, square, tmp_path):
    assert cli(
        "diff",
        square,
        "-o",
        tmp_path / "o.csv",
        "--plot",
        tmp_path / "p.png",
        "--method",
        "chebyshev",
        "--set",
        "degree=1",
    )[:2] == (0, "")
    assert pd.read_csv(tmp_path / "o.csv").derivative.dropna().round(9).nunique() == 1
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_coefficients(cli, tmp_path):
    np.savetxt(tmp_path / "c.csv", moon_table("coeffs"), delimiter=",", header="k,x,y,z")
    out = cli(
        "diff", tmp_path / "c.csv", "-y", "z", "--coefficients", "standard", "--domain", *MOON_DAYS, "--points", 17
    )[1]
    found, check = frame(out).set_index("x"), moon_table("check")[:-1]
    assert found.derivative[check[:, 0]].to_numpy() == pytest.approx(check[:, 7], rel=1e-13)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-y", "yy"], "did you mean 'y'"),
        (["-y", "3"], "has 2"),
        (["-x", "y"], "y must be another"),
        (["--step", "1"], "choose it with -y"),
        (["--method", "splin"], "did you mean 'spline'"),
        (["--order", "-1"], "--order"),
        (["--order", "9"], "distinct points"),
        (["--domain", "0", "1"], "--coefficients"),
        (["-o", "no/such/folder.csv"], "no folder"),
        (["-o", "square.csv"], "is the input"),
    ],
)
def test_bad_input_exits_2_with_a_line(cli, square, monkeypatch, flags, words):
    monkeypatch.chdir(square.parent)
    code, out, err = cli("diff", square, *flags)
    assert (code, out, square.read_text()) == (2, "", SQUARE)
    assert words in err.splitlines()[-1]


def test_real_files(cli, shared_data):
    def run(name, *flags):
        return frame(cli("diff", shared_data / name, *flags)[1])

    log = pd.read_csv(shared_data / "arbin_CS2_33_8_18_10.csv")
    current = 3600 * run("arbin_CS2_33_8_18_10.csv", "-x", "Test_Time", "-y", "Charge_Capacity").derivative
    assert current[log.Step_Index == 2][5:-5].to_numpy() == pytest.approx(0.55, abs=0.005)
    heating = run("perkinElmer_tga4000.txt", "-y", "Program Temperature")
    assert (len(heating), heating.derivative[80:1000].to_numpy()) == (1155, pytest.approx(40, abs=0.01))
    assert (len(spectrum := run("cary_uv.txt")), spectrum.x[0] > spectrum.x[1]) == (551, True)
    assert len(run("Pezzack.txt", "-y", "Noisy")) == 142
    for name, column in (("balltoss.txt", "y"), ("vaughan1982.csv", "height_m")):
        assert run(name, "-y", column, "--order", 2).derivative.median() == pytest.approx(-9.81, abs=0.25)
    code, _, err = cli("diff", shared_data / "setaram_dsc_mangled.csv")
    assert (code, "line 2" in err, "50.026.184" in err) == (2, True, True)


def test_short_rows_and_an_x_that_turns_back_get_warnings(cli, tmp_path):
    (tmp_path / "d.tsv").write_text(
        "t\ta\tb\n" + "".join(f"{i % 10}\t{i}" + "\t1" * (i != 5) + "\n" for i in range(20))
    )
    err = cli("diff", tmp_path / "d.tsv")[2]
    assert ("too few cells on line 7" in err, "turns back on lines 12-13" in err) == (True, True)


@pytest.mark.parametrize(("name", "warned"), [("o.xlsx", True), ("o.ODS", True), ("o.csv", False)])
def test_a_spreadsheet_s_name_gets_csv_and_a_warning(cli, table, tmp_path, name, warned):
    t = np.arange(20) / 4
    code, _, err = cli("diff", table(t=t, y=t**2), "-r", 2, "--out", tmp_path / name)
    assert (code, "warning: the output is CSV text" in err) == (0, warned)
    assert np.loadtxt(tmp_path / name, delimiter=",", skiprows=1)[:, 2] == pytest.approx(2)


def test_an_input_that_cannot_be_opened(refusal, tmp_path):
    assert refusal(tmp_path / "absent.csv") == f"ndsbench: there is no file {tmp_path / 'absent.csv'}"
    assert refusal(tmp_path).startswith(f"ndsbench: cannot read {tmp_path}: ")
