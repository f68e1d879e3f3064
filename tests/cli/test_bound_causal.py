import json
import shutil
import subprocess

import numpy as np
import pytest
from scipy.signal import lfilter

import ndsbench as nds

PROBLEM = ["bound", "--step", 0.005, "--limit", "2=10", "--delta", 0.01]
Y = 1e3 + np.sin(0.01 * np.arange(1200)) + np.random.default_rng(0).uniform(-0.01, 0.01, 1200)

MAIN = """
#include <stdio.h>
#include "my-filter.h"
int main(void) {
    my_filter_state state = {0};
    double y;
    while (scanf("%lf", &y) == 1) printf("%.17g\\n", my_filter_update(&state, y));
    return 0;
}
"""


def answer(cli, *flags):
    code, out, _ = cli(*PROBLEM, *flags, "--json")
    assert code == 0
    return json.loads(out)


def test_the_error_for_each_delay(cli):
    found = answer(cli, "--causal", "--methods", "optimal,first-order")
    assert [row["delay"] for row in found["delays"]] == [0, 0.01, 0.02, 0.04]
    optima = [row["optimal_error"] for row in found["delays"]]
    assert optima == pytest.approx([0.63269, 0.54808, 0.49286, 0.44853], rel=1e-4)
    assert found["least_at_any_delay"] == pytest.approx(0.44722, rel=1e-4)
    for row in found["delays"]:
        optimal, other = row["methods"]
        assert optimal["over_optimum"] == pytest.approx(1, abs=1e-4)
        live = nds.stream("first-order", step=0.005, delay=row["delay"], **other["params"])
        setting = nds.SampleSetting(t=0.005 * np.arange(9), smoothness=2, limit=10, delta=0.01)
        assert nds.worst_case(live, setting).upper == pytest.approx(other["guarantee"])


def test_the_table_names_parameters_and_reasons(cli):
    code, out, _ = cli(*PROBLEM, "--delay", 0, "--methods", "difference,levant")
    assert code == 0
    assert "difference span = 13 0.6327 1.00" in " ".join(out.split())
    assert "none; found" in out
    assert "only a lower bound" in out


def test_a_target_gives_the_least_delay(cli):
    found = answer(cli, "--causal", "--target", 0.5, "--methods", "")
    assert found["target"]["delay"] == 0.02  # 2 √(δL + L²d²/2) − Ld is 0.517 at 0.015
    assert answer(cli, "--causal", "--target", 0.4, "--methods", "")["target"]["delay"] is None


@pytest.mark.parametrize(
    ("method", "flags"),
    [
        ("optimal", ["--delay", 0.015]),
        ("optimal", ["--delay", 0.0125, "--limit", "3=100", "--order", 2]),
        ("polynomial", ["--delay", 0.01]),
        ("first-order", ["--delay", 0.1]),
        ("kalman", ["--delay", 0.02, "--limit", "3=100"]),
    ],
)
def test_the_written_filter_is_the_stream(cli, tmp_path, method, flags):
    problem = PROBLEM if "--limit" not in flags else [*PROBLEM[:3], *PROBLEM[5:]]
    files = ["--write", tmp_path / "my-filter.h", "--write", tmp_path / "filter.json"]
    assert cli(*problem, *flags, "--methods", method, *files)[0] == 0
    about = json.loads((tmp_path / "filter.json").read_text())
    timing = {key: about[key] for key in ("step", "order", "delay")}
    expected = nds.stream(about["method"], **timing, **about["params"]).run(Y)
    first = round(about["settling"] / about["step"]) if method == "kalman" else 0  # which alone does not start at rest
    np.testing.assert_allclose(lfilter(about["b"], about["a"], Y - Y[0])[first:], expected[first:], atol=1e-7)

    if not (compiler := shutil.which("cc")):
        pytest.skip("there is no C compiler")
    (tmp_path / "main.c").write_text(MAIN)
    strictly = ["-std=c89", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([compiler, *strictly, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    samples = " ".join(map(str, [np.nan, *Y, np.nan, Y[-1]]))
    printed = subprocess.run([tmp_path / "main"], input=samples, capture_output=True, text=True, check=True).stdout
    estimates = np.array(printed.split(), float)
    assert np.isfinite(estimates).all()
    np.testing.assert_allclose(estimates[1:-2][first:], expected[first:], atol=1e-7)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--delay", "soon"], "--delay takes times"),
        (["--delay", "-1"], "--delay must be finite"),
        (["--delay", "0", "--n", "9"], "leave it out"),
        (["--delay", "0", "--mu", "5"], "leave one out"),
        (["--delay", "0", "--methods", "spline"], "spline"),
        (["--write", "f.c"], "needs one delay"),
        (["--write", "f.txt", "--delay", "0"], "ends in .json"),
        (["--write", "nowhere/f.c", "--delay", "0"], "no folder"),
        (["--write", "f.c", "--target", "0.1"], "no filter reaches the target"),
        (["--write", "f.c", "--target", "0.5", "--methods", "first-order"], "misses the target"),
        (["--write", "f.c", "--delay", "0", "--methods", ""], "needs a fixed linear filter"),
    ],
)
def test_bad_flags_exit_2_with_one_line(cli, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    code, out, err = cli(*PROBLEM, *flags)
    assert (code, out, message in err.splitlines()[-1]) == (2, "", True)
    assert not list(tmp_path.iterdir())
