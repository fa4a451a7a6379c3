"""One runner for each run. The system drops a lock when its process dies, so none is ever left to clear."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from normscope.core.errors import NormscopeError


class Busy(NormscopeError):
    """Another process holds the run."""


def _lock_file(db: Path, run: int) -> Path:
    real = db.resolve()
    return real.with_name(f"{real.name}.run{run}.lock")


def is_held(db: Path, run: int) -> bool:
    """Asks with a shared lock on the file as it is, so that observers need no write access and never see each other."""
    try:
        with _lock_file(db, run).open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def may_hold(pid: int, db: Path, run: int) -> bool:
    """A run names its last runner until the next has begun. Where the system can tell, that one has no lock open."""
    if not Path("/proc/self/fd").is_dir():
        return True
    return any(link.resolve() == _lock_file(db, run) for link in Path(f"/proc/{pid}/fd").glob("*"))


@contextmanager
def holding(db: Path, run: int) -> Iterator[None]:
    path = _lock_file(db, run)
    try:
        descriptor = _acquire(path)
    except OSError as error:
        raise NormscopeError(
            f"Cannot lock the run beside {db}: {error.strerror}. Choose a --db in a folder that you can write to."
        ) from error
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


def _acquire(path: Path) -> int:
    for _ in range(20):  # an observer holds it only for an instant
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        with suppress(BlockingIOError, FileNotFoundError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if os.path.samestat(os.fstat(descriptor), path.stat()):  # its last holder may just have removed it
                return descriptor
        os.close(descriptor)
        time.sleep(0.02)
    raise Busy
