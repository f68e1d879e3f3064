"""The recipes of docs/architecture.md, followed in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]

METHOD = """
from ndsbench import Method
from ndsbench.toolkit import Spectrum, from_series

class Line(Method):
    def fit(self, data, order):
        return from_series(Spectrum(data).truncated(1), order, data.domain)
"""
EDITS = {
    "problems/functions.py": ("def kink(", "def square(t, order):\n    return [t * t, 2 * t][order]\n\ndef kink("),
    "problems/catalog.py": ("FIXED = {", 'FIXED = {"square": Problem(functions.square, highest_order=1),'),
    "problems/noise.py": ('"white": white,', '"white": white, "tilt": lambda values, delta, rng, t: delta * t,'),
    "problems/information.py": (
        "INFORMATION = {",
        'INFORMATION = {"cubic": Information("", lambda n, rng: np.linspace(-1, 1, n + 1) ** 3),',
    ),
    "study/metrics.py": (
        "METRICS = {",
        'METRICS = {"bias": Metric("bias", "", lambda error, truth: error.mean(), True),',
    ),
    "study/case.py": (
        "\n    @property\n    def case(",
        "    bias: float | None = None\n\n    @property\n    def case(",
    ),
}
STUDY = """
methods = "line"
problems = "square"
noise = "tilt"
information = "cubic"
rank_by = "bias"
orders = 1
n = 10
delta = 0.25
seeds = 1
"""


@pytest.mark.slow
def test_a_method_a_problem_a_noise_a_grid_and_a_metric_each_take_one_file_and_a_line(tmp_path):
    shutil.copytree(ROOT / "ndsbench", tmp_path / "ndsbench")  # with its compiled kernels
    for name, (old, new) in EDITS.items():
        path = tmp_path / "ndsbench" / name
        path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    (tmp_path / "line.py").write_text(METHOD)
    (tmp_path / "line-1.dist-info").mkdir()
    (tmp_path / "line-1.dist-info" / "METADATA").write_text("Name: line\nVersion: 1\n")
    (tmp_path / "line-1.dist-info" / "entry_points.txt").write_text("[ndsbench.methods]\nline = line:Line\n")
    (tmp_path / "study.toml").write_text(STUDY)
    command = [sys.executable, "-m", "ndsbench", "compare", "study.toml", "--out", "out", "--jobs", "1"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ, capture_output=True, text=True)
    assert (done.returncode, "Ranking on cubic" in done.stdout) == (0, True), done.stderr
    # On a symmetric grid the line has the noise's slope, and the true slopes have mean zero.
    assert pd.read_csv(tmp_path / "out" / "results.csv").bias.tolist() == pytest.approx([0.25])
