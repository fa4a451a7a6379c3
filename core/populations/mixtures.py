"""Every mixture of two norms, and each norm alone: the simulations that evolution needs."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from normscope.core.interface.arrays import Floats
from normscope.core.interface.errors import InputError
from normscope.core.norms.notation import name_or_id
from normscope.core.populations.estimates import caveats
from normscope.core.populations.fast.batch import Game, Mixture
from normscope.core.populations.replicates import Sampling, Workers, help_in, jobs_for, payoffs_from

MOST_MIXTURES = 50_000


@dataclass(frozen=True, eq=False)
class Mixtures:
    """The help in each replicate, from which payoffs follow at any b/c."""

    alone: Floats  # [replicate, norm]: the cooperation when all follow one norm
    mixed: Floats  # [replicate, pair of norms, players of the second − 1, donor's norm, recipient's norm]
    warnings: tuple[str, ...]

    def payoffs(self, bc: float) -> Floats:
        """[replicate, s, t, m]: what a player of norm s earns if m follow s, and the rest t. It is NaN if m is 0."""
        (replicates, norms), size = self.alone.shape, self.mixed.shape[2] + 1
        second = np.arange(1, size)
        in_pairs = payoffs_from(self.mixed, np.stack([size - second, second], axis=1), bc)
        payoffs = np.empty((replicates, norms, norms, size + 1))
        payoffs[..., 0], payoffs[..., 1:] = np.nan, (bc - 1) * self.alone[:, :, None, None]
        for pair, (s, t) in enumerate(combinations(range(norms), 2)):
            payoffs[:, s, t, 1:size], payoffs[:, t, s, 1:size] = in_pairs[:, pair, ::-1, 0], in_pairs[:, pair, :, 1]
        return payoffs


def simulate_mixtures(game: Game, size: int, sampling: Sampling, workers: Workers) -> Mixtures:
    names = [name_or_id(norm) for norm in game.norms]
    pairs, norms = list(combinations(range(len(names)), 2)), len(names)
    if len(pairs) * (size - 1) > MOST_MIXTURES:
        raise InputError(
            f"{norms} norms and {size:,} players make {len(pairs) * (size - 1):,} mixtures, but the limit is "
            f"{MOST_MIXTURES:,}. Choose fewer norms or players."
        )
    mixtures = [Mixture((norm, norm), (size, 0)) for norm in range(norms)]
    mixtures += [Mixture(pair, (size - m, m)) for pair in pairs for m in range(1, size)]
    halves = help_in(workers(jobs_for(game, mixtures, sampling)), sampling)
    by_pair = halves[:, :, norms:].reshape(len(halves), 2, len(pairs), size - 1, 2, 2)

    def about(quantity: int) -> str:
        place, donor, recipient = quantity // 4, quantity // 2 % 2, quantity % 2
        if place < norms:
            return f"cooperation of {names[place]} alone"
        if place < len(mixtures):
            pair, (first, second) = mixtures[place]
            where = f"among {first} {names[pair[0]]} and {second} {names[pair[1]]}"
        else:
            pair = pairs[place - len(mixtures)]
            where = f"over all mixtures of {names[pair[0]]} and {names[pair[1]]}"
        return f"help from {names[pair[donor]]} for {names[pair[recipient]]}, {where},"

    # A drift that is too slight to see in any one mixture adds up in a fixation probability, so means are tested too.
    tested = np.concatenate([halves, by_pair.mean(3)], axis=2).reshape(len(halves), 2, -1)
    return Mixtures(halves[:, :, :norms, 0, 0].mean(1), by_pair.mean(1), tuple(caveats(tested, about)))
