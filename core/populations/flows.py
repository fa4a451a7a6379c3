"""The transition graph of a norm as it is measured: how often an opinion of a donor moves along each edge."""

from dataclasses import dataclass

import numpy as np

from normscope.core.interface.arrays import Floats, Ints
from normscope.core.norms.letters import ACTIONS
from normscope.core.populations.estimates import mean_and_error
from normscope.core.populations.fast.batch import Batch, Game, Mixture
from normscope.core.populations.fast.events import sweeps_at_once
from normscope.core.populations.plain import play_plainly
from normscope.core.populations.sampling import Sampling
from normscope.core.theory.edges import Edge

_LOOKS = 40  # at each replicate, spread over its measured sweeps


@dataclass(frozen=True)
class MeasuredEdge(Edge):
    """Its weight is a share of all judgements. It `is_error` if the action seen is not the one that was due."""

    weight_error: float


def measured_flows(game: Game, players: int, sampling: Sampling) -> list[MeasuredEdge]:
    [norm], shares = game.norms, [_of_a_replicate(game, players, sampling, r) for r in range(sampling.replicates)]
    (weights, errors), names = mean_and_error(np.array(shares)), norm.letters
    found = [
        MeasuredEdge(
            names[x],
            names[y],
            ACTIONS[a],
            names[norm.R[x, y, a]],
            float(weight),
            bool(a != norm.P[x, y]),
            float(errors[x, y, a]),
        )
        for (x, y, a), weight in np.ndenumerate(weights)
        if weight > 0
    ]
    return sorted(found, key=lambda edge: -edge.weight)


def _of_a_replicate(game: Game, players: int, sampling: Sampling, number: int) -> Floats:
    seed = np.random.SeedSequence(sampling.seed, spawn_key=(number, 0))
    batch, random = Batch(game, [Mixture((0,), (players,))], seed, False), np.random.default_rng(seed.spawn(1)[0])
    between, looks = max(1, sum(sampling.halves(number)) // _LOOKS), []
    for sweeps in (sampling.warm_up, *[between] * (_LOOKS - 1)):
        for done in range(0, sweeps, sweeps_at_once(players)):
            batch.advance(min(sweeps_at_once(players), sweeps - done))
        # Opinions can change periodically, so a copy goes on to a random moment of the next sweep.
        opinions_of = batch.opinions()[: 1 if game.parameters.is_public else players].T.copy()
        play_plainly(
            opinions_of, np.zeros(players, int), game.rules, game.parameters, int(random.integers(players)), random
        )
        looks.append(_judgements(np.broadcast_to(opinions_of, (players, players)), game))
    return np.asarray(np.mean(looks, axis=0))


def _judgements(opinions_of: Ints, game: Game) -> Floats:
    """The expected shares by [opinion of the donor, of the recipient, action seen], if each player met the next."""
    [norm], model, donors = game.norms, game.parameters, np.arange(len(opinions_of))
    recipients = np.roll(donors, -1)
    helps = norm.P[opinions_of[donors, donors], opinions_of[recipients, donors]] * (1 - model.mu_e)
    seen_to_help = helps * (1 - model.mu_p) + (1 - helps) * model.mu_p
    observes = np.full(opinions_of.shape, model.observation)  # by [donor, observer]
    observes[donors, donors] = observes[donors, recipients] = 1
    cells = (norm.k * opinions_of + opinions_of[recipients]).ravel()
    by_action = [
        np.bincount(cells, (observes * p[:, None]).ravel(), norm.k**2) for p in (1 - seen_to_help, seen_to_help)
    ]
    return np.asarray(np.stack(by_action, axis=-1).reshape(norm.k, norm.k, 2) / observes.sum())
