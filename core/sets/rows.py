"""Sets of norms too large to list, held as rows that each allow a set of outcomes in each cell."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import ClassVar, Self, TypeVar

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Ints, Numbers
from normscope.core.norms.letters import ACTIONS, letters
from normscope.core.norms.norm import C, D, Norm
from normscope.core.norms.pattern import Pattern, spell
from normscope.core.public.theory.taxonomy import class_name
from normscope.core.sets.ids import id_type

R = TypeVar("R", bound="NormRows")
_MEMBERS = np.array(
    [[z for z in range(6) if outcomes >> z & 1] + [0] * (6 - outcomes.bit_count()) for outcomes in range(64)]
)


@dataclass(frozen=True, eq=False)
class NormRows:
    """Each row is a resident table with, in each cell, a set of outcomes for the opposite action.

    No norm is in two rows. The first three arrays are [row, X, Y], with a single X for second-order norms. A subclass
    adds what a kind of run has found about each row.
    """

    cooperates: Bools
    follow: Ints
    other: Ints  # a bit for each reputation
    classes: Ints  # see taxonomy.class_name

    keeps_g: ClassVar[bool] = False  # if set, a relabelling that moves G gives another norm

    @staticmethod
    def joined(parts: Sequence[R]) -> R:
        kind = type(parts[0])
        return kind(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(kind)))

    def __len__(self) -> int:
        return len(self.classes)

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        if isinstance(rows, slice):
            return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))
        numbers = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(*(getattr(self, field.name).take(numbers, axis=0) for field in fields(self)))

    def columns(self) -> dict[str, Numbers]:
        """The numbers of each row, by the names that they have in tables."""
        return {}

    def columns_for_people(self) -> dict[str, Numbers]:
        return self.columns()

    @property
    def k(self) -> int:
        return int(self.follow.shape[2])

    @property
    def donors(self) -> int:
        return int(self.follow.shape[1])

    @functools.cached_property
    def sizes(self) -> Numbers:
        """How many norms each row holds. Python integers where 64 bits might not do."""
        choices = np.bitwise_count(_flat(self.other))
        return np.asarray(choices.prod(axis=1, dtype=np.int64 if self.donors <= 4 else object))

    @property
    def total(self) -> int:
        return int(self.sizes.sum())

    @property
    def lapse(self) -> Ints:
        """R(X, Y, D). It is part of the resident table, so a C cell has a single other outcome."""
        return np.where(self.cooperates, _MEMBERS[self.other, 0], self.follow)

    @property
    def codes(self) -> Ints:
        """The resident tables by [row, cell], as in `codes.py`."""
        return _flat((8 * self.follow + self.lapse).astype(np.uint8))

    def by_class(self) -> dict[str, int]:
        codes, which = np.unique(self.classes, return_inverse=True)
        totals = np.zeros(len(codes), self.sizes.dtype)
        np.add.at(totals, which, self.sizes)
        return {class_name(int(code), self.k): int(total) for code, total in zip(codes, totals, strict=True)}

    def table_keys(self) -> Numbers:
        """A value for each row that is equal for rows of the same resident table."""
        codes = _flat(self.follow + 8 * self.cooperates * self.other.astype(np.uint16))
        return np.ascontiguousarray(codes).view(f"V{codes.itemsize * codes.shape[1]}")[:, 0]

    def stable_from(self, low: float, high: float) -> Self:
        """The members that are not known to fail at any b/c from `low` to `high`."""
        return self

    def matching(self, pattern: Pattern) -> Self:
        allowed = pattern.for_donors(self.donors)
        other, keep = self.other.copy(), np.ones(len(self), bool)
        for x, y in np.argwhere((allowed != 2**self.k - 1).any(axis=(2, 3))):
            cell, action = allowed[x, y], self.cooperates[:, x, y]
            other[:, x, y] &= np.where(action, cell[C, D], cell[D, C])
            keep &= (other[:, x, y] > 0) & (np.where(action, cell[C, C], cell[D, D]) >> self.follow[:, x, y] & 1 > 0)
        return replace(self, other=other)[keep]

    def second_order(self) -> Self:
        """The members whose rules ignore the donor's reputation."""
        rows = np.arange(len(self))
        for x, y in np.ndindex(self.donors, self.k):
            rows = rows[self.follow[rows, x, y] == self.follow[rows, 0, y]]
        alike = self[rows[(self.cooperates[rows] == self.cooperates[rows, :1]).all(axis=(1, 2))]]
        other = np.bitwise_and.reduce(alike.other, axis=1, keepdims=True)
        tied = replace(alike, cooperates=alike.cooperates[:, :1], follow=alike.follow[:, :1], other=other)
        return tied[np.flatnonzero(other.all(axis=(1, 2)))]

    def ids(self, rows: Ints, offsets: Numbers) -> Numbers:
        """The ID of member number offsets[i] of row rows[i]. Within a row, IDs rise with the offset."""
        k, kind = self.k, id_type(self.k)
        present, rows = np.unique(rows, return_inverse=True)
        part = self[present]
        fixed, chosen = np.zeros(len(part), kind), np.zeros(len(rows), kind)
        for x, y in np.ndindex(self.donors, k):
            cells = [k * x + y] if self.donors > 1 else [k * donor + y for donor in range(k)]
            place = np.array([sum(k ** (2 * cell + action) for cell in cells) << k * k for action in (D, C)], kind)
            action, outcomes = part.cooperates[:, x, y].astype(int), part.other[:, x, y]
            fixed += place[action] * part.follow[:, x, y] + action.astype(kind) * sum(1 << cell for cell in cells)
            choices = np.bitwise_count(outcomes).astype(offsets.dtype)[rows]
            chosen += (place[1 - action, None] * _MEMBERS[outcomes])[rows, (offsets % choices).astype(int)]
            offsets = offsets // choices
        return np.asarray(fixed[rows] + chosen)

    @functools.cached_property
    def _starts(self) -> Numbers:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    def members(self, start: int, stop: int) -> tuple[Ints, Numbers]:
        """The rows and IDs of the norms at these positions, counting through the rows in order."""
        positions = np.arange(max(0, min(stop, self.total) - start)).astype(self.sizes.dtype) + start
        rows = np.searchsorted(self._starts, positions, side="right") - 1
        return rows, self.ids(rows, positions - self._starts[rows])

    def batches(self, size: int = 65536) -> Iterator[tuple[Ints, Numbers]]:
        """`members` from first to last, a few at a time."""
        return (self.members(start, start + size) for start in range(0, self.total, size))

    def locate(self, norm: Norm) -> tuple[int, int] | None:
        """The row and position of a norm with exactly these labels, if it is here."""
        if norm.k != self.k or (self.donors == 1 and not norm.is_second_order):
            return None
        rows = np.arange(len(self))
        for x, y in np.ndindex(self.donors, self.k):
            same = (self.follow[rows, x, y] == norm.follow[x, y]) & (self.cooperates[rows, x, y] == norm.P[x, y])
            rows = rows[same & (self.other[rows, x, y] >> norm.other[x, y] & 1 > 0)]
        if len(rows) == 0:
            return None
        row, offset = int(rows[0]), 0
        for x, y in reversed(list(np.ndindex(self.donors, self.k))):
            outcomes = int(self.other[row, x, y])
            offset = offset * outcomes.bit_count() + (outcomes % (1 << int(norm.other[x, y]))).bit_count()
        return row, int(self._starts[row]) + offset

    def pattern(self, row: int) -> list[str]:
        """One row in the paper's notation, cell by cell."""
        names = letters(self.k)
        return [
            f"{names[x] if self.donors > 1 else '_'}{names[y]}:{ACTIONS[int(self.cooperates[row, x, y])]}"
            f"{names[self.follow[row, x, y]]}:{spell(int(self.other[row, x, y]), self.k)}"
            for x, y in np.ndindex(self.donors, self.k)
        ]

    def frequencies(self) -> Floats:
        """The share of the norms that have each prescription, by [X, Y, action, follow, other]."""
        k, shares = self.k, np.zeros((self.donors, self.k, 2, self.k, self.k))
        sizes = self.sizes.astype(float)
        within = (np.arange(64)[:, None] >> np.arange(k) & 1) / np.maximum(np.bitwise_count(np.arange(64)), 1)[:, None]
        for x, y in np.ndindex(self.donors, k):
            kinds = (self.cooperates[:, x, y] * k + self.follow[:, x, y]) * 64 + self.other[:, x, y]
            shares[x, y] = np.bincount(kinds, sizes, 2 * k * 64).reshape(2, k, 64) @ within
        return np.broadcast_to(shares / max(sizes.sum(), 1), (k, k, 2, k, k))


def _flat(cells: Numbers) -> Numbers:
    return cells.reshape(len(cells), cells.shape[1] * cells.shape[2])
