"""`ndsbench field`, on the field x²y."""

import io

import numpy as np
import pytest

X, Y = np.meshgrid(np.arange(20) / 3, np.arange(16) / 10, indexing="ij")
VALUES = X**2 * Y


def columns(text):
    return np.genfromtxt(io.StringIO(text), delimiter=",", names=True)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("u.npy", VALUES)


def test_a_grid_gives_an_array_and_a_picture(cli, tmp_path):
    values = VALUES.copy()
    values[3, 4], values[10, 8] = -999, 500
    np.save("u.npy", values)
    code, out, err = cli("field", "u.npy", "--step", "1/3,0.1", "--missing", -999, "-o", "d.npy", "--plot", "d.svg")
    assert (code, out) == (0, "")
    assert "1 outlier set aside, at [10, 8]" in err
    np.testing.assert_allclose(np.load("d.npy"), np.where(values == -999, np.nan, [2 * X * Y, X**2]), atol=0.01)
    assert "∂u / ∂y" in (tmp_path / "d.svg").read_text(encoding="utf-8")


def test_a_shuffled_table_with_rounded_axes_is_a_grid_and_keeps_its_order(cli):
    order = np.random.default_rng(0).permutation(X.size)
    table = np.c_[VALUES.ravel(), Y.ravel(), X.ravel()][order]
    np.savetxt("u.csv", table, ["%.9f", "%.1f", "%.3f"], ";", header="heat;north;east", comments="")
    code, out, err = cli("field", "u.csv", "-x", "east", "-y", "north", "-r", "1,1")
    found = columns(out)
    assert (code, found.dtype.names) == (0, ("x", "y", "value", "derivative", "lower", "upper"))
    assert "a grid of 20 × 16" in err
    np.testing.assert_allclose(found["derivative"], 2 * table[:, 2], atol=0.01)
    assert (found["lower"] < found["upper"]).all()


def test_a_scattered_table_names_the_lines_of_its_outliers(cli):
    x, y = np.random.default_rng(1).random((2, 150))
    values = x**2 * y + np.random.default_rng(2).normal(0, 1e-3, 150)
    values[40] = 9
    np.savetxt("u.txt", np.c_[values, y, x], header="u Y X", comments="")
    code, out, err = cli("field", "u.txt")
    assert (code, "scattered" in err, "on line 42;" in err) == (0, True, True)
    np.testing.assert_allclose(columns(out)["y_derivative"], x**2, atol=0.03)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.npy"], "there is no file"),
        (["u.npy", "-r", "1"], "each of the field's 2 axes"),
        (["u.npy", "-r", "curl"], "--order must be"),
        (["u.npy", "--step", "1,2,3"], "one for each of the 2 axes"),
        (["u.npy", "--periodic", "t"], "unknown axis 't'"),
        (["u.npy", "-o", "u.npy"], "is the input file"),
        (["line.npy"], "two or three axes"),
        (["cut.npy"], "cannot be read"),
        (["two.csv"], "needs the columns x, y and value"),
        (["wide.csv"], "save it as .npy"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, tmp_path, arguments, message):
    np.save("line.npy", X[0])
    (tmp_path / "cut.npy").write_bytes((tmp_path / "u.npy").read_bytes()[:200])
    np.savetxt("two.csv", VALUES[:, 1:3], delimiter=",")
    np.savetxt("wide.csv", VALUES, delimiter=",")
    code, out, err = cli("field", *arguments)
    assert (code, out) == (2, "")
    assert message in err.splitlines()[-1]
