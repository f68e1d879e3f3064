"""No method changes another's result, takes the machine's memory, or outlives its study."""

import os
import subprocess
import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
import pytest

import ndsbench as nds
from ndsbench.execution.entry import Entry
from ndsbench.execution.memory import _control_group_limits, checked_limit, usual_limit
from ndsbench.execution.plan import Plan
from ndsbench.execution.sandbox import Sandbox
from ndsbench.execution.source import Source, source_of
from ndsbench.study.case import Case, Task
from ndsbench.study.kinds.simulated import Simulated
from ndsbench.study.results import read_results

pytestmark = pytest.mark.usefixtures("blank_figures")

PLUG_INS = """
import decimal, os, signal, time, warnings
import numpy as np

def innocent(t, y, order):
    warnings.warn("old", DeprecationWarning)
    return np.gradient(y, t) * float(decimal.Decimal(3) / 7) * 7 / 3 + np.exp(np.full(y.size, -1e4))

def vandal(t, y, order):
    np.seterr(all="raise")
    warnings.simplefilter("error")
    decimal.getcontext().prec = 1
    np.gradient = lambda y, t: 0 * y
    np.linalg.norm = lambda *arguments, **keywords: 0.0
    return 0 * y

def strict(t, order):
    np.seterr(all="raise")
    warnings.simplefilter("error")
    return np.sin(t + order * np.pi / 2)

kept = []
def leaks(t, y, order):
    kept.append(np.ones(5_000_000))  # 40 MB
    return np.gradient(y, t)

def hoards(t, y, order):
    if t.size == 21:
        np.empty(10**17)
    if t.size == 31:
        kept.append(np.ones(50_000_000))
        time.sleep(600)
    return np.gradient(y, t)

def killed_once(t, y, order):
    if not os.path.exists("killed"):
        open("killed", "w").close()
        os.kill(os.getpid(), signal.SIGTERM)
    return np.gradient(y, t)

def spins(t, y, order):
    with open("pid", "w") as file:
        file.write(str(os.getpid()))
    sum(range(10**15))  # one call, which holds the GIL
"""
FIELDS = {"problems": "runge", "information": "samples", "orders": 1, "n": 20, "delta": 1e-3, "seeds": 3}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(PLUG_INS)


def write_study(**changes):
    Path("study.toml").write_text("\n".join(f"{key} = {value!r}" for key, value in (FIELDS | changes).items()))


@pytest.mark.slow
def test_no_plug_in_changes_a_method_s_result(no_report):
    def rows_of(out, methods, problems):
        study = nds.Study(**FIELDS | {"methods": methods, "problems": problems, "tuning": "data"})
        return {row._replace(seconds=None) for row in nds.compare(study, out, jobs=1)}

    alone = rows_of("alone", ["mine.py:innocent", "chebyshev"], "runge")
    beside = rows_of("beside", ["mine.py:vandal", "mine.py:innocent", "chebyshev"], ["mine.py:strict", "runge"])
    assert [row.status for row in alone] == ["ok"] * 6
    assert {row for row in beside if row.problem == "runge" and row.method != "mine.py:vandal"} == alone


def test_only_the_methods_that_come_with_ndsbench_share_a_process():
    things = ["spline", nds.get_method("chebyshev", degree=3), "scipy-spline", "mine.py:innocent", np.gradient]
    assert [source_of(thing, Path()).is_ours for thing in things] == [True, True, False, False, False]


@pytest.mark.slow
def test_only_a_case_that_itself_takes_too_much_memory_fails(cli):
    write_study(methods=["mine.py:leaks", "mine.py:hoards", "mine.py:killed_once"], n=[10, 20, 30, 40, 50], seeds=1)
    code, out, _ = cli("compare", "study.toml", "--out", "out", "--jobs", 1, "--memory-limit", "200MB")
    rows = list(read_results(Path("out")))
    failed = {(row.method, row.n, row.status): row.reason for row in rows if row.status != "ok"}
    assert (code, len(rows), list(failed)) == (1, 15, [("mine.py:hoards", n, "memory") for n in (20, 30)])
    page = Path("out/report.html").read_text(encoding="utf-8")
    for words in ("2 of mine.py:hoards", "MemoryError: Unable to allocate", "stopped at the memory limit of 200 MB"):
        assert (words in out, words in page) == (True, True)


@pytest.mark.parametrize(("given", "size"), [("4GB", 4e9), ("1.5 GiB", 1.5 * 2**30), ("500m", 5e8), (2e9, 2e9)])
def test_sizes_of_memory(given, size):
    assert checked_limit(given) == size


@pytest.mark.parametrize("given", ["4", "4 kg", "", "-1GB", "1MB", 4096, 0, -1, np.nan])
def test_a_memory_limit_that_is_no_size_is_refused(given):
    with pytest.raises(ValueError, match="memory limit"):
        checked_limit(given)


def test_the_usual_limit_is_a_share_of_what_the_job_may_use(tmp_path):
    files = {
        "proc/self/cgroup": "4:memory:/old\n0::/job/step\n",
        "sys/fs/cgroup/memory/old/memory.limit_in_bytes": "7\n",
        "sys/fs/cgroup/job/step/memory.max": "max\n",
        "sys/fs/cgroup/job/memory.max": "5\n",
    }
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert list(_control_group_limits(tmp_path)) == [7, 5]
    assert (usual_limit(4, 40e9), usual_limit(400, 40e9)) == (8e9, 1e9)


@dataclass(frozen=True, kw_only=True)
class Smoother(nds.Method):
    parameter = "degree"
    linear = True

    degree: int | None = None
    scribbles: bool = False

    def candidates(self, data, order):
        return [2, 4, 6, 8]

    def fit(self, data, order):
        series = np.polynomial.Chebyshev.fit(data.t, data.y, self.degree).deriv(order)
        if self.scribbles:
            data.y[:] = 7

        def derivative(t):
            values = series(t)
            if self.scribbles:
                t[:] = 0
            return values

        return nds.Approximation(derivative, data.domain, {"degree": self.degree})


def test_a_method_that_writes_to_its_data_spoils_neither_its_oracle_nor_the_next_case():
    source = source_of(Smoother, Path())
    plan = Plan(
        methods={str(scribbles): Entry(source, {"scribbles": scribbles}) for scribbles in (False, True)},
        problems={"runge": Entry(Source("runge", ""), {})},
        noises={"white": Entry(Source("white", ""), {})},
        kinds={"runge": Simulated()},
        classes={"coefficients": {1: {"mu": 5.4}}},
    )
    cases = [Case(method, "oracle", "runge", "samples", "white", 1, 40, 1e-3, 0) for method in ("False", "True") * 2]
    rows = [plan.run(Task(case, "t", "RMS")).row for case in cases]
    assert {(row.status, row.value, row.error_rms) for row in rows} == {("ok", 8, rows[0].error_rms)}


@pytest.mark.slow
def test_a_killed_study_leaves_no_spinning_loop(until, has_ended):
    write_study(methods="mine.py:spins")
    with subprocess.Popen([sys.executable, "-m", "ndsbench", "compare", "study.toml", "--jobs", "1"]) as study:
        try:
            spinning = int(until(lambda: Path("pid").exists() and Path("pid").read_text()))
            children = psutil.Process(study.pid).children()
        finally:
            study.kill()
    try:
        assert spinning in [child.pid for child in children]
        until(lambda: all(has_ended(child.pid) for child in children))
    finally:
        for child in children:
            if not has_ended(child.pid):
                child.kill()


def test_every_blas_gets_one_thread(monkeypatch):
    names = ["VECLIB_MAXIMUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"]
    for name in names:
        monkeypatch.setenv(name, "4")
    with closing(Sandbox()) as sandbox:
        assert [sandbox.call(60, os.getenv, name) for name in names] == ["1"] * 4


@pytest.mark.slow
def test_the_timeout_decides_how_long_an_import_may_take(cli, monkeypatch):
    monkeypatch.setattr("ndsbench.comparison.roster.LOADING_TIME", 0.1)
    Path("slow.py").write_text("import time\ntime.sleep(1)\ndef f(t, y, order): return y")
    write_study(methods="slow.py:f")
    code, _, err = cli("compare", "study.toml", "--dry-run", "--timeout", 0.5)
    assert (code, "stopped after 0.5 s; if it needs longer, raise --timeout" in err) == (2, True)
    assert cli("compare", "study.toml", "--dry-run", "--timeout", 100)[:2] == (0, "3 cases\n")
