"""The rules by which each norm's players act and judge, once scores and public opinions are allowed for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from normscope.core.interface.arrays import Ints
from normscope.core.interface.errors import InputError
from normscope.core.norms.norm import Norm
from normscope.core.norms.notation import name_of
from normscope.core.populations.model import PopulationModel


@dataclass(frozen=True)
class Rules:
    """The tables of several norms, filled up with zeros to one size.

    A player's opinions are numbered from 0, which is B or the lowest score, to `levels[norm]` − 1.
    """

    R: Ints  # [norm, opinion of the donor, opinion of the recipient, action seen]
    P: Ints  # [norm, opinion of oneself, opinion of the recipient]
    levels: Ints  # [norm]
    good: Ints  # [norm]: the opinion at a good start


def norms_in_effect(norms: Sequence[Norm], parameters: PopulationModel) -> list[Norm]:
    """The norms as they are followed. With public opinions, each keeps its actions but judges as the first does."""
    if parameters.scores is not None and (larger := [norm for norm in norms if norm.k != 2]):
        raise InputError(f"scores are for norms with two reputations, but {name_of(larger[0])} has {larger[0].k}.")
    if not parameters.is_public:
        return list(norms)
    first = norms[0]
    for norm in norms:
        if norm.k != first.k and not is_unconditional(norm):
            raise InputError(
                f"Public opinions are in the {first.k} reputations of the first norm, {name_of(first)}, "
                f"so {name_of(norm)} with its {norm.k} cannot act on them. Choose private opinions, or other norms."
            )
    return [Norm.from_rules(first.R, np.resize(norm.P, first.P.shape)) for norm in norms]


def is_unconditional(norm: Norm) -> bool:
    """Whether it always helps or never does."""
    return bool(norm.P.min() == norm.P.max())


def rules_of(norms: Sequence[Norm], parameters: PopulationModel) -> Rules:
    scores = parameters.scores
    tables = [_scored(norm, scores) if scores else (norm.R, norm.P) for norm in norms_in_effect(norms, parameters)]
    levels = np.array([len(actions) for _, actions in tables])
    R = np.zeros((len(norms), levels.max(), levels.max(), 2), np.uint8)
    P = np.zeros(R.shape[:3], np.uint8)
    for place, k in enumerate(levels):
        R[place, :k, :k], P[place, :k, :k] = tables[place]
    return Rules(R, P, levels, np.full_like(levels, scores) if scores else levels - 1)


def opinion_names(norm: Norm, parameters: PopulationModel) -> tuple[str, ...]:
    """The letters of the norm's reputations, or the scores, in the order of their numbers."""
    scores = parameters.scores
    return tuple(map(str, range(-scores, scores + 1))) if scores else tuple(norm.letters)


def first_opinions(rules: Rules, norm_of: Ints, parameters: PopulationModel, seed: np.random.SeedSequence) -> Ints:
    """The opinions at the start, as [observer, player]. `norm_of` has the number of each player's norm."""
    size = len(norm_of)
    if parameters.start == "good":
        return np.broadcast_to(rules.good[norm_of].astype(np.uint8)[:, None], (size, size))
    # Only the raw output of a generator is the same in all versions of numpy.
    draws = np.random.SFC64(seed).random_raw((1 if parameters.is_public else size, size))
    return (draws % rules.levels[norm_of].astype(np.uint64)[:, None]).astype(np.uint8)


def _scored(norm: Norm, scores: int) -> tuple[Ints, Ints]:
    """The ordinary norm with 2R + 1 reputations that keeping scores amounts to."""
    levels = np.arange(2 * scores + 1)
    reads_as = (levels >= scores).astype(int)
    cells = np.ix_(reads_as, reads_as)
    return np.clip(levels[:, None, None] + 2 * norm.R[cells] - 1, 0, 2 * scores), norm.P[cells]
