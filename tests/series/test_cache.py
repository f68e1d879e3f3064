"""A fault of the kernel cache is a miss. Each "run" loads a file anew, and so has only the disk to go by."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numba
import pytest

from ndsbench.common import compiling
from ndsbench.toolkit import kernel

SOURCE = "from ndsbench.toolkit import kernel\n\n@kernel\ndef scaled(x):\n    return x * {}\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path


@pytest.fixture
def load(folder, monkeypatch):
    def load(factor, name="users_kernels", edit_meanwhile=None, **constants):
        path = folder / "kernels.py"
        path.write_text(SOURCE.format(factor if edit_meanwhile is None else edit_meanwhile))
        module = ModuleType(name)
        monkeypatch.setitem(sys.modules, name, module)
        vars(module).update(constants)
        exec(compile(SOURCE.format(factor), path, "exec"), vars(module))
        return module.scaled

    return load


def run(function, x=1.0):
    """The value, and whether its code came from the disk."""
    return function(x), bool(function.stats.cache_hits)


def entries(folder):
    return sorted(path for path in (folder / "cache").rglob("*") if path.is_file())


def raising(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: old[:999] + bytes([old[999] ^ 1]) + old[1000:]],
    ids=["empty", "cut", "one bit"],
)
def test_a_damaged_entry_is_a_miss_and_is_mended(folder, load, damage):
    assert run(load(2)) == (2, False)
    for path in entries(folder):
        path.write_bytes(damage(path.read_bytes()))
    assert [run(load(2)), run(load(2))] == [(2, False), (2, True)]


def test_a_full_disk_stops_nothing_and_leaves_no_old_code_in_force(folder, load, monkeypatch):
    run(load(2))
    with monkeypatch.context() as full:
        full.setattr(os, "fsync", raising(errno.ENOSPC))
        assert run(load(3)) == (3, False)
    assert len(entries(folder)) == 1
    assert [run(load(3)), run(load(3))] == [(3, False), (3, True)]


def test_a_file_that_another_process_holds_as_on_windows_is_a_miss(load, monkeypatch):
    run(load(2))
    function = load(2)
    monkeypatch.setattr(Path, "read_bytes", raising(errno.EACCES))
    monkeypatch.setattr(Path, "replace", raising(errno.EACCES))
    assert run(function) == (2, False)


def test_a_file_edited_during_its_import_does_not_get_the_old_code(load):
    assert [run(load(2, edit_meanwhile=3)), run(load(3))] == [(2, False), (3, False)]


def test_a_change_to_a_constant_or_a_callee_from_another_file_is_seen(load):
    assert [run(load("FACTOR", FACTOR=value)) for value in (2, 2, 3)] == [(2, False), (2, True), (3, False)]
    assert run(load("callee(x)", callee=numba.njit(lambda x: x + 4))) == (5, False)
    assert run(load("callee(x)", callee=numba.njit(lambda x: x + 5))) == (6, False)


def test_a_change_to_an_inner_kernel_from_another_file_is_seen(load):
    callees = kernel(inner=True)(lambda: 2), kernel(inner=True)(lambda: 3)
    runs = [run(load("callee()", callee=own)) for own in (*callees, callees[1])]
    assert runs == [(2, False), (3, False), (3, True)]


def test_a_file_may_be_imported_under_another_name(load):
    run(load(2, "first_name"))
    del sys.modules["first_name"]
    assert run(load(2, "second_name")) == (2, False)


@pytest.mark.slow
def test_two_processors_keep_their_own_code_and_refuse_each_other_s(folder, monkeypatch):
    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    (folder / "kernels.py").write_text(SOURCE.format(2))
    program = "from kernels import scaled; print(scaled(1.0), len(scaled.stats.cache_hits))"

    def on(**processor):
        command = [sys.executable, "-c", program]
        return subprocess.check_output(command, cwd=folder, env=os.environ | processor, text=True).split()

    assert [on(), on(NUMBA_CPU_NAME="generic"), on()] == [["2.0", "0"], ["2.0", "0"], ["2.0", "1"]]
    first, second = entries(folder)
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0])
    first.write_bytes(contents[1])
    assert on(NUMBA_CPU_NAME="generic") == ["2.0", "0"]


def test_compiling_is_announced_once_and_only_when_asked(load, capsys):
    def work(factor):
        function = load(factor)
        for x in (1, 1.0, 1j, True):
            function(x)
        return capsys.readouterr().err

    assert work(2) == ""
    with compiling.announced():
        assert work(2) == ""
        assert work(3) == compiling.NOTICE + "\n"


@pytest.mark.slow
def test_a_command_announces_it_once_for_all_its_processes(folder):
    (folder / "kernels.py").write_text(SOURCE.format(2))
    program = "from kernels import scaled; [scaled(x) for x in (1, 1.0, 1j)]"
    said = []
    with compiling.announced():
        for cache in "ab":
            cold = os.environ | {"NUMBA_CACHE_DIR": str(folder / cache)}
            said += [subprocess.run([sys.executable, "-c", program], cwd=folder, env=cold, capture_output=True).stderr]
    assert [text.decode().strip() for text in said] == [compiling.NOTICE, ""]


RENAMES = {
    "a class": "del numba.core.caching.NullCache",
    "a module": "sys.modules['numba.core.runtime'] = None",
    "a function": "del numba.core.runtime.rtsys.__class__.initialize",
    "an attribute": "del numba.core.caching.Cache.cache_path",
}


@pytest.mark.parametrize("rename", RENAMES)
def test_without_one_of_numba_s_internals_its_own_cache_serves(folder, rename):
    """The name is gone while our files load and decorate, and back when Numba, which would know the new one, runs."""
    (folder / "kernels.py").write_text(SOURCE.format("inner()") + "\n@kernel(inner=True)\ndef inner():\n    return 2\n")
    program = f"""
import sys, numba, numba.core.caching, numba.core.runtime
owners = numba.core.caching, numba.core.caching.Cache, type(numba.core.runtime.rtsys)
saved, runtime = [dict(vars(owner)) for owner in owners], numba.core.runtime
{RENAMES[rename]}
from kernels import scaled
sys.modules["numba.core.runtime"] = runtime
for owner, names in zip(owners, saved):
    for name in names.keys() - vars(owner).keys():
        setattr(owner, name, names[name])
print(scaled(1.0), len(scaled.stats.cache_hits))
"""
    runs = [subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True).split() for _ in range(2)]
    assert runs == [["2.0", "0"], ["2.0", "1"]]
    assert sorted(path.suffix for path in entries(folder)) == [".nbc", ".nbi"]  # only Numba's own has an index
