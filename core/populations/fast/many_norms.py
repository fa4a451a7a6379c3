"""The kernel for searches. It has one population in each bit of a vector, and each follows a norm of its own.

Player 0 judges like the others but has its own action rule, which makes it a lone rival. All populations meet the same
random events, so the loop over observers is the same for all of them.
"""

from typing import NamedTuple

import numpy as np

from normscope.core.compilation.jit import Reputations, as_array, inlined, kernel
from normscope.core.interface.arrays import Ints
from normscope.core.populations.fast.events import FRACTION, Meetings
from normscope.core.populations.fast.polynomials import of_one_opinion, of_two_opinions
from normscope.core.populations.fast.rounds import move_scores, split_mix
from normscope.core.populations.fast.vectors import Vector, Vectors, count_ones, reserve_vectors, vectors, zeros

WORDS = 4  # with 8, a rule and its opinions would not fit the registers of processors without AVX-512
POPULATIONS = 64 * WORDS  # in one batch
AMONG_RESIDENTS, FOR_RIVAL, FROM_RIVAL = range(3)  # the kinds of help that are measured

_LANES, _SHIFTS = tuple(range(WORDS)), tuple(range(8))
_ONE_IN_EACH_BYTE = 0x0101010101010101


class Batches(NamedTuple):
    """The last axis of each array but `start` is the words of one vector.

    `rules` has the coefficients of polynomials. Its first two parts are the action rules of the residents and of the
    rival. Then come, for each plane, the assignment after a D and what a C changes in it.
    """

    rules: Ints  # [batch, part, x, y]
    counts: Ints  # [batch, kind of help, bit]: how many of the donors who were asked would have helped
    start: Ints  # [player, observer]: the first opinions. With public opinions there is one observer.
    opinions: Ints  # [player, observer, plane], of the batch that is being played
    judging: Ints  # [plane, x, y]: scratch. On the stack, it would crowd the opinions out of the registers.
    answers: Ints  # [kind of help, resident]: scratch


@kernel
def play_many(
    reputations: Reputations,
    scores: int | None,
    batches: Batches,
    meetings: Meetings,
    failed: Ints | None,
    misassigned: Ints | None,
    played: int,
    warm_up: int,
) -> None:
    """Plays each batch for the sweeps that the events are for, after `played` earlier ones.

    Only a single batch can go on from earlier sweeps.
    """
    k, zero = len(reputations), zeros(_LANES)
    players, observers = batches.start.shape
    planes, read = (k - 1, 0) if scores is None else (2 * scores, scores - 1)
    opinions = as_array(vectors(batches.opinions, zero), (players, observers, planes))
    all_rules = as_array(vectors(batches.rules, zero), (len(batches.rules), 2 * k, k, k))
    counts = as_array(vectors(batches.counts, zero), (len(batches.rules), 3, 64))
    answers = as_array(vectors(batches.answers, zero), (3, players - 1))
    judging = as_array(vectors(batches.judging, zero), (k - 1, k, k))
    pairs, missed, misperceived, moments, key, spread = meetings
    words = (players + 63) // 64
    for batch in range(len(all_rules)):
        rules, now = all_rules[batch], 0
        if played == 0:
            _begin(opinions, batches.start, zero)
        for sweep in range(len(moments) + 1):
            end = moments[sweep] if sweep < len(moments) else len(pairs)
            while now < end:
                donor, recipient = pairs[now] >> 12 & 4095, pairs[now] & 4095
                of_donor, of_recipient, own, other = (
                    opinions[donor],
                    opinions[recipient],
                    donor * spread,
                    recipient * spread,
                )
                action = of_two_opinions(k, rules[int(donor == 0)], of_donor[own], of_recipient[own], read)
                if failed is not None:
                    action &= (failed[now >> 6] >> (now & 63) & 1) - 1
                # Those who see the true action come first, and then those who see the opposite one.
                for mistaken in range(2):
                    _judging_of(k, judging, rules, action ^ -mistaken)
                    for word in range((observers + 63) >> 6):
                        place = now * words + word
                        observes = (
                            ~missed[place] | (own >> 6 == word) << (own & 63) | (other >> 6 == word) << (other & 63)
                        )
                        observes &= misperceived[place] ^ (mistaken - 1)
                        observes &= -1 if observers >> 6 > word else (1 << (observers & 63)) - 1
                        X, Y = of_donor[64 * word :], of_recipient[64 * word :]
                        _judge(reputations, scores, judging, X, Y, observes, zero)
                        if misassigned is not None:
                            stream = key + 64 * (now * words + word * spread)
                            _misassign(X, observes & misassigned[place], stream, spread, zero)
                now += 1
            if sweep < len(moments) and played + sweep >= warm_up:
                _ask(reputations, opinions, rules, read, spread, played + sweep, answers)
                for kind in range(3):
                    _count(answers[kind], counts[batch, kind], zero)


@inlined
def _begin(opinions: Vectors, start: Ints, zero: Vector) -> None:
    for player in range(opinions.shape[0]):
        for observer in range(opinions.shape[1]):
            for z in range(opinions.shape[2]):
                opinions[player, observer, z] = zero - (start[player, observer] > z) * 1


@inlined
def _judging_of(k: int, judging: Vectors, rules: Vectors, seen: Vector) -> None:
    """Sets `judging` to the assignment rule for the action that is seen."""
    for z in range(k - 1):
        for x in range(k):
            for y in range(k):
                judging[z, x, y] = rules[2 + 2 * z, x, y] ^ (rules[3 + 2 * z, x, y] & seen)


@inlined
def _judge(
    reputations: Reputations, scores: int | None, judging: Vectors, X: Vectors, Y: Vectors, observes: int, zero: Vector
) -> None:
    """Renews the opinions X of the observers whose bits are set. Taking two at a time halves the loads of the rule."""
    k, read = len(reputations), 0 if scores is None else scores - 1
    first, second = as_array(reserve_vectors(reputations, zero), k), as_array(reserve_vectors(reputations, zero), k)
    while observes:
        rest = observes & (observes - 1)
        i, j = _lowest(observes), _lowest(rest if rest else observes)
        observes = rest & (rest - 1)
        for z in range(k - 1):
            first[z] = of_two_opinions(k, judging[z], X[i], Y[i], read)
            second[z] = of_two_opinions(k, judging[z], X[j], Y[j], read)
        if scores is None:
            for z in range(k - 1):
                X[i, z], X[j, z] = first[z], second[z]
        else:
            move_scores(X[i], first[0], -1, zero)
            move_scores(X[j], second[0], -int(i != j), zero)


@inlined
def _lowest(bits: int) -> np.uint64:
    return np.uint64(count_ones(~bits & (bits - 1)))


@inlined
def _misassign(opinions: Vectors, wrong: int, stream: int, spread: int, zero: Vector) -> None:
    """Each observer whose bit is set raises its opinion by some steps, going round from the highest to the lowest."""
    while wrong:
        X, draw = opinions[_lowest(wrong)], split_mix(stream + count_ones(~wrong & (wrong - 1)) * spread)
        wrong &= wrong - 1
        for _ in range((len(X) * (draw & FRACTION) >> 52) + 1):
            stays, below = X[len(X) - 1] ^ -1, zero - 1
            for z in range(len(X)):
                X[z], below = below & stays, X[z]


@inlined
def _ask(
    reputations: Reputations, opinions: Vectors, rules: Vectors, read: int, spread: int, sweep: int, answers: Vectors
) -> None:
    """Asks each resident whether it would help one other resident, and the rival; and the rival, whom it would help."""
    k, residents = len(reputations), len(opinions) - 1
    towards = as_array(reserve_vectors(reputations, rules[0, 0, 0]), k)  # the action rule, given the opinion of oneself
    fellow = sweep % (residents - 1) + 1
    for resident in range(1, residents + 1):
        own, fellow = np.uint64(resident * spread), fellow + 1 if fellow < residents else 1
        for y in range(k):
            towards[y] = of_one_opinion(k, rules[0, :, y], opinions[resident, own], read)
        answers[AMONG_RESIDENTS, resident - 1] = of_one_opinion(k, towards, opinions[np.uint64(fellow), own], read)
        answers[FOR_RIVAL, resident - 1] = of_one_opinion(k, towards, opinions[0, own], read)
    for y in range(k):
        towards[y] = of_one_opinion(k, rules[1, :, y], opinions[0, 0], read)
    for resident in range(1, residents + 1):
        answers[FROM_RIVAL, resident - 1] = of_one_opinion(k, towards, opinions[resident, 0], read)


@inlined
def _count(answers: Vectors, counts: Vectors, zero: Vector) -> None:
    """Adds each bit of the answers to its own count. Eight bits of a word are summed at once, each in a byte."""
    sums = as_array(reserve_vectors(_SHIFTS, zero), 8)
    for first in range(0, len(answers), 255):
        for shift in range(8):
            sums[shift] = zero
        for i in range(first, min(first + 255, len(answers))):
            for shift in range(8):
                sums[shift] += answers[np.uint64(i)] >> shift & _ONE_IN_EACH_BYTE
        for shift in range(8):
            for byte in range(8):
                counts[8 * byte + shift] += sums[shift] >> 8 * byte & 255
