"""Who takes part: the norms, how many players follow each, and the rivals of a norm."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import product
from typing import Any

from normscope.core.interface.arguments import number_between, one_or_several, whole_number
from normscope.core.interface.errors import InputError
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import NormLike, as_norm, parse_norm

USUAL_PLAYERS = 50
MOST_PLAYERS = 4096  # a player is drawn with a product of 12 and 52 bits
MOST_NORMS = 64
ALLC, ALLD = parse_norm("ALLC"), parse_norm("ALLD")


def as_norms(norms: NormLike | Iterable[NormLike]) -> tuple[Norm, ...]:
    """One norm or several, in any notation."""
    given = listed(norms, "norms")
    if not 1 <= len(given) <= MOST_NORMS:
        raise InputError(f"Give from 1 to {MOST_NORMS} norms, not {len(given):,}.")
    return tuple(map(as_norm, given))


def listed(values: Any, name: str) -> list[Any]:
    """One value or several, as a list."""
    if isinstance(values, Set | Mapping):
        raise InputError(f"{name} must be one value or a list, in order, not a {type(values).__name__}.")
    return one_or_several(values)


def numbers_of_players(players: int | Iterable[int], norms: Sequence[Norm]) -> tuple[int, ...]:
    """How many players follow each norm. One number is split evenly, and the first norms get what is left over."""
    numbers = [whole_number(number, "players") for number in listed(players, "players")]
    if len(numbers) not in (1, len(norms)):
        raise InputError(
            f"players has {len(numbers)} numbers for {len(norms)} norm{'s' * (len(norms) > 1)}. "
            "Give the total, or one number for each norm."
        )
    if len(numbers) > 1 and min(numbers) < 1:
        raise InputError("Each norm needs at least 1 player. Leave out a norm that has none.")
    total = number_between(sum(numbers), "The number of players", max(2, len(norms)), MOST_PLAYERS)
    if len(numbers) == 1:
        return tuple(total // len(norms) + (place < total % len(norms)) for place in range(len(norms)))
    return tuple(numbers)


def rivals_of(norm: NormLike) -> dict[str, Norm]:
    """ALLD, ALLC, and the k² norms that judge as this one does but act otherwise in one cell, named by that cell."""
    norm = as_norm(norm)
    rivals = {"ALLD": ALLD, "ALLC": ALLC}
    for x, y in product(range(norm.k), repeat=2):
        actions = norm.P.copy()
        actions[x, y] = 1 - actions[x, y]
        rivals[norm.letters[x] + norm.letters[y]] = Norm.from_rules(norm.R, actions)
    return rivals
