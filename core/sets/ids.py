"""Arrays of norm IDs, with their cells, relabellings and names: 64-bit up to three reputations, Python integers beyond.

Cell c = k·X + Y adds P(X, Y)·2^c + (R(X, Y, D) + k·R(X, Y, C))·k^(2c)·2^(k²) to an ID. With two reputations, GG:CG:B is
cell 3, and adds 8 + 2·64·16. A run may store a norm under other labels, so a user's names go by canonical ID.
"""

import functools
from collections.abc import Mapping
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from normscope.core.common.arrays import Bools, Ints, Numbers
from normscope.core.norms.notation import names_by_id

GivenNames = tuple[tuple[str, str], ...]  # canonical IDs with their names; the IDs as text, since JSON would round them
MOST_NAMES = 10_000  # they are read whenever the run is


class Orders(NamedTuple):
    """All k! relabellings, as look-up tables. Row p renames the reputation old[p, i] to i. Row 0 changes nothing."""

    old: Ints
    new: Ints  # [p, old name]
    cells: Ints  # [p, new cell]: the old cell
    codes: Ints  # [p, 8·follow + lapse]: the same under the new names
    sets: Ints  # [p, set of reputations as bits]: the same under the new names
    inverted: Ints  # [p]: a bit for each code whose follow would be numbered below its lapse

    def sources(self, donors: int) -> Ints:
        """`cells`, for tables with so many donors. A second-order table has only the cells of one."""
        return self.cells if donors > 1 else self.old


@functools.cache
def all_orders(k: int) -> Orders:
    old = np.array(list(permutations(range(k))))
    new = np.argsort(old, axis=1)
    cells = (k * old[:, :, None] + old[:, None, :]).reshape(len(old), -1)
    codes, inverted = np.zeros((len(old), 64), np.uint8), np.zeros(len(old), np.int64)
    for follow, lapse in np.ndindex(k, k):
        codes[:, 8 * follow + lapse] = 8 * new[:, follow] + new[:, lapse]
    for low, high in combinations(range(k), 2):
        inverted |= np.where(new[:, high] < new[:, low], 1 << 8 * high + low, 1 << 8 * low + high)
    sets = (1 << new) @ (np.arange(2**k) >> np.arange(k)[:, None] & 1)
    return Orders(old, new, cells, codes, sets.astype(np.uint8), inverted)


def id_type(k: int) -> type[np.int64] | type[object]:
    return np.int64 if k <= 3 else object


def cells(ids: Numbers, k: int) -> tuple[Bools, Ints, Ints]:
    """For each [norm, X, Y]: whether C is prescribed, the outcome of following, and that of the opposite action."""
    R, P = np.empty((len(ids), 2 * k * k), np.uint8), np.empty((len(ids), k * k), bool)
    rule = ids >> k * k
    for place in range(2 * k * k):
        R[:, place], rule = rule % k, rule // k
    for place in range(k * k):
        P[:, place] = ids >> place & 1
    helps, if_d, if_c = P.reshape(-1, k, k), R[:, ::2].reshape(-1, k, k), R[:, 1::2].reshape(-1, k, k)
    return helps, np.where(helps, if_c, if_d), np.where(helps, if_d, if_c)


def relabelled(ids: Numbers, k: int) -> Numbers:
    """The IDs under each of `all_orders`, by [order, norm]."""
    orders = all_orders(k)
    result = np.zeros((len(orders.old), len(ids)), ids.dtype)
    new, places = orders.new.astype(ids.dtype), np.argsort(orders.cells, axis=1).astype(ids.dtype)
    rule = ids >> k * k
    for cell in range(k * k):
        outcomes, rule = rule % (k * k), rule // (k * k)
        kind = (2 * outcomes + (ids >> cell & 1)).astype(np.intp)
        place = places[:, cell, None, None, None]
        parts = ((k * new[:, :, None, None] + new[:, None, :, None]) * k ** (2 * place) << k * k) + (
            np.arange(2).astype(ids.dtype) << place
        )
        result += parts.reshape(len(new), -1).take(kind, axis=1)
    return result


def canonical(ids: Numbers, k: int, keeps_g: bool = False) -> Numbers:
    """The largest ID among each norm's relabellings, or among those that leave G as it is."""
    step, allowed = max(1, 2**18 // len(all_orders(k).old)), (all_orders(k).old[:, -1] == k - 1) | (not keeps_g)
    parts = [relabelled(ids[start : start + step], k)[allowed].max(axis=0) for start in range(0, len(ids), step)]
    return np.concatenate([ids[:0], *parts])


def to_keep(ids: Numbers, names: Mapping[int, str], k: int, keeps_g: bool) -> tuple[GivenNames, list[str]]:
    """What a run stores of the `names` of some places in `ids`, and a note if that is not all."""
    places, kept = list(names)[:MOST_NAMES], dict[str, str]()
    for place, id in zip(places, canonical(ids[places], k, keeps_g).tolist(), strict=True):
        kept.setdefault(str(id), names[place])
    notes = []
    if len(names) > MOST_NAMES:
        notes.append(f"A run keeps the first {MOST_NAMES:,} names. The others were passed over.")
    elif lost := sorted(set(names.values()) - set(kept.values())):
        notes.append(f"A norm that is listed twice keeps its first name. Passed over: {', '.join(lost[:10])}.")
    return tuple(sorted(kept.items())), notes


def given_among(ids: Numbers, k: int, keeps_g: bool, given: GivenNames) -> dict[int, str]:
    """The user's names, by their places in `ids`."""
    if not given:
        return {}
    return _at_places(canonical(ids, k, keeps_g), {int(id): name for id, name in given})


def names_among(ids: Numbers, k: int, keeps_g: bool, given: GivenNames) -> dict[int, str]:
    """The names by their places in `ids`: the user's, or else the catalogue's."""
    return _at_places(ids, names_by_id(k, keeps_g)) | given_among(ids, k, keeps_g, given)


def _at_places(ids: Numbers, names: Mapping[int, str]) -> dict[int, str]:
    places = np.flatnonzero(np.isin(ids, np.array(list(names), ids.dtype))).tolist()
    return {place: names[int(ids[place])] for place in places}
