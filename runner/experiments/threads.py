"""Runs replicates on threads. Kernels release Python's lock, so threads use all cores and need no copies."""

import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait

from normscope.core.interface.arguments import number_between
from normscope.core.populations.replicates import Job, Outcome
from normscope.runner.engine.progress import watching
from normscope.runner.engine.resources import available_cores

_MOST_WORKERS = 1024
_EVERY = 0.1  # seconds between reports of progress


class Threads:
    """Runs jobs, and shows their progress. An exception, as from Ctrl-C, ends all work within milliseconds."""

    def __init__(self, workers: int | None) -> None:
        self._workers = available_cores() if workers is None else number_between(workers, "workers", 1, _MOST_WORKERS)

    def __call__(self, jobs: Sequence[Job]) -> list[Outcome]:
        waiting, outcomes = iter(enumerate(jobs)), dict[int, Outcome]()
        lock, stop = threading.Lock(), threading.Event()
        done, total = 0, sum(job.sweeps for job in jobs)

        def played(sweeps: int) -> None:
            nonlocal done
            if stop.is_set():
                raise CancelledError
            with lock:
                done += sweeps

        def work() -> None:
            while True:
                with lock:
                    place, job = next(waiting, (0, None))
                if job is None:
                    return
                outcomes[place] = job.run(played)

        with watching() as watcher, ThreadPoolExecutor(self._workers, "normscope") as pool:
            try:
                running = {pool.submit(work) for _ in range(min(self._workers, len(jobs)))}
                while running:
                    finished, running = wait(running, _EVERY, FIRST_EXCEPTION)
                    for future in finished:
                        future.result()
                    watcher.advance("Simulating", done, total)
            finally:
                stop.set()
        return [outcomes[place] for place in range(len(jobs))]
