"""Workers on an existing Dask cluster. They only compute; the runner stays the one writer."""

import functools
import hashlib
import logging
import queue
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import Any

from normscope import core
from normscope.core.errors import InputError, NormscopeError
from normscope.core.search.task import Task
from normscope.runner.version import version
from normscope.runner.workers import Outcome, compute

_PATIENCE = 5  # seconds, for the scheduler to answer


@functools.cache
def identity() -> str:
    """The version and a digest of the model's code, since two checkouts can differ under one version number."""
    sources = sorted(Path(core.__file__).parent.rglob("*.py"))
    return f"{version()}+{hashlib.sha256(b''.join(path.read_bytes() for path in sources)).hexdigest()[:8]}"


def _compute_and_sign(task: Task, block: int) -> tuple[str, Outcome]:
    return identity(), compute(task, block)


class Cluster:
    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask. In the normscope folder, run: pip install ".[cluster]"') from None
        self._address, self._say = address, say
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._blocks: dict[Any, int] = {}
        self._threads: dict[str, int] | None = None
        self._next_look = 0.0
        self._logger = logging.getLogger("distributed")
        self._log_level = self._logger.level
        self._logger.setLevel(logging.CRITICAL)  # it logs tracebacks for what is reported here in a line
        try:
            self._client: Any = Client(address, timeout=_PATIENCE, set_as_default=False, name="normscope")
        except Exception as error:
            self._logger.setLevel(self._log_level)
            raise NormscopeError(
                f"Cannot reach a Dask scheduler at {address} ({str(error)[:120]}). "
                "Check that it runs, and give the address that it printed, such as tcp://127.0.0.1:8786."
            ) from error
        try:
            self._look_at_workers()
        except BaseException:
            self.close()
            raise

    @property
    def capacity(self) -> int:
        return max(2, 2 * sum((self._threads or {}).values()))

    def submit(self, task: Task, block: int) -> None:
        try:
            future = self._client.submit(_compute_and_sign, task, block, pure=False)
        except Exception as error:
            raise self._lost() from error
        self._blocks[future] = block
        future.add_done_callback(self._ended.put)

    def collect(self, timeout: float) -> list[Outcome]:
        if time.monotonic() > self._next_look:
            self._look_at_workers()
        outcomes: list[Outcome] = []
        with suppress(queue.Empty):
            while True:
                outcomes.append(self._outcome(self._ended.get(timeout=0 if outcomes else timeout)))
        return outcomes

    def _outcome(self, future: Any) -> Outcome:
        block = self._blocks.pop(future)
        try:
            theirs, outcome = future.result(timeout=_PATIENCE)
        except (Exception, CancelledError) as error:  # KilledWorker, or a result lost with its worker
            self._look_at_workers()
            return Outcome(block, None, error=f"{type(error).__name__}: {str(error)[:200]}")
        finally:
            future.release()
        self._check("A worker", theirs)  # it may have joined since the last look
        assert isinstance(outcome, Outcome)
        return outcome

    def _look_at_workers(self) -> None:
        """Workers come and go with their batch jobs."""
        try:
            threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=_PATIENCE)
            new = [worker for worker in threads if worker not in (self._threads or {})]
            answers = self._client.run(identity, workers=new, on_error="return") if new else {}
        except Exception as error:
            raise self._lost() from error
        for worker, answer in answers.items():
            if not isinstance(answer, OSError):  # one that has just left is no matter
                self._check(f"The worker {worker}", answer if isinstance(answer, str) else "missing or too old")
        if not threads and self._threads != {}:
            self._say(f"The scheduler at {self._address} has no workers. Waiting for some.")
        self._threads, self._next_look = threads, time.monotonic() + 2

    def _check(self, who: str, theirs: str) -> None:
        if theirs != identity():
            raise NormscopeError(
                f"{who} has another version of normscope ({theirs}; here it is {identity()}). "
                "Install the same one for the scheduler and all workers."
            )

    def _lost(self) -> NormscopeError:
        return NormscopeError(
            f"Lost the Dask scheduler at {self._address}. The finished blocks are saved; `normscope resume` carries on."
        )

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)
        self._logger.setLevel(self._log_level)
