import time

import psutil
import pytest

PATIENCE = 120  # seconds; no test waits for so long unless it fails


@pytest.fixture
def until():
    """Wait for a condition to hold, and return its value."""

    def wait(condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return value

    return wait


@pytest.fixture
def has_ended():
    """Whether a process has ended. In a container, nobody may reap an orphan."""

    def check(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return check
