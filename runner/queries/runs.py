"""Finds, resumes and merges the runs of a database, and says what an answer from one of them is an answer about."""

import difflib
import glob
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from datetime import timedelta
from numbers import Integral
from pathlib import Path
from typing import Any, TypeAlias, cast

from normscope.core import InputError
from normscope.core.common.arguments import one_or_several, shown, whole_number
from normscope.core.common.system import in_home
from normscope.core.common.wording import is_for_commands
from normscope.core.sets.selection import Selection
from normscope.runner.engine.kind import Kind
from normscope.runner.engine.origin import is_number
from normscope.runner.engine.run import Run, read_runs
from normscope.runner.engine.slurm import Queue
from normscope.runner.kinds.base import NormKind
from normscope.runner.store import DEFAULT_DB, PathLike
from normscope.runner.store.connection import NoRuns


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """The fields that every result inherits. Results with the same numbers are equal, whichever run they are from."""

    db: str = field(default="", compare=False)
    run: int = field(default=0, compare=False)
    parameters: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    description: str = field(default="", compare=False)  # the parameters in words
    subject: str = field(default="", compare=False)  # which of the run's norms, such as "core set, class C2"
    partial: bool = False  # the run is unfinished, so more may come
    sampled: bool = False  # these are only the norms that a sample happened to find
    imported: bool = False  # the norms come from a file, and nobody has checked that they are stable
    estimated: bool = False  # the verdicts come from simulations, and may change with the seed
    warnings: list[str] = field(default_factory=list, compare=False)

    @property
    def source(self) -> str:
        return f"Run {self.run} of {self.db} ({self.description})"

    @property
    def qualifier(self) -> str:
        """The words that have to follow any number that is not the whole answer."""
        return (" found in the sample" if self.sampled else "") + (" so far (partial)" if self.partial else "")

    @property
    def heading(self) -> str:
        return f"{self.source}: {self.subject}{self.qualifier}"

    def about(self) -> dict[str, Any]:
        """The fields of this class, as they stand in JSON."""
        return {each.name: getattr(self, each.name) for each in fields(Provenance)}


def provenance(run: Run[Kind], selection: Selection | None = None) -> Provenance:
    """Describes an answer about the selected norms of a run, or without a selection about all that it holds."""
    kind, selection = run.parameters, selection or Selection(any_bc=True)
    return Provenance(
        db=str(run.db),
        run=run.number,
        parameters=kind.as_json(),
        description=str(kind),
        subject=", ".join([kind.subject(selection), *selection.filters]),
        partial=run.is_partial,
        sampled=kind.is_sampled,
        imported=kind.is_imported,
        estimated=kind.is_estimated,
        warnings=run.warnings,
    )


AnyRun: TypeAlias = Run[Kind]
NormRun: TypeAlias = Run[NormKind]
RunLike: TypeAlias = AnyRun | PathLike


def status(db: PathLike = DEFAULT_DB) -> list[AnyRun]:
    """All runs of a database, oldest first.

    >>> [run.state for run in normscope.status(normscope.search("two.db", reputations=2).db)]
    ['complete']
    """
    return read_runs(db_path(db), queue=Queue())


def open_run(db: PathLike = DEFAULT_DB, run: int | str | None = None) -> AnyRun:
    """One run of a database, by its number or its name; by default the latest.

    >>> normscope.open_run(normscope.search("two.db", reputations=2).db, 1).state
    'complete'
    """
    return run_among(status(db), run, db)


def run_among(present: list[AnyRun], run: int | str | None, db: PathLike) -> AnyRun:
    if not (runs := {found.number: found for found in present}):
        raise NoRuns(f"{db} holds no runs yet. Run `normscope search` first.")
    if isinstance(run, str) and not is_number(run):
        return _named(run.strip(), list(runs.values()))
    if (number := max(runs) if run is None else whole_number(run, "run")) not in runs:
        raise InputError(f"{db} has no run {run}; its latest is {max(runs)}. `normscope status` lists them.")
    return runs[number]


def _named(name: str, runs: list[AnyRun]) -> AnyRun:
    named = {run.origin.name: run for run in runs if run.origin.name}
    if name not in named:
        close = difflib.get_close_matches(name[:100], named, 1)
        remedy = f"Did you mean {shown(close[0])}?" if close else "`normscope status` lists its runs."
        raise InputError(f"{runs[0].db} has no run called {shown(name)}. {remedy}")
    return named[name]


def run_meant(given: Any, db: Any, usual_db: Any, flag: str) -> AnyRun:
    """The run with this number or name, by default the latest. `db` is the value of `flag`, if that was given.

    In Python it may also be a `Run`, and text stands for a database unless `db` names one.
    """
    is_name = isinstance(given, str) and (is_for_commands() or db is not None)
    if given is None or isinstance(given, Integral) or is_name:
        return open_run(db or usual_db, given)
    if db is not None:
        raise InputError(f"Beside {flag}, give the run by its number or its name.")
    return as_run(given)


def resume(
    db: RunLike = DEFAULT_DB,
    *,
    workers: int | None = None,
    time_limit: float | str | timedelta | None = None,
    scheduler: str | None = None,
    model: Any = None,
) -> list[AnyRun]:
    """Finishes every unfinished run of a database, or the one run that is given, and returns those.

    A run of your own model needs that `model` again. Its fields keep the values that they have in the run.

    >>> normscope.resume(normscope.search("two.db", reputations=2).db, time_limit="4h")
    []
    """
    from normscope.runner.engine.execution import Options, resume_runs  # a count has no time to import it

    runs = [db.reloaded()] if isinstance(db, Run) else status(db)
    path = runs[0].db if isinstance(db, Run) else db_path(db)
    return resume_runs(path, runs, Options(workers, time_limit, scheduler), model_for(runs, model))


def model_for(runs: Sequence[AnyRun], given: Any) -> Any:
    """The model that a user has named for some of these runs, or None."""
    if given is None:
        return None
    from normscope.core.own.described import OwnModel

    model = OwnModel.of(given)
    if not any(run.parameters.own_model and run.parameters.own_model.name == model.name for run in runs):
        raise InputError(f"No run here is of the model {model.name}. `normscope status` says what each is of.")
    return model


def merge(files: Iterable[PathLike], db: PathLike = DEFAULT_DB) -> list[AnyRun]:
    """Joins the databases of shards into `db`, and returns the runs that they belong to.

    >>> [run.state for run in normscope.merge([normscope.search("two.db", reputations=2).db], "all.db")]
    ['complete']
    """
    from normscope.runner.engine.merge import merge_files  # likewise

    return merge_files(db_path(db), db_paths(one_or_several(files)))


def run_as_json(run: AnyRun) -> dict[str, Any]:
    """A run of any kind, as scripts see it."""
    return provenance(run).about() | {
        "state": run.state,
        "waiting": run.is_waiting,
        "blocks_done": run.blocks_done,
        "blocks_total": run.blocks_total,
        "shard": run.shard and f"{run.shard}/{run.shards}",
        "seconds": run.seconds,
        "version": run.version,
        "name": run.origin.name,
        "command": run.origin.command,
        "job": run.job,
        "host": run.origin.host,
    }


def as_run(run: object) -> NormRun:
    """As `as_any_run`, but the run must hold norms."""
    return with_norms(as_any_run(run))


def as_any_run(run: object) -> AnyRun:
    """The run that a caller means by a `Run`, or by a database, which stands for its latest run."""
    if isinstance(run, Run):
        return run.reloaded()
    if isinstance(run, str | os.PathLike):
        return open_run(run)
    raise InputError(
        f"{repr(run)[:40]} is no run. Give what search() or open_run(db, number) returns, or the name of a database."
    )


def with_norms(run: AnyRun, how: str | None = None) -> NormRun:
    """Refuses a run that holds no norms. `how` is the way to choose another, in words that its number follows."""
    if isinstance(run.parameters, NormKind):
        return cast(NormRun, run)
    raise InputError(no_norms(run, read_runs(run.location), how))


def no_norms(run: AnyRun, runs: list[AnyRun], how: str | None = None) -> str:
    """Says which of a database's runs to choose in place of this one."""
    if not (others := [other.number for other in runs if isinstance(other.parameters, NormKind)]):
        return f"Run {run.number} holds no norms, and {run.db} has no run that does."
    if how is None and not is_for_commands():
        return f"Run {run.number} holds no norms. Give open_run({str(run.db)!r}, {others[-1]})."
    return f"Run {run.number} holds no norms. {how or 'Add --run'} {others[-1]}."


def db_path(db: object) -> Path:
    if not isinstance(db, str | os.PathLike):
        raise InputError(f"A database is named by its file, such as 'normscope.db', and not by {repr(db)[:60]}.")
    return in_home(db)


def db_paths(given: Iterable[object]) -> list[Path]:
    """Also expands a pattern such as shard-*.db, which no shell of Windows does."""
    paths: list[Path] = []
    for path in map(db_path, given):
        is_pattern = bool({"*", "?"} & set(str(path))) and not os.path.lexists(path)
        matches = glob.glob(str(path).replace("[", "[[]")) if is_pattern else []  # noqa: PTH207 (it may be absolute)
        paths += map(Path, sorted(matches)) if matches else [path]
    return paths
