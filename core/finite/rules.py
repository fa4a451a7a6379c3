"""The rules by which each norm's players act and judge, once the options of the model are allowed for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.common.errors import InputError
from normscope.core.finite.model import PopulationModel
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import catalogued, name_of
from normscope.core.norms.stochastic import AnyNorm, acting
from normscope.core.norms.tables import DECIMALS, Tables

ALLC, ALLD = catalogued("ALLC"), catalogued("ALLD")


@dataclass(frozen=True)
class Rules:
    """The tables of several norms, filled up with zeros to one size.

    A player's opinions are numbered from 0, which is B or the lowest score, to `levels[norm]` − 1. A verdict is given
    by the chance that it is above each z, so one random number u decides it: it is how many of those exceed u.
    """

    P: Floats  # [norm, opinion of oneself, opinion of the recipient]: the chance of intending C
    R: Floats  # [norm, opinion of the donor, opinion of the recipient, action seen, z]: the verdict on the donor
    R2: Floats  # likewise, on the recipient
    levels: Ints  # [norm]
    good: Ints  # [norm]: the opinion at a good start
    judges_recipient: bool  # False if R2 changes no opinion

    @cached_property
    def by_chance(self) -> tuple[bool, bool, bool]:
        """Whether P, R and R2 each need random numbers."""
        P, R, R2 = (bool((table % 1).any()) for table in (self.P, self.R, self.R2))
        return P, R, R2


def rules_of(norms: Sequence[AnyNorm], parameters: PopulationModel) -> Rules:
    scores, tables = parameters.scores, [norm.tables for norm in norms_in_effect(norms, parameters)]
    judges_recipient = any(own.judges_recipient for own in tables)
    tables = [_scored(own, scores) for own in tables] if scores else tables
    levels = np.array([len(own.P) for own in tables])
    P = np.zeros((len(norms), levels.max(), levels.max()))
    R, R2 = np.zeros((2, *P.shape, 2, levels.max() - 1))
    for place, (own, k) in enumerate(zip(tables, levels, strict=True)):
        P[place, :k, :k] = own.P
        R[place, :k, :k, :, : k - 1], R2[place, :k, :k, :, : k - 1] = _above(own.R), _above(own.R2)
    return Rules(P, R, R2, levels, np.full_like(levels, scores) if scores else levels - 1, judges_recipient)


def norms_in_effect(norms: Sequence[AnyNorm], parameters: PopulationModel) -> list[AnyNorm]:
    """The norms as they are followed. With public opinions, each keeps its actions but judges as the first does."""
    for norm in norms:
        if parameters.scores is not None and norm.k != 2:
            raise InputError(f"scores are for norms with two reputations, but {name_of(norm)} has {norm.k}.")
    changed = list(map(parameters.variation.of, norms))
    if parameters.passes_opinions:
        return _with_equal_reputations(changed, norms)
    if not parameters.is_public:
        return changed
    first = changed[0]
    for given, norm in zip(norms, changed, strict=True):
        if norm.k != first.k and np.ptp(norm.tables.P):
            raise InputError(
                f"Public opinions are in the {first.k} reputations of the first norm, {name_of(norms[0])}, "
                f"so {name_of(given)} with its {norm.k} cannot act on them. Choose private opinions, or other norms."
            )
    return [acting(first, np.resize(norm.tables.P, first.tables.P.shape)) for norm in changed]


def _with_equal_reputations(norms: Sequence[AnyNorm], given: Sequence[AnyNorm]) -> list[AnyNorm]:
    """The norms, with ALLC and ALLD given the reputations of the others. Their verdicts are always G and always B."""
    k = (largest := max(given, key=lambda norm: norm.k)).k
    for norm in given:
        if norm.k != k and norm not in (ALLC, ALLD):
            raise InputError(
                f"Gossip and empathy pass opinions on, so {name_of(norm)} with its {norm.k} reputations cannot meet "
                f"{name_of(largest)} with its {k}. Choose norms with equally many, or leave those options out."
            )
    ones = np.ones((k, k, 2), int)
    lifted: dict[AnyNorm, AnyNorm] = {ALLC: Norm.from_rules(ones * (k - 1), ones[..., 0]), ALLD: Norm(0, k)}
    return [norm if norm.k == k else lifted[norm] for norm in norms]


def is_unconditional(norm: AnyNorm) -> bool:
    """Whether it always helps or never does."""
    P = norm.P if isinstance(norm, Norm) else norm.tables.P
    return bool(P.min() == 1 or P.max() == 0)


def _above(chances: Floats) -> Floats:
    return np.asarray(chances[..., :0:-1].cumsum(-1)[..., ::-1].round(DECIMALS - 1))


def opinion_names(norms: Sequence[AnyNorm], parameters: PopulationModel) -> list[tuple[str, ...]]:
    """For each norm, the letters of the reputations that its players use, or the scores, from the lowest."""
    if scores := parameters.scores:
        return [tuple(map(str, range(-scores, scores + 1)))] * len(norms)
    return [tuple(norm.letters) for norm in norms_in_effect(norms, parameters)]


def first_opinions(rules: Rules, norm_of: Ints, parameters: PopulationModel, seed: "np.random.SeedSequence") -> Ints:
    """The opinions at the start, as [observer, player]. `norm_of` has the number of each player's norm."""
    size = len(norm_of)
    if parameters.start == "good":
        return np.broadcast_to(rules.good[norm_of].astype(np.uint8)[:, None], (size, size))
    # Only the raw output of a generator is the same in all versions of numpy.
    draws = np.random.SFC64(seed).random_raw((1 if parameters.is_public else size, size))
    return (draws % rules.levels[norm_of].astype(np.uint64)[:, None]).astype(np.uint8)


def _scored(tables: Tables, scores: int) -> Tables:
    """The norm with 2R + 1 reputations that keeping scores amounts to.

    A recipient's score moves only if the verdict is not what it reads as, so that a rule which keeps it does so.
    """
    levels = np.arange(2 * scores + 1)
    reads_as, verdicts = (levels >= scores).astype(int), np.arange(2)
    cells, moved = np.ix_(reads_as, reads_as), np.clip(levels[:, None] + 2 * verdicts - 1, 0, 2 * scores)
    as_donor = np.eye(len(levels))[moved]
    as_recipient = np.eye(len(levels))[np.where(reads_as[:, None] == verdicts, levels[:, None], moved)]
    return Tables(tables.P[cells], tables.R[cells] @ as_donor[:, None], tables.R2[cells] @ as_recipient)
