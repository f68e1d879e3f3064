"""The journal of finished cases, which is what lets a study resume."""

import json
import random
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import final

from ..study.case import OK, SKIPPED, Outcome, Row
from ..study.fields import FORMAT, check_format
from ..study.results import is_study_folder
from .claim import claimed, has_locks, refuse_if_claimed

JOURNAL = "cases.sqlite"
_SIGNATURE = 0x4E445342  # "NDSB"
_LOCKING_TIME = 1.0  # seconds for which another run's lock is waited for
_LONGEST_BACKOFF = 0.05


@final
class Journal:
    """Outcomes by key. Each is committed as it arrives."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def is_finished(self, key: str, *, with_curves: bool) -> bool:
        """Whether a case's outcome is stored. A failure does not count, so the next run tries it again."""
        found = self._connection.execute("SELECT status, curves != 'null' FROM cases WHERE key = ?", (key,)).fetchone()
        return found is not None and (found[0] == SKIPPED or (found[0] == OK and (found[1] or not with_curves)))

    def put(self, key: str, outcome: Outcome) -> None:
        """Store an outcome in place of any earlier one."""
        values = key, outcome.row.status, json.dumps(outcome.row._asdict()), json.dumps(outcome.curves)
        self._connection.execute("INSERT OR REPLACE INTO cases VALUES (?, ?, ?, ?)", values)

    def get(self, key: str) -> Outcome:
        """A stored outcome."""
        row, curves = self._connection.execute("SELECT row, curves FROM cases WHERE key = ?", (key,)).fetchone()
        return Outcome(Row(**json.loads(row)), json.loads(curves))


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """The folder's journal, locked against other runs until this one ends, however it ends."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; the output must be a folder")
    if folder.exists() and any(folder.iterdir()) and not ((folder / JOURNAL).exists() or is_study_folder(folder)):
        raise ValueError(f"{folder} holds files that are not a study's; choose an empty or a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / JOURNAL
    if not path.exists():  # it comes first, as it marks the folder as a study's
        path.touch()
    with ExitStack() as stack:
        refuse_if_claimed(folder)
        address = str(path.absolute())
        if not has_locks(folder):
            stack.enter_context(claimed(folder))
            address = f"{path.absolute().as_uri()}?vfs=unix-none"  # SQLite's layer that takes no locks
        try:
            with closing(_locked_connection(address)) as connection:
                _set_up(connection, folder)
                yield Journal(connection)
        except sqlite3.Error as error:
            raise _explained(error, path) from None


def _locked_connection(address: str) -> sqlite3.Connection:
    """A connection that holds the exclusive lock from the start, so that its log needs no shared memory.

    In that mode a run keeps its shared lock while it waits, so of two that start together, each lets go and retries.
    """
    deadline = time.monotonic() + _LOCKING_TIME
    while True:
        connection = sqlite3.connect(address, uri=True, timeout=0, isolation_level=None)
        try:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            connection.close()
            if not _is(error, "SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(random.SystemRandom().uniform(0, _LONGEST_BACKOFF))
        else:
            return connection


def _is(error: sqlite3.Error, *names: str) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(names)


def _explained(error: sqlite3.Error, path: Path) -> Exception:
    if _is(error, "SQLITE_BUSY"):
        return ValueError(f"another run is using {path.parent}; wait for it, or choose another folder")
    if _is(error, "SQLITE_FULL", "SQLITE_IOERR_WRITE"):
        cure = "finished cases are kept, so run the same command again once there is room"
    elif _is(error, "SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK", "SQLITE_IOERR_UNLOCK"):
        cure = "this disk's file locks fail, so choose a folder on another"
    elif _is(error, "SQLITE_IOERR"):
        cure = f"finished cases are kept, so run the same command again once the disk works ({error.sqlite_errorname})"
    elif _is(error, "SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM"):
        cure = "check that you may write to it and to its folder"
    else:
        cure = "move that file away to start afresh"
    return OSError(f"cannot use {path}: {error}; {cure}")


def _set_up(connection: sqlite3.Connection, folder: Path) -> None:
    if connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None:
        connection.execute(f"PRAGMA application_id = {_SIGNATURE}")
        connection.execute(f"PRAGMA user_version = {FORMAT}")
        connection.execute("CREATE TABLE cases (key TEXT PRIMARY KEY, status TEXT, row TEXT, curves TEXT)")
    elif connection.execute("PRAGMA application_id").fetchone()[0] != _SIGNATURE:
        raise ValueError(f"{folder / JOURNAL} is not a study's journal; choose an empty or a new folder")
    check_format(connection.execute("PRAGMA user_version").fetchone()[0])
    connection.execute("COMMIT")
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = NORMAL")
