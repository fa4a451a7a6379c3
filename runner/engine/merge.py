"""Joins the databases of shards."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from normscope.core.common.arrays import Bools
from normscope.core.common.errors import InputError, pass_over
from normscope.runner.engine.entering import entered, remark_on_rounding
from normscope.runner.engine.kind import Kind
from normscope.runner.engine.origin import origin_here
from normscope.runner.engine.run import Run, parsed, read_runs, runs_if_any
from normscope.runner.engine.stopping import Stopper
from normscope.runner.store import locks, read
from normscope.runner.store.block import Block
from normscope.runner.store.write import Writer

_BLOCKS_AT_ONCE, _ROWS_AT_ONCE = 200, 20_000  # in one transaction, for which readers have to wait


def merge_files(db: Path, files: list[Path], time_limit: float | None = None) -> list[Run[Any]]:
    """Copies the blocks that `db` lacks. Everything is checked before anything is written."""
    stopper = Stopper(time_limit, lambda: "What was merged is saved. To carry on, merge the same files again.")
    sources = [_mergeable(file, db) for file in files]
    shards = [run for runs in sources for run in runs]
    for run in shards:
        run.check_known()
    wanted = list(dict.fromkeys(run.parameters for run in shards))
    if not wanted:
        raise InputError("These files hold no searches yet. Give the databases that a command with --shard wrote.")
    present = runs_if_any(db)
    remark_on_rounding(wanted, [run.parameters for run in present])
    for place, kind in enumerate(wanted):
        kind.as_begun([*wanted[:place], *(run.parameters for run in present)])  # refuses a model that has changed
    for file, runs in zip(files, sources, strict=True):
        own = {run.parameters.series for run in runs}
        if runs and (lacking := [kind for kind in wanted if kind.series not in own]):
            raise InputError(
                f"{file} has other parameters ({runs[0].parameters}) than another of the files ({lacking[0]}). "
                "Merge only the shards of one run."
            )
    is_known = not {kind.series for kind in wanted}.isdisjoint(run.parameters.series for run in present)
    if (sharded := [run for run in present if run.shards]) and not is_known:
        raise InputError(
            f"{db} holds the shards of a run with other parameters ({sharded[0].parameters}) than these "
            f"({wanted[0]}). Merge into another --db."
        )
    for run in (run for run in [*shards, *present] if run.parameters in wanted):
        run.check_layout()
        run.check_blocks()
        stopper.check()

    writer = Writer(db, check_stop=stopper.check)
    latest_first = sorted(shards, key=lambda run: -run.created)
    writer.add_runs(wanted, parsed, begun_by={run.parameters: run.version for run in latest_first})  # the earliest wins
    targets = {run.parameters: run for run in read_runs(db)}
    for source in shards:
        with (target := targets[source.parameters]).locked():
            stopper.is_asked = partial(locks.is_asked_to_stop, db, target.number)
            _copy(source, target, writer, stopper)
    _copy_names(shards, targets, writer)
    return [run for run in read_runs(db) if run.parameters in wanted]


def enter_next_stages(runs: Sequence[Run[Kind]]) -> list[Run[Kind]]:
    """Enters the runs that have to follow these, so that their shards need not each work out what they are."""
    added: list[Run[Kind]] = []
    for run in (run for run in runs if not run.is_partial):
        if sequel := run.parameters.sequel(run.db, lambda: None):
            writer, origin = Writer(run.db), replace(run.origin, name=None)
            added += entered(writer, [sequel], origin, None)
            writer.hand_over([added[-1].number], run.shards, origin, f"It follows run {run.number}.")
    return added


def missing_shards(run: Run[Kind]) -> list[int]:
    return shards_lacking(run.block_map(), run.shards) if run.shards else []


def shards_lacking(done: Bools, shards: int) -> list[int]:
    """The shards that are absent or unfinished, counted from 1, given which blocks are `done`."""
    return list(np.unique(np.flatnonzero(~done) % shards + 1).tolist())


def spans_of(numbers: Iterable[int]) -> list[list[int]]:
    """The numbers in groups that follow each other, such as [1, 2, 3] and [5]."""
    return [[n for _, n in span] for _, span in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]


def _mergeable(file: Path, db: Path) -> list[Run[Kind]]:
    if not file.exists():
        raise InputError(f"There is no file {file}. Leave it out; the shards that are missing will be named.")
    if not (runs := runs_if_any(file)):
        pass_over(f"{file} holds no runs.")
    for run in (imported := [run for run in runs if run.parameters.is_imported]):
        pass_over(f"Run {run.number} of {file} was imported, and is not merged. Import its list into {db} instead.")
    return [run for run in runs if run not in imported]


def _copy(source: Run[Kind], target: Run[Kind], writer: Writer, stopper: Stopper) -> None:
    new, table = np.flatnonzero(source.block_map() & ~target.block_map()).tolist(), source.parameters.table
    if new or (source.shards and not target.shards and target.is_partial):  # a shard can be empty
        origin = replace(origin_here(source.origin.command), folder=source.origin.folder)
        writer.start(target.number, None, source.shards, f"Merging {len(new):,} blocks from {source.db.name}.", origin)
    found: list[Block] = []
    for number in new:
        found.append(Block(target.fingerprint, number, *read.block(source.db, source.number, number, table)))
        is_full = len(found) == _BLOCKS_AT_ONCE or sum(len(block.results) for block in found) >= _ROWS_AT_ONCE
        if is_full or number == new[-1]:
            stopper.check()
            writer.commit(target.number, target.parameters, found, sum(block.seconds for block in found))
            found, stopper.has_advanced = [], True


def _copy_names(sources: list[Run[Kind]], targets: dict[Kind, Run[Kind]], writer: Writer) -> None:
    """A run that has a name keeps it."""
    taken, names = {run.origin.name: run.parameters.series for run in targets.values()}, dict[int, str]()
    for source in sources:
        name, target = source.origin.name, targets[source.parameters]
        if not name or target.origin.name or target.number in names:
            continue
        if name not in taken:
            names[target.number], taken[name] = name, target.parameters.series
        elif taken[name] != target.parameters.series:
            pass_over(f"Another run of {target.db} is called {name}, so run {target.number} has no name.")
    if names:
        writer.rename(names)
