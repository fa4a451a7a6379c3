"""How many norms a space holds, by Burnside's lemma."""

import math

import numpy as np

from normscope.core.norms.norm import C, D
from normscope.core.search.spaces import RuleList, Space, Whole
from normscope.core.sets.orders import all_orders


def space_sizes(space: Space) -> dict[str, int]:
    """Counts a space. `norms` is as in the paper: each assignment rule once up to labels, times all action rules.

    A rule that is its own mirror image has action rules that are one norm, so `norms_up_to_labels` is a little less.
    """
    k, cells = space.k, space.donors * space.k
    if isinstance(space, RuleList):
        return {"assignment_rules_up_to_labels": len(space.rules), "action_rules": 2**cells, "norms": space.size}
    if space.pattern is not None:
        allowed = space.pattern.for_donors(space.donors)
        choices = np.bitwise_count(allowed).astype(int)
        return {"norms": math.prod((choices[..., D] * choices[..., C]).sum(axis=2).ravel().tolist())}
    rules = _orbits(Whole(k, space.second_order), 1)
    return {
        "assignment_rules": k ** (2 * cells),
        "assignment_rules_up_to_labels": rules,
        "action_rules": 2**cells,
        "norms": rules * 2**cells,
        "norms_up_to_labels": _orbits(space, 2),
    }


def _orbits(space: Space, actions: int) -> int:
    """The mean, over relabellings, of how many rules each leaves unchanged."""
    orders, unchanged = all_orders(space.k), 0
    moved_cells = orders.old if space.second_order else orders.cells
    for old, cells in zip(orders.old.tolist(), moved_cells.tolist(), strict=True):
        periods = [length for length in _cycles(old) for _ in range(length)]
        # One cell fixes its whole cycle, and its two outcomes must have come round by the end of it.
        unchanged += math.prod(actions * sum(n % period == 0 for period in periods) ** 2 for n in _cycles(cells))
    return unchanged // len(orders.old)


def _cycles(permutation: list[int]) -> list[int]:
    lengths, unseen = [], set(permutation)
    while unseen:
        at, length = permutation[unseen.pop()], 1
        while at in unseen:
            unseen.remove(at)
            at, length = permutation[at], length + 1
        lengths.append(length)
    return lengths
