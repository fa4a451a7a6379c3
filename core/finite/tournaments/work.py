"""The simulations of a tournament, and how they are cut into blocks.

All pairs meet the same random events, and the norm with the larger ID always has the first players. So what is found
for a pair does not depend on which others are played, and any run's pairs can serve any tournament.

A *batch* is the pairs that the kernel plays at once. They go through a list of *simulations*, one for each replicate
and mixture. A block is a whole batch, unless that would take too long. Then it is a *piece* of that list.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from normscope.core.common.arrays import Floats, Ints, Numbers, Tally
from normscope.core.finite.estimates import Sampling, leaving_one_out
from normscope.core.finite.evolve.rates import log_fixations
from normscope.core.finite.tournaments.schedule import REPLICATES, Free, Schedule
from normscope.core.sets import cells

Length = Literal["short", "middle", "long", "alone"]

_WORDS = 8  # of a vector
_AT_ONCE = 64 * _WORDS
# Changing these changes what the number of a block means, and needs a new `layout` of the kind.
_MOST_VECTORS, _OPINIONS_IN_A_BLOCK, _MOST_IN_ONE_PIECE = 8, 2e9, 5e9
# A piece keeps 16 bytes for each pair and simulation. A part with more has many batches to share out anyway.
_MOST_KEPT = 2**24


@dataclass(frozen=True)
class Part:
    """Each of some behaviours meets the others among them and all `others`; or else each is simulated alone."""

    length: Length
    some: tuple[int, ...]
    others: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        """The number of pairs, or of norms if each is alone."""
        some = len(self.some)
        return some if self.length == "alone" else math.comb(some, 2) + some * len(self.others)

    def pairs(self) -> Ints:
        """The places of the behaviours that meet, by [first or second, pair]. The first has the later place."""
        some, others = np.array(self.some, np.int16), np.array(self.others, np.int16)
        if self.length == "alone":
            return np.array([some, some])
        among = some[np.array(np.tril_indices(len(some), -1))]
        across = np.array([np.repeat(some, len(others)), np.tile(others, len(some))])
        pairs = np.concatenate([among, across], axis=1)
        return np.array([np.maximum(*pairs), np.minimum(*pairs)])


class Found(NamedTuple):
    """A row of the database. Its arrays end in the axes [2, pair] of a batch.

    For pairs, they have ln ρ of the first norm among the second, and the reverse. For norms alone, they have the
    cooperation in the two halves of the measured sweeps.
    """

    free: Free | None  # None for norms alone
    means: Numbers  # from all replicates
    changes: Numbers  # by how much each differs without one replicate after another, to three digits


class Piece(NamedTuple):
    """A row of the database, for a block that is only a piece of a batch. ln ρ needs all pieces together."""

    measured: Floats  # flat, from the axes [simulation, received or given, pair], or [simulation, norm] if alone


Row: TypeAlias = Found | Piece


class Batch(NamedTuple):
    part: Part
    pairs: Ints  # as from `Part.pairs`. The first norms have one number of reputations, and so have the second.


@dataclass(frozen=True)
class Work:
    schedule: Schedule  # a point, but for b/c and β
    parts: tuple[Part, ...]
    in_pieces: bool = False  # releases up to 0.4.0 cut no batch

    @classmethod
    def of(cls, schedule: Schedule, parts: tuple[Part, ...]) -> Self:
        """It is in pieces only if a batch needs that. Any other is the very run that older releases would begin."""
        cut = cls(schedule, parts, in_pieces=True)
        return cut if len(cut.blocks) > len(cut.batches) else cls(schedule, parts)

    @property
    def is_of_leaders(self) -> bool:
        return not self.schedule.are_all_leaders and self.parts[0].length in ("middle", "long")

    def sampling(self, part: Part) -> Sampling:
        sampling: Sampling = getattr(self.schedule.lengths, "long" if part.length == "alone" else part.length)
        return sampling

    @cached_property
    def batches(self) -> list[Batch]:
        ks, batches = np.array([norm.k for norm in self.schedule.behaviours], np.int8), []
        for part in self.parts:
            pairs = part.pairs()
            for first, second in product(np.unique(ks), repeat=2):
                some = pairs[:, (ks[pairs[0]] == first) & (ks[pairs[1]] == second)]
                size = _AT_ONCE * int(np.clip(_OPINIONS_IN_A_BLOCK // self._cost(part, first), 1, _MOST_VECTORS))
                batches += [Batch(part, some[:, start : start + size]) for start in range(0, some.shape[1], size)]
        return batches

    @cached_property
    def blocks(self) -> list[tuple[int, range]]:
        """Each block's batch, and the places of its simulations."""
        blocks = []
        for number, batch in enumerate(self.batches):
            count, pieces = REPLICATES * len(self.mixtures(batch.part)), self._pieces(batch)
            blocks += [(number, range(count * n // pieces, count * (n + 1) // pieces)) for n in range(pieces)]
        return blocks

    @cached_property
    def blocks_of(self) -> list[list[int]]:
        """The blocks of each batch."""
        found: list[list[int]] = [[] for _ in self.batches]
        for block, (batch, _) in enumerate(self.blocks):
            found[batch].append(block)
        return found

    def _pieces(self, batch: Batch) -> int:
        cost, simulations = self._cost_of(batch), REPLICATES * len(self.mixtures(batch.part))
        if not self.in_pieces or cost <= _MOST_IN_ONE_PIECE or batch.part.size * simulations > _MOST_KEPT:
            return 1
        return min(simulations, math.ceil(cost / _OPINIONS_IN_A_BLOCK))

    def mixtures(self, part: Part) -> range:
        """The numbers of players of the first norm. For norms alone, the two halves of a replicate take their place."""
        return range(2) if part.length == "alone" else range(1, self.schedule.players[0])

    def _cost(self, part: Part, k: int) -> float:
        """Roughly how many opinions of two reputations could be renewed in the time that a vector of pairs takes."""
        planes = 2 * (self.schedule.model.scores or 0) or (int(k) - 1) ** 2
        return self.sweeps(part) * self.schedule.players[0] * (self.schedule.players[0] + 15) * planes

    def _cost_of(self, batch: Batch) -> float:
        vectors = math.ceil(len(batch.pairs[0]) / _AT_ONCE)
        return vectors * self._cost(batch.part, self.schedule.behaviours[batch.pairs[0, 0]].k)

    def sweeps(self, part: Part) -> int:
        """How many sweeps one pair of this part takes, over all its mixtures and replicates and with the warm-ups."""
        sampling = self.sampling(part)
        return len(self.mixtures(part)) * (sampling.sweeps + sampling.replicates * sampling.warm_up)

    @property
    def core_seconds(self) -> float:
        model = self.schedule.model
        return sum(map(self._cost_of, self.batches)) * (1.6e-9 if model.observation < 1 or model.mu_p else 1.1e-9)

    def jobs(self) -> Iterator["BlockOfPairs"]:
        return (BlockOfPairs(self, block) for block in range(len(self.blocks)))

    def found_from(self, batch: int, measured: Floats) -> list[Found]:
        """The rows of a batch, from what all of its simulations have measured."""
        part, pairs = self.batches[batch]
        if part.length == "alone":
            return [_found(None, leaving_one_out(measured.reshape(REPLICATES, 2, -1)))]
        by_mixture = measured.reshape(REPLICATES, -1, 2, pairs.shape[1])
        means = leaving_one_out(np.ascontiguousarray(by_mixture.swapaxes(1, 2)))
        return [
            _found((bc, beta), np.array([log_fixations(bc * received - given, beta) for received, given in means]))
            for bc, beta in dict.fromkeys(self.schedule.free)
        ]

    def fits(self, block: int, row: Row) -> bool:
        """Whether a stored row has the kind and the size that this block gives."""
        batch, places = self.blocks[block]
        part, pairs = self.batches[batch]
        if len(self.blocks_of[batch]) == 1:
            return isinstance(row, Found) and row.means.shape == pairs.shape
        each = pairs.shape[1] if part.length == "alone" else pairs.size
        return isinstance(row, Piece) and row.measured.size == len(places) * each


class BlockOfPairs(NamedTuple):
    work: Work
    block: int

    def run(self, played: Callable[[int], None] = lambda _: None) -> Sequence[Row]:
        batch, places = self.work.blocks[self.block]
        measured = np.array(list(self._measure(self.work.batches[batch], places, played))).ravel()
        return self.work.found_from(batch, measured) if len(self.work.blocks_of[batch]) == 1 else [Piece(measured)]

    def _measure(self, batch: Batch, places: range, played: Callable[[int], None]) -> Iterator[Floats]:
        from normscope.core.finite.evolve.contests import advantages  # these need numba
        from normscope.core.finite.kernels.pairs import Pairs, Side

        def side(behaviours: Ints) -> Side:
            distinct, each = np.unique(behaviours, return_inverse=True)
            norms = [schedule.behaviours[place] for place in distinct]
            return Side.of(cells.codes_of(norms)[:, each], norms[0].k, _WORDS)

        schedule, sampling = self.work.schedule, self.work.sampling(batch.part)
        size, sweeps = schedule.players[0], sum(sampling.halves(0))
        pairs = Pairs(side(batch.pairs[0]), side(batch.pairs[1]), size, schedule.model, played)
        simulations = list(product(range(REPLICATES), self.work.mixtures(batch.part)))
        for replicate, mixture in simulations[places.start : places.stop]:
            # Each length has random numbers of its own, so the luck that made a leader does not count.
            seed = np.random.SeedSequence(sampling.seed, spawn_key=(sweeps, replicate))
            if batch.part.length == "alone":
                yield pairs.help(size, sampling.warm_up + mixture * sweeps // 2, sweeps // 2, seed)[0, 0]
            else:
                yield advantages(pairs, [mixture], sampling.warm_up, sweeps, seed)[:, 0]


def _found(free: Free | None, values: Floats) -> Found:
    """The row for the values of `leaving_one_out`, rounded as it is stored, so that a database changes no result.

    A change keeps the upper 16 bits of its float32: adding 0x8000 rounds to the nearest, and the mask drops the rest.
    """
    changes = (values[1:] - values[0]).astype(np.float32).view(np.uint32)
    return Found(free, values[0].astype(np.float32), (changes + 0x8000 & 0xFFFF0000).view(np.float32))


@lru_cache(2)
def _known(work: Work) -> Work:
    """The first equal copy of this work. A worker may get one with each block, but lists the pairs only once."""
    return work


def play_block(work: Work, block: int) -> tuple[Sequence[Row], Tally]:
    """The pairs of a batch are tallied with its last block."""
    work = _known(work)
    batch, _ = work.blocks[block]
    part, pairs = work.batches[batch]
    return BlockOfPairs(work, block).run(), {part.length: pairs.shape[1]} if block == work.blocks_of[batch][-1] else {}
