"""The result of a tournament at one b/c and β."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from typing import Any

import numpy as np

from normscope.core.common.arrays import Floats
from normscope.core.common.display import Table
from normscope.core.common.errors import InputError
from normscope.core.finite.estimates import caveats, frozen_in_words, jackknife
from normscope.core.finite.evolve.competition import FIXATION_METHOD, JACKKNIFE, ROUGH, Competition, when_well_mixed
from normscope.core.finite.evolve.leaders import TIED_IN_GROUPS, table_of
from normscope.core.finite.evolve.rates import Rates
from normscope.core.finite.experiments.grid import ExperimentGrid, grid_of_points
from normscope.core.finite.experiments.plans import doubts_about_labels, repeats
from normscope.core.finite.rules import is_unconditional
from normscope.core.finite.tournaments.schedule import LEADERS, REPLICATES, Free, Schedule
from normscope.core.finite.tournaments.standings import Standings
from normscope.core.norms.notation import name_of

_NOTABLE = 0.02  # a share
# A pair has not settled in a short run if a longer one moves ln ρ by this much and by four errors more.
_MOVED, _MOST_MOVED = 0.25, 0.02


@dataclass(frozen=True, eq=False, kw_only=True)
class Tournament(Competition):
    """The result of `evolve` for many norms. Its matrices are read when they are needed, so keep its database."""

    _standings: Standings = field(repr=False)

    def __repr__(self) -> str:
        return f"<Tournament at b/c = {self.bc:.15g}: {self.heading}>"

    def rates(self) -> Rates:
        return self._standings.rates((self.bc, self.selection))

    @property
    def shares_by_mean(self) -> Floats:
        """What `rates().abundances()` gives, without solving it again."""
        return self._shares

    def _at(self, bc: float, selection: float) -> "Tournament":
        if (bc, selection) not in (free := self._standings.schedule.free):
            ratios, strengths = (", ".join(f"{x:.15g}" for x in dict.fromkeys(xs)) for xs in zip(*free, strict=True))
            raise InputError(
                f"This tournament was played for b/c = {ratios} and β = {strengths}, and keeps no payoffs for others. "
                "Call evolve with all the values that you need."
            )
        return tournament_from(self._standings, (bc, selection), self.version)

    @property
    def heading(self) -> str:
        return f"{len(self.norms):,} norms; {super().heading}"

    @property
    def values(self) -> dict[str, Any]:
        return super().values | {"leader_sweeps": self._standings.schedule.lengths.long.sweeps}

    @property
    def longer_runs(self) -> str:
        short, middle, long = self._standings.schedule.lengths
        if long == short:
            return ""
        return (
            f"The {LEADERS} that led by those runs were simulated afresh: for {middle.sweeps:,} sweeps after "
            f"{middle.warm_up:,} against the others, and for {long.sweeps:,} after {long.warm_up:,} against each "
            "other. Each norm alone had the longest runs."
        )

    def procedure(self, results: Sequence[Any]) -> list[str]:
        ks = " or ".join(map(str, sorted({norm.k for norm in self.norms})))
        among = f", among them {', '.join(self.names[: self.featured])}" if self.featured else ""
        return [
            f"We let {len(self.norms):,} norms with {ks} reputations compete{among}. We simulated every mixture of two "
            "of them. Within a replicate, all pairs met the same random events.",
            FIXATION_METHOD,
            JACKKNIFE,
        ]

    def tables(self) -> Iterator[Table]:
        yield table_of(self.leaders, "abundance")

    def doubts_about(self, shares: Floats, where: str) -> tuple[str, ...]:
        notable = np.flatnonzero(shares > _NOTABLE * (1 + TIED_IN_GROUPS))
        names = [name_of(self._standings.schedule.behaviours[place]) for place in notable]
        means = self._standings.alone()[..., notable]
        halves = means[0] - (REPLICATES - 1) * (means[1:] - means[0])  # of each replicate
        found = caveats(halves, lambda place: f"cooperation of {names[place]} alone", self.parameters) if names else []
        leads = self._standings.leads((self.bc, self.selection))
        if unlooked := [name for place, name in zip(notable, names, strict=True) if not leads[place]]:
            found.append(
                f"{where}, {', '.join(unlooked[:5])} gained a share above {_NOTABLE:g} without being among the leaders "
                "that had long runs. The errors allow for chance, but not for short runs that have not settled. "
                "Compare a tournament with more sweeps."
            )
        return tuple(warning for warning in found if warning not in self.warnings)


def tournament_from(standings: Standings, free: Free, version: str | None = None) -> Tournament:
    schedule, rates = standings.schedule, standings.rates(free)
    result = Tournament(
        norms=schedule.norms,
        featured=schedule.featured,
        players=schedule.players[0],
        parameters=schedule.model,
        sampling=schedule.sampling,
        bc=free[0],
        selection=free[1],
        warnings=(),
        _standings=standings,
        **when_well_mixed(rates),
    )
    # A space has many norms that never help, and may have mirror images. Those are meant to count in full.
    conditional = [norm for norm in schedule.norms if not is_unconditional(norm)]
    warnings = (
        *doubts_about_labels(schedule.norms[: schedule.featured], schedule.model),
        *islice(repeats(conditional, replace(schedule.model, start="good")), 3),
        *_rough(free, rates, result._shares[0]),
        *_unsettled(standings, free, rates),
        *result.doubts_about(result._shares[0], "When well mixed"),
    )
    if schedule.model.freezes_by_chance:
        warnings += (frozen_in_words(REPLICATES),)
    return replace(result, warnings=warnings, version=version or result.version)


def tournaments_from(
    schedule: Schedule,
    every: Sequence[Standings | None],
    version: str | None = None,
    solved: Callable[[int, int], None] = lambda *_: None,
) -> ExperimentGrid[Tournament]:
    """From each point's standings, if it is finished. `solved` hears how many of how many results are done."""
    results: list[Tournament | None] = []
    for standings, free in product(every, schedule.free):
        results.append(tournament_from(standings, free, version) if standings else None)
        solved(len(results), len(every) * len(schedule.free))
    return grid_of_points(schedule, results)


def _rough(free: Free, rates: Rates, shares: Floats) -> Iterator[str]:
    """Noise in the payoffs biases ρ once it is large in ln ρ. Each pair counts by how often its takeover happens."""
    total, variance = 1e-300, 0.0
    for resident in np.flatnonzero(shares > 1e-6):
        log, error = jackknife(rates.logs[:, resident].astype(float))
        weights = shares[resident] * np.exp(log) * rates.copies * (np.arange(len(log)) != resident)
        total, variance = total + weights.sum(), variance + weights @ error**2
    if (typical := np.sqrt(variance / total)) > ROUGH:
        yield (
            f"At b/c = {free[0]:.15g} and β = {free[1]:.15g} the fixation probabilities are rough: those that matter "
            f"have an error of {typical:.2g} in ln ρ. That biases the abundances by more than their errors. Choose "
            "more sweeps."
        )


def _unsettled(standings: Standings, free: Free, rates: Rates) -> Iterator[str]:
    """The leaders' pairs have had both short and longer runs, and so tell how far the short ones can be trusted."""
    if standings.schedule.are_all_leaders:
        return
    leads, short = standings.leads(free), standings.short_rates(free)
    before, after = (
        np.concatenate([one.logs[:, leads], one.logs[..., leads].swapaxes(1, 2)], 1) for one in (short, rates)
    )
    (old, old_error), (new, new_error) = jackknife(before), jackknife(after)
    matters = np.maximum(old, new) > np.log(0.1 / standings.schedule.players[0])
    has_moved = np.abs(new - old) > _MOVED + 4 * np.hypot(old_error, new_error)
    if (share := has_moved[matters].mean()) > _MOST_MOVED:
        yield (
            f"The short runs have not settled: at b/c = {free[0]:.15g}, longer ones changed {share:.0%} of the "
            "leaders' fixation probabilities by far more than their errors. The other pairs have had only short runs, "
            "and the standard errors do not allow for that. Choose a longer warm-up, or assignment errors."
        )
