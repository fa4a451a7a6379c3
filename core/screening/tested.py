"""Norms with the results of their tests under private opinions."""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np

from normscope.core.interface.arrays import Bools, Floats, Ints, Numbers
from normscope.core.norms.norm import Norm
from normscope.core.populations.players import rivals_of
from normscope.core.sets.rows import NormRows

# Player 0 is a resident or, in the order of `rivals_of`, one of these or the rival of the cell rival − FIRST_CELL.
RESIDENT, ALLD, ALLC, FIRST_CELL = range(4)
NOBODY = -1  # the culprit of a robust norm


@functools.cache
def rival_names(k: int) -> tuple[str, ...]:
    """The name of each rival, by its number. That of RESIDENT is empty."""
    return ("", *rivals_of(Norm(0, k)))


def verdict_names(k: int) -> list[str]:
    """The verdict for each culprit, by its number. The last, which NOBODY picks, is "robust"."""
    return ["low cooperation", *(f"beaten by {name}" for name in rival_names(k)[1:]), "robust"]


@dataclass(frozen=True, eq=False)
class Tested(NormRows):
    """Each row is one norm, since observers who disagree use the very outcomes in which a family's members differ."""

    cooperation: Floats
    cooperation_error: Floats
    culprit: Ints  # the rival that it failed against, RESIDENT if its own cooperation is too low, or NOBODY
    rival: Ints  # the strongest of those that were measured; RESIDENT if none was
    gain: Floats  # of that rival
    gain_error: Floats

    keeps_g = True  # because all opinions start as G

    @classmethod
    def of(cls, cells: tuple[Bools, Ints, Ints], *others: Numbers) -> Self:
        """`cells` are as from `ids.cells`, and `others` are the remaining fields."""
        cooperates, follow, other = cells
        return cls(cooperates, follow, (1 << other).astype(np.uint8), *others)

    @property
    def is_robust(self) -> Bools:
        return np.asarray(self.culprit == NOBODY)

    def stable_from(self, low: float, high: float) -> Self:
        """The robust norms. A run tests only one b/c, and refuses questions about any other."""
        return self[self.is_robust]

    def best_first(self) -> Self:
        return self[np.argsort(-self.cooperation, kind="stable")]

    def columns(self) -> dict[str, Numbers]:
        return {
            "verdict": np.array(verdict_names(self.k), object)[self.culprit],
            "cooperation": self.cooperation,
            "cooperation_error": self.cooperation_error,
            "rival": np.array([None, *rival_names(self.k)[1:]], object)[self.rival],
            "gain": self.gain,
            "gain_error": self.gain_error,
        }
