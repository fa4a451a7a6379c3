"""Who takes part: the norms, how many players follow each, and the rivals of a norm."""

from collections.abc import Iterable, Sequence

import numpy as np

from normscope.core.common.arguments import listed, number_between
from normscope.core.common.errors import InputError
from normscope.core.finite.rules import ALLC, ALLD
from normscope.core.norms.letters import ACTIONS
from normscope.core.norms.norm import C, D
from normscope.core.norms.notation import NormLike, as_norm, listed_norms
from normscope.core.norms.stochastic import AnyNorm, acting

USUAL_PLAYERS = 50
MOST_PLAYERS = 4096  # a player is drawn with a product of 12 and 52 bits
MOST_NORMS = 64


def as_norms(norms: NormLike | Iterable[NormLike], most: int = MOST_NORMS) -> tuple[AnyNorm, ...]:
    """One norm or several, in any notation."""
    given = listed_norms(norms)
    if not 1 <= len(given) <= most:
        raise InputError(f"Give from 1 to {most:,} norms, not {len(given):,}.")
    return tuple(map(as_norm, given))


def numbers_of_players(players: int | Iterable[int], norms: Sequence[AnyNorm]) -> tuple[int, ...]:
    """How many players follow each norm. One number is split evenly, and the first norms get what is left over."""
    given = listed(players, "players")
    numbers = [number_between(number, "players", 0, MOST_PLAYERS) for number in given] if given[1:] else given
    if len(numbers) not in (1, len(norms)):
        raise InputError(
            f"players has {len(numbers)} numbers for {len(norms)} norm{'s' * (len(norms) > 1)}. "
            "Give the total, or one number for each norm."
        )
    total, least = (sum(numbers), 2) if numbers[1:] else (numbers[0], max(2, len(norms)))
    total = number_between(total, "The number of players", least, MOST_PLAYERS)
    if len(numbers) == 1:
        return tuple(total // len(norms) + (place < total % len(norms)) for place in range(len(norms)))
    return tuple(numbers)


def rivals_of(norm: AnyNorm) -> dict[str, AnyNorm]:
    """ALLD, ALLC, and the norms that judge as this one does but act otherwise in one cell, named by that cell.

    A cell in which it acts by chance has two, such as GB:D and GB:C, which never and always help there.
    """
    rivals: dict[str, AnyNorm] = {"ALLD": ALLD, "ALLC": ALLC}
    for (x, y), chance in np.ndenumerate(norm.tables.P):
        for action in (action for action in (D, C) if action != chance):
            actions = norm.tables.P.copy()
            actions[x, y] = action
            cell = norm.letters[x] + norm.letters[y]
            rivals[f"{cell}:{ACTIONS[action]}" if 0 < chance < 1 else cell] = acting(norm, actions)
    return rivals
