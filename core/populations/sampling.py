"""How many replicates there are, and how long they are."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from normscope.core.interface.arguments import number_between
from normscope.core.interface.arrays import Ints

REPLICATES = 32
MOST_SWEEPS = 10**12  # so that a replicate's counts of pairs fit into 63 bits
_LEAST_WARM_UP = 500


def words_in_a_sweep(players: int) -> int:
    """The size of the work: in each round, a kernel handles the observers 64 at a time."""
    return players * math.ceil(players / 64)


@dataclass(frozen=True)
class Sampling:
    """`sweeps` are measured in all replicates together, after `warm_up` sweeps in each."""

    sweeps: int
    warm_up: int
    seed: int
    replicates: int = REPLICATES

    @classmethod
    def given(
        cls, sweeps: int | None, warm_up: int | None, seed: int, players: int, usual: int, replicates: int = REPLICATES
    ) -> "Sampling":
        """A replicate has `usual` sweeps for up to 50 players, and fewer for more, whose fluctuations are smaller."""
        if sweeps is None:
            sweeps = replicates * max(200, min(usual, usual * 50 // words_in_a_sweep(players)))
        sweeps = number_between(sweeps, "sweeps", 2 * replicates, MOST_SWEEPS)
        if warm_up is None:
            warm_up = max(_LEAST_WARM_UP, sweeps // replicates // 5)
        return cls(sweeps, number_between(warm_up, "warm_up", 0, MOST_SWEEPS // REPLICATES), seed, replicates)

    def halves(self, replicate: int) -> tuple[int, int]:
        """The measured sweeps of one replicate, in two parts that can be compared."""
        sweeps = self.sweeps // self.replicates + (replicate < self.sweeps % self.replicates)
        return sweeps // 2, sweeps - sweeps // 2

    @cached_property
    def times(self) -> Ints:
        """The sweeps that bound the intervals of the time course. They grow geometrically, so there are few."""
        times, last = [0], self.warm_up + self.sweeps // self.replicates
        while times[-1] < last:
            times.append(min(last, times[-1] + 1 + times[-1] // 16))
        return np.array(times)
