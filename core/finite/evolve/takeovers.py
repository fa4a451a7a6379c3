"""How often the leaders take over from each other: the flow of probability between them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from normscope.core.common.arrays import Floats, Ints
from normscope.core.finite.evolve.competition import Competition
from normscope.core.finite.evolve.groups import InGroups
from normscope.core.finite.evolve.leaders import Leader, by_falling

MOST_NAMED = 13
_MOST_FEATURED, _VISIBLE = 3, 0.02  # norms; a share


class Party(NamedTuple):
    """A leader, or several norms that are summed up."""

    name: str
    share: float
    cooperation: float  # alone, as the mean of its norms weighted by their shares
    is_sum: bool


@dataclass(frozen=True, eq=False)
class Takeovers:
    """`rates[from, to]` is for one mutation when well mixed, and for a group and a unit of time in groups.

    A takeover within a party changes nothing that is shown, so the diagonal is 0.
    """

    parties: tuple[Party, ...]
    rates: Floats

    def main(self, most: int, least: float) -> list[tuple[int, int]]:
        """The takeovers that are worth showing, as (from, to), the largest first.

        These are at `most` so many that exceed `least` times the first, and for each party with a visible share also
        its main ways in and out.
        """
        rates = self.rates
        order = [divmod(int(place), len(rates)) for place in by_falling(rates.ravel())]
        chosen = {ends for ends in order[:most] if rates[ends] > least * rates.max()}
        for place, party in enumerate(self.parties):
            if party.share >= _VISIBLE:
                chosen |= {(int(by_falling(rates[:, place])[0]), place), (place, int(by_falling(rates[place])[0]))}
        return [ends for ends in order if ends in chosen and rates[ends] > 0]


def takeovers_in(outcome: Competition | InGroups) -> Takeovers:
    """The takeovers between the leaders: in the long run when well mixed, or at the last time in groups."""
    result = outcome.of if isinstance(outcome, InGroups) else outcome
    rates = result.rates()
    of_norms = outcome.shares if isinstance(outcome, InGroups) else outcome.abundances
    shares = np.bincount(rates.behaviour, of_norms)
    if isinstance(outcome, InGroups):
        model = outcome.model
        imitation, mutating = rates.flows_in_groups(0, result.bc, model.group_selection, model.group_mutation)
        leaving = imitation * shares + mutating
    else:
        leaving = np.exp(rates.logs[0], dtype=float) * rates.copies / (len(result.norms) - 1)
    names, party = _parties(outcome.leaders, result, rates.behaviour)
    members = np.eye(len(names))[party]  # [behaviour, party]
    between = members.T @ (shares[:, None] * leaving) @ members
    np.fill_diagonal(between, 0)
    weights = members.T * np.maximum(shares, 1e-200)  # a party may have died out
    alone = weights @ rates.alone[0] / weights.sum(1)
    parties = (
        Party(name, float(share), float(level), is_sum)
        for (name, is_sum), share, level in zip(names, shares @ members, alone, strict=True)
    )
    return Takeovers(tuple(parties), between)


def ever_leading(groups: InGroups, most: int) -> list[Leader]:
    """The leaders whose course is worth a line, by their highest shares. A few norms that were given always are."""
    given = groups.of.norms[: groups.of.featured] if groups.of.featured <= _MOST_FEATURED else ()
    peaks = {leader: float(shares.max()) for leader, (shares, _) in groups.courses.items()}
    leaders = list(peaks)
    order = [leaders[place] for place in by_falling(np.array(list(peaks.values())))]
    wanted = [leader for leader in order if any(norm in leader.norms for norm in given)]
    wanted += [leader for leader in order if leader not in wanted and peaks[leader] >= _VISIBLE]
    return [leader for leader in order if leader in wanted[:most]]


def _parties(leaders: tuple[Leader, ...], result: Competition, behaviour: Ints) -> tuple[list[tuple[str, bool]], Ints]:
    """The name of each party with whether it is a sum, and the party of each behaviour."""
    named = [one for one in leaders if one.behaviour is not None]
    sums = [one for one in leaders if one.behaviour is None]
    # All norms that were given one by one count as leaders, and they can be too many to draw.
    named, others = (named, []) if len(named) <= MOST_NAMED else (named[: MOST_NAMED - 1], named[MOST_NAMED - 1 :])
    names = [(one.name, one.behaviour is None) for one in named + sums]
    place_of = {norm: place for place, one in enumerate(sums, len(named)) for norm in one.norms}
    party = np.empty(behaviour.max() + 1, int)
    party[behaviour] = [place_of.get(norm, -1) for norm in result.norms]
    for place, one in enumerate(named + others):
        party[one.behaviour] = place if place < len(named) else len(names)
    if others:
        names.append((f"{sum(len(one.norms) for one in others):,} more of those given", True))
    return names, party
