"""All k! relabellings, as look-up tables for arrays of norms."""

import functools
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from normscope.core.interface.arrays import Ints


class Orders(NamedTuple):
    """Row p renames the reputation old[p, i] to i. Row 0 changes nothing."""

    old: Ints
    new: Ints  # [p, old name]
    cells: Ints  # [p, new cell]: the old cell
    codes: Ints  # [p, 8·follow + lapse]: the same under the new names
    sets: Ints  # [p, set of reputations as bits]: the same under the new names
    inverted: Ints  # [p]: a bit for each code whose follow would be numbered below its lapse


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
