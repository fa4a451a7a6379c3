"""A replicate of a user's own model. It measures what the built-in population does, so all that follows is shared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from normscope.core.common.arrays import Floats
from normscope.core.common.errors import ModelError
from normscope.core.finite.estimates import Sampling
from normscope.core.finite.game import Mixture
from normscope.core.finite.replicates import Measurement, by_replicate
from normscope.core.norms.stochastic import AnyNorm
from normscope.core.own.calling import Outcomes, check_same_measures, played, solved
from normscope.core.own.described import OwnModel


@dataclass(frozen=True)
class OwnReplicate:
    """As `Replicate`. A batch has a single mixture if the model plays, and many if it is exact."""

    model: OwnModel
    norms: tuple[AnyNorm, ...]
    mixtures: Sequence[Mixture]
    sampling: Sampling
    batch: int
    number: int

    def run(self, played: Callable[[int], None] = lambda _: None) -> Measurement:
        found = self._solved() if self.model.is_exact else self._played()
        # Nothing is known of the halves of such a replicate, so both get the whole.
        help = np.stack([found.help, found.help]).ravel()
        return Measurement(help, costs=found.costs.ravel(), measures=tuple(found.measures.items()), doubts=found.doubts)

    def _played(self) -> Outcomes:
        [mixture] = self.mixtures
        players = np.array(mixture.players)
        present = np.flatnonzero(players)
        rng = np.random.default_rng(np.random.SeedSequence(self.sampling.seed, spawn_key=(self.number, self.batch)))
        norms = [self.norms[mixture.norms[group]] for group in present]
        found = played(self.model, norms, players[present], sum(self.sampling.halves(self.number)), rng)
        help, costs = np.zeros((1, len(players), len(players))), np.zeros((1, len(players)))
        help[0][np.ix_(present, present)], costs[0, present] = found.help[0], found.costs[0]
        return found._replace(help=help, costs=costs)

    def _solved(self) -> Outcomes:
        norm_of, in_group = np.array(self.mixtures).swapaxes(0, 1)  # each by [mixture, group]
        rows, players = np.arange(len(norm_of))[:, None], np.zeros((len(norm_of), len(self.norms)), int)
        np.add.at(players, (rows, norm_of), in_group)
        found = solved(self.model, self.norms, players, int(in_group[0].sum()))
        help = found.help[rows[..., None], norm_of[:, :, None], norm_of[:, None, :]]
        return found._replace(help=help, costs=found.costs[rows, norm_of])


def costs_in(measured: Sequence[Measurement], sampling: Sampling, groups: int) -> Floats:
    """What a player pays beside the cost of helping, by [replicate, mixture, group]."""
    return by_replicate((one.costs for one in measured), sampling, (-1, groups))


def measures_in(measured: Sequence[Measurement], sampling: Sampling, model: OwnModel) -> dict[str, Floats]:
    """The model's further measures, each by [replicate, mixture]."""
    every = [dict(one.measures) for one in measured]
    try:
        for own in every:
            check_same_measures(every[0], own)
    except ModelError as error:
        raise ModelError(f"{model!r} {error}") from None
    return {name: by_replicate((own[name] for own in every), sampling, (-1,)) for name in every[0]}
