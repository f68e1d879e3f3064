import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]


def test_help_imports_nothing_heavy():
    program = (
        "import sys\nfrom ndsbench.cli import main\n"
        "try: main(['--help'])\nfinally: print({'numba', 'matplotlib', 'numpy'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "compare" in out
    assert out.endswith("set()\n")


@pytest.mark.slow  # it must compile afresh
def test_it_works_where_no_cache_can_be_written(tmp_path):
    shutil.copytree(ROOT / "ndsbench", tmp_path / "ndsbench", ignore=shutil.ignore_patterns("__pycache__"))
    (blocked := tmp_path / "ndsbench" / "series" / "__pycache__").touch()  # a file blocks even root
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    program = (
        "import ndsbench as n; data = n.Coefficients([0, 0, 1], 'standard'); "
        "print(n.__file__, n.get_method('chebyshev').recover(data)(1))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == [str(tmp_path / "ndsbench" / "__init__.py"), "4.0"], done.stderr


def test_the_methods_folder_refuses_its_other_name():
    done = subprocess.run([sys.executable, "-c", "import methods"], cwd=ROOT, capture_output=True, text=True)
    assert "installed as 'ndsbench_methods'" in done.stderr


def test_every_package_is_in_the_wheel_s_list():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join([package, *path.parent.relative_to(ROOT / folder).parts])
        for folder, package in (("ndsbench", "ndsbench"), ("methods", "ndsbench_methods"))
        for path in (ROOT / folder).rglob("*.py")
    }
    assert set(listed) == found


@pytest.mark.slow  # it loads every installed method, with other libraries' too
def test_a_broken_plug_in_breaks_nothing_else(cli, tmp_path, monkeypatch):
    (tmp_path / "bad-1.dist-info").mkdir()
    (tmp_path / "bad-1.dist-info" / "METADATA").write_text("Name: bad\nVersion: 1\n")
    (tmp_path / "bad-1.dist-info" / "entry_points.txt").write_text(
        "[ndsbench.methods]\nabsent = nowhere:f\nbomb = bomb:f\nspline = bomb:f\n"
    )
    (tmp_path / "bomb.py").write_text("import os; os._exit(3)")
    done = subprocess.run([sys.executable, "-m", "ndsbench", "methods"], cwd=tmp_path, capture_output=True, text=True)
    lines = {line.split()[0]: line for line in done.stdout.splitlines()}
    assert done.returncode == 0
    assert ("nowhere" in lines["absent"], "exit code 3" in lines["bomb"]) == (True, True)
    assert "bandwidth (tuned)" in done.stdout


def test_bound(cli):
    code, out, _ = cli("bound", "--mu", 5.4, "--delta", 1e-6, "--target", 3.78e-4, "--json")
    answer = json.loads(out)
    methods = {found["method"]: found for found in answer["methods"]}
    assert (code, answer["fewest_n"], answer["well_posed"], answer["target"]["n_at_given_delta"]) == (0, 12, False, 13)
    assert answer["optimal_error"]["upper"] == pytest.approx(3.65572e-4, rel=1e-5)
    assert (methods["chebyshev"]["value"], methods["chebyshev"]["guarantee"]) == (
        13,
        pytest.approx(4.12299e-4, rel=1e-5),
    )
    planned = cli(
        "bound",
        "--mu",
        5.4,
        "--delta",
        answer["target"]["delta"],
        "-n",
        answer["target"]["n"],
        "--methods",
        "optimal",
        "--json",
    )
    assert 0.8 * 3.78e-4 < json.loads(planned[1])["methods"][0]["guarantee"] <= 3.78e-4


def test_bound_says_where_the_paper_is_silent(cli):
    out = cli(
        "bound", "-r", 0, "--mu", 2, "-s", 1, "-p", "inf", "--metric", "L2", "--delta", 1e-3, "--methods", "chebyshev"
    )[1]
    assert "no rate" in out
    assert "between" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["bound", "--mu", 2.5, "--delta", 1e-3], "threshold"),
        (["bound", "--mu", 5], "--delta"),
        (["compare", "--methods", "chebychev"], "did you mean 'chebyshev'"),
        (["compare", "--truth", "v"], "--data"),
        (["compare", "--redraw", "--out", ROOT / "tests"], "no finished study"),
        (["diff", "no-such-file"], "no-such-file"),
        (["dif"], "dif"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, arguments, words):
    code, out, err = cli(*arguments)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert words in err


@pytest.mark.parametrize("truth", [["--truth", "v"], []], ids=["truth", "twins"])
def test_comparing_on_one_s_own_data(cli, tmp_path, quick_studies, truth):
    t = np.linspace(0, 2, 120)
    y = np.sin(3 * t) + 0.01 * np.random.default_rng(0).standard_normal(t.size)
    pd.DataFrame({"t": t, "y": np.where(t == t[9], np.nan, y), "v": 3 * np.cos(3 * t)}).to_csv(
        tmp_path / "d.csv", index=False
    )
    code, out, _ = cli(
        "compare",
        "--data",
        tmp_path / "d.csv",
        *truth,
        "--methods",
        "spline,finite-difference",
        "--out",
        tmp_path / "o",
        "--jobs",
        1,
    )
    rows = pd.read_csv(tmp_path / "o" / "results.csv")
    errors = rows[rows.tuning == "data"].groupby("method").error_rms.median()
    assert (code, "simulated twins" in out, rows.problem.nunique()) == (0, not truth, 1 if truth else 3)
    assert 0.005 < errors["spline"] < min(0.1, errors["finite-difference"])
