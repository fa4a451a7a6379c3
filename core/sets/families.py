"""Rows of norms with what the paper's model says about them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from normscope.core.interface.arrays import Bools, Floats, Numbers
from normscope.core.norms.letters import letters
from normscope.core.sets.rows import NormRows


@dataclass(frozen=True, eq=False)
class Families(NormRows):
    """All members of a row share its numbers, so a family whose members differ in their interval takes several rows."""

    low: Floats  # the open interval of b/c; NaN where it is not known
    high: Floats
    h: Floats  # [row, X]
    cooperation: Floats
    saddle: Bools

    @classmethod
    def empty(cls, k: int, donors: int) -> Self:
        cells, none = np.zeros((0, donors, k), np.uint8), np.zeros(0)
        return cls(cells > 0, cells, cells, none.astype(np.int32), none, none, np.zeros((0, k)), none, none > 0)

    def columns(self) -> dict[str, Numbers]:
        fractions = {f"h_{x}": h for x, h in zip(letters(self.k), self.h.T, strict=True)}
        return {"cooperation": self.cooperation, **fractions, "bc_low": self.low, "bc_high": self.high}

    @property
    def middle(self) -> Floats:
        """A b/c well inside each row's interval, at most 1 above its start."""
        return (self.low + np.minimum(self.high, self.low + 2)) / 2

    def stable_counts(self, ratios: Sequence[float]) -> dict[float, int]:
        """How many norms are stable at each of these rising ratios."""
        first, beyond = np.searchsorted(ratios, self.low, "right"), np.searchsorted(ratios, self.high, "left")
        changes = np.zeros(len(ratios) + 1, self.sizes.dtype)
        np.add.at(changes, first, self.sizes)
        np.subtract.at(changes, np.maximum(first, beyond), self.sizes)
        return dict(zip(ratios, changes.cumsum().tolist(), strict=False))

    def stable_from(self, low: float, high: float) -> Self:
        return self[~((self.low >= low) | (self.high <= high))]
