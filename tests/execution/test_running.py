"""Studies survive their methods, their users and their machines."""

import functools
import importlib
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest

import ndsbench as nds

pytestmark = pytest.mark.usefixtures("blank_figures")

PLUG_INS = """
import os, time
import numpy as np
import ndsbench
from helper import FACTOR

def good(t, y, order):
    print("chatter")
    with open(os.environ["CALLS"], "a") as log:
        log.write("x")
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return FACTOR * np.gradient(y, t)

def raises(t, y, order): raise RuntimeError("<b>no luck</b>")
def hangs(t, y, order): sum(range(10**15))
def dies(t, y, order): os.abort() if t.size > 30 else os._exit(7)
def nan(t, y, order): return y * np.nan
def short(t, y, order): return y[1:]
def declines(t, y, order): raise ndsbench.Declined("not my kind")
"""
STUDY = """
methods = ["mine.py:good", {{name = "chebyshev", degree = {degree}}}]
problems = "runge"
information = "samples"
orders = 1
n = [20, 40]
delta = 1e-3
seeds = {seeds}
"""
COMMAND = [sys.executable, "-m", "ndsbench", "compare", "study.toml", "--out", "out"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # one worker unless a test asks for more, since each takes a second
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    for name, text in {
        "mine.py": PLUG_INS,
        "helper.py": "FACTOR = 1",
        "calls": "",
        "study.toml": STUDY.format(degree=9, seeds=5),
    }.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def rows(out="out"):
    return pd.read_csv(f"{out}/results.csv").drop(columns="seconds")


def wait_for_calls(folder, count):
    deadline = time.monotonic() + 120
    while (folder / "calls").stat().st_size < count:
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.slow
def test_each_failure_gets_its_status_and_the_rest_finish(cli, folder):
    methods = ",".join(f"mine.py:{name}" for name in ("good", "raises", "hangs", "dies", "nan", "short", "declines"))
    code, out, _ = cli(*COMMAND[3:], "--methods", methods, "--timeout", 1, "--jobs", 2)
    statuses = {method[8:]: set(group.status) for method, group in rows().groupby("method")}
    assert (code, len(rows()), "chatter" in out) == (1, 70, False)
    assert statuses == {
        "good": {"ok"},
        "raises": {"error"},
        "hangs": {"timeout", "abandoned"},
        "dies": {"crashed", "abandoned"},
        "nan": {"error"},
        "short": {"error"},
        "declines": {"skipped"},
    }
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("&lt;b&gt;no luck", "exit code 7", "not my kind", "NaN", "shape"))


@pytest.mark.slow
def test_errors_are_the_same_for_any_number_of_workers_and_are_the_true_ones():
    for jobs in (1, 3):
        nds.compare("study.toml", f"out{jobs}", jobs=jobs)
    pd.testing.assert_frame_equal(rows("out1"), rows("out3"), check_exact=True)

    def cubic(t, order):
        return np.polynomial.Polynomial([0, 0, 0, 1]).deriv(order)(t)

    study = nds.Study(
        methods=[lambda t, y, order: 0 * y],
        problems=[cubic],
        noise="none",
        information="samples",
        orders=1,
        n=9,
        delta=0.1,
        seeds=1,
    )
    (row,) = nds.compare(study, "zero")
    expected = 3, 3 * np.sqrt(3 * np.pi / 8), 3 / np.sqrt(5), 3 * 0.81
    assert (row.error_c, row.error_l2, row.error_rms, row.error_c_interior) == pytest.approx(expected, rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "text", "reused"),
    [
        ("calls", "", 20),
        ("helper.py", "FACTOR = 2", 10),
        ("mine.py", PLUG_INS + "\nFACTOR = 3", 10),
        ("study.toml", STUDY.format(degree=8, seeds=6), 10),
    ],
    ids=["nothing", "a helper", "the method", "a parameter"],
)
def test_a_stored_case_is_reused_only_if_nothing_it_depends_on_changed(
    cli, folder, loaded_here, no_report, file, text, reused
):
    cli(*COMMAND[3:])
    (folder / file).write_text(text)
    assert f"{reused} of them reused" in cli(*COMMAND[3:])[2]
    cli(*COMMAND[3:-1], "anew")
    pd.testing.assert_frame_equal(rows(), rows("anew"))


@pytest.mark.slow
def test_another_library_version_reuses_nothing(cli, monkeypatch, loaded_here, no_report):
    cli(*COMMAND[3:])
    monkeypatch.setattr("ndsbench.execution.source.version", lambda name: "99")
    assert ", 0 of them reused" in cli(*COMMAND[3:])[2]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_study_resumes(cli, folder, monkeypatch, stop):
    (folder / "study.toml").write_text(STUDY.format(degree=9, seeds=30))
    with subprocess.Popen(
        [*COMMAND, "--jobs", "1"], env=os.environ | {"PAUSE": "0.1"}, stderr=subprocess.PIPE, text=True
    ) as first:
        wait_for_calls(folder, 8)
        code, _, err = cli(*COMMAND[3:])
        first.send_signal(stop)
        assert (code, "another run" in err) == (2, True)
        assert "Traceback" not in first.communicate(timeout=60)[1]  # this ends only when its workers have gone too
    assert cli(*COMMAND[3:], "--jobs", 1)[0] == 0
    assert (len(rows()), rows().duplicated().any()) == (120, False)
    assert 60 <= (folder / "calls").stat().st_size <= 60 + 2 + 2  # two warm-ups, and what was under way


@pytest.mark.slow
def test_a_full_disk_loses_nothing(cli, folder):
    import resource

    cli(*COMMAND[3:-1], "whole")
    done = subprocess.run(
        COMMAND,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (90_000, 90_000)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "finished cases are kept" in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert ", 0 of them reused" not in cli(*COMMAND[3:])[2]
    pd.testing.assert_frame_equal(rows(), rows("whole"))


def test_someone_else_s_folder_is_left_alone(cli, folder):
    (folder / "out").mkdir()
    (folder / "out" / "results.csv").write_text("mine")
    assert cli(*COMMAND[3:])[0] == 2
    assert [path.read_text() for path in (folder / "out").iterdir()] == ["mine"]


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_and_lacks_the_method_s_file(folder, monkeypatch):
    pytest.importorskip("distributed", reason="the cluster extra is not installed")
    (folder / "study.toml").write_text(STUDY.format(degree=9, seeds=40))
    study = nds.Study.from_file("study.toml")
    nds.compare(study, "local")
    for name in ("mine.py", "helper.py"):
        (folder / name).unlink()
    (folder / "calls").write_text("")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with ExitStack() as stack:

        def start(*arguments):
            process = stack.enter_context(
                subprocess.Popen([sys.executable, "-m", "dask", *arguments, *local], env=os.environ | {"PAUSE": "0.1"})
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(nds.compare, study, "out", scheduler=address)
            wait_for_calls(folder, 20)
            workers[0].kill()
            assert running.result(180).failures == 0
    pd.testing.assert_frame_equal(rows(), rows("local"), check_exact=True)


def errors_of(*methods, out="out", **fields):
    fields = {"problems": "wave", "information": "samples", "orders": 1, "n": 64, "delta": 1e-5, "seeds": 1} | fields
    return [row.error_c for row in nds.compare(nds.Study(methods=methods, **fields), out, jobs=1, timeout=2)]


@pytest.mark.slow
@pytest.mark.parametrize("where", ["import helper\ndef f(t, y, order):", "def f(t, y, order):\n    import helper"])
def test_plug_ins_keep_their_own_neighbours(folder, where):
    for factor in (1, 100):
        (folder / str(factor)).mkdir()
        (folder / str(factor) / "helper.py").write_text(f"FACTOR = {factor}")
        (folder / str(factor) / "m.py").write_text(
            f"import numpy\n{where}\n    return helper.FACTOR * numpy.gradient(y, t)"
        )
    right, scaled = errors_of("1/m.py:f", "100/m.py:f")
    assert (right, scaled) == pytest.approx((1.1, 99 * 9.2), rel=0.1)  # h f″(1) / 2, and 99 max |f′|


@pytest.mark.slow
def test_a_change_on_an_added_path_or_deep_in_an_array_is_seen(folder):
    (folder / "lib").mkdir()
    (folder / "m.py").write_text(
        f"import sys; sys.path.insert(0, {str(folder / 'lib')!r}); import far\n"
        "def f(t, y, order, w): return 0 * y + far.LEVEL * w[1000]"
    )
    found = []
    for level, weight in ((100, 1), (10_000, 1), (10_000, 100)):
        (folder / "lib" / "far.py").write_text(f"LEVEL = {level}")
        found += errors_of({"name": "m.py:f", "label": "m", "w": np.where(np.arange(2001) == 1000, weight, 0)})
    assert found == pytest.approx([1e2, 1e4, 1e6], rel=0.15)


@pytest.mark.slow
def test_a_change_to_a_wrapped_function_is_seen(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    for level in (100, 10_000):
        (folder / "wrapped.py").write_text(f"def f(t, y, order, w): return 0 * y + {level} * w")
        monkeypatch.delitem(sys.modules, "wrapped", raising=False)
        function = importlib.import_module("wrapped").f
        found = errors_of({"name": nds.get_method(function, w=1), "label": "m"}, functools.partial(function, w=2))
        assert found == pytest.approx([level, 2 * level], rel=0.15)


@pytest.mark.slow
def test_a_method_that_hangs_on_large_data_keeps_its_small_results(folder):
    (folder / "m.py").write_text("import time\ndef f(t, y, order):\n    time.sleep(99 * (t.size > 50))\n    return y")
    found = errors_of("m.py:f", problems=["wave", "runge"], n=[16, 64], seeds=3)
    assert [error is not None for error in found] == [True] * 3 + [False] * 3 + [True] * 3 + [False] * 3


def test_a_method_with_its_own_tuning_meets_the_others(cli, folder):
    (folder / "study.toml").write_text(STUDY.format(degree=9, seeds=2) + 'tuning = "gcv"')
    ranking = cli(*COMMAND[3:], "--methods", "spline,mine.py:good")[1].partition("Ranking on")[2]
    assert ("spline" in ranking, "mine.py:good" in ranking) == (True, True)
