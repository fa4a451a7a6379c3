"""Plays rounds, for 64 observers and several populations at once."""

import numpy as np

from normscope.core.compilation.jit import Reputations, as_array, inlined, kernel
from normscope.core.interface.arrays import Ints
from normscope.core.populations.fast.events import FRACTION, Meetings
from normscope.core.populations.fast.measuring import Measured, count_helpers, count_opinions, count_views
from normscope.core.populations.fast.packing import Packed
from normscope.core.populations.fast.polynomials import of_two_opinions
from normscope.core.populations.fast.vectors import (
    Lanes,
    Vector,
    Vectors,
    count_ones,
    reserve_vectors,
    vectors,
    wide_zeros,
    zeros,
)


@kernel
def play(
    reputations: Reputations,
    lanes: Lanes,
    several_words: int | None,
    scores: int | None,
    packed: Packed,
    meetings: Meetings,
    failed: Ints | None,
    misassigned: Ints | None,
    measured: Measured,
) -> None:
    """Plays the sweeps that the events are for. The code for an argument that is None is not compiled.

    With scores, the rules have two reputations, and read only the plane that divides B from G.
    """
    k, players, zero = len(reputations), len(packed.opinions), zeros(lanes)
    words = 1 if several_words is None else several_words
    planes, read = (k - 1, 0) if scores is None else (2 * scores, scores - 1)
    opinions = as_array(vectors(packed.opinions, zero), (players, words, planes))
    acting = as_array(vectors(packed.acting, zero), (words, k, k))
    levels = as_array(vectors(packed.levels, zero), (words, 64))
    # All outputs of the assignment rule are computed in one wide vector, which is then read in parts.
    judging = as_array(vectors(packed.judging, wide_zeros(zero, reputations)), (words, k, k))
    judged = as_array(reserve_vectors((0,), wide_zeros(zero, reputations)), 1)
    outputs = as_array(vectors(judged, zero), (2, k - 1))
    pairs, missed, misperceived, moments, key, spread = meetings
    sweeps, start = len(moments), 0
    helping = as_array(vectors(measured.helping, zero), sweeps)
    for sweep in range(sweeps + 1):
        end = moments[sweep] if sweep < sweeps else len(pairs)
        for now in range(start, end):
            donor, recipient = pairs[_index(now)] >> 12 & 4095, pairs[_index(now)] & 4095
            own, other = (0, 0) if several_words is None else (donor >> 6, recipient >> 6)
            intends = of_two_opinions(k, acting[own], opinions[donor, own], opinions[recipient, own], read)
            succeeds = 1 if failed is None else ~failed[_index(now >> 6)] >> (now & 63) & 1
            action = zero - (intends >> (donor & 63) & succeeds)  # all bits are set for C, and none for D
            for word in range(words):
                X, Y, place = opinions[donor, word], opinions[recipient, word], _index(now * words + word)
                observes = ~missed[place] | (own == word) << (donor & 63) | (other == word) << (recipient & 63)
                seen = action ^ misperceived[place]
                judged[0] = of_two_opinions(k, judging[word], X, Y, read)
                if scores is None:
                    for z in range(k - 1):
                        X[z] ^= (X[z] ^ outputs[0, z] ^ (seen & outputs[1, z])) & observes
                else:
                    move_scores(X, outputs[0, 0] ^ (seen & outputs[1, 0]), observes, zero)
                if misassigned is not None:
                    stream = key + 64 * (now * words + word * spread)
                    _misassign(X, levels[word], observes & misassigned[place], stream, spread, zero)
        if sweep < sweeps:
            helping[sweep] = count_helpers(reputations, opinions, acting, read, packed.members, measured.helpers, zero)
            if sweep % 32 == min(sweeps // 2, 16) and len(measured.views):  # it is slow, and the shares vary little
                count_views(reputations, opinions, read, packed.members, measured.views, zero)
                if len(lanes) == 1:
                    count_opinions(packed.opinions, packed.members, measured)
        start = end


@inlined
def _index(number: int) -> np.uint64:
    """An index without a sign spares the instructions that would count a negative one from the end."""
    return np.uint64(number)


@inlined
def move_scores(X: Vectors, up: Vector, observes: int, zero: Vector) -> None:
    """A score rises by 1 if each plane takes the bit from the plane below, and falls if it takes that from above."""
    below = zero - 1
    for z in range(len(X)):
        old, above = X[z], X[z + 1] if z + 1 < len(X) else zero
        X[z] = old ^ ((old ^ above ^ (up & (above ^ below))) & observes)
        below = old


@inlined
def _misassign(X: Vectors, levels: Vectors, wrong: int, key: int, spread: int, zero: Vector) -> None:
    """Each observer whose bit is set in `wrong` takes one of its other opinions, evenly."""
    if len(X) == 1:
        X[0] ^= wrong
        return
    while wrong:
        bit = count_ones(~wrong & (wrong - 1))
        wrong &= wrong - 1
        highest = levels[bit] - 1
        opinion = (highest * (split_mix(key + bit * spread) & FRACTION) >> 52) + 1
        for z in range(len(X)):
            opinion += X[z] >> bit & 1
        opinion -= levels[bit] * (highest - opinion >> 63)  # the top bit of a difference says that it is negative
        for z in range(len(X)):
            X[z] = X[z] & ~(1 << bit) | (zero + z - opinion >> 63) << bit


@inlined
def split_mix(counter: int) -> int:
    """The output of the generator SplitMix64 at this place of its stream."""
    z = np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(z ^ z >> np.uint64(31)))
