"""Carries out an experiment: on threads, which write nothing, or as a run in a database."""

from collections.abc import Generator, Sequence
from contextlib import closing, nullcontext
from typing import TYPE_CHECKING, Any

from normscope.core.experiments.blocks import bytes_needed, core_seconds, sweeps_in
from normscope.core.experiments.experiment import Experiment
from normscope.core.experiments.grid import Grid, grid_from
from normscope.core.experiments.plans import plans_of
from normscope.core.interface.arguments import number_between
from normscope.core.interface.errors import InputError
from normscope.core.interface.wording import for_caller
from normscope.runner.engine.progress import Watcher, duration, watching
from normscope.runner.engine.resources import available_cores, available_memory
from normscope.runner.experiments.threads import on_threads

if TYPE_CHECKING:
    from normscope.runner.engine.run import Run
    from normscope.runner.kinds.experiment import StoredExperiment

_LONG = 30.0  # seconds from which work is announced
_MOST_WORKERS = 1024


def conducted(experiment: Experiment, db: object = None, workers: int | None = None, **how: Any) -> Grid[Any]:
    """`how` has the other `Options` of a run."""
    if db is not None:
        return grid_of(stored(experiment, db, workers=workers, **how), experiment)
    for name in (name for name, value in how.items() if value is not None):
        raise InputError(f"A {name.replace('_', ' ')} is for a stored run. Add --db with the name of a file.")
    advice = " With --db it would be stored as it goes, and could be resumed or spread over a cluster."
    [grid] = each_conducted([experiment], workers, advice=advice)
    return grid


def each_conducted(
    experiments: Sequence[Experiment], workers: int | None, watcher: Watcher | None = None, advice: str = ""
) -> Generator[Grid[Any], None, None]:
    """The results of each as they come, from one set of threads and under one bar of progress."""
    threads = available_cores() if workers is None else number_between(workers, "workers", 1, _MOST_WORKERS)
    for experiment in experiments:
        _check_fits(experiment)
    with nullcontext(watcher) if watcher else watching() as watcher:
        if (seconds := sum(map(core_seconds, experiments)) / min(threads, available_cores())) > _LONG:
            watcher.say(for_caller(f"This will take about {duration(seconds)}.{advice}"))
        replicates = (one for experiment in experiments for plan in plans_of(experiment) for one in plan)
        with closing(on_threads(replicates, threads, watcher, sum(map(sweeps_in, experiments)))) as measured:
            yield from (grid_from(experiment, measured) for experiment in experiments)


def stored(
    experiment: Experiment, db: object, shard: tuple[int, int] | None = None, **how: Any
) -> "Run[StoredExperiment]":
    """Does what is missing of the run, or of one shard of it."""
    from normscope.runner.engine.execution import Options, start_runs  # a short call has no time to import these
    from normscope.runner.kinds.experiment import StoredExperiment
    from normscope.runner.results.runs import db_path

    if shard is None:  # shards are read together later, perhaps on a larger machine
        _check_fits(experiment)
    return start_runs(db_path(db), [StoredExperiment(experiment=experiment)], Options(**how), shard)[0]


def grid_of(run: "Run[StoredExperiment]", experiment: Experiment | None = None) -> Grid[Any]:
    """An `experiment` that equals the run's may give its norms other names."""
    run.check_complete()
    kind = run.parameters.model_copy(update={"experiment": experiment or run.parameters.experiment})
    return kind.grid(run.location, run.number, run.version)


def _check_fits(experiment: Experiment) -> None:
    if (needed := bytes_needed(experiment)) > (memory := available_memory()):
        raise InputError(
            f"The results would need about {needed / 1e9:,.1f} GB of memory, and there are {memory / 1e9:,.1f} GB. "
            "Choose fewer norms, players or points."
        )
