"""Keeps compiled kernels on disk, and shares the compiling among processes."""

import fcntl
import functools
import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

_LOCK_TIMEOUT = 30.0  # seconds to wait for another process that compiles the same kernel


class Taken(Exception):
    """Another process is compiling this kernel."""


class Cache(NullCache):  # type: ignore[misc]
    """The compiled code of one kernel. What is damaged or unreadable counts as missing, and is compiled again.

    numba's own cache would miss edits to a kernel's parts in other files, hand damaged code to LLVM, and fail on a full
    disk. Its one index for all signatures and processors is also not safe against simultaneous writers.
    """

    def __init__(self, function: Callable[..., Any], k: int, processor: object) -> None:
        base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        self.folder = Path(base, "normscope", _digest(_shared_sources(), processor)[:16], str(k))
        self.name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        source = Path(function.__code__.co_filename)
        self._origin = _digest(source.read_bytes(), (source, self.name, sys.version, np.__version__))

    def _entry(self, signature: tuple[object, ...]) -> tuple[Any, str]:
        """The pair of files that holds this signature and no other, and its key."""
        key = _digest(self.folder.parent.name.encode(), (self._origin, *map(str, signature)))
        return IndexDataCacheFile(str(self.folder), f"{self.name}-{key[:16]}", None), key

    def read(self, signature: tuple[object, ...]) -> bytes | None:
        files, key = self._entry(signature)
        with suppress(Exception):  # a damaged pickle can raise anything
            checksum, code = files.load(key)
            if checksum == _digest(code, key):
                return cast(bytes, code)
        return None

    def load_overload(self, signature: tuple[object, ...], context: Any) -> Any:
        rtsys.initialize(context)  # numba's cache loads the whole compiler here, which takes ten times as long
        code = self.read(signature)
        return None if code is None else CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: tuple[object, ...], result: Any) -> None:
        if result.library.has_dynamic_globals:  # such code holds addresses that are valid only in this process
            return
        files, key = self._entry(signature)
        code = serialize.dumps(result._reduce())
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            files.flush()  # empties the index, which may be damaged
            files.save(key, (_digest(code, key), code))


def _digest(content: bytes, description: object) -> str:
    return hashlib.sha256(content + repr(description).encode()).hexdigest()


@functools.cache
def _shared_sources() -> bytes:
    """A digest of numba's version and of the files from which any kernel may take parts or constants."""
    patterns = (
        "compilation/jit.py",
        "kernels/*.py",
        "populations/fast/*.py",
        "theory/digits.py",
        "norms/labels.py",
        "sets/orders.py",
    )
    sources = [path for pattern in patterns for path in sorted(Path(__file__).parents[1].glob(pattern))]
    return _digest(b"".join(path.read_bytes() for path in sources), numba.__version__).encode()


@contextmanager
def first_or_after(lock: Path, waits: bool) -> Iterator[None]:
    """Of many workers that start on a cold cache, one goes first, and the others wait to load its result.

    They then go on all at once, in case it could not save any. Where the lock cannot be had at all, nobody waits.
    Unless `waits`, the others get `Taken` instead.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            lock.parent.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context(lock.open("ab"))
            if not _try_lock(file.fileno(), fcntl.LOCK_EX):
                if not waits:
                    raise Taken
                deadline = time.monotonic() + _LOCK_TIMEOUT
                while not _try_lock(file.fileno(), fcntl.LOCK_SH) and time.monotonic() < deadline:
                    time.sleep(0.05)
                file.close()
        yield


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
