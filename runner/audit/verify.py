"""Rechecks a run of any kind. The norms of a search are held against the literal definition.

All rows are added up and screened in floats, but the referee decides only a sample. So these faults are found only if
it meets them: rows that were removed with the tallies changed to fit, a wrong class outside the core set, and an
interval that is off by less than 1e-9 in c/b. A published run's intervals are not screened, and the estimate of a
sampled run is not rechecked.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from normscope.core import InputError
from normscope.core.common.arguments import whole_number
from normscope.core.common.arrays import Tally
from normscope.core.norms.norm import Norm
from normscope.core.public.search.block import search_block
from normscope.core.public.theory.model import CORE_RANGE
from normscope.core.referee import sampling
from normscope.core.referee.lookup import Matches, look_up
from normscope.core.referee.payoffs import MOST_ENUMERATED
from normscope.core.referee.sampling import RowSample
from normscope.core.referee.scope import Scope
from normscope.core.referee.verdicts import decide, mismatches
from normscope.core.sets.families import Families
from normscope.runner.audit.verification import Checked, Fault, Verification, differences, faults_in_bookkeeping
from normscope.runner.engine.progress import watching
from normscope.runner.kinds.base import NormKind, PublicKind
from normscope.runner.kinds.parameters import seed_of_any_size
from normscope.runner.kinds.private import PrivateSearch
from normscope.runner.queries.runs import AnyRun, NormRun, RunLike, as_any_run, model_for, provenance, with_norms
from normscope.runner.store import DEFAULT_DB, checksums, families, read

_USUAL_SAMPLE = {2: 1000, 3: 500, 4: 100, 5: 150, 6: 60}
_USUAL_PUBLISHED_SAMPLE = 6  # each norm takes 512 integrations of thousands of steps
_LARGEST_SAMPLE = 100_000
_RELABELLINGS_AT_ONCE = 200_000


def verify(
    run: RunLike = DEFAULT_DB, sample: int | None = None, seed: object = 0, *, model: Any = None
) -> Verification:
    """Holds every block against its checksum, and then rechecks a `sample` of what the run holds.

    For a search, that many stored norms are decided again, and about three times as many others. For any other
    run, that many blocks are computed again. `seed` may also be None or a numpy generator. A seed is
    then drawn, and the result states it. Blocks of your own model are computed again only if you give that `model`.

    >>> normscope.verify(normscope.search(reputations=2), sample=5).ok
    True
    """
    run, seed = as_any_run(run), seed_of_any_size(seed)
    run.check_known()
    own = model_for([run], model)
    if sample is not None and not 1 <= (sample := whole_number(sample, "sample")) <= _LARGEST_SAMPLE:
        raise InputError(f"Choose a sample of 1 to {_LARGEST_SAMPLE:,} norms or blocks. For more, change the seed.")
    if seed < 0:
        raise InputError("A seed cannot be negative. Choose 0 or more.")
    if isinstance(run.parameters, PublicKind):
        result = _refereed(with_norms(run), run.parameters, sample, seed)
    elif isinstance(run.parameters, PrivateSearch):
        from normscope.runner.audit.retest import retest

        result = retest(with_norms(run), run.parameters, sample, seed)
    else:
        from normscope.runner.audit.recompute import recompute

        result = recompute(run, sample, seed, own)
    result.limits.extend(_lacking_checksums(run))
    return result


def _refereed(run: NormRun, search: PublicKind, sample: int | None, seed: int) -> Verification:
    scope = Scope(**search.scope())
    sample = sample or (_USUAL_PUBLISHED_SAMPLE if scope.ratios else _USUAL_SAMPLE[scope.k])
    row_sample = RowSample(scope, sample, random := np.random.default_rng(seed))
    faults = [Fault(None, problem) for problem in [*_discrepancies(run, row_sample.consider), *_foreign_blocks(run)]]
    result = Verification(row_sample.rows_seen, faults=faults, seed=seed, **provenance(run).about())

    stored, hard = row_sample.ordinary(), row_sample.hard()
    asked = {"stored": stored, "stored, hardest": hard}
    if not run.parameters.is_imported:
        asked["near misses"] = [miss for norm in stored + hard for miss in sampling.near_misses(norm, scope, random)]
        asked["random"] = [sampling.random_norm(scope, random) for _ in range(sample)]
    result.checked.update({kind: Checked() for kind in asked})
    kinds = {norm: kind for kind, norms in reversed(asked.items()) for norm in norms}  # each norm once
    with watching() as watcher:
        for done, (norm, matches) in enumerate(_looked_up(run, scope, list(kinds)), 1):
            _judge(run, scope, norm, matches, result.checked[kinds[norm]], result.faults)
            watcher.advance("Verifying", done, len(kinds), "norms")
    result.limits.extend(_limits(run, scope, result, stored))
    return result


def _looked_up(run: NormRun, scope: Scope, norms: list[Norm]) -> Iterator[tuple[Norm, Matches[Families]]]:
    step, table = _RELABELLINGS_AT_ONCE // math.factorial(scope.k), families.table(scope.k, scope.donors, False)
    for start in range(0, len(norms), step):
        some = norms[start : start + step]
        yield from zip(some, look_up(some, families.chunks(run.db, run.number, table), scope.donors), strict=True)


def _judge(
    run: NormRun, scope: Scope, norm: Norm, matches: Matches[Families], checked: Checked, faults: list[Fault]
) -> None:
    norm, row = matches.stored[0] if matches.stored else (norm, None)
    truth, sampled = decide(norm, scope), run.parameters.is_sampled
    belongs = truth.is_cess and scope.covers(norm, truth.h)
    # A search finds a table's whole family at once, unless it goes by assignment rules.
    was_searched = not (run.is_partial or sampled) or (matches.table_is_stored and not scope.rules)
    if truth.is_cess is None or (row is None and (belongs is None or (belongs and not was_searched))):
        checked.undecided += 1
        return
    problems = mismatches(norm, row, truth, scope) if row else []
    if belongs and not row:
        problems.append(f"it is missing, but {truth.reason}")
    if len(matches.stored) > 1 and not (sampled and run.is_partial):  # a sample drops its repeats at the end
        problems.append(f"it is stored {len(matches.stored)} times, up to labels")
    faults += [Fault(str(norm.id), problem, norm.k) for problem in problems]
    if problems:
        checked.wrong += 1
    elif row:
        checked.accepted += 1
    else:
        checked.rejected += 1


def _limits(run: NormRun, scope: Scope, result: Verification, stored: list[Norm]) -> Iterator[str]:
    if run.parameters.is_imported:
        failing = sum(decide(norm, scope).is_cess is False for norm in stored)
        yield (
            "An imported run claims no b/c and no completeness, so only its numbers, labels and classes are checked. "
            f"In exact arithmetic, {failing:,} of the {len(stored):,} norms drawn are a CESS at no b/c below "
            f"{scope.keep[0]:g}."
        )
    elif run.parameters.is_sampled:
        yield "A sample need not hold every CESS, so an absent one counts as undecided. Its estimate is not rechecked."
    elif run.is_partial:
        yield "The run is unfinished, so an absent CESS counts as undecided: it may lie in a block still to come."
    elif any(checked.undecided for checked in result.checked.values()):
        yield "A norm is undecided if its flow is still oscillating, or if rounding or a tie between labels decides it."
    if scope.k > MOST_ENUMERATED and not run.parameters.is_imported:
        yield f"With {scope.k} reputations, only the mutants that deviate in one cell were tried, which is enough."


def _lacking_checksums(run: AnyRun) -> list[str]:
    """A sentence on what cannot be checked, if an older release stored some of the blocks."""
    if not (lacking := run.blocks_done - len(checksums.blocks_with_checksums(run.db, run.number))):
        return []
    return [
        f"{lacking:,} of the {run.blocks_done:,} blocks have no checksum, as those of normscope 0.4.0 and earlier do "
        "not. A change in one of them is noticed only if it is among what was checked."
    ]


def _discrepancies(run: NormRun, also: Callable[[Families], None]) -> Iterator[str]:
    """Reads all rows once, and shows them to `also` on the way."""
    yield from faults_in_bookkeeping(run)
    parameters = run.parameters
    table = families.table(parameters.reputations, parameters.donors, check_fractions=False)
    for block in np.flatnonzero(run.block_map()).tolist():
        rows, tally, _ = read.block(run.db, run.number, block, table)
        also(rows)
        found = _recount(rows, parameters)
        claimed = {name: n for name, n in tally.items() if name in found or name.startswith("class ")}
        if parameters.is_sampled:  # its tallies count a family as often as it was drawn
            claimed = {name: min(n, found.get(name, 0)) for name, n in claimed.items()}
        if wrong := differences(claimed, found):
            yield f"The tally of block {block} does not fit its rows: {wrong}."


def _foreign_blocks(run: NormRun) -> Iterator[str]:
    """Finds blocks of an earlier run, with which normscope 0.1.0 could begin a new one, by computing them again."""
    if run.number == 1 or run.layout != run.parameters.layout:
        return
    plan = run.parameters.plan()
    for block, tally in read.first_after_each_start(run.db, run.number, 8).items():
        true = search_block(plan, block).tally if block < run.blocks_total else {}
        if wrong := differences(_counts_of_norms(tally), _counts_of_norms(true)):
            yield f"Block {block} does not belong to this run: {wrong} when it is computed again."


def _counts_of_norms(tally: Tally) -> Tally:
    return {name: n for name, n in tally.items() if name.startswith(("norms", "core", "class ", "bc "))}


def _recount(rows: Families, parameters: NormKind) -> Tally:
    core = rows.stable_from(*CORE_RANGE)
    counts = {"rows": len(rows), "norms": rows.total, "core": core.total}
    counts |= {f"class {name}": n for name, n in core.by_class().items()}
    if not parameters.is_imported:
        counts["on saddles"] = rows[rows.saddle].total
    return counts | {f"bc {bc!r}": rows.stable_from(bc, bc).total for bc in parameters.tallied_ratios}
