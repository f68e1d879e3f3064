"""The journal on disks that lack file locks or shared memory."""

import os
import shutil
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from ndsbench.execution.journal import open_journal
from ndsbench.study.case import Case, Task, unmeasured

pytestmark = pytest.mark.usefixtures("blank_figures")

OUTCOME = unmeasured(Task(Case("m", "data", "p", "samples", "white", 1, 9, 0.1, 0), "t", "C"), "skipped", "no")

# Loaded before the C library, this fails every request for a record lock, SQLite's too.
NO_LOCKS = """
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>
enum { GET_LOCK = 5, WAIT_FOR_LOCK = 7 };
int fcntl(int file, int command, void *argument) {
    if (command < GET_LOCK || command > WAIT_FOR_LOCK) return syscall(SYS_fcntl, file, command, argument);
    errno = FAULT;
    return -1;
}
int fcntl64(int file, int command, void *argument) { return fcntl(file, command, argument); }
"""
# It says whether the case was there, stores it, and holds the journal until its input ends.
RUN = f"""
import pathlib, sys
from ndsbench.execution.journal import open_journal
from ndsbench.study.case import Outcome, Row
with open_journal(pathlib.Path(sys.argv[1])) as journal:
    was_there = journal.is_finished("key", with_curves=False)
    journal.put("key", {OUTCOME!r})
    print(was_there, flush=True)
    sys.stdin.read()
"""


def start(folder, **env):
    command = [sys.executable, "-c", RUN, folder]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | env)


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="the mock needs Linux and a C compiler")
@pytest.mark.parametrize("fault", ["ENOLCK", "ENOSYS"])
def test_without_locks_a_folder_takes_one_run_and_resumes_after_a_kill(tmp_path, fault):
    library, folder = tmp_path / "no_locks.so", tmp_path / "a 100% odd? #name"
    build = ["cc", "-shared", "-fPIC", f"-DFAULT={fault}", "-x", "c", "-", "-o", library]
    subprocess.run(build, input=NO_LOCKS, text=True, check=True)
    with start(folder, LD_PRELOAD=str(library)) as first:
        assert first.stdout.readline() == "False\n"
        with pytest.raises(ValueError, match=f"process {first.pid}.*without file locks"), open_journal(folder):
            pass
        first.kill()
    with start(folder, LD_PRELOAD=str(library)) as second:
        assert second.communicate()[0] == "True\n"
    assert [path.name for path in folder.iterdir()] == ["cases.sqlite"]


def test_another_machine_s_claim_is_never_cleared(tmp_path):
    with open_journal(tmp_path):
        pass
    (tmp_path / "cases.claim").write_text(f"not-{socket.gethostname()} process 999999999\n")
    with pytest.raises(ValueError, match=r"if it has ended, delete .*cases\.claim"), open_journal(tmp_path):
        pass


def test_resuming_needs_no_shared_memory(tmp_path):
    with start(tmp_path) as killed:
        killed.stdout.readline()
        killed.kill()
    (tmp_path / "cases.sqlite-shm").mkdir()  # where SQLite would map it
    for _ in ("from the log", "from the file"):
        with open_journal(tmp_path) as journal:
            assert journal.get("key") == OUTCOME
            journal.put("another", OUTCOME)


def test_of_runs_that_start_together_one_goes_ahead(tmp_path):
    together = threading.Barrier(3, timeout=60)

    def goes_ahead(_):
        together.wait()
        try:
            with open_journal(tmp_path / "out"):
                together.wait()
        except ValueError as error:
            together.wait()
            return "another run" not in str(error)
        return True

    with ThreadPoolExecutor(3) as threads:
        assert sorted(threads.map(goes_ahead, range(3))) == [False, False, True]
