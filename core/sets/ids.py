"""Arrays of norm IDs: 64-bit integers up to three reputations, Python integers beyond."""

import numpy as np

from normscope.core.interface.arrays import Bools, Ints, Numbers
from normscope.core.sets.orders import all_orders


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
    """[order, norm]: the IDs under each of `all_orders`."""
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
