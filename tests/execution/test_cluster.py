"""Studies on a Dask cluster of this machine, whose processes are ended at chosen moments."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from importlib.metadata import version
from pathlib import Path

import pytest

import ndsbench as nds
from ndsbench.execution.source import environment

pytest.importorskip("distributed", reason="the cluster extra is not installed")

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_figures")]

# From the second batch on, a case notes its process and its worker, and waits for as long as the file `hold` is there.
METHOD = """
import os, time
import numpy as np

def f(t, y, order):
    if t.size > 21 and os.path.exists("hold"):
        with open("held", "a") as log:
            print(os.getpid(), os.getppid(), file=log)
        while os.path.exists("hold"):
            time.sleep(0.02)
    return np.gradient(y, t)
"""
STUDY = """
methods = "mine.py:f"
problems = "runge"
information = "samples"
orders = 1
n = [20, 40]
delta = 1e-3
seeds = 16
"""
COMPARE = ["compare", "study.toml", "--out", "out"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack, until, allowed_failures):
        self.stack, self.until = stack, until
        env = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": str(allowed_failures)}
        with Path("log").open("w") as log:
            command = ["dask", "scheduler", *LOCAL, "--port", "0", "--scheduler-file", "found"]
            self.scheduler = self.start(*command, env=env, stderr=log)
        self.address = until(self.read_address)

    def read_address(self):
        with suppress(OSError, ValueError):
            return json.loads(Path("found").read_text())["address"]

    def start(self, *command, env=(), **options):
        process = subprocess.Popen([sys.executable, "-m", *command], env=os.environ | dict(env), **options)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def worker(self, **env):
        return self.start("dask", "worker", self.address, *LOCAL, "--nthreads", "1", "--no-nanny", env=env)

    def client(self):
        with Path("notes").open("w") as notes:
            return self.start("ndsbench", *COMPARE, "--scheduler", self.address, stderr=notes)

    def note(self, words):
        return self.until(lambda: next((line for line in notes().splitlines() if words in line), None))

    def held(self, count):
        """The process and the worker of the case that was held as number `count`."""
        lines = self.until(lambda: Path("held").read_text().splitlines()[count - 1 :])
        return [int(pid) for pid in lines[0].split()]


def notes():
    return Path("notes").read_text()


@pytest.fixture
def cluster(request, tmp_path, monkeypatch, until):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    for name, text in {"mine.py": METHOD, "study.toml": STUDY, "hold": "", "held": ""}.items():
        Path(name).write_text(text)
    with ExitStack() as stack:
        yield Cluster(stack, until, allowed_failures=getattr(request, "param", 3))


def test_a_study_waits_for_workers_leaves_out_the_unfit_and_outlives_the_lost(cluster):
    client = cluster.client()
    cluster.note("no workers yet")
    Path("old/scipy-0.1.dist-info").mkdir(parents=True)
    Path("old/scipy-0.1.dist-info/METADATA").write_text("Name: scipy\nVersion: 0.1\n")
    first = cluster.worker()
    assert cluster.held(1)[1] == first.pid
    cluster.worker(PYTHONPATH="old")
    second = cluster.worker()
    unfit = cluster.note("going on without the worker tcp://127.0.0.1:")
    assert unfit.endswith(f"it has scipy 0.1, not {version('scipy')}")
    cluster.until(lambda: Path("log").read_text().count("Register worker") == 3)
    first.kill()  # the batch was sent before the second joined
    assert cluster.held(2)[1] == second.pid
    Path("hold").unlink()
    assert (client.wait(120), "Traceback" in notes(), notes().count("going on without")) == (0, False, 1)
    assert "32 cases, 0 of them reused" in notes()


def test_a_killed_client_leaves_no_sandbox_and_a_lost_scheduler_says_how_to_resume(cluster, until, has_ended):
    worker = cluster.worker()
    client = cluster.client()
    sandbox, _ = cluster.held(1)
    client.kill()
    until(lambda: has_ended(sandbox))
    assert worker.poll() is None

    client = cluster.client()
    sandbox, _ = cluster.held(2)
    cluster.scheduler.kill()
    assert (client.wait(120), "Traceback" in notes()) == (3, False)
    assert "the scheduler was lost. Finished cases are kept: run the same command again" in notes().splitlines()[-1]
    until(lambda: has_ended(sandbox))


def test_a_study_that_loses_its_last_worker_resumes_elsewhere(cluster, cli, monkeypatch, no_report):
    monkeypatch.setattr("ndsbench.execution.cluster._REPLACEMENT_TIME", 1)
    Path("study.toml").write_text(STUDY.replace("n = [20, 40]", "n = [10, 15, 20, 40]"))
    worker = cluster.worker()
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(cli, *COMPARE, "--scheduler", cluster.address)
        try:
            cluster.held(1)  # two batches are under way at most, so by now two of the four were stored
        finally:
            worker.kill()
        code, _, err = running.result(120)
    assert "Traceback" not in err
    assert (code, "no workers are left. Finished cases are kept" in err) == (3, True)
    Path("hold").unlink()
    code, _, err = cli(*COMPARE, "--jobs", 1)
    assert (code, "32 of them reused" in err or "48 of them reused" in err) == (0, True)


@pytest.mark.parametrize("cluster", [0], indirect=True)  # Dask gives up at the first lost worker, not the fourth
def test_a_case_that_takes_every_worker_with_it_is_given_up(cluster, monkeypatch, no_report):
    monkeypatch.setattr("ndsbench.execution.cluster._MOST_GIVEN_UP", 2)
    Path("study.toml").write_text(STUDY.replace("seeds = 16", "seeds = 1"))
    workers = {worker.pid: worker for worker in (cluster.worker() for _ in range(3))}
    cluster.until(lambda: Path("log").read_text().count("Register worker") == 3)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(nds.compare, "study.toml", "out", scheduler=cluster.address)
        try:
            for count in (1, 2):
                workers[cluster.held(count)[1]].kill()
        finally:
            Path("hold").unlink()
        assert [(row.n, row.status) for row in running.result(120)] == [(20, "ok"), (40, "crashed")]


@pytest.mark.parametrize(("change", "differs"), [((0, 0, 1), False), ((0, 1, 0), True)], ids=["patch", "minor"])
def test_which_versions_of_python_differ(monkeypatch, change, differs):
    ours = environment()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", tuple(a + b for a, b in zip(sys.version_info, change, strict=False)))
        theirs = environment()
    assert (theirs != ours) == differs
