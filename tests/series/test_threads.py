import multiprocessing
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ndsbench.series import least_squares
from ndsbench.series.evaluate import evaluate
from ndsbench.series.finite import extent
from ndsbench.series.threads import over_slices, thread_limit

X = np.random.default_rng(0).uniform(-1, 1, 400_000)


def work():
    return evaluate(least_squares.fit(X, np.sin(9 * X), 60)[0], X)


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    threaded = work()
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert np.array_equal(work(), threaded)
    assert threaded == pytest.approx(np.sin(9 * X), abs=1e-12)


def test_several_python_threads_may_call_at_once():
    with ThreadPoolExecutor(4) as pool:
        results = [future.result() for future in [pool.submit(work) for _ in range(8)]]
    assert all(np.array_equal(result, results[0]) for result in results)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_child_can_use_threads():
    expected = work()
    child = multiprocessing.get_context("fork").Process(
        target=lambda: os._exit(int(not np.array_equal(work(), expected)))
    )
    child.start()
    child.join(120)
    assert child.exitcode == 0


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "NUMBA_NUM_THREADS"])
def test_the_environment_limits_threads(monkeypatch, name):
    monkeypatch.setenv(name, "1")
    assert thread_limit() == 1
    assert set(over_slices(lambda _: threading.get_ident(), 10**7, 100)) == {threading.get_ident()}


def test_small_calls_are_not_split():
    assert over_slices(lambda part: part, 1000, 100) == [slice(None)]


def test_a_large_array_s_extent_sees_every_piece():
    values = np.zeros(1 << 21)
    values[[5, -5]] = -2, 3
    assert extent(values) == (-2, 3)
    values[1 << 20] = np.nan
    assert np.isnan(extent(values)).all()
