"""Sets of norms by their rows: folded into few patterns, and intersected whatever their labels.

The patterns have `*` and `[BN]`, as in the paper's table of second-order norms.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from normscope.core.common.arrays import Bools, Ints, Numbers
from normscope.core.sets import ids
from normscope.core.sets.ids import all_orders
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


@dataclass(frozen=True)
class Unlabelled:
    """A set of norms in a form that does not depend on the labels that a search happened to give them.

    A table that is its own mirror image has members that are the same norm, so those few are held one by one.
    """

    families: NormRows  # each in the labels that make its resident table largest
    mirrored: Numbers  # canonical IDs, rising

    @classmethod
    def of(cls, families: NormRows) -> "Unlabelled":
        largest, is_mirrored = _in_largest_labels(families)
        return cls(largest[~is_mirrored], _canonical_ids(families[is_mirrored]))

    def __and__(self, other: "Unlabelled") -> "Unlabelled":
        """Two rows of one resident table share the norms whose outcomes lie in both of their sets, cell by cell."""
        ours, theirs = _as_keys(self.families.codes), _as_keys(other.families.codes)
        order = np.argsort(theirs)
        first, beyond = (np.searchsorted(theirs[order], ours, side) for side in ("left", "right"))
        pairs = beyond - first
        our_row = np.repeat(np.arange(len(ours)), pairs)
        their_row = order[np.arange(len(our_row)) + np.repeat(beyond - np.cumsum(pairs), pairs)]
        outcomes = self.families.other[our_row] & other.families.other[their_row]
        is_shared = outcomes.all(axis=(1, 2))
        shared = replace(self.families[our_row[is_shared]], other=outcomes[is_shared])
        if len(shared) > 2 * len(other.families):  # each intersection can cut the rows finer
            shared = folded(shared)
        return Unlabelled(shared, np.intersect1d(self.mirrored, other.mirrored, assume_unique=True))

    @property
    def total(self) -> int:
        return self.families.total + len(self.mirrored)

    def canonical_ids(self) -> Numbers:
        return np.sort(np.concatenate([_canonical_ids(self.families), self.mirrored]))


def _in_largest_labels(families: NormRows) -> tuple[NormRows, Bools]:
    """The rows under the labels that make each table largest, and whether several labellings do."""
    orders, shape = all_orders(families.k), families.follow.shape
    sources, tables = orders.sources(families.donors), families.codes
    largest, best, ties = _as_keys(tables), np.zeros(len(tables), int), np.zeros(len(tables), int)
    for order, (codes, cells) in enumerate(zip(orders.codes, sources, strict=True)):
        keys = _as_keys(codes[tables[:, cells]])
        is_larger = keys > largest
        ties = np.where(is_larger, 1, ties + (keys == largest))
        largest, best = np.where(is_larger, keys, largest), np.where(is_larger, order, best)

    def moved(cells: Numbers) -> Numbers:
        return np.take_along_axis(cells.reshape(tables.shape), sources[best], axis=1).reshape(shape)

    follow = orders.new[best[:, None, None], moved(families.follow)].astype(np.uint8)
    other = orders.sets[best[:, None, None], moved(families.other)]
    return replace(families, cooperates=moved(families.cooperates), follow=follow, other=other), ties > 1


def _as_keys(codes: Numbers) -> Numbers:
    """Each row of codes as one value, which numpy can compare and sort: a number if it fits, and else a string."""
    if (cells := codes.shape[1]) <= 10:
        return np.asarray(codes @ 64 ** np.arange(cells)[::-1])
    return np.ascontiguousarray(codes).view(f"S{cells}")[:, 0]


def _canonical_ids(families: NormRows) -> Numbers:
    none = np.zeros(0, ids.id_type(families.k))
    return np.sort(np.concatenate([none, *(ids.canonical(members, families.k) for _, members in families.batches())]))
