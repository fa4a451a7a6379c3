"""Runs the replicates of a user's own model. Python code holds Python's lock, so it takes processes and not threads."""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

from normscope.core.common.errors import ModelError, NormscopeError
from normscope.core.common.watcher import Watcher
from normscope.core.finite.experiments.experiment import Experiment
from normscope.core.finite.experiments.plans import Measured, measure_block, number_of_blocks
from normscope.core.finite.replicates import Measurement
from normscope.runner.engine.comparing import are_same
from normscope.runner.engine.workers import Assignment, Attempt, as_model_error
from normscope.runner.questions.threads import STORING, announce

_WORTH_PROCESSES = 3.0  # seconds of work that are left. A process takes about one to start.


def in_processes(
    experiments: Sequence[Experiment], workers: int, watcher: Watcher
) -> Generator[Measurement, None, None]:
    """Gives the measurements in order. The work begins in this process, where a mistake shows at once."""
    blocks = [(place, block) for place, one in enumerate(experiments) for block in range(number_of_blocks(one))]
    with closing(_each_block(tuple(experiments), blocks, workers, watcher)) as found:
        for done, rows in enumerate(found, 1):
            watcher.advance("Running the model", done, len(blocks))
            yield from (row.measurement for row in rows)


def _each_block(
    experiments: tuple[Experiment, ...], blocks: list[tuple[int, int]], workers: int, watcher: Watcher
) -> Generator[list[Measured], None, None]:
    first, later, is_announced = 0.0, 0.0, False  # the seconds of the first block, and of all since
    for number in range(len(blocks)):
        start = time.perf_counter()
        rows, _ = measure_among((experiments, blocks), number)
        if number == 0:
            first = time.perf_counter() - start
        else:
            later += time.perf_counter() - start
        yield rows
        # The first block may have compiled the model, and then each worker would take as long again to start.
        left = later / max(1, number) * (len(blocks) - number - 1)
        is_long = left > _WORTH_PROCESSES + 2 * first
        if is_long and not is_announced:
            announce(left, workers, watcher, STORING)
            is_announced = True
        if is_long and workers > 1:
            assignment = Assignment("", f"{__name__}:measure_among", (experiments, blocks))
            with closing(_by_workers(assignment, range(number, len(blocks)), workers)) as found:
                _check_same(rows, next(found))
                yield from found
            return


def measure_among(
    plan: tuple[Sequence[Experiment], list[tuple[int, int]]], number: int
) -> tuple[list[Measured], object]:
    experiments, blocks = plan
    place, block = blocks[number]
    return measure_block(experiments[place], block)


def _check_same(here: list[Measured], there: list[Measured]) -> None:
    if not are_same(here, there):
        raise ModelError(
            "The model gives other numbers in another process. Draw all random numbers from rng; "
            "normscope.check_model looks for others. If you changed a constant that a compiled function uses, define "
            "that function again, since numba keeps the old value."
        )


def _by_workers(assignment: Assignment, numbers: range, workers: int) -> Generator[list[Measured], None, None]:
    from normscope.runner.engine.pool import Pool

    waiting: Iterator[int] = iter(numbers)
    finished, failed, in_flight = dict[int, list[Measured]](), dict[int, Attempt](), 0
    with closing(Pool(workers)) as pool:
        for wanted in numbers:
            while wanted not in finished:
                if wanted in failed:  # only in its turn, so that the error is the same for any number of workers
                    raise as_model_error(assignment, failed[wanted])
                while not failed and in_flight < pool.capacity and (number := next(waiting, None)) is not None:
                    pool.submit(assignment, number)
                    in_flight += 1
                for attempt in pool.collect(0.1):
                    in_flight -= 1
                    if attempt.found:
                        finished[attempt.block] = attempt.found.results
                    elif attempt.is_hopeless:
                        failed[attempt.block] = attempt
                    elif attempt.error:
                        raise NormscopeError(f"The model could not go on: {attempt.error}. Try --workers 1.")
            yield finished.pop(wanted)
