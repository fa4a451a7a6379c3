"""Folds norms into few patterns with `*` and `[BN]`, as in the paper's table of second-order norms."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from normscope.core.interface.arrays import Ints, Numbers
from normscope.core.sets.rows import NormRows, R


def folded(families: R) -> R:
    """The same norms, with rows of one resident table joined wherever they differ in a single cell.

    A joined row keeps the interval of one of its parts, so only its cells, class and fractions still hold.
    """
    _, same_table = equal_rows([ranks(families.table_keys()), families.classes])
    rows, other = joined_cell_by_cell(same_table, families.other.reshape(len(families), -1))
    joined = replace(families[rows], other=other.reshape(-1, families.donors, families.k))
    return joined[np.lexsort((*_cells_in_reverse(joined), -joined.sizes.astype(float), joined.classes))]


def _cells_in_reverse(families: NormRows) -> Ints:
    """Keys for `np.lexsort` that order rows by their prescriptions."""
    parts = (families.follow, families.lapse, families.cooperates, families.other)
    return np.concatenate([row for part in parts for row in part.T])[::-1]


def joined_cell_by_cell(group: Ints, sets: Ints) -> tuple[Ints, Ints]:
    """Joins rows of a group that differ in just one cell, cell by cell. Gives a member of each, and its sets."""
    rows = np.arange(len(group))
    for cell in range(sets.shape[1]):
        first, joined = equal_rows([group[rows], *np.delete(sets, cell, axis=1).T])
        outcomes = np.zeros(len(first), np.uint8)
        np.bitwise_or.at(outcomes, joined, sets[:, cell])
        rows, sets = rows[first], sets[first]
        sets[:, cell] = outcomes
    return rows, sets


def equal_rows(columns: Iterable[Numbers]) -> tuple[Ints, Ints]:
    """The first of each set of equal rows, and each row's set. Many times faster than `np.unique` along an axis."""
    key: Ints = np.zeros(1, np.int64)
    for column in columns:
        radix = int(column.max()) + 1
        key = (ranks(key) if (int(key.max()) + 1) * radix >= 2**63 else key) * radix + column
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    return first, which


def ranks(values: Numbers) -> Ints:
    return np.unique(values, return_inverse=True)[1]
