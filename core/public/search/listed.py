"""Turns any list of norms into families, labelled and classified as a search would have found them."""

from dataclasses import dataclass

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Ints, Numbers
from normscope.core.public.kernels.refine import paper_orders
from normscope.core.public.kernels.settle import settle
from normscope.core.public.search.block import exponents, fractions
from normscope.core.public.theory import taxonomy
from normscope.core.public.theory.model import PublicModel
from normscope.core.sets import ids
from normscope.core.sets.codes import coded, relabelled
from normscope.core.sets.families import Families
from normscope.core.sets.folding import equal_rows, joined_cell_by_cell, ranks
from normscope.core.sets.ids import all_orders


@dataclass(frozen=True)
class ListedFamilies:
    families: Families
    computed: int  # norms that came without numbers
    disagreeing: int  # norms whose numbers are far from the model's
    circling: int  # norms without a stationary state


def families_from_list(norms: Numbers, numbers: Floats, k: int, model: PublicModel) -> ListedFamilies:
    """Makes a row of each listed norm. `numbers` has p_c and fractions, or NaN. Of repeats, the first known counts."""
    orders = all_orders(k)
    norms, order = _largest_relabelling(norms, k, np.ones((len(orders.old), 1), bool), np.zeros(len(norms), np.intp))
    preferred = np.argsort(np.isnan(numbers[:, 0]), kind="stable")
    kept = preferred[np.unique(norms[preferred], return_index=True)[1]]
    norms, numbers = norms[kept], _reordered(numbers[kept], orders.old[order[kept]])

    # The kernels take cooperation that changes no reputation for defection. The flow is the same, but p_c is not.
    cooperates, follow, other = ids.cells(norms, k)
    tables = coded(cooperates, follow, other)
    first, table = equal_rows([*tables.T, *cooperates.reshape(-1, k * k).T])
    tables = tables[first]
    settled = settle(k, tables, model)
    h = fractions(k, tables, model, settled)
    exact = np.column_stack([np.einsum("nx,ny,nxy->n", h, h, cooperates[first]), h])
    missing = np.isnan(numbers[:, 0])
    numbers[missing] = exact[table[missing]]
    disagreeing = _far_apart(numbers, exact[table])

    norms, order = _largest_relabelling(norms, k, _paper_labellings(k, tables, h), table)
    numbers = _reordered(numbers, orders.old[order])
    cooperates, follow, other = ids.cells(norms, k)
    tables = coded(cooperates, follow, other)
    first, family = equal_rows([*tables.T, *cooperates.reshape(-1, k * k).T])
    classes = taxonomy.classify(cooperates[first], follow[first], exponents(k, tables[first]))
    rows, sets = joined_cell_by_cell(equal_rows([family, *map(ranks, numbers.T)])[1], 1 << other.reshape(-1, k * k))

    unknown = np.full(len(rows), np.nan)
    families = Families(
        cooperates[rows],
        follow[rows],
        sets.reshape(-1, k, k),
        classes[family[rows]],
        unknown,
        unknown,
        numbers[rows, 1:],
        numbers[rows, 0],
        settled.saddle[table[rows]],
    )
    return ListedFamilies(families, int(missing.sum()), int(disagreeing.sum()), int(settled.circling[table].sum()))


def _largest_relabelling(norms: Numbers, k: int, allowed: Bools, column: Ints) -> tuple[Numbers, Ints]:
    """Each norm's largest ID under the orders allowed[:, column[norm]], and the order that gives it."""
    largest, order = np.empty_like(norms), np.empty(len(norms), np.int16)
    step = 2**18 // len(allowed)
    for start in range(0, len(norms), step):
        part = slice(start, start + step)
        images = np.where(allowed[:, column[part]], ids.relabelled(norms[part], k), -1)
        largest[part], order[part] = images.max(axis=0), images.argmax(axis=0)
    return largest, order


def _paper_labellings(k: int, tables: Ints, h: Floats) -> Bools:
    """Whether each [order, table] gives the paper's labels. Several orders do if the table is its own mirror image."""
    orders = all_orders(k)
    best, _ = paper_orders(k, tables, np.ascontiguousarray(h), orders)
    labelled = relabelled(tables, orders, best)
    images = (codes[tables[:, cells]] for codes, cells in zip(orders.codes, orders.cells, strict=True))
    return np.array([(image == labelled).all(axis=1) for image in images])


def _reordered(numbers: Floats, old: Ints) -> Floats:
    return np.column_stack([numbers[:, 0], np.take_along_axis(numbers[:, 1:], old, axis=1)])


def _far_apart(given: Floats, exact: Floats) -> Bools:
    """Tells which numbers differ by more than four decimals and the published arithmetic can explain."""
    defection = np.abs(given[:, 0] - exact[:, 0]) > 1e-4 + 0.05 * (1 - exact[:, 0])
    return np.asarray(defection | (np.abs(given[:, 1:] - exact[:, 1:]) > 0.02).any(axis=1))
