"""The model as it is defined, with one observer and one random draw at a time. It referees the fast kernel."""

import numpy as np

from normscope.core.compilation.jit import Reputations, kernel
from normscope.core.interface.arrays import Ints
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.rules import Rules


def play_plainly(
    opinions_of: Ints,
    norm_of: Ints,
    rules: Rules,
    parameters: PopulationModel,
    rounds: int,
    random: np.random.Generator,
) -> Ints:
    """Plays rounds, and counts them by [donor's norm, recipient's norm, action].

    It changes `opinions_of[player, observer]`. With public opinions, that has one column, for the one observer.
    """
    counts = np.zeros((len(rules.levels), len(rules.levels), 2), np.int64)
    rates = (parameters.observation, parameters.mu_p, parameters.mu_e, parameters.mu_a)
    plain_loop(0, opinions_of, norm_of, rules.R, rules.P, rules.levels, rates, rounds, random, counts)
    return counts


@kernel
def plain_loop(
    _: Reputations,
    opinions_of: Ints,
    norm_of: Ints,
    R: Ints,
    P: Ints,
    levels: Ints,
    rates: tuple[float, float, float, float],
    rounds: int,
    random: np.random.Generator,
    counts: Ints,
) -> None:
    players, observers = opinions_of.shape
    q, mu_p, mu_e, mu_a = rates
    for _round in range(rounds):
        donor = int(random.random() * players)
        recipient = int(random.random() * (players - 1))
        if recipient >= donor:
            recipient += 1
        own = donor if observers > 1 else 0
        action = int(P[norm_of[donor], opinions_of[donor, own], opinions_of[recipient, own]])
        if mu_e > 0 and random.random() < mu_e:
            action = 0
        counts[norm_of[donor], norm_of[recipient], action] += 1
        for observer in range(observers):
            if q < 1 and observer != donor and observer != recipient and random.random() >= q:
                continue
            seen = 1 - action if mu_p > 0 and random.random() < mu_p else action
            norm = norm_of[observer]
            opinion = int(R[norm, opinions_of[donor, observer], opinions_of[recipient, observer], seen])
            if mu_a > 0 and random.random() < mu_a:
                opinion = (opinion + 1 + int(random.random() * (levels[norm] - 1))) % levels[norm]
            opinions_of[donor, observer] = opinion
