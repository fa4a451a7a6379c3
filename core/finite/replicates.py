"""The one unit of work: a replicate of a batch of mixtures. It measures help, from which payoffs follow."""

from bisect import bisect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.finite.estimates import Sampling
from normscope.core.finite.game import Game, Mixture, Sums
from normscope.core.finite.kernels.batch import Batch
from normscope.core.finite.kernels.events import sweeps_at_once
from normscope.core.finite.kernels.public import PublicBatch
from normscope.core.finite.model import OF_BATCH_KERNELS
from normscope.core.finite.plain import by_player, play_plainly
from normscope.core.finite.rules import first_opinions


class Measurement(NamedTuple):
    """All arrays are flat, as they are stored. What was not measured is empty."""

    help: Floats  # [half, mixture, donor's group, recipient's group]; it is 0 where there is no such pair
    # [mixture, group, group that is seen, opinion of oneself, opinion of the other]: shares, or NaN without such a pair
    views: Floats = np.empty(0)
    # The rest is only for batch 0.
    course: Floats = np.empty(0)  # [interval]: the cooperation between each of `Sampling.times` and the next
    opinions: Floats = np.empty(0)  # [group, opinion]
    agreement: Floats = np.empty(0)  # [group]; it is NaN for a group of less than two
    matrix: Ints = np.empty(0, np.uint8)  # [observer, player] at the end, and only of the first replicate
    # Only a user's own model has these, except that a `LiveReplicate` has measures too.
    costs: Floats = np.empty(0)  # [mixture, group]: what a player pays beside the cost of helping
    measures: Sequence[tuple[str, Floats]] = ()  # each has a name, and a value for each mixture
    doubts: Sequence[str] = ()

    @property
    def of_population(self) -> list[Any]:
        """The arrays that the built-in model has."""
        return list(self[: self._fields.index("costs")])


@dataclass(frozen=True)
class Replicate:
    """One replicate of one batch of mixtures. What it measures depends on nothing else, so any order will do."""

    game: Game
    mixtures: Sequence[Mixture]
    sampling: Sampling
    batch: int  # picks the random numbers, with `number`. Batch 0 is one population, which is recorded in detail.
    number: int
    with_opinions: bool = True

    def run(self, played: Callable[[int], None] = lambda _: None) -> Measurement:
        """Plays it, and tells `played` of its sweeps every few milliseconds. That can raise an exception to end it."""
        seed = np.random.SeedSequence(self.sampling.seed, spawn_key=(self.number, self.batch))
        batch = batch_for(self.game, self.mixtures, seed, self.with_opinions)
        at_once = sweeps_at_once(batch.size, self.game.parameters.is_public)
        halves, sums = self.sampling.halves(self.number), []
        times = self.sampling.times.tolist() if self.batch == 0 else [0]  # of the time course
        helping_until, so_far, now = [0.0], 0.0, 0
        for sweeps in (self.sampling.warm_up, *halves):
            for done in range(0, sweeps, at_once):
                helping = batch.advance(min(at_once, sweeps - done))[:, 0].cumsum()
                ending = times[len(helping_until) : bisect(times, now + len(helping))]
                helping_until += [so_far + float(helping[time - now - 1]) for time in ending]
                so_far, now = so_far + float(helping[-1]), now + len(helping)
                played(len(helping))
            sums.append(batch.take_sums())
        _warm_up, first, second = sums
        pairs = np.maximum(1, pairs_between(np.array([mixture.players for mixture in self.mixtures])))
        intended = np.array([first.helpers / (pairs * halves[0]), second.helpers / (pairs * halves[1])])
        # Where rounds were counted, they decide. In a short run, two small groups may never have met.
        rounds, helped = np.moveaxis(np.array([first.met, second.met]), -1, 0)
        help = np.where(rounds, helped / np.maximum(rounds, 1), intended * (1 - self.game.parameters.mu_e)).ravel()
        if not self.with_opinions:
            return Measurement(help)
        cases = (views := first.views + second.views).sum((-2, -1), keepdims=True)
        measured = Measurement(help, (views / np.where(cases, cases, np.nan)).ravel())
        return measured if self.batch else self._in_detail(measured, batch, helping_until, first, second)

    def _in_detail(
        self, measured: Measurement, batch: "AnyBatch", helping_until: list[float], first: Sums, second: Sums
    ) -> Measurement:
        intended = np.diff(helping_until) / (np.diff(self.sampling.times) * batch.size * (batch.size - 1))
        holders, players = first.holders + second.holders, np.array(self.mixtures[0].players)
        held = np.where(players > 0, holders.sum(1), np.nan)
        return measured._replace(
            course=intended * (1 if self.game.parameters.is_shuffled else 1 - self.game.parameters.mu_e),
            opinions=(holders / held[:, None]).ravel(),
            agreement=(first.agreeing + second.agreeing) / (held * np.where(players > 1, players - 1, np.nan)),
            matrix=(batch.opinions() if self.number == 0 else np.empty(0)).astype(np.uint8).ravel(),
        )


def by_replicate(flat: Iterable[Floats], sampling: Sampling, shape: tuple[int, ...]) -> Floats:
    """Joins the replicates of each batch in turn. `shape` has −1 for the axis of mixtures."""
    n = sampling.replicates
    batches = [np.array(batch).reshape(n, *shape) for batch in zip(*[iter(flat)] * n, strict=True)]
    return np.concatenate(batches, axis=1 + shape.index(-1))


def help_in(measured: Iterable[Measurement], sampling: Sampling, groups: int = 2) -> Floats:
    """The share of rounds with help, by [replicate, half, mixture, donor's group, recipient's group]."""
    return by_replicate((one.help for one in measured), sampling, (2, -1, groups, groups))


def views_in(measured: Iterable[Measurement], sampling: Sampling, game: Game, groups: int = 2) -> Floats:
    """The shares of views, by [replicate, mixture, group, group that is seen, opinion of oneself, of the other]."""
    shape = (-1, groups, groups, game.verdicts.levels.max(), game.rules.levels.max())
    return by_replicate((one.views for one in measured), sampling, shape)


def _partners(players: Ints, meets_itself: bool) -> Ints:
    """How many partners a player of one group has in another."""
    oneself = 0 if meets_itself else 1
    return np.asarray(players[..., None, :] - oneself * np.eye(players.shape[-1], dtype=int))


def pairs_between(players: Ints, meets_itself: bool = False) -> Ints:
    """How many pairs of players have the donor in one group and the recipient in another."""
    return players[..., :, None] * _partners(players, meets_itself)


def cooperation_from(help: Floats, players: Ints, meets_itself: bool = False) -> Floats:
    pairs = pairs_between(players, meets_itself)
    return np.asarray((help * pairs).sum((-2, -1)) / pairs.sum((-2, -1)))


def payoffs_from(help: Floats, players: Ints, bc: float, meets_itself: bool = False) -> Floats:
    """What a player of each group earns in a round, with c = 1."""
    partners = _partners(players, meets_itself)
    return np.asarray((partners * (bc * help.swapaxes(-2, -1) - help)).sum(-1) / partners.sum(-1))


class PlainBatch:
    """Measures what `Batch` does, one mixture after another. It is a hundred times slower, and takes any option."""

    def __init__(self, game: Game, mixtures: Sequence[Mixture], seed: np.random.SeedSequence) -> None:
        self._game, self._mixtures, self.size = game, mixtures, sum(mixtures[0].players)
        for_rounds, for_start = seed.spawn(2)
        self._random, self._sums = np.random.default_rng(for_rounds), Sums.empty(game, mixtures)
        self._group_of = [np.repeat(np.arange(len(mixture.norms)), mixture.players) for mixture in mixtures]
        self._norm_of = [np.repeat(mixture.norms, mixture.players) for mixture in mixtures]
        starts = (first_opinions(game.rules, norm_of, game.parameters, for_start) for norm_of in self._norm_of)
        self._opinions_of = [by_player(start, game.parameters) for start in starts]

    def advance(self, sweeps: int) -> Floats:
        helping, model = np.zeros((sweeps, len(self._norm_of))), self._game.parameters
        for sweep, mixture in np.ndindex(helping.shape):
            population, copy = (self._norm_of[mixture], self._game.rules, model), self._opinions_of[mixture].copy()
            play_plainly(copy, *population, int(self._random.integers(self.size)), self._random)  # to a random moment
            matrix = np.broadcast_to(copy.T, (self.size, self.size))
            helping[sweep, mixture] = self._measure(mixture, matrix, with_opinions=sweep % 32 == min(sweeps // 2, 16))
            counts = play_plainly(self._opinions_of[mixture], *population, self.size, self._random)
            if model.is_shuffled:
                own = counts[np.ix_(*[self._mixtures[mixture].norms] * 2)]
                self._sums.met[mixture] += np.dstack([own.sum(-1), own[..., 1]])
                helping[sweep, mixture] = counts[..., 1].sum() * (self.size - 1)
        return helping

    def _measure(self, mixture: int, matrix: Ints, with_opinions: bool) -> float:
        group_of, sums = self._group_of[mixture], self._sums
        members, is_other = np.eye(len(sums.agreeing))[group_of], ~np.eye(self.size, dtype=bool)
        helps = self._game.rules.P[self._norm_of[mixture][:, None], matrix.diagonal()[:, None], matrix] * is_other
        sums.helpers[mixture] += members.T @ helps @ members
        if with_opinions:
            scores, (i, j) = self._game.parameters.scores, np.nonzero(is_other)
            of_self = (matrix.diagonal() >= scores if scores else matrix.diagonal()).astype(int)
            np.add.at(sums.views[mixture], (group_of[i], group_of[j], of_self[i], matrix[i, j]), 1)
            holders = np.tensordot(members, matrix[..., None] == np.arange(sums.holders.shape[1]), (0, 0))
            sums.holders[:] += holders.sum(1)
            sums.agreeing[:] += (holders * (holders - 1)).sum((1, 2))
        return float(helps.sum())

    def take_sums(self) -> Sums:
        sums, self._sums = self._sums, Sums.empty(self._game, self._mixtures)
        return sums

    def opinions(self, mixture: int = 0) -> Ints:
        return np.broadcast_to(self._opinions_of[mixture].T, (self.size, self.size))


AnyBatch = Batch | PublicBatch | PlainBatch


def batch_for(game: Game, mixtures: Sequence[Mixture], seed: np.random.SeedSequence, with_opinions: bool) -> AnyBatch:
    """The batch that plays these mixtures: a fast kernel if that knows every option in use, and else the plain loop."""
    if game.parameters.beyond(OF_BATCH_KERNELS):
        return PlainBatch(game, mixtures, seed)
    if game.parameters.is_public:
        return PublicBatch(game, mixtures, seed)
    return Batch(game, mixtures, seed, with_opinions)
