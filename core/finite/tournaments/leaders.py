"""Which behaviours of a tournament get the longer runs.

A behaviour's *peak* is the largest share that the short runs give it. A database does not name its leaders. They are
found again whenever it is read, so they must come out the same on every processor.
"""

import numpy as np

from normscope.core.common.arrays import Bools, Floats
from normscope.core.finite.evolve.groups import GroupModel
from normscope.core.finite.evolve.leaders import by_falling
from normscope.core.finite.evolve.rates import Rates
from normscope.core.finite.tournaments.schedule import LEADERS

# Leaders are chosen before anybody asks for a σ or an r, so by how they fare in these and when well mixed.
_TRIED = (GroupModel(), GroupModel(group_selection=3, group_mutation=0.01))
_CLEARLY = 1.01  # the factor by which a peak is clearly above or below that of the last leader


def peaks_of(rates: Rates, bc: float) -> Floats:
    courses = (course for model in _TRIED for course in model.courses(rates, bc))
    return np.asarray(np.max([rates.abundances()[0], *(course.max(0) for course in courses)], axis=0))


def chosen(peaks: Floats, by_rounding: bool = False) -> Bools:
    """Whether each behaviour leads.

    Releases up to 0.4.0 broke ties `by_rounding`. On the processor that played them, their tournaments so keep every
    digit.
    """
    ranked = by_falling(peaks, tied=0) if by_rounding else by_falling(peaks)
    return np.isin(np.arange(len(peaks)), ranked[:LEADERS])


def lacking(leads: Bools, has_middle: Bools, has_long: Bools) -> tuple[Bools, Bools]:
    """The pairs that still need a middle run, and those that need a long one."""
    return (leads[:, None] ^ leads) & ~has_middle, leads[:, None] & leads & ~has_long


def as_played(peaks: Floats, has_middle: Bools, has_long: Bools) -> Bools | None:
    """Leaders whose pairs have all had their runs, and who differ from the chosen ones only in a near tie, if any do.

    That is for a tournament whose leaders were chosen by rounding on another processor.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    # Two that have had no middle run are both leaders, or neither is.
    _, party = connected_components(~has_middle, directed=False)
    ranked, leads = by_falling(peaks), np.zeros(len(peaks), bool)
    last = peaks[ranked[LEADERS - 1]]
    may_lead = (has_long.sum(1) >= LEADERS) & (peaks * _CLEARLY >= last)
    for behaviour in ranked[may_lead[ranked]]:
        wider = leads | (party == party[behaviour])
        if wider.sum() <= LEADERS and may_lead[wider].all() and has_long[np.ix_(wider, wider)].all():
            leads = wider
    return leads if leads.sum() == LEADERS and leads[peaks > _CLEARLY * last].all() else None
