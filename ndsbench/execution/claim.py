"""Keeping a folder to one run where the disk has no file locks, as on some mounts of NFS and Lustre."""

import errno
import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

CLAIM = "cases.claim"
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


def has_locks(folder: Path) -> bool:
    """Whether files here can be locked as SQLite locks them."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            return False
    return True


def refuse_if_claimed(folder: Path) -> None:
    """Refuse a folder that another run has claimed, unless that run was on this machine and has ended."""
    path = folder / CLAIM
    try:
        owner = path.read_text(encoding="utf-8", errors="replace").strip()
    except FileNotFoundError:
        return
    host, _, pid = owner.rpartition(" process ")
    if host != socket.gethostname() or not pid.isdecimal() or _is_alive(int(pid)):
        raise _in_use(folder, owner)
    path.unlink(missing_ok=True)


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold a file that names this run. Creating one is atomic on a network disk too."""
    path = folder / CLAIM
    try:
        file = path.open("x", encoding="utf-8")
    except FileExistsError:
        raise _in_use(folder, "") from None
    try:
        with file:
            file.write(f"{socket.gethostname()} process {os.getpid()}\n")
        yield
    finally:
        path.unlink(missing_ok=True)


def _is_alive(pid: int) -> bool:
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def _in_use(folder: Path, owner: str) -> ValueError:
    return ValueError(
        f"another run ({owner or 'just starting'}) has claimed {folder}, on a disk without file locks; "
        f"wait for it, or if it has ended, delete {folder / CLAIM}"
    )
