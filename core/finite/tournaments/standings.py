"""What the finished runs of a tournament say, and which pairs are still to be played."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from normscope.core.common.arrays import Bools, Floats, Ints, Numbers
from normscope.core.finite.estimates import Sampling
from normscope.core.finite.evolve.rates import Rates
from normscope.core.finite.tournaments.leaders import as_played, chosen, lacking, peaks_of
from normscope.core.finite.tournaments.schedule import REPLICATES, Free, Schedule
from normscope.core.finite.tournaments.work import Found, Length, Part, Piece, Row, Work

_peaks: dict[tuple[Schedule, Free], Floats] = {}  # they follow from these alone, and take seconds to find
_MOST_REMEMBERED = 200


class Played(ABC):
    """A run, in a database or in memory."""

    work: Work

    @property
    def has_ties_broken_by_rounding(self) -> bool:
        return False

    @abstractmethod
    def rows(self, free: Free | None, blocks: Sequence[int]) -> Iterable[tuple[int, Row]]:
        """The row of each of these blocks, with the block's number."""

    def found(self, free: Free | None, batches: Sequence[int]) -> Iterator[tuple[int, Found]]:
        """What was found for each of these batches, with the batch's number."""
        whole = {blocks[0]: batch for batch in batches if len(blocks := self.work.blocks_of[batch]) == 1}
        for block, row in self.rows(free, list(whole)):
            assert isinstance(row, Found)
            yield whole[block], row
        for batch in sorted(set(batches) - set(whole.values())):
            if batch not in self._joined:
                pieces = dict(self.rows(None, self.work.blocks_of[batch]))
                measured = [piece.measured for _, piece in sorted(pieces.items()) if isinstance(piece, Piece)]
                self._joined[batch] = self.work.found_from(batch, np.concatenate(measured))
            yield from ((batch, found) for found in self._joined[batch] if found.free == free)

    @cached_property
    def _joined(self) -> dict[int, list[Found]]:
        return {}


@dataclass(frozen=True, eq=False)
class Standings:
    schedule: Schedule
    played: Sequence[Played]

    def next_work(self, check: Callable[[], None] = lambda: None) -> Work | None:
        """What to play next, or None: the missing short runs, and then the leaders' longer ones. `check` may raise."""
        schedule, n = self.schedule, len(self.schedule.behaviours)
        first: Length = "long" if schedule.are_all_leaders else "short"
        alone = np.flatnonzero(~self._done(schedule.lengths.long, None).diagonal())
        parts = [Part("alone", tuple(alone.tolist()))] if len(alone) else []
        missing = np.any([~self._done(schedule.lengths.short, free) for free in schedule.free], axis=0)
        parts += _covering(first, missing)
        if not parts and not schedule.are_all_leaders:
            middle, long = longer = np.zeros((2, n, n), bool)
            for free in schedule.free:
                check()
                longer |= lacking(self.leads(free), *self._longer_done(free))
            parts = _covering("long", long) + _covering("middle", middle)
        return Work.of(schedule, tuple(parts)) if parts else None

    def has_all_of(self, other: "Standings") -> bool:
        """Whether these runs have every pair that the other's could give to this tournament."""
        kinds = product(set(self.schedule.lengths), (None, *self.schedule.free))
        return not any((other._done(*kind) & ~self._done(*kind)).any() for kind in kinds)

    def leads(self, free: Free) -> Bools:
        """Whether each behaviour is a leader: one with a large share by the short runs, well mixed or in groups."""
        if self.schedule.are_all_leaders:
            return np.ones(len(self.schedule.behaviours), bool)
        if free not in self._leads:
            self._leads[free] = self._found_leaders(free)
        return self._leads[free]

    @property
    def has_played_leaders(self) -> bool:
        return all(map(self._runs_of_leaders, self.schedule.free))

    @cached_property
    def _leads(self) -> dict[Free, Bools]:
        return {}

    def _found_leaders(self, free: Free) -> Bools:
        if (peaks := _peaks.get((self.schedule, free))) is None:
            if len(_peaks) >= _MOST_REMEMBERED:
                _peaks.clear()
            peaks = _peaks[self.schedule, free] = peaks_of(self.short_rates(free, means=1), free[0])
        runs = self._runs_of_leaders(free)
        leads = chosen(peaks, by_rounding=any(run.has_ties_broken_by_rounding for run in runs))
        if not runs or not np.any(lacking(leads, *self._longer_done(free))):
            return leads
        # The pairs of later tournaments would suggest leaders that this one never had.
        then = Standings(self.schedule, self.played[: self.played.index(runs[-1]) + 1])
        played = as_played(peaks, *then._longer_done(free))
        return leads if played is None else played

    def _runs_of_leaders(self, free: Free) -> list[Played]:
        """Those that were played for the same behaviours at this b/c and β, whatever else was asked with it."""

        def is_ours(theirs: Schedule) -> bool:
            names = "behaviours", "model", "players", "lengths"
            return free in theirs.free and all(getattr(theirs, name) == getattr(self.schedule, name) for name in names)

        return [run for run in self.played if run.work.is_of_leaders and is_ours(run.work.schedule)]

    def rates(self, free: Free) -> Rates:
        """The rates at this b/c and β. Only its own leaders have longer runs, so what else was asked has no effect."""
        leads, rates, lengths = self.leads(free), self.short_rates(free), self.schedule.lengths
        if not leads.all():
            self.fill(rates.logs, lengths.middle, free, leads[:, None] ^ leads)
            self.fill(rates.logs, lengths.long, free, leads[:, None] & leads)
        return rates

    def short_rates(self, free: Free, means: int = 1 + REPLICATES) -> Rates:
        n = len(self.schedule.behaviours)
        logs = np.full((means, n, n), -np.log(self.schedule.players[0]), np.float32)
        self.fill(logs, self.schedule.lengths.short, free, np.ones((n, n), bool))
        return Rates(logs, self.alone()[:means].mean(1), self.schedule.behaviour)

    def fill(self, logs: Numbers, sampling: Sampling, free: Free, wanted: Bools) -> None:
        """Sets the wanted ln ρ, by [mean, resident, mutant], from the runs of one length."""
        for (first, second), values in self._values(sampling, free):
            first, second, values = first[some := wanted[first, second]], second[some], values[: len(logs), :, some]
            logs[:, second, first], logs[:, first, second] = values[:, 0], values[:, 1]

    def alone(self) -> Floats:
        """The cooperation by [mean, half, behaviour]."""
        found = np.empty((1 + REPLICATES, 2, len(self.schedule.behaviours)))
        for (places, _), values in self._values(self.schedule.lengths.long, None):
            found[..., places] = values
        return found

    def _values(self, sampling: Sampling, free: Free | None) -> Iterator[tuple[Ints, Floats]]:
        for played, batches in self._batches(sampling, free):
            for batch, found in played.found(free, list(batches)):
                some = (batches[batch] >= 0).all(0)
                values = np.concatenate([found.means[None], found.means.astype(float) + found.changes])
                yield batches[batch][:, some], values[..., some]

    def _longer_done(self, free: Free) -> tuple[Bools, Bools]:
        return self._done(self.schedule.lengths.middle, free), self._done(self.schedule.lengths.long, free)

    def _done(self, sampling: Sampling, free: Free | None) -> Bools:
        n = len(self.schedule.behaviours)
        done = np.eye(n + 1, dtype=bool) & (free is not None)  # the place −1 is for those that take no part
        for _, batches in self._batches(sampling, free):
            for first, second in batches.values():
                done[first, second] = done[second, first] = True
        return done[:n, :n]

    def _batches(self, sampling: Sampling, free: Free | None) -> Iterator[tuple[Played, dict[int, Ints]]]:
        """The runs that have pairs of this length, with their batches' places among our behaviours, or −1."""
        ours = self.schedule
        for played in self.played:
            work, theirs = played.work, played.work.schedule
            if (theirs.model, theirs.players) != (ours.model, ours.players) or free not in (None, *theirs.free):
                continue
            parts = [p for p in work.parts if work.sampling(p) == sampling and (p.length == "alone") == (free is None)]
            if parts:
                places = np.array([ours.place_of.get(norm, -1) for norm in theirs.behaviours], np.int16)
                yield played, {n: places[pairs] for n, (part, pairs) in enumerate(work.batches) if part in parts}


def _covering(length: Length, missing: Bools) -> list[Part]:
    """A part that has all missing pairs and few others. Those who lack the most meet all whom any of them lacks."""
    left, lacks, some = missing.copy(), missing.sum(1), []
    while lacks.any():
        some.append(most := int(lacks.argmax()))
        lacks -= left[most]
        lacks[most], left[:, most] = 0, False
    others = sorted(set(np.flatnonzero(missing[some].any(0)).tolist()) - set(some))
    return [Part(length, tuple(sorted(some)), tuple(others))] if some else []
