"""Studies survive their methods, their users and their machines."""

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
def test_a_stored_case_is_reused_only_if_nothing_it_depends_on_changed(cli, folder, file, text, reused):
    cli(*COMMAND[3:])
    (folder / file).write_text(text)
    assert f"{reused} of them reused" in cli(*COMMAND[3:])[2]
    cli(*COMMAND[3:-1], "anew")
    pd.testing.assert_frame_equal(rows(), rows("anew"))


def test_another_library_version_reuses_nothing(cli, monkeypatch):
    cli(*COMMAND[3:])
    monkeypatch.setattr("ndsbench.study.source.version", lambda name: "99")
    assert ", 0 of them reused" in cli(*COMMAND[3:])[2]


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
