"""The kernel for a population in which norms spread while opinions persist. Its rounds are those of `rounds.py`.

Each observer has its own bit of every coefficient of the rules, and of every plane of the opinions. So a player takes
another norm by setting that one bit in each: with the players 0110 as observers, the coefficient 0011 turns into 0111
if their new norm has it, and into 0001 if not.

Payoffs are needed only when a player looks at one with another norm. They are summed plainly, from the tables.
"""

import math
from typing import NamedTuple

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.common.compilation.jit import Reputations, as_array, inlined, kernel
from normscope.core.finite.game import Game
from normscope.core.finite.kernels.batch import pack, polynomials_of
from normscope.core.finite.kernels.events import FRACTION, EventSource, Further, Meetings, choice_among, words_for
from normscope.core.finite.kernels.random_bits import split_mix
from normscope.core.finite.kernels.rounds import Packed, play_rounds
from normscope.core.finite.kernels.vectors import vectors, zeros
from normscope.core.finite.model import Imitation
from normscope.core.finite.rules import first_opinions

_ONE_LANE = (0,)  # lanes share their events, and populations have to be independent
DRAWS = 4  # of a step: the player, whether it mutates, the other norm or player, and what is left to chance then


class Choosing(NamedTuple):
    """What the players need in order to change their norms."""

    norm_of: Ints  # [player]
    P: Floats  # these three are as in `Rules`
    levels: Ints
    good: Ints
    starts_evenly: bool
    mu_e: float
    tables: tuple[Ints, ...]  # for acting, judging and receiving: [norm, coefficient], which is 0 or 1
    masks: tuple[Ints, ...]  # those of `Packed`, as [word, coefficient]
    key: int  # the start of the stream of `split_mix` for the steps


class PackedPopulation:
    """One live population with private opinions."""

    def __init__(self, game: Game, norm_of: Ints, imitation: Imitation, seed: np.random.SeedSequence) -> None:
        for_events, for_start, for_steps = seed.spawn(3)
        model, rules, polynomials = game.parameters, game.rules, polynomials_of(game)
        start, every_norm = first_opinions(rules, norm_of, model, for_start), np.arange(len(game.norms))
        self.packed = packed = pack(polynomials, rules.levels, every_norm[:, None], norm_of[:, None], [start])
        masks = packed.acting, packed.judging, packed.receiving
        self.choosing = Choosing(
            norm_of=norm_of.copy(),
            P=rules.P,
            levels=rules.levels,
            good=rules.good,
            starts_evenly=model.start == "even",
            mu_e=model.mu_e,
            tables=tuple(_in_rows(table.astype(np.int64, order="C")) for table in polynomials),
            masks=tuple(map(_in_rows, masks)),
            key=int(for_steps.generate_state(1, np.uint64).view(np.int64)[0]),
        )
        self._game, self._imitation, self._played = game, imitation, 0
        self._source = EventSource(len(norm_of), model, for_events)

    def advance(self, sweeps: int) -> tuple[Ints, Ints]:
        """Plays some sweeps. For each it returns the rounds with help, and the norms that were left and taken after it.

        Those two are both 0 if nobody changed its norm.
        """
        players, events = len(self.packed.opinions), self._source.draw(sweeps)
        helped, changes = np.zeros(sweeps, np.int64), np.zeros((sweeps, 2), np.int64)
        _play(
            self.packed.acting.shape[2],
            words_for(players) if players > 64 else None,
            self._game.parameters.scores,
            self.packed,
            *events,
            self._source.further(events) if self._game.goes_further else None,
            self.choosing,
            self._imitation,
            self._played,
            helped,
            changes,
        )
        self._played += sweeps
        return helped, changes


def _in_rows(array: Ints) -> Ints:
    """A view with two axes, even of an empty array."""
    return array.reshape(len(array), array[0].size)


@kernel
def _play(
    reputations: Reputations,
    several_words: int | None,
    scores: int | None,
    packed: Packed,
    meetings: Meetings,
    failed: Ints | None,
    misassigned: Ints | None,
    further: Further | None,
    choosing: Choosing,
    imitation: Imitation,
    played: int,
    helped: Ints,
    changes: Ints,
) -> None:
    players, zero = len(packed.opinions), zeros(_ONE_LANE)
    with_help = as_array(vectors(helped, zero), len(helped))
    steps, since = divmod(played, imitation.gap)
    for sweep in range(len(helped)):
        start, end = sweep * players, (sweep + 1) * players
        with_help[sweep] = play_rounds(
            reputations, several_words, scores, packed, meetings, failed, misassigned, further, None, start, end, zero
        )
        since += 1
        if since == imitation.gap:
            _reconsider(packed, choosing, imitation, choosing.key + DRAWS * steps, changes[sweep])
            steps, since = steps + 1, 0


@inlined
def _reconsider(packed: Packed, choosing: Choosing, imitation: Imitation, key: int, change: Ints) -> None:
    """One player mutates, or may imitate another."""
    opinions, norm_of, players = packed.opinions, choosing.norm_of, len(packed.opinions)
    player = choice_among(players, split_mix(key))[0]
    old = norm_of[player]
    if _fraction(key + 1) < imitation.mutation:
        new = _other_than(old, len(choosing.good), key + 2)
        stream = split_mix(key + 3)
        for subject in range(players):
            drawn = choice_among(choosing.levels[new], split_mix(stream + subject))[0]
            _set_opinion(opinions, player, subject, drawn if choosing.starts_evenly else choosing.good[new])
    else:
        other = _other_than(player, players, key + 2)
        new = norm_of[other]
        if new == old:
            return
        lead = _payoff(opinions, choosing, imitation.bc, other) - _payoff(opinions, choosing, imitation.bc, player)
        # The last digit of exp can differ between systems, which changes a decision about once in 10¹⁶ steps.
        if _fraction(key + 3) >= 1 / (1 + math.exp(-imitation.selection * lead)):
            return
        for subject in range(players):
            _set_opinion(opinions, player, subject, _opinion(opinions, other, subject))
    norm_of[player], packed.levels[player, 0] = new, choosing.levels[new]
    for part in range(len(choosing.masks)):
        table, masks = choosing.tables[part][new], choosing.masks[part][player >> 6]
        for place in range(len(table)):
            masks[place] = _with_bit(masks[place], player, table[place])
    change[0], change[1] = old, new


@inlined
def _payoff(opinions: Ints, choosing: Choosing, bc: float, player: int) -> float:
    """What the player would earn now, if everyone met everyone once."""
    P, norm_of, received, given = choosing.P, choosing.norm_of, 0.0, 0.0
    own = P[norm_of[player], _opinion(opinions, player, player)]
    for other in range(len(opinions)):
        if other != player:
            received += P[norm_of[other], _opinion(opinions, other, other), _opinion(opinions, other, player)]
            given += own[_opinion(opinions, player, other)]
    return (1 - choosing.mu_e) * (bc * received - given) / (len(opinions) - 1)


@inlined
def _opinion(opinions: Ints, observer: int, subject: int) -> np.uint64:
    """It has no sign, since it serves as an index."""
    opinion = 0
    for z in range(opinions.shape[2]):
        opinion += opinions[np.uint64(subject), np.uint64(observer >> 6), z, 0] >> (observer & 63) & 1
    return np.uint64(opinion)


@inlined
def _set_opinion(opinions: Ints, observer: int, subject: int, opinion: int | np.uint64) -> None:
    planes = opinions[subject, observer >> 6]
    for z in range(len(planes)):
        planes[z, 0] = _with_bit(planes[z, 0], observer, int(opinion > z))


@inlined
def _with_bit(word: int, observer: int, bit: int) -> int:
    return word & ~(1 << (observer & 63)) | bit << (observer & 63)


@inlined
def _other_than(one: int, among: int, counter: int) -> int:
    other = choice_among(among - 1, split_mix(counter))[0]
    return other + (other >= one)


@inlined
def _fraction(counter: int) -> float:
    return (split_mix(counter) & FRACTION) / (FRACTION + 1)
