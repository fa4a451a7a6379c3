"""Folds norms into few patterns with `*` and `[BN]`, as in the paper's table of second-order norms."""

from dataclasses import replace

import numpy as np

from normscope.core.sets.families import Families


def folded(families: Families) -> Families:
    """The same norms, with rows of one resident table joined wherever they differ in a single cell.

    A joined row keeps the interval of one of its parts, so only its cells, class and fractions still hold.
    """
    for x, y in np.ndindex(families.donors, families.k):
        rest = families.other.copy()
        rest[:, x, y] = 0
        columns = [*families.follow.T, *families.lapse.T, *families.cooperates.T, *rest.T, families.classes[None]]
        _, first, group = np.unique(np.concatenate(columns).T, axis=0, return_index=True, return_inverse=True)
        other = rest[first]
        np.bitwise_or.at(other[:, x, y], group.ravel(), families.other[:, x, y])
        families = replace(families[first], other=other)
    return families[np.lexsort((-families.sizes.astype(float), families.classes))]
