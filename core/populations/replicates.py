"""Independent replicates: how long they are, and what each of them measures."""

from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from normscope.core.interface.arguments import check_seed, number_between
from normscope.core.interface.arrays import Floats, Ints
from normscope.core.populations.fast.batch import LANES, Batch, Game, Mixture, Sums
from normscope.core.populations.fast.events import sweeps_at_once, words_for

REPLICATES = 32
MOST_SWEEPS = 10**12  # so that a replicate's counts of pairs fit into 63 bits
_LEAST_WARM_UP = 500


@dataclass(frozen=True)
class Sampling:
    """`sweeps` are measured in all replicates together, after `warm_up` sweeps in each."""

    sweeps: int
    warm_up: int
    seed: int
    replicates: int = REPLICATES

    @classmethod
    def given(cls, sweeps: int | None, warm_up: int | None, seed: int, players: int, usual: int) -> "Sampling":
        """A replicate has `usual` sweeps for up to 50 players, and fewer for more, whose fluctuations are smaller."""
        if sweeps is None:
            sweeps = REPLICATES * max(200, min(usual, usual * 50 // (players * words_for(players))))
        sweeps = number_between(sweeps, "sweeps", 2 * REPLICATES, MOST_SWEEPS)
        if warm_up is None:
            warm_up = max(_LEAST_WARM_UP, sweeps // REPLICATES // 5)
        return cls(sweeps, number_between(warm_up, "warm_up", 0, MOST_SWEEPS // REPLICATES), check_seed(seed))

    def in_words(self, each: str = "") -> str:
        return (
            f"± is one standard error, from {self.replicates} independent replicates with seed {self.seed}. "
            f"They measure {self.sweeps:,} sweeps of N rounds together{each}, after {self.warm_up:,} each to warm up. "
            "Payoffs are for one round, in units of the cost."
        )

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


class Details(NamedTuple):
    """What is recorded of a population that is played alone, besides the help that is given."""

    course: Floats  # [interval]: the cooperation between each of `Sampling.times` and the next
    opinions: Floats  # [group, opinion]
    agreement: Floats  # [group]; it is NaN for a group of one
    matrix: Ints | None  # the last opinions, kept only from the first replicate


class Outcome(NamedTuple):
    help: Floats  # [half, mixture, donor's group, recipient's group]; it is 0 where there is no such pair
    details: Details | None


@dataclass(frozen=True)
class Job:
    """One replicate of one batch of mixtures. Its outcome depends on nothing else, so jobs can run in any order."""

    game: Game
    mixtures: Sequence[Mixture]
    sampling: Sampling
    replicate: int
    batch: int | None  # its number, or None for a population that is played alone and in detail

    @property
    def sweeps(self) -> int:
        return self.sampling.warm_up + sum(self.sampling.halves(self.replicate))

    def run(self, played: Callable[[int], None]) -> Outcome:
        """Tells `played` of its sweeps every few milliseconds. That can raise an exception to end the job."""
        stream = (self.replicate, 0 if self.batch is None else 1 + self.batch)
        batch = Batch(self.game, self.mixtures, np.random.SeedSequence(self.sampling.seed, spawn_key=stream))
        at_once, halves, sums = sweeps_at_once(batch.size), self.sampling.halves(self.replicate), []
        times, helping_until, so_far, now = self.sampling.times.tolist(), [0], 0, 0
        for sweeps in (self.sampling.warm_up, *halves):
            for done in range(0, sweeps, at_once):
                helping = batch.play(batch.source.draw(min(at_once, sweeps - done)))[:, 0].cumsum()
                ending = times[len(helping_until) : bisect(times, now + len(helping))]
                helping_until += [so_far + int(helping[time - now - 1]) for time in ending]
                so_far, now = so_far + int(helping[-1]), now + len(helping)
                played(len(helping))
            sums.append(batch.take_sums())
        pairs = np.maximum(1, pairs_between(np.array([mixture.players for mixture in self.mixtures])))
        intended = np.array([half.helpers / (pairs * sweeps) for half, sweeps in zip(sums[1:], halves, strict=True)])
        help = intended * (1 - self.game.parameters.mu_e)
        return Outcome(help, self._details(batch, helping_until, *sums[1:]) if self.batch is None else None)

    def _details(self, batch: Batch, helping_until: list[int], first: Sums, second: Sums) -> Details:
        intended = np.diff(helping_until) / (np.diff(self.sampling.times) * batch.size * (batch.size - 1))
        holders, others = first.holders + second.holders, np.array(self.mixtures[0].players) - 1
        return Details(
            course=intended * (1 - self.game.parameters.mu_e),
            opinions=holders / holders.sum(1, keepdims=True),
            agreement=(first.agreeing + second.agreeing) / (holders.sum(1) * np.where(others, others, np.nan)),
            matrix=batch.opinions() if self.replicate == 0 else None,
        )


# Runs jobs, and returns their outcomes in the same order.
Workers: TypeAlias = Callable[[Sequence[Job]], list[Outcome]]


def jobs_for(game: Game, mixtures: Sequence[Mixture], sampling: Sampling) -> list[Job]:
    batches = [mixtures[first : first + LANES] for first in range(0, len(mixtures), LANES)]
    replicates = range(sampling.replicates)
    return [Job(game, batch, sampling, r, number) for r in replicates for number, batch in enumerate(batches)]


def help_in(outcomes: Sequence[Outcome], sampling: Sampling) -> Floats:
    """Joins the outcomes of `jobs_for`, by [replicate, half, mixture, donor's group, recipient's group]."""
    batches = len(outcomes) // sampling.replicates
    replicates = (outcomes[first : first + batches] for first in range(0, len(outcomes), batches))
    return np.array([np.concatenate([outcome.help for outcome in replicate], axis=1) for replicate in replicates])


def pairs_between(players: Ints) -> Ints:
    """How many pairs of different players have the donor in one group and the recipient in another."""
    return players[..., :, None] * (players[..., None, :] - np.eye(players.shape[-1], dtype=int))


def cooperation_from(help: Floats, players: Ints) -> Floats:
    pairs = pairs_between(players)
    return np.asarray((help * pairs).sum((-2, -1)) / pairs.sum((-2, -1)))


def payoffs_from(help: Floats, players: Ints, bc: float) -> Floats:
    """What a player of each group earns in a round, with c = 1."""
    partners = players[..., None, :] - np.eye(players.shape[-1], dtype=int)
    return np.asarray((partners * (bc * help.swapaxes(-2, -1) - help)).sum(-1) / partners.sum(-1))
