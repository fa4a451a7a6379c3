"""Opens a database safely, and turns SQLite's errors into messages.

The rollback journal is used everywhere. WAL would need all users on one host, and nothing tells for sure whether a
folder is shared with another.
"""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TypeAlias

from sqlite_utils import Database

from normscope.core.errors import InputError, NormscopeError

PathLike: TypeAlias = str | os.PathLike[str]

DEFAULT_DB = "normscope.db"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"NrmS")
READERS_PATIENCE = 20.0  # seconds


class NoRuns(InputError):
    """There is no database yet, or nothing in it."""


@contextmanager
def reading(path: Path, patience: float = READERS_PATIENCE) -> Iterator[Database]:
    """One consistent view. Keep it short: a runner cannot commit meanwhile."""
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise NoRuns(f"There is no database {path}. Run `normscope search` first, or name one with --db.")
    with _explained(path), closing(_reader(path, patience)) as connection:
        if _is_new(connection, path):
            raise NoRuns(f"{path} holds no runs yet. Run `normscope search` first.")
        yield Database(connection, execute_plugins=False)


@contextmanager
def writing(path: Path, waiting: Callable[[], None] = lambda: None) -> Iterator[Database]:
    """One transaction, on a database that is created if need be. It waits for readers, calling `waiting` meanwhile."""
    with _explained(path), closing(_writer(path, waiting)) as connection:
        if _is_new(connection, path):
            for statement in files(__package__).joinpath("schema.sql").read_text().split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        yield Database(connection, execute_plugins=False)
        connection.execute("COMMIT")  # closing without it rolls everything back


def _connect(path: Path, mode: str, patience: float) -> sqlite3.Connection:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a database file with --db, such as {path / DEFAULT_DB}.")
    return sqlite3.connect(f"{path.absolute().as_uri()}?mode={mode}", patience, isolation_level=None, uri=True)


def _reader(path: Path, patience: float) -> sqlite3.Connection:
    try:
        return _begun(_connect(path, "ro", patience), "DEFERRED")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname != "SQLITE_READONLY_ROLLBACK":
            raise
        return _begun(_connect(path, "rw", patience), "DEFERRED")  # to undo a killed runner's half-written block


def _writer(path: Path, waiting: Callable[[], None]) -> sqlite3.Connection:
    if not path.absolute().parent.is_dir():
        raise InputError(f"There is no folder {path.parent} for the database. Create it, or choose another --db.")
    while True:
        try:
            if path.exists():  # look before locking, so that someone else's file stays untouched
                with closing(_reader(path, 0.25)) as connection:
                    _is_new(connection, path)
            return _begun(_connect(path, "rwc", 0.25), "EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                raise
        waiting()
        time.sleep(0.15)  # a writer that is asking for the lock keeps new readers out


def _begun(connection: sqlite3.Connection, kind: str) -> sqlite3.Connection:
    try:
        connection.execute(f"BEGIN {kind}")
        connection.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except BaseException:
        connection.close()
        raise
    return connection


def _is_new(connection: sqlite3.Connection, path: Path) -> bool:
    """True for an empty file, False for one of ours; anything else is refused."""
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        if path.stat().st_size == 0:
            return True
        raise _foreign(path)
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, newer than this normscope's {FORMAT_VERSION}. Upgrade normscope."
        )
    return False


def _foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a normscope database, and was left untouched. Name another file with --db.")


def damaged(path: Path, cause: object) -> NormscopeError:
    return NormscopeError(f"{path} is damaged ({cause}). Restore a copy, or search again with another --db.")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    kept = "What was committed is still there"
    try:
        yield
    except OSError as error:
        raise NormscopeError(f"Cannot use {path}: {error.strerror}. Choose another --db.") from error
    except sqlite3.Error as error:
        match getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_").partition("_")[0]:
            case "NOTADB":
                raise _foreign(path) from error
            case "FULL" | "IOERR":
                message = f"Cannot write {path}: the disk is full, over its quota or failing ({error}). {kept}: "
                raise NormscopeError(message + "make room, then run `normscope resume`.") from error
            case "READONLY" | "CANTOPEN" | "PERM":
                message = f"Cannot use {path}: it or its folder is read-only or closed to you ({error}). "
                raise NormscopeError(message + "Change the permissions, or choose another --db.") from error
            case "BUSY" | "LOCKED":
                raise NormscopeError(f"{path} is locked by another program. Try again when it is done.") from error
            case _:
                raise damaged(path, error) from error
