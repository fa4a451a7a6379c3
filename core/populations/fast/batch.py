"""Populations that are played side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from normscope.core.interface.arrays import Floats, Ints
from normscope.core.norms.norm import Norm
from normscope.core.populations.fast.events import Events, EventSource, sweeps_at_once, words_for
from normscope.core.populations.fast.measuring import Measured
from normscope.core.populations.fast.packing import pack, unpacked
from normscope.core.populations.fast.rounds import play
from normscope.core.populations.fast.vectors import aligned_zeros
from normscope.core.populations.model import PopulationModel
from normscope.core.populations.rules import Rules, first_opinions, rules_of

LANES = 8


class Mixture(NamedTuple):
    """Groups of players: the place of each group's norm in a list of norms, and its size, which may be 0."""

    norms: tuple[int, ...]
    players: tuple[int, ...]


class Sums(NamedTuple):
    helpers: Ints  # [mixture, donor's group, recipient's group]: in how many pairs the donor would help
    holders: Floats  # These two are as in `Measured`, and only for a mixture that is played alone.
    agreeing: Floats
    views: Ints  # [mixture, group, group that is seen, opinion of oneself, opinion of the other]


@dataclass(frozen=True)
class Game:
    """The norms that mixtures are made of, and the parameters under which they play."""

    norms: tuple[Norm, ...]
    parameters: PopulationModel

    @cached_property
    def rules(self) -> Rules:
        return rules_of(self.norms, self.parameters)

    @cached_property
    def verdicts(self) -> Rules:
        return rules_of(self.norms, replace(self.parameters, scores=None))


class Batch:
    """Up to eight mixtures with equally many groups and players. They share their events, so are not independent."""

    def __init__(
        self, game: Game, mixtures: Sequence[Mixture], seed: np.random.SeedSequence, with_opinions: bool = True
    ) -> None:
        """`with_opinions`, it measures these as well as help."""
        parameters, rules, groups = game.parameters, game.rules, np.arange(len(mixtures[0].norms))
        self._game, self._used, self.size = game, len(mixtures), sum(mixtures[0].players)
        lanes = [mixtures[lane % len(mixtures)] for lane in range(1 if len(mixtures) == 1 else LANES)]
        for_events, for_seats, for_start = seed.spawn(3)
        self.group_of = np.stack([np.repeat(groups, mixture.players) for mixture in lanes], axis=1)  # [player, lane]
        if len(lanes) > 1:  # If the same players were the mutants in each lane, the lanes would err alike.
            draws = np.random.SFC64(for_seats).random_raw(self.group_of.shape)
            self.group_of = np.take_along_axis(self.group_of, np.argsort(draws, axis=0, kind="stable"), axis=0)
        norm_of = np.array([mixture.norms for mixture in lanes])[np.arange(len(lanes)), self.group_of]
        self._is_member = self.group_of[:, None] == groups[:, None]
        start = (first_opinions(rules, column, parameters, for_start) for column in norm_of.T)
        self._packed = pack(game.verdicts, rules.levels, norm_of, self._is_member, start)
        self._measured = Measured(
            helpers=aligned_zeros(*self._is_member.shape),
            helping=aligned_zeros(sweeps_at_once(self.size), len(lanes)),
            holders=np.zeros((len(groups), rules.levels.max())),
            agreeing=np.zeros(len(groups)),
            views=aligned_zeros(
                self.size * with_opinions, len(groups), game.verdicts.levels.max(), rules.levels.max(), len(lanes)
            ),
        )
        self.source = EventSource(self.size, parameters, for_events)

    def advance(self, sweeps: int) -> Ints:
        return self.play(self.source.draw(sweeps))

    def play(self, events: Events) -> Ints:
        """Plays at most `sweeps_at_once`, and returns in how many pairs the donor would help, by [sweep, mixture]."""
        k, lanes = self._packed.acting.shape[1], tuple(range(self.group_of.shape[1]))
        sweeps, several_words = len(events.meetings.moments), words_for(self.size) if self.size > 64 else None
        assert sweeps <= len(self._measured.helping)  # kernels check no index
        play(k, lanes, several_words, self._game.parameters.scores, self._packed, *events, self._measured)
        return self._measured.helping[:sweeps, : self._used]

    def take_sums(self) -> Sums:
        """What has been measured since the last call."""
        helpers, _, holders, agreeing, at_least = self._measured
        by_recipient = [(helpers * member[:, None]).sum(0) for member in self._is_member.transpose(1, 0, 2)]
        sums = Sums(np.array(by_recipient).T[: self._used], holders.copy(), agreeing.copy(), self._views())
        helpers[:], holders[:], agreeing[:], at_least[:] = 0, 0, 0, 0
        return sums

    def _views(self) -> Ints:
        if not len(at_least := self._measured.views):
            return at_least
        views = np.einsum("jtl,jsxyl->lstxy", self._is_member, at_least)[: self._used]
        views[..., :-1, :] -= views[..., 1:, :].copy()
        views[..., :-1] -= views[..., 1:].copy()
        return np.asarray(views)

    def opinions(self, mixture: int = 0) -> Ints:
        """The matrix [observer, player] as it is now."""
        return unpacked(self._packed.opinions, mixture)
