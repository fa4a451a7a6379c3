"""Worker processes on this machine.

multiprocessing's own pools either hang or break as a whole when one worker is killed. With a pipe for each worker, a
death costs one block and says which.
"""

import gc
import multiprocessing
import os
import pkgutil
import signal
import socket
import struct
import sys
import threading
import time
import types
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait

from normscope.core.compilation import compiling
from normscope.core.interface.errors import NormscopeError
from normscope.runner.engine.workers import Assignment, Outcome, compute

_QUEUED = 2  # blocks for each worker, so that it has one to go on with while the runner commits
_MOST_COMPILING = 4  # workers among which the kernels of a run are worth sharing
_PATIENCE = 10  # seconds for which a worker may stay suspended
_ENVIRONMENT = {  # of a worker, unless the user has set these
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "PYTHONSAFEPATH": "1",  # or a signal.py in the working folder would take the place of Python's
    # Or glibc would return the arrays of each block to the system, and have to ask for every page again in the next.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**26),
}


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.assignment: Assignment | None = None
        self.blocks: deque[int] = deque()
        self._seen_awake = time.monotonic()
        with socket.socket(fileno=os.dup(self.pipe.fileno())) as ours:  # half a result must not block the runner
            ours.setblocking(True)
            ours.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", _PATIENCE, 0))
        with _clean_start():
            self.process.start()
        theirs.close()

    def is_frozen(self) -> bool:
        """Whether it has been suspended for a long time, while the runner was not."""
        state = None
        with suppress(AttributeError, ChildProcessError):  # macOS has no waitid before Python 3.13
            state = os.waitid(os.P_PID, self.process.pid or 0, os.WSTOPPED | os.WNOHANG | os.WNOWAIT)
        if state is None:
            self._seen_awake = time.monotonic()
        return time.monotonic() > self._seen_awake + _PATIENCE

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    """`on_compiling` is called when a worker begins to compile."""

    def __init__(self, size: int, on_compiling: Callable[[], None] = compiling.announce) -> None:
        if multiprocessing.current_process().daemon:
            raise NormscopeError("A search starts its own workers, so it cannot run inside a pool's. Call it directly.")
        self._size, self._on_compiling = size, on_compiling
        self._workers: list[_Worker] = []

    @property
    def capacity(self) -> int:
        return _QUEUED * self._size

    def submit(self, assignment: Assignment, block: int) -> None:
        if len(self._workers) < self._size and all(worker.blocks for worker in self._workers):
            try:
                self._workers.append(_Worker())
            except OSError as error:
                raise NormscopeError(f"Cannot start a worker: {error.strerror}. Try fewer --workers.") from error
        worker = min(self._workers, key=lambda worker: len(worker.blocks))
        worker.blocks.append(block)
        with suppress(OSError):  # `collect` notices a death
            worker.pipe.send((None if worker.assignment is assignment else assignment, block))
        worker.assignment = assignment

    def collect(self, timeout: float) -> list[Outcome]:
        for worker in self._workers:
            if worker.is_frozen():
                worker.process.kill()
        ready, outcomes = wait([worker.pipe for worker in self._workers], timeout), []
        for worker in [worker for worker in self._workers if worker.pipe in ready]:
            try:
                received = worker.pipe.recv()
            except (EOFError, OSError):
                worker.end()
                self._workers.remove(worker)
                error = f"its worker died (exit status {worker.process.exitcode})"
                outcomes += [Outcome(block, None, error=None if i else error) for i, block in enumerate(worker.blocks)]
            else:
                if received == compiling.NOTICE:
                    self._on_compiling()
                    self._help_to_compile(worker.assignment)
                else:
                    outcomes.append(received)
                    worker.blocks.popleft()
        return outcomes

    def _help_to_compile(self, assignment: Assignment | None) -> None:
        """A run with few blocks leaves cores idle, and those can take some of its kernels."""
        with suppress(OSError):  # the run does not depend on it
            while assignment and assignment.prepare and len(self._workers) < min(self._size, _MOST_COMPILING):
                self._workers.append(helper := _Worker())
                helper.pipe.send((assignment, None))

    def close(self) -> None:
        while self._workers:
            self._workers.pop().end()


@contextmanager
def _clean_start() -> Iterator[None]:
    """A worker started here leaves signals to the runner, has one thread, and runs none of the user's files."""
    added = {name: value for name, value in _ENVIRONMENT.items() if name not in os.environ}
    os.environ.update(added)
    resource_tracker.ensure_running()  # it would unblock the signals
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGUSR1, signal.SIGHUP})
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
        sys.modules["__main__"] = main
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(pipe: "Connection") -> None:
    threading.Thread(target=_die_with_runner, daemon=True).start()
    gc.set_threshold(100_000)  # importing numba makes many objects, and none of them is garbage
    sys.modules["scipy"] = None  # type: ignore[assignment]  # numba would spend 0.3 s on it, for nothing used here
    compiling.listen(pipe.send)
    assignment = None
    with suppress(EOFError, OSError):
        while True:
            new_assignment, block = pipe.recv()
            assignment = new_assignment or assignment
            assert assignment is not None
            if block is not None:
                pipe.send(compute(assignment, block))
            else:
                with suppress(Exception):  # whatever fails here fails in a block too, and is reported from there
                    pkgutil.resolve_name(str(assignment.prepare))(assignment.plan)


def _die_with_runner() -> None:
    """Kernels release the GIL, so this acts at once even in the middle of a block."""
    runner = multiprocessing.parent_process()
    assert runner is not None
    runner.join()
    os._exit(1)
