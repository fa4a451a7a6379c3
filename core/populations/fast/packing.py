"""Puts populations into bits and lanes, and takes them out again."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from normscope.core.interface.arrays import Bools, Ints
from normscope.core.populations.fast.events import words_for
from normscope.core.populations.fast.polynomials import coefficients_of
from normscope.core.populations.fast.vectors import aligned_zeros, power_of_two
from normscope.core.populations.rules import Rules


class Packed(NamedTuple):
    """Populations of one size. A group is the players who follow one norm."""

    opinions: Ints  # [player, word, plane, lane]: what the observers in this word think of the player
    acting: Ints  # [word, x, y, lane]: the coefficients of the action rule
    judging: Ints  # [word, x, y, output, lane]: those of each plane of the verdict on D, and then of what C changes
    members: Ints  # [word, group, lane]
    levels: Ints  # [observer, lane]: how many different opinions it can have, or 1 for a bit that stands for nobody


def pack(verdicts: Rules, levels: Ints, norm_of: Ints, is_member: Bools, opinions: Iterable[Ints]) -> Packed:
    """`norm_of` is by [player, lane], `is_member` by [player, group, lane], and `opinions` by [observer, player].

    With scores, `verdicts` are the rules without them, and `levels` says for each norm how many scores there are.
    """
    (players, lanes), k, planes = norm_of.shape, verdicts.P.shape[1], int(levels.max()) - 1
    acting = coefficients_of(verdicts.P > 0, (1, 2))
    judging = np.zeros((*acting.shape, power_of_two(2 * (k - 1))), bool)
    outputs = coefficients_of(verdicts.R[..., None] > np.arange(k - 1), (1, 2, 3))
    judging[..., : 2 * (k - 1)] = outputs.reshape(*acting.shape, -1)
    all_levels = np.ones((64 * words_for(players), lanes), np.int64)
    all_levels[:players] = levels[norm_of]
    packed = aligned_zeros(players, words_for(players), planes, lanes)
    for lane, matrix in enumerate(opinions):
        distinct = matrix if matrix.strides[1] else matrix[:, :1]  # a good start is one column, repeated
        packed[..., lane] = _words(distinct[..., None] > np.arange(planes, dtype=np.uint8)).swapaxes(0, 1)
    rules = (_words(np.moveaxis(table[norm_of], 1, -1)) for table in (acting, judging))
    return Packed(packed, next(rules), next(rules), _words(is_member), all_levels)


def unpacked(opinions: Ints, lane: int) -> Ints:
    """The matrix [observer, player] of one lane."""
    matrix = np.zeros((len(opinions), len(opinions)), np.uint8)
    for plane in range(opinions.shape[2]):
        octets = opinions[:, :, plane, lane].astype("<i8", order="C").view(np.uint8)
        matrix += np.unpackbits(octets, axis=1, count=len(opinions), bitorder="little")
    return matrix.T


def _words(bits: Bools) -> Ints:
    """Packs the first axis, which runs over observers."""
    count, rest = words_for(len(bits)), bits.shape[1:]
    octets = np.zeros((bits[0].size, 8 * count), np.uint8)
    octets[:, : (len(bits) + 7) // 8] = np.packbits(bits.reshape(len(bits), -1).T, axis=1, bitorder="little")
    words = aligned_zeros(count, *rest)
    words[:] = octets.view("<i8").T.reshape(count, *rest)
    return words
