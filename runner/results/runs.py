"""Finds the runs in a database."""

import os
from pathlib import Path
from typing import TypeAlias

from normscope.core import InputError
from normscope.core.interface.arguments import whole_number
from normscope.runner.engine.run import Run, read_runs
from normscope.runner.kinds.base import NormKind
from normscope.runner.store import DEFAULT_DB, PathLike
from normscope.runner.store.connection import NoRuns

NormRun: TypeAlias = Run[NormKind]
RunLike: TypeAlias = NormRun | PathLike


def status(db: PathLike = DEFAULT_DB) -> list[NormRun]:
    """All runs of a database, oldest first."""
    return read_runs(db_path(db))


def open_run(db: PathLike = DEFAULT_DB, run: int | None = None) -> NormRun:
    """One run of a database; by default the latest."""
    if not (runs := {found.number: found for found in status(db)}):
        raise NoRuns(f"{db} holds no runs yet. Run `normscope search` first.")
    if (number := max(runs) if run is None else whole_number(run, "run")) not in runs:
        raise InputError(f"{db} has no run {run}; its latest is {max(runs)}. `normscope status` lists them.")
    return runs[number]


def as_run(run: object) -> NormRun:
    """The run that a caller means by a `Run`, or by a database, which stands for its latest run."""
    if isinstance(run, Run):
        return run.reloaded()
    if isinstance(run, str | os.PathLike):
        return open_run(run)
    raise InputError(
        f"{repr(run)[:40]} is no run. Give what search() or open_run(db, number) returns, or the name of a database."
    )


def db_path(db: object) -> Path:
    if not isinstance(db, str | os.PathLike):
        raise InputError(f"A database is named by its file, such as 'normscope.db', and not by {repr(db)[:60]}.")
    return Path(os.path.expanduser(db))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
