"""Shared work gives what a plain loop gives, whatever becomes of the helpers."""

import os
import time
import warnings

import numpy as np
import psutil
import pytest

import ndsbench as nds
from ndsbench.execution import sharing

ITEMS = [(item,) for item in range(6)]


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(sharing, "thread_limit", lambda: 2)
    monkeypatch.setattr(sharing, "WORTH_A_HELPER", 0)
    yield
    sharing._dismiss_all()


def job_with(in_a_helper):
    """The caller is slow, so that a helper surely takes the last item."""
    caller = os.getpid()

    def job(item):
        if os.getpid() == caller:
            time.sleep(0.1)
        else:
            in_a_helper()
        return item, os.getpid() != caller

    return job


def test_results_keep_their_order_and_warnings_arrive():
    with pytest.warns(nds.DataWarning, match="from afar"):
        results = sharing.shared(job_with(lambda: warnings.warn("from afar", nds.DataWarning, stacklevel=1)), ITEMS)
    assert [item for item, _ in results] == list(range(6))
    assert (results[0][1], results[-1][1]) == (False, True)


@pytest.mark.parametrize("fault", [lambda: os._exit(1), lambda: 1 / 0], ids=["dies", "raises"])
def test_what_a_helper_fails_at_is_done_again(fault):
    assert sharing.shared(job_with(fault), ITEMS) == [(item, False) for item in range(6)]


def test_an_error_is_the_plain_loop_s():
    with pytest.raises(ZeroDivisionError):
        sharing.shared(lambda item: time.sleep(0.05) or 1 / (item - 5), ITEMS)


@pytest.mark.parametrize("reason", ["one core", "little work", "embedded"])
def test_when_no_helper_starts(monkeypatch, reason):
    target, value = {
        "one core": ("ndsbench.execution.sharing.thread_limit", lambda: 1),
        "little work": ("ndsbench.execution.sharing.WORTH_A_HELPER", 1000),
        "embedded": ("sys.executable", "/opt/application"),
    }[reason]
    monkeypatch.setattr(target, value)
    monkeypatch.setattr(sharing, "Sandbox", lambda: started.append(1))
    started = []
    assert (sharing.shared(job_with(None), ITEMS), started) == ([(item, False) for item in range(6)], [])


def test_an_idle_helper_leaves(monkeypatch):
    monkeypatch.setattr(sharing, "LINGER", 0.5)
    *_, last = sharing.shared(lambda item: time.sleep(0.1) or os.getpid(), ITEMS)
    assert last != os.getpid()
    deadline = time.monotonic() + 60
    while psutil.pid_exists(last) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not psutil.pid_exists(last)


def test_differentiate_gives_each_series_its_own_result(monkeypatch):
    received = []
    monkeypatch.setattr(sharing, "_received", lambda offer, usual=sharing._received: received.append(1) or usual(offer))
    t = np.linspace(0, 1, 120)
    y = np.random.default_rng(0).normal(np.sin(np.outer(t, np.arange(3, 11))) + 2 * (t > 0.5)[:, None], 0.01)
    y[7, -1] = np.nan
    with warnings.catch_warnings(action="ignore"):
        together = nds.differentiate(y, t)
        apart = [nds.differentiate(column, t) for column in y.T]
    assert received
    for found in (lambda result: result(t), lambda result: result.band(t)[1], lambda result: result.smoothed(t)):
        np.testing.assert_allclose(found(together).T, list(map(found, apart)), rtol=1e-9)
    assert together.params["breaks"] == [result.params["breaks"] for result in apart]
