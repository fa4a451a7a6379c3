"""Finds the CESS of one block, in these steps. A new kernel goes into `prepare` too.

list    A table can respect several orders of value. Only its first listing is kept, so that no norm counts twice.
bound   A flow is skipped if its commonest reputation alone would cause too much defection.
settle  The flows are integrated, several at once in the processor's vector registers.
screen  The values are computed in floats, and tables that are unstable by a wide margin are dropped.
refine  For the rest, h, the values and the ends of the intervals are computed again with 32 digits.
split   Each family is cut into rows whose members share one interval, and gets the paper's labels and its class.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from normscope.core.common.arrays import Floats, Ints, Numbers
from normscope.core.common.compilation.jit import compile_side_by_side
from normscope.core.norms.norm import C, D
from normscope.core.public.kernels import refine, split
from normscope.core.public.kernels.screen import may_cooperate, screen
from normscope.core.public.kernels.settle import Settled, probabilities, settle
from normscope.core.public.kernels.tables import fitting_orders
from normscope.core.public.search.spaces import Found, Tables, Task, tally
from normscope.core.public.theory import taxonomy
from normscope.core.public.theory.model import PublicModel
from normscope.core.sets import ids
from normscope.core.sets.codes import prescribes_c, relabelled
from normscope.core.sets.families import Families, largest_images, without_repeats
from normscope.core.sets.ids import all_orders

_prepared: set[tuple[int, bool]] = set()


@dataclass(frozen=True)
class Candidates:
    """Tables that may hold a CESS."""

    tables: Ints
    source: Ints  # each one's row in the batch
    h: Numbers
    cooperation: Floats

    def __getitem__(self, rows: Numbers) -> "Candidates":
        return Candidates(self.tables[rows], self.source[rows], self.h[rows], self.cooperation[rows])


def search_block(task: Task, block: int) -> Found:
    prepare(task)
    k, model, listed = task.space.k, task.model, task.space.batch(block)
    batch = listed[may_cooperate(k, listed.tables, (1 - model.mu_e) * (1 - model.mu_a), 1 - model.min_cooperation)]
    settled = settle(k, batch.tables, model)
    candidates, order, images = _with_paper_labels(k, _cooperative(task, batch, settled), batch.labelled)
    table, other, ends = _stable_members(task, candidates, _allowed(task, batch, candidates, order))

    present, table = np.unique(table, return_inverse=True)
    candidates = candidates[present]
    flows, which = np.unique(candidates.source, return_inverse=True)  # several tables can share a flow
    alpha = np.take_along_axis(exponents(k, batch.tables[flows])[which], all_orders(k).old[order[present]], axis=1)
    tables = candidates.tables.reshape(-1, k, k)[:, : task.space.donors]
    follow, cooperates = tables >> 3, prescribes_c(tables)
    families = Families(
        cooperates[table],
        follow[table],
        other.reshape(-1, task.space.donors, k),
        taxonomy.classify(cooperates, follow, alpha)[table],
        ends[:, 0],
        ends[:, 1],
        candidates.h.real[table],
        candidates.cooperation[table],
        settled.saddle[candidates.source][table],
    )
    mirrored = images[present][table] > 1
    if batch.norms is None:
        families, rows = without_repeats(families, mirrored)
        table = table[rows]
    else:
        families = replace(families, other=largest_images(families, mirrored))

    shares = None
    if batch.weights is not None:  # a table that is listed under several orders of value is drawn that much more often
        drawn = candidates.source
        shares = batch.weights[drawn] / fitting_orders(k, batch.tables[drawn], task.space.orders)[1]
    counts = tally(task, families, table, shares, len(listed.tables), _undecided(task, batch, settled))
    if shares is not None:  # a family that was drawn twice counts twice in the estimate, but is kept once
        _, first = np.unique(families.table_keys(), return_index=True)
        families = families[np.isin(table, table[first])]
    return Found(families, counts)


def exponents(k: int, tables: Ints) -> Floats:
    """α in h ~ μ^α, for each table and reputation."""
    return taxonomy.exponents(*(settle(k, tables, model).h for model in taxonomy.SCALING_MODELS))


def _cooperative(task: Task, batch: Tables, settled: Settled) -> Candidates:
    """The tables that reach the cooperation level and are not clearly unstable, with their final h."""
    k, model = task.space.k, task.model
    if task.ratios:
        from normscope.core.public.kernels import published

        spare, leeway = published.screening(settled, task.width)
    else:
        spare, leeway = np.where(settled.circling, -np.inf, 1e-4), np.zeros(len(batch.tables))
    limits = (1 - model.mu_a * k / (k - 1), float(model.mu_e), *task.keep)
    threshold = model.min_cooperation - spare
    tables, source = screen(
        k, batch.tables, settled.h, probabilities(k, model), threshold, leeway, limits, batch.twins, task.space.orders
    )
    if task.ratios:
        flows, which = np.unique(source, return_inverse=True)
        h, cooperation = published.residents(batch.tables[flows], model)
        return Candidates(tables, source, h[which], cooperation[which])[cooperation[which] > model.min_cooperation]
    _, first, which = np.unique(source, return_index=True, return_inverse=True)
    precise, cooperation = refine.polish(
        k, tables[first], settled.h[source[first]], probabilities(k, model), refine.precise_rates(k, model)
    )
    return Candidates(tables, source, precise[which], cooperation[which])[cooperation[which] >= model.min_cooperation]


def _with_paper_labels(k: int, candidates: Candidates, only_if_unchanged: bool) -> tuple[Candidates, Ints, Ints]:
    orders = all_orders(k)
    order, images = refine.paper_orders(k, candidates.tables, np.ascontiguousarray(candidates.h.real), orders)
    tables = relabelled(candidates.tables, orders, order)
    labelled = replace(candidates, tables=tables, h=np.take_along_axis(candidates.h, orders.old[order], axis=1))
    if only_if_unchanged:
        return labelled[order == 0], order[order == 0], images[order == 0]
    return labelled, order, images


def _allowed(task: Task, batch: Tables, candidates: Candidates, order: Ints) -> Ints:
    """The outcomes of the opposite action that belong to the space, as bits by [table, cell]."""
    k, cells, orders = task.space.k, task.space.donors * task.space.k, all_orders(task.space.k)
    tables = candidates.tables[:, :cells]
    if batch.norms is not None:
        other = ids.cells(batch.norms[candidates.source], k)[2].reshape(-1, cells)
        return np.asarray(orders.sets[order[:, None], 1 << np.take_along_axis(other, orders.cells[order], axis=1)])
    if (pattern := task.space.pattern) is not None:
        allowed = pattern.for_donors(task.space.donors).reshape(cells, 2, 2)
        return np.where(prescribes_c(tables), allowed[:, C, D], allowed[:, D, C])
    return np.full(tables.shape, 2**k - 1, np.uint8)


def _stable_members(task: Task, candidates: Candidates, allowed: Ints) -> split.Rows:
    k, model = task.space.k, task.model
    tables, h, allowed = map(np.ascontiguousarray, (candidates.tables, candidates.h, allowed))
    if task.ratios:
        from normscope.core.public.kernels import published

        return published.stable_members(tables, h, allowed, model, task.ratios, task.width)
    lines = refine.half_lines(k, tables, h, probabilities(k, model), refine.precise_rates(k, model))
    return split.families(k, tables, allowed, lines, task.keep)


def _undecided(task: Task, batch: Tables, settled: Settled) -> int:
    """Counts the flows that were cooperative when last seen, but never came to rest. They hold no CESS."""
    tables, h = batch.tables[settled.circling], settled.h[settled.circling]
    cooperates = prescribes_c(tables).reshape(-1, task.space.k, task.space.k)
    return int((np.einsum("nx,ny,nxy->n", h, h, cooperates) >= task.model.min_cooperation).sum())


def fractions(k: int, tables: Ints, model: PublicModel, settled: Settled) -> Floats:
    """The stationary fractions of any tables that have been `settled`, to the last digit."""
    precise, _ = refine.polish(k, tables, settled.h, probabilities(k, model), refine.precise_rates(k, model))
    return np.where(settled.circling[:, None], settled.h, precise.real)


def prepare(task: Task) -> None:
    """Compiles the kernels ahead of the first block, so that several workers can share that work.

    It calls each on next to nothing, with the types that `search_block` gives it.
    """
    k, model = task.space.k, task.model
    if (k, bool(task.ratios)) in _prepared:
        return
    tables, h, none, orders = np.zeros((0, k * k), np.uint8), np.zeros((0, k)), np.zeros(0), all_orders(k)
    outcomes, rates = probabilities(k, model), refine.precise_rates(k, model)

    # The slowest come first. Those that have parts in common stay together, since a process compiles a part once.
    def screening() -> None:
        screen(k, tables, h, outcomes, none, none, (0.0, 0.0, 0.0, 0.0), False, orders)
        refine.paper_orders(k, tables, h, orders)
        task.space.batch(0)

    def refining() -> None:
        refine.polish(k, tables, h, outcomes, rates)
        refine.half_lines(k, tables, h.astype(complex), outcomes, rates)

    calls: list[Callable[[], object]] = [lambda: settle(k, np.zeros((1, k * k), np.uint8), model), screening]
    if task.ratios:
        from normscope.core.public.kernels import published

        calls.insert(0, lambda: published.stable_members(tables, h, tables, model, task.ratios, task.width))
        calls.append(lambda: published.residents(tables, model))
    else:
        calls += [refining, lambda: split.families(k, tables, tables, np.zeros((0, 2, k, k, 2)), task.keep)]
    compile_side_by_side([*calls, lambda: may_cooperate(k, tables, 1.0, 1.0)])
    _prepared.add((k, bool(task.ratios)))
