"""Shared work gives what a plain loop gives, whatever becomes of the copies."""

import os
import sys
import time
import warnings

import numpy as np
import psutil
import pytest

import ndsbench as nds
from ndsbench.execution import sharing

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="work is shared on Linux only")

ITEMS = [(item,) for item in range(7)]
BY_THE_CALLER = [(item, False) for item in range(7)]


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(sharing, "thread_limit", lambda: 3)
    monkeypatch.setattr(sharing, "WORTH_A_FORK", 0)
    before = psutil.Process().children()
    yield
    assert psutil.Process().children() == before


def job_with(in_a_copy, patience=0.0):
    """At the first item that it shares, the caller waits until its copies have ended, or for this long."""
    caller = psutil.Process()
    others = caller.children()

    def job(item):
        if os.getpid() != caller.pid:
            in_a_copy()
        elif item == 2:
            deadline = time.monotonic() + patience
            copies = [child for child in caller.children() if child not in others]
            while time.monotonic() < deadline and any(copy.status() != psutil.STATUS_ZOMBIE for copy in copies):
                time.sleep(0.01)
            time.sleep(0.3)
        return item, os.getpid() != caller.pid

    return job


def test_results_keep_their_order_and_warnings_arrive():
    job = job_with(lambda: warnings.warn("from afar", nds.DataWarning, stacklevel=1), patience=60)
    with pytest.warns(nds.DataWarning, match="from afar") as caught:
        assert sharing.shared(job, ITEMS) == [(item, item > 2) for item in range(7)]
    assert len(caught) == 4


@pytest.mark.parametrize(
    "fault", [lambda: os._exit(1), lambda: 1 / 0, lambda: time.sleep(600)], ids=["dies", "raises", "hangs"]
)
def test_what_a_copy_fails_at_is_done_by_the_caller(fault):
    assert sharing.shared(job_with(fault), ITEMS) == BY_THE_CALLER


def test_an_error_is_the_plain_loop_s():
    with pytest.raises(ZeroDivisionError):
        sharing.shared(lambda item: 1 / (item - 6), ITEMS)


def no_memory():
    raise OSError("cannot allocate memory")


@pytest.mark.parametrize(
    ("target", "value"),
    [
        ("ndsbench.execution.sharing.thread_limit", lambda: 1),
        ("ndsbench.execution.sharing.WORTH_A_FORK", 1000),
        ("os.fork", no_memory),
    ],
    ids=["one core", "little work", "no fork"],
)
def test_when_no_copy_starts(monkeypatch, target, value):
    monkeypatch.setattr(target, value)
    assert sharing.shared(job_with(lambda: None), ITEMS) == BY_THE_CALLER


def test_differentiate_gives_each_series_its_own_result(monkeypatch):
    t = np.linspace(0, 1, 120)
    jumps = np.outer(t > 0.5, np.arange(24) % 2)
    y = np.random.default_rng(0).normal(np.sin(np.outer(t, np.linspace(3, 11, 24))) + 2 * jumps, 0.01)
    y[7, -1] = np.nan
    received = []
    monkeypatch.setattr(sharing, "_received", lambda sent, usual=sharing._received: received.append(1) or usual(sent))
    with warnings.catch_warnings(action="ignore"):
        apart = [nds.differentiate(column, t) for column in y.T]
        together = nds.differentiate(y, t)
    assert received
    for found in (lambda result: result(t), lambda result: result.band(t)[1], lambda result: result.smoothed(t)):
        np.testing.assert_allclose(found(together).T, list(map(found, apart)), rtol=1e-9)
    assert together.params["breaks"] == [result.params["breaks"] for result in apart]
