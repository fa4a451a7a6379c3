"""Rechecks a run that holds no norms, such as a grid: its bookkeeping, and some blocks by computing them again."""

import pkgutil
from dataclasses import replace
from typing import Any

import numpy as np

from normscope.core.common.wording import for_caller
from normscope.runner.audit.verification import Checked, Fault, Verification, each_checked, faults_in_bookkeeping
from normscope.runner.kinds.experiment import StoredExperiment
from normscope.runner.queries.runs import AnyRun, provenance
from normscope.runner.store import read
from normscope.runner.store.block import ResultsTable

_USUAL_SAMPLE = 16  # blocks
_SAME_KERNELS = (
    "The blocks were computed again by the same kernels. That shows that the file holds what its parameters give, "
    "and not that the kernels are right, which normscope's tests check against a plain loop."
)
_SAME_MODEL = "That shows that the file holds what the model gives, and not that the model is right."
_OTHER_EVENTS = (
    "normscope 0.3.0 drew other random events for public opinions among more than 64 players. A block of its "
    "making that differs for that reason cannot be told from a changed one, and is undecided."
)
_NO_CODE = (
    "No block was computed again, since that needs the model's code, and a database holds none. Only checksums and "
    "counts were checked. To recheck the numbers, name the model with --model."
)


def recompute(run: AnyRun, sample: int | None, seed: int, model: Any = None) -> Verification:
    run.check_layout()
    if model:
        run = replace(run, parameters=run.parameters.with_code(run, model))
    faults, checked = [Fault(None, problem) for problem in faults_in_bookkeeping(run)], Checked()
    result = Verification(run.tally.get("rows", 0), {"blocks": checked}, faults, [], seed, **provenance(run).about())
    if run.parameters.lacks_code:
        return replace(result, limits=[for_caller(_NO_CODE)])
    done = np.flatnonzero(run.block_map())
    drawn = np.sort(np.random.default_rng(seed).permutation(done)[: sample or _USUAL_SAMPLE])
    plans = run.parameters.plans(run.location, run.number, drawn)
    blocks = [(plan, block) for plan, some in plans for block in some.tolist()]
    outcomes = each_checked(lambda one: _comes_out_as_stored(run, *one), blocks, "blocks")
    for (_, block), is_same in zip(blocks, outcomes, strict=True):
        if is_same:
            checked.accepted += 1
        elif _had_other_events(run):
            checked.undecided += 1
        else:
            checked.wrong += 1
            faults.append(Fault(None, f"Block {block} gives other rows when it is computed again."))
    how = _SAME_MODEL if run.parameters.own_model else _SAME_KERNELS
    limits = [f"{len(blocks):,} of the {len(done):,} stored blocks were drawn. {how}"]
    if checked.undecided:
        limits.append(_OTHER_EVENTS)
    return replace(result, limits=limits)


def _comes_out_as_stored(run: AnyRun, plan: Any, block: int) -> bool:
    table = run.parameters.table
    stored, _, _ = read.block(run.location, run.number, block, table)
    again, _ = pkgutil.resolve_name(run.parameters.compute)(plan, block)
    return run.parameters.agrees(_in_order(again, table), _in_order(stored, table))


def _had_other_events(run: AnyRun) -> bool:
    if run.version != "0.3.0" or not isinstance(run.parameters, StoredExperiment):
        return False
    experiment = run.parameters.experiment
    is_public = "public" in experiment.axes.get("opinions", [experiment.model.opinions])
    return is_public and max(experiment.axes.get("players", [sum(experiment.players)])) > 64


def _in_order(rows: list[Any], table: ResultsTable) -> list[Any]:
    """By their keys, which are their first columns."""
    return sorted(rows, key=lambda row: table.encode([row]))
