"""Chooses how a batch is played: by the bit kernel if that knows every option in use, and else by the plain loop."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from normscope.core.interface.arrays import Ints
from normscope.core.populations.fast.batch import Batch, Game, Mixture, Sums
from normscope.core.populations.model import OF_BIT_KERNELS
from normscope.core.populations.plain import play_plainly
from normscope.core.populations.rules import first_opinions


class PlainBatch:
    """Measures what `Batch` does, one mixture after another. It is a hundred times slower, and takes any option."""

    def __init__(self, game: Game, mixtures: Sequence[Mixture], seed: np.random.SeedSequence) -> None:
        self._game, self.size, groups = game, sum(mixtures[0].players), len(mixtures[0].norms)
        for_rounds, for_start = seed.spawn(2)
        self._random = np.random.default_rng(for_rounds)
        self._group_of = [np.repeat(np.arange(groups), mixture.players) for mixture in mixtures]
        self._norm_of = [np.repeat(mixture.norms, mixture.players) for mixture in mixtures]
        starts = (first_opinions(game.rules, norm_of, game.parameters, for_start) for norm_of in self._norm_of)
        self._opinions_of = [start[: 1 if game.parameters.is_public else None].T.copy() for start in starts]
        pairs, levels = (len(mixtures), groups, groups), game.rules.levels.max()
        views = np.zeros((*pairs, game.verdicts.levels.max(), levels), int)
        self._sums = Sums(np.zeros(pairs, int), np.zeros((groups, levels)), np.zeros(groups), views)

    def advance(self, sweeps: int) -> Ints:
        helping = np.zeros((sweeps, len(self._norm_of)), int)
        for sweep, mixture in np.ndindex(helping.shape):
            population = self._opinions_of[mixture], self._norm_of[mixture], self._game.rules, self._game.parameters
            play_plainly(*population, moment := int(self._random.integers(self.size)), self._random)
            helping[sweep, mixture] = self._measure(mixture, with_opinions=sweep % 32 == min(sweeps // 2, 16))
            play_plainly(*population, self.size - moment, self._random)
        return helping

    def _measure(self, mixture: int, with_opinions: bool) -> int:
        matrix, group_of, sums = self.opinions(mixture), self._group_of[mixture], self._sums
        members, is_other = np.eye(len(sums.agreeing))[group_of], ~np.eye(self.size, dtype=bool)
        helps = self._game.rules.P[self._norm_of[mixture][:, None], matrix.diagonal()[:, None], matrix] * is_other
        sums.helpers[mixture] += (members.T @ helps @ members).astype(int)
        if with_opinions:
            scores, (i, j) = self._game.parameters.scores, np.nonzero(is_other)
            of_self = (matrix.diagonal() >= scores if scores else matrix.diagonal()).astype(int)
            np.add.at(sums.views[mixture], (group_of[i], group_of[j], of_self[i], matrix[i, j]), 1)
            holders = np.tensordot(members, matrix[..., None] == np.arange(sums.holders.shape[1]), (0, 0))
            sums.holders[:] += holders.sum(1)
            sums.agreeing[:] += (holders * (holders - 1)).sum((1, 2))
        return int(helps.sum())

    def take_sums(self) -> Sums:
        sums = deepcopy(self._sums)
        for array in self._sums:
            array[:] = 0
        return sums

    def opinions(self, mixture: int = 0) -> Ints:
        return np.broadcast_to(self._opinions_of[mixture].T, (self.size, self.size))


def batch_for(
    game: Game, mixtures: Sequence[Mixture], seed: np.random.SeedSequence, with_opinions: bool
) -> Batch | PlainBatch:
    if game.parameters.beyond(OF_BIT_KERNELS):
        return PlainBatch(game, mixtures, seed)
    return Batch(game, mixtures, seed, with_opinions)
