"""Work that must not hold up the interface: calls in threads, and commands as processes that outlive it.

Threads are awaited by Textual's exclusive workers, so a newer request cancels the older one at its `await`, and a stale
result is never shown. They are daemons: quitting does not wait for a locked database or a slow norm.
"""

import asyncio
import os
import re
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, ParamSpec, TypeVar

from normscope.core import NormscopeError
from normscope.core.common import system
from normscope.core.common.compilation import compiling
from normscope.core.common.wording import how_to_resume
from normscope.runner.store import locks

if TYPE_CHECKING:  # it loads the database's libraries, which the first screen must not wait for
    from normscope.runner.queries.runs import AnyRun

P = ParamSpec("P")
T = TypeVar("T")

GRACE = 0.25  # seconds for which the last answer may stay up, unmarked, while the next is computed
_SLOTS = threading.Semaphore(6)  # a held key must not pile up threads; what is stale by its turn never starts


async def in_thread(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Calls a function in a thread. It raises only NormscopeError, so that any failure becomes a message."""
    future: Future[T] = Future()

    def work() -> None:
        with _SLOTS:
            if not future.set_running_or_notify_cancel():
                return
            try:
                future.set_result(function(*args, **kwargs))
            except NormscopeError as error:
                future.set_exception(error)
            except Exception as error:
                future.set_exception(NormscopeError(f"Unexpected {type(error).__name__}: {error}"))

    threading.Thread(target=work, daemon=True).start()
    return await asyncio.wrap_future(future)


_STOPPED = {128 + signal.SIGINT, 128 + signal.SIGTERM, -signal.SIGTERM}


@contextmanager
def abandoning() -> Iterator[threading.Event]:
    """An event that is set when the worker leaves, so that a thread with a long task can give up too."""
    abandoned = threading.Event()
    try:
        yield abandoned
    finally:
        abandoned.set()


@contextmanager
def if_slow(say: Callable[[], None]) -> Iterator[None]:
    """Calls `say` once the work within has outlasted `GRACE`, and never after its end, as Textual's timers can."""
    timer = asyncio.get_running_loop().call_later(GRACE, say)
    try:
        yield
    finally:
        timer.cancel()


class RunnerProcess:
    """One `normscope` command, detached from the terminal."""

    def __init__(self, arguments: list[str], output: IO[bytes] | None = None) -> None:
        try:
            # A file with no name needs no cleaning up, and unlike a pipe it outlasts its reader.
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115
            self.process = system.detached_python(
                ["-P", "-m", "normscope.cli", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output or subprocess.DEVNULL,
                stderr=self._errors,
            )
        except OSError as error:
            raise NormscopeError(f"Cannot start the runner: {error.strerror}.") from error

    @property
    def has_ended(self) -> bool:
        return self.process.poll() is not None

    def remarks(self) -> str:
        """What it has said on standard error, without the lines of its progress, which begin with the date."""
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").splitlines()
        return "\n".join(line for line in said if not re.match(r"\d{4}-\d\d-\d\d ", line))

    @cached_property
    def failure(self) -> str | None:
        """Waits for the end, and says what went wrong. Being stopped is no failure."""
        status = self.process.wait()
        with self._errors as errors:
            errors.seek(max(0, errors.seek(0, os.SEEK_END) - 4000))
            said = errors.read().decode(errors="replace").strip()
        if status == 0 or status in _STOPPED:
            return None
        if status < 0:
            return f"The runner was killed by signal {-status}. Finished blocks are saved."
        _, marked, message = f"\n{said}".rpartition("\nError: ")
        return message if marked else f"The runner ended with status {status}. {said.rpartition(chr(10))[2]}"


def compiling_runs(runs: "list[AnyRun]") -> frozenset[int]:
    """The numbers of the runs that have announced compiling, and have finished no block since they were taken up."""
    silent = [run for run in runs if run.state == "running" and not run.rate]
    return frozenset(run.number for run in silent if [said for _, said in run.events(1)] == [compiling.NOTICE])


def what_goes_on(db: Path, runs: "list[AnyRun]", jobs: list[RunnerProcess]) -> list[str]:
    """Tells someone who has quit which runs are still at work, and how to stop them."""
    from normscope.runner.store.write import this_host

    said, unnamed = [], [str(job.process.pid) for job in jobs if not job.has_ended]
    for run in runs:
        host, _, pid = (run.runner or "").rpartition(":")
        if run.state == "running" and pid.isdecimal():
            ending = f"`{system.how_to_end(pid)}`{'' if host == this_host() else f' on {host}'}"
            reopening = system.shell_line(["normscope", "--db", str(db), "--run", str(run.number)])
            said.append(
                f"Run {run.number} goes on in the background. To stop it, run {ending}, or press x in\n  {reopening}"
            )
            unnamed = [other for other in unnamed if other != pid]
    said += [f"A run is starting in the background. To stop it, run `{system.how_to_end(pid)}`." for pid in unnamed]
    if said:
        said.append(f"Finished blocks are saved. After a stop, this carries on from them:\n  {how_to_resume(db)}")
    return said


def stop(run: "AnyRun") -> None:
    """Asks the runner to end after its next commit."""
    if run.reloaded().state != "running":
        raise NormscopeError(f"Run {run.number} is not running.")
    locks.ask_to_stop(run.db, run.number)
