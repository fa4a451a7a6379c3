"""Runs replicates on threads. Kernels release Python's lock, so threads use all cores and need no copies."""

import threading
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from itertools import islice

from normscope.core.populations.replicates import Measurement, Replicate
from normscope.runner.engine.progress import Watcher

_EVERY = 0.1  # seconds between reports of progress
_AHEAD = 64  # replicates for each thread that may be begun before an earlier one is taken


def on_threads(
    replicates: Iterable[Replicate], workers: int, watcher: Watcher, total: int
) -> Generator[Measurement, None, None]:
    """Gives the measurements in order, and shows progress towards `total` sweeps. Closing it ends all work at once."""
    waiting, running = iter(replicates), deque[Future[Measurement]]()
    lock, stop, done = threading.Lock(), threading.Event(), 0

    def played(sweeps: int) -> None:
        nonlocal done
        if stop.is_set():
            raise CancelledError
        with lock:
            done += sweeps

    pool = ThreadPoolExecutor(workers, "normscope")
    try:
        while True:
            running += (pool.submit(one.run, played) for one in islice(waiting, _AHEAD * workers - len(running)))
            if not running:
                return
            # Waking for each replicate would take Python's lock from the threads.
            wait([running[min(len(running), _AHEAD * workers // 2) - 1], running[0]], _EVERY)
            finished = []
            while running and running[0].done():
                finished.append(running.popleft().result())
            watcher.advance("Simulating", done, total)
            yield from finished
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
