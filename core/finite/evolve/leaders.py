"""Many norms in a few rows: the leading ones by name, and the others summed up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Ints
from normscope.core.common.display import Table, with_error
from normscope.core.finite.estimates import jackknife
from normscope.core.finite.rules import is_unconditional
from normscope.core.norms.catalogue import CATALOGUE
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import catalogued, named
from normscope.core.norms.stochastic import AnyNorm

SHOWN = 10
TIED_IN_GROUPS = 1e-5  # relative. Between processors, a share of the groups differs by up to about 1e-6.
_BANDS = {"under 0.1": (-1, 0.1), "0.1 to 0.8": (0.1, 0.8), "from 0.8": (0.8, 2)}  # of the cooperation alone


@dataclass(frozen=True, eq=False)
class Leader:
    """One norm, all that have one behaviour, or some of the rest. Its `share` is that of all its norms together."""

    name: str
    norms: tuple[AnyNorm, ...]
    behaviour: int | None  # None for the rest
    share: float
    share_error: float
    cooperation: float  # alone; NaN for the rest
    cooperation_error: float
    band: str = ""  # for the rest, the range of their cooperation alone

    def __repr__(self) -> str:
        return f"<{self.name}: {with_error(self.share, self.share_error)}>"


def by_falling(values: Floats, tied: float = TIED_IN_GROUPS) -> Ints:
    """The places of shares or rates, the largest first. Those that tie keep their own order.

    Ties are common, since many norms differ only in what hardly ever happens. Rounding would break them, and in
    another way on each processor.
    """
    levelled, level = np.empty(len(values)), np.inf
    for place in np.argsort(-values):
        if values[place] < (1 - tied) * level:
            level = values[place]
        levelled[place] = level
    return np.argsort(-levelled, kind="stable")


def name_of_behaviour(norms: Sequence[AnyNorm], labels: Sequence[str], behaviour: Ints, which: int) -> str:
    first, *others = np.flatnonzero(behaviour == which).tolist()
    if not others:
        return labels[first]
    if is_unconditional(norms[first]):
        return f"{len(others) + 1:,} that {'always' if norms[first].tables.P.max() else 'never'} help"
    return f"{labels[first]} ({len(others) + 1:,} times)"


def leaders_among(
    norms: Sequence[AnyNorm],
    labels: Sequence[str],
    behaviour: Ints,
    shares: Floats,
    alone: Floats,
    featured: int,
    tied: float,
) -> tuple[Leader, ...]:
    """The leading behaviours by falling share, and then the rest, summed up in bands of cooperation.

    `shares` and `alone` are by [mean, behaviour]. The first few norms, which are `featured`, are always named.
    """

    def leader(name: str, some: Bools, which: int | None) -> Leader:
        share, share_error = jackknife(shares[:, some].sum(1))
        level, level_error = (np.nan, np.nan) if which is None else jackknife(alone[:, which])
        members = tuple(norms[place] for place in np.flatnonzero(some[behaviour]).tolist())
        return Leader(name, members, which, float(share), float(share_error), float(level), float(level_error))

    order, every = by_falling(shares[0], tied), np.arange(shares.shape[1])
    is_named = np.isin(every, [*order[:SHOWN], *behaviour[:featured]])
    found = [leader(name_of_behaviour(norms, labels, behaviour, i), every == i, int(i)) for i in order[is_named[order]]]
    for band, (low, high) in _BANDS.items():
        some = ~is_named & (low <= alone[0]) & (alone[0] < high)
        if count := int(some[behaviour].sum()):
            found.append(replace(leader(f"{count:,} more, cooperation {band}", some, None), band=band))
    return tuple(found)


def table_of(leaders: Sequence[Leader], share: str) -> Table:
    rows = [
        [one.name, with_error(one.share, one.share_error), with_error(one.cooperation, one.cooperation_error)]
        for one in leaders
    ]
    likes = [likeness(one.norms[0]) if len(one.norms) == 1 else "" for one in leaders]
    header = ["norm", share, "cooperation alone"]
    if any(likes):
        return [*header, "which is"], [[*row, like] for row, like in zip(rows, likes, strict=True)]
    return header, rows


@cache
def likeness(norm: AnyNorm) -> str:
    """A norm without a name as the first named one from which it differs in a single cell, if there is one."""
    if not isinstance(norm, Norm) or named(norm):
        return ""
    labellings = {"": norm, ", mirrored": norm.relabelled(range(norm.k)[::-1])}
    for (remark, own), entry in product(labellings.items(), CATALOGUE):
        if (other := catalogued(entry.name)).k == own.k:
            changed = set(own.prescriptions) - set(other.prescriptions)
            if len(changed) == 1:
                return f"{entry.name} with {changed.pop()}{remark}"
    return ""
