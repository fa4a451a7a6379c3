"""Norms with the results of their tests under private opinions."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from normscope.core.interface.arrays import Bools, Floats, Ints, Numbers
from normscope.core.norms.letters import letters
from normscope.core.sets.families import Families

# Player 0 is one of these, or else the rival that deviates in the cell numbered rival − FIRST_CELL.
RESIDENT, ALLD, ALLC, FIRST_CELL = range(4)
NOBODY = -1  # the culprit of a robust norm


def rival_names(k: int) -> list[str]:
    """The name of each rival, by its number. That of RESIDENT is empty."""
    return ["", "ALLD", "ALLC", *(x + y for x in letters(k) for y in letters(k))]


def verdict_names(k: int) -> list[str]:
    """The verdict for each culprit, by its number. The last, which NOBODY picks, is "robust"."""
    return ["low cooperation", *(f"beaten by {name}" for name in rival_names(k)[1:]), "robust"]


@dataclass(frozen=True, eq=False)
class Tested(Families):
    """Each row is one norm, since observers who disagree use the very outcomes in which a family's members differ.

    A norm has no fractions and no interval of b/c here, and `cooperation` is an estimate.
    """

    cooperation_error: Floats
    culprit: Ints  # the rival that it failed against, RESIDENT if its own cooperation is too low, or NOBODY
    rival: Ints  # the strongest of those that were measured; RESIDENT if none was
    gain: Floats  # of that rival
    gain_error: Floats

    keeps_g = True  # because all opinions start as G

    @classmethod
    def of(cls, cells: tuple[Bools, Ints, Ints], classes: Ints, cooperation: Floats, *results: Numbers) -> Self:
        """`cells` are as from `ids.cells`, and `results` are the fields that this class adds."""
        cooperates, follow, other = cells
        unknown, h = np.full(len(classes), np.nan), np.full(follow.shape[::2], np.nan)
        sets, saddle = (1 << other).astype(np.uint8), np.zeros(len(classes), bool)
        return cls(cooperates, follow, sets, unknown, unknown, h, cooperation, classes, saddle, *results)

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
