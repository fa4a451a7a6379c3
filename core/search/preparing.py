"""Compiles the kernels of a search ahead of its first block, so that several workers can share that work."""

from collections.abc import Callable

import numpy as np

from normscope.core.compilation.jit import compile_side_by_side
from normscope.core.kernels import refine, split
from normscope.core.kernels.screen import may_cooperate, screen
from normscope.core.kernels.settle import probabilities, settle
from normscope.core.search.task import Task
from normscope.core.sets.orders import all_orders

_prepared: set[tuple[int, bool]] = set()


def prepare(task: Task) -> None:
    """Calls each kernel on next to nothing, with the types that `search_block` gives it."""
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
        from normscope.core.kernels import published

        calls.insert(0, lambda: published.stable_members(tables, h, tables, model, task.ratios, task.width))
        calls.append(lambda: published.residents(tables, model))
    else:
        calls += [refining, lambda: split.families(k, tables, tables, np.zeros((0, 2, k, k, 2)), task.keep)]
    compile_side_by_side([*calls, lambda: may_cooperate(k, tables, 1.0, 1.0)])
    _prepared.add((k, bool(task.ratios)))
