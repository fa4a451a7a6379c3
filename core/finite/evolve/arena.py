"""Simulates many norms, the newcomers, alone and against some rivals: ALLD and ALLC, or the behaviours of a field."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.finite.evolve.contests import advantages
from normscope.core.finite.kernels.pairs import Pairs, Side
from normscope.core.finite.model import PopulationModel
from normscope.core.norms.norm import Norm
from normscope.core.sets import cells

_WORDS = 8  # of a vector


@dataclass(frozen=True)
class Arena:
    """Newcomers come as codes [cell, newcomer]."""

    k: int  # their number of reputations
    behaviours: dict[int, tuple[Ints, Ints]]  # as from `by_reputations`
    players: int
    model: PopulationModel
    bc: float
    played: Callable[[int], None] | None = None  # see `Pairs`

    def alone(self, codes: Ints, warm_up: int, sweeps: int, seed: np.random.SeedSequence) -> Floats:
        """One replicate of each newcomer's own cooperation."""
        absent = Side.of(np.zeros((1, codes.shape[1]), np.uint8), 1, _WORDS)
        pairs = self._pairs(Side.of(codes, self.k, _WORDS), absent)
        return np.asarray(pairs.help(self.players, warm_up, sweeps, seed)[0, 0])

    def ahead(
        self,
        codes: Ints,
        rivals: Ints,
        mixtures: Sequence[int],
        warm_up: int,
        sweeps: int,
        seed: np.random.SeedSequence,
    ) -> Floats:
        """One replicate of a newcomer's payoff less a rival's, by [mixture, newcomer, rival].

        The `rivals` are places of behaviours, and a mixture is a number of the newcomer's followers.
        """
        count = codes.shape[1]
        found = np.empty((len(mixtures), count, len(rivals)))
        for k, (places, their_codes) in self.behaviours.items():
            if (some := np.isin(rivals, places)).any():
                theirs = their_codes[:, np.searchsorted(places, rivals[some])]
                first = Side.of(np.repeat(codes, some.sum(), axis=1), self.k, _WORDS)
                second = Side.of(np.tile(theirs, count), k, _WORDS)
                received, given = advantages(self._pairs(first, second), mixtures, warm_up, sweeps, seed)
                found[..., some] = (self.bc * received - given).reshape(len(mixtures), count, -1)
        return found

    def _pairs(self, first: Side, second: Side) -> Pairs:
        return Pairs(first, second, self.players, self.model, self.played)


def by_reputations(norms: Sequence[Norm]) -> dict[int, tuple[Ints, Ints]]:
    """The places and the codes of the norms with each number of reputations. A kernel plays only one such number."""
    ks = np.array([norm.k for norm in norms])
    places = {k: np.flatnonzero(ks == k) for k in np.unique(ks).tolist()}
    return {k: (some, cells.codes_of([norms[place] for place in some.tolist()])) for k, some in places.items()}
