"""All that is left to chance in a number of sweeps: who meets whom, who observes, and which errors happen."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from normscope.core.compilation.jit import Reputations, kernel
from normscope.core.interface.arrays import Ints
from normscope.core.populations.fast.random_bits import RandomBits
from normscope.core.populations.model import PopulationModel

FRACTION = (1 << 52) - 1  # the bits of a random word that are read as a number between 0 and 1
_WORDS_AT_ONCE = 1 << 16  # of each kind, so that all stay in the processor's cache and a call takes milliseconds


class Meetings(NamedTuple):
    """The flat arrays by [round, word] have a bit for each observer: bit b of word w is for the observer 64·w + b."""

    pairs: Ints  # [round]: 4096 · donor + recipient
    missed: Ints  # [round, word]: it would not observe, if it is a third party
    misperceived: Ints  # [round, word]
    moments: Ints  # [sweep]: the round before which help is measured
    key: int  # the start of the stream that picks the reputations which are assigned in error
    spread: int  # 1 if each observer has a pick of its own, and 0 if all share one


class Events(NamedTuple):
    """The errors whose rate is usually 0 stand apart. They are None then, so that no time is spent on them."""

    meetings: Meetings
    failed: Ints | None  # a bit for each round: an intended C would fail
    misassigned: Ints | None  # [round, word]


def words_for(bits: int) -> int:
    return (bits + 63) // 64


def sweeps_at_once(players: int) -> int:
    return max(1, _WORDS_AT_ONCE // (players * words_for(players)))


class EventSource:
    """Draws events into arrays of its own, so each draw overwrites the one before."""

    def __init__(self, players: int, parameters: PopulationModel, seed: np.random.SeedSequence) -> None:
        self._players, self._parameters = players, parameters
        missed = 1 - Fraction(parameters.observation)
        rates = (Fraction(1, 2), missed, *map(Fraction, (parameters.mu_p, parameters.mu_e, parameters.mu_a)))
        streams = map(RandomBits, rates, seed.spawn(5))
        self._words, self._missed, self._misperceived, self._failed, self._misassigned = streams

    def draw(self, sweeps: int) -> Events:
        rounds = sweeps * self._players
        words = self._words.draw(rounds + sweeps + 1)
        pairs, moments = words[:rounds], words[rounds:-1]
        _choose(0, self._players, pairs, moments)
        missed, misperceived = (self._for_observers(stream, rounds) for stream in (self._missed, self._misperceived))
        return Events(
            Meetings(pairs, missed, misperceived, moments, int(words[-1]), int(not self._parameters.is_public)),
            self._failed.draw(words_for(rounds)) if self._parameters.mu_e else None,
            self._for_observers(self._misassigned, rounds) if self._parameters.mu_a else None,
        )

    def _for_observers(self, stream: RandomBits, rounds: int) -> Ints:
        """With public opinions, what happens to the one observer happens to all."""
        words = words_for(self._players)
        if not self._parameters.is_public:
            return stream.draw(rounds * words)
        octets = stream.draw(words_for(rounds)).astype("<i8").view(np.uint8)
        return np.repeat(-np.unpackbits(octets, count=rounds, bitorder="little").astype(np.int64), words)


@kernel
def _choose(_: Reputations, players: int, pairs: Ints, moments: Ints) -> None:
    """Turns random words into choices. A fraction times N has a choice for its whole part, and leaves a fraction.

    The moment in a sweep is random because opinions can change periodically, so that a fixed one would be biased.
    """
    n = players & 8191  # tells the compiler that short multiplications will do
    for now in range(len(pairs)):
        product = (pairs[now] & FRACTION) * n
        donor, recipient = product >> 52 & 4095, (product & FRACTION) * (n - 1 & 8191) >> 52 & 4095
        pairs[now] = 4096 * donor + recipient + (recipient >= donor)
    for sweep in range(len(moments)):
        moments[sweep] = sweep * n + ((moments[sweep] & FRACTION) * n >> 52 & 4095)
